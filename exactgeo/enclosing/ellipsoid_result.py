"""The result of ``min_volume_ellipsoid``: its parameters, exact and in doubles, and the proof."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.description import Convergence, Layout, Lines
from exactgeo.description.scene import Scene, exact
from exactgeo.description.shapes import Geometry, require_plane
from exactgeo.description.text import decimal
from exactgeo.enclosing.affine_charts import ChartedPolytope
from exactgeo.enclosing.fitting import Fit, rationals_near
from exactgeo.enclosing.frames import Chart, Frame
from exactgeo.enclosing.membership import contained
from exactgeo.enclosing.outward import enclosing_doubles
from exactgeo.enclosing.pictures import draw_enclosed, ellipse_outline
from exactgeo.enclosing.proofs import (
    containment_proof,
    hull_equations,
    is_certifiable,
    no_answer_certificate,
    rationals,
    stated,
)
from exactgeo.numeric import Arithmetic, Array, float_faults
from exactgeo.numeric.bareiss import determinant
from exactgeo.numeric.rounding import RATIONALS, magnitude, root_above
from exactgeo.polytope.arrays import exported
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from predicates.caching import cached_property
from predicates.errors import InputError, NumericalError
from predicates.fields import OUT_OF_RANGE
from predicates.scalars import decimal_text, nearest_double, square_root
from predicates.tables import Doubles, Table


class EllipsoidProblem(NamedTuple):
    arithmetic: Arithmetic
    given: Table | System
    eps: mpq
    chart: Chart | None
    charted: ChartedPolytope | None


@dataclass(frozen=True, repr=False)
class Ellipsoid(Result):
    """The x with (x − center)ᵀ matrix (x − center) ≤ 1 and A_eq x = b_eq.

    Its fields are None if the status is infeasible or unbounded.

    Attributes
    ----------
    center, matrix : tuple
        Exact. The matrix has the rank ``dimension``.
    A_eq, b_eq : tuple
        The equations of a flat set's hull.
    dimension : int
        That of the set.
    volume : float
        In that many dimensions; 0 for a single point.
    gap
        Exact, with volume / least volume − 1 ≤ gap. It is at most eps unless the status is limit.
    radii, axes : numpy.ndarray
        Floats: the semi-axes from the longest down, and their unit directions as rows.
    method : str
        The name of the method that ran.
    iterations : int
        How many times the set was searched for points outside.
    message : str
        Which limit was reached, if any.
    """

    center: Any
    matrix: Any
    A_eq: Any
    b_eq: Any
    dimension: Any
    gap: Any
    method: str = field(compare=False)
    iterations: int = field(compare=False)
    message: str
    _problem: EllipsoidProblem = field(compare=False)
    _fit: Fit | None = field(compare=False)

    _layout = Layout(
        fields="center matrix A_eq b_eq gap dimension volume radii axes",
        floats="volume radii axes",
        measures="volume gap center radii",
        headline="volume",
        digits=8,
    )

    @classmethod
    def _of(cls, problem: EllipsoidProblem, fit: Fit, method: str) -> "Ellipsoid":
        arithmetic, (center, matrix, equations) = problem.arithmetic, _parameters(problem, fit)
        return cls(
            Status.LIMIT if fit.message else Status.OPTIMAL,
            exported(arithmetic, center),
            tuple(exported(arithmetic, row) for row in matrix),
            tuple(exported(arithmetic, row[:-1]) for row in equations),
            exported(arithmetic, equations[:, -1]),
            len(center) - len(equations),
            arithmetic.field.export(arithmetic.element(fit.gap)),
            method,
            fit.iterations,
            fit.message,
            problem,
            fit,
        )

    @classmethod
    def _without_answer(cls, status: Status, problem: EllipsoidProblem, method: str) -> "Ellipsoid":
        return cls(status, None, None, None, None, None, None, method, 0, "", problem, None)

    @cached_property
    def volume(self) -> float | None:
        if self._fit is None or not self.dimension:
            return None if self._fit is None else 0.0
        basis, size = self._rationals(self._answer[0].basis), self.dimension
        stretch = determinant(basis.dot(basis.T)) if self.A_eq else 1
        ball = mpq(math.pi) ** (size // 2) * math.prod(mpq(2, k) for k in range(size, 0, -2))
        return square_root(self._fit.bound.squared_volume * stretch * ball * ball)

    @property
    def radii(self) -> Doubles | None:
        return None if self._fit is None else self._principal[0].copy()

    @property
    def axes(self) -> Doubles | None:
        return None if self._fit is None else self._principal[1].copy()

    def contains(self, points: Any) -> Any:
        """Whether a point is inside, exactly: a bool, or an array for an array of points."""
        return contained(*self._answer, points)

    def float_parameters(self) -> tuple[Doubles, Doubles]:
        """A centre and a positive definite matrix in doubles whose ellipsoid contains this one.

        Axes too thin for doubles, or of no length, are widened. Raises NumericalError if the
        parameters are beyond the range of doubles.
        """
        chart, frame = self._answer
        return enclosing_doubles(
            self._rationals(chart.lift(frame.origin)), self._generators, self._level
        )

    @property
    def _answer(self) -> tuple[Chart, Frame]:
        if self._fit is None or self._problem.chart is None:
            raise InputError(f"there is no ellipsoid: the status is {self.status}")
        return self._problem.chart, _unit_frame(self._fit)

    @property
    def _level(self) -> mpq:
        return self._fit.bound.level if self._fit else mpq(1)

    @cached_property
    def _generators(self) -> Array:
        """The G with ellipsoid = centre + G · (a ball whose squared radius is the level)."""
        chart, _ = self._answer
        assert self._fit is not None
        with float_faults():
            if (inverse := self._fit.bound.frame.inverse()) is None:
                raise NumericalError(OUT_OF_RANGE)
        return RATIONALS.times(self._rationals(chart.basis).T, self._rationals(inverse))

    @cached_property
    def _principal(self) -> tuple[Doubles, Doubles]:
        if not self.dimension:
            return np.zeros(0), np.zeros((0, len(self.center)))
        scale = mpq(2) ** magnitude(abs(self._generators).max())
        directions, lengths, _ = np.linalg.svd(
            np.vectorize(nearest_double)(self._generators / scale), full_matrices=False
        )
        return np.array(
            [square_root((mpq(float(x)) * scale) ** 2 * self._level) for x in lengths]
        ), directions.T

    def _rationals(self, elements: Array) -> Array:
        return rationals_near(self._problem.arithmetic, elements, 200)

    def _convergence(self) -> Convergence | None:
        upper = "upper bound, estimated until the end"
        return self._fit and Convergence(self._fit.history(), "Newton steps", upper, "the volume")

    def _certify(self) -> Certificate | None:
        (arithmetic, given, eps, chart, charted), fit = self._problem, self._fit
        if not is_certifiable(arithmetic, given):
            return None
        if fit is None or chart is None:
            return no_answer_certificate("ellipsoid", given, self.status, eps=eps)
        if (containment := containment_proof(_unit_frame(fit), charted, fit.bound.proof)) is None:
            return None
        center, matrix, _ = _parameters(self._problem, fit)
        claim = {"status": self.status, **rationals(arithmetic, center=center, matrix=matrix)}
        claim |= {**hull_equations(chart), "dimension": self.dimension, "gap": fit.gap}
        points, weights = zip(*fit.support.values(), strict=True)
        proof = {"support": list(fit.support), "weights": list(weights), "containment": containment}
        if charted is not None:
            proof |= rationals(arithmetic, support=np.stack(list(map(chart.lift, points))))
        return Certificate("ellipsoid", {**stated(given), "eps": eps}, claim, proof)

    def _summary(self) -> dict[str, str]:
        if self._fit is None:
            return {}
        return {
            "dimension": str(self.dimension),
            "volume": repr(self.volume),
            "gap": decimal_text(self._fit.gap, 2),
        }

    def _fields(self) -> dict[str, Any]:
        center = matrix = None
        with suppress(InputError, NumericalError):
            center, matrix = (part.tolist() for part in self.float_parameters())
        rounded = {"float_center": center, "float_matrix": matrix}
        return {**super()._fields(), **rounded, "method": self.method}

    def _lines(self) -> Lines:
        if self.radii is None:
            return super()._lines()
        return [
            *super()._lines(),
            ("volume", f"{decimal(self.volume, 8)} in {self.dimension} dimensions"),
            ("excess", f"at most {decimal(self.gap * 21 / 20, 2)} of the least volume"),
            ("center", f"({', '.join(decimal(x, 12) for x in self.center)})"),
            ("radii", ", ".join(decimal(float(x), 6) for x in self.radii) or "none"),
        ]

    def _shape_found(self) -> Geometry:
        require_plane(len(self.center))
        radii, axes = self._principal
        with np.errstate(all="ignore"):
            semiaxes = radii[:, None] * axes
        return ellipse_outline(self.center, semiaxes, self._problem.given)

    def _draw(self, scene: Scene) -> None:
        arithmetic, given, _, chart, _ = self._problem
        draw_enclosed(scene, given, self.center is not None)
        scene.title = f"Least ellipsoid: {self.status}"
        if self._fit is None or chart is None:
            return
        generators = self._generators if self.dimension else exact(self.center)[:, None] * 0
        scene.ellipsoid("ellipsoid", self.center, generators * root_above(self._level, 60))
        # Newton's method leaves a trace of weight on points that are inside.
        heavy = [chart.lift(z) for z, weight in self._fit.support.values() if weight > 1e-4]
        support = scene.project(arithmetic.table(np.stack(heavy)))
        scene.add("dots", "proof", "points that hold it", support)
        volume = f", of volume {self.volume:.8g}" * (0 < (self.volume or 0) < np.inf)
        scene.title = f"Least ellipsoid{volume}"


def _unit_frame(fit: Fit) -> Frame:
    frame = fit.bound.frame
    level = frame.arithmetic.vector([frame.arithmetic.element(fit.bound.level)])
    return replace(frame, weights=frame.weights / level)


def _parameters(problem: EllipsoidProblem, fit: Fit) -> tuple[Array, Array, Array]:
    """The centre, the matrix and the equations. The matrix is zero across the hull."""
    arithmetic, chart, frame = problem.arithmetic, problem.chart, _unit_frame(fit)
    assert chart is not None
    factor, size = frame.factor, len(chart.free)
    if len(chart.equations):
        both = np.concatenate([arithmetic.times(chart.basis, chart.basis.T), chart.basis], axis=1)
        factor = arithmetic.times(factor, arithmetic.echelon(both)[0][:, size:])
    return (
        chart.lift(frame.origin),
        arithmetic.times(factor.T * frame.weights, factor),
        chart.equations,
    )
