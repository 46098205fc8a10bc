"""The result of ``delaunay`` and ``triangulate``."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, thinned
from exactgeo.description.shapes import Geometry, finite, require_plane
from exactgeo.description.text import decimal, decimal_and_exact
from exactgeo.numeric import Arithmetic
from exactgeo.polytope.arrays import Points
from exactgeo.results import Result, Vectors
from exactgeo.triangulation import proofs
from exactgeo.triangulation.locating import interpolate, locate
from exactgeo.triangulation.meshes import Mesh
from predicates.caching import cached_property
from predicates.errors import NumericalError
from predicates.tables import Doubles, Flags, Integers

_MOST_EDGES_DRAWN = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Triangulation(Result):
    """Triangles, or simplices in another dimension, that meet face to face.

    ``plt.triplot(*t.float_points().T, t.simplices)`` draws those of the plane as they are.

    Attributes
    ----------
    simplices : numpy.ndarray
        The d + 1 vertices of each, as indices into ``points``. Each has det(vᵢ − v₀) > 0, so a
        triangle runs counter-clockwise. Of duplicates, the first is named.
    neighbors : numpy.ndarray
        As in SciPy: for each vertex of each simplex, the simplex opposite to it, or −1.
    points : Sequence
        The exact coordinates of all the input points in order, and then of the places where
        segments cross. Each is built on access.
    dimension : int
        That of the points' hull. If it is below d, the points are flat and have no simplices.
    area
        The exact area of all the triangles, or None outside the plane.
    """

    _arithmetic: Arithmetic
    _mesh: Mesh
    # For a shape, the rule that says which triangles of the mesh are inside.
    _rule: str | None = None

    _layout = Layout(fields="dimension area simplices neighbors points")

    @cached_property
    def simplices(self) -> Integers:
        simplices = self._mesh.simplices
        return _frozen(simplices[self._chosen] if self._rule else simplices.view())

    @cached_property
    def neighbors(self) -> Integers:
        neighbors = self._mesh.neighbors
        return _frozen(self._numbers[neighbors[self._chosen]] if self._rule else neighbors.view())

    @cached_property
    def points(self) -> Vectors:
        table = self._mesh.points
        return Points(len(table), partial(_point, self._arithmetic, self._mesh), table.doubles.copy)

    @property
    def dimension(self) -> int:
        return self._mesh.dimension

    @cached_property
    def area(self) -> Any:
        if self._mesh.points.shape[1] != 2:
            return None
        if not self._arithmetic.field.exact:
            return self._arithmetic.element(self._area)
        return self._arithmetic.field.export(self._area)

    def float_points(self) -> Doubles:
        """The nearest doubles of ``points``, as a new array of shape (n, d)."""
        if not np.isfinite(doubles := self._mesh.points.doubles.copy()).all():
            raise NumericalError("a point lies beyond the range of doubles")
        return doubles

    def locate(self, points: Any) -> Any:
        """The index of a simplex that holds a point, or −1. For an array of points, an array.

        A point on the boundary of the triangulation is inside.
        """
        found = self._numbers[locate(self._arithmetic, self._mesh, self._chosen, points)[0]]
        return found if found.ndim else int(found)

    def interpolate(self, values: Any, points: Any) -> Any:
        """Interpolate linearly in each simplex. Gives floats, with NaN for a point outside.

        Parameters
        ----------
        values
            A number or a row of numbers for each of the triangulation's ``points``. Those of the
            crossings may be left out. Each is then the mean along two segments that cross there.
        points
            Where to interpolate: one point, or an array of them.
        """
        found = interpolate(self._arithmetic, self._mesh, self._chosen, values, points)
        return found if found.ndim else float(found)

    def to_shapely(self) -> Any:
        """The triangles as a GeometryCollection, with the nearest doubles of their corners."""
        if self._mesh.points.shape[1] != 2 or not len(self.simplices):
            return super().to_shapely()
        try:
            import shapely
        except ImportError:
            raise ImportError("to_shapely needs shapely: pip install shapely") from None
        return shapely.geometrycollections(shapely.polygons(self.float_points()[self.simplices]))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Triangulation):
            return NotImplemented
        return np.array_equal(self.simplices, other.simplices) and self.points == other.points

    def __hash__(self) -> int:
        return hash(self.simplices.tobytes())

    @cached_property
    def _chosen(self) -> Flags:
        if (windings := self._mesh.windings) is None:
            return np.ones(len(self._mesh.simplices), np.bool_)
        return np.asarray((windings & 1 if self._rule == "evenodd" else windings) != 0)

    @cached_property
    def _numbers(self) -> Integers:
        """The index among ours of each simplex of the mesh, or −1. A last entry serves index −1."""
        return np.append(np.where(self._chosen, self._chosen.cumsum() - 1, -1), -1).astype(np.int32)

    @cached_property
    def _area(self) -> Any:
        """By the shoelace formula on the edges of the boundary."""
        arithmetic, (cells, k) = self._arithmetic.unrounded, np.nonzero(self.neighbors < 0)
        if not len(cells):
            return arithmetic.zero
        rows, ends = np.unique(
            self.simplices[cells, np.array([k + 1, k + 2]) % 3], return_inverse=True
        )
        corners, scale = arithmetic.cleared(self._mesh.points.take(rows))
        (x, y), (tails, heads) = np.array(corners, object).T, ends.reshape(2, -1)
        twice = (x[tails] * y[heads] - x[heads] * y[tails]).sum()
        square = scale * scale
        return arithmetic.quotient(twice, square + square)

    def _certify(self) -> Certificate | None:
        if not self._arithmetic.certifies(self._mesh.points):
            return None
        if self._rule is None:
            return proofs.delaunay_certificate(self._mesh)
        area = self._arithmetic.field.to_rational(self._area)
        return proofs.shape_certificate(
            self._mesh, self._rule, self.simplices, self.neighbors, area
        )

    def _summary(self) -> dict[str, str]:
        counts = {"points": len(self._mesh.points), "simplices": len(self.simplices)}
        return {"dimension": str(self.dimension), **{k: f"<{n:,}>" for k, n in counts.items()}}

    def _lines(self) -> Lines:
        lines = [(name, text) for name, text in self._headline().items() if name != "area"]
        return lines if self.area is None else [*lines, ("area", decimal_and_exact(self.area))]

    def _headline(self) -> dict[str, str]:
        mesh = self._mesh
        counts = {"dimension": self.dimension, "points": mesh.count}
        counts |= {"crossings": len(mesh.crossers)} if len(mesh.segments) else {}
        columns = {
            name: f"{n:,}" for name, n in (counts | {"simplices": len(self.simplices)}).items()
        }
        return columns if self.area is None else columns | {"area": decimal(self.area, 10)}

    def _fields(self) -> dict[str, Any]:
        arrays = {"simplices": self.simplices.tolist(), "neighbors": self.neighbors.tolist()}
        points = [list(map(str, point)) for point in self.points]
        area = None if self.area is None else str(self.area)
        return {"dimension": self.dimension, "area": area, **arrays, "points": points}

    def _measures(self) -> dict[str, Any]:
        return {"area": self.area, "triangles": len(self.simplices)}

    def _rows(self) -> list[dict[str, Any]]:
        return [{f"v{k}": v for k, v in enumerate(row)} for row in self.simplices.tolist()]

    def _corners(self) -> Doubles:
        require_plane(self._mesh.points.shape[1])
        return finite(self._mesh.points.doubles)

    def _shape_found(self) -> Geometry:
        rings = self._corners()[self.simplices[:, [0, 1, 2, 0]]].tolist()
        polygons = [{"type": "Polygon", "coordinates": [ring]} for ring in rings]
        return {"type": "GeometryCollection", "geometries": polygons}

    def _draw(self, scene: Scene) -> None:
        mesh, size = self._mesh, self._mesh.points.shape[1]
        if not self._rule:
            scene.enter_space(size)
            scene.cloud(mesh.points[: mesh.count], mesh.count)
        pairs = np.sort(self.simplices[:, np.transpose(np.triu_indices(size + 1, 1))]).reshape(
            -1, 2
        )
        edges = np.unique(pairs, axis=0)
        shown = thinned(edges, _MOST_EDGES_DRAWN)
        label = f"{len(shown):,} of the " * (len(shown) < len(edges)) + "edges"
        segments = thinned(mesh.segments, _MOST_EDGES_DRAWN)
        scene.add("segments", "answer", label, scene.project(mesh.points.take(shown.ravel())))
        scene.add(
            "segments", "proof", "segments", scene.project(mesh.points.take(segments.ravel()))
        )
        scene.add("dots", "proof", "crossings", scene.project(thinned(mesh.points[mesh.count :])))
        scene.title = f"{len(self.simplices):,} {'triangles' if size == 2 else 'simplices'}"


def _point(arithmetic: Arithmetic, mesh: Mesh, index: int) -> tuple[Any, ...]:
    return tuple(map(arithmetic.field.export, arithmetic.array(mesh.points[index])))


def _frozen(array: Integers) -> Integers:
    array.flags.writeable = False
    return array
