"""The exceptions that callers catch, and the warnings that they see."""

import re
import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple


class Place(NamedTuple):
    """An argument, or a part of one. It reads as the caller would index it: ``points[3][1]``."""

    argument: str
    position: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.argument + "".join(f"[{index}]" for index in self.position)


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cause.

    Attributes
    ----------
    argument : str or None
        The name of the argument at fault, where the fault lies in one.
    position : tuple
        The indices of the faulty entry in that argument. Empty if it is at fault as a whole.

    Examples
    --------
    >>> from exactgeo import convex_hull
    >>> try:
    ...     convex_hull([(0, 0), (1, "two")])
    ... except InputError as error:
    ...     error.argument, error.position
    ('points', (1, 1))
    """

    argument: str | None
    position: tuple[int, ...]

    def __init__(self, *parts: object) -> None:
        """The message is its parts in a row: text, and a Place for each place that it names."""
        self._parts = parts
        super().__init__(reworded(self, str))
        first = next((part for part in parts if isinstance(part, Place)), None)
        self.argument, self.position = first or (None, ())
        # A member of a list is read under a name of its own, such as ``sets[1]``.
        while member := re.fullmatch(r"(.+)\[(\d+)\]", self.argument or ""):
            self.argument, self.position = member[1], (int(member[2]), *self.position)


def reworded(error: InputError, name: Callable[[Place], str]) -> str:
    """The message, with each place as a front end names it."""
    return "".join(name(part) if isinstance(part, Place) else str(part) for part in error._parts)


class NumericalError(ArithmeticError):
    """Doubles cannot carry the computation, or cannot hold the value that was asked for."""


def warn_the_caller(message: str) -> None:
    """Python shows a warning once for each line that it names, so that must be the user's."""
    frame, level = sys._getframe(), 1
    ours = "predicates", "exactgeo", "contextlib"
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in ours:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
