"""``nearest_point``: the point of a polytope that is nearest to a given one.

``projecting`` has the method. The answer y is proved by a row that the whole set keeps, that y
lies on, and whose normal points from y to the given point.
"""

from dataclasses import dataclass, field
from typing import Any

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene, shown_root
from exactgeo.numeric import Arithmetic, arithmetic_for, float_faults
from exactgeo.numeric.rounding import near
from exactgeo.polytope.forms import Generators, form_in_field, in_field
from exactgeo.polytope.sets.converting import Described
from exactgeo.polytope.sets.describing import draw_sets
from exactgeo.polytope.sets.operands import read_set, read_shaped
from exactgeo.polytope.sets.projecting import Nearest, nearest_in_hull, nearest_in_rows
from exactgeo.polytope.sets.proving import weights_proof
from exactgeo.results import Result, Status
from predicates.fields import Mode
from predicates.points import doubt_degrees
from predicates.scalars import square_root
from predicates.tables import Table


def nearest_point(set: Any, x: Any, *, mode: Mode = "filtered") -> "NearestPoint":
    """The point of a convex set that is nearest to x, in Euclidean distance.

    Parameters
    ----------
    set
        A Polytope, or points of shape (n, d), which stand for their hull. The hull is not built,
        so many dimensions are no obstacle. A polygon or a mesh that is not convex gets a warning.
    x
        Of shape (d,).
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> nearest_point([(0, 0), (4, 0), (0, 2)], (3, 3))
    NearestPoint(status='optimal', x=(2, 1), distance_squared=5)
    """
    arithmetic, polytope = arithmetic_for(mode), read_set(set, "set")
    doubt_degrees(set, "set")
    given = read_shaped(x, "x", polytope.ambient_dimension)
    point = arithmetic.array(in_field(arithmetic, given.reshape(1, -1)))[0]
    form = form_in_field(arithmetic, polytope._given)
    if isinstance(form, Generators):
        found = nearest_in_hull(arithmetic, form, point)
    else:
        found = nearest_in_rows(arithmetic, form.one_sided, point)
    rest = arithmetic, polytope, given, found
    if found.point is None:
        return NearestPoint(Status.INFEASIBLE, None, None, None, *rest)
    with float_faults():
        own, square = arithmetic.field, (found.point - point).dot(found.point - point)
    nearest, distance = tuple(map(own.export, found.point)), square_root(near(own, square, 64))
    return NearestPoint(Status.OPTIMAL, nearest, own.export(square), distance, *rest)


@dataclass(frozen=True, repr=False)
class NearestPoint(Result):
    """The nearest point of a set. Its fields are None if the set is empty.

    Attributes
    ----------
    status : Status
        Optimal, or infeasible if the set is empty.
    x : tuple
        The given point itself if that is in the set.
    distance_squared
        The exact square of the distance from the given point.
    distance : float
        Its square root.
    """

    x: tuple[Any, ...] | None
    distance_squared: Any
    distance: float | None
    _arithmetic: Arithmetic = field(compare=False)
    _set: Described = field(compare=False)
    _given: Table = field(compare=False)
    _found: Nearest = field(compare=False)

    _layout = Layout(
        fields="x distance_squared distance",
        floats="distance",
        shown="x distance_squared",
        measures="distance distance_squared x",
        headline="distance",
    )

    def _certify(self) -> Certificate | None:
        arithmetic, form, (point, _, weights) = self._arithmetic, self._set._given, self._found
        if not arithmetic.certifies(*form, self._given):
            return None
        claim: dict[str, Any] = {"status": self.status}
        if point is not None:
            step = point - arithmetic.array(self._given)
            claim["x"] = arithmetic.table(point)
            claim["distance_squared"] = arithmetic.field.to_rational(step.dot(step))
        problem = {"set": form.stated(), "point": self._given}
        return Certificate(
            "nearest_point", problem, claim, weights_proof(arithmetic, form, weights)
        )

    def _draw(self, scene: Scene) -> None:
        draw_sets(scene, [(self._set, "input", "set")], self.x)
        [given] = scene.add(
            "dots", "proof", "given point", scene.project(self._given.reshape(1, -1))
        ).data
        scene.title = f"Nearest point: {self.status}"
        if self.x is not None:
            [nearest] = scene.add("dots", "answer", "nearest point", scene.project([self.x])).data
            scene.add("segments", "answer", "", [given, nearest])
            scene.title = f"Nearest point, at a distance of {shown_root(self.distance_squared)}"
