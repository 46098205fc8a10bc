"""The parts that the certificates of balls, ellipsoids and farthest points have in common."""

from collections.abc import Callable
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.enclosing.affine_charts import ChartedPolytope
from exactgeo.enclosing.frames import Chart, Frame
from exactgeo.linear.solution import combination
from exactgeo.numeric import Arithmetic
from exactgeo.polytope.system import System
from exactgeo.results import Status
from predicates.tables import Table


def is_certifiable(arithmetic: Arithmetic, given: Table | System) -> bool:
    return given.certifiable if isinstance(given, System) else arithmetic.certifies(given)


def stated(given: Table | System) -> dict[str, Any]:
    return given.stated() if isinstance(given, System) else {"points": given}


def no_answer_certificate(
    kind: str, system: Table | System, status: Status, **problem: Any
) -> Certificate:
    """The certificate that a polytope is empty, or has a ray."""
    assert isinstance(system, System)
    if status == Status.INFEASIBLE:
        proof = system.emptiness()
    else:
        units = np.eye(system.size)
        solutions = (system.minimize(Table(cost)) for cost in (*units, *-units))
        found = next(solution for solution in solutions if solution.status == Status.UNBOUNDED)
        proof = rationals(system.arithmetic, point=found.point, ray=found.ray)
    return Certificate(kind, {**system.stated(), **problem}, {"status": status}, proof)


def containment_proof(
    frame: Frame, charted: ChartedPolytope | None, proof: Callable[[], Any]
) -> dict[str, Any] | None:
    """The form as a sum of squares. For a polytope, also its equations and what ``proof`` gives."""
    if (own := proof()) is None:
        return None
    arithmetic = frame.arithmetic
    parts = rationals(arithmetic, origin=frame.origin, factor=frame.factor, scales=frame.weights)
    if charted is None:
        return parts
    rows = (*charted.chart.equations, *-charted.chart.equations)
    solutions = (charted.given.minimize(arithmetic.table(-row[:-1])) for row in rows)
    equations = [combination(arithmetic.field, solution.weights()) for solution in solutions]
    return {**parts, "equations": equations, **own}


def hull_equations(chart: Chart) -> dict[str, Any]:
    return rationals(chart.arithmetic, A_eq=chart.equations[:, :-1], b_eq=chart.equations[:, -1])


def rationals(arithmetic: Arithmetic, **arrays: Any) -> dict[str, Any]:
    """Elements, or arrays of them, as a certificate holds them."""
    convert = np.frompyfunc(arithmetic.field.to_rational, 1, 1)
    return {name: np.asarray(convert(array), object).tolist() for name, array in arrays.items()}
