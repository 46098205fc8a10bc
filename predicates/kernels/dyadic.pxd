@cython.final
cdef class Dyadics:
    cdef int64_t[:, ::1] limbs
    cdef int64_t[::1] lengths, exponents, sums

    cpdef void load(self, index target, double value) noexcept nogil
    cpdef void load_difference(
        self, index target, double left, double right, index spare
    ) noexcept nogil
    @cython.locals(
        m=index, n=index, first=index, second=index, lowest=index, length=index, i=index, j=index, total=int64_t
    )
    cpdef void add(
        self, index target, index left, index right, int sign
    ) noexcept nogil
    @cython.locals(total=int64_t)
    cpdef void multiply(self, index target, index left, index right) noexcept nogil
    cpdef int sign(self, index number) noexcept nogil
    @cython.locals(ratio=double)
    cpdef double ratio(self, index number, index other) noexcept nogil
    cpdef int run(
        self, const int64_t[::1] code, index start, index stop, index inputs
    ) noexcept nogil
    cdef double _leading(self, index number) noexcept nogil
    @cython.locals(carry=int64_t, total=int64_t, limb=int64_t)
    cdef void _carry(self, index target, index length, int64_t exponent) noexcept nogil
