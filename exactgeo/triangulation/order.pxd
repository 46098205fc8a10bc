from predicates.kernels.loops cimport Loop

cdef class SpatialOrder(Loop):
    cdef readonly object rows, doubles
    cdef const double[:, :] given
    cdef double[:, ::1] points
    cdef int64_t[::1] names, ends

    @cython.locals(turn=index)
    cdef int steps(self) except -1 nogil
    @cython.final
    @cython.locals(code=int64_t, turn=index)
    cdef inline index _round(self, int64_t row) noexcept nogil
    @cython.locals(longest=double, centre=double, low=double, high=double, is_first=bint, axis=index)
    cdef int _arrange(self, index start, index stop, int depth) except -1 nogil
