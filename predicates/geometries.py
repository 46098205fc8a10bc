"""Find the positions in GeoJSON-like objects and in shapely's and GeoPandas's geometries."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from predicates.coercion import is_nested
from predicates.errors import InputError, Place
from predicates.limits import MAX_NESTING

_KINDS = {"linearring", *(m + k for m in ("", "multi") for k in ("point", "linestring", "polygon"))}
_MEMBERS = {"geometrycollection": "geometries", "featurecollection": "features"}


def is_geometry(value: Any) -> bool:
    return (
        isinstance(value, Mapping)
        or hasattr(type(value), "__geo_interface__")  # This spares building it.
        or hasattr(value, "__geo_interface__")
    )


def geometry_positions(geometry: Any, name: str) -> list[Any]:
    """All the positions of a GeoJSON-like object, in the order in which they stand."""
    return [p for _, rings in geometry_parts(geometry, name) for ring in rings for p in ring]


def geometry_parts(geometry: Any, name: str) -> list[tuple[str, list[list[Any]]]]:
    """Each "point", "linestring" or "polygon" in a GeoJSON-like object, and its rings."""
    parts: list[tuple[str, list[list[Any]]]] = []
    pending = [(geometry, name, 0)]
    while pending:
        item, where, depth = pending.pop()
        if depth > MAX_NESTING:
            raise InputError(Place(name), f" is nested more than {MAX_NESTING} levels deep")
        item = _mapping(item)
        kind = _kind(item, where)
        if kind == "feature":
            if item.get("geometry") is not None:
                pending.append((item["geometry"], f"{where}.geometry", depth + 1))
        elif kind in _MEMBERS:
            where = f"{where}.{_MEMBERS[kind]}"
            members = _sequence(item.get(_MEMBERS[kind]), where)
            pending += reversed([(m, f"{where}[{i}]", depth + 1) for i, m in enumerate(members)])
        else:
            own, where = item.get("coordinates"), f"{where}.coordinates"
            single = "linestring" if kind == "linearring" else kind.removeprefix("multi")
            for part in _sequence(own, where) if kind.startswith("multi") else [own]:
                if single == "point":
                    part = [part] if len(_sequence(part, where)) else []
                rings = _sequence(part, where) if single == "polygon" else [part]
                lists = ([_sequence(p, where) for p in _sequence(ring, where)] for ring in rings)
                parts.append((single, [ring for ring in lists if ring]))
    return parts


def _mapping(geometry: Any) -> Any:
    return getattr(geometry, "__geo_interface__", geometry)


def _kind(item: Any, where: str) -> str:
    kind = item.get("type") if isinstance(item, Mapping) else None
    if not isinstance(kind, str):
        raise InputError(f'{where} is not a geometry: it has no "type"')
    if kind.lower() not in ("feature", *_MEMBERS, *_KINDS):
        raise InputError(f"{where} has the unknown geometry type {kind!r}")
    return kind.lower()


def _sequence(value: Any, where: str) -> Any:
    if not is_nested(value):
        raise InputError(f"{where} is missing, or is not nested as its geometry type requires")
    return value


def holds_geometry(value: Any) -> bool:
    """Whether it is a geometry, or a list, array or column that starts with one."""
    if isinstance(value, np.ndarray) and (value.dtype != object or value.ndim != 1):
        return False
    if isinstance(value, list | tuple | np.ndarray):
        first = next((item for item in value if item is not None), None)
        return type(first) not in (tuple, list) and is_geometry(first)
    return is_geometry(value) or _is_geopandas(value)


def geometry_column(value: Any) -> Any:
    """The geometries of a GeoDataFrame, GeoSeries or GeometryArray as an array. Else the value."""
    return np.asarray(getattr(value, "geometry", value)) if _is_geopandas(value) else value


def positions(value: Any, name: str, width: int) -> Any:
    """The first ``width`` coordinates of each position in a geometry or a list of them."""
    value = geometry_column(value)
    single = is_geometry(value)
    members = [value] if single else value
    if all_shapely(members):
        shapely = sys.modules["shapely"]
        has_more = width == 2 and shapely.has_z(members).any()
        found = shapely.get_coordinates(members, include_z=width > 2)
    else:
        listed = [
            position
            for i, member in enumerate(members)
            if member is not None
            for position in geometry_positions(member, name if single else f"{name}[{i}]")
        ]
        has_more = width == 2 and max(map(len, listed), default=0) > 2
        found = [position[:width] for position in listed]
    if has_more:
        _warn_at_the_caller(
            f"{name} has Z coordinates, which are left out, since a geometry counts as planar. "
            "To use them, pass shapely.get_coordinates(geometry, include_z=True). "
            "To drop them without this warning, pass shapely.force_2d(geometry)."
        )
    return found


def is_point(value: Any, name: str) -> bool:
    return (
        is_geometry(value) and not _is_geopandas(value) and _kind(_mapping(value), name) == "point"
    )


def all_shapely(members: Any) -> bool:
    """Whether each is a shapely geometry or None."""
    shapely = sys.modules.get("shapely")
    return shapely is not None and all(
        issubclass(kind, shapely.Geometry | None) for kind in set(map(type, members))
    )


def _is_geopandas(value: Any) -> bool:
    kind = type(value)
    return hasattr(kind, "total_bounds") and hasattr(kind, "__array__")


def _warn_at_the_caller(message: str) -> None:
    """Python shows a warning once for each line that it names, so that must be the user's."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in (
        "predicates",
        "exactgeo",
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
