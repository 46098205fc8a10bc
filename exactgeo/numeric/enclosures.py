"""Three arithmetics in which one NumPy formula, of +, −, ×, / and abs, gives a bound."""

import math
import sys
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from predicates.kernels import ROUNDOFF, SAFETY, TINY
from predicates.scalars import nearest_double
from predicates.tables import Doubles, Flags, Integers

Array: TypeAlias = NDArray[Any]


def to_doubles(values: Array) -> Doubles:
    """The nearest doubles of an array of rationals, or of doubles."""
    if values.dtype != object:
        return values
    return np.fromiter(map(nearest_double, values.flat), float, values.size).reshape(values.shape)


def to_rationals(values: Array) -> Array:
    """The rationals that finite numbers stand for."""
    rationals = (mpq(*x.as_integer_ratio()) for x in values.ravel().tolist())
    return np.fromiter(rationals, object, values.size).reshape(values.shape)


@dataclass(frozen=True, slots=True)
class Balls:
    """Each true value is within ``radius``·SAFETY of ``middle``, unless one of them is not finite.

    An operation's radius is the most that the operands' radii can move its result, plus u·|result|
    and η for its own rounding. Radii are sums and products of non-negative terms, so SAFETY repays
    their rounding.
    """

    middle: Doubles
    radius: Doubles

    def __getitem__(self, index: Any) -> "Balls":
        return Balls(self.middle[index], self.radius[index])

    def __neg__(self) -> "Balls":
        return Balls(-self.middle, self.radius)

    def __abs__(self) -> "Balls":
        return Balls(abs(self.middle), self.radius)

    def __add__(self, other: "Balls") -> "Balls":
        return _rounded(self.middle + other.middle, self.radius + other.radius)

    def __sub__(self, other: "Balls") -> "Balls":
        return _rounded(self.middle - other.middle, self.radius + other.radius)

    def __mul__(self, other: "Balls") -> "Balls":
        """|ab − a'b'| ≤ |a|·s + r·(|b| + s), for radii r and s."""
        moved = abs(self.middle) * other.radius + self.radius * (abs(other.middle) + other.radius)
        return _rounded(self.middle * other.middle, moved)

    def __truediv__(self, other: "Balls") -> "Balls":
        """|a/b − a'/b'| ≤ (r + |a/b|·s) / |b'|, and |b'| > |b|/2 if s < |b|/4."""
        quotient, size = self.middle / other.middle, abs(other.middle)
        moved = (self.radius + abs(quotient) * other.radius + TINY) / size * 2
        return _rounded(quotient, np.where(4 * other.radius < size, moved, np.inf))


def _rounded(middle: Doubles, moved: Doubles) -> Balls:
    # The floor covers η, and is large enough that products of two radii do not underflow.
    return Balls(middle, moved + (ROUNDOFF * abs(middle) + 2.0**-500))


class Rung:
    """Plain doubles, whose bounds may be wrong by their rounding."""

    # How far each term of a ``total`` may fall short.
    loss: Any = 0

    def plain(self, values: Array) -> Array:
        """Rationals or doubles, as an array that can be compared and searched."""
        return to_doubles(values)

    def lift(self, values: Array) -> Any:
        return self.plain(values)

    def maximum(self, first: Any, second: Any) -> Any:
        return np.maximum(first, second)

    def minimum(self, first: Any, second: Any) -> Any:
        return -self.maximum(-first, -second)

    def greatest(self, values: Any, starts: Integers | list[int], axis: int = 0) -> Any:
        """The maximum of each run along an axis."""
        return np.maximum.reduceat(values, starts, axis)

    def least(self, values: Any, starts: Integers | list[int], axis: int = 0) -> Any:
        return -self.greatest(-values, starts, axis)

    def where(self, flags: Flags, first: Any, second: Any) -> Any:
        return np.where(flags, first, second)

    def total(self, terms: Any) -> Any:
        """Sums along the last axis."""
        return terms.sum(axis=-1)

    def totals(self, terms: Any, groups: Integers, count: int) -> Any:
        """The sum of each of so many groups, where each term names its group."""
        return np.bincount(groups, terms, count).astype(np.float64, copy=False)

    def middle(self, values: Any) -> Array:
        return np.asarray(values)

    def upper(self, values: Any) -> Array:
        return np.asarray(values)

    def lower(self, values: Any) -> Array:
        return -self.upper(-values)

    def at_least(self, bounds: Array, limit: mpq) -> Flags:
        return self.at_most(-bounds, -limit)

    def at_most(self, bounds: Array, limit: mpq) -> Flags:
        """Which of some plain numbers do not exceed a rational."""
        double = min(nearest_double(limit), sys.float_info.max)
        if double > -math.inf and mpq(*double.as_integer_ratio()) > limit:
            double = math.nextafter(double, -math.inf)
        return np.asarray(bounds <= (limit if bounds.dtype == object else double), np.bool_)


class BallRung(Rung):
    """Doubles with radii. An upper bound is proven, and is infinite where doubles fail."""

    def lift(self, values: Array) -> Balls:
        """The doubles among the values may be roundings."""
        return _rounded(self.plain(values), np.zeros(values.shape))

    def maximum(self, first: Balls, second: Balls) -> Balls:
        return Balls(
            np.maximum(first.middle, second.middle), np.maximum(first.radius, second.radius)
        )

    def greatest(self, values: Balls, starts: Integers | list[int], axis: int = 0) -> Balls:
        return Balls(
            *(np.maximum.reduceat(x, starts, axis) for x in (values.middle, values.radius))
        )

    def where(self, flags: Flags, first: Balls, second: Balls) -> Balls:
        return Balls(
            np.where(flags, first.middle, second.middle),
            np.where(flags, first.radius, second.radius),
        )

    def total(self, terms: Balls) -> Balls:
        """A sum of n terms, in any order, is off by under n·u·SAFETY times the sum of the sizes."""
        rounding = abs(terms.middle).sum(axis=-1) * (terms.middle.shape[-1] * ROUNDOFF * SAFETY)
        return _rounded(terms.middle.sum(axis=-1), terms.radius.sum(axis=-1) + rounding)

    def totals(self, terms: Balls, groups: Integers, count: int) -> Balls:
        """The rounding is that of ``total``."""
        middle, size, radius, n = (
            np.bincount(groups, part, count).astype(np.float64, copy=False)
            for part in (terms.middle, abs(terms.middle), terms.radius, None)
        )
        return _rounded(middle, radius + size * (n * ROUNDOFF * SAFETY))

    def middle(self, values: Balls) -> Array:
        return values.middle

    def upper(self, values: Balls) -> Array:
        bounds = np.nextafter(values.middle + values.radius * SAFETY, np.inf)
        return np.where(np.isfinite(bounds) & np.isfinite(values.middle), bounds, np.inf)


class RationalRung(Rung):
    """No rounding, but that with a grid each term of a total is cut down to a multiple of it."""

    def __init__(self, grid: mpq | None = None) -> None:
        self.loss = grid or mpq(0)

    def plain(self, values: Array) -> Array:
        return values if values.dtype == object else to_rationals(values)

    def totals(self, terms: Array, groups: Integers, count: int) -> Array:
        sums = np.full(count, mpq(0), object)
        np.add.at(sums, groups, terms)
        return sums

    def total(self, terms: Array) -> Array:
        if not terms.shape[-1]:
            return np.full(terms.shape[:-1], mpq(0), object)
        if self.loss:
            return np.asarray((terms // self.loss).sum(axis=-1) * self.loss)
        # Adding in pairs keeps most of the denominators short.
        while half := terms.shape[-1] // 2:
            pairs = terms[..., :half] + terms[..., half : 2 * half]
            terms = np.concatenate([pairs, terms[..., 2 * half :]], axis=-1)
        return terms[..., 0]
