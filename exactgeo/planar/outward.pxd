@cython.locals(tail=index, head=index, on_side=index, on_end=index, is_level=bint, is_upright=bint)
cpdef plain_corners(
    const double[:, :] points, const int64_t[:, :] rows, double[:, :] nearest, int8_t[:, :] residuals
)

@cython.locals(is_upward=bint, are_finite=bint, run=int, rise=int, flatness=int, gap=double)
cpdef bint push_outward(
    const double[:, :] nearest, const int8_t[:, :] residuals, double[:, :, ::1] corners
) noexcept
cdef inline double _round_towards(double way, double nearest, int residual) noexcept nogil
cdef inline double _step(double way, double value) noexcept nogil
