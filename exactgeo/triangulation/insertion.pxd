from libc.stdint cimport int32_t

from exactgeo.triangulation.cells cimport Cells

cdef class Insertion(Cells):
    cdef const int64_t[::1] names
    cdef int32_t[::1] marks, queue, twins, around
    cdef int64_t[::1] rim
    cdef list arrays
    cdef index used, free, last, facets

    cdef int steps(self) except -1 nogil
    cdef int pause(self) except -1 with gil
    @cython.locals(
        simplices=int32_t[:, ::1], neighbors=int32_t[:, ::1], originals=int64_t[::1], count=index,
        is_real=bint,
    )
    cpdef mesh(self)
    cdef int _start(self, int64_t[::1] first) except -1
    cdef int _insert(self, index p) except -1 nogil
    @cython.final
    @cython.locals(cell=index, previous=index, k=index, corner=index)
    cdef inline index _locate(self, index p) except -2 nogil
    @cython.final
    @cython.locals(cell=index, done=index, count=index, facets=index)
    cdef inline index _dig(self, index first, index p) except -1 nogil
    @cython.final
    cdef inline bint _conflicts(self, index cell, index p) except -1 nogil
    @cython.final
    @cython.locals(new=index, old=index, k=index, place=index)
    cdef inline void _fill(self, index p) noexcept nogil
    @cython.final
    @cython.locals(before=index)
    cdef inline void _link_triangle(self, index new, index k, index p) noexcept nogil
    @cython.final
    @cython.locals(cell=index, previous=index, leaving=index, staying=index, vertex=index, other=index)
    cdef inline void _link_tetrahedron(self, index old, index k, index inside) noexcept nogil
    @cython.final
    cdef inline index _ghost_place(self, index cell) noexcept nogil
    cdef int _reserve(self, index capacity) except -1 with gil
