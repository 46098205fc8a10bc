"""Read the sections of a certificate, trusting nothing about their form.

A value is in JSON's types if it came from a file. A solver hands over tables, rationals and index
arrays instead, which take the same checks of shape and range.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from exactgeo.numeric import Array
from exactgeo.running import checkpoint
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.limits import MAX_DIGITS, MAX_DIMENSION, MAX_PROOF_DIGITS, require_dimension
from predicates.scalars import parse_number
from predicates.tables import Integers, Table

# In a shape: any length but zero.
SOME = -1
# In a shape: any length.
ANY = -2
# Python finds the least of fewer numbers than this sooner than NumPy does.
_FEW = 100

# Each condition raises Refuted if it fails, and may assume those before it.
Conditions: TypeAlias = list[Callable[[], None]]


class Refuted(Exception):
    """A condition does not hold. The message says where."""


class Section:
    """The problem, the claim or the proof. Each method raises an InputError for a wrong form."""

    def __init__(self, name: str, members: Mapping[str, Any]) -> None:
        self._name = name
        self._unread = dict(members)
        self._inner: list[Section] = []

    def numbers(self, key: str, *shape: int) -> Table:
        value = self.value(key)
        if isinstance(value, Table):
            self._require_shape(key, value.shape, shape)
            return value
        cells, found = self._cells(key, value, shape, {str, mpq}, "exact numbers as strings")
        if not cells:
            return Table(np.empty(found))
        name = f"{self._name}.{key}"
        if len(found) > 1 and name.startswith("problem"):
            require_dimension(found[-1] - 1, name)  # A row may end in a constant.
        try:
            cells = [
                parse_number(c, MAX_PROOF_DIGITS) if type(c) is str and len(c) > MAX_DIGITS else c
                for c in cells
            ]
        except InputError as error:
            raise InputError(f"a number in {name} {error}") from None
        return read_numbers(np.fromiter(cells, object).reshape(found), name)

    def rationals(self, key: str, *shape: int) -> Any:
        """A rational, or nested lists of them."""
        if self._has_rationals(key, shape):
            value = self.value(key)
            return list(map(list, value)) if shape[1:] else list(value) if shape else value
        return self.array(key, *shape).tolist()

    def indices(self, key: str, limit: int, *shape: int, least: int = 0) -> Integers:
        """Whole numbers from ``least`` to limit − 1."""
        value = self.value(key)
        if not shape and type(value) is int and 0 <= value < limit:
            return np.array(value, np.int64)
        if isinstance(value, np.ndarray) and value.dtype == np.int64:
            self._require_shape(key, value.shape, shape)
        else:
            cells, found = self._cells(key, value, shape, {int}, "whole numbers")
            value = np.fromiter(cells, object).reshape(found)
        ends = value.ravel().tolist() if value.size < _FEW else [value.min(), value.max()]
        if ends and not (min(ends) >= least and max(ends) < limit):
            raise InputError(
                f"{self._name}.{key} has an index that is not from {least} to {limit - 1}"
            )
        return np.array(value, np.int64)

    def offsets(self, key: str, groups: int, length: int) -> Integers:
        """Where each group starts in a list of this length, and where the last one ends."""
        starts = self.indices(key, length + 1, groups + 1)
        if starts[0] != 0 or starts[-1] != length or (np.diff(starts) < 0).any():
            raise InputError(f"{self._name}.{key} must run from 0 to {length}, and never fall")
        return starts

    def word(self, key: str, *choices: str) -> str:
        value = self.value(key)
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{self._name}.{key} must be {' or '.join(map(repr, choices))}")
        return value

    def points(self, key: str, count: int = SOME) -> list[tuple[mpq, mpq]]:
        """Points in the plane."""
        return list(map(tuple, self.rationals(key, count, 2)))

    def array(self, key: str, *shape: int) -> Array:
        """An array of rationals."""
        if self._has_rationals(key, shape):
            return np.array(self.value(key), object)
        table = self.numbers(key, *shape)
        return np.array(table.rationals(), object).reshape(table.shape)

    def eps(self) -> mpq:
        """The gap that the status ``optimal`` allows."""
        eps: mpq = self.rationals("eps")
        if eps < 0:
            raise InputError(f"{self._name}.eps must not be negative")
        return eps

    def has(self, key: str) -> bool:
        return key in self._unread

    def flag(self, key: str) -> bool:
        value = self.value(key)
        if not isinstance(value, bool):
            raise InputError(f"{self._name}.{key} must be true or false")
        return value

    def sections(self, key: str, count: int = ANY) -> list["Section"]:
        """A list of objects."""
        value = self.value(key)
        if not (isinstance(value, list) and all(isinstance(item, Mapping) for item in value)):
            raise InputError(f"{self._name}.{key} must be a list of objects")
        self._require_shape(key, (len(value),), (count,))
        inner = [Section(f"{self._name}.{key}[{k}]", item) for k, item in enumerate(value)]
        self._inner += inner
        return inner

    def section(self, key: str) -> "Section":
        value = self.value(key)
        if not isinstance(value, Mapping):
            raise InputError(f"{self._name}.{key} must be an object")
        self._inner.append(Section(f"{self._name}.{key}", value))
        return self._inner[-1]

    def claim_and_proof(self) -> tuple["Section", "Section"]:
        """The parts of a certificate that stands within another."""
        return self.section("claim"), self.section("proof")

    def count(self, key: str) -> int:
        """A dimension."""
        value = self.value(key)
        if type(value) is not int or not 0 < value <= MAX_DIMENSION:
            raise InputError(
                f"{self._name}.{key} must be a whole number from 1 to {MAX_DIMENSION:,}"
            )
        return value

    def value(self, key: str) -> Any:
        checkpoint()
        if key not in self._unread:
            raise InputError(f"{self._name}.{key} is missing")
        return self._unread.pop(key)

    def require_all_read(self) -> None:
        """A key that no checker reads would pass for proven."""
        for key in self._unread:
            raise InputError(f"{self._name} has the unknown key {key!r}")
        for section in self._inner:
            section.require_all_read()

    def _has_rationals(self, key: str, shape: tuple[int, ...]) -> bool:
        """Whether a solver gave rationals in just this shape. They need no table to round them."""
        if len(shape) > 2 or min(shape, default=1) < 1 or self._name.startswith("problem"):
            return False
        cells: list[Any] = [self._unread.get(key)]
        for length in shape:
            for row in cells:
                if type(row) not in (list, tuple) or len(row) != length:
                    return False
            cells = [cell for row in cells for cell in row]
        return set(map(type, cells)) == {mpq}

    def _cells(
        self, key: str, value: Any, shape: tuple[int, ...], kinds: set[type], wanted: str
    ) -> tuple[list[Any], tuple[int, ...]]:
        cells, found = [value], []
        for length in shape:
            if not set(map(type, cells)) <= {list, tuple} or len(set(map(len, cells))) > 1:
                raise InputError(f"{self._name}.{key} must have the shape {_shape_text(shape)}")
            found.append(len(cells[0]) if cells else max(length, 0))
            cells = [cell for row in cells for cell in row]
        self._require_shape(key, tuple(found), shape)
        if not set(map(type, cells)) <= kinds:
            raise InputError(f"{self._name}.{key} must hold {wanted}")
        return cells, tuple(found)

    def _require_shape(self, key: str, found: tuple[int, ...], shape: tuple[int, ...]) -> None:
        if found == shape or (found[1:] == shape[1:] and shape[:1] == (SOME,) and any(found[:1])):
            return
        pairs = zip(found, shape, strict=False)
        if len(found) != len(shape) or not all(
            n > 0 if k == SOME else k in (n, ANY) for n, k in pairs
        ):
            raise InputError(f"{self._name}.{key} must have the shape {_shape_text(shape)}")


def _shape_text(shape: tuple[int, ...]) -> str:
    return f"({', '.join('n' if length < 0 else str(length) for length in shape)})"


def refute_first(faulty: Any, message: str) -> None:
    """Refute at the first true flag. ``{}`` in the message stands for its index."""
    if any(faulty) if type(faulty) is list else np.any(faulty):
        raise Refuted(message.format(int(np.argmax(faulty))))
