from predicates.kernels.elimination cimport BallMatrix
from predicates.kernels.loops cimport Loop

cdef class BasisWalk(Loop):
    cdef const double[:, ::1] columns
    cdef double[::1] sums, weights, spare
    cdef readonly object array
    cdef int64_t[:, ::1] bases
    cdef int64_t[::1] slots
    cdef BallMatrix matrix
    cdef bint rounded
    cdef index size, count, limit
    cdef readonly index examined, found

    cdef int steps(self) except -1 nogil
    cdef int pause(self) except -1 with gil
    cdef bint _invert(self, index basis) noexcept nogil
    @cython.locals(floor=double, margin=double)
    cdef bint _is_strict(self, index basis) noexcept nogil
    cdef index _entering(self, index basis, index edge) noexcept nogil
    cdef void _exchange(self, index basis, index leaving, index entering) noexcept nogil
    @cython.locals(code=int64_t)
    cdef index _slot(self, index basis) noexcept nogil
    @cython.locals(capacity=index)
    cdef int _reserve(self) except -1 with gil
