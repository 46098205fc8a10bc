"""Read sets of points: arrays, nested sequences, geometries, meshes and OpenCV's contours."""

import sys
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from predicates.coercion import Extension, is_nested, read_numbers
from predicates.errors import InputError, Place
from predicates.geometries import (
    all_shapely,
    geometry_column,
    geometry_parts,
    geometry_positions,
    holds_geometry,
    is_geometry,
    is_point,
    positions,
)
from predicates.kernels.jit import note_call
from predicates.limits import require_dimension
from predicates.tables import Integers, Table, concatenate, constants, group_starts

__all__ = [
    "geometry_parts",
    "geometry_positions",
    "is_geometry",
    "point_coordinates",
    "read_any_points",
    "read_point_sets",
    "read_points",
]

# Matplotlib's code for the entry that closes a path. Its coordinates mean nothing.
_CLOSEPOLY = 79


def read_points(
    points: Any, name: str, axes: Sequence[int] | None = None, extension: Extension | None = None
) -> Table:
    """Read n points as an (n, 2) table that is finite and shares no memory with the caller.

    With ``axes``, the points may have any dimension, and those two coordinates are kept.
    """
    return _planar(_read_rows(points, name, _width(axes), extension), axes)


def read_any_points(points: Any, name: str, extension: Extension | None = None) -> Table:
    """As ``read_points``, for points of any dimension. A geometry counts as planar."""
    return _spatial(_read_rows(points, name, 2, extension))


def read_point_sets(
    sets: Any,
    name: str,
    axes: Sequence[int] | None = None,
    extension: Extension | None = None,
    *,
    any_dimension: bool = False,
) -> tuple[Table, Integers]:
    """Read many sets as one table of all their points, and the row at which each set starts.

    None and an empty geometry are sets of no points. With ``any_dimension``, the sets may have any
    one dimension, and ``axes`` is not used.
    """

    def checked(table: Table) -> Table:
        return _spatial(table) if any_dimension else _planar(table, axes)

    if isinstance(sets, np.ndarray) and sets.ndim == 3:
        table = checked(read_numbers(sets, name, extension))
        count, size, width = table.shape
        note_call(count * size)
        return table.reshape(-1, width), np.arange(count + 1) * size
    members, width = _members(sets, name), _width(axes)
    try:
        if (joined := _join(members, name, width)) and joined[1][-1]:
            return checked(_read_rows(joined[0], name, width, extension)), joined[1]
    except InputError:
        pass  # Reading the sets one by one names the place, or finds that each is fine alone.
    sizes, tables = np.zeros(len(members), np.int64), list[Table]()
    for i, member in enumerate(members):
        if not _is_missing(member, f"{name}[{i}]"):
            tables.append(table := checked(_read_rows(member, f"{name}[{i}]", width, extension)))
            sizes[i] = len(table)
            if table.shape[1] != tables[0].shape[1]:
                fault = f" has {table.shape[1]} coordinates, but {tables[0].name} has"
                raise InputError(Place(name, (i,)), f"{fault} {tables[0].shape[1]}")
    return concatenate(tables or [constants(0, 0, 2)]), group_starts(sizes)


def point_coordinates(value: Any, name: str, width: int) -> Any:
    """Replace geometries, meshes and contours by coordinates: one point or many of them."""
    if not holds_geometry(value):
        return _vertices(value, name)
    found = positions(value, name, width)
    return found[0] if is_point(value, name) and len(found) else found


def _read_rows(points: Any, name: str, width: int, extension: Extension | None) -> Table:
    if type(points) is not np.ndarray or points.dtype == object:
        points = list(points) if isinstance(points, Iterator) else points
        points = (
            positions(points, name, width) if holds_geometry(points) else _vertices(points, name)
        )
    table = read_numbers(points, name, extension)
    shape = table.shape
    if len(shape) == 3 and shape[1] == 1:  # A contour.
        table = table.reshape(shape[0], shape[2])
    elif len(shape) != 2:
        raise InputError(Place(name), f" must hold one row for each point, but has shape {shape}")
    if table is not points:
        note_call(shape[0])
    return table


def _vertices(value: Any, name: str) -> Any:
    """The points of a mesh, of a SciPy hull, or of all contours together. Else the value."""
    if isinstance(value, list | tuple):
        contours = _contours(value)
        return np.concatenate(contours)[:, 0] if contours else value if contours is None else []
    vertices = getattr(value, "vertices", None)
    if vertices is None or callable(vertices) or isinstance(value, np.ndarray):
        return value
    if getattr(vertices, "ndim", 2) == 1 and hasattr(value, "points"):
        # These are row numbers. All the points are taken, since Qhull chose those rows in floats.
        return value.points
    codes = getattr(value, "codes", None)
    return vertices[codes != _CLOSEPOLY] if isinstance(codes, np.ndarray) else vertices


def _contours(value: list[Any] | tuple[Any, ...]) -> list[Any] | None:
    """OpenCV's contours, from a tuple of them, or from findContours' pair with the hierarchy."""
    if len(value) == 2 and isinstance(value[0], list | tuple):
        tree = value[1]
        is_pair = getattr(tree, "shape", None) == (1, len(value[0]), 4)
        if is_pair or (tree is None and not value[0]):
            return list(value[0])
    alike = value and all(
        type(x) is np.ndarray and x.shape[1:] == (1, 2) and x.dtype == value[0].dtype for x in value
    )
    return list(value) if alike else None


def _width(axes: Sequence[int] | None) -> int:
    """How many coordinates a point must have."""
    if axes is None or (
        type(axes) is tuple and list(map(type, axes)) == [int, int] and axes == (0, 1)
    ):
        return 2
    valid = is_nested(axes) and all(isinstance(axis, int | np.integer) for axis in axes)
    if not (valid and len(axes) == len(set(axes)) == 2 and min(axes) >= 0):
        raise InputError(
            Place("axes"), f" must be two different column numbers, counted from 0: {axes!r}"
        )
    return int(max(axes)) + 1


def _planar(table: Table, axes: Sequence[int] | None) -> Table:
    width = table.shape[-1]
    if width < 2 or (width != 2 if axes is None else width <= max(axes)):
        wanted = "2 coordinates" if axes is None else f"the coordinates {tuple(axes)}"
        raise InputError(
            Place(table.name), f" needs {wanted} for each point, but has {width} in all"
        )
    if axes is not None and (width > 2 or axes[0] == 1):
        table.require_finite()
        return table[..., list(axes)].copy()
    table = table.copy()
    table.require_finite()
    return table


def _spatial(table: Table) -> Table:
    require_dimension(table.shape[-1], table.name)
    table = table.copy()
    table.require_finite()
    return table


def _members(sets: Any, name: str) -> Any:
    """A column of no geometries and an image with no contours are fine. An empty list is not."""
    if (column := geometry_column(sets)) is not sets:
        return column
    if isinstance(sets, list | tuple) and (contours := _contours(sets)) is not None:
        return contours
    if hasattr(sets, "geometry") and hasattr(sets, "__array__"):
        sets = sets.geometry
    if hasattr(sets, "__array__"):
        sets = np.asanyarray(sets)
    if not is_nested(sets):
        raise InputError(Place(name), " must be a list or an array of point sets")
    members = sets if isinstance(sets, np.ndarray) else list(sets)
    if not len(members):
        raise InputError(Place(name), " is empty")
    return members


def _is_missing(member: Any, name: str) -> bool:
    return member is None or (is_geometry(member) and not geometry_positions(member, name))


def _join(members: Any, name: str, width: int) -> tuple[Any, Integers] | None:
    """All the points in one array or list, and where each set starts, if the sets are alike."""
    if all_shapely(members):
        members = np.asarray(members, object)
        sizes = sys.modules["shapely"].get_num_coordinates(members)
        return positions(members, name, width), group_starts(sizes)
    kinds = set(map(type, members))
    if kinds <= {list, tuple} and all(members) and not any(map(holds_geometry, members)):
        return list(chain.from_iterable(members)), group_starts(list(map(len, members)))
    alike = kinds == {np.ndarray} and len({(m.dtype, m.shape[1:]) for m in members}) == 1
    if alike and members[0].ndim >= 2 and all(map(len, members)):
        return np.concatenate(list(members)), group_starts(list(map(len, members)))
    return None
