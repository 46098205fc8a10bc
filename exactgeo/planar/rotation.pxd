from predicates.kernels.loops cimport Loop
from predicates.kernels.pointsets cimport PointSet

cdef class Rotation(Loop):
    cdef PointSet points
    cdef const int64_t[:] starts
    cdef int64_t[:, ::1] frames
    cdef index start, stop
    cdef readonly object array
    cdef readonly bint has_single

    @cython.locals(ahead=index, across=index, behind=index)
    cdef int steps(self) except -1 nogil
    @cython.final
    cdef inline index _advance(self, index tail, index position, int way) except -1 nogil
    @cython.final
    cdef inline index _corner(self, index position) noexcept nogil
