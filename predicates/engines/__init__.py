"""Engines: the array-level operations of a field.

Solvers ask an engine for many signs at once, or hand it a whole loop to run. The generic engine
needs only the field's scalar arithmetic. The others reach the same answers through doubles.
"""

from predicates.engines.base import Engine, ExactEngine, Operand, Operands
from predicates.engines.filtered import FilteredEngine
from predicates.engines.floating import FloatEngine
from predicates.errors import InputError, Place
from predicates.fields import ExactField, Field, FilteredField, FloatField, Mode
from predicates.processor import require_rounding_to_nearest

__all__ = ["Engine", "Operand", "Operands", "engine_for"]

_NAMED: dict[str, Engine] = {
    "float": FloatEngine(FloatField()),
    "filtered": FilteredEngine(FilteredField()),
    "exact": ExactEngine(ExactField()),
}
_BY_FIELD = {type(engine.field): engine for engine in _NAMED.values()}


def engine_for(mode: Mode) -> Engine:
    """The engine of a mode. A subclass of a shipped field sees every sign, so it gets no kernel."""
    if isinstance(mode, str) and mode in _NAMED:
        engine = _NAMED[mode]
    elif isinstance(mode, Field):
        engine = _BY_FIELD.get(type(mode)) or Engine(mode)
    else:
        raise InputError(
            Place("mode"), f' must be "float", "filtered", "exact" or a Field object, not {mode!r}'
        )
    if engine.field.exact:
        require_rounding_to_nearest()
    return engine
