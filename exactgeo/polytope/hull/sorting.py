"""The loops that put facets and simplices in an order that does not depend on the method."""

from typing import Any

import numpy as np

from predicates.kernels.build import integers, kernel, view
from predicates.tables import Integers


@kernel
def sorted_lists(keys: Integers, base: int, count: int) -> tuple[Any, Any, Any]:
    """The fields of ``Lists``, from the rising keys list · base + member, which may repeat."""
    members, starts, size = integers(len(keys)), view(np.zeros(count + 1, np.int64)), 0
    for k in range(len(keys)):
        if k == 0 or keys[k] != keys[k - 1]:
            members[size] = keys[k] % base
            starts[keys[k] // base + 1] += 1
            size += 1
    for k in range(count):
        starts[k + 1] += starts[k]
    arrays = (
        np.arange(count, dtype=np.int64),
        np.zeros(count + 1, np.int64),
        np.empty(size, np.int64),
    )
    order, new_starts, new_members = view(arrays[0]), view(arrays[1]), view(arrays[2])
    _merge_sort(order, integers(count), 0, count, starts, members)
    for k in range(count):
        start, size = starts[order[k]], starts[order[k] + 1] - starts[order[k]]
        new_starts[k + 1] = new_starts[k] + size
        for j in range(size):
            new_members[new_starts[k] + j] = members[start + j]
    return arrays


def _merge_sort(
    order: Integers, spare: Integers, start: int, stop: int, starts: Integers, members: Integers
) -> None:
    """Sort a stretch of the lists' numbers."""
    if stop - start < 2:
        return
    middle = (start + stop) // 2
    _merge_sort(order, spare, start, middle, starts, members)
    _merge_sort(order, spare, middle, stop, starts, members)
    left, right = start, middle
    for k in range(start, stop):
        if right == stop or (
            left < middle and _precedes(order[left], order[right], starts, members)
        ):
            spare[k], left = order[left], left + 1
        else:
            spare[k], right = order[right], right + 1
    for k in range(start, stop):
        order[k] = spare[k]


def _precedes(left: int, right: int, starts: Integers, members: Integers) -> bool:
    i, j = starts[left], starts[right]
    while i < starts[left + 1] and j < starts[right + 1]:
        if members[i] != members[j]:
            return members[i] < members[j]  # type: ignore[no-any-return]
        i, j = i + 1, j + 1
    return i == starts[left + 1]  # type: ignore[no-any-return]


@kernel
def outward_simplices(simplices: Integers, signs: Integers, order: Integers) -> Any:
    """These rows as a ``Mesh`` has them. A sign is 1 if its simplex is outward as given, or −1."""
    size, array = simplices.shape[1], np.empty((len(order), simplices.shape[1]), np.int64)
    rows = view(array)
    for n in range(len(order)):
        sign = signs[order[n]]
        for k in range(size):  # An insertion sort, in which each exchange turns the simplex over.
            rows[n, k], j = simplices[order[n], k], k
            while j > 0 and rows[n, j - 1] > rows[n, j]:
                rows[n, j - 1], rows[n, j] = rows[n, j], rows[n, j - 1]
                sign, j = -sign, j - 1
        if sign < 0 and size > 1:
            rows[n, size - 2], rows[n, size - 1] = rows[n, size - 1], rows[n, size - 2]
    return array
