"""Arrays of exact numbers, held as doubles for speed and as their originals for truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import starmap
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from predicates.errors import InputError, Place
from predicates.formulas import Scalar
from predicates.scalars import Negated, over_common_denominator, to_rational

Doubles: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Signs: TypeAlias = NDArray[np.int8]
Flags: TypeAlias = NDArray[np.bool_]

# A table of up to so many rows keeps its integers once it has made them.
SMALL = 256


@dataclass(frozen=True, slots=True)
class Element:
    """A cell that already holds an element of a field, which need not be rational."""

    element: Scalar


@dataclass(eq=False)
class Table:
    """An array of exact numbers, which is never changed. Freezing it would triple its cost.

    Attributes
    ----------
    doubles
        The nearest double of each number, or ±inf beyond their range. Rounding is monotone, so
        doubles that differ are in the order of their numbers.
    source
        The numbers as they were given, or None if the doubles are the numbers themselves.
    name
        What the caller calls the array, for error messages.
    """

    doubles: Doubles
    source: NDArray[Any] | None = None
    name: str = "values"
    _cleared: tuple[list[tuple[Any, ...]], int] | None = field(default=None, init=False, repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.doubles.shape

    @property
    def rounded(self) -> bool:
        """Whether the doubles may differ from the numbers."""
        return self.source is not None

    @property
    def cells(self) -> NDArray[Any]:
        """An array that holds the numbers themselves."""
        return self.doubles if self.source is None else self.source

    @property
    def is_rational(self) -> bool:
        return self.cells.dtype != object or Element not in set(map(type, self.cells.flat))

    def __len__(self) -> int:
        return len(self.doubles)

    def __getitem__(self, index: Any) -> "Table":
        source = None if self.source is None else self.source[index]
        return Table(self.doubles[index], source, self.name)

    def __neg__(self) -> "Table":
        if self.source is None:
            return Table(-self.doubles, None, self.name)
        cells = map(_negate, self.source.ravel().tolist())
        source = np.fromiter(cells, object, self.source.size).reshape(self.shape)
        return Table(-self.doubles, source, self.name)

    def take(self, rows: Integers) -> "Table":
        """The same as ``self[rows]``, and several times faster."""
        source = None if self.source is None else self.source.take(rows, axis=0)
        return Table(self.doubles.take(rows, axis=0), source, self.name)

    def reshape(self, *shape: int) -> "Table":
        source = None if self.source is None else self.source.reshape(shape)
        return Table(self.doubles.reshape(shape), source, self.name)

    def copy(self) -> "Table":
        """A contiguous table that shares no memory with the caller's arrays."""
        source = self.source
        if source is not None:  # Numerals as bytes come only from files.
            source = np.array(source, order="C", copy=None if source.dtype.kind == "S" else True)
        return Table(self.doubles.copy(), source, self.name)

    def rationals(self) -> list[mpq]:
        """All the numbers in row order. Slow: take the rows that matter first."""
        cells = self.cells.ravel().tolist()
        if self.source is None and math.isfinite(sum(cells)):
            return list(starmap(mpq, map(float.as_integer_ratio, cells)))
        return list(map(to_rational, cells))

    def cleared(self) -> tuple[list[tuple[Any, ...]], int]:
        """The rows as integers, and their common denominator. Failing that, as rationals and 1."""
        if self._cleared:
            return self._cleared
        is_bulk = self.source is None and self.doubles.size > SMALL
        cleared = _cleared_doubles(self.doubles.ravel()) if is_bulk else None
        cleared = cleared or over_common_denominator(self.cells.ravel().tolist())
        numbers, denominator = cleared or (self.rationals(), 1)
        rows = list(zip(*[iter(numbers)] * self.shape[-1], strict=True))
        if len(rows) <= SMALL:
            self._cleared = rows, denominator
        return rows, denominator

    def require_finite(self) -> None:
        """Raise an InputError that names the first NaN or infinity."""
        cells = self.cells
        if cells.dtype.kind == "f" and np.count_nonzero(finite := np.isfinite(cells)) < cells.size:
            position = int(np.argmin(finite))
            cause = "NaN" if np.isnan(cells.flat[position]) else "infinite"
            raise InputError(place(self.name, self.shape, position), f" is {cause}")


def _cleared_doubles(doubles: Doubles) -> tuple[list[int], int] | None:
    """As ``over_common_denominator``. A double is an odd whole number times a power of two."""
    if not np.isfinite(doubles).all():
        return None
    fractions, exponents = np.frexp(doubles)
    wholes = (fractions * 2.0**53).astype(np.int64)
    zeros = np.maximum(np.frexp(wholes & -wholes)[1] - 1, 0)
    exponents = np.where(wholes, exponents - 53 + zeros, 0)
    least = min(0, int(exponents.min()))
    return (
        (wholes >> zeros).astype(object) << (exponents - least).astype(object)
    ).tolist(), 1 << -least


def _negate(cell: Any) -> Any:
    if type(cell) is str and len(cell) < 100 and cell[0] in "-0123456789":
        return cell[1:] if cell[0] == "-" else "-" + cell
    if type(cell) is Element:
        return Element(-cell.element)
    return -cell if type(cell) in (float, int, mpq) else Negated(cell)


def constants(value: float, *shape: int) -> Table:
    return Table(np.full(shape, value, np.float64))


def concatenate(tables: Sequence[Table], axis: int = 0) -> Table:
    doubles = np.concatenate([table.doubles for table in tables], axis)
    if not any(table.rounded for table in tables):
        return Table(doubles, None, tables[0].name)
    numerals = all(table.cells.dtype.kind == "S" for table in tables)
    source = np.concatenate([t.cells if numerals else t.cells.astype(object) for t in tables], axis)
    return Table(doubles, source, tables[0].name)


def place(name: str, shape: Sequence[int], position: int) -> Place:
    """How the caller would index the cell at a flat position, such as ``points[3][1]``."""
    return Place(name, tuple(map(int, np.unravel_index(position, tuple(shape)))))


def group_numbers(starts: Integers) -> Integers:
    """The group of each row, where group g holds the rows from starts[g] to starts[g + 1]."""
    return np.repeat(np.arange(len(starts) - 1), starts[1:] - starts[:-1])


def group_starts(sizes: Integers | Sequence[int]) -> Integers:
    """Where each group starts, and where the last one ends, if groups have these sizes."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def distinct_rows(table: Table, rows: Integers) -> Integers:
    """Some rows, less most of those that repeat an earlier one. Doubles only pair them up."""
    if len(rows) < 32:
        return rows
    part = table.take(rows)
    with np.errstate(all="ignore"):
        keys = part.doubles.dot(np.sin(np.arange(1, table.shape[1] + 1)))
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    later = np.flatnonzero(firsts[groups] != np.arange(len(rows)))
    same = (part.cells[later] == part.cells[firsts[groups[later]]]).all(axis=1)
    return np.delete(rows, later[same])
