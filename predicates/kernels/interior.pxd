from predicates.kernels.loops cimport Loop

cdef class OuterPoints(Loop):
    cdef const double[:, :] xy, corners
    cdef double[:, ::1] loop, block
    cdef int64_t[::1] rows
    cdef double floor
    cdef readonly index count, edges

    @cython.locals(count=index, first=index, left=double, right=double, low=double, high=double)
    cdef int steps(self) except -1 nogil
    @cython.locals(
        previous=index, x=double, y=double, reach=double, farthest=double, east=int, north=int, best=index
    )
    cdef void _find_octagon(self) noexcept nogil
    @cython.locals(x=double, y=double, width=double, height=double, share=double, needed=double)
    cdef (double, double) _inner_span(self, int axis) noexcept nogil
    cdef bint _holds(self, double x, double y) noexcept nogil

cdef vectorised _count_doubts(
    double[:, ::1] loop, index edges, double floor, double[:, ::1] block, index size
) noexcept nogil

@cython.locals(count=index, inside=int)
cpdef index outside_box(
    const double[:, :] points, const double[::1] low, const double[::1] high, int64_t[::1] rows
) noexcept
