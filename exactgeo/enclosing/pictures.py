"""What a ball and an ellipsoid show of the points or the polytope that they enclose."""

from typing import Any

from exactgeo.description.scene import Scene
from exactgeo.description.shapes import Geometry, outline, planar_doubles
from exactgeo.linear.pictures import draw_rows
from exactgeo.planar.outlines import ellipse_around
from exactgeo.polytope.conversion.enumeration import list_vertices
from exactgeo.polytope.conversion.solids import draw_solid
from exactgeo.polytope.system import System
from predicates.tables import Doubles, Table


def draw_enclosed(scene: Scene, given: Table | System, is_bounded: bool) -> None:
    if is_bounded:
        scene.enter_space(given.shape[1] if isinstance(given, Table) else given.size)
    if isinstance(given, Table):
        scene.cloud(given)
    elif scene.is_spatial:
        draw_solid(scene, "input", "polytope", list_vertices(given, 2**62)._generators()[0])
    else:
        draw_rows(scene, given.rows, "input", "polytope")


def ellipse_outline(center: Any, semiaxes: Doubles, given: Table | System) -> Geometry:
    """A polygon around the ellipse that also covers the input, rounded to doubles."""
    if isinstance(given, Table):
        points = given.doubles
    else:
        points = planar_doubles(list_vertices(given, 2**62).points)
    return outline(ellipse_around(planar_doubles([center]), semiaxes, points))
