from exactgeo.numeric.heights cimport Heights
from predicates.kernels.loops cimport Loop

cdef class BoxSearch(Loop):
    cdef Heights heights
    cdef readonly object array
    cdef readonly index pairs
    cdef index most
    cdef bint is_done, has_boxes
    cdef int64_t[::1] order, live
    cdef int64_t[:, ::1] found
    cdef double[:, ::1] box

    cdef int steps(self) except -1 nogil
    cdef int pause(self) except -1 with gil
    @cython.locals(kept=index)
    cdef int _search(self, index start, index stop, index count, int depth) except -1 nogil
    cdef int _test(self, index start, index stop, index count) except -1 nogil
    @cython.locals(x=double, low=double, high=double)
    cdef void _bound(self, index start, index stop) noexcept nogil
    @cython.locals(middle=index)
    cdef index _halve(self, index start, index stop) noexcept nogil
    cdef int _reserve(self) except -1 with gil
