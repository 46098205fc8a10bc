"""Read sets of points: arrays, nested sequences, geometries, meshes and OpenCV's contours."""

import sys
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from predicates.coercion import Extension, entries, is_nested, read_numbers
from predicates.columns import doubt_coordinates
from predicates.errors import InputError, Place, warn_the_caller
from predicates.geometries import (
    all_shapely,
    geometry_column,
    geometry_parts,
    geometry_positions,
    holds_geometry,
    is_geometry,
    is_point,
    positions,
    require_aligned,
)
from predicates.kernels.loops import are_finite
from predicates.limits import require_dimension
from predicates.processor import flushes
from predicates.tables import Integers, Table, concatenate, constants, group_starts

__all__ = [
    "FIRST_TWO",
    "doubt_degrees",
    "geometry_parts",
    "geometry_positions",
    "is_bare",
    "is_geometry",
    "point_coordinates",
    "query_coordinates",
    "read_any_points",
    "read_point_sets",
    "read_points",
]

# Matplotlib's code for the entry that closes a path. Its coordinates mean nothing.
_CLOSEPOLY = 79
# The default of an argument ``axes``. It is told from a caller's own (0, 1) by its identity.
FIRST_TWO: Sequence[int] = tuple(range(2))
_DOUBLE = np.dtype(np.float64)
_Axes: TypeAlias = Sequence[int] | None


def read_points(
    points: Any, name: str, axes: Sequence[int] | None = None, extension: Extension | None = None
) -> Table:
    """Read n points as an (n, 2) table that is finite and shares no memory with the caller.

    With ``axes``, the points may have any dimension, and those two coordinates are kept.
    """
    if (axes is None or axes is FIRST_TWO) and (table := _plain_plane(points, name)) is not None:
        return table
    axes = _read_axes(axes)
    return _planar(_read_rows(points, name, axes, extension), axes)


def read_any_points(points: Any, name: str, extension: Extension | None = None) -> Table:
    """As ``read_points``, for points of any dimension. A geometry counts as planar."""
    return _spatial(_read_rows(points, name, None, extension))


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

    axes = _read_axes(axes)

    def checked(table: Table) -> Table:
        return _spatial(table) if any_dimension else _planar(table, axes)

    if isinstance(sets, np.ndarray) and sets.ndim == 3:
        table = checked(read_numbers(sets, name, extension))
        count, size, width = table.shape
        return table.reshape(-1, width), np.arange(count + 1) * size
    members = _members(sets, name)
    try:
        if (joined := _join(members, name, _width(axes))) and joined[1][-1]:
            return checked(_read_rows(joined[0], name, axes, extension)), joined[1]
    except InputError:
        pass  # Reading the sets one by one names the place, or finds that each is fine alone.
    sizes, tables = np.zeros(len(members), np.int64), list[Table]()
    for i, member in enumerate(members):
        if not _is_missing(member, f"{name}[{i}]"):
            tables.append(table := checked(_read_rows(member, f"{name}[{i}]", axes, extension)))
            sizes[i] = len(table)
            if table.shape[1] != tables[0].shape[1]:
                fault = f" has {table.shape[1]} coordinates, but {tables[0].name} has"
                raise InputError(Place(name, (i,)), f"{fault} {tables[0].shape[1]}")
    return concatenate(tables or [constants(0, 0, 2)]), group_starts(sizes)


def query_coordinates(value: Any, name: str, width: int) -> Any:
    """As ``point_coordinates``, for a call that gives an answer for each point."""
    if not holds_geometry(value):
        return _vertices(value, name, None)
    require_aligned(value, name)
    return point_coordinates(value, name, width)


def point_coordinates(value: Any, name: str, width: int) -> Any:
    """Replace geometries, meshes and contours by coordinates: one point or many of them."""
    if not holds_geometry(value):
        return _vertices(value, name, None)
    found = positions(value, name, width)
    return found[0] if is_point(value, name) and len(found) else found


def is_bare(value: Any) -> bool:
    """Whether it is plain coordinates, with no labels, edges or faces to raise a doubt."""
    if type(value) in (list, tuple):
        return not value or type(value[0]) in (list, tuple)
    return type(value) is Table or (type(value) is np.ndarray and value.dtype.kind not in "OV")


def doubt_degrees(value: Any, name: str) -> None:
    """Warn if the coordinates are longitude and latitude. For calls that measure something."""
    if is_bare(value):
        return
    from predicates.systems import has_degrees

    if has_degrees(value):
        warn_the_caller(
            f"the coordinates of {name} are longitude and latitude, so areas and lengths are in "
            "degrees. Project the data first, for metres and true angles, or pass bare "
            "coordinates to take them as they stand."
        )


def _plain_plane(points: Any, name: str) -> Table | None:
    """The commonest input, which a loop of small problems should not pay much to have read."""
    if type(points) is np.ndarray and points.dtype is _DOUBLE and points.shape[1:] == (2,):
        doubles = points.copy()
        if len(doubles) and are_finite(doubles.ravel()) and not flushes():
            return Table(doubles, None, name)
    return None


def _read_rows(points: Any, name: str, axes: _Axes, extension: Extension | None) -> Table:
    if type(points) is not np.ndarray or points.dtype.kind in "OV":
        points = list(points) if isinstance(points, Iterator) else points
        if holds_geometry(points):
            points = positions(points, name, _width(axes))
        else:
            points = _vertices(points, name, axes)
    table = read_numbers(points, name, extension)
    shape = table.shape
    if len(shape) == 3 and shape[1] == 1:  # A contour.
        table = table.reshape(shape[0], shape[2])
    elif len(shape) != 2:
        raise InputError(Place(name), f" must hold one row for each point, but has shape {shape}")
    return table


def _vertices(value: Any, name: str, axes: _Axes) -> Any:
    """The points of a mesh, of a SciPy hull, or of all contours together. Else the value."""
    if isinstance(value, list | tuple):
        contours = _contours(value)
        return np.concatenate(contours)[:, 0] if contours else value if contours is None else []
    if type(value) is Table or (type(value) is np.ndarray and not value.dtype.names):
        return value
    name, vertices = name.partition("[")[0], getattr(value, "vertices", None)
    if vertices is None or callable(vertices) or isinstance(value, np.ndarray):
        if axes is None or axes is FIRST_TWO:
            doubt_coordinates(value, name, None if axes is None else 2)
        return value
    if getattr(vertices, "ndim", 2) == 1 and hasattr(value, "points"):
        # These are row numbers. All the points are taken, since Qhull chose those rows in floats.
        vertices = value.points
    if axes is FIRST_TWO and len(vertices) and len(vertices[0]) > 2:
        warn_the_caller(
            f"the z of {name} is left out, so the mesh is seen along z. "
            "Choose its plane, as with axes=(0, 1)."
        )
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


def _read_axes(axes: _Axes) -> _Axes:
    if axes is None or axes is FIRST_TWO:
        return axes
    listed = entries(axes)
    valid = all(isinstance(axis, int | np.integer) and axis >= 0 for axis in listed)
    if not (valid and len(listed) == len(set(listed)) == 2):
        raise InputError(
            Place("axes"), f" must be two different column numbers, counted from 0: {axes!r}"
        )
    return tuple(map(int, listed))


def _width(axes: _Axes) -> int:
    """How many coordinates a point must have."""
    return 2 if axes is None else max(axes) + 1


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
    return _finite_copy(table)


def _spatial(table: Table) -> Table:
    require_dimension(table.shape[-1], table.name)
    return _finite_copy(table)


def _finite_copy(table: Table) -> Table:
    table = table.copy()
    if not are_finite(table.doubles.ravel()):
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
