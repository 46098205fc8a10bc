"""Limits and progress for long runs. Loops call ``checkpoint``, and need no more for either."""

import math
import numbers
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import Any

from gmpy2 import mpq

from predicates.coercion import read_numbers
from predicates.errors import InputError, Place
from predicates.threads import handle_signals


class LimitMessage(str):
    """The message of a result at a limit, with its facts for a front end to word in its own way.

    ``cause`` says what happened. ``argument`` is the name of the limit to raise, if there is one.
    """

    cause: str
    argument: str | None


class LimitReached(Exception):
    """A solver catches this, and answers with the status ``limit`` and ``str`` of it."""

    def __init__(self, cause: str, argument: str | None = None) -> None:
        super().__init__(cause, argument)
        self.cause, self.argument = cause, argument

    def __str__(self) -> LimitMessage:
        is_count = self.argument not in (None, "time_limit")
        message = LimitMessage(self.cause + f": raise {self.argument}" * is_count)
        message.cause, message.argument = self.cause, self.argument
        return message


_deadline: ContextVar[tuple[float, str]] = ContextVar("deadline", default=(math.inf, ""))
# Takes a line that says how far the run has come. The command line sets it on a terminal.
progress: ContextVar[Callable[[str], None] | None] = ContextVar("progress", default=None)
# Once this event is set, as by Ctrl-C on the command line, a run ends as it would at a limit.
stop_request: ContextVar[Event | None] = ContextVar("stop_request", default=None)


@contextmanager
def within(time_limit: Any, share: float = 1) -> Iterator[None]:
    """Make checkpoints in the block raise LimitReached after a share of some seconds, or never."""
    seconds = read_seconds(time_limit)
    own = time.monotonic() + share * seconds, f"the time limit of {seconds:g} s ran out"
    token = _deadline.set(min(own, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """For the work without which there would be no bounds to give."""
    deadline, request = _deadline.set((math.inf, "")), stop_request.set(None)
    try:
        yield
    finally:
        _deadline.reset(deadline)
        stop_request.reset(request)


def checkpoint(news: str | None = None) -> None:
    if news is not None and (show := progress.get()):
        show(news)
    handle_signals()
    if (request := stop_request.get()) and request.is_set():
        raise LimitReached("interrupted")
    deadline, message = _deadline.get()
    if time.monotonic() >= deadline:
        raise LimitReached(message, "time_limit")


class History(list[tuple[Any, ...]]):
    """The step, lower bound and upper bound of a search as it went. Late steps are thinned out."""

    def note(self, step: int, lower: Any, upper: Any) -> None:
        if not self or step > 1.02 * self[-1][0]:
            self.append((step, lower, upper))

    def ended(self, step: int, lower: Any, upper: Any) -> "History":
        return History([*self, (step, lower, upper)])


def read_seconds(time_limit: Any) -> float:
    if time_limit is None:
        return math.inf
    if not (isinstance(time_limit, numbers.Real) and float(time_limit) >= 0):
        raise InputError(Place("time_limit"), f" must be a number of seconds, not {time_limit!r}")
    return float(time_limit)


def read_eps(eps: Any) -> mpq:
    table = read_numbers(eps, "eps")
    table.require_finite()
    if table.shape or table.rationals()[0] <= 0:
        raise InputError(Place("eps"), " must be a positive number")
    return table.rationals()[0]


def read_count(value: Any, name: str, default: int) -> int:
    if value is None:
        return default
    if not (isinstance(value, numbers.Integral) and int(value) > 0):
        raise InputError(Place(name), f" must be a positive whole number, not {value!r}")
    return int(value)
