"""The greatest value of one ratio of linear forms on a convex polygon, by bisection.

Around the corners of the polygon, a ratio with a positive denominator rises once and falls once,
and ties only at its top and its bottom. So bisection finds the top in O(log n) steps for n edges.
The method is that of Chen et al., "Optimizing the sum of linear fractional functions and
applications".

Homogeneous coordinates make an unbounded polygon no special case, as long as it has a corner. Its
*sides* are the rows of its edges, and also the row 0 ≤ 1 if it has two different rays. Neighbouring
sides meet in a *corner* (x, y, w), which is a point if w > 0 and a ray if w = 0.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

from exactgeo.fractional.charnes_cooper import Supremum, ZeroDenominator
from exactgeo.numeric import Arithmetic
from exactgeo.results import Status
from predicates.errors import NumericalError
from predicates.tables import Table

Triple: TypeAlias = Sequence[Any]
_Pair: TypeAlias = Callable[[int], tuple[Any, Any]]

AT_INFINITY = -1


class Corners:
    """The rows of a table and the points where they meet, each built when first asked for."""

    def __init__(self, arithmetic: Arithmetic, rows: Table) -> None:
        self.arithmetic, self._rows = arithmetic, rows
        self.row, self.meeting = cache(self._row), cache(self._meeting)

    def _row(self, number: int) -> Triple:
        if number == AT_INFINITY:
            return self.arithmetic.zero, self.arithmetic.zero, self.arithmetic.one
        return self.arithmetic.elements(self._rows[number : number + 1])[0]

    def _meeting(self, first: int, second: int) -> Triple:
        (a, b, c), (p, q, r) = self.row(first), self.row(second)
        return c * q - r * b, a * r - p * c, a * q - b * p


class ConvexPolygon:
    """Three or more sides, counter-clockwise, of which ``side`` gives the rows."""

    def __init__(self, corners: Corners, count: int, side: Callable[[int], int]) -> None:
        self._arithmetic, self._count = corners.arithmetic, count
        self._sign = corners.arithmetic.field.sign
        self._side = cache(lambda k: side(k % count))
        self._corner = cache(lambda k: corners.meeting(self._side(k), self._side(k + 1)))
        # Any three sides are independent, so the sum of their slacks is positive at each corner.
        a, b, c = (
            p + q + r for p, q, r in zip(*map(corners.row, map(side, range(3))), strict=True)
        )
        self._positive = -a, -b, c

    def maximize(self, numerator: Triple, denominator: Triple) -> Supremum:
        sign = self._sign
        inside = next((c for c in map(self._corner, range(3)) if sign(c[2]) > 0), None)
        if inside is None:
            raise NumericalError('rounding has left the polygon no corner: use mode="filtered"')
        if not (side := sign(_value(denominator, inside))):
            raise ZeroDenominator(inside)
        if side < 0:
            numerator, denominator = _negated(numerator), _negated(denominator)
        low = self._lowest(denominator)
        for corner in map(self._corner, range(low - 1, low + 2)):
            if (side := sign(_value(denominator, corner))) < 0 or (not side and sign(corner[2])):
                raise ZeroDenominator.between(denominator, inside, corner)

        pair = self._pairs(numerator, denominator)
        k = self._greatest(pair, low, self._stopping_rule(pair, denominator))
        (top, bottom), (x, y, w) = pair(k), self._corner(k)
        start = inside[0] / inside[2], inside[1] / inside[2]
        if not sign(bottom):
            return Supremum(Status.UNBOUNDED, None, start, (x, y))
        if not sign(w):
            return Supremum(Status.UNATTAINED, top / bottom, start, (x, y))
        rows = self._side(k), self._side(k + 1)
        return Supremum(Status.OPTIMAL, top / bottom, (x / w, y / w), None, rows)

    def _pairs(self, numerator: Triple, denominator: Triple) -> _Pair:
        """The two forms' values at a corner, as a function of its position."""

        @cache
        def pair(k: int) -> tuple[Any, Any]:
            corner = self._corner(k)
            return _value(numerator, corner), _value(denominator, corner)

        return pair

    def _lowest(self, form: Triple) -> int:
        """A corner where the form has its least sign."""
        return self._top(self._pairs(_negated(form), self._positive))

    def _greatest(self, pair: _Pair, low: int, stop: Callable[[int], bool] | None = None) -> int:
        """The best corner, and a point if one ties. Only next to ``low`` may denominators be 0."""
        sign = self._sign
        poles = {sign(pair(k)[0]): k for k in range(low - 1, low + 2) if not sign(pair(k)[1])}
        if 1 in poles:
            return poles[1]
        # Every level line passes through a corner with the value 0/0, so a neighbour is best.
        centre = poles[0] if 0 in poles else self._top(pair, stop)
        near = [k for k in range(centre - 2, centre + 3) if sign(pair(k)[1]) > 0]
        if not near:
            raise NumericalError('a denominator has rounded to zero: use mode="filtered"')
        best = near[0]
        for k in near[1:]:
            order = self._compare(pair(k), pair(best))
            if order > 0 or (not order and not sign(self._corner(best)[2])):
                best = k
        return best

    def _top(self, pair: _Pair, stop: Callable[[int], bool] | None = None) -> int:
        """Going uphill from corner 0, the corners before the top both rise and are above it."""
        way = next((k for k in (1, -1) if self._compare(pair(k), pair(0)) > 0), 0)
        low, high = 0, self._count if way else 0
        while high - low > 1:
            middle = (low + high) // 2
            k = way * middle
            if stop and stop(k):
                return k
            here = pair(k)
            if self._compare(here, pair(0)) > 0 and self._compare(pair(k + way), here) > 0:
                low = middle
            else:
                high = middle
        return way * high

    def _compare(self, first: tuple[Any, Any], second: tuple[Any, Any]) -> int:
        self._arithmetic.count(1)
        return self._sign(first[0] * second[1] - second[0] * first[1])

    def _stopping_rule(self, pair: _Pair, denominator: Triple) -> Callable[[int], bool] | None:
        """Theorem 3.1 of Chen et al., for arithmetic that attains only a relative error ε.

        Let f(λ) be the maximum of numerator − λ·denominator, and b the least denominator. Each edge
        is level for one λ. If the polygon lies below it there, the edge gives f(λ). Both λ and the
        ratio on the edge are then within |f(λ)|/b of the optimum, so |f(λ)| ≤ ε·b·|λ|/2 suffices.
        """
        arithmetic = self._arithmetic
        if not (eps := float(arithmetic.resolution)):
            return None
        weight = arithmetic.zero, arithmetic.zero, arithmetic.one
        depth = self._pairs(_negated(denominator), weight)
        top, bottom = depth(self._greatest(depth, self._lowest(weight)))
        least = -top / bottom

        def near_enough(k: int) -> bool:
            weights = [self._corner(k + step)[2] for step in range(3)]
            if min(weights) <= 0:
                return False
            (n, d), (n1, d1), (n2, d2) = (
                [v / w for v in pair(k + j)] for j, w in enumerate(weights)
            )
            if d == d1:
                return False
            slope = (n1 - n) / (d1 - d)
            height = n - slope * d
            return bool(n2 - slope * d2 < height and 2 * abs(height) <= eps * least * abs(slope))

        return near_enough


def _value(form: Triple, corner: Triple) -> Any:
    return form[0] * corner[0] + form[1] * corner[1] + form[2] * corner[2]


def _negated(form: Triple) -> Triple:
    return [-x for x in form]
