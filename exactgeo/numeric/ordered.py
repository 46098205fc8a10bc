"""Run code that is written for rationals in a user's field.

A field's elements have only the four operations. Code on polygons and on bounds also compares,
sorts and hashes its numbers. ``Ordered`` gives an element those, and makes each comparison a sign
in the field. So the same lines run on gmpy2's rationals and, more slowly, in any exact field.
"""

import operator
from collections.abc import Callable
from numbers import Rational
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.enclosures import RationalRung, Rung, to_rationals
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE, Field


def with_operators(arithmetic: Arithmetic) -> Arithmetic:
    """The arithmetic, or for a user's exact field one whose elements are ``Ordered``."""
    is_own_field = type(arithmetic) is Arithmetic and arithmetic.field.exact
    return _OrderedArithmetic(_OrderedField(arithmetic.field)) if is_own_field else arithmetic


def rational(number: Any) -> mpq:
    """A double, a rational or an ``Ordered`` as a gmpy2 rational."""
    try:
        return mpq(*number.as_integer_ratio())
    except (ValueError, OverflowError):
        raise NumericalError(OUT_OF_RANGE) from None


def exported(field: Field, value: Any) -> Any:
    """A rational, or nested tuples of them, as a result in this field shows it."""
    if isinstance(value, tuple):
        return tuple(exported(field, part) for part in value)
    return field.export(field.from_rational(value))


def _operation(apply: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: "Ordered", other: Any) -> Any:
        if not isinstance(other, Ordered | Rational):
            return NotImplemented
        a, b = (self.field.lift(other), self) if reflected else (self, self.field.lift(other))
        return Ordered(self.field, apply(a.value, b.value), apply(a.element, b.element))

    return method


def _comparison(holds: Callable[[int, int], bool]) -> Any:
    def method(self: "Ordered", other: Any) -> Any:
        if not isinstance(other, Ordered | Rational):
            return NotImplemented
        return holds(self.field.sign(self - other if type(other) is Ordered or other else self), 0)

    return method


class Ordered:
    """A rational ``value``, and the ``element`` that the same operations gave in a user's field.

    The element decides every comparison. The value is for hashing, rounding and the proof.
    """

    __slots__ = ("element", "field", "value")

    def __init__(self, field: "_OrderedField", value: mpq, element: Any) -> None:
        self.field, self.value, self.element = field, value, element

    _FOUR = operator.add, operator.sub, operator.mul, operator.truediv
    __add__, __sub__, __mul__, __truediv__ = map(_operation, _FOUR)
    __radd__, __rsub__, __rmul__, __rtruediv__ = map(_operation, _FOUR, [True] * 4)
    __lt__, __le__, __eq__, __ge__, __gt__ = map(
        _comparison, (operator.lt, operator.le, operator.eq, operator.ge, operator.gt)
    )
    numerator = property(lambda self: self.value.numerator)
    denominator = property(lambda self: self.value.denominator)

    def __neg__(self) -> "Ordered":
        return Ordered(self.field, -self.value, -self.element)

    def __abs__(self) -> "Ordered":
        return -self if self.field.sign(self) < 0 else self

    def __bool__(self) -> bool:
        return self.field.sign(self) != 0

    def __floordiv__(self, step: Any) -> Any:
        return self.value // step

    def __hash__(self) -> int:
        return hash(self.value)

    def as_integer_ratio(self) -> Any:
        return self.value.as_integer_ratio()


class _OrderedField(Field):
    def __init__(self, inner: Field) -> None:
        self._inner = inner

    def lift(self, number: Any) -> Ordered:
        return number if type(number) is Ordered else self.from_rational(mpq(number))

    def from_rational(self, value: mpq) -> Ordered:
        return Ordered(self, value, self._inner.from_rational(value))

    def sign(self, element: Any) -> int:
        return self._inner.sign(self.lift(element).element)

    def to_rational(self, element: Any) -> mpq:
        return rational(element)

    export = to_rational


class _OrderedRung(RationalRung):
    """Bounds are worked out in the field, and come back as gmpy2 rationals."""

    def __init__(self, field: Any, grid: mpq | None) -> None:
        super().__init__(grid)
        self._field = field

    def lift(self, values: Array) -> Any:
        return np.vectorize(self._field.lift, [object])(self.plain(values))

    def middle(self, values: Any) -> Array:
        return to_rationals(np.asarray(values))

    upper = middle


class _OrderedArithmetic(Arithmetic):
    def rungs(self, grid: mpq | None = None) -> list[Rung]:
        return [_OrderedRung(self.field, grid)]
