"""The convex hull of points in the plane, by Andrew's monotone chain (1979), in O(n log n).

The engine sorts the points, and may drop those that it proves to be interior. The chain then builds
the lower hull from left to right and the upper hull back again.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from exactgeo.certificates import Certificate
from exactgeo.results import Indices, Result, Status
from predicates.engines import Engine, Plane
from predicates.kernels.jit import compilable, kernel
from predicates.tables import Integers, Table, group_starts


@dataclass(frozen=True, repr=False, eq=False)
class Hull(Result):
    """A convex hull. A single point has one corner, and a collinear set has two.

    Attributes
    ----------
    indices : Indices
        The strict corners, counter-clockwise from the lexicographically smallest. Of duplicates,
        the first is named.
    points : tuple
        Their exact coordinates, built on first use.
    """

    indices: Indices
    _hull: "Hulls" = field(compare=False)

    @cached_property
    def points(self) -> tuple[tuple[Any, Any], ...]:
        engine = self._hull.engine
        export = engine.field.export
        return tuple((export(x), export(y)) for x, y in engine.elements(self._hull.corners))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hull):
            return NotImplemented
        return self.indices == other.indices and self.points == other.points

    def __hash__(self) -> int:
        return hash(self.indices)

    def _certify(self) -> Certificate | None:
        hull = self._hull
        if not hull.certifiable:
            return None
        claim = {"status": self.status, "indices": np.array(self.indices), "points": hull.corners}
        return Certificate("hull", {"points": hull.points}, claim, {})

    def _summary(self) -> dict[str, str]:
        return {"indices": repr(self.indices)}


@dataclass(frozen=True)
class Hulls:
    """The hulls of consecutive groups of points.

    Group g has the points from ``starts[g]``, and the corners from ``corner_starts[g]``. ``rows``
    gives each corner's row in ``points``.
    """

    engine: Engine
    points: Table
    starts: Integers
    corners: Table
    corner_starts: Integers
    rows: Integers

    @property
    def certifiable(self) -> bool:
        return self.engine.field.exact and self.points.is_rational

    def __len__(self) -> int:
        return len(self.starts) - 1

    def only(self, group: int) -> "Hulls":
        start, stop = self.starts[group : group + 2]
        span = slice(*self.corner_starts[group : group + 2])
        rows = self.rows[span] - start
        starts, corner_starts = group_starts([stop - start]), group_starts([len(rows)])
        points = self.points[start:stop]
        return Hulls(self.engine, points, starts, self.corners[span], corner_starts, rows)

    def result(self) -> Hull:
        """The public form of the only hull."""
        return Hull(Status.OPTIMAL, Indices(self.rows), self)


def find_hulls(engine: Engine, points: Table, starts: Integers) -> Hulls:
    rows, sorted_starts = engine.hull_candidates(points, starts)
    candidates = points.take(rows)
    corners, corner_starts = np.empty(len(rows) + 1, np.int64), np.zeros_like(starts)
    engine.run(_monotone_chains, candidates, sorted_starts, corners, corner_starts)
    corners = corners[: corner_starts[-1]]
    return Hulls(engine, points, starts, candidates.take(corners), corner_starts, rows[corners])


@kernel("plane ints ints_out ints_out")
def _monotone_chains(plane: Plane, starts: Integers, corners: Integers, ends: Integers) -> None:
    """A group's points are sorted and distinct. Its corners fill corners[ends[g]:ends[g + 1]]."""
    below, above = np.empty(starts[-1] + 1, np.int64), np.empty(starts[-1] + 1, np.int64)
    count = 0
    for group in range(len(starts) - 1):
        first, last = int(starts[group]), int(starts[group + 1]) - 1
        # The line from the first point to the last tells which chain a point can be on.
        lows, highs = 0, 1
        above[0] = first
        for p in range(first + 1, last):
            side = plane.cross(first, last, first, p)
            below[lows] = above[highs] = p
            lows += side < 0
            highs += side > 0
        below[lows] = last
        corners[count] = first
        if last > first:
            count = _extend_chain(plane, below, range(lows + 1), corners, count)
            count = _extend_chain(plane, above, range(highs - 1, -1, -1), corners, count)
        else:
            count += 1
        ends[group + 1] = count


@compilable
def _extend_chain(plane: Plane, points: Integers, order: range, chain: Integers, base: int) -> int:
    """Continue from chain[base] through the points, keeping left turns. Returns the new top."""
    top = base
    for k in order:
        p = points[k]
        while top > base and plane.cross(chain[top - 1], chain[top], chain[top - 1], p) <= 0:
            top -= 1
        top += 1
        chain[top] = p
    return top
