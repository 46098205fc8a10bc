"""``facets``, and the convex hull of points outside the plane: their results and certificates."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, thinned
from exactgeo.description.shapes import Geometry, outline, require_plane
from exactgeo.description.text import corner_lines, corner_rows
from exactgeo.geometry.cones import essential_rows
from exactgeo.linear.arguments import read_array
from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.planar.hull import hull_of_doubles
from exactgeo.polytope.arrays import Points, exported
from exactgeo.polytope.conversion import describing
from exactgeo.polytope.conversion.cones import MOST_COORDINATES
from exactgeo.polytope.conversion.enumeration import summarize
from exactgeo.polytope.conversion.halfspaces import Halfspaces
from exactgeo.polytope.conversion.solids import draw_solid
from exactgeo.polytope.forms import Generators
from exactgeo.polytope.hull.boundary import Boundary
from exactgeo.polytope.hull.mesh import TooManySimplices, inner_points, opposite_simplices
from exactgeo.polytope.model import Polytope
from exactgeo.results import Indices, Result, Status, Vectors
from exactgeo.running import LimitReached, read_count, within
from predicates.caching import cached_property
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.geometries import point_rows
from predicates.limits import require_dimension
from predicates.points import point_coordinates
from predicates.tables import Integers, Table, constants

Found = TypeVar("Found", bound="Facets")

# The certificate of a hull of up to this many points lists its rows.
_MOST_POINTS_WITH_ROWS = 32


def facets(
    points: Any,
    rays: Any = None,
    lines: Any = None,
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_facets: int | None = None,
) -> "Facets":
    """The fewest inequalities and equalities that describe a hull of points and directions.

    Parameters
    ----------
    points, rays, lines
        Each of shape (n, d). With rays or lines, ``points=None`` means the origin.
    time_limit
        In seconds.
    max_facets
        The most facets to hold, at the end or on the way. By default 10⁷ / dimension.

    Examples
    --------
    >>> result = facets([(0, 0, 1), (2, 0, 1), (0, 1, 1), (1, 0, 1)])
    >>> result
    Facets(status='optimal', A=((0, -1, 0), (-1, 0, 0), (1, 2, 0)), A_eq=((0, 0, -1),))
    >>> result.b, result.dimension
    ((mpq(0,1), mpq(0,1), mpq(2,1)), 2)
    """
    arithmetic = arithmetic_for(mode)
    generators = _read_generators(arithmetic, points, rays, lines)
    found = _solve(Facets, arithmetic, generators, time_limit, max_facets)
    rows = point_rows(points, "points")
    return found if rows is None else replace(found, _point_rows=rows)


def spatial_hull(arithmetic: Arithmetic, points: Table, *limits: Any) -> "SpatialHull":
    return _solve(SpatialHull, arithmetic, Generators.of(points), *limits)


def _solve(
    kind: type[Found],
    arithmetic: Arithmetic,
    generators: Generators,
    time_limit: Any,
    max_facets: Any,
) -> Found:
    size = generators.size
    require_dimension(size, "points")
    limit = read_count(max_facets, "max_facets", MOST_COORDINATES // size)
    try:
        with within(time_limit):
            found = Halfspaces.find(arithmetic, generators, limit, computed=False)
    except LimitReached as reason:
        return kind(Status.LIMIT, size, str(reason), None)
    unbounded = any(len(g) and arithmetic.column_signs(g.reshape(-1)).any() for g in generators[1:])
    return kind(Status.UNBOUNDED if unbounded else Status.OPTIMAL, size, "", found)


class HasRows:
    """The inequalities and equalities of a result that holds Halfspaces, or None without them."""

    _halfspaces: Halfspaces | None

    @property
    def A(self) -> Any:
        return self._halfspaces and self._halfspaces.exact[0]

    @property
    def b(self) -> Any:
        return self._halfspaces and self._halfspaces.exact[1]

    @property
    def A_eq(self) -> Any:
        return self._halfspaces and self._halfspaces.exact[2]

    @property
    def b_eq(self) -> Any:
        return self._halfspaces and self._halfspaces.exact[3]

    def to_polytope(self) -> Polytope:
        """The rows as a Polytope, for another call."""
        if self._halfspaces is None:
            raise InputError("the run reached a limit, so it has no rows")
        return Polytope._of(self._halfspaces.rows())


@dataclass(frozen=True, repr=False, eq=False)
class Facets(Result, HasRows):
    """A set as A x ≤ b and A_eq x = b_eq, with no row to spare.

    Attributes
    ----------
    status : Status
        Optimal, unbounded, or limit. At a limit, the rows are None and there is no certificate.
    A, b, A_eq, b_eq : tuple
        Each row in coprime integers, built on first use. Facets come in the order of the points
        that they touch.
    dimension, ambient_dimension : int
        That of the set, and that of its space.
    message : str
        Which limit was reached, if any.
    """

    ambient_dimension: int
    message: str
    _halfspaces: Halfspaces | None
    _point_rows: Integers | None = None

    _layout = Layout(fields="A b A_eq b_eq")

    @property
    def dimension(self) -> int | None:
        found = self._halfspaces
        return None if found is None else found.dimension

    def tight_points(self, index: int) -> Indices:
        """The input points that lie on the facet ``A[index]``."""
        found = self._halfspaces
        position = range(found.count if found else 0)[index]
        assert found is not None
        tight = [
            k for k in found.cone.tight[found.order[position]] if k < len(found.generators.points)
        ]
        return Indices(tight if self._point_rows is None else self._point_rows[tight])

    def __eq__(self, other: object) -> bool:
        names = ("status", "A", "b", "A_eq", "b_eq")
        return type(other) is type(self) and all(
            getattr(self, n) == getattr(other, n) for n in names
        )

    def __hash__(self) -> int:
        return hash(self.b)

    def _certify(self) -> Certificate | None:
        found = self._halfspaces
        if found is None or not found.arithmetic.certifies(*found.generators):
            return None
        if (parts := found.claim_and_proof()) is None:
            return None
        return self._document(found.generators, {"status": self.status, **parts[0]}, parts[1])

    def _document(
        self, generators: Generators, claim: dict[str, Any], proof: dict[str, Any]
    ) -> Certificate:
        return Certificate("facets", generators._asdict(), claim, proof)

    def _summary(self) -> dict[str, str]:
        return summarize(self, ("A", "A_eq"))

    def _lines(self) -> Lines:
        return [*super()._lines(), *describing.facet_lines(self)]

    def _headline(self) -> dict[str, str]:
        return describing.counts(self, "A", "A_eq")

    def _rows(self) -> list[dict[str, Any]]:
        return describing.facet_rows(self)

    def _shape_found(self) -> Geometry:
        require_plane(self.ambient_dimension)
        assert self._halfspaces is not None
        return outline(hull_of_doubles(self._halfspaces.generators.points.doubles))

    def _draw(self, scene: Scene) -> None:
        scene.title = f"Facets: {self.status}"
        if (found := self._halfspaces) is None:
            return
        (table, rays, lines), tight = found.generators, found.cone.tight
        scene.title = f"Hull with {found.count:,} facets"
        is_solid = self.status == Status.OPTIMAL and scene.enter_space(self.ambient_dimension)
        scene.cloud(table)
        if is_solid:
            return draw_solid(scene, "answer", "hull", table)
        sample = scene.marks[-1].data
        corners = thinned(
            [k for k in essential_rows(tight) if k < len(table)], describing.MOST_VERTICES
        )
        points = scene.project(table.take(np.array(corners, np.int64)))
        label = "hull, projected" if self.ambient_dimension > 2 else "hull"
        spanning = np.concatenate([sample, points])
        scene.generated("answer", label, spanning, scene.project(rays), scene.project(lines))
        scene.add("dots", "proof", "vertices", points)
        if self.ambient_dimension > 2 and len(corners) <= describing.MOST_VERTICES_WITH_EDGES:
            facets_at = [{f for f, on in enumerate(tight) if k in on} for k in corners]
            describing.draw_edges(scene, points, facets_at)


@dataclass(frozen=True, repr=False, eq=False)
class SpatialHull(Facets):
    """The convex hull of points that do not have two coordinates. It also has the fields of Facets.

    Attributes
    ----------
    indices : Indices
        The vertices, in rising order. Of duplicates, the first is named.
    points : Sequence
        Their exact coordinates.
    simplices : numpy.ndarray
        A triangulation of the boundary, as d indices of vertices in each row, facet by facet. Each
        is oriented outward: in space, counter-clockwise as seen from outside. A hull that lacks one
        dimension has both its sides listed, and a flatter one has no simplices.
    neighbors : numpy.ndarray
        As in SciPy: for each vertex of each simplex, the adjacent simplex opposite to it.
    simplex_facets : numpy.ndarray
        The row of A on which each simplex lies, or −1 in a flat hull.
    volume
        Exact, and 0 for a flat hull. ``exactgeo.volume`` gives it with a certificate.
    """

    _layout = Layout(fields="indices points")

    @cached_property
    def indices(self) -> Indices | None:
        return None if self._halfspaces is None else Indices(self._halfspaces.vertices)

    @cached_property
    def points(self) -> Vectors | None:
        if (found := self._halfspaces) is None:
            return None
        corners = found.generators.points.take(found.vertices)
        return Points(
            len(corners), partial(_point, found.arithmetic, corners), corners.doubles.copy
        )

    @property
    def simplices(self) -> Integers | None:
        return None if self._halfspaces is None else self._halfspaces.mesh.simplices

    @property
    def simplex_facets(self) -> Integers | None:
        return None if self._halfspaces is None else self._halfspaces.mesh.facets

    @cached_property
    def neighbors(self) -> Integers | None:
        return None if self._halfspaces is None else opposite_simplices(self._halfspaces.mesh)

    @cached_property
    def volume(self) -> Any:
        found = self._halfspaces
        return found and found.arithmetic.field.export(found.moments().value)

    def _certify(self) -> Certificate | None:
        """Rows in integers cost more than a large hull itself, so its simplices stand for them."""
        found = self._halfspaces
        if found is None or not isinstance(found.found, Boundary):
            return super()._certify()
        if len(points := found.generators.points) <= _MOST_POINTS_WITH_ROWS:
            return super()._certify()
        if not found.arithmetic.certifies(points):
            return None
        try:
            claim = {"status": self.status, "indices": found.vertices, **found.mesh._asdict()}
        except TooManySimplices:
            return None
        return Certificate(
            "triangulated_hull", {"points": points}, claim, {"inner": inner_points(found.mesh)}
        )

    def _document(
        self, generators: Generators, claim: dict[str, Any], proof: dict[str, Any]
    ) -> Certificate:
        claim |= {
            "indices": np.array(self.indices),
            "points": generators.points.take(np.array(self.indices)),
        }
        return Certificate("spatial_hull", {"points": generators.points}, claim, proof)

    def _summary(self) -> dict[str, str]:
        return super()._summary() if self.indices is None else {"indices": repr(self.indices)}

    def _lines(self) -> Lines:
        if self.indices is None or self.points is None:
            return super()._lines()
        return corner_lines(self.indices, self.points)

    def _headline(self) -> dict[str, str]:
        return {"corners": str(len(self.indices or ())), "indices": repr(self.indices)}

    def _rows(self) -> list[dict[str, Any]]:
        return corner_rows(self.indices or (), self.points or ())


def _point(arithmetic: Arithmetic, corners: Table, index: int) -> tuple[Any, ...]:
    return exported(arithmetic, arithmetic.array(corners[index]))


def _read_generators(arithmetic: Arithmetic, points: Any, rays: Any, lines: Any) -> Generators:
    given = {"points": point_coordinates(points, "points", 2), "rays": rays, "lines": lines}
    tables = {
        name: read_array(
            arithmetic, [] if values is None else values, name, may_be_empty=True
        ).copy()
        for name, values in given.items()
    }
    filled = {name: table for name, table in tables.items() if table.doubles.size}
    if not filled:
        raise InputError(Place("points"), " is empty")
    width = next(iter(filled.values())).shape[-1:]
    for name, table in filled.items():
        if len(table.shape) != 2 or table.shape[1:] != width:
            raise InputError(
                Place(name),
                f" must have shape (n, d) with one d for all, but has shape {table.shape}",
            )
    return Generators(*(filled.get(n) or constants(0, int(n == "points"), *width) for n in given))
