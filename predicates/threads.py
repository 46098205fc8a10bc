"""Spread kernels that release the interpreter lock over the processor's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from contextvars import ContextVar, copy_context
from typing import TypeVar

from predicates.errors import InputError, Place

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# In a compiled module, a block "with nogil" runs without the interpreter lock.
nogil = nullcontext()

_nested = ContextVar("nested", default=False)


def thread_count(requested: int | None = None) -> int:
    """The number asked for, else that in EXACTGEO_THREADS, else one for each usable core."""
    name, wanted = "threads", str(requested)
    if requested is None:
        name, wanted = "EXACTGEO_THREADS", os.environ.get("EXACTGEO_THREADS", "")
        if not wanted:
            usable = getattr(os, "sched_getaffinity", None)
            return len(usable(0)) if usable else os.cpu_count() or 1
    if not (wanted.isdecimal() and int(wanted) > 0):
        raise InputError(Place(name), f" must be a positive whole number, not {wanted!r}")
    return int(wanted)


def in_threads(
    work: Callable[[Item], Outcome], items: Sequence[Item], threads: int | None = None
) -> list[Outcome]:
    """Apply work to each item, in order. No thread outlives the call, so forking stays safe.

    Work that itself calls this stays on its own thread.
    """
    if len(items) < 2 or _nested.get():
        return [work(item) for item in items]

    def run(item: Item) -> Outcome:
        _nested.set(True)
        return work(item)

    if (workers := min(thread_count(threads), len(items))) < 2:
        return [copy_context().run(run, item) for item in items]
    pool = ThreadPoolExecutor(workers)
    try:
        futures = [pool.submit(copy_context().run, run, item) for item in items]
        return [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


def spans(count: int, size: int) -> list[slice]:
    """Cut range(count) into pieces of the given size."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
