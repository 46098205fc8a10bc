"""A polytope's vertices: the extreme rays of the cone of (t, x) with t ≥ 0 and t·b − A x ≥ 0."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, thinned
from exactgeo.description.shapes import Geometry, outline, require_plane
from exactgeo.geometry.cones import homogeneous_rows
from exactgeo.linear.pictures import draw_rows
from exactgeo.numeric import Array, float_faults
from exactgeo.numeric.nearest import nearest_solutions
from exactgeo.planar import outlines
from exactgeo.polytope.arrays import Points, exported
from exactgeo.polytope.conversion import describing
from exactgeo.polytope.conversion.cone_proof import prove_cone
from exactgeo.polytope.conversion.cones import MOST_COORDINATES, Cone, generate, independent_rows
from exactgeo.polytope.conversion.solids import draw_solid
from exactgeo.polytope.forms import Generators
from exactgeo.polytope.hull.adjacency import adjacent_rays
from exactgeo.polytope.hull.boundary import TooMany
from exactgeo.polytope.system import System
from exactgeo.results import Indices, Result, Status, Vectors
from exactgeo.running import LimitReached, read_count, within
from predicates.caching import cached_property
from predicates.errors import NumericalError
from predicates.tables import Doubles, Integers, concatenate, constants

# Listing up to this many vertices takes about a second.
FEW_VERTICES = 200_000
# Up to so many dimensions and rows, any cone costs less than a linear program.
_SMALL_SIZE, _SMALL_COUNT = 4, 50


def find_vertices(system: System, time_limit: Any = None, max_vertices: Any = None) -> "Vertices":
    limit = read_count(max_vertices, "max_vertices", MOST_COORDINATES // system.size)

    def require_point() -> None:
        if system.minimize().status == Status.INFEASIBLE:
            raise _Empty

    try:
        with within(time_limit), suppress(_Empty):
            # The cone of an empty polytope can have many rays, so a linear program looks for a
            # point first. Where they cannot be many, it waits until Quickhull has failed.
            if max_vertices is not None or system.most_vertices > min(limit, FEW_VERTICES):
                require_point()
            elif system.size > _SMALL_SIZE or len(system.rows) > _SMALL_COUNT:
                return list_vertices(system, limit, cache(require_point))
            return list_vertices(system, limit)
        return Vertices(Status.INFEASIBLE, (), (), (), "", system, None, [])
    except LimitReached as reason:
        return Vertices(Status.LIMIT, None, None, None, str(reason), system, None, [])


class _Empty(NumericalError):
    """There is no vertex. For a caller that has seen a feasible point, that is rounding's fault."""


def list_vertices(
    system: System, limit: int, on_detour: Callable[[], object] = tuple
) -> "Vertices":
    """The system must not be empty. ``on_detour`` is as for ``generate``."""
    try:
        with float_faults():
            rows = homogeneous_rows(system.inequalities, system.equalities)
            cone = generate(system.arithmetic, *rows, limit, on_detour)
    except TooMany:
        raise LimitReached(
            f"it takes more than {limit:,} vertices and rays", "max_vertices"
        ) from None
    # The last row is t ≥ 0, so a ray of the cone that is tight there is a direction.
    at_infinity = len(system.inequalities)
    is_corner = np.ones(len(cone.keys), np.bool_)
    is_corner[cone.lists.owners()[cone.lists.members == at_infinity]] = False
    corners, directions = is_corner.nonzero()[0].tolist(), (~is_corner).nonzero()[0].tolist()
    if not corners or at_infinity in cone.flat:
        raise _Empty('rounding has made the answer inconsistent: use mode="filtered"')
    doubles = partial(_point_doubles, system, cone, corners)
    points = Points(len(corners), partial(_export, cone, corners, True), doubles)
    rays = Points(len(directions), partial(_export, cone, directions, False))
    lines = tuple(
        exported(cone.arithmetic, cone.arithmetic.normalized(line[1:])) for line in cone.lines
    )
    status = Status.UNBOUNDED if rays or lines else Status.OPTIMAL
    return Vertices(status, points, rays, lines, "", system, cone, corners + directions)


@dataclass(frozen=True, repr=False)
class Vertices(Result):
    """The hull of ``points``, extended along ``rays`` and both ways along ``lines``.

    Attributes
    ----------
    status : Status
        Optimal if the polytope is bounded and not empty; else unbounded, infeasible or limit. At a
        limit, the lists are None and there is no certificate.
    points : Sequence
        The vertices, in the order of their tight rows, each built on access. If there are lines,
        one point from each minimal face. ``np.array(points, float)`` gives the nearest doubles
        without building the rationals.
    rays, lines : Sequence
        In coprime integers.
    edges : numpy.ndarray
        The bounded edges, as pairs i < j of indices into ``points``, in rising order.
    message : str
        Which limit was reached, if any.
    """

    points: Any
    rays: Any
    lines: Any
    message: str
    _system: System = field(compare=False)
    _cone: Cone | None = field(compare=False)
    _order: list[int] = field(compare=False)

    _layout = Layout(fields="points rays lines")

    @property
    def ambient_dimension(self) -> int:
        return self._system.size

    @cached_property
    def edges(self) -> Integers | None:
        if (cone := self._cone) is None:
            return None if self.status == Status.LIMIT else np.empty((0, 2), np.int64)
        system = self._system
        flat = concatenate([system.equalities, system.inequalities.take(np.array(cone.flat, int))])
        size = system.size - len(cone.lines) - len(independent_rows(system.arithmetic, flat))
        pairs = adjacent_rays([cone.tight[k] for k in self._order], size)
        return np.asarray(pairs[pairs[:, 1] < len(self.points)])

    def tight_rows(self, index: int) -> Indices:
        """The rows of A that hold with equality at ``points[index]``."""
        position = range(len(self.points or ()))[index]
        assert self._cone is not None
        return Indices(sorted([*self._cone.tight[self._order[position]], *self._cone.flat]))

    def _tight(self) -> list[tuple[int, ...]]:
        """Each vertex's tight rows, less those that are tight everywhere."""
        assert self._cone is not None
        return [self._cone.tight[k] for k in self._order[: len(self.points)]]

    def _doubles(self) -> Doubles:
        assert self._cone is not None
        return _point_doubles(self._system, self._cone, self._order[: len(self.points)])

    def _point(self, index: int) -> Array:
        assert self._cone is not None
        return _elements(self._cone, self._order[index], True)

    def _generators(self) -> Generators:
        """The points, rays and lines as tables."""
        arithmetic, cone, count = self._system.arithmetic, self._cone, len(self.points)
        if cone is None:
            return Generators.of(constants(0, 0, self._system.size))
        parts = (
            [_elements(cone, k, True) for k in self._order[:count]],
            [_elements(cone, k, False) for k in self._order[count:]],
            [arithmetic.normalized(line[1:]) for line in cone.lines],
        )
        return Generators.of_vectors(arithmetic, parts, self._system.size)

    def _certify(self) -> Certificate | None:
        system = self._system
        if not system.certifiable or self.status == Status.LIMIT:
            return None
        if self._cone is None:
            return Certificate(
                "vertices", system.stated(), {"status": self.status}, system.emptiness()
            )
        rows = homogeneous_rows(system.inequalities, system.equalities)
        if (proof := prove_cone(self._cone, *rows, self._order)) is None:
            return None
        claim = {"status": self.status, **self._generators()._asdict()}
        return Certificate("vertices", system.stated(), claim, proof)

    def _summary(self) -> dict[str, str]:
        return summarize(self, ("points", "rays", "lines"))

    def _lines(self) -> Lines:
        return [*super()._lines(), *describing.generator_lines(self)]

    def _headline(self) -> dict[str, str]:
        return describing.counts(self, "points", "rays", "lines")

    def _rows(self) -> list[dict[str, Any]]:
        return describing.generator_rows(self)

    def _shape_found(self) -> Geometry:
        require_plane(self.ambient_dimension)
        return outline(outlines.around_corners(self.points))

    def _draw(self, scene: Scene) -> None:
        if self.status == Status.OPTIMAL and scene.enter_space(self.ambient_dimension):
            draw_solid(scene, "answer", "polytope", self._generators().points)
        else:
            draw_rows(scene, self._system.rows, "answer", "polytope")
        scene.title = f"Vertices: {self.status}"
        if self.points:
            points = scene.project(thinned(self.points, describing.MOST_VERTICES))
            part = f"{len(points):,} of the " * (len(points) < len(self.points))
            scene.add("dots", "proof", f"{part}vertices", points)
            if self.ambient_dimension > 2 and not scene.is_spatial:
                describing.draw_edges(scene, points, list(map(set, self._tight())))
            scene.title = f"Polytope with {len(self.points):,} vertices"


def summarize(result: Any, names: tuple[str, ...]) -> dict[str, str]:
    """The lists that are not empty, or the message of a limit."""
    if result.status == Status.LIMIT:
        return {"message": repr(result.message)}
    lists = {name: getattr(result, name) for name in names}
    return {
        name: repr(Vectors(len(part), part.__getitem__)) for name, part in lists.items() if part
    }


def _elements(cone: Cone, index: int, is_point: bool) -> Array:
    with float_faults():
        ray = cone.ray(index)
        return np.asarray(ray[1:] / ray[:1]) if is_point else cone.arithmetic.normalized(ray[1:])


def _point_doubles(system: System, cone: Cone, corners: list[int]) -> Doubles:
    """The nearest doubles of the vertices: from some of their tight rows, or else exactly."""
    arithmetic, count, equations = system.arithmetic, len(system.inequalities), system.equalities
    size, points = system.size - len(equations), None
    if size > 0 and not cone.flat and not len(cone.lines) and system.rows.is_rational:
        bases = np.empty((len(corners), system.size), np.int64)
        bases[:, :size] = cone.lists.members[cone.lists.starts[corners, None] + np.arange(size)]
        bases[:, size:] = np.arange(count, count + len(equations))
        points = arithmetic.estimate(lambda _: nearest_solutions(system.rows, bases))
    if points is None:
        points = np.full((len(corners), system.size), np.nan)
    for k in np.flatnonzero(np.isnan(points).any(axis=1)).tolist():
        points[k] = list(map(arithmetic.field.to_float, _elements(cone, corners[k], True)))
    return points


def _export(cone: Cone, indices: list[int], is_point: bool, position: int) -> tuple[Any, ...]:
    return exported(cone.arithmetic, _elements(cone, indices[position], is_point))
