"""Passes over planar point sets: drop points that are deep inside, and sort the rest."""

from typing import Any

import numpy as np

from predicates.kernels.cross import cross_estimate
from predicates.kernels.jit import compilable, kernel
from predicates.tables import Doubles, Flags, Integers

_BLOCK = 1024
_SHORT_RUN = 32


@compilable
def surely_left(ax: float, ay: float, bx: float, by: float, x: Any, y: Any, floor: float) -> Any:
    """Whether the filter proves (x, y) strictly left of ab. Takes floats or arrays."""
    value, bound = cross_estimate(ax, ay, bx, by, ax, ay, x, y, floor)
    return value > bound


@kernel("doubles matrix float flags_out")
def flag_inside(coordinates: Doubles, loop: Doubles, floor: float, inside: Flags) -> None:
    """Flag the points (x₀, y₀, x₁, …) that are surely left of each edge of a closed polyline."""
    xs, ys = np.empty(_BLOCK), np.empty(_BLOCK)
    for start in range(0, len(inside), _BLOCK):
        pairs, flags = coordinates[2 * start :], inside[start : start + _BLOCK]
        for i in range(len(flags)):
            xs[i], ys[i], flags[i] = pairs[2 * i], pairs[2 * i + 1], True
        for k in range(len(loop) - 1):
            ax, ay, bx, by = loop[k, 0], loop[k, 1], loop[k + 1, 0], loop[k + 1, 1]
            for i in range(len(flags)):
                flags[i] &= surely_left(ax, ay, bx, by, xs[i], ys[i], floor)


@kernel("matrix ints ints_out ints_out")
def sort_groups(keys: Doubles, starts: Integers, order: Integers, kept: Integers) -> None:
    """List each group's rows in lexicographic order, with only the first of equal ones.

    Group g ends up in order[kept[g]:kept[g + 1]].
    """
    spare = np.empty(len(order), np.int64)
    count = kept[0] = 0
    for group in range(len(starts) - 1):
        start, stop = starts[group], starts[group + 1]
        for run in range(start, stop, _SHORT_RUN):
            _rank_run(keys, run, min(run + _SHORT_RUN, stop), order)
        width = _SHORT_RUN
        while width < stop - start:
            for low in range(start, stop - width, 2 * width):
                _merge(keys, low, low + width, min(low + 2 * width, stop), order, spare)
            width *= 2
        previous = -1
        for k in range(start, stop):
            row = order[k]
            if previous < 0 or _precedes(keys, previous, row):
                order[count] = row
                count += 1
            previous = row
        kept[group + 1] = count


@compilable
def _precedes(keys: Doubles, i: int, j: int) -> Any:
    return (keys[i, 0] < keys[j, 0]) | ((keys[i, 0] == keys[j, 0]) & (keys[i, 1] < keys[j, 1]))


@compilable
def _rank_run(keys: Doubles, start: int, stop: int, order: Integers) -> None:
    """A stable sort by counting, which has no branch for the processor to guess wrong."""
    for i in range(start, stop):
        rank = start
        for j in range(start, i):
            rank += 1 - _precedes(keys, i, j)
        for j in range(i + 1, stop):
            rank += _precedes(keys, j, i)
        order[rank] = i


@compilable
def _merge(keys: Doubles, low: int, middle: int, high: int, order: Integers, spare: Integers) -> None:
    for k in range(low, middle):
        spare[k] = order[k]
    i, j = low, middle
    while i < middle:
        if j < high and _precedes(keys, order[j], spare[i]):
            order[i + j - middle] = order[j]
            j += 1
        else:
            order[i + j - middle] = spare[i]
            i += 1
