cpdef convolve(const double[:, ::1] first, const double[:, ::1] second, double[:, ::1] product)
cdef vectorised _convolve(
    const double[:, ::1] first, const double[:, ::1] second, double[:, ::1] product
) noexcept nogil

cpdef carry(const double[:, ::1] parts, double[:, ::1] carried)
cdef vectorised _carry(const double[:, ::1] parts, double[:, ::1] carried) noexcept nogil

@cython.locals(left=index)
cpdef index peel(double[:, ::1] rest, double[:, :, ::1] parts, index limb) noexcept
