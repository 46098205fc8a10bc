from exactgeo.enclosing.rough_support cimport RoughSupport
from predicates.kernels.elimination cimport BallMatrix

cdef class BallSearch(RoughSupport):
    cdef readonly object supports, powers, found
    cdef readonly index filtered
    cdef const int64_t[:] starts
    cdef int64_t[::1] pool
    cdef int64_t[:, ::1] _supports
    cdef double[::1] _powers
    cdef double[:, ::1] _found, center
    cdef BallMatrix matrix
    cdef Triple square
    cdef index batch, pooled, order
    cdef double given_blur, blur, reach, relative, absolute, excess
    cdef bint rounded, is_enclosed

    @cython.locals(first=index, count=index, stride=index, scans_left=index)
    cdef int steps(self) except -1 nogil
    cdef int pause(self) except -1 with gil
    @cython.locals(largest=double, scale=double, size=double, blur=double, row=index)
    cdef void _choose_scale(self, index first, index stop, index stride) noexcept nogil
    @cython.locals(pivots_left=index, row=index)
    cdef int _settle(self) except -1 nogil
    @cython.locals(length=index, k=index)
    cdef index _add_to_pool(self, index first, index count) except -1 nogil
    @cython.locals(high=double, low=double)
    cdef void _estimate(self) noexcept nogil
    @cython.locals(high=double, low=double, off=double)
    cdef int _enclose(self) except -1 nogil
    @cython.locals(edges=index, total=Pair, x=double, y=double, x_radius=double)
    cdef bint _solve_for_weights(self) noexcept nogil
    @cython.locals(rest=Triple, weight=Triple, change=Triple, weakest=index, i=index, least=double)
    cdef index _correct_center(self) noexcept nogil
    @cython.locals(
        k=index, row=index, farthest=index, size=index, scale=double, square=double, most=double,
        distance=double, away=double, power=double, error=double, bound=double, rounding=double,
    )
    cdef index _scan(self, index start, index stop, bint in_pool) except -2 nogil
    @cython.locals(
        high=double, low=double, total=double, rest=double, lost=double, power=double, error=double
    )
    cdef Pair _fine_power(self, index row, double distance) noexcept nogil
    @cython.locals(j=index, total=Triple)
    cdef bint _is_on_sphere(self, index row) noexcept nogil
    @cython.locals(root=Triple, step=double, error=double, high=double, low=double)
    cdef void _report(self, index g, index first, index count) noexcept nogil
    @cython.locals(reach=double, value=double, is_sure=bint)
    cdef double _nearest(self, Triple x) noexcept nogil
    @cython.final
    cdef inline Triple _point(self, index row, index j) noexcept nogil
    @cython.final
    cdef inline Triple _center(self, index j) noexcept nogil
    @cython.final
    cdef inline void _set_center(self, index j, Triple x) noexcept nogil
    cdef void _move_center(self, index i, Triple share) noexcept nogil
    @cython.locals(total=Triple)
    cdef Triple _squared_distance(self, index row) noexcept nogil

@cython.locals(root=double)
cdef inline double _root(double value) noexcept nogil
