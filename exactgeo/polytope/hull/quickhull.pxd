from exactgeo.numeric.heights cimport Heights
from predicates.kernels.loops cimport Loop

cdef class Quickhull(Loop):
    cdef Heights heights
    cdef object review
    cdef list arrays
    cdef int64_t[:, ::1] simplices, neighbors
    cdef int64_t[::1] heads, marks, queue, following, orphans, taken
    cdef int8_t[::1] touching
    cdef double[::1] measured
    cdef index size, used, free, alive, waiting, cursor, stamp, made, planes, ridges

    @cython.locals(count=index)
    cdef int steps(self) except -1 nogil
    cdef int pause(self) except -1 with gil
    @cython.locals(
        count=index, found=index, simplices=int64_t[:, ::1], neighbors=int64_t[:, ::1],
        facets=int64_t[::1], roots=int64_t[::1]
    )
    cpdef boundary(self)
    cdef bint _orient_first(self) except -1 nogil
    @cython.locals(left=index, taken=index)
    cdef int _place(self, index count, index start, index stop) except -1 nogil
    @cython.locals(last=index)
    cdef void _wait(self, index simplex, index count) noexcept nogil
    @cython.locals(count=index)
    cdef int _add(self, index first) except -1 nogil
    @cython.locals(done=index, count=index, is_above=bint)
    cdef index _look(self, index first, index apex) except -1 nogil
    cdef void _join(self, index removed, index apex) noexcept nogil
    @cython.locals(current=index, previous=index, leaving=index, staying=index, other=index)
    cdef void _link(self, index removed) noexcept nogil
    @cython.locals(count=index, is_twin=bint)
    cdef int _group(self) except -1 nogil
    cdef int _recheck(self) except -1 nogil
    cdef int _reserve(self, index capacity) except -1 with gil
    cdef int _ask_review(self) except -1 with gil

cdef int _not_pointed() except -1 with gil

@cython.locals(
    columns=double[:, ::1], scale=double, shift=double, pivot=double, factor=double, origin=index, axis=index, best=index
)
cpdef spanning_rows(const double[:, :] points, bint affine)
