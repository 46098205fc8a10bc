"""``project``: the image of a polytope on some axes, or under a matrix."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, exact
from exactgeo.description.shapes import Geometry, outline, require_plane
from exactgeo.linear.active_set import basic_multipliers, solve_all_rows
from exactgeo.linear.arguments import read_array
from exactgeo.linear.shadow import Visit
from exactgeo.linear.simplex import Simplex
from exactgeo.linear.solution import combination, split_weights
from exactgeo.numeric import Arithmetic, float_faults
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.planar import outlines
from exactgeo.polytope.arrays import exported
from exactgeo.polytope.conversion import describing
from exactgeo.polytope.conversion.cones import MOST_COORDINATES
from exactgeo.polytope.conversion.enumeration import summarize
from exactgeo.polytope.conversion.halfspaces import Halfspaces
from exactgeo.polytope.conversion.images import find_image
from exactgeo.polytope.conversion.solids import draw_solid
from exactgeo.polytope.facets import HasRows
from exactgeo.polytope.forms import Generators
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from exactgeo.running import LimitReached, read_count, within
from predicates.caching import cached_property
from predicates.coercion import entries, is_nested
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.tables import Table, concatenate, constants


def project(
    polytope: Polytope,
    axes: Any = (0, 1),
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_vertices: int | None = None,
) -> "Projection":
    """The projection of a polytope, as generators and as rows.

    Parameters
    ----------
    axes
        The coordinates to keep, or a matrix with one row for each coordinate of the image.
    time_limit
        In seconds.
    max_vertices
        For more than two axes: the most vertices, and the most facets, that the image may have.

    Examples
    --------
    >>> from exactgeo import Polytope
    >>> simplex = Polytope([[-1, 0, 0], [0, -1, 0], [0, 0, -1], [1, 2, 3]], [0, 0, 0, 1])
    >>> project(simplex, (0, 2))
    Projection(status='optimal', points=((0, 0), (1, 0), (0, 1/3)))
    """
    system = system_of(polytope, mode)
    matrix = read_axes(system.arithmetic, axes, system.size)
    limit = read_count(max_vertices, "max_vertices", MOST_COORDINATES // len(matrix))
    try:
        with within(time_limit), float_faults():
            generators, visits = find_image(system, matrix, limit)
    except LimitReached as reason:
        nothing = Generators.of(constants(0, 0, len(matrix)))
        return Projection(Status.LIMIT, None, None, None, str(reason), system, matrix, nothing, [])
    arithmetic = system.arithmetic
    points, rays, lines = (
        tuple(exported(arithmetic, v) for v in arithmetic.elements(g)) for g in generators
    )
    status = Status.UNBOUNDED if rays or lines else Status.OPTIMAL if points else Status.INFEASIBLE
    return Projection(status, points, rays, lines, "", system, matrix, generators, visits)


def read_axes(arithmetic: Arithmetic, axes: Any, size: int) -> Table:
    """The matrix that some axes stand for."""
    listed = entries(axes)
    if listed and all(map(is_nested, listed)):
        matrix = read_array(arithmetic, listed, "axes")
        if matrix.shape[1:] != (size,):
            raise InputError(
                f"axes, as a matrix, needs {size} columns, but has shape {matrix.shape}"
            )
        return matrix.copy()
    valid = all(isinstance(axis, int | np.integer) and 0 <= axis < size for axis in listed)
    if not (listed and valid and len(set(listed)) == len(listed)):
        raise InputError(
            Place("axes"), f" must be a matrix, or different numbers from 0 to {size - 1}: {axes!r}"
        )
    return Table(np.eye(size)[listed])


def read_plane(arithmetic: Arithmetic, axes: Any, size: int) -> Table:
    matrix = read_axes(arithmetic, axes, size)
    if len(matrix) != 2:
        raise InputError(f"a rectangle needs two axes, not {len(matrix)}")
    return matrix


@dataclass(frozen=True, repr=False)
class Projection(Result, HasRows):
    """A projection, both as the fields of Vertices and as those of Facets.

    Attributes
    ----------
    status : Status
        Optimal if the projection is bounded and not empty; else unbounded, infeasible or limit.
    points, rays, lines : tuple
        In the plane, the points run counter-clockwise as in a Region.
    A, b, A_eq, b_eq : tuple
        Built on first use. None if the projection is empty.
    message : str
        Which limit was reached, if any.
    """

    points: Any
    rays: Any
    lines: Any
    message: str
    _system: System = field(compare=False)
    _matrix: Table = field(compare=False)
    _generators: Generators = field(compare=False)
    _visits: list[Visit] = field(compare=False)

    _layout = Layout(fields="points rays lines A b A_eq b_eq")

    @property
    def ambient_dimension(self) -> int:
        return len(self._matrix)

    @cached_property
    def _halfspaces(self) -> Halfspaces | None:  # type: ignore[override]
        if not self.points:
            return None
        return Halfspaces.find(self._system.arithmetic, self._generators, 2**62)

    def _certify(self) -> Certificate | None:
        system = self._system
        if not (system.certifiable and self._matrix.is_rational) or self.status == Status.LIMIT:
            return None
        problem = {**system.stated(), "matrix": self._matrix}
        if self._halfspaces is None:
            return Certificate("projection", problem, {"status": self.status}, system.emptiness())
        if (parts := self._halfspaces.claim_and_proof()) is None:
            return None
        claim = {"status": self.status, **self._generators._asdict(), **parts[0]}
        proof = {
            "hull": parts[1],
            **self._preimages(),
            "implications": self._implications(self._halfspaces),
        }
        return Certificate("projection", problem, claim, proof)

    def _preimages(self) -> dict[str, Any]:
        """What maps to each point, to each ray, and to each line both ways."""
        system, arithmetic = self._system, self._system.arithmetic
        seen = {visit.image: visit.point for visit in self._visits}
        level = [
            concatenate([t[:, :-1], constants(0, len(t), 1)], axis=1)
            for t in (system.inequalities, system.equalities)
        ]
        found: dict[str, Any] = {}
        for key, images, (inequalities, equalities) in (
            ("points", self._generators.points, (system.inequalities, system.equalities)),
            ("directions", self._generators.directions, level),
        ):
            found[key] = []
            for k, image in enumerate(arithmetic.elements(images)):
                if key == "points" and image in seen:
                    source = seen[image]
                else:
                    onto = concatenate([self._matrix, images[k].reshape(-1, 1)], axis=1)
                    source = (
                        System(arithmetic, inequalities, concatenate([equalities, onto]))
                        .minimize()
                        .point
                    )
                found[key].append(list(map(arithmetic.field.to_rational, source)))
        return found

    def _implications(self, halfspaces: Halfspaces) -> list[dict[str, Any]]:
        """For each row of the image, and each equality both ways, the rows that add up to it."""
        system, arithmetic = self._system, self._system.arithmetic
        field, matrix = arithmetic.field, arithmetic.array(self._matrix)
        bases = {visit.image: visit.basis for visit in self._visits if visit.basis}
        corners = arithmetic.elements(self._generators.points)
        simplex, proofs = Simplex(arithmetic, system.rows), []
        for k, row in enumerate(arithmetic.array(halfspaces.system.rows)):
            if k < halfspaces.count:  # Start at a corner of this edge, if the sweep came by.
                corner = corners[halfspaces.cone.tight[halfspaces.order[k]][0]]
                simplex = (
                    Simplex(arithmetic, system.rows, bases[corner]) if corner in bases else simplex
                )
            cost = -arithmetic.multiply(matrix.T, row[:-1])
            solve_all_rows(simplex, cost, break_ties=False)
            weights = {
                r: y for r, y in sorted(basic_multipliers(simplex, cost).items()) if field.sign(y)
            }
            proofs.append(
                combination(field, split_weights(weights, len(system.rows), len(system.equalities)))
            )
        return proofs

    def _summary(self) -> dict[str, str]:
        return summarize(self, ("points", "rays", "lines"))

    def _lines(self) -> Lines:
        return [*super()._lines(), *describing.generator_lines(self), *describing.facet_lines(self)]

    def _headline(self) -> dict[str, str]:
        return describing.counts(self, "points", "A")

    def _rows(self) -> list[dict[str, Any]]:
        return describing.generator_rows(self)

    def _shape_found(self) -> Geometry:
        require_plane(self.ambient_dimension)
        return outline(outlines.around_corners(self.points))

    def _draw(self, scene: Scene) -> None:
        scene.title = f"Projection: {self.status}"
        if self.points:
            if self.status == Status.OPTIMAL and scene.enter_space(self.ambient_dimension):
                draw_solid(scene, "answer", "projection", RATIONALS.table(exact(self.points)))
            else:
                parts = map(scene.project, (self.points, self.rays, self.lines))
                scene.generated("answer", "projection", *parts)
            points = scene.project(self.points)
            scene.add("dots", "proof", "vertices", points)
            scene.title = f"Projection with {len(points):,} vertices"
