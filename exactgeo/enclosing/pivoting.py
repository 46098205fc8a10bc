"""The pivots of a dual active-set method for the least ball (after Goldfarb and Idnani, 1983).

The method keeps a support: affinely independent points whose circumcentre is a weighted mean of
them, so that their circumsphere is their least ball. A point outside joins them with weight zero.
The weights then move towards those of the new circumcentre, and a point whose weight reaches zero
on the way leaves. The radius grows with each such pivot, so the method ends, whatever is repeated
or cospherical. In d dimensions a pivot costs O(d³), and a few times d pivots are usual.
"""

from collections.abc import Callable, Sequence
from itertools import chain
from operator import mul, sub
from typing import Any, NamedTuple

import numpy as np

from exactgeo.numeric import Arithmetic, Array
from predicates.errors import NumericalError
from predicates.formulas import Point

# Up to so many edges, arrays cost more to set up than their products save.
_FEW_EDGES = 4


class Circumball(NamedTuple):
    """A support's rows and points, their weights, and its sphere's centre and squared radius."""

    rows: list[int]
    points: list[Point]
    weights: list[Any]
    center: Point
    square: Any


class Pivoting:
    """``points`` gives the field's elements for some rows."""

    def __init__(self, arithmetic: Arithmetic, points: Callable[[list[int]], list[Point]]) -> None:
        self._arithmetic, self._points, self._sign = arithmetic, points, arithmetic.field.sign
        self._zero, self._one = arithmetic.zero, arithmetic.one

    def start(self, rows: list[int]) -> Circumball:
        """A support among some rows: all of them, if they are one."""
        rows, points = [*rows], self._points(rows)
        while rows[1:]:
            ball = self._through(rows, points)
            signs = [-1] if ball is None else [*map(self._sign, ball.weights)]
            if ball is not None and -1 not in signs:
                return ball
            del rows[signs.index(-1)], points[signs.index(-1)]
        return Circumball(rows, points, [self._one], points[0], self._zero)

    def settle(self, ball: Circumball, outside: Callable[[Circumball], list[int]]) -> Circumball:
        """Pivot on the first row that ``outside`` names, until it names none."""
        while found := outside(ball):
            grown = self._admit(ball, found[0])
            # Exactly, the radius always grows. In doubles, a point may be outside by noise alone.
            if self._sign(grown.square - ball.square) <= 0:
                break
            ball = grown
        return ball

    def _admit(self, ball: Circumball, row: int) -> Circumball:
        """The least ball around a support and one more point."""
        arithmetic, sign = self._arithmetic, self._sign
        rows, weights = [*ball.rows, row], [*ball.weights, self._zero]
        points = [*ball.points, *self._points([row])]
        while True:
            if (target := self._through(rows, points)) is None:
                change = self._dependency(points)
            elif -1 in map(sign, target.weights):
                change = [*map(sub, target.weights, weights)]
            else:
                return target
            falling = [k for k, rate in enumerate(change) if sign(rate) < 0]
            if not falling or len(rows) == 2:
                raise NumericalError('rounding has spoilt the weights: use mode="filtered"')
            steps = [-weights[k] / change[k] for k in falling]
            first = arithmetic.least(arithmetic.vector(steps)) if steps[1:] else 0
            weights = [w + rate * steps[first] for w, rate in zip(weights, change, strict=True)]
            del rows[falling[first]], points[falling[first]], weights[falling[first]]

    def _through(self, rows: list[int], points: list[Point]) -> Circumball | None:
        """The least sphere through two or more points, or None if they are affinely dependent.

        With the edges eᵢ from the first point, its centre is that point plus the Σ λᵢ·eᵢ whose
        product with each eᵢ is |eᵢ|² / 2.
        """
        (first, *others), zero, one = points, self._zero, self._one
        if (count := len(others)) > len(first):
            return None
        edges, halves, half = [], [], one / (one + one)
        for point in others:
            edges.append(edge := [*map(sub, point, first)])
            halves.append(sum(map(mul, edge, edge), zero) * half)
        shares = [half] if count == 1 and self._sign(halves[0]) else self._solve(edges, halves)
        if shares is None:
            return None
        if count > _FEW_EDGES:
            offset = self._arithmetic.multiply(self._matrix(edges).T, self._matrix([shares])[0])
            center = (self._matrix([first])[0] + offset).tolist()
        else:
            center = [sum(map(mul, shares, x), x0) for x0, *x in zip(first, *edges, strict=True)]
        weights = [one - sum(shares, zero), *shares]
        return Circumball(rows, points, weights, center, sum(map(mul, shares, halves), zero))

    def _dependency(self, points: list[Point]) -> list[Any]:
        """A change of weights that keeps their sum and their mean, and raises the last by 1."""
        *edges, last = ([*map(sub, point, points[0])] for point in points[1:])
        shares = self._solve(edges, [-sum(map(mul, edge, last), self._zero) for edge in edges])
        if shares is None:
            raise NumericalError('rounding has spoilt the support: use mode="filtered"')
        return [-sum(shares, self._one), *shares, self._one]

    def _solve(self, edges: Sequence[Point], products: list[Any]) -> list[Any] | None:
        """The λ for which Σ λᵢ·eᵢ has these products with the edges, if those are independent."""
        arithmetic, zero = self._arithmetic, self._zero
        if len(edges) > _FEW_EDGES:
            matrix = self._matrix(edges)
            gram = arithmetic.times(matrix, matrix.T)
        else:
            gram = self._matrix([[sum(map(mul, x, y), zero) for y in edges] for x in edges])
        found = arithmetic.solve(gram, arithmetic.vector(products))
        return None if found is None else [*found.tolist()]

    def _matrix(self, rows: Sequence[Point]) -> Array:
        return np.fromiter(chain(*rows), self._arithmetic.dtype).reshape(len(rows), -1)
