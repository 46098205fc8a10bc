"""The arithmetic that a solver is handed: signs, linear algebra and bounds over a field."""

from exactgeo.numeric.filtered import FilteredArithmetic
from exactgeo.numeric.floating import FloatArithmetic, float_faults
from exactgeo.numeric.generic import Arithmetic, Array, Factors
from exactgeo.numeric.rational import RationalArithmetic
from predicates.algebraic import teach_sympy
from predicates.engines import engine_for
from predicates.fields import ExactField, FilteredField, FloatField, Mode

__all__ = ["Arithmetic", "Array", "Factors", "arithmetic_for", "float_faults"]

_SHIPPED: dict[type, Arithmetic] = {
    FloatField: FloatArithmetic(FloatField()),
    FilteredField: FilteredArithmetic(FilteredField()),
    ExactField: RationalArithmetic(ExactField()),
}
_SHIPPED[FloatField].unrounded = _SHIPPED[FilteredField].rough.unrounded = _SHIPPED[FilteredField]


def arithmetic_for(mode: Mode) -> Arithmetic:
    """The arithmetic of a mode. A subclass of a shipped field is asked for every sign."""
    field = engine_for(mode).field
    teach_sympy()
    if (arithmetic := _SHIPPED.get(type(field))) is None:
        arithmetic = Arithmetic(field)
        arithmetic.unrounded = arithmetic if field.exact else _SHIPPED[ExactField]
    return arithmetic
