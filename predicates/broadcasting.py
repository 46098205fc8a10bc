"""Apply a formula to a predicate's arguments: single points, or arrays of them that broadcast."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from predicates.coercion import read_numbers
from predicates.engines import Engine, Operand
from predicates.engines.base import Finish
from predicates.errors import InputError, Place
from predicates.formulas import Formula
from predicates.points import query_coordinates
from predicates.processor import flushes
from predicates.tables import Signs, Table, place

# In place of a width: the argument is a number, or an array of numbers, and not a point.
NUMBER = 0


class Arguments:
    """The arguments of one call, read and broadcast against each other.

    Parameters
    ----------
    values
        Each argument by its name.
    widths
        The number of coordinates of each argument, or NUMBER.
    """

    def __init__(self, engine: Engine, values: Mapping[str, Any], widths: Sequence[int]) -> None:
        self._engine = engine
        self._values = values
        self._widths = widths
        # Only the readers notice a number that the processor would flush to zero.
        self._plain = None if flushes() else _plain_points(values, widths)
        self._broadcast: _Broadcast | None = None

    def signs(self, formula: Formula, names: Sequence[str], finish: Finish | None = None) -> Any:
        """The formula's sign on the named arguments: an int, or an int8 array."""
        if self._plain is not None:
            try:
                return self._engine.sign(formula, [self._plain[name] for name in names], finish)
            except InputError:
                self._plain = None  # The readers take more forms, and can name the place.
        if self._broadcast is None:
            self._broadcast = self._read()
        shape, operands = self._broadcast
        signs = self._engine.formula_signs(formula, [operands[name] for name in names], finish)
        if signs.size != np.prod(shape):  # Each of these arguments is a single point.
            signs = np.full(shape, signs[0])
        return shaped(signs, shape)

    def _read(self) -> "_Broadcast":
        tables = {
            name: read_operand(self._engine, value, name, width)
            for (name, value), width in zip(self._values.items(), self._widths, strict=True)
        }
        try:
            shape = np.broadcast_shapes(*(table.shape[:-1] for table in tables.values()))
        except ValueError:
            sizes = ", ".join(f"{name} has {table.shape[:-1]}" for name, table in tables.items())
            raise InputError(f"the arguments do not broadcast: {sizes}") from None
        return _Broadcast(shape, {name: _operand(table, shape) for name, table in tables.items()})


class _Broadcast(NamedTuple):
    shape: tuple[int, ...]
    operands: dict[str, Operand]


def read_operand(engine: Engine, value: Any, name: str, width: int) -> Table:
    """Read a point or an array of points. A NUMBER becomes a point with one coordinate."""
    if width == NUMBER:
        table = read_numbers(value, name, engine.extension)
        table.require_finite()
        return table.reshape(*table.shape, 1)
    table = read_numbers(query_coordinates(value, name, width), name, engine.extension)
    if width > 1 and table.shape == (width, 1):  # A point as a column.
        return table.reshape(width)
    if table.shape[-1:] != (width,):
        raise InputError(
            Place(name),
            f" must have {width} coordinates along its last axis, but has shape {table.shape}",
        )
    return table


def shaped(signs: Signs, shape: tuple[int, ...]) -> Any:
    return signs.reshape(shape) if shape else int(signs[0])


def require_none(faulty: Any, message: str) -> None:
    """Raise an InputError for the first true flag. ``{}`` in the message stands for its index."""
    if np.any(faulty):
        index = str(place("", np.shape(faulty), int(np.argmax(faulty))))
        raise InputError(message.replace("{}", index))


def _plain_points(
    values: Mapping[str, Any], widths: Sequence[int]
) -> dict[str, Sequence[Any]] | None:
    """The arguments as single points, if they look like that, which spares building arrays."""
    points = {}
    for (name, value), width in zip(values.items(), widths, strict=True):
        if width == NUMBER:
            value = (value,)
        elif type(value) is np.ndarray and value.shape == (width,) and value.dtype.kind in "iuf":
            value = value.tolist()
        elif type(value) not in (tuple, list) or len(value) != width:
            return None
        points[name] = value
    return points


def _operand(table: Table, shape: tuple[int, ...]) -> Operand:
    count = table.doubles.size // table.shape[-1]
    if count in (1, np.prod(shape)) and (len(table.shape) <= 2 or table.doubles.flags.c_contiguous):
        return Operand(table)
    rows = np.broadcast_to(np.arange(count).reshape(table.shape[:-1]), shape)
    return Operand(table.copy(), rows.ravel())
