@cython.locals(cells=list, width=index)
cpdef cells_of_rows(rows)

@cython.locals(
    doubles=double[::1], text=str, character=Py_UCS4, digits=int64_t, power=double, count=index,
    decimals=index, longest=index, are_whole=bint, is_short=bint,
)
cpdef round_numerals(list texts)
