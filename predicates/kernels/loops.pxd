cdef class Loop:
    cdef index work

    cpdef run(self, bint parallel)
    cdef int steps(self) except -1 nogil
    cdef int spend(self, index work) except -1 nogil
    cdef int pause(self) except -1 with gil

@cython.locals(faults=int64_t)
cpdef bint are_finite(const double[::1] values) noexcept

@cython.locals(row=index, least=double, largest=double, size=double)
cpdef (double, double) sampled_sizes(const double[:, :] rows)
