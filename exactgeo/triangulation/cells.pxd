from libc.stdint cimport int32_t

from predicates.kernels.loops cimport Loop
from predicates.kernels.pointsets cimport PointSet

cdef class Cells(Loop):
    cdef PointSet points
    cdef int32_t[:, ::1] simplices, neighbors
    cdef index size

    cdef int turn(self, index a, index b, index c, index d, index k, index p) except -2 nogil
    cdef int side(self, index cell, index k, index p) except -2 nogil
    cdef bint encloses(self, index a, index b, index c, index d, index p) except -1 nogil
    @cython.locals(place=index, sign=int, tried=int)
    cdef bint _breaks_tie(self, index a, index b, index c, index d, index p) except -1 nogil
    cdef int order(self, index i, index j) except -2 nogil
    @cython.locals(place=index)
    cdef index facing(self, index cell, index other) noexcept nogil

cdef class Walk(Cells):
    cdef const uint8_t[::1] chosen
    cdef int64_t[::1] found, seen, queue
    cdef index first
    cdef object ask

    @cython.locals(cell=index, previous=index, random=int64_t, tried=index, k=index)
    cdef int steps(self) except -1 nogil
    @cython.locals(count=index)
    cdef index _chosen_near(self, index cell, index query) except -2 nogil
    cdef int _side(self, index cell, index k, index p) except -2 nogil
    cdef int _asked_side(self, index cell, index k, index p) except -2 with gil

@cython.locals(
    corners=int64_t[::1], starts=int64_t[::1], is_done=int8_t[::1], cell=index, vertex=index, k=index
)
cpdef fans(const int32_t[:, ::1] simplices, const int32_t[:, ::1] neighbors, index count)
