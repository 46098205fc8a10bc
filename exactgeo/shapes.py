"""The calls that take a shape in any form, of which one is text."""

import sys
from typing import Any

from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.triangulation.delaunay import Rings, Rule, triangulate_rings
from exactgeo.triangulation.result import Triangulation
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.geometries import geometry_column, geometry_parts, holds_geometry, is_geometry
from predicates.points import doubt_degrees, read_points


def triangulate(shape: Any, rule: Rule | None = None, *, mode: Mode = "filtered") -> Triangulation:
    """The constrained Delaunay triangulation of a shape's inside, on the shape's own corners.

    Parameters
    ----------
    shape
        A shapely polygon or multipolygon, anything with ``__geo_interface__``, WKT text, or a ring
        of points. Rings may run either way, and touch at points. The result's ``points`` are their
        corners in order, without the repeat that closes a ring.
    rule
        Without one, a shape whose rings cross or overlap raises an InputError. With ``"evenodd"``,
        a place is inside if the rings wind round it an odd number of times. With ``"nonzero"``, it
        is inside unless they wind as often one way as the other.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> frame = triangulate("POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))")
    >>> len(frame.simplices), frame.area
    (8, mpq(8,1))
    >>> triangulate([(0, 0), (2, 2), (2, 0), (0, 2)], rule="evenodd").points[-1]
    (mpq(1,1), mpq(1,1))
    """
    arithmetic = arithmetic_for(mode)
    doubt_degrees(shape, "shape")
    return triangulate_rings(arithmetic, read_rings(arithmetic, shape), rule)


def read_rings(arithmetic: Arithmetic, shape: Any) -> Rings:
    if isinstance(shape, str):
        points, parts = _from_text(shape)
    elif not holds_geometry(shape):
        points = read_points(shape, "shape", None, arithmetic.extension)
        parts = [("polygon", [len(points)])]
    else:
        parts, points = _parts(shape), read_points(shape, "shape", None, arithmetic.extension)
    return rings_of(points, parts)


def rings_of(points: Any, parts: Any) -> Rings:
    """From the kind of each part and the sizes of its rings."""
    for kind in {kind for kind, _ in parts} - {"polygon"}:
        raise InputError(Place("shape"), f" holds a {kind}, which has no inside")
    return Rings.of(points, [[size for size in sizes if size] for _, sizes in parts])


def _from_text(text: str) -> tuple[Any, Any]:
    from exactgeo.io.source import Source
    from exactgeo.io.wkt import read_wkt

    feature, *others = read_wkt(Source("shape", text.encode()))
    if feature.error or others:
        raise feature.error or InputError(Place("shape"), " holds more than one geometry")
    return feature.points, feature.parts


def _parts(shape: Any) -> list[tuple[str, list[int]]]:
    shapely = sys.modules.get("shapely")
    if shapely and isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        rings = map(shapely.get_rings, shapely.get_parts(shape))
        return [("polygon", shapely.get_num_coordinates(own).tolist()) for own in rings]
    members = [shape] if is_geometry(shape := geometry_column(shape)) else shape
    found = (
        part for member in members if member is not None for part in geometry_parts(member, "shape")
    )
    return [(kind, list(map(len, rings))) for kind, rings in found if rings]
