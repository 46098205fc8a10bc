"""Read the arguments of linear problems, with errors that name the one at fault."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from exactgeo.numeric import Arithmetic
from predicates.coercion import as_vector, entries, is_nested, read_numbers
from predicates.columns import column_names, doubt_order, is_labelled, is_null, row_names
from predicates.errors import InputError, Place, warn_the_caller
from predicates.geometries import geometry_positions, is_point
from predicates.limits import require_dimension
from predicates.tables import Integers, Table, concatenate

Choice = TypeVar("Choice")
# For each variable its low and high end, as tables of one number, or None for no bound.
Bounds: TypeAlias = list[tuple[Table | None, Table | None]]


class Side(NamedTuple):
    """The variables that have a bound on one side, and those bounds."""

    variables: Integers
    ends: Table


# The lower bounds, and the upper bounds.
Box: TypeAlias = tuple[Side, Side]
_PLAIN = {list, tuple, np.ndarray, type(None), int, float}
_NO_SIDE = Side(np.empty(0, np.int64), Table(np.empty(0)))


def read_array(
    arithmetic: Arithmetic, values: Any, name: str, *, may_be_empty: bool = False
) -> Table:
    """A finite table, which may still share memory with the caller's array."""
    if hasattr(values, "toarray"):  # A SciPy sparse matrix.
        values = values.toarray()
    table = read_numbers(values, name, arithmetic.extension, may_be_empty=may_be_empty)
    table.require_finite()
    return table


def read_vector(arithmetic: Arithmetic, values: Any, name: str) -> Table:
    """A row or a column is a vector too, and so is a geometry that is a single point."""
    if is_point(values, name):
        values = geometry_positions(values, name)
    table = as_vector(read_array(arithmetic, values, name))
    if len(table.shape) != 1:
        raise InputError(Place(name), f" must be a vector, but has shape {table.shape}")
    return table.copy()


def read_rows(
    arithmetic: Arithmetic, matrix: Any, vector: Any, names: tuple[str, str], width: int | None
) -> Table:
    """A new table of rows (a, b). With a width, there may be none, and both may be None."""
    left, right = read_system(arithmetic, matrix, vector, names, width)
    require_dimension(left.shape[1], "the problem" if matrix is None else names[0])
    return join_columns(left, right.reshape(len(left), 1))


def read_system(
    arithmetic: Arithmetic, matrix: Any, vector: Any, names: tuple[str, str], width: int | None
) -> tuple[Table, Table]:
    """A matrix and its right side, which may still share memory with the caller's arrays."""
    if (matrix is None) != (vector is None):
        raise InputError(Place(names[0]), f" and {names[1]} must be given together")
    if matrix is None and width is not None:
        return Table(np.empty((0, width))), Table(np.empty(0))
    doubt_rows(matrix, vector, names)
    left, right = (
        read_array(arithmetic, values, name, may_be_empty=width is not None)
        for values, name in zip((matrix, vector), names, strict=True)
    )
    if len(left.shape) == 1 and (width in (None, 1) or not len(left)):
        left = left.reshape(len(left), width or 1)
    if len(left.shape) != 2 or width not in (None, left.shape[1]):
        wanted = f"(rows, {width or 'variables'})"
        raise InputError(Place(names[0]), f" must have shape {wanted}, but has shape {left.shape}")
    return left, right_side(right, len(left), names)


def doubt_rows(matrix: Any, vector: Any, names: tuple[str, str]) -> None:
    """Warn if pandas's labels put the rows of a matrix and its right side in different orders."""
    if hasattr(vector, "iloc"):
        doubt_order({names[0]: row_names(matrix), names[1]: row_names(vector)})


def right_side(right: Table, height: int, names: tuple[str, str]) -> Table:
    if (vector := as_vector(right)).shape != (height,):
        raise InputError(
            f"{names[1]} must have one number for each of the {height} rows of {names[0]}, "
            f"but has shape {right.shape}"
        )
    return vector


def join_columns(*parts: Table) -> Table:
    """As ``concatenate`` along the rows. NumPy is slow at that when the rows are short."""
    if any(part.rounded for part in parts) or sum(part.shape[1] for part in parts) > 4:
        return concatenate(parts, axis=1)
    columns = [column for part in parts for column in part.doubles.T]
    joined = np.empty((len(parts[0]), len(columns)))
    for k, column in enumerate(columns):
        joined[:, k] = column
    return Table(joined)


def read_box(arithmetic: Arithmetic, bounds: Any, size: int) -> Box:
    """One (low, high) pair for all the variables, or one for each. None or ±inf is no bound."""
    if bounds is None:
        return _NO_SIDE, _NO_SIDE
    pairs = bound_entries(bounds)
    shared = len(pairs) == 2 and not any(map(is_nested, pairs))
    if shared:
        pairs = [pairs]
    elif len(pairs) != size or not all(is_nested(pair) and len(pair) == 2 for pair in pairs):
        raise InputError(
            Place("bounds"), f" must be one (low, high) pair, or a list of {size} such pairs"
        )

    def read_side(k: int, endless: float) -> Side:
        given = {
            j: end
            for j, pair in enumerate(pairs)
            if (end := pair[k]) is not None
            and not (isinstance(end, float | np.floating) and end == endless)
        }
        if not given:
            return _NO_SIDE
        try:
            ends = read_vector(arithmetic, list(given.values()), "bounds")
        except InputError:  # One at a time, to name the faulty one.
            names = ("bounds" + f"[{j}]" * (not shared) + f"[{k}]" for j in given)
            ends = concatenate(list(map(partial(_read_end, arithmetic), given.values(), names)))
        if shared:
            return Side(np.arange(size), ends.take(np.zeros(size, np.int64)))
        return Side(np.fromiter(given, np.int64), ends)

    return read_side(0, -math.inf), read_side(1, math.inf)


def bound_entries(bounds: Any) -> list[Any]:
    """The pairs, or the ends of the one pair, in containers that are indexed by place.

    In a data frame or a Series, a missing value is no bound, since pandas turns None into NaN.
    """
    listed = entries(bounds)
    if type(bounds) in _PLAIN and set(map(type, listed)) <= _PLAIN:
        return listed
    if not is_labelled(bounds):
        return [bound_entries(own) if is_nested(own) else own for own in listed]
    _doubt_sides(bounds, is_pair=bool(listed) and not is_nested(listed[0]))

    def end(cell: Any) -> Any:
        return list(map(end, entries(cell))) if is_nested(cell) else None if is_null(cell) else cell

    return list(map(end, listed))


def _doubt_sides(bounds: Any, is_pair: bool) -> None:
    """Warn if the labels put the high end first, or the two ends in a frame's rows."""
    from predicates.headings import is_upper_bound

    rows = row_names(bounds)
    ends, variables = (rows, []) if is_pair else (column_names(bounds), rows)
    if [is_upper_bound(str(label)) for label in ends] == [True, False]:
        warn_the_caller(f"{ends[0]!r} stands first in bounds, so it is taken as the low end")
    is_unsaid = len(variables) == 2 and not any(map(is_upper_bound, ends))
    if is_unsaid and sum(is_upper_bound(str(label)) for label in variables) == 1:
        warn_the_caller(f"the rows {rows} of bounds are taken as variables, and not as ends")


def _read_end(arithmetic: Arithmetic, value: Any, name: str) -> Table:
    if (table := read_array(arithmetic, value, name)).shape:
        raise InputError(Place(name), " must be a number or None")
    return table.reshape(1)


def read_bounds(arithmetic: Arithmetic, bounds: Any, size: int) -> Bounds:
    """As ``read_box``, but by variable."""
    low, high = (
        {j: side.ends[k : k + 1] for k, j in enumerate(side.variables.tolist())}
        for side in read_box(arithmetic, bounds, size)
    )
    return [(low.get(j), high.get(j)) for j in range(size)]


def read_flag(value: Any, name: str) -> bool:
    if not (isinstance(value, int | np.bool_ | np.integer) and value in (0, 1)):
        raise InputError(Place(name), f" must be True or False, not {value!r}")
    return bool(value)


def read_method(method: Any, methods: Mapping[str, Choice], default: str) -> tuple[str, Choice]:
    if not isinstance(method, str) or method not in ("auto", *methods):
        raise InputError(Place("method"), f" must be one of {('auto', *methods)}, not {method!r}")
    name = default if method == "auto" else method
    return name, methods[name]
