"""Limits and progress for long runs. Loops call ``checkpoint``, and need no more for either."""

import math
import numbers
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from predicates.errors import InputError


class LimitReached(Exception):
    """A solver catches this, and answers with the status ``limit`` and this message."""


_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
# Takes a line that says how far the run has come. The command line sets it on a terminal.
progress: ContextVar[Callable[[str], None] | None] = ContextVar("progress", default=None)


@contextmanager
def within(time_limit: Any) -> Iterator[None]:
    """Make checkpoints in the block raise LimitReached after some seconds, unless that is None."""
    if time_limit is None:
        yield
        return
    if not (isinstance(time_limit, numbers.Real) and 0 <= float(time_limit) <= math.inf):
        raise InputError(f"time_limit must be a number of seconds, not {time_limit!r}")
    token = _deadline.set((time.monotonic() + float(time_limit), float(time_limit)))
    try:
        yield
    finally:
        _deadline.reset(token)


def checkpoint(news: str | None = None) -> None:
    if news is not None and (show := progress.get()):
        show(news)
    if (deadline := _deadline.get()) and time.monotonic() >= deadline[0]:
        raise LimitReached(f"the time limit of {deadline[1]:g} s ran out")


def read_count(value: Any, name: str, default: int) -> int:
    if value is None:
        return default
    if not (isinstance(value, numbers.Integral) and int(value) > 0):
        raise InputError(f"{name} must be a positive whole number, not {value!r}")
    return int(value)
