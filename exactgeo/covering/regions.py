"""Read polygons and regions: lists of vertices, or geometries."""

from typing import Any, NamedTuple

from exactgeo.geometry.polygonal.rings import Ring, point_text, simple_ring
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.ordered import with_operators
from exactgeo.running import uninterrupted
from predicates.coercion import entries
from predicates.errors import InputError, Place
from predicates.geometries import positions
from predicates.points import doubt_degrees, geometry_parts, is_geometry, read_points
from predicates.tables import Table


class HoleError(InputError):
    """A polygon has a hole. A front end may offer to fill it."""


class InputPolygon(NamedTuple):
    """The vertices as they were given, and as a checked ring in the caller's field."""

    given: Table
    ring: Ring


def read_polygon(arithmetic: Arithmetic, polygon: Any, name: str) -> InputPolygon:
    doubt_degrees(polygon, name)
    parts = read_parts(arithmetic, polygon, name)
    if len(parts) > 1:
        raise InputError(Place(name), f" has {len(parts)} parts: pass one of them")
    return parts[0]


def read_parts(arithmetic: Arithmetic, region: Any, name: str) -> list[InputPolygon]:
    """Each simple polygon of a region."""
    if not is_geometry(region):
        return [_polygon(arithmetic, region, name)]
    parts = [(kind, rings) for kind, rings in geometry_parts(region, name) if rings]
    if not parts:
        raise InputError(Place(name), " is empty")
    positions(region, name or "a region", 2)  # It warns of Z coordinates.
    polygons = []
    for number, (kind, rings) in enumerate(parts, 1):
        where = f"{name}, part {number}" if len(parts) > 1 else name
        outer, *holes = ([position[:2] for position in ring] for ring in rings)
        if kind == "point" or (kind == "linestring" and list(outer[0]) != list(outer[-1])):
            raise InputError(
                f"{where} is a {'point' if kind == 'point' else 'line'}, not a polygon"
            )
        if holes:
            x, y = read_points(holes[0], where, None, arithmetic.extension)[0].rationals()
            raise HoleError(f"{where} has a hole, at {point_text((x, y))}")
        polygons.append(_polygon(arithmetic, outer, where))
    return polygons


def read_regions(arithmetic: Arithmetic, regions: Any) -> list[list[InputPolygon]]:
    doubt_degrees(regions, "regions")
    if is_geometry(regions):
        whole = getattr(regions, "__geo_interface__", regions)
        regions = whole.get("features", whole.get("geometries"))
        if str(whole.get("type")).lower() == "multipolygon":
            regions = [{"type": "Polygon", "coordinates": c} for c in whole.get("coordinates", ())]
    if not (listed := entries(regions)):
        raise InputError(
            Place("regions"), " must be a list or a collection of one or more polygons"
        )
    parts = []
    for k, region in enumerate(listed):
        try:
            parts.append(read_parts(arithmetic, region, ""))
        except InputError as error:  # Its message starts where the region's name belongs.
            raise InputError(Place("regions", (k,)), error) from None
    return parts


@uninterrupted()
def _polygon(arithmetic: Arithmetic, points: Any, name: str) -> InputPolygon:
    table = read_points(points, name, None, arithmetic.extension)
    if not table.is_rational:
        raise InputError(Place(name), " needs rational coordinates")
    vertices: list[Any] = with_operators(arithmetic).unrounded.elements(table)
    return InputPolygon(table, simple_ring(vertices, name))
