"""Find the positions in GeoJSON-like objects and in shapely's and GeoPandas's geometries."""

import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from predicates.coercion import is_nested
from predicates.columns import is_labelled, is_null
from predicates.errors import InputError, Place, warn_the_caller
from predicates.limits import MAX_NESTING
from predicates.tables import Flags, Integers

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
        first = next((item for item in value if not is_null(item)), None)
        return type(first) not in (tuple, list) and is_geometry(first)
    if is_geometry(value) or _is_geopandas(value):
        return True
    is_column = str(getattr(value, "dtype", "")).lower() == "object" and is_labelled(value)
    return is_column and holds_geometry(np.asarray(value))


def geometry_column(value: Any) -> Any:
    """The geometries of a GeoDataFrame or of any library's column as an array. Else the value."""
    if _is_geopandas(value):
        return np.asarray(getattr(value, "geometry", value))
    if is_labelled(value) and holds_geometry(value):
        return np.fromiter((None if is_null(item) else item for item in value), object)
    return value


class Gaps(NamedTuple):
    """A column of geometries, of which some are missing or empty.

    Attributes
    ----------
    members
        The other geometries.
    filled
        For each position of the column, whether it is there. A gap stands for one position.
    are_points
        Whether each row has one position at most, so that a position's number is its row's.
    """

    members: list[Any]
    filled: Flags
    are_points: bool

    def answers(self, ask: Callable[[Any], Any], missing: Any) -> Any:
        """The array of answers for the members, with ``missing`` in each gap."""
        answers = np.full(len(self.filled), missing)
        if self.members:
            answers[self.filled] = ask(self.members)
        return answers


def find_gaps(value: Any, name: str) -> Gaps | None:
    """None unless the value is a column of geometries in which one is missing or empty."""
    if (members := _column_members(value)) is None or (sizes := _sizes(members, name)).all():
        return None
    kept = [member for member, size in zip(members, sizes.tolist(), strict=True) if size]
    return Gaps(kept, np.repeat(sizes > 0, np.maximum(sizes, 1)), sizes.max() <= 1)


def point_rows(value: Any, name: str) -> Integers | None:
    """The row of each point in a column of points that has gaps. None for all else."""
    gaps = find_gaps(value, name)
    return np.flatnonzero(gaps.filled) if gaps and gaps.are_points else None


def require_aligned(value: Any, name: str) -> None:
    """Refuse a column with a gap, and warn of one whose rows would not get one answer each."""
    if (members := _column_members(value)) is None or ((sizes := _sizes(members, name)) == 1).all():
        return
    if not sizes.all():
        raise InputError(Place(name, (int(sizes.argmin()),)), " is a missing or empty geometry")
    warn_the_caller(
        f"a geometry in {name} has several positions, so the answers are for the positions, and "
        "not for the rows. To match them up, use shapely.get_coordinates with return_index=True."
    )


def _column_members(value: Any) -> Any:
    """The rows of a column or a list of geometries, or of a FeatureCollection. Else None."""
    if not holds_geometry(value):
        return None
    if not is_geometry(value := geometry_column(value)):
        return value
    features = value.get("features") if isinstance(value, Mapping) else None
    return features if isinstance(features, list | tuple) else None


def _sizes(members: Any, name: str) -> Integers:
    """The number of positions in each geometry."""
    if all_shapely(members):
        return np.asarray(sys.modules["shapely"].get_num_coordinates(members))
    sizes = (
        0 if is_null(member) else len(geometry_positions(member, f"{name}[{i}]"))
        for i, member in enumerate(members)
    )
    return np.fromiter(sizes, np.int64)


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
            if not is_null(member)
            for position in geometry_positions(member, name if single else f"{name}[{i}]")
        ]
        has_more = width == 2 and max(map(len, listed), default=0) > 2
        found = [position[:width] for position in listed]
    if has_more:
        warn_the_caller(
            f"{name} has Z coordinates, which are left out, since a geometry counts as planar. "
            "To use them, pass shapely.get_coordinates(geometry, include_z=True). "
            "To drop them without this warning, pass shapely.force_2d(geometry)."
        )
    return found


def column_parts(value: Any, name: str) -> list[tuple[str, list[int]]]:
    """The kind and the sizes of the rings of each part that ``positions`` has listed.

    The list may be empty if they are all points.
    """
    value = geometry_column(value)
    members = [value] if is_geometry(value) else value
    if all_shapely(members) and sys.modules["shapely"].get_dimensions(members).max() < 1:
        return []
    return [
        (kind, list(map(len, rings)))
        for member in members
        if not is_null(member)
        for kind, rings in geometry_parts(member, name)
    ]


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
