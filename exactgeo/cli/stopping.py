"""How a command stops at its time limit, and on Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from exactgeo.running import stop_request


class OutOfTime(BaseException):
    """Not an Exception, so that nothing on the way mistakes it for a failure of its own."""


@contextmanager
def stopping(seconds: float | None, keeps_bounds: bool) -> Iterator[Callable[[], None]]:
    """Yield a function that raises OutOfTime once the time is up.

    An alarm raises it too, where the system has one. A solver that keeps bounds watches the time
    itself, and the first Ctrl-C only asks it to stop.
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

    with ExitStack() as undo:
        if threading.current_thread() is not threading.main_thread():
            pass
        elif keeps_bounds:
            undo.callback(stop_request.reset, stop_request.set(request))
            undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, ask_to_stop))
        elif seconds is not None and hasattr(signal, "setitimer"):
            undo.callback(
                signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, require_time)
            )
            undo.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            # It repeats, since a destructor or a callback that the alarm lands in swallows it.
            signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8), 0.25)
        yield require_time
