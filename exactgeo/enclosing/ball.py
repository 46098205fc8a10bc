"""``min_enclosing_ball`` and its result. The method is in ``enclosing.least_ball``."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, shown
from exactgeo.description.shapes import Geometry, as_rational, require_plane
from exactgeo.description.text import decimal, decimal_and_exact, point_text
from exactgeo.enclosing.affine_charts import ChartedPolytope, NoAnswer
from exactgeo.enclosing.clouds import Cloud
from exactgeo.enclosing.forms import frame_along
from exactgeo.enclosing.frames import Chart, Frame
from exactgeo.enclosing.least_ball import LeastBalls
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
from exactgeo.polytope.conversion.cones import MOST_COORDINATES
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from exactgeo.running import LimitReached, checkpoint, read_count, uninterrupted, within
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.points import doubt_degrees, read_any_points
from predicates.scalars import square_root
from predicates.tables import Table

# Up to so many numbers, even exact pivots are so quick that no limit needs to watch them.
_SMALL = 256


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
        with within(time_limit):
            checkpoint()
            if isinstance(given, Table):
                return ball_result(LeastBalls(arithmetic, given, np.array([0, len(given)])), 0)
            with float_faults():
                return _around_polytope(given, max_vertices)
    except NoAnswer as verdict:
        return Ball(verdict.status, None, None, None, "", arithmetic, given, None)
    except LimitReached as reason:
        return Ball(Status.LIMIT, None, None, None, str(reason), arithmetic, given, None)


def ball_result(balls: LeastBalls, k: int) -> "Ball":
    """The public form of one ball. Its exact fields cost more than finding it, so they wait.

    They cannot wait if they may take long, nor in rounded arithmetic, where they may overflow.
    """
    arithmetic, given, radius = balls.arithmetic, balls.table(k), balls.nearest.item(k, 0)
    result = object.__new__(Ball)
    fields = vars(result)
    fields.update(status=Status.OPTIMAL, message="", _arithmetic=arithmetic, _given=given)
    is_quick = given.doubles.size <= _SMALL or balls.is_settled(k)
    if is_quick and arithmetic.certifies() and not math.isnan(radius):
        fields["_solve"] = partial(balls.solve, k)
    else:
        with float_faults():
            fields.update(_exact_fields(arithmetic, balls.solve(k)))
    fields["radius"] = _radius(arithmetic, fields["_found"]) if math.isnan(radius) else radius
    return result


def _exact_fields(arithmetic: Arithmetic, found: Circumball) -> dict[str, Any]:
    center, square = exported(arithmetic, found.center), arithmetic.field.export(found.square)
    return {"center": center, "radius_squared": square, "_found": found}


def _radius(arithmetic: Arithmetic, found: Circumball) -> float:
    return square_root(near(arithmetic.field, found.square, 128))


def _around_polytope(given: System, max_vertices: Any) -> "Ball":
    arithmetic, charted = given.arithmetic, ChartedPolytope.of(given)
    if charted.system.size:
        limit = read_count(max_vertices, "max_vertices", MOST_COORDINATES // given.size)
        cloud, _ = charted.vertices(limit, lifted=True)
    else:
        point = arithmetic.table(charted.chart.origin[None])
        cloud = Cloud(point, point.take, None, {"method": "point"}.copy)
    blur = 0.0 if cloud.radii is None else float(cloud.radii.max())
    balls = LeastBalls(arithmetic, cloud.table, np.array([0, len(cloud.table)]), blur)
    center, square, found = _exact_fields(arithmetic, balls.solve(0, cloud.exact)).values()
    fields = center, square, _radius(arithmetic, found), "", arithmetic, given, found
    return Ball(Status.OPTIMAL, *fields, charted, cloud.proof)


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

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """The fields that ``ball_result`` has left out are computed on first use."""
            if name not in ("center", "radius_squared", "_found"):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            with uninterrupted():
                vars(self).update(_exact_fields(self._arithmetic, self._solve()))
            return vars(self)[name]

    def _certify(self) -> Certificate | None:
        arithmetic, given, found = self._arithmetic, self._given, self._found
        if self.status == Status.LIMIT or not is_certifiable(arithmetic, given):
            return None
        if found is None:
            return no_answer_certificate("ball", given, self.status)
        center, charted = arithmetic.vector(found.center), self._charted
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
            points = np.stack(list(map(self._arithmetic.vector, found.points)))
            support = self._arithmetic.table(points)
            scene.add("dots", "proof", "points that hold it", scene.project(support))
            scene.title = f"Least ball, of radius {shown(radius)}"
