"""Number fields: the arithmetic that predicates and solvers are written against."""

import math
from abc import ABC, abstractmethod
from numbers import Rational
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias

from gmpy2 import mpq

from predicates.errors import InputError, NumericalError
from predicates.formulas import Scalar
from predicates.scalars import nearest_double

if TYPE_CHECKING:  # Before Python 3.13, only type checkers know of defaults.
    from typing_extensions import TypeVar

    E = TypeVar("E", bound=Scalar, default=Any)
else:
    from typing import TypeVar

    E = TypeVar("E", bound=Scalar)


class Field(ABC, Generic[E]):
    """An ordered field, to pass as ``mode=``.

    Its elements need ``+``, ``-``, ``*``, ``/`` and negation. A subclass must define
    ``from_rational``. The other methods suit elements that compare like Python numbers. A
    subclass may name its elements' type, as in ``Field[Fraction]``.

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
    def from_rational(self, value: mpq) -> E:
        """The element that equals a ``gmpy2.mpq``."""

    def from_symbolic(self, value: Any) -> E:
        """The element that equals a SymPy number which is not a plain rational."""
        raise InputError(f"is {value}, which is not rational: pass mode=AlgebraicField(...)")

    def sign(self, element: E) -> int:
        """1, 0 or −1."""
        return 1 if element > 0 else -1 if element < 0 else 0  # type: ignore[operator]

    def to_rational(self, element: E) -> mpq | None:
        """The element as a ``gmpy2.mpq``, or None if it is not rational."""
        if isinstance(element, Rational):
            return mpq(int(element.numerator), int(element.denominator))
        return None

    def to_float(self, element: E) -> float:
        """The nearest double."""
        rational = self.to_rational(element)
        return float(element) if rational is None else nearest_double(rational)  # type: ignore[arg-type]

    def export(self, element: E) -> Any:
        """The form in which results show the element."""
        return element

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class ExactField(Field[mpq]):
    """``mode="exact"``: gmpy2 rationals and nothing else."""

    def from_rational(self, value: mpq) -> mpq:
        return value

    def to_rational(self, element: mpq) -> mpq:
        return element


class FilteredField(ExactField):
    """``mode="filtered"``: gmpy2 rationals, wherever doubles cannot prove a sign."""


class FloatField(Field[float]):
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
