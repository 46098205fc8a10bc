from predicates.kernels.elimination cimport BallMatrix
from predicates.kernels.loops cimport Loop

cdef class _Rounding(Loop):
    cdef const double[:, :] rows, tails
    cdef const int64_t[:, :] bases
    cdef double[:, ::1] points
    cdef double[::1] x
    cdef BallMatrix matrix
    cdef index size
    cdef bint is_solved

    cdef int steps(self) except -1 nogil
    @cython.locals(high=double, low=double)
    cdef bint _correct(self, index basis) noexcept nogil
    cdef void _set_zeros(self, index basis) noexcept nogil
