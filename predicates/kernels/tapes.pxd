from predicates.kernels.dyadic cimport Dyadics
from predicates.kernels.loops cimport Loop

@cython.final
cdef class Inputs:
    cdef const double[:, :] points
    cdef const int64_t[:, :] rows
    cdef index stride, operands, count
    cdef tuple widths
    cdef bint is_rounded, are_exact, has_rows, is_last
    cdef Inputs others

    @cython.locals(first=index)
    cdef void load(
        self, double[:, ::1] registers, index register, index start, index size, index parts
    ) noexcept nogil

@cython.locals(inputs=Inputs, columns=double[:, ::1])
cpdef gather(operands)

@cython.locals(code=int64_t[::1], registers=double[:, ::1], width=index, output=index, undecided=index)
cpdef index filter_signs(formula, operands, index first, int8_t[::1] signs) except -1
cdef vectorised _run_on_balls(
    const int64_t[::1] code, double[:, ::1] r, index width, index size
) noexcept nogil

cdef class WideRatios(Loop):
    cdef Inputs inputs
    cdef const int64_t[::1] code, outputs
    cdef index width
    cdef double[:, ::1] registers
    cdef double[:, :, ::1] ratios
    cdef readonly object array
    cdef readonly index settled

    cdef int steps(self) except -1 nogil
    @cython.locals(nearest=double[:, ::1], sides=int8_t[:, ::1], undecided=index, guess=double, shape=tuple)
    cpdef rounded(self, known)
    @cython.locals(
        starts=int64_t[:], firsts=int64_t[::1], rivals=int64_t[::1], count=index, origin=double,
        ceiling=double, exactly=Dyadics,
    )
    cpdef contenders(self, groups)
    @cython.locals(group=index, top=index, bottom=index)
    cdef index _settle(
        self, Dyadics exactly, int64_t[:] starts, int64_t[::1] firsts, int64_t[::1] rivals, index count
    ) noexcept nogil
    cdef void _evaluate(self, Dyadics exactly, index i) noexcept nogil
    @cython.final
    @cython.locals(margin=double)
    cdef inline Pair _offsets(self, index i, double origin) noexcept nogil
    cdef bint _are_exactly_equal(self, index i, index j) noexcept nogil

cdef vectorised _run_on_wide_balls(
    const int64_t[::1] code, double[:, ::1] r, index width, index size
) noexcept nogil
cdef vectorised _divide(
    const int64_t[::1] outputs, double[:, ::1] r, index size, double[:, :, ::1] ratios, index first
) noexcept nogil
