"""Min-max in one variable by Grushko's search in the dual plane.

The line t = a·x + b is the dual point (a, b). The lowest point of the lines' upper envelope is the
edge of the points' upper hull that bridges a = 0. From a point on one side, find the tangent to the
other side; from its point of contact, the tangent back; and so on until nothing changes. A pass
only compares slopes, and the one division comes at the end.

Linear time is only conjectured, so the passes are capped. The caller falls back on
prune-and-search.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exactgeo.linear.tangents import OUTCOMES, TangentSearch
from exactgeo.numeric import Arithmetic
from predicates.engines import Operand
from predicates.formulas import Point, Ratios
from predicates.tables import Flags, Integers, Table, concatenate, constants, group_numbers

MAX_PASSES = 16

_FALLS_LEFT, _FALLS_RIGHT, _CAPPED = OUTCOMES


@dataclass(frozen=True)
class Minima:
    """For each problem, two dual points whose lines cross at x, and a line that is highest there.

    A fixed x, such as a bound, is the crossing of the lines (0, x) and (1, 0). Where a flag is set,
    the three points mean nothing.
    """

    operands: list[Operand]
    unbounded: Flags
    capped: Flags


def lowest_point(left: Point, right: Point, top: Point) -> Ratios:
    """x, and the height of the envelope there."""
    numerator, denominator = left[1] - right[1], right[0] - left[0]
    return [(numerator, denominator), (top[0] * numerator + top[1] * denominator, denominator)]


def find_minima(
    arithmetic: Arithmetic, lines: Table, starts: Integers, low: Table | None, high: Table | None
) -> Minima:
    """Solve each group of lines (a, b), for x within the same bounds, which must not cross."""
    count = len(starts) - 1
    found = np.empty((2, count), np.int64)
    arithmetic.run(
        TangentSearch, lines, arithmetic.column_signs(lines[:, 0]), starts, MAX_PASSES, found
    )
    top, outcome = found
    # From here on, a table of the bridges' ends, and of the lines that stand for a fixed x.
    zero = constants(0, 1)
    fixed = [concatenate([zero, zero if x is None else x]).reshape(1, 2) for x in (None, low, high)]
    ends = lines.take(np.maximum(found, 0).ravel())
    points = concatenate([ends, Table(np.array([[1.0, 0.0]])), *fixed])
    unit, bridged = len(ends), outcome >= 0
    left = np.where(bridged, np.arange(count), unit + 1)
    right = np.where(bridged, np.arange(count, unit), unit)
    unbounded = (outcome == _FALLS_LEFT) | (outcome == _FALLS_RIGHT)
    # The envelope is convex, so a minimum beyond a bound moves to that bound.
    for side, end, row, falls in (
        (-1, low, unit + 2, _FALLS_LEFT),
        (1, high, unit + 3, _FALLS_RIGHT),
    ):
        if end is not None:
            operands = [Operand(points, left), Operand(points, right), Operand(end)]
            beyond = np.where(
                unbounded, outcome == falls, arithmetic.formula_signs(_beyond, operands) == side
            )
            if beyond.any():
                left[beyond], right[beyond], unbounded[beyond] = row, unit, False
                top[beyond] = _highest(arithmetic, lines, starts, beyond, end)
    operands = [Operand(points, left), Operand(points, right), Operand(lines, top)]
    return Minima(operands, unbounded, outcome == _CAPPED)


def _highest(
    arithmetic: Arithmetic, lines: Table, starts: Integers, chosen: Flags, x: Table
) -> Integers:
    """The highest line at x in each of the chosen groups."""
    rows = np.flatnonzero(chosen[group_numbers(starts)])
    own_starts = np.append(np.searchsorted(rows, starts[:-1][chosen]), len(rows))
    operands = [Operand(lines, rows), Operand(x), Operand(constants(1, 1))]
    return rows[arithmetic.least_ratios(_depth, operands, own_starts)]


def _beyond(left: Point, right: Point, x: Point) -> Any:
    return (left[1] - right[1]) - x[0] * (right[0] - left[0])


def _depth(line: Point, x: Point, one: Point) -> Ratios:
    return [(-(line[0] * x[0] + line[1]), one[0])]
