"""Whether a polygon, a line or a mesh is the convex hull of its own vertices.

Solvers for convex sets take such a shape for that hull. A valid shape lies within the hull, so the
two are the same just if they have the same area or volume. The shape's comes from its boundary:
each edge or triangle spans a simplex with one common point, and their signed contents add up.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.geometry.polygonal.rings import Ring, find_clash, simple_ring
from predicates.errors import InputError, warn_the_caller
from predicates.geometries import column_parts, holds_geometry
from predicates.polygons import point_in_convex_polygon
from predicates.scalars import decimal_text
from predicates.tables import Integers, Table, group_starts

# The function ``volume``, which lies in a higher layer.
Measure = Callable[[Table], Any]
# A shape with more points is told from its hull in doubles where possible, and gets a shorter
# message: without its own measure, or the place where it crosses itself.
_FEW_POINTS = 1000


class Shape(NamedTuple):
    """Points, and how they are joined.

    Attributes
    ----------
    parts
        The kind of each point, line or polygon, and the size of each of its rings. The points
        stand in that order.
    triangles
        For a mesh instead, the rows of the three corners of each face.
    """

    points: Table
    parts: Sequence[tuple[str, list[int]]] = ()
    triangles: Integers | None = None

    @property
    def noun(self) -> str | None:
        """What to call it, or None if it is a mere set of points."""
        if self.triangles is not None:
            return "mesh" if len(self.triangles) else None
        kinds = {kind for kind, sizes in self.parts if sizes}
        return "polygon" if "polygon" in kinds else "line" if "linestring" in kinds else None

    def departure(self, volume: Measure) -> str | None:
        """How it differs from its hull, in words that follow its noun. None if it does not."""
        if self.noun is None or not self.points.is_rational or self.points.shape[1] not in (2, 3):
            return None
        if self.points.shape[1] == 3:
            return self._solid_departure(volume)
        if self.triangles is not None:
            corners = self.points.take(self.triangles.ravel())
            return Shape(corners, [("polygon", [3])] * len(self.triangles)).departure(volume)
        return self._planar_departure(volume)

    def crossing(self) -> str | None:
        """Where a ring in the plane meets itself, in words that follow the noun."""
        for rows, _ in self._rings():
            if not _is_convex(ring := self.points.take(rows)):
                try:
                    simple_ring(_pairs(ring), "")
                except InputError as error:
                    return str(error).strip()
        return None

    def is_open(self) -> bool:
        """Whether the faces leave a hole: an odd number of them meet in some edge."""
        edges = np.sort(self._edges(), axis=1)
        counts = np.unique(edges[:, 0] * len(self.points) + edges[:, 1], return_counts=True)[1]
        return bool((counts % 2).any())

    def _planar_departure(self, volume: Measure) -> str | None:
        rings = self._rings()
        if len(rings) == 1 and len(rings[0][0]) == len(self.points) and _is_convex(self.points):
            return None
        if len(self.points) <= _FEW_POINTS and (crossing := self.crossing()):
            return f"is invalid, since it {crossing}"
        if not rings:
            return "is not straight" if volume(self.points).value else None
        edges = np.concatenate([np.column_stack([rows, np.roll(rows, -1)]) for rows, _ in rings])
        starts = group_starts([len(rows) for rows, _ in rings])[:-1]
        signs = np.array([sign for _, sign in rings])
        if departure := _compare(self.points, edges, starts, signs, volume):
            return departure
        outlines = [_pairs(self.points.take(rows)) for rows, _ in rings]
        return "overlaps itself" if find_clash(outlines, lambda inside: len(inside) > 1) else None

    def _solid_departure(self, volume: Measure) -> str | None:
        if not len(triangles := self._faces()):
            return "is not a solid"
        if self.is_open():
            return "is not closed"
        tails, heads = self._edges().T
        size = len(self.points)
        is_oriented = (np.sort(tails * size + heads) == np.sort(heads * size + tails)).all()
        # If the faces turn either way, each counts as positive, which is right for a convex solid.
        starts = np.arange(1 if is_oriented else len(triangles))
        departure = _compare(self.points, triangles, starts, np.ones_like(starts), volume)
        return departure if is_oriented else departure and "is not convex"

    def _rings(self) -> list[tuple[Integers, int]]:
        """The rows of each ring, and −1 for a hole or else 1. A line that closes is a ring."""
        rings, start = [], 0
        for kind, sizes in self.parts:
            for k, size in enumerate(sizes):
                rows = np.arange(start, start := start + size)
                ends = self.points.doubles[rows[[0, -1]]]
                if kind == "polygon" or (size > 3 and (ends[0] == ends[1]).all()):
                    rings.append((rows, -1 if k else 1))
        return rings

    def _faces(self) -> Integers:
        if self.triangles is not None:
            return self.triangles
        return fans([rows.tolist() for rows, _ in self._rings()])

    def _edges(self) -> Integers:
        """The directed edges of all the faces. Points in the same place count as one."""
        places = np.ascontiguousarray(self.points.doubles + 0.0)
        keys = places.view(f"V{places.itemsize * places.shape[1]}").ravel()
        corners = np.unique(keys, return_inverse=True)[1][self._faces()]
        edges = np.column_stack([corners.ravel(), np.roll(corners, -1, axis=1).ravel()])
        return np.asarray(edges[edges[:, 0] != edges[:, 1]])


def fans(faces: Any) -> Integers:
    """Faces of any sizes, each cut into triangles from its first corner."""
    if isinstance(faces, np.ndarray) and faces.shape[1:] == (3,):
        return np.asarray(faces, np.int64)
    triangles = [(face[0], *edge) for face in faces for edge in pairwise(face[1:])]
    return np.array(triangles, np.int64).reshape(-1, 3)


def doubt_hull(given: Any, points: Table, name: str, volume: Measure) -> None:
    """Warn if an argument that was read as these points is a shape other than their hull."""
    if holds_geometry(given):
        shape = Shape(points, column_parts(given, name))
        bare = "shapely.get_coordinates(geometry)"
    else:
        faces = given.faces if hasattr(given, "faces") else getattr(given, "triangles", None)
        if faces is None or callable(faces) or not hasattr(given, "vertices"):
            return
        shape, bare = Shape(points, (), fans(faces)), "mesh.vertices"
    if departure := shape.departure(volume):
        warn_the_caller(
            f"the answer is for the convex hull of the {shape.noun}, which itself {departure}. "
            f"To take the hull without this warning, pass {bare}."
        )


def _compare(
    points: Table, simplices: Integers, starts: Integers, signs: Integers, volume: Measure
) -> str | None:
    """Compare the hull's content with that which some groups of boundary simplices enclose."""
    count, size = simplices.shape
    if (hull := volume(points).value) is None:
        return None  # The time is up.

    def content(coordinates: Any) -> Any:
        """Times the factorial of the dimension."""
        a, b, *c = ((coordinates[rows] - coordinates[0]).T for rows in simplices.T)
        minors = [a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3 if c else 1)]
        terms = sum(map(np.multiply, c[0], minors)) if c else minors[0]
        return (abs(np.add.reduceat(terms, starts)) * signs).sum()

    scale, largest = math.factorial(size), float(abs(points.doubles).max())
    if len(points) > _FEW_POINTS and 1e-50 < largest < 1e50:
        # A determinant has `scale` products, each of at most (2 largest)^size, and each off by less
        # than 16 roundings of that size. Adding them up rounds each at most `count` times more.
        # Twice the first-order bound covers the higher orders, and any underflow in this range.
        error = count * scale * (2 * largest) ** size * (count + 16) * 2.0**-52
        if abs(mpq(float(content(points.doubles))) - hull * scale) > error:
            return "is not convex"
    rows, denominator = points.cleared()
    own = mpq(content(np.array(rows, object))) / (scale * denominator**size)
    measure = "area" if size == 2 else "volume"
    return None if own == hull else f"is not convex, and has the {measure} {decimal_text(own, 17)}"


def _is_convex(ring: Table) -> bool:
    try:
        point_in_convex_polygon(ring[0], ring)
    except InputError:
        return False
    return True


def _pairs(points: Table) -> Ring:
    numbers = points.rationals()
    return list(zip(numbers[::2], numbers[1::2], strict=True))
