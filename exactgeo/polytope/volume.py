"""``volume``: the exact volume and centroid of a polytope, or of the hull of points.

Points take Quickhull and one determinant for each simplex of the boundary. A polytope takes its
vertices and one step for each face: see ``face_moments``. The proof is a triangulation of the
boundary.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene
from exactgeo.description.text import brief
from exactgeo.geometry.cones import essential_rows, homogeneous_generators
from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.polytope.arrays import exported
from exactgeo.polytope.conversion.cones import independent_rows
from exactgeo.polytope.conversion.enumeration import Vertices
from exactgeo.polytope.conversion.halfspaces import Halfspaces
from exactgeo.polytope.facets import Facets
from exactgeo.polytope.forms import Generators
from exactgeo.polytope.hull.boundary import Tight
from exactgeo.polytope.hull.face_moments import face_moments
from exactgeo.polytope.hull.mesh import TooManySimplices, inner_points, pulled_simplices
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.vertices import vertices
from exactgeo.results import Result, Status
from exactgeo.running import LimitReached, within
from predicates.fields import Mode
from predicates.points import doubt_degrees, is_bare, read_any_points
from predicates.tables import concatenate


def volume(points: Any, *, mode: Mode = "filtered", time_limit: float | None = None) -> "Volume":
    """The volume and the centroid of a Polytope, or of the convex hull of points.

    Parameters
    ----------
    points
        A Polytope, or points of shape (n, d). In the plane the volume is the area. A polygon or a
        mesh stands for its hull too, with a warning if it is not convex.
    time_limit
        In seconds.

    Examples
    --------
    >>> volume([(0, 0, 0), (1, 0, 0), (0, 2, 0), (0, 0, 1)])
    Volume(status='optimal', value=1/3, centroid=(1/4, 1/2, 1/4))
    """
    arithmetic = arithmetic_for(mode)
    measure = _of_polytope if isinstance(points, Polytope) else _of_points
    try:
        with within(time_limit):
            source, *moments = measure(arithmetic, points)
    except LimitReached as reason:
        return Volume(Status.LIMIT, None, None, str(reason), arithmetic, None, [])
    value = None if moments[0] is None else arithmetic.field.export(moments[0])
    centroid = moments[1] and exported(arithmetic, moments[1])
    return Volume(source.status, value, centroid, source.message, arithmetic, source, moments)


def _of_points(arithmetic: Arithmetic, points: Any) -> tuple[Facets, Any, Any]:
    doubt_degrees(points, "points")
    table = read_any_points(points, "points", arithmetic.extension)
    if not is_bare(points):
        from exactgeo.geometry.convexity import doubt_hull

        doubt_hull(points, table, "points", volume)
    hull = Halfspaces.find(arithmetic, Generators.of(table), computed=False)
    return Facets(Status.OPTIMAL, table.shape[1], "", hull), *hull.moments()


def _of_polytope(arithmetic: Arithmetic, polytope: Polytope) -> tuple[Vertices, Any, Any]:
    # Rounded vertices lie on no common faces, so only the answer may be rounded.
    exact = arithmetic.unrounded
    found = vertices(polytope, mode=exact.field)
    if not found.points:
        return found, None if found.status == Status.LIMIT else arithmetic.zero, None
    generators = found._generators()
    if _equation(exact, generators) is not None:
        return found, arithmetic.zero, None
    if found.status == Status.UNBOUNDED:
        return found, None, None
    value, centroid = face_moments(exact, generators.points, _facets_of(found))
    if exact is not arithmetic:
        value, *centroid = map(arithmetic.element, (value, *centroid))
    return found, value, centroid


def _facets_of(found: Vertices) -> list[Tight]:
    return sorted(essential_rows(found._tight()).values())


def _equation(arithmetic: Arithmetic, generators: Generators) -> list[Any] | None:
    """The row (a, b) of a hyperplane that holds the set, if there is one."""
    rows = concatenate(homogeneous_generators(*generators))
    if len(basis := independent_rows(arithmetic, rows)) == rows.shape[1]:
        return None
    first, *normal = arithmetic.null_space(arithmetic.array(rows.take(basis)))[0][0]
    return [*normal, -first]


@dataclass(frozen=True, repr=False)
class Volume(Result):
    """The volume of a set, in the dimension of its space.

    Attributes
    ----------
    status : Status
        Optimal if the set is bounded and not empty; else unbounded, infeasible or limit.
    value
        0 if the set is flat or empty. Otherwise None if it is unbounded, and None at a limit.
    centroid : tuple
        The centre of mass. None unless the value is a positive number.
    message : str
        Which limit was reached, if any.
    """

    value: Any
    centroid: tuple[Any, ...] | None
    message: str
    _arithmetic: Arithmetic = field(compare=False)
    _source: Facets | Vertices | None = field(compare=False)
    _moments: list[Any] = field(compare=False)

    _layout = Layout(
        fields="value centroid", shown="value centroid", measures="value centroid", headline="value"
    )

    def _certify(self) -> Certificate | None:
        arithmetic, source = self._arithmetic, self._source
        if source is None or self.status == Status.LIMIT or not arithmetic.certifies():
            return None
        proof: dict[str, Any] = {}
        if isinstance(source, Vertices):
            if (listed := source.certificate) is None:
                return None
            problem, *parts = listed._sections.values()
            proof["vertices"] = dict(zip(("claim", "proof"), parts, strict=True))
            generators = source._generators()
        else:
            assert source._halfspaces is not None
            hull, generators = source._halfspaces, source._halfspaces.generators
            if not arithmetic.certifies(*generators):
                return None
            problem = {"points": generators.points}
        claim: dict[str, Any] = {"status": self.status}
        if self.centroid is not None:
            try:
                if isinstance(source, Vertices):
                    mesh = pulled_simplices(_facets_of(source), len(self.centroid))
                else:
                    mesh = hull.mesh
            except TooManySimplices:
                return None
            proof |= {"simplices": mesh.simplices, "facets": mesh.facets}
            proof["inner"] = inner_points(mesh)
        elif len(generators.points) and (equation := _equation(arithmetic, generators)):
            proof["equation"] = list(map(arithmetic.field.to_rational, equation))
        if (moments := self._moments)[0] is not None:
            claim["value"] = arithmetic.field.to_rational(moments[0])
        if moments[1] is not None:
            claim["centroid"] = list(map(arithmetic.field.to_rational, moments[1]))
        return Certificate("volume", problem, claim, proof)

    def _shape_found(self) -> Any:
        assert self._source is not None
        return self._source._shape_found()

    def _draw(self, scene: Scene) -> None:
        if self._source is not None:
            self._source._draw(scene)
        if self.centroid is not None:
            scene.add(
                "dots", "answer", "centroid", scene.project(np.array([self.centroid], object))
            )
        scene.title = f"Volume: {self.status if self.value is None else brief(self.value)}"
