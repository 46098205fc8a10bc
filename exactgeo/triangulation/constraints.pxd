from libc.stdint cimport int32_t

from exactgeo.triangulation.cells cimport Cells

cdef class Constraints(Cells):
    cdef const int64_t[:, :] segments
    cdef int64_t[::1] homes
    cdef int32_t[::1] owners, counts
    cdef int8_t[::1] flags
    cdef int64_t[:, ::1] rim, notes
    cdef object array
    cdef index noted, reached

    cdef int steps(self) except -1 nogil
    cdef int pause(self) except -1 with gil
    @cython.locals(windings=int64_t[::1], waiting=index, cell=index)
    cpdef windings(self)
    @cython.locals(a=index, b=index, here=index, tail=index, head=index, is_blocked=bint)
    cdef int _follow(self, index segment, bint only_looks) except -1 nogil
    @cython.locals(asks=bint, cell=index, k=index)
    cdef index _leaving(self, index here, index a, index b) except -1 nogil
    @cython.locals(
        cell=index, previous=index, k=index, lefts=index, rights=index, count=index, is_free=bint
    )
    cdef bint _cross(self, index edge, index segment, bint only_looks) except -1 nogil
    cdef index _refill(self, index lefts, index total) except -1 nogil
    @cython.locals(top=index, edge=index)
    cdef index _fill(self, index start, index stop, index made) except -1 nogil
    cdef void _attach(self, index edge, index place, index inner) noexcept nogil
    @cython.locals(edge=index, other=index)
    cdef int _restore(self, index waiting) except -1 nogil
    cdef void _flip(self, index edge, index other) noexcept nogil
    cdef void _set(self, index edge, index vertex, index owner, index count) noexcept nogil
    cdef int _mark(self, index edge, index segment, int way) except -1 nogil
    cdef void _join(self, index edge, index other) noexcept nogil
    @cython.locals(other=index)
    cdef index _opposite(self, index edge) noexcept nogil
    cdef index _end(self, index edge, index which) noexcept nogil
    cdef index _place(self, index cell, index vertex) noexcept nogil
    cdef int _note(self, index kind, index i, index j) except -1 nogil
    cdef int _reserve(self) except -1 with gil

cdef class RingTurns(Cells):
    cdef const int64_t[::1] starts
    cdef int64_t[::1] turns

    @cython.locals(
        start=index, stop=index, least=index, lowest=index, q=index, far=index, leaves=bint,
        arrives=bint,
    )
    cdef int steps(self) except -1 nogil
