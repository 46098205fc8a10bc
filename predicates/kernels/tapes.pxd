@cython.final
cdef class Inputs:
    cdef const double[:, :] points
    cdef const int64_t[:] rows
    cdef index stride
    cdef bint is_rounded, has_rows, is_last
    cdef Inputs others

    @cython.locals(is_rounded=bint)
    cdef void load(
        self, double[:, ::1] registers, index register, index start, index size, index parts
    ) noexcept nogil

cpdef gather(Inputs inputs, double[:, ::1] columns)

@cython.locals(
    code=int64_t[::1], registers=double[:, ::1], width=index, output=index, undecided=index
)
cpdef index filter_signs(tape, Inputs inputs, index first, int8_t[::1] signs) except -1
cdef vectorised _run_on_balls(
    const int64_t[::1] code, double[:, ::1] r, index width, index size
) noexcept nogil

@cython.locals(
    code=int64_t[::1], outputs=int64_t[::1], registers=double[:, ::1], width=index
)
cpdef wide_ratios(tape, Inputs inputs, index start, index stop, double[:, :, ::1] ratios)
cdef vectorised _run_on_wide_balls(
    const int64_t[::1] code, double[:, ::1] r, index width, index size
) noexcept nogil
cdef vectorised _divide(
    const int64_t[::1] outputs, double[:, ::1] r, index size, double[:, :, ::1] ratios, index first
) noexcept nogil

@cython.locals(undecided=index)
cpdef index round_ratios(
    const double[:, :, ::1] ratios, double[:, ::1] nearest, int8_t[:, ::1] sides
) noexcept

@cython.locals(count=index, origin=double, ceiling=double)
cpdef index find_contenders(
    const double[:, :, ::1] ratios, const int64_t[:] starts, int64_t[::1] firsts, int64_t[::1] rivals
) noexcept
cdef inline (double, double) _offsets(double rise, double low, double radius) noexcept nogil
cdef inline bint _are_exactly_equal(const double[:, :, ::1] ratios, index i, index j) noexcept nogil
