from predicates.kernels.loops cimport Loop

@cython.final
cdef class BallMatrix:
    cdef double[:, ::1] values, radii
    cdef int64_t[::1] used

    cdef void put(self, index i, index j, double value, bint rounded) noexcept nogil
    cdef int eliminate(self, bint upward) noexcept nogil

@cython.locals(largest=double, entry=double, radius=double)
cdef inline int _eliminate(
    double[:, ::1] values, double[:, ::1] radii, int64_t[::1] used, bint upward
) noexcept nogil

cdef class Eliminations(Loop):
    cdef const double[:, :] rows
    cdef const int64_t[:, :] chosen
    cdef int8_t[::1] signs
    cdef double[:, :] points, errors
    cdef bint rounded, solves
    cdef BallMatrix matrix

    cdef int steps(self) except -1 nogil
