"""The least balls of many small sets at once, by Elzinga and Hearn's method (1972).

Each set has a support: a few of its points whose circumsphere is their least ball. In each round,
every set that has a point outside its ball takes it in. The new support is the subset of the old
one and that point whose circumcentre has no negative weight, and whose sphere holds the others.
All sets take each step together, as signs of formulas over arrays. Trying subsets costs O(2ᵈ) in d
dimensions, so this is for d ≤ 4. Where the mode allows, a run in doubles comes first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import combinations
from typing import Any

import numpy as np

from exactgeo.enclosing import circumspheres
from exactgeo.enclosing.ball import Ball, ball_result
from exactgeo.enclosing.least_ball import least_ball
from exactgeo.numeric import Arithmetic, float_faults
from exactgeo.numeric.spheres import surely_inside
from predicates.caching import cached_property
from predicates.engines import Operand
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE
from predicates.formulas import inner
from predicates.tables import Doubles, Flags, Integers, Table, group_starts

_MOST_DIMENSIONS = 4
# A set that is not settled after so many rounds is solved alone.
_MOST_ROUNDS = 24


@dataclass(frozen=True)
class Supports:
    """Set k has the rows from starts[k] to starts[k + 1].

    Its support is the first sizes[k] rows in supports[k]. A size of 0 marks a set to solve alone.
    """

    arithmetic: Arithmetic
    points: Table
    starts: Integers
    supports: Integers
    sizes: Integers

    def __len__(self) -> int:
        return len(self.sizes)

    def result(self, k: int) -> Ball:
        own = self.points[self.starts[k] : self.starts[k + 1]]
        guess = (self.supports[k, : self.sizes[k]] - self.starts[k]).tolist()
        with float_faults():
            return ball_result(self.arithmetic, own, least_ball(self.arithmetic, own, guess))

    def centers(self) -> Doubles:
        """The nearest doubles."""
        centers = self.points.doubles[self.supports[:, 0]]
        for sets, support in self.by_size(np.arange(len(self)), 2):
            centers[sets] = self.arithmetic.round_ratios(circumspheres.center, support)[0].T
        for k, ball in self._alone.items():
            assert ball._found is not None
            centers[k] = list(map(self.arithmetic.field.to_float, ball._found.center))
        return centers

    def radii(self) -> Doubles:
        """The nearest doubles.

        A root lies between the harmonic and the arithmetic mean of a guess r and the square / r.
        So if both means round to the same double, the root does too.
        """
        radii = np.zeros(len(self))
        for sets, support in self.by_size(np.arange(len(self)), 2):
            guesses = self.arithmetic.estimate(partial(_rough_radii, support))
            if guesses is None:
                guesses = np.sqrt(self.arithmetic.round_ratios(circumspheres.square, support)[0][0])
            guesses[~((guesses > 0) & (guesses < np.inf))] = 1
            operands = [Operand(Table(guesses[:, None])), *support]
            radii[sets], others = self.arithmetic.round_ratios(circumspheres.root_means, operands)[
                0
            ]
            if self.arithmetic.certifies():
                for k in sets[radii[sets] != others].tolist():
                    radii[k] = self.result(k).radius
        radii[list(self._alone)] = [ball.radius for ball in self._alone.values()]
        return radii

    def by_size(self, sets: Integers, least: int = 1) -> Iterator[tuple[Integers, list[Operand]]]:
        """Those of some sets whose supports have each size, and the points of these."""
        for size in range(least, self.supports.shape[1] + 1):
            if len(own := sets[self.sizes[sets] == size]):
                yield own, _operands(self.points, self.supports[own, :size])

    @cached_property
    def _alone(self) -> dict[int, Ball]:
        return {k: self.result(k) for k in np.flatnonzero(self.sizes == 0).tolist()}


def find_balls(arithmetic: Arithmetic, points: Table, starts: Integers) -> Supports:
    balls, sets = _unsolved(arithmetic, points, starts), np.arange(len(starts) - 1)
    if points.shape[1] > _MOST_DIMENSIONS:
        return replace(balls, sizes=balls.sizes * 0)
    if guess := arithmetic.estimate(partial(_propose, points.doubles, starts)):
        balls = replace(guess, arithmetic=arithmetic, points=points)
        if not arithmetic.certifies():
            return balls
        for size in range(points.shape[1] + 1, 1, -1):  # Cut a wrong guess down to a support.
            if len(own := np.flatnonzero(balls.sizes == size)):
                support = _operands(points, balls.supports[own, :size])
                balls.sizes[own] -= ~_is_support(arithmetic, support)
    for _ in range(_MOST_ROUNDS // 2 if guess else _MOST_ROUNDS):
        found = [_outside(balls, own, support) for own, support in balls.by_size(sets)]
        sets, rows = map(np.concatenate, zip(*found, strict=True))
        if not len(sets):
            break
        _take_in(balls, sets, rows)
    balls.sizes[sets] = 0
    return balls


def _unsolved(arithmetic: Arithmetic, points: Table, starts: Integers) -> Supports:
    """Each set's first point as its support."""
    supports = np.tile(starts[:-1, None], min(points.shape[1], _MOST_DIMENSIONS) + 1)
    return Supports(arithmetic, points, starts, supports, np.ones(len(supports), np.int64))


def _members(starts: Integers, sets: Integers) -> tuple[Integers, Integers, Integers]:
    """The rows of some sets, how many each has, and where each starts among them."""
    counts = starts[sets + 1] - starts[sets]
    own = group_starts(counts)
    return np.arange(own[-1]) + np.repeat(starts[sets] - own[:-1], counts), counts, own


def _propose(points: Doubles, starts: Integers, rough: Arithmetic) -> Supports:
    """Supports in doubles. As in ``least_ball``, near-ties are magnified and solved again."""
    origins = points[starts[:-1]]
    moved = points - np.repeat(origins, np.diff(starts), axis=0)
    balls, centers, crowds = _in_doubles(rough, moved, starts)
    if len(sets := np.flatnonzero(crowds > np.maximum(balls.sizes + 1, 3))):
        rows, counts, own = _members(starts, sets)
        # Where the processor has no longer doubles, this is only a poorer guess.
        middles = origins[sets].astype(np.longdouble) + centers.T[sets]
        away = points.take(rows, axis=0) - np.repeat(middles, counts, axis=0)
        squares = np.einsum("ij,ij->i", away, away)
        depths = 1 - squares / np.repeat(np.maximum.reduceat(squares, own[:-1]), counts)
        if (depths := np.nan_to_num(depths.astype(float)))[depths < 2.0**-40].any():
            magnified = away.astype(float) * (1 - np.minimum(depths * 2.0**28, 2.0**-12))[:, None]
            again = _in_doubles(rough, magnified, own)[0]
            balls.supports[sets], balls.sizes[sets] = rows[again.supports], again.sizes
    return balls


def _in_doubles(
    rough: Arithmetic, points: Doubles, starts: Integers
) -> tuple[Supports, Doubles, Integers]:
    """The supports, their centres as columns, and how many points seem to be on each sphere."""
    balls, columns = _unsolved(rough, Table(points), starts), np.ascontiguousarray(points.T)
    sets, rows, counts = np.arange(len(balls)), np.arange(len(points)), np.diff(starts)
    centers, squares, crowds = columns[:, starts[:-1]], np.zeros(len(sets)), sets * 0
    for turn in range(_MOST_ROUNDS):
        moved = columns - np.repeat(centers[:, sets], counts, axis=1)
        distances, own = np.einsum("ij,ij->j", moved, moved), group_starts(counts)
        most = np.maximum.reduceat(distances, own[:-1])
        if not np.isfinite(most).all():
            raise NumericalError(OUT_OF_RANGE)
        places = np.flatnonzero(distances >= np.repeat(most * (1 - 2.0**-45), counts))
        firsts = np.searchsorted(places, own)
        farthest, crowds[sets] = rows[places[firsts[:-1]]], np.diff(firsts)
        if turn < 2:  # The point farthest from the first, and that farthest from it, start well.
            balls.supports[:, turn:], balls.sizes[:] = farthest[:, None], 1 + turn * (most > 0)
        else:
            going = most > squares[sets] * (1 + 2.0**-44)
            kept = np.flatnonzero(np.repeat(going, counts))
            columns, rows, counts = columns.take(kept, axis=1), rows[kept], counts[going]
            if not len(sets := sets[going]):
                break
            _take_in(balls, sets, farthest[going])
        for some, support in balls.by_size(sets):
            corners: list[Any] = [operand.table.doubles.T for operand in support]
            if len(corners) <= 2:
                middles = (corners[0] + corners[-1]) / 2
            else:
                middles = np.array([top / bottom for top, bottom in circumspheres.center(*corners)])
            lengths = [np.einsum("ij,ij->j", x - middles, x - middles) for x in corners]
            centers[:, some], squares[some] = middles, reduce(np.maximum, lengths)
    return balls, centers, crowds


def _outside(balls: Supports, sets: Integers, support: list[Operand]) -> tuple[Integers, Integers]:
    """Those of some sets that have a point outside their ball, and the row of one such point."""
    arithmetic, points = balls.arithmetic, balls.points
    rows, counts, _ = _members(balls.starts, sets)
    owners = np.repeat(sets, counts)
    for rung in arithmetic.rungs()[:-1] if len(support) > 1 else ():
        with np.errstate(all="ignore"):
            corners = [list(map(rung.lift, np.array(x.table.doubles.T))) for x in support]
            center = [top / bottom for top, bottom in circumspheres.center(*corners)]
            away = [x - y for x, y in zip(corners[0], center, strict=True)]
            squares = rung.lower(inner(away, away))
            doubtful = ~surely_inside(points.doubles.take(rows, axis=0), counts, center, squares)
        rows, owners = rows[doubtful], owners[doubtful]
    # A copy of a support point is on the sphere, which no filter could prove.
    for k in range(len(support)):
        cells = (points.cells.take(part, axis=0) for part in (rows, balls.supports[owners, k]))
        differs = reduce(np.logical_or, np.not_equal(*cells).T)
        rows, owners = rows[differs], owners[differs]
    if not len(rows):
        return owners, rows
    operands = _operands(points, np.column_stack([rows, balls.supports[owners, : len(support)]]))
    outside = arithmetic.formula_signs(circumspheres.power, operands) > 0
    # Take one at random, since an order along a curve makes any fixed choice a poor one.
    which, firsts, counts = np.unique(owners[outside], return_index=True, return_counts=True)
    return which, rows[outside][firsts + np.random.default_rng(len(rows)).integers(counts)]


def _take_in(balls: Supports, sets: Integers, rows: Integers) -> None:
    """Give each set the support of its old one and a row outside. Rounding may leave it none."""
    arithmetic, points, sizes = balls.arithmetic, balls.points, balls.sizes[sets]
    for size in np.unique(sizes).tolist():
        own, new = sets[sizes == size], rows[sizes == size]
        for count in range(min(size, points.shape[1]), 0, -1):
            for kept in combinations(range(size), count):
                if not len(own):
                    break
                old = balls.supports[own, :size]
                chosen = np.column_stack([new, old[:, kept]])
                support = _operands(points, chosen)
                fits = _is_support(arithmetic, support)
                for row in np.delete(old, kept, axis=1).T:
                    fits &= (
                        arithmetic.formula_signs(
                            circumspheres.power, [Operand(points, row), *support]
                        )
                        <= 0
                    )
                balls.supports[own[fits]] = chosen[fits, :1]
                balls.supports[own[fits], : count + 1] = chosen[fits]
                balls.sizes[own[fits]] = count + 1
                own, new = own[~fits], new[~fits]


def _is_support(arithmetic: Arithmetic, support: list[Operand]) -> Flags:
    """Whether each point has a positive weight in the circumcentre. Then they are independent."""
    size, power = len(support), circumspheres.power
    if size <= 3:  # Each point is then outside the least sphere through the others.
        turns = (support[k:] + support[:k] for k in range(3 if size == 3 else 1))
        signs = [arithmetic.formula_signs(power, turned) > 0 for turned in turns]
    else:
        weights = map(circumspheres.weight_of, range(size))
        signs = [arithmetic.formula_signs(weight, support) > 0 for weight in weights]
    return reduce(np.logical_and, signs)


def _operands(points: Table, rows: Integers) -> list[Operand]:
    return [Operand(points.take(column)) for column in rows.T]


def _rough_radii(support: list[Operand], rough: Arithmetic) -> Doubles:
    corners: list[Any] = [operand.gather().doubles.T for operand in support]
    [(top, bottom)] = circumspheres.square(*corners)
    return np.asarray(np.sqrt(top / bottom))
