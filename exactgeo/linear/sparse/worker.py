"""Run foreign code in another thread, while the calling one attends to limits and to Ctrl-C.

Python runs signal handlers in the main thread alone, so their exceptions never reach the worker.
"""

from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TypeVar

from exactgeo.running import checkpoint

_T = TypeVar("_T")
_SECONDS_BETWEEN_CHECKPOINTS = 0.02


class Worker:
    """The work may put a line of progress in ``news``, and should end once ``is_abandoned``."""

    def __init__(self) -> None:
        self.news: str | None = None
        self.is_abandoned = False

    def run(self, work: Callable[[], _T]) -> _T | None:
        """The work's result, or None if it fails or the system has no thread to give.

        An exception in the calling thread is passed on at once, with no wait for the work.
        """
        results = SimpleQueue[_T | None]()

        def deliver() -> None:
            result = None
            try:
                with suppress(Exception):
                    result = work()
            finally:
                results.put(result)

        # Python ends a daemon thread by unwinding its stack, which aborts the process in C++ code.
        thread = Thread(target=copy_context().run, args=[deliver], name="exactgeo", daemon=False)
        checkpoint()
        try:
            try:
                thread.start()
            except RuntimeError:
                return None
            while True:
                with suppress(Empty):
                    result = results.get(timeout=_SECONDS_BETWEEN_CHECKPOINTS)
                    break
                checkpoint(self.news)
            thread.join()
            checkpoint(self.news)
        except BaseException:
            self.is_abandoned = True
            raise
        return result
