"""The executor that ``--jobs`` or ``--scheduler`` asks for."""

import argparse
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from exactgeo.running import read_count
from predicates.errors import InputError

_SECONDS_TO_CONNECT = 10
# Windows can wait for no more processes at once.
_MOST_ON_WINDOWS = 61


@contextmanager
def executor_for(options: argparse.Namespace) -> Iterator[Any]:
    """None for work in this process."""
    if options.scheduler is not None:
        with _client(options.scheduler) as client:
            yield client
    elif read_count(options.jobs, "--jobs", 1) > 1:
        pool = RenewingPool(options.jobs)
        try:
            yield pool
        finally:
            pool.stop()
    else:
        yield None


class RenewingPool:
    """A pool of processes that is started anew once one of them has ended."""

    def __init__(self, workers: int) -> None:
        self.max_workers = min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers
        self._start()

    def submit(self, work: Callable[..., Any], *arguments: Any) -> Any:
        from concurrent.futures import BrokenExecutor

        try:
            return self._pool.submit(work, *arguments)
        except BrokenExecutor:
            self.stop()
            self._start()
            return self._pool.submit(work, *arguments)

    def stop(self) -> None:
        """Without waiting for work that nobody wants any more."""
        from multiprocessing import active_children

        for process in set(active_children()) - self._strangers:
            process.terminate()
        self._pool.shutdown()

    def _start(self) -> None:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import active_children, get_context

        self._strangers = set(active_children())
        self._pool = ProcessPoolExecutor(self.max_workers, get_context("spawn"), _prepare_worker)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("EXACTGEO_THREADS", "1")


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'exactgeo[dask]'") from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
