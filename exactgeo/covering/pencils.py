"""Sums of ratios over the directions of lines, and their lower bounds on intervals.

A *pencil* is a family of lines with one line for each direction. A direction's *position* is a
number s from −1 to 3, which stands for (1, s) up to 1, and for (2 − s, 1) from there. Each ratio of
the sum counts on one arc of directions. The arcs' ends, the *events*, cut the range into *cells*.

On an interval in a cell, a ratio f = N/D is convex or concave, so it lies above its chord or above
its tangent at the middle c. At an end e that tangent is f(c) + (N(e) − f(c)·D(e))/D(c). The lesser
of it and f(e), at each end, gives a line below f in either case. The sum of these lines is least
at an end, and its error is of second order.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.geometry.polygonal.rings import Point
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import Rung
from predicates.tables import Flags, Integers

_QUARTERS = [mpq(s) for s in range(-1, 4)]
_ONE = mpq(1)
_PAIRS_AT_ONCE = 2**18


def position(x: mpq, y: mpq) -> tuple[mpq, bool]:
    """The s of a vector's line, and whether the vector points against ``direction(s)``."""
    if abs(y) <= abs(x):
        return y / x, x < 0
    return 2 - x / y, y < 0


def direction(s: mpq) -> Point:
    return min(_ONE, 2 - s), min(s, _ONE)


def ranked(positions: Sequence[mpq]) -> tuple[Array, Integers]:
    """The distinct positions and the whole numbers in order, and the rank of each position."""
    values = [*positions, *_QUARTERS]
    order = sorted(range(len(values)), key=values.__getitem__)
    ordered = np.array(values, object)[order]
    new = np.append(True, ordered[1:] != ordered[:-1])
    ranks = np.empty(len(values), np.int64)
    ranks[order] = np.cumsum(new) - 1
    return ordered[new], ranks[: len(positions)]


class Intervals(NamedTuple):
    cells: Integers
    lows: Array
    highs: Array

    def take(self, chosen: Any) -> "Intervals":
        return Intervals(*(part[chosen] for part in self))


class Pencil(ABC):
    """Cell k runs from events[k] to events[k + 1].

    Term t counts from event firsts[t] round to event lasts[t]. Terms of one class stand together
    and share a denominator. They are added before they are bounded, so a constant sum has no error.
    """

    events: Array
    firsts: Integers
    lasts: Integers
    classes: Integers
    # The cells whose lines are allowed.
    wanted: Flags
    # Whether the sum is multiplied by the direction's Euclidean length.
    euclidean = False

    @abstractmethod
    def coefficients(self, rung: Rung) -> list[Any]:
        """Arrays with a number for each term, in which the numerators are linear."""

    @abstractmethod
    def ratios(
        self, rung: Rung, coefficients: list[Any], classes: Integers, x: Any, y: Any
    ) -> tuple[Any, Any]:
        """Numerators and denominators at directions (x, y). Within a cell both are linear."""

    def intervals(self) -> Intervals:
        """The wanted cells."""
        cells = np.flatnonzero(self.wanted)
        return Intervals(cells, self.events[cells], self.events[cells + 1])

    def blocks(self, intervals: Intervals) -> Iterator[Intervals]:
        size = max(16, _PAIRS_AT_ONCE // max(len(self.firsts), 1))
        return (intervals.take(slice(k, k + size)) for k in range(0, len(intervals.cells), size))

    def bound(self, rung: Rung, intervals: Intervals) -> tuple[Any, Array]:
        """The square of each interval's bound, and of the sum at its low end, middle and high end.

        The Euclidean length of d is at least d·c/|c|. A product of two linear functions that are
        not negative is least at an end too.
        """
        cells, count = intervals.cells[:, None], len(intervals.cells)
        counts = (self.firsts <= cells) ^ (self.lasts <= cells) ^ (self.lasts < self.firsts)
        rows, terms = np.nonzero(counts)
        classes, new = self.classes[terms], np.ones(len(terms), np.bool_)
        new[1:] = (rows[1:] != rows[:-1]) | (classes[1:] != classes[:-1])
        rows, classes, groups = rows[new], classes[new], np.cumsum(new) - 1
        sums = [rung.totals(c[terms], groups, len(rows)) for c in self.coefficients(rung)]

        ends = rung.lift(np.array([intervals.lows, intervals.highs]))
        zero, one, two = (rung.lift(np.full((1, 1), float(k))) for k in range(3))
        x, y = rung.minimum(one, two - ends), rung.minimum(one, ends)
        tops, bottoms = self.ratios(rung, sums, classes, x[:, rows], y[:, rows])
        bottom = bottoms[:1] + bottoms[1:]
        values, middle = tops / bottoms, (tops[:1] + tops[1:]) / bottom
        tangents = middle + (tops - middle * bottoms) * (two / bottom)
        below = rung.minimum(values, tangents)
        low, high = (rung.totals(below[k], rows, count)[None] for k in (0, 1))
        found = [rung.middle(part) for part in (values[0], middle[0], values[1])]
        plain = rung if found[0].dtype == object else Rung()
        squares = np.array([plain.totals(part, rows, count) for part in found]) ** 2
        scale = one
        if self.euclidean:
            u, v = (x[:1] + x[1:]) / two, (y[:1] + y[1:]) / two
            lengths, scale = x * u + y * v, u * u + v * v
            low, high, own = low * lengths[:1], high * lengths[1:], rung.middle(x * x + y * y)
            squares *= np.array([own[0], rung.middle(scale)[0], own[1]])
        least = rung.maximum(rung.minimum(low, high), zero)
        return (least * least / scale)[0], squares
