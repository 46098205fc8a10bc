"""Number fields: the arithmetic that predicates and solvers are written against."""

import math
from abc import ABC, abstractmethod
from numbers import Rational
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq

from predicates.errors import InputError, NumericalError
from predicates.scalars import nearest_double


class Field(ABC):
    """An ordered field, to pass as ``mode=``.

    Its elements need ``+``, ``-``, ``*``, ``/`` and negation. A subclass must define
    ``from_rational``. The other methods suit elements that compare like Python numbers.

    Attributes
    ----------
    exact : bool
        Whether the arithmetic is free of rounding. Only then do results have certificates.

    Examples
    --------
    >>> from fractions import Fraction
    >>> from predicates import orient2d
    >>> class Fractions(Field):
    ...     def from_rational(self, value):
    ...         return Fraction(int(value.numerator), int(value.denominator))
    >>> orient2d((0, 0), (1, 0), ("1/2", "1e-40"), mode=Fractions())
    1
    """

    exact: bool = True

    @abstractmethod
    def from_rational(self, value: mpq) -> Any:
        """The element that equals a ``gmpy2.mpq``."""

    def from_symbolic(self, value: Any) -> Any:
        """The element that equals a SymPy number which is not a plain rational."""
        raise InputError(f"is {value}, which is not rational: pass mode=AlgebraicField(...)")

    def sign(self, element: Any) -> int:
        """1, 0 or −1."""
        return 1 if element > 0 else -1 if element < 0 else 0

    def to_rational(self, element: Any) -> mpq | None:
        """The element as a ``gmpy2.mpq``, or None if it is not rational."""
        if isinstance(element, Rational):
            return mpq(int(element.numerator), int(element.denominator))
        return None

    def to_float(self, element: Any) -> float:
        """The nearest double."""
        rational = self.to_rational(element)
        return float(element) if rational is None else nearest_double(rational)

    def export(self, element: Any) -> Any:
        """The form in which results show the element."""
        return element

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class ExactField(Field):
    """``mode="exact"``: gmpy2 rationals and nothing else."""

    def from_rational(self, value: mpq) -> mpq:
        return value

    def to_rational(self, element: mpq) -> mpq:
        return element


class FilteredField(ExactField):
    """``mode="filtered"``: gmpy2 rationals, wherever doubles cannot prove a sign."""


class FloatField(Field):
    """``mode="float"``: plain doubles. Answers may be wrong, and have no certificate."""

    exact = False

    def from_rational(self, value: mpq) -> float:
        return self.export(nearest_double(value))

    def sign(self, element: float) -> int:
        return super().sign(self.export(element))

    def to_rational(self, element: float) -> mpq:
        return mpq(*self.export(element).as_integer_ratio())

    def export(self, element: float) -> float:
        if not math.isfinite(element):
            raise NumericalError(OUT_OF_RANGE)
        return float(element)


OUT_OF_RANGE = 'a value left the range of doubles: use mode="filtered"'

Mode: TypeAlias = Literal["float", "filtered", "exact"] | Field
