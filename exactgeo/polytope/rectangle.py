"""The least rectangle around a polytope's projection: Kuno's Algorithm A (1991).

The four parametric sweeps of the projection meet every direction in which a side can lie along an
edge. The rotating calipers then compare the areas at exactly those directions.
"""

from dataclasses import dataclass, fields
from typing import Any

from exactgeo.certificates.document import Certificate
from exactgeo.description.scene import Scene
from exactgeo.numeric import arithmetic_for
from exactgeo.planar.calipers import find_rectangles
from exactgeo.planar.hull import find_hull
from exactgeo.planar.rectangle import Rectangle, rectangle_result
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.projection import Projection, project, read_plane
from exactgeo.results import Status
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.tables import Doubles


def polytope_rectangle(
    polytope: Polytope, axes: Any, mode: Mode, time_limit: Any
) -> "ProjectedRectangle":
    arithmetic = arithmetic_for(mode)
    read_plane(arithmetic, axes, polytope.ambient_dimension)
    projection = project(polytope, axes, mode=mode, time_limit=time_limit)
    values: dict[str, Any] = dict.fromkeys(field.name for field in fields(Rectangle))
    if projection.status == Status.OPTIMAL:
        corners = projection._generators.points
        rectangle = rectangle_result(find_rectangles(find_hull(arithmetic, corners)))
        values = {name: getattr(rectangle, name) for name in values}
    return ProjectedRectangle(**{**values, "status": projection.status}, projection=projection)


@dataclass(frozen=True, repr=False)
class ProjectedRectangle(Rectangle):
    """The least rectangle around a projection. Its fields are None unless the status is optimal.

    Attributes
    ----------
    projection : Projection
        The polygon that the rectangle encloses.
    """

    projection: Projection

    def float_corners(self) -> Doubles:
        if self.status != Status.OPTIMAL:
            raise InputError(f"there is no rectangle: the status is {self.status}")
        return super().float_corners()

    def _certify(self) -> Certificate | None:
        if (inner := self.projection.certificate) is None:
            return None
        problem, claim, proof = inner._sections.values()
        proofs: dict[str, Any] = {"projection": {"claim": claim, "proof": proof}}
        own: dict[str, Any] = {"status": self.status}
        if self.status == Status.OPTIMAL and (planar := super()._certify()):
            _, own, proofs["rectangle"] = planar._sections.values()
        return Certificate("projected_rectangle", problem, own, proofs)

    def _draw_input(self, scene: Scene) -> None:
        scene.add("polygon", "input", "projection", scene.project(self.projection.points))
        self._draw_supports(scene)
