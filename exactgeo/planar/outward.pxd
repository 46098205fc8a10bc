@cython.locals(
    nearest=double[:, ::1], residuals=int8_t[:, ::1], tail=index, head=index, on_side=index,
    on_end=index, is_level=bint, is_upright=bint,
)
cpdef plain_corners(const double[:, :] points, const int64_t[:, :] rows)

@cython.locals(
    corners=double[:, :, ::1], is_upward=bint, are_finite=bint, run=int, rise=int, flatness=int,
    gap=double,
)
cpdef push_outward(const double[:, :] nearest, const int8_t[:, :] residuals)
cdef inline double _round_towards(double way, double nearest, int residual) noexcept nogil
cdef inline double _step(double way, double value) noexcept nogil
