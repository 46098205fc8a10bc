"""Turn whatever a caller passes into a Table, losing nothing and building few rationals."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from predicates.columns import column_cells, joined, table_columns
from predicates.errors import InputError, NumericalError, Place
from predicates.limits import allowance
from predicates.numerals import cells_of_rows, round_numerals
from predicates.processor import FLUSHED, flushes, require_clear_of_flushing
from predicates.scalars import IrrationalError, nearest_double, to_rational
from predicates.tables import Doubles, Element, Table, place

# Gives a field's element and its nearest double for a symbolic number that is not rational.
Extension: TypeAlias = Callable[[Any], tuple[Any, float]]

_DOUBLE = np.dtype(np.float64)
_MAX_DEPTH = 32
_EXACT_INTEGERS = 2**53
_BEYOND_DOUBLES = (0.0, np.inf, -np.inf)
_FLOATS = {float, np.float64, np.float32, np.float16}
_INTEGERS = {int, bool, np.int8, np.int16, np.int32, np.int64}
_INTEGERS |= {np.uint8, np.uint16, np.uint32, np.uint64}
# Immutable types that round cheaply. They become rationals only when a sign needs it.
_DEFERRED = _FLOATS | _INTEGERS | {str, Decimal, Fraction, mpq, mpz}


def read_numbers(
    values: Any, name: str, extension: Extension | None = None, *, may_be_empty: bool = False
) -> Table:
    """Read a number, an array or nested sequences of any shape.

    The table may share memory with an array of the caller, and such an array is not yet searched
    for NaN: see ``Table.copy`` and ``Table.require_finite``.
    """
    if isinstance(values, Table):
        table, may_be_empty = values, True
    elif type(values) is np.ndarray and values.dtype == _DOUBLE and values.flags.aligned:
        table = Table(values, None, name)
    elif isinstance(values := _unwrap(values, widen=True), np.ndarray) and not values.size:
        table = Table(np.empty(values.shape), None, name)
    elif isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        table = _read_array(values, name)
    else:
        cells, shape = _flatten(values, name)
        table = _read_cells(cells, shape, name, extension)
    if not (table.doubles.size or may_be_empty):
        raise InputError(Place(name), " is empty")
    if flushes():
        _require_no_loss(table, name)
    return table


def _require_no_loss(table: Table, name: str) -> None:
    require_clear_of_flushing(table.doubles, name)
    zeros = [] if table.source is None else table.source[table.doubles == 0].tolist()
    if any(type(cell) is not Element and to_rational(cell) for cell in zeros):
        raise NumericalError(f"{name} has a number too small to compute with: {FLUSHED}")


def read_vector(
    values: Any, name: str, extension: Extension | None = None, *, may_be_empty: bool = False
) -> Table:
    """As ``read_numbers``, but one row or one column, of shape (1, m) or (m, 1), is a vector."""
    return as_vector(read_numbers(values, name, extension, may_be_empty=may_be_empty))


def as_vector(table: Table) -> Table:
    shape = table.shape
    return table.reshape(table.doubles.size) if len(shape) == 2 and 1 in shape else table


def as_decimal(values: Any) -> Any:
    """Read floats as the shortest decimals that round to them.

    A float means its exact binary value everywhere else, so ``0.1`` is a little above 1/10. Use
    this where the floats stand for decimals that somebody typed.

    Parameters
    ----------
    values
        A number, or nested sequences or an array of numbers. Only floats change their value.

    Returns
    -------
    gmpy2.mpq or numpy.ndarray
        A rational, or an object array of rationals in the shape of ``values``.

    Examples
    --------
    >>> as_decimal(0.1)
    mpq(1,10)
    >>> as_decimal([[0.25, 1e-3], ["1/3", 7]]).tolist()
    [[mpq(1,4), mpq(1,1000)], [mpq(1,3), mpq(7,1)]]
    """
    cells, shape = _flatten(values, "values")
    texts = [str(cell) if isinstance(cell, float | np.floating) else cell for cell in cells]
    rationals = _objects(_convert_each(texts, shape, "values", None)[0]).reshape(shape)
    return rationals if shape else rationals.item()


def is_nested(value: Any) -> bool:
    """Whether the value holds numbers, as opposed to being one."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return _may_be_nested(type(value))


def entries(values: Any) -> list[Any]:
    """The items along the first axis, or none if the value is not nested.

    Use it in place of ``list``, which gives a pandas frame's headings and a polars frame's columns.
    """
    if type(values) in (list, tuple):
        return list(values)
    return list(_unwrap(values)) if is_nested(values) else []


def _may_be_nested(kind: type) -> bool:
    if issubclass(kind, str | bytes | bytearray | np.generic):
        return False
    return issubclass(kind, Sequence | Iterator) or hasattr(kind, "__array__")


def _unwrap(values: Any, widen: bool = False) -> Any:
    """Turn array-like objects into arrays and iterators into lists.

    With ``widen``, columns of several types become doubles if that changes no number.
    """
    if type(values) in (list, tuple) or isinstance(values, np.generic):
        return values
    if columns := table_columns(values):
        if widen and all(map(_holds_doubles, columns)):
            return np.stack(columns, axis=1, dtype=np.float64)
        return joined(columns)
    if isinstance(values, np.ndarray | Sequence):
        return values
    is_frame = hasattr(values, "astype") and hasattr(values, "columns")
    if is_frame and len(set(getattr(values, "dtypes", ()))) > 1:
        values = values.astype(object)  # Any other data frame would round its integers too.
    if hasattr(values, "__array__"):
        return column_cells(values)
    return list(values) if isinstance(values, Iterator) else values


def _holds_doubles(column: NDArray[Any]) -> bool:
    is_plain = type(column) is np.ndarray and column.dtype.kind in "biuf"
    return is_plain and not _read_array(column, "").rounded


def _read_array(values: NDArray[Any], name: str) -> Table:
    if _is_masked_array(values) and np.ma.getmaskarray(values).any():
        position = int(np.argmax(np.ma.getmaskarray(values)))
        raise InputError(place(name, values.shape, position), " is masked")
    values = np.asarray(values)
    if values.dtype.kind == "f" and values.dtype.itemsize < 8 and flushes():
        require_clear_of_flushing(values, name)
    if values.dtype.itemsize > 8:
        with np.errstate(all="ignore"):
            doubles = values.astype(np.float64)
        exact = bool((doubles == values).all())
    else:
        doubles = values.astype(np.float64, copy=not values.flags.aligned)
        exact = values.dtype.kind == "f" or values.dtype.itemsize < 8 or _below_exact_limit(doubles)
    return Table(doubles, None if exact else values, name)


def _is_masked_array(values: NDArray[Any]) -> bool:
    """Importing numpy.ma is slow, and plain arrays should not pay for it."""
    return type(values) is not np.ndarray and isinstance(values, np.ma.MaskedArray)


def _below_exact_limit(doubles: Doubles) -> bool:
    return bool(max(doubles.max(initial=0), -doubles.min(initial=0)) < _EXACT_INTEGERS)


def _flatten(values: Any, name: str) -> tuple[list[Any], tuple[int, ...]]:
    """List the cells in row order, a level at a time. NumPy would round, and drop masks."""
    if type(values) in (list, tuple) and (cells := cells_of_rows(values)):
        return cells, (len(values), len(values[0]))
    level = [values]
    shape: tuple[int, ...] = ()
    while level:
        kinds = set(map(type, level))
        if not kinds <= {list, tuple}:
            if not any(map(_may_be_nested, kinds)):
                break
            level = [_as_list(item) for item in level]
            nested = [isinstance(item, list) for item in level]
            if not any(nested):
                break
            if not all(nested):
                raise _ragged(level, shape, name)
        if len(set(map(len, level))) > 1:
            raise _ragged(level, shape, name)
        if len(shape) == _MAX_DEPTH:
            raise InputError(Place(name), f" is nested more than {_MAX_DEPTH} levels deep")
        shape += (len(level[0]),)
        level = list(chain.from_iterable(level))
    return level, shape


def _as_list(item: Any) -> Any:
    item = _unwrap(item)
    if not isinstance(item, np.ndarray):
        return list(item) if is_nested(item) else item
    if item.dtype.kind not in "biufOUT":
        return list(item) if item.ndim else item[()]  # Refused cell by cell, dates included.
    is_masked = _is_masked_array(item) and np.ma.is_masked(item)
    if item.dtype.kind == "f" and item.dtype.itemsize < 8 and not is_masked:
        return list(np.asarray(item)) if item.ndim else item[()]  # as_decimal needs the width.
    return item.tolist()


def _ragged(level: list[Any], shape: tuple[int, ...], name: str) -> InputError:
    sizes = [f"has length {len(item)}" if is_nested(item) else "is one value" for item in level]
    odd = next(i for i, size in enumerate(sizes) if size != sizes[0])
    return InputError(
        place(name, shape, odd), f" {sizes[odd]}, but {place(name, shape, 0)} {sizes[0]}"
    )


def _read_cells(
    cells: list[Any], shape: tuple[int, ...], name: str, extension: Extension | None
) -> Table:
    kinds = set(map(type, cells))
    doubles, are_whole = _round_in_bulk(cells, kinds) or (None, False)
    if doubles is not None and _all_doubles(cells, kinds, doubles, are_whole):
        return Table(doubles.reshape(shape), None, name)
    if doubles is None:
        cells, doubles = _convert_each(cells, shape, name, extension)
        if all(map(_is_double, cells)):
            return Table(doubles.reshape(shape), None, name)
    elif any(issubclass(kind, np.generic) for kind in kinds):
        # Cells are compared with ==, before which NumPy's scalars would round the other side.
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    return Table(doubles.reshape(shape), _objects(cells).reshape(shape), name)


def _round_in_bulk(cells: list[Any], kinds: set[type]) -> tuple[Doubles, bool] | None:
    """The nearest doubles, and whether all strings are whole. None unless all are surely valid."""
    if not kinds <= _DEFERRED:
        return None
    try:
        texts = [] if str not in kinds else _texts(cells, kinds)
        if (rounded := round_numerals(texts)) is None:
            return None
        doubles, rounding = rounded[0], _round if mpq in kinds or mpz in kinds else float
        if texts is not cells:
            doubles = np.fromiter(map(rounding, cells), np.float64, len(cells))
        if str in kinds or Decimal in kinds:
            # An exponent beyond the limit shows as infinity, or hides in a zero.
            zeros = {cells[i] for i in np.flatnonzero(doubles == 0).tolist()}
            if any(map(to_rational, zeros)):
                return None
    except (ValueError, OverflowError):
        return None
    return (doubles, rounded[1]) if np.isfinite(doubles).all() else None


def _round(cell: Any) -> float:
    """gmpy2 does not promise that float() rounds to nearest."""
    return nearest_double(cell) if isinstance(cell, mpq | mpz) else float(cell)


def _texts(cells: list[Any], kinds: set[type]) -> list[str]:
    return cells if len(kinds) == 1 else [cell for cell in cells if type(cell) is str]


def _all_doubles(cells: list[Any], kinds: set[type], doubles: Doubles, are_whole: bool) -> bool:
    """A cheap test that may say no wrongly, which costs only speed."""
    if kinds <= _FLOATS:
        return True
    if kinds <= _FLOATS | _INTEGERS | {str, mpz}:
        return are_whole and _below_exact_limit(doubles)
    return all(map(_is_double, cells))


def _is_double(cell: Any) -> bool:
    if type(cell) in _FLOATS:
        return True
    if not isinstance(cell, int | Fraction | mpq | mpz):
        return False
    numerator, denominator = abs(int(cell.numerator)), int(cell.denominator)
    odd_part = numerator // (numerator & -numerator or 1)
    in_range = numerator.bit_length() <= 1024 and denominator.bit_length() <= (
        1022 if flushes() else 1075
    )
    return denominator.bit_count() == 1 and odd_part < _EXACT_INTEGERS and in_range


def _convert_each(
    cells: list[Any], shape: tuple[int, ...], name: str, extension: Extension | None
) -> tuple[list[Any], Doubles]:
    exact: list[Any] = []
    doubles, implied = np.empty(len(cells)), allowance()
    for position, cell in enumerate(cells):
        try:
            try:
                exact.append(to_rational(cell))
                doubles[position] = nearest_double(exact[-1])
            except IrrationalError:
                if extension is None:
                    raise
                element, doubles[position] = extension(cell)
                exact.append(Element(element))
            if doubles[position] in _BEYOND_DOUBLES and isinstance(cell, str | bytes | Decimal):
                digits = max(part.num_digits() for part in exact[-1].as_integer_ratio())
                implied.spend(digits - len(str(cell)))
        except InputError as error:
            raise InputError(place(name, shape, position), f" {error}") from None
    return exact, doubles


def _objects(cells: list[Any]) -> NDArray[np.object_]:
    return np.fromiter(cells, object, len(cells))
