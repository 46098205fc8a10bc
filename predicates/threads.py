"""Spread kernels that release the interpreter lock over the processor's cores."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from contextvars import ContextVar, copy_context
from threading import Thread
from typing import TypeVar

from predicates.errors import InputError, Place

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# In a compiled module, a block "with nogil" runs without the interpreter lock.
nogil = nullcontext()

# Within ``in_threads``, the errors that its items have raised so far.
_errors: ContextVar[dict[int, BaseException] | None] = ContextVar("errors", default=None)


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
    if len(items) < 2 or _errors.get() is not None:
        return [work(item) for item in items]

    outcomes: dict[int, Outcome] = {}
    errors: dict[int, BaseException] = {}
    waiting = iter(range(len(items)))

    def take_turns() -> None:
        _errors.set(errors)
        while not errors and (k := next(waiting, None)) is not None:
            try:
                outcomes[k] = work(items[k])
            except BaseException as error:
                errors[k] = error

    count = min(thread_count(threads), len(items))
    others = [Thread(target=copy_context().run, args=[take_turns]) for _ in range(count - 1)]
    try:
        for thread in others:
            thread.start()
        copy_context().run(take_turns)
        for thread in others:
            thread.join()
    except BaseException as error:  # Ctrl-C outside an item, or a thread that cannot start.
        errors[-1] = error
        for thread in filter(Thread.is_alive, others):
            thread.join()
    if errors:
        raise errors[min(errors)]
    return [outcomes[k] for k in range(len(items))]


def handle_signals() -> None:
    """Raise KeyboardInterrupt after Ctrl-C, also in the other threads of ``in_threads``.

    In the main thread, the interpreter does so on entering any function that is not compiled.
    """
    if (errors := _errors.get()) and KeyboardInterrupt in map(type, [*errors.values()]):
        raise KeyboardInterrupt


def spans(count: int, size: int) -> list[slice]:
    """Cut range(count) into pieces of the given size."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
