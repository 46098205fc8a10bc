from predicates.kernels.loops cimport Loop
from predicates.kernels.pointsets cimport PointSet

cdef class Location(Loop):
    cdef PointSet points
    cdef index count
    cdef int8_t[::1] sides
    cdef int64_t[::1] matches

    cdef int steps(self) except -1 nogil
    cdef int _on_segment(self, index query) except -2 nogil
    @cython.locals(on_first_or_last_edge=bint, low=index, high=index)
    cdef int _in_fan(self, index query) except -2 nogil

cdef class CornerTest(Loop):
    cdef PointSet points
    cdef index count
    cdef uint8_t[::1] flags

    cdef int steps(self) except -1 nogil
    @cython.locals(is_member=bint, right=index, left=index)
    cdef bint _is_corner(self, index p) except -1 nogil
