"""The convex hull of points in the plane, by Andrew's monotone chain (1979), in O(n log n).

The arithmetic sorts the points, and may drop some that it proves to be no corners. The chain then
builds the lower hull from left to right and the upper hull back again.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, thinned
from exactgeo.description.shapes import Geometry, finite, outline
from exactgeo.description.text import corner_lines, corner_rows
from exactgeo.numeric import Arithmetic, Array, arithmetic_for
from exactgeo.planar.chains import MonotoneChains
from exactgeo.planar.streams import Stream
from exactgeo.results import Indices, Result, Status
from predicates.caching import cached_property
from predicates.formulas import cross
from predicates.tables import Doubles, Integers, Table, concatenate

# Groups of more points than this are first copied into their order, which the cache repays.
_IN_PLACE = 128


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
    area
        The exact area, which is 0 for a point or a segment.
    """

    indices: Indices
    _hull: "Hulls" = field(compare=False)

    _layout = Layout(fields="indices points", shown="indices")

    @cached_property
    def points(self) -> tuple[tuple[Any, Any], ...]:
        arithmetic = self._hull.arithmetic
        export = arithmetic.field.export
        return tuple((export(x), export(y)) for x, y in arithmetic.elements(self._hull.corners))

    @cached_property
    def area(self) -> Any:
        arithmetic = self._hull.arithmetic
        corners, scale = arithmetic.cleared(self._hull.corners)
        first, square = corners[0], scale * scale
        triangles = (cross(first, p, first, q) for p, q in pairwise(corners))
        twice = sum(triangles, square - square)
        return arithmetic.field.export(arithmetic.quotient(twice, square + square))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hull):
            return NotImplemented
        return self.indices == other.indices and self.points == other.points

    def __hash__(self) -> int:
        return hash(self.indices)

    def _certify(self) -> Certificate | None:
        return self._certificate_on(self._hull.whole())

    def _certificates(self) -> Iterator[Certificate | None]:
        if self._hull.stream is None:
            return super()._certificates()
        return map(self._certificate_on, self._hull.parts())

    def _certificate_on(self, hull: "Hulls") -> Certificate | None:
        if not hull.certifiable:
            return None
        claim = {"status": self.status, "indices": hull.rows.copy(), "points": hull.corners}
        return Certificate("hull", {"points": hull.points}, claim, {})

    def _lines(self) -> Lines:
        return corner_lines(self.indices, self.points, ", counter-clockwise")

    def _headline(self) -> dict[str, str]:
        return {"corners": str(len(self.indices)), "indices": repr(self.indices)}

    def _rows(self) -> list[dict[str, Any]]:
        return corner_rows(self.indices, self.points)

    def _shape_found(self) -> Geometry:
        return outline(hull_of_doubles(self._hull.points.doubles))

    def _draw(self, scene: Scene) -> None:
        corners = self._hull.draw_points(scene)
        scene.add("polygon", "answer", "hull", corners)
        scene.add("dots", "proof", "corners", corners)
        scene.title = f"Hull with {len(self.indices):,} corners"


@dataclass
class Hulls:
    """The hulls of consecutive groups of points.

    Group g has the points from ``starts[g]``, and the corners from ``corner_starts[g]``. ``rows``
    gives each corner's row in ``points``. With a ``stream``, the rows are the stream's, and
    ``points`` holds only the corners.
    """

    arithmetic: Arithmetic
    points: Table
    starts: Integers
    corners: Table
    corner_starts: Integers
    rows: Integers
    stream: Stream | None = None

    @property
    def certifiable(self) -> bool:
        return self.arithmetic.certifies(self.points)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def only(self, group: int) -> "Hulls":
        start, stop = self.starts[group : group + 2].tolist()
        span = slice(*self.corner_starts[group : group + 2].tolist())
        rows = self.rows[span] - start
        starts, corner_starts = np.array([0, stop - start]), np.array([0, len(rows)])
        points = self.points[start:stop]
        return Hulls(self.arithmetic, points, starts, self.corners[span], corner_starts, rows)

    def whole(self) -> "Hulls":
        """With all the points in memory."""
        if self.stream is None:
            return self
        return replace(self, points=self.stream.read(slice(0, len(self.stream.array))), stream=None)

    def parts(self) -> Iterator["Hulls"]:
        """Each chunk of the stream, between the corners that come before and after it."""
        assert self.stream is not None
        order = np.argsort(self.rows)
        for chunk in self.stream.chunks:
            before, after = (
                order[self.rows[order] < chunk.start],
                order[self.rows[order] >= chunk.stop],
            )
            tables = self.corners.take(before), self.stream.read(chunk), self.corners.take(after)
            rows = self.rows - chunk.start + len(before)
            rows[before] = np.arange(len(before))
            rows[after] = np.arange(len(after)) + len(before) + len(tables[1])
            yield replace(self, points=concatenate(tables), rows=rows, stream=None)

    def draw_points(self, scene: Scene) -> Array:
        """Add the points to a scene, and return the corners in its coordinates."""
        if self.stream:
            count = len(self.stream.array)
            scene.cloud(self.stream.read(slice(0, None, -(-count // 4000))), total=count)
        else:
            scene.cloud(self.points)
        return scene.project(thinned(self.corners))

    def result(self) -> Hull:
        """The public form of the only hull."""
        return Hull(Status.OPTIMAL, Indices(self.rows), self)


def find_hulls(arithmetic: Arithmetic, points: Table, starts: Integers) -> Hulls:
    order, sorted_starts = arithmetic.hull_candidates(points, starts)
    if len(points.doubles) < _IN_PLACE * len(starts):
        rows, ends = arithmetic.run(MonotoneChains, points, order, sorted_starts).found()
    else:
        own = np.arange(len(order))
        rows, ends = arithmetic.run(MonotoneChains, points.take(order), own, sorted_starts).found()
        rows = order[rows]
    return Hulls(arithmetic, points, starts, points.take(rows), ends, rows)


def find_hull(arithmetic: Arithmetic, points: Table | Stream) -> Hulls:
    """A corner of the whole is a corner of its chunk, and the chunks keep duplicates in order."""
    if isinstance(points, Table):
        return find_hulls(arithmetic, points, np.array((0, len(points.doubles))))
    rows, corners = zip(*points.each(partial(_corners, arithmetic)), strict=True)
    hull = find_hull(arithmetic, concatenate(corners))
    own = np.concatenate([r + chunk.start for r, chunk in zip(rows, points.chunks, strict=True)])
    return replace(hull, points=hull.corners, rows=own[hull.rows], stream=points)


def _corners(arithmetic: Arithmetic, points: Table) -> tuple[Integers, Table]:
    hull = find_hull(arithmetic, points)
    return hull.rows, hull.corners


def hull_of_doubles(*parts: Any) -> Doubles:
    """The corners of the hull of some arrays of doubles."""
    points = np.concatenate(list(map(finite, parts)))
    return find_hull(arithmetic_for("filtered"), Table(points)).corners.doubles
