"""The greatest sum of ratios on a polytope, by branch and bound over boxes of the variables.

On each box, ``fractional.ratio_bounds`` bounds the sum by a linear and by a quadratic polynomial. A
small linear program then takes the domain's rows into account, and the lesser result counts. The
errors are of second and third order in the box's size, so few boxes stay open around an isolated
optimum. A box starts in doubles where the mode allows them. It moves on to rationals once rounding,
and no longer its size, keeps it open. Each such kind of number is a *level*.

A box takes O(m + n) time for m ratios and n rows in a fixed dimension, and thousands are bounded in
one pass. The bounds are derived in ``docs/format/ratios.md``.
"""

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.fractional.multipliers import Solutions, maximize_in_boxes
from exactgeo.fractional.normal_form import Incumbent, NormalForm
from exactgeo.fractional.ratio_bounds import (
    FLOAT_DEPTH,
    MAX_DEPTH,
    BoxBounds,
    Polynomial,
    RatioExpansion,
    halved,
)
from exactgeo.fractional.squares import cancel_across_row, complete_squares
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.enclosures import Rung, to_doubles, to_rationals
from exactgeo.numeric.ordered import rational
from exactgeo.running import LimitReached
from exactgeo.search import BranchAndBound
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE
from predicates.scalars import nearest_double
from predicates.tables import Flags, Integers, Table

# The terms in one pass: enough to hide NumPy's overhead, and few enough to stay in the cache.
_FLOAT_TERMS, _RATIONAL_TERMS = 2**14, 2**9


class _Reasons(NamedTuple):
    """What proves the bounds of some boxes. The fields are named as in the certificate."""

    numbers: Integers
    rows: Integers
    multipliers: Array
    empty: Flags
    flat: Array
    curved: Flags
    tilted_rows: Integers
    tilts: Array
    squares: Array

    def take(self, chosen: Any) -> "_Reasons":
        return _Reasons(*(part[chosen] for part in self))


class _Level:
    """The problem in one kind of number: doubles, doubles with error bounds, or rationals."""

    def __init__(self, rung: Rung, form: NormalForm) -> None:
        cube, self.rung = form.cube, rung
        self.bounds = BoxBounds(rung, cube, form.least_denominators)
        self.slacks, self.tops, self.bottoms = map(
            rung.plain, (cube.slacks, cube.numerators, cube.denominators)
        )
        self.is_rational = self.slacks.dtype == object
        terms = _RATIONAL_TERMS if self.is_rational else _FLOAT_TERMS
        self.batch = max(2, terms // (2 * len(self.tops) + len(self.slacks) // 8))

    def own(self, numbers: Array) -> Array:
        return to_rationals(numbers) if self.is_rational else numbers.astype(float)

    def stacked(self, columns: list[Any]) -> Array:
        return np.stack(list(map(self.rung.middle, columns)), axis=1)

    def quadratic_bounds(
        self, start: Polynomial, found: Solutions, centres: Array, halves: Array
    ) -> tuple[Any, Array, Array, tuple[Integers, Array, Array]]:
        """Cancel what can be cancelled of a quadratic's terms, and bound the rest on each box.

        It gives the bounds, the points near which they are attained, the rows' multipliers, and the
        other terms that were added.
        """

        def coefficients(p: Polynomial) -> tuple[Array, Array]:
            return self.stacked(p.linear), np.stack(list(map(self.stacked, p.quadratic)), axis=1)

        boxes, multipliers = self.bounds, found.multipliers.copy()
        chief = np.arange(len(centres)), multipliers.argmax(axis=1)
        rows, factors = found.rows[chief], 0 * halves
        raised = boxes.plus_rows(start, centres, found.rows, multipliers)
        if multipliers.any():
            normals = self.slacks[rows, :-1]
            slacks = (normals * centres).sum(axis=1) + self.slacks[rows, -1]
            factors, multipliers[chief] = cancel_across_row(
                *coefficients(raised), halves, normals, slacks, multipliers[chief]
            )
        if factors.any():
            raised = boxes.plus_rows(start, centres, found.rows, multipliers)
            raised = boxes.plus_products(raised, centres, halves, rows, factors)
        squares, steps = complete_squares(*coefficients(raised), halves)
        values = boxes.greatest(boxes.plus_squares(raised, squares), halves)
        return values, centres + steps, multipliers, (rows, factors, squares)


class BoxHalving(BranchAndBound[Array]):
    """A node is one row of numbers: a box's centre, its half widths, its level and an axis.

    Each cut is the axis along which a box was halved.
    """

    gap: Incumbent

    def __init__(self, arithmetic: Arithmetic, gap: Incumbent) -> None:
        super().__init__(gap)
        self._levels = [_Level(rung, gap.form) for rung in arithmetic.rungs(gap.grid)]
        self._reasons: list[_Reasons] = []
        cube = np.ones((1, gap.form.cube.dimension))
        self.add((np.zeros(1, np.int64), 0 * cube, cube))

    @staticmethod
    def default_limit(_ratios: int) -> dict[str, Any]:
        return {"most": 1_000_000, "steps_are": "splits"}

    def split(self, nodes: list[Array]) -> tuple[list[int], tuple[Integers, Array, Array]]:
        boxes = np.array(nodes)
        levels, axes = boxes[:, -2:].astype(np.int64).T
        centres, halves = halved(*np.hsplit(boxes[:, :-2], 2), axes)  # type: ignore[call-arg]
        depth = MAX_DEPTH if self._levels[-1].is_rational else FLOAT_DEPTH + 2
        if rational(halves.min()) < mpq(2) ** (1 - depth):
            raise LimitReached("the boxes cannot be halved any further")
        return axes.tolist(), (levels.repeat(2), centres, halves)

    def bound(self, parts: tuple[Integers, Array, Array]) -> list[tuple[Any, Array]]:
        levels, centres, halves = parts
        bounded: dict[int, tuple[Any, Array]] = {}
        for number, level in enumerate(self._levels):
            if len(chosen := np.flatnonzero(levels == number)):
                boxes = level.own(centres[chosen]), level.own(halves[chosen])
                bounds, axes, is_clear = self._bound_at(level, self.node_count + chosen, *boxes)
                nodes = np.column_stack([*boxes, levels[chosen], axes])
                pairs = zip((-bounds).tolist(), nodes, strict=True)
                bounded.update(zip(chosen.tolist(), pairs, strict=True))
                levels[chosen[~is_clear]] += 1
                self.batch = level.batch
        return [bounded[k] for k in range(len(levels))]

    def proof(self) -> dict[str, Any]:
        parents = np.array(self.parents, np.int64)
        reasons = _Reasons(*map(np.concatenate, zip(*self._reasons, strict=True)))
        # A round that a limit cut short may have left reasons for boxes that are not in the tree.
        leaves = reasons.take(np.delete(np.argsort(reasons.numbers)[: self.node_count], parents))
        curved = leaves.take(leaves.curved)
        flat = np.nonzero(np.unpackbits(leaves.flat, axis=1) * ~leaves.empty[:, None])
        tree = {
            "parents": parents,
            "axes": np.array(self.cuts, np.int64),
            "rows": leaves.rows,
            "multipliers": _table(leaves.multipliers),
            "empty": np.flatnonzero(leaves.empty),
            "flat_leaves": flat[0],
            "flat_ratios": flat[1],
            "curved": np.flatnonzero(leaves.curved),
            "tilted_rows": curved.tilted_rows,
            "tilts": _table(curved.tilts),
            "squares": _table(curved.squares),
        }
        return {"boxes": tree}

    def _bound_at(
        self, level: _Level, numbers: Integers, centres: Array, halves: Array
    ) -> tuple[Array, Integers, Flags]:
        """Upper bounds on the sum, the axes to halve, and which boxes need no further level."""
        rung, boxes, gap = level.rung, level.bounds, self.gap
        expansion = RatioExpansion(boxes, centres, halves)
        slopes = level.stacked(expansion.linear.linear)
        found = maximize_in_boxes(level.slacks, slopes, centres, halves)

        def with_rows(start: Polynomial, multipliers: Array) -> Any:
            return boxes.greatest(boxes.plus_rows(start, centres, found.rows, multipliers), halves)

        first = with_rows(expansion.linear, found.multipliers)
        second, points, multipliers, terms = level.quadratic_bounds(
            expansion.quadratic(), found, centres, halves
        )
        curved = np.asarray(rung.upper(second) < rung.upper(first), np.bool_)
        values = rung.where(curved, second, first)
        bounds, empty = rung.upper(values), found.empty
        if empty.any():
            rest = rung.upper(with_rows(boxes.zero(len(numbers)), found.rays))
            empty = empty & np.asarray(rest < 0, np.bool_)
        hopeful = found.solved & ~rung.at_most(bounds, -gap.upper)
        self._try_best(level, found.points[hopeful], points[hopeful & curved])

        is_clear = np.ones(len(numbers), np.bool_)
        if level is not self._levels[-1]:
            room = np.maximum(nearest_double(gap.tolerance), bounds + nearest_double(gap.goal))
            is_clear = (4 * (bounds - rung.middle(values)) < room) & found.solved
            is_clear &= halves.min(axis=1) > 2.0**-FLOAT_DEPTH
            is_clear |= empty | rung.at_most(bounds, -gap.goal)
        elif not (level.is_rational or np.isfinite(bounds[~empty]).all()):
            raise NumericalError(OUT_OF_RANGE)
        multipliers = np.where(curved[:, None], multipliers, found.multipliers)
        multipliers = np.where(empty[:, None], found.rays, multipliers)
        flat = np.packbits(expansion.flat, axis=1)
        reasons = _Reasons(numbers, found.rows, multipliers, empty, flat, curved & ~empty, *terms)
        self._reasons.append(reasons.take(is_clear))
        return np.where(empty, -np.inf, bounds), expansion.worst_axes(), is_clear

    def _try_best(self, level: _Level, feasible: Array, others: Array) -> None:
        """Try the best of some points exactly, if it seems to be a gain."""

        def values(forms: Array, points: Array) -> Array:
            return np.asarray(points.dot(forms[:, :-1].T) + forms[:, -1])

        inside = np.asarray(values(level.slacks, others) >= 0, np.bool_).all(axis=1)
        if len(points := np.concatenate([feasible, others[inside]])):
            rung, gap = level.rung if level.is_rational else Rung(), self.gap
            sums = rung.total(values(level.tops, points) / values(level.bottoms, points))
            k = int(sums.argmax())
            if not rung.at_most(sums[k : k + 1], gap.tolerance / 1024 - gap.upper).all():
                gap.try_point(points[k])


def _table(numbers: Array) -> Table:
    """Where boxes took different levels, the array holds both doubles and rationals."""
    if numbers.dtype != object:
        return Table(numbers)
    exact = to_rationals(numbers)
    return Table(to_doubles(exact), exact)
