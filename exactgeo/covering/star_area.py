"""The area A(q) of the least star-shaped cover with centre q, and a lower bound on it in a cell.

The cover is the polygon with each window closed that points at q (see ``windows``). A window from
the vertex v covers the share 1/h of the way to q, where h = reach·(q − v). If h ≤ 1 it ends at q.
As q moves, each window turns about its vertex and sweeps area, and nothing else changes A. So along
a segment from o to q, with areas doubled,

    A(q) − A(o) = −Σ way · λ · cross(o − v, q − o).

There is a term for each fan. Its λ is the mean over the segment of 1/max(1, h)², which counts as 0
where no window of the fan points at q. Take o as the cell's inner point, and for λ the worse end of
its range on the cell. Each term is then concave in q, so the sum is least at a corner. Where no
line of the arrangement crosses the cell, the error is of second order in its size.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.covering.windows import SimplePolygon, WindowRange
from exactgeo.geometry.polygonal.arrangement import (
    CROSSING,
    Arrangement,
    Cell,
    columns,
    padded,
    values_at,
)
from exactgeo.geometry.polygonal.rings import Point, along, cross, doubled_area, minus, turn
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import Rung, to_doubles
from predicates.formulas import inner
from predicates.tables import Flags, Integers, Signs


class TriangleBasis:
    """Coordinates in which three points, counter-clockwise, are (0, 0), (1, 0) and (0, 1).

    An area in them, times ``unit``, is the area in the original coordinates.
    """

    def __init__(self, a: Point, b: Point, c: Point) -> None:
        self._origin, self._axes, self.unit = a, (minus(b, a), minus(c, a)), turn(a, b, c)

    def vector(self, r: Point) -> Point:
        return cross(r, self._axes[1]) / self.unit, cross(self._axes[0], r) / self.unit

    def point(self, p: Point) -> Point:
        return self.vector(minus(p, self._origin))

    def form(self, form: Point, unit: Any = 1) -> Point:
        return inner(form, self._axes[0]) / unit, inner(form, self._axes[1]) / unit

    def original(self, p: Point) -> Point:
        return along(along(self._origin, self._axes[0], p[0]), self._axes[1], p[1])


class AreaBounds(NamedTuple):
    """For each of some cells, A at its inner point, and a column whose least entry bounds A.

    The other fields have an entry for each term of the sums, in the order of the cells. They hold
    the term's cell, the first of its fan's windows that the cell may use, whether that window is
    in use throughout the cell, and an estimate of what the term adds to the bound's error.
    """

    values: Any
    corners: Any
    cells: Integers
    windows: Integers
    is_steady: Flags
    errors: Array


class StarArea:
    """All points and areas are in the basis's coordinates.

    Attributes
    ----------
    arrangement
        For each fan, a line along each ray that bounds one of its window ranges, and last a line
        through its vertex that has the whole fan on its positive side.
    fan, first_line
        For each window range, its fan and the line along its first ray.
    hit_lines
        For each window range, h − 1. It is zero along the edge that the windows hit.
    """

    def __init__(
        self,
        polygon: SimplePolygon,
        fans: Iterable[list[WindowRange]],
        basis: TriangleBasis,
        rungs: Sequence[Rung],
        filters: Sequence[Rung] | None = None,
    ) -> None:
        """``filters`` are for the sides of lines. The default is all the rungs but the last."""
        self.polygon, self.basis, self.area = polygon, basis, polygon.area / basis.unit
        self.windows: list[WindowRange] = []
        lines: list[list[mpq]] = []
        starts, places, forms, apexes = [0], [], [], []
        for number, fan in enumerate(fans):
            apex = basis.point(polygon.ring[fan[0].vertex])
            rays = [_scaled(basis.vector(r)) for r in (fan[0].first, *(w.last for w in fan))]
            x, y = _scaled(minus(rays[0], rays[-1]))
            for k, window in enumerate(fan):
                reach, pocket = basis.form(window.reach), basis.form(window.pocket, basis.unit)
                # Among the range's rays, h is at least this rate times the fan's last line.
                rate = min(inner(reach, r) / inner((-y, x), r) for r in rays[k : k + 2])
                forms.append([*_about(apex, reach), *_about(apex, pocket), rate])
                places.append((number, len(lines) + k))
            lines += [_about(apex, (-v, u)) for u, v in (*rays, (x, y))]
            starts.append(len(lines))
            apexes.append([*apex, mpq(-fan[0].way)])
            self.windows += fan
        self.fan, self.first_line = np.array(places, np.int64).T
        self.line_starts = np.array(starts, np.int64)
        self._ahead = self.line_starts[1:] - 1
        filters = rungs[:-1] if filters is None else filters
        self.arrangement = Arrangement(columns(lines).T, filters)
        self.hit_lines = Arrangement(columns([(a, b, c - 1) for a, b, c, *_ in forms]).T, filters)
        parts = list(map(columns, (forms, apexes, lines)))
        self._lifted = {rung: list(map(rung.lift, parts)) for rung in rungs}

    def domain(self) -> Cell:
        """With H as the hull's area, A(q) ≥ max(|x|, |y|) − H. So outside this square A ≥ H."""
        hull = doubled_area([self.polygon.ring[k] for k in self.polygon.hull]) / self.basis.unit
        r = mpq(-(-2 * hull // 1))
        return self.arrangement.cells([[(-r, -r), (r, -r), (r, r), (-r, r)]])[0]

    def in_use(self, cells: Sequence[Cell], centres: Array) -> tuple[Integers, Integers, Flags]:
        """The windows that point at a centre in each cell, which is a column of ``centres``.

        For each it gives the cell, the window range, and whether it hits its edge first.
        """
        sides, inners = np.array([c.sides for c in cells]), columns([c.inner for c in cells])
        owners, rows = np.nonzero(sides == CROSSING)
        sides[owners, rows] = self.arrangement.sides_near(rows, owners, centres, inners)
        owners, windows = self._may_use(sides)
        return owners, windows, self.hit_lines.sides_near(windows, owners, centres, inners) > 0

    def values(self, rung: Rung, cells: Sequence[Cell], centres: Array) -> Any:
        """A at a centre in each cell. Outside the polygon, two windows meet there in a notch."""
        owners, windows, hits = self.in_use(cells, centres)
        rest = np.full(len(cells), self.area, object)
        for k, pair in zip(owners[~hits][::2], windows[~hits].reshape(-1, 2), strict=True):
            ends = {self.windows[j].way: self.windows[j].vertex for j in pair}
            notch = self.polygon.gain(ends[1], ends[-1], self.basis.original(tuple(centres[:, k])))
            rest[k] += notch / self.basis.unit
        forms, at = self._lifted[rung][0][:, windows[hits]], rung.lift(centres)[:, owners[hits]]
        pockets = values_at(forms[3:6], at) / values_at(forms[:3], at)
        return rung.totals(pockets, owners[hits], len(cells)) + rung.lift(rest)

    def bounds(self, rung: Rung, cells: Sequence[Cell]) -> AreaBounds:
        sides, inners = np.array([c.sides for c in cells]), columns([c.inner for c in cells])
        values = self.values(rung, cells, inners)
        owners, windows = self._may_use(sides)
        if not len(windows):
            return AreaBounds(values, values[None], owners, windows, owners < 0, np.zeros(0))
        # The windows of one fan in one cell make one term.
        keys = owners * len(self._ahead) + self.fan[windows]
        _, starts, counts = np.unique(keys, return_index=True, return_counts=True)
        fans, terms = self.fan[windows[starts]], owners[starts]
        forms, apexes, lines = self._lifted[rung]
        forms, apexes = forms[:, windows], apexes[:, fans]
        points, places = padded([cell.corners for cell in cells])
        corners, one = rung.lift(points)[:, places], rung.lift(np.ones(1))

        h = values_at(forms, corners[:, :, owners])
        ahead = values_at(lines[:, self._ahead[self.fan[windows]]], corners[:, :, owners])
        low = rung.maximum(rung.least(h, [0]), rung.least(ahead, [0]) * forms[6])
        low = rung.maximum(rung.least(low, starts, 1), one)
        high = rung.maximum(rung.greatest(rung.greatest(h, [0]), starts, 1), one)
        always = (sides[terms, self.line_starts[fans]] > 0) & (
            sides[terms, self._ahead[fans] - 1] < 0
        )
        most, least = one / (low * low), rung.where(always[None], one / (high * high), one - one)

        centres = rung.lift(inners)
        steps, arms = (corners - centres[:, None])[:, :, terms], centres[:, terms] - apexes[:2]
        arms = arms * apexes[2]
        swept = arms[0] * steps[1] - arms[1] * steps[0]
        changes = rung.minimum(least * swept, most * swept)
        slots = np.arange(places.size).reshape(places.shape)
        flattened = changes[np.ones((len(places), len(terms)), np.bool_)]
        totals = rung.totals(flattened, slots[:, terms].ravel(), slots.size)[slots]
        errors = abs(to_doubles(rung.middle(swept))).max(axis=0)
        errors *= to_doubles(rung.middle(most - least))[0]
        is_steady = always & (counts == 1)
        return AreaBounds(values, values + totals, terms, windows[starts], is_steady, errors)

    def _may_use(self, sides: Signs) -> tuple[Integers, Integers]:
        """Each pair of a cell and a window range whose rays are not all clear of it."""
        between = (sides[:, self.first_line] >= 0) & (sides[:, self.first_line + 1] <= 0)
        owners, windows = np.nonzero(between & (sides[:, self._ahead[self.fan]] >= 0))
        return owners, windows


def _about(apex: Point, form: Point) -> list[mpq]:
    """A linear form in q − apex, as a line in q."""
    return [*form, -inner(form, apex)]


def _scaled(r: Point) -> Point:
    size = max(map(abs, r))
    return r[0] / size, r[1] / size
