"""Coordinates in which a flat set is full, and in which a quadratic form is a sum of squares."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.bounds import squared_length_bounds
from exactgeo.numeric.rounding import magnitude, near
from predicates.tables import Doubles, Table


class Chart:
    """The solutions of some independent equations (a, b), by the coordinates that they leave free.

    The point with free coordinates z is ``origin + z · basis``.
    """

    def __init__(self, arithmetic: Arithmetic, equations: Array) -> None:
        self.arithmetic, self.equations = arithmetic, equations
        size = equations.shape[1] - 1
        solutions, pivots = arithmetic.null_space(equations)
        self.is_sound = len(pivots) == len(equations) and size not in pivots
        self.free = [column for column in range(size) if column not in pivots]
        self.basis, self.origin = solutions[:-1, :-1], -solutions[-1:, :-1].reshape(-1)

    def lift(self, z: Array) -> Array:
        return np.asarray(self.origin + self.arithmetic.multiply(self.basis.T, z))

    def points(self, table: Table) -> Table:
        return table[:, self.free] if len(self.equations) else table

    def rows(self, table: Table) -> Table:
        """Rows (a, b) in the free coordinates."""
        return (
            substituted(self.arithmetic, table, self.basis, self.origin)
            if len(self.equations)
            else table
        )

    def form(self, matrix: Array) -> Array:
        """A quadratic form along the chart."""
        if not len(self.equations):
            return matrix
        return self.arithmetic.times(self.arithmetic.times(self.basis, matrix), self.basis.T)


@dataclass(frozen=True)
class Frame:
    """The form Σ weights · y², where y = factor (z − origin)."""

    arithmetic: Arithmetic
    origin: Array
    factor: Array
    weights: Array

    def images(self, points: Array) -> Array:
        """The y of each row z."""
        return self.arithmetic.times(points - self.origin, self.factor.T)

    def values(self, points: Array) -> Array:
        images = self.images(points)
        return self.arithmetic.multiply(images * images, self.weights)

    def value(self, z: Array) -> Any:
        y = self.arithmetic.multiply(self.factor, z - self.origin)
        return self.arithmetic.multiply((y * y)[None], self.weights)[0]

    def over(self, level: Any) -> "Frame":
        """The form divided by a positive level, with weights that stay near 1."""
        arithmetic = self.arithmetic
        half = magnitude(near(arithmetic.field, level, 8)) // 2
        scale = arithmetic.vector([arithmetic.field.from_rational(mpq(2) ** -half)])
        return Frame(
            arithmetic,
            self.origin,
            self.factor * scale,
            self.weights / (scale * scale * arithmetic.vector([level])),
        )

    def upper_bounds(self, points: Table, radii: Doubles | None = None) -> Doubles:
        """Doubles at or above the form at any point within ``radii`` of each row, or infinity."""
        return squared_length_bounds(
            self.arithmetic, points, radii, self.origin, self.factor, self.weights
        )

    def inverse(self) -> Array | None:
        return self.arithmetic.inverse(self.factor)


def substituted(arithmetic: Arithmetic, rows: Table, basis: Array, origin: Array) -> Table:
    """Rows (a, b) on x, as rows on the z with x = origin + z · basis."""
    exact = arithmetic.array(rows)
    limits = arithmetic.multiply(exact, np.append(-origin, arithmetic.full(arithmetic.one, 1)))
    return arithmetic.table(
        np.concatenate([arithmetic.times(exact[:, :-1], basis.T), limits[:, None]], axis=1)
    )


def leaves(
    low: list[Any], high: list[Any], splits: Iterable[Any]
) -> Iterator[tuple[list[Any], list[Any]]]:
    """The boxes at the leaves of a tree, given in preorder as (axis, cut), or None for a leaf."""
    pending = [(low, high)]
    for split in splits:
        low, high = pending.pop()
        if split is None:
            yield low, high
        else:
            axis, cut = split
            pending.append(([*low[:axis], cut, *low[axis + 1 :]], high))
            pending.append((low, [*high[:axis], cut, *high[axis + 1 :]]))
