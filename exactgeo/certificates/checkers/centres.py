"""Lower bounds on the area of a star-shaped cover whose centre is in a cell.

docs/format/covers.md derives them, and names the lines of a fan and the ranges that may serve.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.schema import Refuted
from exactgeo.certificates.checkers.windows import Areas, Fan
from exactgeo.geometry.polygonal.arrangement import (
    CROSSING,
    Arrangement,
    Cell,
    columns,
    padded,
    values_at,
)
from exactgeo.geometry.polygonal.rings import Point, cross, minus
from exactgeo.numeric.enclosures import Rung
from predicates.formulas import inner
from predicates.tables import Flags, Integers, Signs


class Centres:
    """``lines`` has, for each fan, a line along each of its rays and then its line *ahead*."""

    def __init__(self, areas: Areas, fans: Iterable[Fan], rungs: list[Rung]) -> None:
        self.areas, self.fans = areas, list(fans)
        lines: list[list[mpq]] = []
        places, numbers = [], []
        for number, fan in enumerate(self.fans):
            v, rays = areas.ring[fan.vertex], areas.rays(fan)
            ahead, first = minus(rays[0], rays[-1]), len(lines)
            lines += (_through(v, (-y, x)) for x, y in (*rays, ahead))
            for i, target in enumerate(fan.targets):
                h, k = areas.forms(fan, target)
                rate = min(inner(h, ray) / cross(ahead, ray) for ray in rays[i : i + 2])
                places.append((number, first + i, first, len(lines) - 1))
                numbers.append([*_through(v, h), *_through(v, k), *lines[-1], rate, *v])
        # For each range: its fan, the line of its first ray, and its fan's first and last line.
        self.fan, self.side, self.first, self.ahead = np.array(places, np.int64).T
        self.is_forward = np.array([fan.way > 0 for fan in self.fans], np.bool_)[self.fan]
        self.lines = Arrangement(columns(lines).T, rungs[:-1])
        self.targets = Arrangement(
            columns([(a, b, c - 1) for a, b, c, *_ in numbers]).T, rungs[:-1]
        )
        self._numbers = {rung: rung.lift(columns(numbers)) for rung in rungs}

    def reach(self, rung: Rung, cells: list[Cell], least: mpq) -> Flags:
        """For each cell, whether the bound is proven to reach ``least`` at all its corners."""
        sides, means = np.array([c.sides for c in cells]), columns([c.inner for c in cells])
        bounds = self._areas_at(rung, sides.copy(), means)[None]
        owners, ranges = self._serving(sides)
        if len(ranges):
            bounds = bounds + self._swept(rung, cells, sides, rung.lift(means), owners, ranges)
        return np.asarray(rung.at_least(rung.lower(bounds), least).all(axis=0))

    def _serving(self, sides: Signs) -> tuple[Integers, Integers]:
        """The pairs of a cell and a range that may serve it."""
        is_clear = (sides[:, self.side] < 0) | (sides[:, self.side + 1] > 0)
        owners, ranges = np.nonzero(~(is_clear | (sides[:, self.ahead] < 0)))
        return owners, ranges

    def _areas_at(self, rung: Rung, sides: Signs, means: Any) -> Any:
        """The area of the least cover for each cell's mean."""
        owners, rows = np.nonzero(sides == CROSSING)
        sides[owners, rows] = self.lines.sides_near(rows, owners, means, means)
        owners, ranges = self._serving(sides)
        closes = self.targets.sides_near(ranges, owners, means, means) > 0
        exact = np.full(len(sides), self.areas.area, object)
        ending: dict[int, list[Fan]] = {}
        for cell, fan in zip(owners[~closes].tolist(), self.fan[ranges[~closes]], strict=True):
            ending.setdefault(cell, []).append(self.fans[fan])
        for cell, fans in ending.items():
            if sorted(fan.way for fan in fans) != [-1, 1]:
                raise Refuted("the windows that end in the middle of a cell do not pair up")
            vertices = {fan.way: fan.vertex for fan in fans}
            exact[cell] += self.areas.gain(vertices[1], vertices[-1], tuple(means[:, cell]))
        owners, own = owners[closes], self._numbers[rung][:6][:, ranges[closes]]
        at = rung.lift(means)[:, owners]
        pockets = values_at(own[3:], at) / values_at(own[:3], at)
        return rung.lift(exact) + rung.totals(pockets, owners, len(sides))

    def _swept(
        self,
        rung: Rung,
        cells: list[Cell],
        sides: Signs,
        means: Any,
        owners: Integers,
        ranges: Integers,
    ) -> Any:
        """The least that the windows sweep on the way from a cell's mean to each of its corners."""
        points, places = padded([cell.corners for cell in cells])
        corners, own = rung.lift(points)[:, places], self._numbers[rung][:, ranges]
        at, one = corners[:, :, owners], rung.lift(np.ones(1))
        h, ahead = values_at(own[:3], at), values_at(own[6:9], at)
        lows = rung.maximum(rung.least(h, [0]), own[9] * rung.least(ahead, [0]))
        # The ranges of one fan in one cell stand together, and make one term.
        starts = np.flatnonzero(np.diff(owners * len(self.fans) + self.fan[ranges], prepend=-1))
        low = rung.maximum(rung.least(lows, starts, 1), one)
        high = rung.maximum(rung.greatest(rung.greatest(h, [0]), starts, 1), one)
        owners, ranges = owners[starts], ranges[starts]
        always = (sides[owners, self.first[ranges]] > 0) & (
            sides[owners, self.ahead[ranges] - 1] < 0
        )
        slow, fast = rung.where(always[None], one / (high * high), one - one), one / (low * low)

        arms, steps = (
            means[:, owners] - own[10:][:, starts],
            (corners - means[:, None])[:, :, owners],
        )
        arms = rung.where(self.is_forward[ranges], -arms, arms)
        swept = arms[0] * steps[1] - arms[1] * steps[0]
        terms = rung.minimum(slow * swept, fast * swept)
        corner, term = np.indices((len(places), len(owners))).reshape(2, -1)
        totals = rung.totals(terms[corner, term], corner * len(cells) + owners[term], places.size)
        return totals[np.arange(places.size).reshape(places.shape)]


def _through(point: Point, gradient: Point) -> list[mpq]:
    """The affine function with this gradient that is zero at the point."""
    return [*gradient, -inner(gradient, point)]
