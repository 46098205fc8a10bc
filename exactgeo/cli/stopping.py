"""How a command stops at its time limit, and on Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar

from exactgeo.running import stop_request, uninterrupted

# A solver that keeps bounds may overrun its limit by as much again and these seconds, since it
# does not stop before it has any.
GRACE = 5.0

_is_checking = ContextVar("is_checking", default=False)


class OutOfTime(BaseException):
    """Not an Exception, so that nothing on the way mistakes it for a failure of its own."""


@contextmanager
def stopping(seconds: float | None, keeps_bounds: bool) -> Iterator[Callable[[], None]]:
    """Yield a function that raises OutOfTime once the time is up.

    An alarm raises it too, where the system has one. A solver that keeps bounds watches the time
    itself, so its alarm comes late, and the first Ctrl-C only asks it to stop.
    """
    deadline, request = time.monotonic() + (seconds or math.inf), threading.Event()

    def require_time(*_signal: object) -> None:
        if request.is_set():
            raise OutOfTime("interrupted")
        if time.monotonic() >= deadline:
            raise OutOfTime(f"the time limit of {seconds:g} s ran out")

    def ask_to_stop(*_signal: object) -> None:
        if request.is_set():
            raise KeyboardInterrupt
        request.set()

    def overrun(*_signal: object) -> None:
        if not _is_checking.get():
            require_time()

    with ExitStack() as undo:
        if keeps_bounds:
            undo.callback(stop_request.reset, stop_request.set(request))
            undo.enter_context(_handling(signal.SIGINT, ask_to_stop))
        if seconds is not None and hasattr(signal, "setitimer") and _has_signals():
            undo.enter_context(_handling(signal.SIGALRM, overrun if keeps_bounds else require_time))
            undo.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            due = 2 * seconds + GRACE if keeps_bounds else seconds
            # It repeats, since a destructor or a callback that the alarm lands in swallows it.
            signal.setitimer(signal.ITIMER_REAL, min(due, 1e8), 0.25)
        yield require_time


@contextmanager
def checking() -> Iterator[None]:
    """Bounds that were found in time are worth the wait for their check."""
    token = _is_checking.set(True)
    try:
        with uninterrupted():
            yield
    finally:
        _is_checking.reset(token)


def stopping_at_once() -> AbstractContextManager[None]:
    """Other processes cannot be asked to stop, so Ctrl-C keeps only the answers that are in."""

    def stop(*_signal: object) -> None:
        raise OutOfTime("interrupted")

    return _handling(signal.SIGINT, stop)


@contextmanager
def _handling(number: int, handler: Callable[..., None]) -> Iterator[None]:
    with ExitStack() as undo:
        if _has_signals():
            undo.callback(signal.signal, number, signal.signal(number, handler))
        yield


def _has_signals() -> bool:
    return threading.current_thread() is threading.main_thread()
