"""Linear programs in two variables by prune-and-search (Megiddo, 1983; Dyer, 1984), in O(n).

A row is a floor under y, a ceiling over it, or a wall on x. Each round pairs floors with floors and
ceilings with ceilings, and probes the median abscissa at which pairs cross. The probe tells on
which side the answer lies. A pair that crosses on the other side has one line that cannot matter,
so each round drops about a quarter of the rows.

The probe needs only one highest floor and one lowest ceiling. Their slopes are subgradients, so the
side that they point to holds the answer even where several lines meet. Both sides keep the probe.
"""

from typing import Any, NamedTuple

import numpy as np

from exactgeo.linear.active_set import Outcome
from exactgeo.numeric import Arithmetic
from exactgeo.results import Status
from predicates.engines import Operand
from predicates.formulas import Point, Ratios
from predicates.tables import Integers, Signs, Table, group_starts

_FLOOR, _CEILING = -1, 1


def solve_by_megiddo(arithmetic: Arithmetic, rows: Table, cost: Table) -> Outcome:
    search = _Search(arithmetic, rows, cost)
    while not search.is_empty and max(map(len, search.lines.values())) > 1:
        search.prune()
    return search.finish()


class _Line(NamedTuple):
    slope: Any
    intercept: Any

    def at(self, x: Any) -> Any:
        return self.slope * x + self.intercept


class _Search:
    """The lines that still matter, and the closed interval of x that holds the answer, if any."""

    def __init__(self, arithmetic: Arithmetic, rows: Table, cost: Table) -> None:
        self.arithmetic, self.rows = arithmetic, rows
        self.sign = self.arithmetic.field.sign
        self.x_cost, self.y_cost = arithmetic.array(cost).tolist()
        # The cost pushes y against the floors (−1), against the ceilings (1), or neither way.
        self.pressed = -self.sign(self.y_cost)
        self.ends: dict[int, Any] = {-1: None, 1: None}
        everything = np.arange(len(rows))
        kinds = self._column_signs(1, everything)
        self.lines = {kind: everything[kinds == kind] for kind in (_FLOOR, _CEILING)}
        walls = everything[kinds == 0]
        facing = self._column_signs(0, walls)
        self.is_empty = bool((self._column_signs(2, walls[facing == 0]) < 0).any())
        for side in (-1, 1):
            # With its columns swapped, a wall is a level floor or ceiling.
            swapped = rows.take(walls[facing == side])[:, [1, 0, 2]]
            if wall := self._binding(swapped, np.arange(len(swapped)), side, arithmetic.zero):
                self._confine(side, wall.intercept)

    def prune(self) -> None:
        """One round: pair the lines, probe the median crossing, and drop what cannot matter."""
        before = dict(self.lines)
        pairs = {kind: self._pair_up(kind) for kind in self.lines}
        flat, steep = np.concatenate(list(pairs.values()), axis=1)
        if not len(flat):
            return
        operands = [Operand(self.rows, flat), Operand(self.rows, steep)]
        middle = self.arithmetic.median_ratio(_crossing, operands)
        [(numerator, denominator)] = _crossing(*self._elements([flat[middle], steep[middle]]))
        x = numerator / denominator
        way = self._probe(x, before)
        sides = self.arithmetic.formula_signs(
            _crossing_beyond, [*operands, Operand(self.arithmetic.column([x]))]
        )
        sides[middle] = 0  # True in any case. In doubles, saying so makes every round drop a line.
        undecided = np.split(sides == way, [pairs[_FLOOR].shape[1]])
        for (kind, (flat, steep)), both in zip(pairs.items(), undecided, strict=True):
            # Right of a crossing, the steeper floor binds, and the flatter ceiling.
            binding, other = (steep, flat) if way != kind else (flat, steep)
            self.lines[kind] = np.concatenate([self.lines[kind], binding, other[both]])

    def finish(self) -> Outcome:
        """Solve for at most one floor and one ceiling."""
        zero = self.arithmetic.zero
        lines = {
            kind: self._binding(self.rows, rows, kind, zero) for kind, rows in self.lines.items()
        }
        floor, ceiling = lines[_FLOOR], lines[_CEILING]
        if floor and ceiling:
            closing, gap = floor.slope - ceiling.slope, ceiling.intercept - floor.intercept
            if side := self.sign(closing):
                self._confine(side, gap / closing)
            else:
                self.is_empty |= self.sign(gap) < 0
        if self.is_empty:
            return Outcome(Status.INFEASIBLE)
        pressed, way = lines.get(self.pressed), self._downhill(lines)
        if (self.pressed and not pressed) or (way and self.ends[way] is None):
            return Outcome(Status.UNBOUNDED)
        x = self.ends[way] if way else self._nearest_to_zero(self.ends)
        heights = {kind: line.at(x) if line else None for kind, line in lines.items()}
        y = pressed.at(x) if pressed else self._nearest_to_zero(heights)
        return Outcome(Status.OPTIMAL, self.arithmetic.vector([x, y]))

    def _pair_up(self, kind: int) -> Integers:
        """Take pairs that cross out of the lines, as (flatter, steeper). Parallel pairs merge."""
        lines = self.lines[kind]
        pairs = lines[: len(lines) // 2 * 2].reshape(2, -1)
        order = self._pair_signs(_steepening, pairs)
        parallel = pairs[:, order == 0]
        first_binds = self._pair_signs(_first_higher, parallel) != kind
        odd_one = lines[pairs.size :]
        self.lines[kind] = np.concatenate([odd_one, np.where(first_binds, *parallel)])
        return np.asarray(np.where(order > 0, pairs, pairs[::-1])[:, order != 0])

    def _probe(self, x: Any, rows: dict[int, Integers]) -> int:
        """Tell whether the answer is at or left of x (−1) or at or right of it (1), and note it."""
        for side, end in self.ends.items():
            if end is not None and self.sign(x - end) != -side:
                return -side
        lines = {kind: self._binding(self.rows, rows[kind], kind, x) for kind in rows}
        floor, ceiling = lines[_FLOOR], lines[_CEILING]
        if floor and ceiling and self.sign(floor.at(x) - ceiling.at(x)) > 0:
            way = self.sign(ceiling.slope - floor.slope)
            self.is_empty |= not way
        else:
            way = self._downhill(lines) or -self.sign(x)
        way = way or 1
        self._confine(-way, x)
        return way

    def _downhill(self, lines: dict[int, _Line | None]) -> int:
        """The way in which the cost falls, with y on the line that it is pressed against."""
        line = lines.get(self.pressed)
        return -self.sign(self.x_cost + self.y_cost * line.slope if line else self.x_cost)

    def _confine(self, side: int, end: Any) -> None:
        if self.ends[side] is None or self.sign(self.ends[side] - end) == side:
            self.ends[side] = end
        if self.ends[-side] is not None and self.sign(self.ends[-side] - end) == side:
            self.is_empty = True

    def _nearest_to_zero(self, ends: dict[int, Any]) -> Any:
        beyond = (end for side, end in ends.items() if end is not None and self.sign(end) == -side)
        return next(beyond, self.arithmetic.zero)

    def _binding(self, table: Table, rows: Integers, kind: int, x: Any) -> _Line | None:
        """The highest floor or the lowest ceiling at x."""
        if not len(rows):
            return None
        operands = [Operand(table, rows), Operand(self.arithmetic.column([x]))]
        formula = _height if kind == _CEILING else _depth
        [best] = self.arithmetic.least_ratios(formula, operands, group_starts([len(rows)]))
        [(p, q, r)] = self.arithmetic.elements(table.take(rows[[best]]))
        return _Line(-p / q, r / q)

    def _elements(self, rows: list[int]) -> list[tuple[Any, ...]]:
        return self.arithmetic.elements(self.rows.take(np.array(rows)))

    def _column_signs(self, column: int, rows: Integers) -> Signs:
        return self.arithmetic.column_signs(self.rows[:, column].take(rows))

    def _pair_signs(self, formula: Any, pairs: Integers) -> Signs:
        return self.arithmetic.formula_signs(formula, [Operand(self.rows, rows) for rows in pairs])


def _steepening(first: Point, second: Point) -> Any:
    """For two floors or two ceilings: positive if the second has the greater slope."""
    return first[0] * second[1] - second[0] * first[1]


def _first_higher(first: Point, second: Point) -> Any:
    """For two floors or two ceilings: positive if the first is higher at x = 0."""
    return first[2] * second[1] - second[2] * first[1]


def _crossing(flat: Point, steep: Point) -> Ratios:
    return [(_first_higher(flat, steep), _steepening(flat, steep))]


def _crossing_beyond(flat: Point, steep: Point, x: Point) -> Any:
    return _first_higher(flat, steep) - x[0] * _steepening(flat, steep)


def _height(ceiling: Point, x: Point) -> Ratios:
    return [(ceiling[2] - ceiling[0] * x[0], ceiling[1])]


def _depth(floor: Point, x: Point) -> Ratios:
    return [(floor[2] - floor[0] * x[0], -floor[1])]
