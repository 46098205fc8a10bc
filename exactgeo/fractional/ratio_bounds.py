"""Upper bounds on a sum of ratios over the domain's part of a box, for many boxes at once.

Let N/D be one ratio. For any constants t and e > 0, with the linear forms p = (N − t·D)/e and
q = (D − e)/e,

    N/D = t + p − p·q·e/D = t + p − p·q + p·q²·e/D.

Take e as D at the box's centre, or as a lower bound of D on the domain if that is greater, and t as
N/e at the centre. Then p and q shrink with the box. Bounding the last term by its size leaves a
linear bound whose error is of second order, or a quadratic one whose error is of third order. Where
D varies too much for either to be good, the ratio is bounded by a constant: the greatest N over the
least or greatest D. Such a ratio is called *flat* in that box.

A row's slack is not negative on the domain. Nor is a square, or a slack times a linear function
that is not negative on the box. So adding multiples of these to a bound leaves a bound. Well
chosen, they cancel its terms, and each term that remains is then bounded on the box by itself.
"""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from exactgeo.fractional.ratio_sums import SumOnCube
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import Rung
from predicates.tables import Flags, Integers

# How often a box may be halved along one axis. Up to the first, doubles hold it exactly.
FLOAT_DEPTH, MAX_DEPTH = 50, 4000


class Polynomial(NamedTuple):
    """For each box, constant + Σ linear[j]·δⱼ + Σ quadratic[j][k]·δⱼ·δₖ, where δ = z − centre."""

    constant: Any
    linear: list[Any]
    quadratic: list[list[Any]]


class BoxBounds:
    """Operations on polynomials, in one rung. A box is its centre and its half widths."""

    def __init__(self, rung: Rung, cube: SumOnCube, least_denominators: Array) -> None:
        self.rung, self.axes, self.count = rung, range(cube.dimension), len(least_denominators)
        self.tops, self.bottoms, self.least_denominators, self.slacks = map(
            rung.lift, (cube.numerators.T, cube.denominators.T, least_denominators, cube.slacks.T)
        )

    def zero(self, count: int) -> Polynomial:
        """The bound 0. If rows take it below zero, the box misses the domain."""
        zero = self.rung.lift(np.zeros(count))
        return Polynomial(zero, [zero for _ in self.axes], [])

    def plus_rows(
        self, start: Polynomial, centres: Array, rows: Integers, multipliers: Array
    ) -> Polynomial:
        """Each box has a list of rows, and of multipliers that are not negative.

        A multiplier that has underflowed to zero is within the least radius of a ball.
        """
        c, y = (self.rung.lift(part.T) for part in (centres, multipliers))
        value, linear, quadratic = start
        for k in np.flatnonzero((multipliers != 0).any(axis=0)):
            slack = self.slacks[:, rows[:, k]]
            value = value + y[k] * sum((slack[j] * c[j] for j in self.axes), slack[-1])
            linear = [linear[j] + y[k] * slack[j] for j in self.axes]
        return Polynomial(value, linear, quadratic)

    def plus_products(
        self, start: Polynomial, centres: Array, halves: Array, rows: Integers, factors: Array
    ) -> Polynomial:
        """Each box has a row and a vector g. The slack is multiplied by |g|·halves + g·δ ≥ 0."""
        (value, linear, quadratic), axes, slack = start, self.axes, self.slacks[:, rows]
        c, h, g = (self.rung.lift(part.T) for part in (centres, halves, factors))
        middle = sum((slack[j] * c[j] for j in axes), slack[-1])
        level = sum((abs(g[j]) * h[j] for j in axes), self.zero(len(rows)).constant)
        linear = [linear[j] + level * slack[j] + middle * g[j] for j in axes]
        quadratic = [[quadratic[j][k] + slack[j] * g[k] for k in axes] for j in axes]
        return Polynomial(value + level * middle, linear, quadratic)

    def plus_squares(self, start: Polynomial, squares: Array) -> Polynomial:
        """Each box has a list of (v, u, w) for w·(v·δ + u)², in which w is not negative."""
        (value, linear, quadratic), axes = start, self.axes
        for square in map(self.rung.lift, squares.transpose(1, 2, 0)):
            u, w = square[-2], square[-1]
            value = value + w * u * u
            linear = [linear[j] + (w + w) * u * square[j] for j in axes]
            quadratic = [[quadratic[j][k] + w * square[j] * square[k] for k in axes] for j in axes]
        return Polynomial(value, linear, quadratic)

    def greatest(self, start: Polynomial, halves: Array) -> Any:
        """At least the polynomial's maximum on each box."""
        rung, (value, linear, quadratic) = self.rung, start
        h, zero = rung.lift(halves.T), rung.lift(np.zeros(len(halves)))
        terms = [abs(linear[j]) * h[j] for j in self.axes]
        if quadratic:
            terms += [rung.maximum(quadratic[j][j], zero) * h[j] * h[j] for j in self.axes]
            terms += [
                abs(quadratic[j][k] + quadratic[k][j]) * h[j] * h[k]
                for j, k in combinations(self.axes, 2)
            ]
        return sum(terms, value)


class RatioExpansion:
    """Each ratio about each box's centre. Arrays have a row a box and a column a ratio.

    Any choice of ``flat`` ratios gives bounds. Without one, each takes its lesser constant.
    """

    def __init__(
        self, boxes: BoxBounds, centres: Array, halves: Array, flat: Flags | None = None
    ) -> None:
        rung, tops, bottoms, axes = boxes.rung, boxes.tops, boxes.bottoms, boxes.axes
        self._boxes, self._halves = boxes, halves
        c, h = (rung.lift(part.T[:, :, None]) for part in (centres, halves))
        self._zero = zero = rung.lift(np.zeros((len(centres), 1)))
        top, bottom = (sum((f[j] * c[j] for j in axes), f[-1] + zero) for f in (tops, bottoms))
        # On the domain's part of the box, |D − e| ≤ spread, and D lies between low and high.
        self._spread = spread = sum((abs(bottoms[j]) * h[j] for j in axes), zero)
        self._low, self._e, high = (
            rung.maximum(d, boxes.least_denominators)
            for d in (bottom - spread, bottom, bottom + spread)
        )
        # p = level + slopes·δ, so |p| ≤ reach, and q = shift + bottoms·δ/e.
        t, self._shift = top / self._e, (bottom - self._e) / self._e
        self._level = zero - t * self._shift
        self._slopes = [(tops[j] - t * bottoms[j]) / self._e for j in axes]
        self._reach = sum((abs(self._slopes[j]) * h[j] for j in axes), abs(self._level))
        self._start, self._error = t + self._level, self._reach * spread / self._low

        most = sum((abs(tops[j]) * h[j] for j in axes), top)
        self._ceilings = rung.maximum(most / self._low, most / high)
        if flat is None:
            ceilings, start, error = map(rung.middle, (self._ceilings, self._start, self._error))
            flat = np.asarray(ceilings < start + error, np.bool_)
        self.flat = flat
        self.linear = Polynomial(
            self._constant(self._error), list(map(self._total, self._slopes)), []
        )

    def quadratic(self) -> Polynomial:
        """p·q differs from the product of their linear parts by level·q + (slopes·δ)·shift."""
        q = self._spread / self._e
        error = (self._error + abs(self._level)) * q + self._reach * abs(self._shift)
        rates = [(self._zero - self._boxes.bottoms[k]) / self._e for k in self._boxes.axes]
        quadratic = [[self._total(slope * rate) for rate in rates] for slope in self._slopes]
        return Polynomial(self._constant(error), self.linear.linear, quadratic)

    def worst_axes(self) -> Integers:
        """For each box, the axis that adds most to the error. It proves nothing.

        The error is a product of two sums over the axes, and the numerators' sum weighs more here.
        Otherwise an axis on which no denominator depends would never be halved.
        """
        boxes, middle, errors = self._boxes, self._boxes.rung.middle, []
        spread, reach, ceilings, low = map(
            middle, (self._spread, self._reach, self._ceilings, self._low)
        )
        for j in boxes.axes:
            top, bottom, slope = (
                abs(middle(f[j])) for f in (boxes.tops, boxes.bottoms, self._slopes)
            )
            terms = np.where(
                self.flat, top + abs(ceilings) * bottom, 3 * slope * spread + reach * bottom
            )
            errors.append((terms / low).max(axis=1) * self._halves[:, j])
        return np.asarray(np.argmax(errors, axis=0), np.int64)

    def _total(self, terms: Any) -> Any:
        rung = self._boxes.rung
        return rung.total(rung.where(self.flat, self._zero, terms))

    def _constant(self, errors: Any) -> Any:
        """Each of the at most (k + 1)² totals may fall short, and no |δⱼ| exceeds 1."""
        boxes, rung = self._boxes, self._boxes.rung
        total = rung.total(rung.where(self.flat, self._ceilings, self._start + errors))
        return total + rung.loss * boxes.count * (len(boxes.axes) + 1) ** 2 if rung.loss else total


def halved(centres: Array, halves: Array, axes: Integers) -> tuple[Array, Array]:
    """The low and then the high half of each box."""
    centres, halves = centres.repeat(2, axis=0), halves.repeat(2, axis=0)
    cut = np.arange(len(centres)), axes.repeat(2)
    halves[cut] = halves[cut] / 2
    centres[cut] += halves[cut] * np.tile([-1, 1], len(axes))
    return centres, halves
