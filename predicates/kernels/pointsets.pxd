from predicates.kernels.dyadic cimport Dyadics

cdef class PointSet:
    cdef object points, field_sign
    cdef readonly index exact

    cdef int cross(self, index i, index j, index k, index m) except -2 nogil
    cdef int dot(self, index i, index j, index k, index m) except -2 nogil
    cdef int rise(self, index i, index j, index axis) except -2 nogil
    cdef int incircle(self, index i, index j, index k, index m) except -2 nogil
    cdef int orient3d(self, index i, index j, index k, index m) except -2 nogil
    cdef int insphere(self, index i, index j, index k, index m, index n) except -2 nogil
    cdef int _rise_in_field(self, index i, index j, index axis) except -2 with gil
    cdef int _in_field(
        self, int question, index i, index j, index k, index m, index n
    ) except -2 with gil

cdef class FilteredPointSet(PointSet):
    cdef const double[:, ::1] doubles
    cdef double floor, grain
    cdef readonly index asked, ties
    cdef bint is_prepared
    cdef Dyadics dyadics
    cdef const int64_t[::1] code, code_starts

    cdef int cross(self, index i, index j, index k, index m) except -2 nogil
    cdef int dot(self, index i, index j, index k, index m) except -2 nogil
    cdef int rise(self, index i, index j, index axis) except -2 nogil
    cdef int incircle(self, index i, index j, index k, index m) except -2 nogil
    cdef int orient3d(self, index i, index j, index k, index m) except -2 nogil
    cdef int insphere(self, index i, index j, index k, index m, index n) except -2 nogil
    @cython.final
    cdef inline Pair _pair(self, index i) noexcept nogil
    @cython.final
    cdef inline Triple _triple(self, index i) noexcept nogil
    @cython.final
    cdef inline int _decide(
        self, Pair estimate, int question, index i, index j, index k, index m, index n
    ) except -2 nogil
    cdef int _tie(
        self, Pair estimate, int question, index i, index j, index k, index m, index n
    ) except -2 nogil
    cdef int _prepare(self) except -1 with gil

cdef class FloatPointSet(FilteredPointSet):
    cdef int _tie(
        self, Pair estimate, int question, index i, index j, index k, index m, index n
    ) except -2 nogil

@cython.locals(ties=index, left=index, misses=index)
cpdef (index, index) row_signs(
    int question,
    const double[:, :] a,
    const double[:, :] b,
    const double[:, :] c,
    const double[:, :] d,
    const double[:, :] e,
    double floor,
    int8_t[::1] signs,
)

@cython.locals(ax=double, ay=double, bx=double, by=double, cx=double, cy=double)
cpdef int plain_turn(a, b, c) except -2
cdef inline bint _is_plain(point) except -1
cdef inline Pair _xy(const double[:, :] points, index i) noexcept nogil
cdef inline Triple _xyz(const double[:, :] points, index i) noexcept nogil
cdef inline bint _is_below_grain(double grain, int question, double bound) noexcept nogil
@cython.locals(are_on=bint)
cdef inline double _grain(
    double grain, int question, double bound, Triple a, Triple b, Triple c, Triple d, Triple e
) noexcept nogil
@cython.locals(x=double, y=double, z=double, is_on=bint)
cdef inline bint _is_on_grid(Triple point, double grain, double scale) noexcept nogil
cdef inline bint _takes_two_values(double a, double b, double c, double d, double e) noexcept nogil
@cython.locals(is_box=bint)
cdef int _wide_sign(int question, Triple a, Triple b, Triple c, Triple d, Triple e) noexcept nogil
cdef int _pause() except -1 with gil
cdef int _out_of_range() except -2 with gil
