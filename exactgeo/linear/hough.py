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

from predicates.engines import Engine, Operand, Plane
from predicates.formulas import Point, Ratios
from predicates.kernels.jit import compilable, kernel
from predicates.tables import Flags, Integers, Table, concatenate, group_numbers

MAX_PASSES = 16

# What the search found for a problem, if not a bridge.
_AT_ZERO, _FALLS_LEFT, _FALLS_RIGHT, _CAPPED = -1, -2, -3, -4


@dataclass(frozen=True)
class Minima:
    """For each problem, two dual points whose lines cross at x, and a line that is highest there.

    A fixed x, such as a bound, is the crossing of the lines (0, x) and (1, 0), which follow the
    problems' own in ``points``. Where a flag is set, the three rows mean nothing.
    """

    points: Table
    left: Integers
    right: Integers
    top: Integers
    unbounded: Flags
    capped: Flags

    def operands(self) -> list[Operand]:
        """The arguments of ``lowest_point``."""
        return [Operand(self.points, rows) for rows in (self.left, self.right, self.top)]


def lowest_point(left: Point, right: Point, top: Point) -> Ratios:
    """x, and the height of the envelope there."""
    numerator, denominator = left[1] - right[1], right[0] - left[0]
    return [(numerator, denominator), (top[0] * numerator + top[1] * denominator, denominator)]


def find_minima(
    engine: Engine, lines: Table, starts: Integers, low: Table | None, high: Table | None
) -> Minima:
    """Solve each group of lines (a, b), for x within the same bounds, which must not cross."""
    origin, unit = len(lines), len(lines) + 1
    zero = Table(np.zeros(1))
    ends = [concatenate([zero, zero if end is None else end]).reshape(1, 2) for end in (low, high)]
    points = concatenate([lines, Table(np.array([[0.0, 0.0], [1.0, 0.0]])), *ends])
    found = np.empty((2, len(starts) - 1), np.int64)
    slopes = engine.column_signs(lines[:, 0])
    engine.run(_search_tangents, points, slopes, starts, MAX_PASSES, found)
    top, outcome = found
    bridged = outcome >= 0
    left, right = np.where(bridged, top, origin), np.where(bridged, outcome, unit)
    unbounded = (outcome == _FALLS_LEFT) | (outcome == _FALLS_RIGHT)
    # The envelope is convex, so a minimum beyond a bound moves to that bound.
    for side, end, row, falls in (
        (-1, low, unit + 1, _FALLS_LEFT),
        (1, high, unit + 2, _FALLS_RIGHT),
    ):
        if end is not None:
            operands = [Operand(points, left), Operand(points, right), Operand(end)]
            beyond = np.where(unbounded, outcome == falls, engine.signs(_beyond, operands) == side)
            if beyond.any():
                left[beyond], right[beyond], unbounded[beyond] = row, unit, False
                top[beyond] = _highest(engine, lines, starts, beyond, end)
    return Minima(points, left, right, top, unbounded, outcome == _CAPPED)


@kernel("plane signs ints int rows_out")
def _search_tangents(
    plane: Plane, slopes: Any, starts: Integers, max_passes: int, found: Integers
) -> None:
    """Give each group its bridge (left, right), or its highest line at zero and another outcome."""
    origin, unit = starts[-1], starts[-1] + 1
    rows = np.empty(len(slopes) + 1, np.int64)
    for group in range(len(starts) - 1):
        start, stop = int(starts[group]), int(starts[group + 1])
        top = start
        for i in range(start + 1, stop):
            if plane.cross(origin, unit, top, i) > 0:
                top = i
        side = int(slopes[top])
        found[0, group], found[1, group] = top, _AT_ZERO
        if side == 0:
            continue
        # The minimum lies downhill from zero. A level line stops that descent as a rising one does,
        # so it joins the far side. Of a level stretch, this finds the end that is nearest to zero.
        middle, far = start, stop
        for i in range(start, stop):
            rows[middle] = rows[far - 1] = i
            near = int(slopes[i] == side)
            middle, far = middle + near, far - 1 + near
        if middle == stop:
            found[1, group] = _FALLS_LEFT if side > 0 else _FALLS_RIGHT
            continue
        here, there, way = top, rows[middle], side
        found[1, group] = _CAPPED
        for passes in range(max_passes):
            first, last = (middle, stop) if way == side else (start, middle)
            contact = _tangent(plane, here, there, way, rows, range(first, last))
            if contact == there and passes > 0:
                found[0, group], found[1, group] = (here, there) if way < 0 else (there, here)
                break
            here, there, way = contact, here, -way


@compilable
def _tangent(plane: Plane, here: int, best: int, way: int, rows: Integers, span: range) -> int:
    """The point of the other side that looks highest from a point on side ``way``."""
    for k in span:
        if plane.cross(here, best, here, rows[k]) == -way:
            best = rows[k]
    return best


def _highest(engine: Engine, lines: Table, starts: Integers, chosen: Flags, x: Table) -> Integers:
    """The highest line at x in each of the chosen groups."""
    rows = np.flatnonzero(chosen[group_numbers(starts)])
    own_starts = np.append(np.searchsorted(rows, starts[:-1][chosen]), len(rows))
    operands = [Operand(lines, rows), Operand(x), Operand(Table(np.ones(1)))]
    return rows[engine.least(_depth, operands, own_starts)]


def _beyond(left: Point, right: Point, x: Point) -> Any:
    return (left[1] - right[1]) - x[0] * (right[0] - left[0])


def _depth(line: Point, x: Point, one: Point) -> Ratios:
    return [(-(line[0] * x[0] + line[1]), one[0])]
