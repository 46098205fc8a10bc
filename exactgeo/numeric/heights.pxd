from predicates.kernels.dyadic cimport Dyadics

cdef class Heights:
    cdef readonly object exact, array
    cdef int64_t[:, ::1] simplices
    cdef const double[:, ::1] points
    cdef readonly index width, size, capacity, affine
    cdef readonly bint has_doubles

    cpdef int reserve(self, index capacity) except -1
    cdef void prepare(self, index simplex, index twin) noexcept nogil
    cdef double height(self, index simplex, index point) except? -2 nogil
    cdef int measure(
        self, index simplex, int64_t[::1] points, index count, double[::1] heights
    ) except -1 nogil
    cdef bint is_above(self, index simplex, double[:, ::1] box) noexcept nogil
    cdef double _exact_height(self, index simplex, index point) except? -2 with gil

cdef class FilteredHeights(Heights):
    cdef readonly object plane_array
    cdef double[:, ::1] planes
    cdef double[:, :, ::1] matrix
    cdef int64_t[::1] columns, owners
    cdef int rounding
    cdef double slack, unit
    cdef readonly index asked, ties
    cdef bint expands, has_cofactors
    cdef Dyadics exactly

    cpdef int reserve(self, index capacity) except -1
    cdef void prepare(self, index simplex, index twin) noexcept nogil
    cdef double height(self, index simplex, index point) except? -2 nogil
    cdef int measure(
        self, index simplex, int64_t[::1] points, index count, double[::1] heights
    ) except -1 nogil
    @cython.final
    @cython.locals(value=double, error=double, step=double, x=double, y=double, z=double)
    cdef inline double _height(self, index simplex, index point) except? -2 nogil
    @cython.locals(value=double, error=double)
    cdef bint is_above(self, index simplex, double[:, ::1] box) noexcept nogil
    @cython.final
    cdef inline index _anchor(self, index simplex) noexcept nogil
    @cython.locals(floor=double, size=double, a=double, x=double)
    cdef void _enclose_normal(self, index simplex) noexcept nogil
    cdef double _tied_height(self, index simplex, index point) except? -2 nogil
    @cython.locals(is_level=bint)
    cdef bint _is_plainly_on(self, index simplex, index point) noexcept nogil
    cdef int _make_registers(self) except -1 with gil
    @cython.locals(size=double, count=index, missing=index)
    cdef double _expanded_height(self, index simplex, index point) noexcept nogil

@cython.locals(factor=double, radius=double, size=double, margin=double, n=double, spread=double)
cdef inline bint _null_vector(double[:, :, ::1] m, int64_t[::1] columns, int sign) noexcept nogil
@cython.locals(size=double, radius=double)
cdef inline void _cross_product(double[:, :, ::1] m, int sign) noexcept nogil
