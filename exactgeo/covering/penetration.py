"""The line of least weighted length through some regions, among those that meet a target region.

Some best line passes through a vertex. Among the lines through one vertex, the cost is a sum of
ratios in the direction, and that sum changes only at the directions of the other vertices. Branch
and bound minimises it for all vertices together.

For n vertices, the search starts with one sweep around each, which takes O(n²) at worst. The cost
and its bound are in ``covering.weighted_regions``. The reduction to ratios is stated by
Chen et al., "Optimizing the sum of linear fractional functions and applications", and
``docs/covers.md`` derives it.
"""

import numbers
from dataclasses import dataclass, field
from typing import Any

from gmpy2 import mpq

from exactgeo.covering.minimum import Minimum, Options
from exactgeo.covering.pencils import direction
from exactgeo.covering.regions import read_regions
from exactgeo.covering.sweep import PencilSearch
from exactgeo.covering.weighted_regions import METRICS, LinesThrough, WeightedRegions
from exactgeo.description import Layout, Lines, text
from exactgeo.description.scene import Scene, exact, shown
from exactgeo.description.shapes import Geometry, planar_doubles
from exactgeo.description.text import brief
from exactgeo.geometry.polygonal.rings import (
    Point,
    Ring,
    along,
    find_clash,
    point_text,
    rational_point,
)
from exactgeo.numeric import Arithmetic, float_faults
from exactgeo.numeric.ordered import exported, rational
from exactgeo.numeric.rounding import exact_root, root_above
from exactgeo.running import checkpoint, uninterrupted, within
from predicates.coercion import read_vector
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.scalars import nearest_double


@dataclass(frozen=True, repr=False)
class Penetration(Minimum):
    """A line that meets the target.

    Attributes
    ----------
    status : Status
        Optimal or limit.
    line : tuple
        Two points on it. The first is a vertex of a region.
    lower, upper
        No line that meets the target costs less than ``lower``. This one costs exactly ``upper``,
        unless its Euclidean cost is irrational, and ``upper`` is then just above it.
    cost_squared
        The square of this line's cost, exact in every metric.
    iterations : int
        How many times the search divided a set of directions.
    message : str
        Which limit was reached, if any.
    """

    line: tuple[tuple[Any, Any], tuple[Any, Any]]
    cost_squared: Any
    _regions: list[tuple[Ring, mpq, bool]] = field(compare=False)

    _layout = Layout(
        fields="lower upper line cost_squared iterations",
        shown="lower upper",
        measures="lower upper",
        headline="lower upper",
    )

    def _summary(self) -> dict[str, str]:
        return {**super()._summary(), "line": brief(self.line)}

    def _lines(self) -> Lines:
        ends = " and ".join(map(text.point_text, self.line))
        return [*super()._lines(), ("line", f"through {ends}")]

    def _shape_found(self) -> Geometry:
        """The stretch of the line that lies beside the regions."""
        start, end = exact(self.line)
        step, points = end - start, exact(p for ring, *_ in self._regions for p in ring)
        shares = (points - start).dot(step) / step.dot(step)
        ends = planar_doubles([start + step * share for share in (shares.min(), shares.max())])
        return {"type": "LineString", "coordinates": ends.tolist()}

    def _draw(self, scene: Scene) -> None:
        heaviest = (
            max((weight for _, weight, target in self._regions if not target), default=0) or 1
        )
        for ring, weight, is_target in self._regions:
            corners = scene.project(ring)
            if is_target:
                scene.add("polygon", "proof", "target", corners, shade=0.3)
                continue
            shade = nearest_double(weight / heaviest) * 0.55
            scene.add("polygon", "input", "regions, darker by weight", corners, shade=shade)
            if len(self._regions) <= 40:
                scene.add("text", "input", shown(weight), [corners.sum(axis=0) / len(corners)])
        (x, y), (u, v) = scene.project(self.line)
        scene.add("lines", "answer", "line", [(v - y, x - u, x * v - y * u)])
        scene.title = f"Best penetration, at a cost of {shown(self.upper)}"


def best_penetration(
    regions: Any,
    weights: Any,
    target: int,
    metric: str = "l1",
    eps: Any = 1e-9,
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_iterations: int | None = None,
) -> Penetration:
    """Among the lines that meet the target, the one with the least weighted length elsewhere.

    The whole line counts, on both sides of the target. A stretch along an edge costs the lesser of
    the weights beside it. The target and the outside weigh nothing.

    Parameters
    ----------
    regions
        Simple polygons whose interiors are disjoint, as lists of vertices or as geometries.
    weights
        The cost per unit length in each region, which must not be negative. The target's is unused.
    target
        The target's index among the regions. A line that only touches it meets it.
    metric
        How the length of a vector (x, y) is measured: ``"l1"`` as |x| + |y|, ``"linf"`` as the
        greater of |x| and |y|, or ``"l2"`` as its Euclidean length.
    eps
        The relative accuracy. The result's bounds satisfy upper − lower ≤ eps · lower.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.
    time_limit, max_iterations
        Stop after so many seconds or steps of the search, with the bounds proven so far.

    Examples
    --------
    >>> unit = [(0, 0), (1, 0), (1, 1), (0, 1)]
    >>> squares = [[(x + u, y + v) for u, v in unit] for x in range(3) for y in range(3)]
    >>> best = best_penetration(squares, [9, 9, 9, 1, 0, 2, 9, 9, 9], target=4)
    >>> best.upper, best.verify()
    (mpq(3,1), Report(ok=True))
    """
    options = Options(eps, mode, max_iterations)
    problem, parts = _read(options.arithmetic, regions, weights, target, metric)
    weighted = WeightedRegions(*zip(*parts, strict=True), metric)  # type: ignore[call-arg]

    def measured(start: Point, step: Point) -> tuple[mpq, tuple[Point, Point]]:
        return rational(weighted.cost(start, step)) / weighted.unit**2, (start, step)

    def measure(pivot: int, s: mpq) -> tuple[mpq, tuple[Point, Point]]:
        return measured(weighted.points[pivot], direction(s))

    search = PencilSearch(options, weighted.unit, measure, measure(weighted.outline[0, 0], mpq(0)))
    gap = search.gap
    with within(time_limit), float_faults(), gap.stopping_at_limits():
        for line in weighted.edge_lines():
            checkpoint("measuring the lines along edges")
            gap.offer(*measured(*line))
        search.sweep(len(weighted.points), lambda pivot: LinesThrough(weighted, pivot))

    (start, step), square = map(rational_point, gap.answer), gap.upper * weighted.unit**2
    root = exact_root(square)
    upper = root_above(square, options.bits + 60) if root is None else root
    is_exact = root is not None and gap.lower >= gap.upper
    lower = root if is_exact else options.short_lower(gap.shown(gap.lower), upper)
    claim = {"line": (start, along(start, step, weighted.size)), "lower": lower, "upper": upper}
    proof = {"pivots": [k for k, _ in search.cuts], "cuts": [s for _, s in search.cuts]}
    return Penetration(
        **options.fields(gap, "penetration", problem, claim, proof),
        cost_squared=exported(options.arithmetic.field, square),
        _regions=[(list(map(rational_point, ring)), *rest) for ring, *rest in parts],  # type: ignore[misc]
    )


@uninterrupted()
def _read(
    arithmetic: Arithmetic, regions: Any, weights: Any, target: Any, metric: Any
) -> tuple[dict[str, Any], list[tuple[Ring, mpq, bool]]]:
    """The problem as a certificate states it, and each polygon with its weight and role."""
    if not isinstance(metric, str) or metric not in METRICS:
        raise InputError(Place("metric"), f" must be one of {METRICS}, not {metric!r}")
    listed = read_regions(arithmetic, regions)
    table = read_vector(weights, "weights").copy()
    table.require_finite()
    if table.shape != (len(listed),):
        raise InputError(
            f"weights needs a number for each of {len(listed)} regions, but has shape {table.shape}"
        )
    exact = table.rationals()
    if min(exact) < 0:
        raise InputError(Place("weights", (exact.index(min(exact)),)), " is negative")
    is_index = isinstance(target, numbers.Integral) and not isinstance(target, bool)
    if not (is_index and -len(listed) <= target < len(listed)):
        raise InputError(
            Place("target"), f" must be an index from 0 to {len(listed) - 1}, not {target!r}"
        )
    target = int(target) % len(listed)
    owners, polygons = zip(*((k, p) for k, own in enumerate(listed) for p in own), strict=True)
    if clash := find_clash([polygon.ring for polygon in polygons], lambda inside: len(inside) > 1):
        first, second, *_ = (Place("regions", (k,)) for k in sorted(owners[k] for k in clash[1]))
        who = (first, " and ", second) if first != second else ("two parts of ", first)
        raise InputError(*who, f" overlap at {point_text(clash[0])}")
    problem = {
        "polygons": [{"points": polygon.given} for polygon in polygons],
        "regions": list(owners),
        "weights": table,
        "target": target,
        "metric": metric,
    }
    return problem, [(p.ring, exact[k], k == target) for k, p in zip(owners, polygons, strict=True)]
