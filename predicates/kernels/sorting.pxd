from predicates.kernels.loops cimport Loop

cdef class GroupSort(Loop):
    cdef const double[:, ::1] keys
    cdef const int64_t[:] starts
    cdef int64_t[::1] order, kept, ends, spare
    cdef double[::1] xs

    @cython.locals(count=index, x=double, y=double, low=index)
    cdef int steps(self) except -1 nogil
    @cython.locals(least=double, most=double, scale=double)
    cdef index _deal(self, index start, index stop) except -1 nogil
    @cython.final
    @cython.locals(bucket=index)
    cdef inline index _bucket(self, index row, double least, double scale) except -1 nogil
    cdef int _sort(self, index low, index high) except -1 nogil
    @cython.locals(i=index)
    cdef int _merge(self, index low, index middle, index high) except -1 nogil
    @cython.final
    cdef inline bint _precedes(self, index i, index j) noexcept nogil
    @cython.locals(rank=index, taken=int64_t, j=index)
    cdef void _sort_run(self, index first, index size) noexcept nogil
