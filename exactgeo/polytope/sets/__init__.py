"""Operations on polytopes as sets. Each module is imported when ``Polytope`` first calls it."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "comparing",
    "converting",
    "describing",
    "extents",
    "operands",
    "operations",
    "simplifying",
]

if TYPE_CHECKING:
    from . import comparing, converting, describing, extents, operands, operations, simplifying
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
