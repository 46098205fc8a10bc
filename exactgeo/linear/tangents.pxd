from predicates.kernels.loops cimport Loop
from predicates.kernels.pointsets cimport PointSet

cdef class TangentSearch(Loop):
    cdef PointSet points
    cdef const int8_t[:] slopes
    cdef const int64_t[:] starts
    cdef int64_t[:, ::1] found
    cdef int64_t[::1] rows
    cdef index passes

    @cython.locals(start=index, stop=index, top=index)
    cdef int steps(self) except -1 nogil
    @cython.locals(
        start=index, stop=index, middle=index, far=index, here=index, there=index, contact=index, row=index, k=index
    )
    cdef int _descend(self, index group, index top, int side) except -1 nogil
