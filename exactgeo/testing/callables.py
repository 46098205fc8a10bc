"""Call a backend that is a Python function, here or in a worker, and report how it went."""

import math
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from exactgeo.testing.adapters import Declined
from exactgeo.testing.jobs import JOBS
from predicates.coercion import is_nested

# The attributes of a library's result that may be part of an answer.
_PARTS = (
    *("status", "x", "corners", "indices", "vertices", "simplices", "intersections", "points"),
    *("center", "radius", "radius_squared", "matrix", "volume", "value"),
)


class Reply(NamedTuple):
    """``kind`` is answer, declined, error, crash, hang or rubbish."""

    kind: str
    value: Any


class _Hang(BaseException):
    """Not an Exception, so that the function does not take it for an error of its own."""


class Local:
    """A function that no other process can import, such as a lambda. It runs in this one."""

    version = ""

    def __init__(self, function: Callable[..., Any], timeout: float) -> None:
        self._function, self._timeout = function, timeout

    def ask(self, job: str, problem: Any) -> Reply:
        try:
            with _alarm(self._timeout), warnings.catch_warnings(action="ignore"):
                return call(self._function, job, problem, as_lists=True)
        except _Hang:
            return Reply("hang", f"no reply within {self._timeout:g} s")
        except SystemExit as stop:
            return Reply("crash", f"it ended with status {stop.code}")

    def close(self) -> None:
        """There is no process to end."""


def name_of(function: Callable[..., Any]) -> str:
    """``module:function``, as findings and reports call it."""
    own = function if hasattr(function, "__qualname__") else type(function)
    return f"{getattr(own, '__module__', None) or 'builtins'}:{own.__qualname__}"


def is_importable(function: Callable[..., Any]) -> bool:
    """Whether another process would find this very function under its name."""
    path, _, name = name_of(function).partition(":")
    module = sys.modules.get(path)
    is_file = path != "__main__" and getattr(module, "__spec__", None) is not None
    return is_file and getattr(module, name, None) is function


def call(function: Callable[..., Any], job: str, problem: Any, as_lists: bool) -> Reply:
    """Hand over arrays, or the lists that the strategies give.

    A function that was written for arrays fails on lists with a TypeError or an AttributeError,
    and then gets arrays.
    """
    arguments = JOBS[job].arguments(problem)
    try:
        try:
            answer = function(*(deepcopy(arguments) if as_lists else map(np.array, arguments)))
        except (TypeError, AttributeError):
            if not as_lists:
                raise
            answer = function(*map(np.array, arguments))
        return Reply("answer", to_json(answer))
    except (Declined, NotImplementedError) as reason:
        return Reply("declined", str(reason))
    except Exception as error:
        return Reply("error", f"{type(error).__name__}: {error}")


def to_json(value: Any) -> Any:
    """Floats stay floats, fractions become strings, and results lose all but the answer."""
    value = getattr(value, "__geo_interface__", value)
    if value is None or isinstance(value, str):
        return value and str(value)
    if isinstance(value, np.ndarray | np.generic):
        return to_json((value.astype(float) if value.dtype.kind == "f" else value).tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if type(value) is int or isinstance(value, bool):
        return int(value)
    if isinstance(value, Integral) or hasattr(value, "as_integer_ratio"):
        return str(value)
    if isinstance(value, Mapping):
        keys = value if type(value) is dict else [key for key in _PARTS if key in value]
        return {str(key): to_json(value[key]) for key in keys}
    if is_nested(value):
        return list(map(to_json, value))
    return {key: to_json(getattr(value, key)) for key in _PARTS if hasattr(value, key)}


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Raise _Hang after some time, in the main thread of a system that has alarms."""

    def ring(*_signal: object) -> None:
        raise _Hang

    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return
    handler = signal.signal(signal.SIGALRM, ring)
    timer = signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)
