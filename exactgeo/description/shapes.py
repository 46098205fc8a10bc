"""Planar shapes in doubles, as GeoJSON's geometries."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from predicates.errors import InputError, NumericalError
from predicates.scalars import IrrationalError, nearest_double, to_rational
from predicates.tables import Doubles

Geometry: TypeAlias = dict[str, Any]


def outline(corners: Doubles) -> Geometry:
    """A polygon, or with fewer corners a segment or a point."""
    points = corners.tolist()
    if len(points) > 2:
        return {"type": "Polygon", "coordinates": [[*points, points[0]]]}
    if len(points) == 2:
        return {"type": "LineString", "coordinates": points}
    return {"type": "Point", "coordinates": points[0]}


def wkt_of(geometry: Geometry) -> str:
    def nested(part: Any) -> str:
        if isinstance(part[0], float):
            return " ".join(repr(x + 0.0).removesuffix(".0") for x in part)
        return f"({', '.join(map(nested, part))})"

    kind, coordinates = geometry["type"].upper(), geometry["coordinates"]
    body = nested([coordinates] if kind == "POINT" else coordinates) if coordinates else "EMPTY"
    return f"{kind}{' Z' * has_heights(geometry)} {body}"


def has_heights(geometry: Mapping[str, Any]) -> bool:
    """Of the shapes that are written, only a terrain's triangles have any."""
    rings = geometry["type"] == "Polygon" and geometry["coordinates"]
    return bool(rings) and len(rings[0][0]) == 3


def as_rational(value: Any) -> mpq:
    """A result's number. One that is irrational is rounded to 40 digits."""
    try:
        return to_rational(value)
    except IrrationalError:
        return to_rational(value.evalf(40))
    except InputError:
        return to_rational(float(value))


def require_plane(size: int) -> None:
    if size != 2:
        raise InputError(f"only an answer in the plane has a shape, and this has {size} dimensions")


def planar_doubles(points: Any) -> Doubles:
    return finite([[nearest_double(as_rational(x)) for x in point] for point in points])


def finite(points: Any) -> Doubles:
    array = np.asarray(points, float).reshape(-1, 2)
    if not np.isfinite(array).all():
        raise NumericalError("the shape lies beyond the range of doubles")
    return array
