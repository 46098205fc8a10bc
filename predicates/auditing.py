"""A field that runs doubles and rationals in step, to find where doubles would go astray."""

import math
import operator
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from predicates.fields import Field
from predicates.scalars import nearest_double

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(frozen=True)
class WrongSign:
    """A sign that doubles got wrong.

    Attributes
    ----------
    index : int
        How many signs came before it.
    exact, rounded
        The value in rationals, and in doubles.
    operation : str or None
        The last operation, such as ``"-"``. None for an input that underflows.
    operands : tuple
        Its operands, each as (exact, rounded).
    function : str
        The solver's function that asked.
    """

    index: int
    exact: mpq
    rounded: float
    operation: str | None
    operands: tuple[tuple[mpq, float], ...]
    function: str


class AuditField(Field):
    """Solvers follow the exact signs, so their answers are exact, and each sign is compared.

    Attributes
    ----------
    signs, wrong : int
        How many signs were asked for, and how many of them doubles got wrong.
    first : WrongSign or None
        The first sign that doubles got wrong.

    Examples
    --------
    >>> from predicates import orient2d
    >>> audit = AuditField()
    >>> orient2d((0.5, 0.5000000000000001), (12, 12), (24, 24), mode=audit)
    1
    >>> audit.first.rounded, audit.first.operation
    (0.0, '-')
    """

    def __init__(self) -> None:
        self.signs = self.wrong = 0
        self.first: WrongSign | None = None

    def from_rational(self, value: mpq) -> "_Twin":
        return _Twin(value, nearest_double(value))

    def to_rational(self, element: "_Twin") -> mpq:
        return element.exact

    def export(self, element: "_Twin") -> mpq:
        return element.exact

    def sign(self, element: "_Twin") -> int:
        exact, rounded = element.exact, element.rounded
        sign = super().sign(exact)
        if math.isnan(rounded) or super().sign(rounded) != sign:
            self.wrong += 1
            if self.first is None:
                self.first = WrongSign(
                    self.signs, exact, rounded, element.operation, element.operands, _asker()
                )
        self.signs += 1
        return sign


def _operator(symbol: str, reflected: bool = False) -> Callable[["_Twin", Any], Any]:
    def apply(self: "_Twin", other: Any) -> Any:
        if isinstance(other, int):
            other = _Twin(mpq(other), float(other))
        elif not isinstance(other, _Twin):
            return NotImplemented
        a, b = (other, self) if reflected else (self, other)
        operation = _OPERATIONS[symbol]
        rounded = math.nan if symbol == "/" and not b.rounded else operation(a.rounded, b.rounded)
        operands = (a.exact, a.rounded), (b.exact, b.rounded)
        return _Twin(operation(a.exact, b.exact), rounded, symbol, operands)

    return apply


@dataclass(frozen=True, slots=True, eq=False)
class _Twin:
    exact: mpq
    rounded: float
    operation: str | None = None
    operands: tuple[tuple[mpq, float], ...] = ()

    __add__, __sub__, __mul__, __truediv__ = (_operator(symbol) for symbol in "+-*/")
    __radd__, __rsub__, __rmul__, __rtruediv__ = (_operator(symbol, True) for symbol in "+-*/")

    def __neg__(self) -> "_Twin":
        return _Twin(-self.exact, -self.rounded, "-", ((self.exact, self.rounded),))

    def __eq__(self, other: object) -> bool:
        return bool(self.exact == getattr(other, "exact", other))

    def __hash__(self) -> int:
        return hash(self.exact)


def _asker() -> str:
    """The nearest caller above the engines and the algebra."""
    frame = sys._getframe(2)
    while frame.f_back and frame.f_globals["__name__"].startswith(
        ("predicates.engines", "predicates.kernels", "exactgeo.numeric.", "numpy")
    ):
        frame = frame.f_back
    return f"{frame.f_globals['__name__']}.{frame.f_code.co_qualname}"
