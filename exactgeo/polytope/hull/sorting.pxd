@cython.locals(
    members=int64_t[::1], starts=int64_t[::1], order=int64_t[::1], new_starts=int64_t[::1],
    new_members=int64_t[::1], size=index, start=index, k=index, j=index
)
cpdef sorted_lists(const int64_t[::1] keys, int64_t base, index count)

@cython.locals(middle=index, left=index, right=index)
cdef void _merge_sort(
    int64_t[::1] order, int64_t[::1] spare, index start, index stop, int64_t[::1] starts,
    int64_t[::1] members
) noexcept nogil

@cython.locals(i=index, j=index)
cdef inline bint _precedes(
    index left, index right, int64_t[::1] starts, int64_t[::1] members
) noexcept nogil

@cython.locals(rows=int64_t[:, ::1], size=index, sign=index, n=index, k=index, j=index)
cpdef outward_simplices(
    const int64_t[:, :] simplices, const int64_t[:] signs, const int64_t[:] order
)
