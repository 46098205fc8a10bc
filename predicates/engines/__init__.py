"""Engines: the array-level operations of a field.

Solvers ask an engine for many signs at once, or hand it a whole loop to run. The generic engine
needs only the field's scalar arithmetic. The others reach the same answers through doubles.
"""

from predicates.engines.base import Engine, ExactEngine, Operand
from predicates.engines.filtered import FilteredEngine
from predicates.engines.floating import FloatEngine
from predicates.errors import InputError, Place
from predicates.fields import ExactField, Field, FilteredField, FloatField, Mode

__all__ = ["Engine", "Operand", "engine_for"]

_NAMED: dict[str, Engine] = {
    "float": FloatEngine(FloatField()),
    "filtered": FilteredEngine(FilteredField()),
    "exact": ExactEngine(ExactField()),
}
_BY_FIELD = {type(engine.field): engine for engine in _NAMED.values()}


def engine_for(mode: Mode) -> Engine:
    """The engine of a mode. A subclass of a shipped field sees every sign, so it gets no kernel."""
    if isinstance(mode, str) and mode in _NAMED:
        return _NAMED[mode]
    if isinstance(mode, Field):
        return _BY_FIELD.get(type(mode)) or Engine(mode)
    raise InputError(
        Place("mode"), f' must be "float", "filtered", "exact" or a Field object, not {mode!r}'
    )
