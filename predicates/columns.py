"""Take the numbers out of data frames and structured arrays, a column at a time.

Asked for one array, pandas, polars and pyarrow find a common type for all the columns. That rounds
integers above 2⁵³, and widens short floats.

Rows and columns count by their places, as in an array. Where their labels suggest another reading,
a warning says so.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from predicates.errors import warn_the_caller

_LIBRARIES = {"pandas", "polars", "pyarrow"}
_FLOAT_TYPES = ("float", "double", "halffloat", "sparse[float", "array(float")


def table_columns(values: Any) -> list[NDArray[Any]] | None:
    """Each column of a data frame or structured array, with nothing rounded. None for all else."""
    if isinstance(values, np.ndarray):
        fields = values.dtype.names if values.ndim == 1 else None
        return _spread([values[name] for name in fields]) if fields else None
    library = _library(values)
    if library == "pandas" and getattr(values, "ndim", 0) == 2:
        return _spread([column_cells(column) for _, column in values.items()])
    if library == "polars" and str(getattr(values, "dtype", "")).startswith("Struct"):
        values = values.struct.unnest()
    if library == "polars" and hasattr(values, "get_columns"):
        return _spread(list(map(column_cells, values.get_columns())))
    if library == "pyarrow" and hasattr(values, "column_names"):
        return _spread(list(map(column_cells, values.columns)))
    return None


def column_cells(column: Any) -> NDArray[Any]:
    """An array-like object as an array. A column that would turn into floats is listed instead."""
    if (library := _library(column)) is None:
        return np.asarray(column)
    kind = str(column.type if library == "pyarrow" else getattr(column, "dtype", "")).lower()
    if kind == "category":
        kind = str(column.dtype.categories.dtype).lower()
    if "128" not in kind:  # NumPy has no such integers.
        array = np.asarray(column)
        if array.dtype.kind != "f" or kind.startswith(_FLOAT_TYPES) or array.ndim != 1:
            return array
    if library == "pyarrow":
        cells = column.to_pylist()
    else:
        cells = column.to_list() if library == "polars" else column.tolist()
    return np.fromiter(cells, object, len(cells))


def joined(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """Columns side by side. If their types differ, each cell keeps its own."""
    if len({column.dtype for column in columns}) == 1 and set(map(type, columns)) == {np.ndarray}:
        return np.stack(columns, axis=1)
    cells = np.empty((len(columns[0]), len(columns)), object)
    for k, column in enumerate(columns):
        if type(column) is not np.ndarray and not np.ma.is_masked(column):
            column = np.asarray(column)
        is_narrow = column.dtype.kind == "f" and column.dtype.itemsize < 8
        as_python = column.dtype.kind in "biufOUS" and not (
            is_narrow and type(column) is np.ndarray
        )
        cells[:, k] = np.fromiter(column.tolist() if as_python else column, object, len(column))
    return cells


def is_labelled(value: Any) -> bool:
    """Whether it is a data frame or a column of one, whose iteration and indexing go by labels."""
    return _library(value) is not None


def is_null(cell: Any) -> bool:
    """Whether it marks a missing value in a column: None, NaN or pandas's NA."""
    if isinstance(cell, float | np.floating):
        return bool(cell != cell)
    return cell is None or type(cell).__name__ == "NAType"


def column_names(values: Any) -> list[str]:
    """The headings of a data frame or a structured array. Numbered columns have none."""
    if isinstance(values, np.ndarray):
        return list(values.dtype.names or ())
    library = _library(values)
    if library == "polars" and str(getattr(values, "dtype", "")).startswith("Struct"):
        return list(values.struct.fields)
    names = getattr(values, "column_names" if library == "pyarrow" else "columns", ())
    return list(names) if library and all(isinstance(name, str) for name in names) else []


def row_names(values: Any) -> list[Any]:
    """The index of a pandas frame or Series."""
    index = getattr(values, "index", None) if _library(values) == "pandas" else None
    return [] if index is None else index.tolist()


def doubt_coordinates(frame: Any, name: str, count: int | None) -> None:
    """Warn if the headings say that the first ``count`` columns, or all, are no coordinates."""
    if not (names := column_names(frame)):
        return
    from predicates import headings

    taken = list(range(len(names)))[:count]
    named = headings.coordinates(dict(enumerate(names)))
    if not named:
        meant = [k for k, own in enumerate(names) if not headings.is_no_coordinate(own)]
    else:
        meant = named + [k for k in taken if headings.is_further_axis(names[k])]
    if meant and meant[:count] != taken:
        warn_the_caller(
            f"the columns {[names[k] for k in taken]} of {name} are taken as its coordinates, in "
            f"that order, but the headings suggest {[names[k] for k in meant[:count]]}. Select the "
            "columns that you mean, or pass an array to take them as they stand."
        )


def doubt_order(labels: Mapping[str, Sequence[Any]]) -> None:
    """Warn if some axes that must correspond have the same labels in different orders."""
    given = [(name, own) for name, own in labels.items() if own]
    for name, own in given[1:]:
        if own != given[0][1] and set(own) == set(given[0][1]):
            warn_the_caller(
                f"{given[0][0]} and {name} have the same labels in different orders. They are "
                "matched by their places: reindex one of them to match them by their labels."
            )


def _spread(columns: list[NDArray[Any]]) -> list[NDArray[Any]]:
    """A field that holds a vector counts as so many columns."""
    return [part for column in columns for part in (column.T if column.ndim == 2 else [column])]


def _library(value: Any) -> str | None:
    modules = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((module for module in modules if module in _LIBRARIES), None)
