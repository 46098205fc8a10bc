"""The rectangle of least area around the projection of a ``ConvexSet``, between exact bounds.

This module reads the arguments of ``min_area_rectangle``, runs a method, and builds the result and
its certificate. The methods are in ``polygons`` and ``lipschitz``, each with its cost and its
source.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from gmpy2 import mpq

from exactgeo.certificates.absence import FROM_AN_ORACLE, ROUNDED
from exactgeo.certificates.document import Certificate
from exactgeo.convex.lipschitz import close_with_lipschitz
from exactgeo.convex.polygons import close_with_polygons
from exactgeo.convex.sandwich import Sandwich
from exactgeo.convex.sets import ConvexSet
from exactgeo.description import Convergence, Layout
from exactgeo.description.scene import Scene, thinned
from exactgeo.linear.arguments import read_method
from exactgeo.numeric import Array, arithmetic_for
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.planar.rectangle import Rectangle, min_area_rectangle
from exactgeo.polytope.projection import read_plane
from exactgeo.results import Status
from exactgeo.running import read_count, read_eps, within
from predicates.fields import Mode

DEFAULT_EPS = "1e-6"
_MOST_DIRECTIONS = 200_000
_METHODS = {"polygons": close_with_polygons, "lipschitz": close_with_lipschitz}


def convex_rectangle(
    body: ConvexSet,
    axes: Any,
    mode: Mode,
    eps: Any,
    method: Any,
    time_limit: Any,
    max_iterations: Any,
) -> "BoundedRectangle":
    arithmetic = arithmetic_for(mode)
    name, close = read_method(method, _METHODS, "polygons")
    matrix = RATIONALS.array(read_plane(RATIONALS, axes, body.ambient_dimension))
    most = read_count(max_iterations, "max_iterations", _MOST_DIRECTIONS)
    eps = read_eps(DEFAULT_EPS if eps is None else eps)
    sandwich = Sandwich(arithmetic, body, matrix, eps, most)
    with (gap := sandwich.gap).stopping_at_limits(), within(time_limit):
        close(sandwich)
    box = min_area_rectangle(box_corners(gap.answer.direction, gap.answer.bounds), mode=mode)
    bounds, calls = (min(gap.lower, gap.upper), gap.upper), len(sandwich.points)
    lower, upper = (arithmetic.field.export(arithmetic.element(x)) for x in bounds)
    values: dict[str, Any] = {part.name: getattr(box, part.name) for part in fields(Rectangle)}
    values["status"] = Status.LIMIT if gap.message else Status.OPTIMAL
    values["_history"] = gap.history.ended(calls, *bounds)
    proven = arithmetic.certifies() and all(part.stated() is not None for _, part in body._terms)
    evidence = _Evidence(body, matrix, sandwich) if proven else None
    return BoundedRectangle(
        **values,
        lower=lower,
        upper=upper,
        proven=proven,
        support_calls=calls,
        method=name,
        message=gap.message,
        _evidence=evidence,
        _inner=sandwich.points,
    )


@dataclass(frozen=True)
class _Evidence:
    body: ConvexSet
    matrix: Array
    sandwich: Sandwich

    def certificate(self, status: Status, corners: list[list[Any]]) -> Certificate | None:
        sandwich, box = self.sandwich, self.sandwich.gap.answer
        rows = sandwich.inner_polygon(arithmetic_for("filtered")).hulls.rows
        inner = min_area_rectangle([sandwich.points[row] for row in rows]).certificate
        assert inner is not None
        terms = [
            {"matrix": own.tolist(), **(part.stated() or {})} for own, part in self.body._terms
        ]
        problem = {
            "terms": terms,
            "shift": self.body._shift.tolist(),
            "matrix": self.matrix.tolist(),
            "eps": sandwich.eps,
        }
        claim = {
            "status": status,
            "lower": sandwich.gap.lower,
            "upper": box.area,
            "area": box.area,
            "corners": corners,
        }
        proof = {
            "direction": box.direction.tolist(),
            "terms": [
                {
                    "points": [sandwich.sources[row][k].tolist() for row in rows],
                    "sides": [side[k].proof() for side in box.supports],
                }
                for k in range(len(terms))
            ],
            "inner": {key: inner._sections[key] for key in ("claim", "proof")},
        }
        return Certificate("convex_rectangle", problem, claim, proof)


@dataclass(frozen=True, repr=False)
class BoundedRectangle(Rectangle):
    """A rectangle around a convex set's projection, within a factor 1 + eps of the least.

    Attributes
    ----------
    status : Status
        Optimal, or limit if the bounds, which still hold, are further apart than eps allows.
    lower, upper
        Bounds on the least area. ``area`` equals ``upper``.
    proven : bool
        False if the bounds rest on a caller's function, on CVXPY or on float mode. There is then no
        certificate, and the rectangle may miss the set by the error of that source.
    support_calls : int
        How many times the set was asked for its farthest point in a direction.
    method : str
        The method that ran: ``"polygons"`` or ``"lipschitz"``.
    message : str
        Which limit was reached, if any.
    """

    lower: Any
    upper: Any
    proven: bool
    support_calls: int = field(compare=False)
    method: str = field(compare=False)
    message: str
    _evidence: _Evidence | None = field(compare=False)
    _inner: list[Array] = field(compare=False)

    _layout = Layout(shown="lower upper proven")

    def _certify(self) -> Certificate | None:
        planar = super()._certify()
        if self._evidence is None or planar is None:
            return None
        return self._evidence.certificate(self.status, planar._sections["claim"]["corners"])

    def _convergence(self) -> Convergence:
        return Convergence(self._history or (), "support calls")

    def _why_unproven(self) -> str:
        return FROM_AN_ORACLE if self._rectangle.hulls.arithmetic.certifies() else ROUNDED

    def _draw_input(self, scene: Scene) -> None:
        scene.hull("input", "the set, from its support points", scene.project(thinned(self._inner)))


def box_corners(direction: Sequence[mpq] | Array, bounds: Sequence[mpq]) -> list[list[mpq]]:
    """The corners, given bounds along a direction and along its three left turns."""
    (x, y), (ahead, left, behind, right) = direction, bounds
    frame = [(-behind, -right), (ahead, -right), (ahead, left), (-behind, left)]
    return [
        [(s * x - t * y) / (x * x + y * y), (s * y + t * x) / (x * x + y * y)] for s, t in frame
    ]
