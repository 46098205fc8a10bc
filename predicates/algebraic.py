"""Real algebraic number fields, through SymPy.

SymPy does the arithmetic of Q(θ), whose elements are polynomials in θ, but does not order it. An
element is zero exactly when its polynomial is. Any other is enclosed by interval arithmetic on a
rational interval around θ, which is halved until the enclosure answers the question.
"""

import sys
from collections.abc import Iterator
from typing import Any

from gmpy2 import mpq, mpz

from predicates.errors import InputError
from predicates.fields import Field
from predicates.scalars import nearest_double, to_rational


class AlgebraicField(Field):
    """The rationals extended by real algebraic numbers, to pass as ``mode=``.

    Coordinates may then be SymPy expressions that lie in the field, and results are SymPy
    expressions.

    Parameters
    ----------
    *generators
        Real algebraic SymPy numbers, such as ``sympy.sqrt(2)``.

    Examples
    --------
    >>> from sympy import sqrt
    >>> from predicates import orient2d
    >>> orient2d((0, 0), (1, sqrt(2)), (sqrt(2), 2), mode=AlgebraicField(sqrt(2)))
    0
    """

    def __init__(self, *generators: Any) -> None:
        import sympy

        teach_sympy()
        if not generators:
            raise InputError("AlgebraicField needs a generator, such as sympy.sqrt(2)")
        for generator in generators:
            is_number = isinstance(generator, sympy.Expr) and generator.is_number
            if not (is_number and generator.is_real and not generator.has(sympy.Float)):
                raise InputError(f"the generator {generator!r} is not an exact real SymPy number")
        self._generators = generators
        try:
            self._domain = sympy.QQ.algebraic_field(*generators)
        except (sympy.polys.polyerrors.NotAlgebraic, NotImplementedError) as error:
            raise InputError(f"{self!r} has a generator that is not algebraic") from error
        self._minimal = list(map(_rational, self._domain.mod.to_list()))
        self._interval = _isolate(self._domain.ext.as_expr(), self._domain.ext.minpoly)
        self._known: dict[Any, Any] = {}

    def __repr__(self) -> str:
        return f"AlgebraicField({', '.join(map(str, self._generators))})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._generators

    def from_rational(self, value: mpq) -> Any:
        return self._domain.new([self._domain.dom(int(value.numerator), int(value.denominator))])

    def from_symbolic(self, value: Any) -> Any:
        from sympy.polys.polyerrors import BasePolynomialError

        try:
            return self._embed(value)
        except (BasePolynomialError, NotImplementedError):
            raise InputError(f"is {value}, which is not in {self!r}") from None

    def sign(self, element: Any) -> int:
        if (rational := self.to_rational(element)) is not None:
            return super().sign(rational)
        low, _ = next(pair for pair in self._enclosures(element) if pair[0] * pair[1] > 0)
        return super().sign(low)

    def to_rational(self, element: Any) -> mpq | None:
        *higher, constant = element.to_list() or [0]
        return None if any(higher) else _rational(constant)

    def to_float(self, element: Any) -> float:
        # This ends: a rational is enclosed exactly, and no other number is a rounding boundary.
        rounded = (map(nearest_double, pair) for pair in self._enclosures(element))
        return next(low for low, high in rounded if low.hex() == high.hex())

    def export(self, element: Any) -> Any:
        return self._domain.to_sympy(element).expand()

    def _embed(self, value: Any) -> Any:
        """SymPy's own embedding is slow, so it gets only the parts that repeat: the radicals."""
        from sympy.polys.polyerrors import CoercionFailed

        if value.is_Rational or value.is_Float:
            return self.from_rational(to_rational(value))
        if value.is_Add or value.is_Mul:
            try:
                total, *rest = map(self._embed, value.args)
            except CoercionFailed:
                pass  # The whole can lie in the field although its parts do not.
            else:
                for part in rest:
                    total = total + part if value.is_Add else total * part
                return total
        if value not in self._known:
            from sympy import Float

            if value.has(Float):
                raise CoercionFailed(value)  # SymPy would guess a rational for the float.
            self._known[value] = self._domain.from_sympy(value)
        return self._known[value]

    def _enclosures(self, element: Any) -> Iterator[tuple[mpq, mpq]]:
        """Ever narrower rational intervals that contain the element."""
        coefficients = list(map(_rational, element.to_list()))
        low, high = self._interval
        steps = 64
        while True:
            yield _evaluate(coefficients, low, high)
            rising = _evaluate(self._minimal, high, high)[0] > 0
            for _ in range(steps):
                middle = (low + high) / 2
                if (_evaluate(self._minimal, middle, middle)[0] > 0) == rising:
                    high = middle
                else:
                    low = middle
            self._interval = low, high
            steps *= 2


def teach_sympy() -> None:
    """If SymPy is loaded, let it take gmpy2's numbers exactly.

    It does so by itself unless python-flint is installed. Then it would take them for floats.
    """
    converters = getattr(sys.modules.get("sympy.core.sympify"), "converter", None)
    if converters is not None and mpq not in converters:
        converters[mpq] = _to_sympy
        converters.setdefault(mpz, _to_sympy)


def _to_sympy(value: mpq | mpz) -> Any:
    from sympy import Rational

    return Rational(int(value.numerator), int(value.denominator))


def _rational(coefficient: Any) -> mpq:
    """SymPy holds coefficients in FLINT's, gmpy2's or its own type, as installed."""
    return mpq(int(coefficient.numerator), int(coefficient.denominator))


def _evaluate(coefficients: list[mpq], low: mpq, high: mpq) -> tuple[mpq, mpq]:
    """Enclose a polynomial's values on an interval, by Horner's rule."""
    least = most = mpq(0)
    for coefficient in coefficients:
        products = least * low, least * high, most * low, most * high
        least, most = min(products) + coefficient, max(products) + coefficient
    return least, most


def _isolate(number: Any, minimal: Any) -> tuple[mpq, mpq]:
    """An interval that holds the number and no other root of its minimal polynomial."""
    from sympy import Rational

    digits = 30
    while True:
        # With strict=True, SymPy raises an error unless it has all of these digits.
        estimate = Rational(number.evalf(digits, strict=True, maxn=100 * digits, chop=False))
        margin = abs(estimate) / 10 ** (digits - 5)
        if minimal.count_roots(estimate - margin, estimate + margin) == 1:
            return to_rational(estimate - margin), to_rational(estimate + margin)
        digits *= 2


teach_sympy()
