from predicates.kernels.loops cimport Loop

cdef class RoughSupport(Loop):
    cdef const double[:, ::1] points
    cdef double scale
    cdef index size, most, count, known
    cdef int64_t[::1] rows
    cdef double[::1] weights, target, norms, reaches
    cdef double[:, ::1] axes, slopes

    @cython.locals(value=double)
    cdef double coordinate(self, index row, index j) noexcept nogil
    cdef double edge(self, index i, index j) noexcept nogil
    cdef void start(self, index row) noexcept nogil
    @cython.locals(is_flat=bint, leaving=index, step=double, rate=double)
    cdef int admit(self, index row) except -1 nogil
    cdef int drop(self, index position) except -1 nogil
    cdef void _remove(self, index position) noexcept nogil
    @cython.locals(is_flat=bint, known=index, i=index, k=index, share=double)
    cdef int _aim(self) except -1 nogil
    @cython.locals(length=double, norm=double, reached=double, product=double, slope=double)
    cdef int _add_axis(self, index i) except -1 nogil
