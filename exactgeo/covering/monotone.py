"""The monotone polygon of least area that contains a simple polygon.

A polygon is monotone in a direction if each line perpendicular to that direction meets it in one
interval. For one direction, the least cover closes each pocket of the polygon with a segment along
those lines, called a *window*. Between the directions at which the windows change, its area is a
sum of ratios in one variable. Branch and bound minimises that over all directions.

Finding the windows takes time quadratic in the vertices, and each bound takes linear time. The
reduction to ratios is stated by Chen et al., "Optimizing the sum of linear fractional functions and
applications", and ``docs/covers.md`` derives it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.covering.cover import Cover, CoverProblem, with_pockets_closed
from exactgeo.covering.minimum import Options
from exactgeo.covering.monotone_area import MonotoneArea
from exactgeo.covering.pencils import direction, position, ranked
from exactgeo.covering.sweep import PencilSearch
from exactgeo.covering.windows import WindowRange
from exactgeo.description import Layout
from exactgeo.description.scene import Scene
from exactgeo.geometry.polygonal.rings import Point, Ring, cross, doubled_area, edges, minus
from exactgeo.numeric import float_faults
from exactgeo.numeric.ordered import rational
from exactgeo.running import within
from predicates.fields import Mode


@dataclass(frozen=True, repr=False)
class MonotoneCover(Cover):
    """A monotone polygon that contains the input.

    Attributes
    ----------
    status : Status
        Optimal or limit.
    polygon : tuple
        Its corners, counter-clockwise from the lexicographically smallest.
    direction : tuple
        A vector, not of unit length. Each line perpendicular to it meets the cover in one interval.
    lower, upper
        No monotone cover has less area than ``lower``. This one's is exactly ``upper``.
    iterations : int
        How many times the search divided a set of directions.
    message : str
        Which limit was reached, if any.
    """

    direction: tuple[Any, Any]

    _layout = Layout(
        fields="lower upper polygon direction iterations",
        shown="lower upper direction",
        measures="lower upper direction",
        headline="lower upper",
    )

    def _draw(self, scene: Scene) -> None:
        polygon, [(u, v)] = self._draw_cover(scene, "monotone"), scene.project([self.direction])
        rotation = np.array([[u, v], [-v, u]], object)
        turned = polygon.dot(rotation.T) / (u * u + v * v)
        (low, left), (high, right) = turned.min(axis=0), turned.max(axis=0)
        ends = [(low + (high - low) * k / 10, t) for k in range(1, 10) for t in (left, right)]
        lines = np.array(ends, object).dot(rotation)
        scene.add("segments", "guide", "lines that meet it in one interval", lines)


def monotone_cover(
    polygon: Any,
    eps: Any = 1e-6,
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_iterations: int | None = None,
) -> MonotoneCover:
    """The polygon of least area that contains a simple polygon and is monotone in some direction.

    The arguments are those of ``star_cover``.

    Examples
    --------
    >>> u = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
    >>> monotone_cover(u)
    MonotoneCover(status='optimal', lower=7, upper=7, polygon=<8 vertices>, direction=(1, 0))
    """
    problem = CoverProblem(polygon, Options(eps, mode, max_iterations))
    ring, area = problem.polygon.ring, problem.polygon.area
    windows: list[WindowRange] = []

    def measured(cover: Ring, s: mpq) -> tuple[mpq, tuple[Ring, mpq]]:
        return rational(doubled_area(cover) / area) ** 2, (cover, s)

    def measure(_: int, s: mpq) -> tuple[mpq, tuple[Ring, mpq]]:
        return measured(with_pockets_closed(ring, _windows_along(windows, direction(s))), s)

    hull = measured(problem.hull, mpq(2))
    search = PencilSearch(problem.options, rational(area) / 2, measure, hull)
    gap = search.gap
    with within(time_limit), float_faults(), gap.stopping_at_limits():
        if (own := _own_direction(ring)) is not None:
            gap.upper, gap.answer = measured(ring, own)
        else:
            pencil = MonotoneArea(problem.polygon, problem.fans())
            windows += pencil.windows
            search.sweep(1, lambda _: pencil)
    cover, s = gap.answer
    x, y = direction(s)
    claim, proof = {"direction": max((y, -x), (-y, x))}, {"cuts": [s for _, s in search.cuts]}
    return MonotoneCover(**problem.fields(gap, "monotone_cover", cover, claim, proof))


def _own_direction(ring: Ring) -> mpq | None:
    """A direction whose lines each meet the polygon in one interval, or None if there is none.

    If there is one, there is one along an edge. It is returned as its *position*, the number that
    stands for a direction in ``covering.pencils``.
    """
    positions, against = zip(*(position(*minus(q, p)) for p, q in edges(ring)), strict=True)
    events, ranks = ranked(positions)
    ways = np.where(against, -1, 1)
    for rank in sorted(set(ranks.tolist()), reverse=True):
        sides = (np.sign(ranks - rank) * ways)[ranks != rank]
        if np.count_nonzero(sides != np.roll(sides, 1)) == 2:
            return rational(events[rank])
    return None


def _windows_along(windows: list[WindowRange], line: Point) -> list[tuple[WindowRange, Point]]:
    """The windows that are parallel to a line, each with its direction.

    Ties are settled as if the line were turned a little counter-clockwise.
    """
    rays = line, (-line[0], -line[1])
    return [(w, r) for w in windows for r in rays if cross(w.first, r) >= 0 > cross(w.last, r)]
