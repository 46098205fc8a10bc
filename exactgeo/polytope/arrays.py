"""Exact rows and points that NumPy can take as floats, quickly and without overflow."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.hyperplanes import within_range
from exactgeo.results import Vectors
from predicates.coercion import read_numbers
from predicates.tables import Doubles, Table


class Points(Vectors):
    """Vectors whose doubles come from a function. Without one, they are directions."""

    def __init__(
        self,
        length: int,
        build: Callable[[int], tuple[Any, ...]],
        doubles: Callable[[], Doubles] | None = None,
    ) -> None:
        super().__init__(length, build)
        self._doubles = doubles

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        wants_floats = dtype is not None and np.dtype(dtype) == np.float64
        if wants_floats and self._doubles and np.isfinite(doubles := self._doubles()).all():
            return doubles
        try:
            return np.array(tuple(self), dtype)
        except OverflowError:
            if self._doubles or not wants_floats:
                raise
            return within_range(read_numbers(tuple(self), "directions"))


class _Scaled(tuple[Any, ...]):
    """A tuple of exact numbers whose array of floats is another."""

    doubles: Doubles

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if dtype is not None and np.dtype(dtype).kind == "f":
            return self.doubles.astype(dtype)
        return np.array(tuple(self), dtype)


def split_rows(rows: Sequence[tuple[Any, ...]], table: Table) -> list[tuple[Any, ...]]:
    """The A and b of some rows (a, b), given as results show them and as a table.

    As arrays of floats, a row that would overflow is divided by one power of two in both.
    """
    parts = [tuple(row[:-1] for row in rows), tuple(row[-1] for row in rows)]
    if np.isfinite(table.doubles).all() or not table.is_rational:
        return parts
    (A, b), doubles = map(_Scaled, parts), within_range(table)
    A.doubles, b.doubles = doubles[:, :-1], doubles[:, -1]
    return [A, b]


def exported(arithmetic: Arithmetic, vector: Sequence[Any] | Array) -> tuple[Any, ...]:
    return tuple(map(arithmetic.field.export, vector))
