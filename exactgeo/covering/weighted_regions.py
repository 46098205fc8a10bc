"""The weighted length of a line through regions.

The line v + t·d crosses an edge from a along e at t = cross(a − v, e)/cross(d, e). If the weight
drops by w from the edge's left to its right, the cost is |d| times the sum of w·cross(a − v, e)/
|cross(d, e)| over the edges crossed. Among parallel lines that is linear between vertices, and at a
vertex it is no more than its limits. So some best line passes through a vertex.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.covering.pencils import Pencil, direction, position, ranked
from exactgeo.geometry.polygonal.rings import Point, Ring, cross, edges, minus
from exactgeo.numeric.enclosures import Rung
from exactgeo.numeric.rounding import magnitude
from predicates.tables import Integers

METRICS = ("l1", "linf", "l2")


class WeightedRegions:
    """The edges at which the weight changes, and those of the target. Costs are squared.

    ``ends`` and ``outline`` hold those two kinds of edge, as columns of two places in ``points``.
    ``drops`` is the weight on an edge's left less that on its right, and ``slopes`` its position.
    """

    def __init__(
        self, rings: Sequence[Ring], weights: Sequence[mpq], targets: Sequence[bool], metric: str
    ) -> None:
        self.metric = metric
        drops: dict[tuple[Point, Point], mpq] = {}
        outline = []
        for ring, weight, is_target in zip(rings, weights, targets, strict=True):
            for p, q in edges(ring):
                if is_target:
                    outline.append((p, q))
                else:
                    key = (p, q) if p < q else (q, p)
                    drops[key] = drops.get(key, 0) + (weight if p < q else -weight)
        steps = sorted((position(*minus(q, p))[0], p, q, w) for (p, q), w in drops.items() if w)
        # Sorted, since a proof names vertices by their places here.
        self.points = sorted({p for edge in (*outline, *(s[1:3] for s in steps)) for p in edge})
        number = {p: k for k, p in enumerate(self.points)}
        self.outline, self.ends = (
            np.array([(number[p], number[q]) for p, q in part], np.int64).reshape(-1, 2).T
            for part in (outline, [s[1:3] for s in steps])
        )
        self.slopes, self.drops = [s[0] for s in steps], [s[3] for s in steps]
        distinct, self.classes = ranked(self.slopes)
        self.xy = np.array(self.points, object).T

        # Pencils measure in a unit that keeps their numbers near 1, wherever the regions lie.
        self.size = mpq(2) ** magnitude(max(row.max() - row.min() for row in self.xy))
        heaviest = max(map(abs, self.drops), default=mpq(1))
        self.unit = self.size * heaviest
        scaled = (self.xy - self.xy[:, :1]) / self.size
        axes = np.array(list(map(direction, distinct)), object).T
        # With e = k·u for its class's direction u, the term is ±w·cross(a − v, u)/|cross(d, u)|.
        signed = [-w if position(*minus(q, p))[1] else w for _, p, q, w in steps]
        self._parts = scaled, axes, np.array(signed, object) / heaviest
        self._lifted: dict[Rung, list[Any]] = {}

    def lifted(self, rung: Rung) -> list[Any]:
        if rung not in self._lifted:
            self._lifted[rung] = list(map(rung.lift, self._parts))
        return self._lifted[rung]

    def meets_target(self, start: Point, step: Point) -> bool:
        heights = [cross(step, minus(self.points[k], start)) for k in self.outline.T.ravel()]
        return any(p * q <= 0 for p, q in zip(heights[::2], heights[1::2], strict=True))

    def cost(self, start: Point, step: Point) -> mpq:
        """Each stretch takes the lesser of the weights just to the line's left and to its right."""
        heights = step[0] * self.xy[1] - step[1] * self.xy[0] - cross(step, start)
        signs = (heights > 0).astype(np.int8) - (heights < 0)
        axis = int(abs(step[1]) > abs(step[0]))
        changes, places = [], self.xy[axis] / step[axis]
        for k in np.flatnonzero(signs[self.ends[0]] != signs[self.ends[1]]).tolist():
            i, j = self.ends[:, k]
            at = (places[i] * heights[j] - places[j] * heights[i]) / (heights[j] - heights[i])
            rise = self.drops[k] if signs[i] > signs[j] else -self.drops[k]
            changes.append(
                (
                    at,
                    rise * int(max(signs[i], signs[j]) > 0),
                    rise * int(min(signs[i], signs[j]) < 0),
                )
            )
        total = left = right = last = mpq(0)
        for at, on_left, on_right in sorted(changes):
            total += min(left, right) * (at - last)
            left, right, last = left + on_left, right + on_right, at
        x, y = map(abs, step)
        lengths = {"l1": (x + y) * (x + y), "linf": max(x * x, y * y), "l2": x * x + y * y}
        return total * total * lengths[self.metric]

    def edge_lines(self) -> Iterator[tuple[Point, Point]]:
        """The allowed lines along an edge, which alone can cost less than the lines near them."""
        seen = set()
        for k, slope in zip(self.ends[0].tolist(), self.slopes, strict=True):
            start, step = self.points[k], direction(slope)
            if (line := (slope, cross(step, start))) not in seen and self.meets_target(start, step):
                seen.add(line)
                yield start, step


class LinesThrough(Pencil):
    """The cost of the lines through one vertex, the ``pivot``."""

    def __init__(self, regions: WeightedRegions, pivot: int) -> None:
        self._regions, self._pivot, self.euclidean = regions, pivot, regions.metric == "l2"
        xs, ys = (regions.xy - regions.xy[:, pivot, None]).tolist()
        xs[pivot] = mpq(1)  # Any direction will do, as the edges at the pivot are dropped.
        positions, against = zip(*map(position, xs, ys), strict=True)
        self.events, ranks = ranked(positions)
        flipped = np.array(against)

        def arcs(ends: Integers) -> tuple[Integers, Integers, Integers]:
            """An edge that spans less than a half turn wraps round if one end is flipped."""
            kept = np.flatnonzero((ranks[ends[0]] != ranks[ends[1]]) & (ends != pivot).all(axis=0))
            low, high = np.sort(ranks[ends[:, kept]], axis=0)
            wraps = flipped[ends[0, kept]] != flipped[ends[1, kept]]
            return kept, np.where(wraps, high, low), np.where(wraps, low, high)

        self._terms, self.firsts, self.lasts = arcs(regions.ends)
        self.classes = regions.classes[self._terms]
        _, firsts, lasts = arcs(regions.outline)
        opened, closed = (np.bincount(part, minlength=len(self.events)) for part in (firsts, lasts))
        crossed = np.cumsum(opened - closed)[:-1] + (lasts < firsts).sum()
        self.wanted = (crossed > 0) | (pivot in regions.outline)

    def coefficients(self, rung: Rung) -> list[Any]:
        points, axes, drops = self._regions.lifted(rung)
        arms = points[:, self._regions.ends[0, self._terms]] - points[:, self._pivot, None]
        u = axes[:, self.classes]
        return [(arms[0] * u[1] - arms[1] * u[0]) * drops[self._terms]]

    def ratios(
        self, rung: Rung, coefficients: list[Any], classes: Integers, x: Any, y: Any
    ) -> tuple[Any, Any]:
        """The maximum norm of each direction is 1, and its l1 norm is linear within a cell."""
        u = self._regions.lifted(rung)[1][:, classes]
        tops = coefficients[0][np.broadcast_to(np.arange(len(classes)), (2, len(classes)))]
        if self._regions.metric == "l1":
            tops = tops * (abs(x) + abs(y))
        return tops, abs(x * u[1] - y * u[0])
