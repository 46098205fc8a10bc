"""``min_enclosing_ball`` and its result. The method is in ``enclosing.least_ball``."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, shown
from exactgeo.description.shapes import Geometry, as_rational, require_plane
from exactgeo.description.text import decimal, decimal_and_exact, point_text
from exactgeo.enclosing.affine_charts import ChartedPolytope, NoAnswer
from exactgeo.enclosing.forms import frame_along
from exactgeo.enclosing.frames import Chart, Frame
from exactgeo.enclosing.least_ball import least_ball
from exactgeo.enclosing.membership import contained
from exactgeo.enclosing.pictures import draw_enclosed, ellipse_outline
from exactgeo.enclosing.pivoting import Circumball
from exactgeo.enclosing.proofs import (
    containment_proof,
    hull_equations,
    is_certifiable,
    no_answer_certificate,
    rationals,
    stated,
)
from exactgeo.numeric import Arithmetic, arithmetic_for, float_faults
from exactgeo.numeric.rounding import RATIONALS, near, root_below
from exactgeo.polytope.arrays import exported
from exactgeo.polytope.conversion.enumeration import MOST_COORDINATES
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from exactgeo.running import LimitReached, read_count, within
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.points import doubt_degrees, read_any_points
from predicates.scalars import square_root
from predicates.tables import Table


def min_enclosing_ball(
    points: Any,
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_vertices: int | None = None,
) -> "Ball":
    """The least ball that contains points of shape (n, d), or a Polytope.

    A polytope's vertices are listed, so ``max_vertices`` is as for ``vertices``.

    Examples
    --------
    >>> min_enclosing_ball([(0, 0), (4, 0), (1, 3), (1, 1), (4, 0)])
    Ball(status='optimal', center=(2, 1), radius_squared=5)
    """
    arithmetic = arithmetic_for(mode)
    given: Table | System
    if isinstance(points, Polytope):
        given = system_of(points, mode)
    else:
        doubt_degrees(points, "points")
        given = read_any_points(points, "points", arithmetic.extension)
    try:
        with float_faults(), within(time_limit):
            if isinstance(given, Table):
                return ball_result(arithmetic, given, least_ball(arithmetic, given))
            return _around_polytope(given, max_vertices)
    except NoAnswer as verdict:
        return Ball(verdict.status, None, None, None, "", arithmetic, given, None)
    except LimitReached as reason:
        return Ball(Status.LIMIT, None, None, None, str(reason), arithmetic, given, None)


def ball_result(
    arithmetic: Arithmetic, given: Table | System, found: Circumball, *polytope: Any
) -> "Ball":
    """``polytope`` has a polytope's chart, and the proof that it has no other vertices."""
    field = arithmetic.field
    center, square = exported(arithmetic, found.center), field.export(found.square)
    radius = square_root(near(field, found.square, 128))
    return Ball(Status.OPTIMAL, center, square, radius, "", arithmetic, given, found, *polytope)


def _around_polytope(given: System, max_vertices: Any) -> "Ball":
    arithmetic, charted = given.arithmetic, ChartedPolytope.of(given)
    if not charted.system.size:
        found = least_ball(arithmetic, arithmetic.table(charted.chart.origin[None]))
        return ball_result(arithmetic, given, found, charted, {"method": "point"}.copy)
    limit = read_count(max_vertices, "max_vertices", MOST_COORDINATES // given.size)
    cloud, _ = charted.vertices(limit, lifted=True)
    assert cloud.radii is not None
    # A point's distance from its row is at most the sum of the radii, which rounding cannot halve.
    blur = 2 * float(cloud.radii.sum(axis=1).max())
    found = least_ball(arithmetic, cloud.table, None, blur, cloud.exact)
    return ball_result(arithmetic, given, found, charted, cloud.proof)


@dataclass(frozen=True, repr=False)
class Ball(Result):
    """The least enclosing ball. Its fields are None unless the status is optimal.

    Attributes
    ----------
    center : tuple
        The exact centre.
    radius_squared
        The exact square of the radius.
    radius : float
        Its square root.
    message : str
        Which limit was reached, if any.
    """

    center: Any
    radius_squared: Any
    radius: Any
    message: str
    _arithmetic: Arithmetic = field(compare=False)
    _given: Table | System = field(compare=False)
    _found: Circumball | None = field(compare=False)
    _charted: ChartedPolytope | None = field(default=None, compare=False)
    _proof: Callable[[], Any] = field(default=dict, compare=False)

    _layout = Layout(
        fields="center radius_squared radius",
        floats="radius",
        shown="center radius_squared",
        measures="radius radius_squared center",
        headline="radius",
        digits=8,
    )

    def contains(self, points: Any) -> Any:
        """Whether a point is in the ball, exactly: a bool, or an array for an array of points."""
        if (found := self._found) is None:
            raise InputError(f"there is no ball: the status is {self.status}")
        arithmetic, size = self._arithmetic, len(found.center)
        center, unit = arithmetic.vector(found.center), arithmetic.identity(size, size)
        frame = Frame(arithmetic, center, unit, unit.diagonal())
        equations = np.concatenate([unit, center[:, None]], axis=1)
        if arithmetic.field.sign(found.square) > 0:
            return contained(Chart(arithmetic, equations[:0]), frame.over(found.square), points)
        return contained(Chart(arithmetic, equations), frame, points)  # It is a single point.

    def _certify(self) -> Certificate | None:
        arithmetic, given, found, charted = (
            self._arithmetic,
            self._given,
            self._found,
            self._charted,
        )
        if self.status == Status.LIMIT or not is_certifiable(arithmetic, given):
            return None
        if found is None:
            return no_answer_certificate("ball", given, self.status)
        center = arithmetic.vector(found.center)
        unit = arithmetic.identity(len(center), len(center) + 1)
        chart = charted.chart if charted else Chart(arithmetic, unit[:0])
        frame = frame_along(chart, center, unit[:, :-1])
        if frame is None or (inside := containment_proof(frame, charted, self._proof)) is None:
            return None
        claim = rationals(arithmetic, center=center, radius_squared=found.square)
        proof = {"support": found.rows, **rationals(arithmetic, weights=found.weights)}
        if charted is not None:
            proof |= rationals(arithmetic, support=found.points)
        proof["containment"] = inside | hull_equations(chart)
        return Certificate("ball", stated(given), {"status": self.status, **claim}, proof)

    def _lines(self) -> Lines:
        if self.center is None:
            return super()._lines()
        return [
            ("radius", decimal(self.radius)),
            ("squared", decimal_and_exact(self.radius_squared)),
            ("center", point_text(self.center)),
        ]

    def _shape_found(self) -> Geometry:
        require_plane(len(self.center))
        semiaxes = np.diag([self.radius] * 2)[: 2 * (self.radius > 0)]
        return ellipse_outline(self.center, semiaxes, self._given)

    def _draw(self, scene: Scene) -> None:
        draw_enclosed(scene, self._given, self.center is not None)
        scene.title = f"Least ball: {self.status}"
        if (found := self._found) is not None:
            size, radius = len(self.center), root_below(as_rational(self.radius_squared), 60)
            scene.ellipsoid("ball", self.center, RATIONALS.identity(size, size) * radius)
            support = self._arithmetic.table(
                np.stack(list(map(self._arithmetic.vector, found.points)))
            )
            scene.add("dots", "proof", "points that hold it", scene.project(support))
            scene.title = f"Least ball, of radius {shown(radius)}"
