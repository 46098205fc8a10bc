"""The star-shaped polygon of least area that contains a simple polygon.

A polygon is star-shaped if one point, its centre, sees all of it. For one centre, the least cover
is the union of the triangles from it to each edge. Certain lines through pairs of vertices divide
the plane into convex *cells*, and in each the cover's area is a sum of ratios in the centre's
coordinates. Branch and bound cuts the plane along such lines, and visits only the promising cells.

A bound takes time linear in the number of lines, which is usually a few for each vertex. It is in
``covering.star_area``. The reduction to ratios is stated by Chen et al., "Optimizing the
sum of linear fractional functions and applications", and ``docs/covers.md`` derives it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.covering.cover import Cover, CoverProblem, with_pockets_closed
from exactgeo.covering.minimum import Options
from exactgeo.covering.star_area import StarArea, TriangleBasis
from exactgeo.description import Layout
from exactgeo.description.scene import Scene, thinned
from exactgeo.geometry.polygonal.arrangement import CROSSING, Cell, columns
from exactgeo.geometry.polygonal.rings import (
    Point,
    Ring,
    doubled_area,
    edges,
    minus,
    rational_point,
    turn,
)
from exactgeo.linear.halfplanes import intersect_halfplanes
from exactgeo.numeric import Array, float_faults
from exactgeo.numeric.enclosures import Rung
from exactgeo.numeric.ordered import rational
from exactgeo.numeric.rounding import magnitude, truncated
from exactgeo.running import within
from exactgeo.search import BranchAndBound
from predicates.fields import Field, Mode
from predicates.tables import Flags, Integers


@dataclass(frozen=True, repr=False)
class StarCover(Cover):
    """A star-shaped polygon that contains the input.

    Attributes
    ----------
    status : Status
        Optimal or limit.
    polygon : tuple
        Its corners, counter-clockwise from the lexicographically smallest.
    center : tuple
        A point that sees all of it. It may lie outside the input, and outside its hull.
    lower, upper
        No star-shaped cover has less area than ``lower``. This one's is exactly ``upper``.
    iterations : int
        How many times the search divided a set of centres.
    message : str
        Which limit was reached, if any.
    """

    center: tuple[Any, Any]

    _layout = Layout(
        fields="lower upper polygon center iterations",
        shown="lower upper center",
        measures="lower upper center",
        headline="lower upper",
    )

    def _draw(self, scene: Scene) -> None:
        polygon, [centre] = self._draw_cover(scene, "star-shaped"), scene.project([self.center])
        if not scene.is_crowded:
            ends = [end for corner in thinned(polygon, 60) for end in (centre, corner)]
            scene.add("segments", "guide", "lines of sight", ends)
        scene.add("dots", "proof", "centre", [centre])


def star_cover(
    polygon: Any,
    eps: Any = 1e-6,
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_iterations: int | None = None,
) -> StarCover:
    """The star-shaped polygon of least area that contains a simple polygon.

    Parameters
    ----------
    polygon
        Its vertices, either way round, or a geometry of one polygon without holes.
    eps
        The relative accuracy. The result's bounds satisfy upper − lower ≤ eps · lower.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.
    time_limit, max_iterations
        Stop after so many seconds or steps of the search, with the bounds proven so far.

    Examples
    --------
    >>> u = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
    >>> cover = star_cover(u)
    >>> f"{float(cover.upper):.5f}", cover.verify()
    ('7.66667', Report(ok=True))
    """
    problem = CoverProblem(polygon, Options(eps, mode, max_iterations))
    search, ring = _CentreSearch(problem), problem.polygon.ring
    with within(time_limit), float_faults(), search.gap.stopping_at_limits():
        if (centre := _in_kernel(ring, problem.options.rational.field)) is None:
            search.start()
            search.run()
    cover, centre = search.best_cover() if centre is None else (ring, centre)
    claim = {"center": centre}
    return StarCover(**problem.fields(search.gap, "star_cover", cover, claim, search.proof()))


def _in_kernel(ring: Ring, field: Field) -> Point | None:
    """A point that sees the whole polygon, if there is one."""
    ring = list(map(rational_point, ring))
    A = [(q[1] - p[1], p[0] - q[0]) for p, q in edges(ring)]
    b = [u * x + v * y for (u, v), (x, y) in zip(A, ring, strict=True)]
    corners = intersect_halfplanes(A, b, mode=field).points
    if not corners:
        return None
    x, y = (sum(part) / len(part) for part in zip(*corners[:: -(-len(corners) // 4)], strict=True))
    return x, y


class _OpenCell(NamedTuple):
    """A cell, and the terms of its bound as ``AreaBounds`` describes them."""

    cell: Cell
    windows: Integers
    is_steady: Flags
    errors: Array


class _CentreSearch(BranchAndBound[_OpenCell]):
    """The search over centres, in which each cut is a line.

    Points and areas are in coordinates in which a large triangle of vertices is (0, 0), (1, 0) and
    (0, 1). The answer is a cell and a centre in it, or None while the convex hull is the best cover
    known.
    """

    batch, newest_first = 64, True

    def __init__(self, problem: CoverProblem) -> None:
        self._problem, self._rungs = problem, problem.options.rungs
        self._triangle = _large_triangle(problem.hull)
        self._basis = TriangleBasis(*self._triangle)
        unit = rational(self._basis.unit)
        hull = rational(doubled_area(problem.hull)) / unit
        super().__init__(problem.options.gap(hull, None, lambda area: area * unit / 2))
        self.gap.lower = self._own_area = rational(problem.polygon.area) / unit

    def start(self) -> None:
        problem, filters = self._problem, self._problem.options.rational.rungs()[:-1]
        self._area = StarArea(problem.polygon, problem.fans(), self._basis, self._rungs, filters)
        self.add([self._area.domain()])

    def bound(self, parts: list[Cell], level: int = 0) -> list[tuple[mpq, _OpenCell]]:
        """Bound the area in each cell, in rationals if only rounding keeps it open."""
        rung, gap = self._rungs[level], self.gap
        found = self._area.bounds(rung, parts)
        corners = rung.lower(found.corners)
        least, is_clear = corners.min(axis=0), np.ones(len(parts), np.bool_)
        self._offer(rung, parts, [cell.inner for cell in parts], found.values)
        if rung is not self._rungs[-1]:
            guess = rung.middle(found.corners).min(axis=0)
            room = np.maximum(float(gap.tolerance), abs(float(gap.upper) - guess))
            is_clear = guess - least < room / 8
        # The least area is often at a corner, which no inner point reaches.
        lowest = [k for k in np.argsort(least)[:4] if not (parts[k].sides == CROSSING).any()]
        if hopeful := [k for k in lowest if not rung.at_least(least[k : k + 1], gap.upper).all()]:
            cells = [parts[k] for k in hopeful]
            points = [parts[k].corners[corners[:, k].argmin()] for k in hopeful]
            self._offer(rung, cells, points, self._area.values(rung, cells, columns(points)))
        unclear = [cell for cell, clear in zip(parts, is_clear, strict=True) if not clear]
        later = iter(self.bound(unclear, level + 1) if unclear else ())
        starts = np.searchsorted(found.cells, np.arange(len(parts) + 1)).tolist()
        nodes = [
            _OpenCell(cell, found.windows[i:j], found.is_steady[i:j], found.errors[i:j])
            for cell, i, j in zip(parts, starts, starts[1:], strict=False)
        ]
        return [
            (max(rational(bound), self._own_area), node) if clear else next(later)
            for bound, node, clear in zip(least.tolist(), nodes, is_clear, strict=True)
        ]

    def split(self, nodes: list[_OpenCell]) -> tuple[list[Any], list[Cell]]:
        lines = list(map(self._cutting_line, nodes))
        return lines, self._area.arrangement.cut_all([node.cell for node in nodes], lines)

    def best_cover(self) -> tuple[Ring, Point]:
        if self.gap.answer is None:
            return self._problem.hull, self._triangle[0]
        (cell, point), ring = self.gap.answer, self._problem.polygon.ring
        centre = self._basis.original(point)
        _, used, hits = self._area.in_use([cell], columns([point]))
        closing, ending = ([self._area.windows[k] for k in ks] for ks in (used[hits], used[~hits]))
        ends = {window.way: window.vertex for window in ending}
        rays = [(window, minus(centre, ring[window.vertex])) for window in closing]
        notch = (ends[1], ends[-1], centre) if ends else None
        return with_pockets_closed(ring, rays, notch), centre

    def proof(self) -> dict[str, Any]:
        frame = list(map(rational_point, self._triangle))
        lines = [list(map(rational, line)) for line in self.cuts]
        return {"frame": frame, "parents": self.parents, "lines": lines}

    def _offer(self, rung: Rung, cells: list[Cell], centres: list[Point], areas: Any) -> None:
        above = rung.upper(areas)
        k = int(above.argmin())
        if rung.at_most(above[k : k + 1], self.gap.upper).all():
            self.gap.offer(rational(above[k]), (cells[k], centres[k]))

    def _cutting_line(self, node: _OpenCell) -> Sequence[mpq]:
        """A line across a cell, which is to lessen the greatest term of the bound's error."""
        area, cell = self._area, node.cell
        # Where no term stands out, halving the cell lessens them all.
        if not 8 * node.errors.max(initial=0) > node.errors.sum():
            return _bisector(cell)
        worst = node.errors.argmax()
        if not node.is_steady[worst]:
            fan = area.fan[node.windows[worst]]
            first, stop = area.line_starts[fan : fan + 2]
            crossing = first + np.flatnonzero(cell.sides[first:stop] == CROSSING)
            if len(crossing):
                return list(area.arrangement.lines[crossing[(len(crossing) - 1) // 2]])
        # Halve the range of h. The area may be least along a whole segment of such a line, which
        # then stays in one piece.
        a, b, c = area.hit_lines.lines[node.windows[worst]]
        values = [max(a * x + b * y + c, mpq(0)) for x, y in cell.corners]
        if min(values) < max(values):
            return [a, b, c - _between(min(values), max(values))]
        return _bisector(cell)


def _large_triangle(hull: Ring) -> list[Point]:
    """Three corners that set coordinates in which the polygon is neither thin nor far away."""
    a, b = hull[0], hull[len(hull) // 2]
    for _ in range(4):
        c = max(hull, key=lambda p: abs(turn(a, b, p)))
        found, a, b = [a, b, c], b, c
    return found if turn(*found) > 0 else found[::-1]


def _bisector(cell: Cell) -> list[mpq]:
    """A line with short coefficients across the middle of the longer extent."""
    ranges = [(min(part), max(part)) for part in zip(*cell.corners, strict=True)]
    axis = int(ranges[1][1] - ranges[1][0] > ranges[0][1] - ranges[0][0])
    return [mpq(1 - axis), mpq(axis), -_between(*ranges[axis])]


def _between(low: mpq, high: mpq) -> mpq:
    """A short number near the middle."""
    return truncated((low + high) / 2, mpq(2) ** (magnitude(high - low) - 4))
