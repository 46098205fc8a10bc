from predicates.kernels.loops cimport Loop
from predicates.kernels.pointsets cimport PointSet

cdef class MonotoneChains(Loop):
    cdef PointSet points
    cdef const int64_t[:] order, starts
    cdef tuple arrays
    cdef int64_t[::1] corners, ends, sides

    @cython.locals(count=index, start=index, end=index, p=index, first=index, last=index, below=index, above=index)
    cdef int steps(self) except -1 nogil
    cdef index _extend(self, index base, index start, index stop) except -1 nogil
