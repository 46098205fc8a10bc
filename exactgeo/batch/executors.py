"""Run chunks of work on any executor, in order, so that one bad item loses no other."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from predicates.errors import InputError, Place

if TYPE_CHECKING:
    from concurrent.futures import Future

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Chunks handed out at once, for each worker.
_AHEAD = 4


@dataclass(frozen=True)
class Failure:
    """Stands in the place of a result, for a problem that raised an error. It is false.

    Attributes
    ----------
    index : int
        The problem's place, from 0.
    error : Exception
        What the solver raised.
    """

    index: int
    error: Exception

    def __bool__(self) -> bool:
        return False


def _as_executor(executor: Any) -> Any:
    if hasattr(executor, "get_executor"):  # A Dask client.
        return executor.get_executor(pure=False)
    if not callable(getattr(executor, "submit", None)):
        raise InputError(
            Place("executor"), f" must have a submit method, but is a {type(executor).__name__}"
        )
    return executor


def worker_count(executor: Any) -> int:
    """A guess, since executors have no public way to tell. None is this process alone."""
    if executor is None:
        return 1
    known = sum(executor.nthreads().values()) if hasattr(executor, "nthreads") else 0
    return known or getattr(executor, "max_workers", None) or os.cpu_count() or 1


def chunk_size_for(count: int, executor: Any) -> int:
    """Some eight chunks for each worker, and none too long to wait for."""
    return min(count // (8 * worker_count(executor)) + 1, 100)


def each_of(work: Callable[[Item], Outcome], items: list[Item]) -> list[Outcome | Exception]:
    """Work on a chunk. An error takes the place of its item's outcome."""
    outcomes: list[Outcome | Exception] = []
    for item in items:
        try:
            outcomes.append(work(item))
        except Exception as error:
            outcomes.append(_portable(error))
    return outcomes


def spread(
    work: Callable[[list[Item]], Iterable[Outcome | Exception]],
    items: Iterable[Item],
    executor: Any,
    chunk_size: int,
) -> Generator[Outcome | Exception, None, None]:
    """Closing the iterator cancels the chunks that have not started.

    A chunk may fail whole: it does not pickle, or its worker ends. Its items then run one by one,
    and the chunks that fell with it are handed out again.
    """
    if executor is None:
        for item in items:
            yield from work([item])
        return
    most = _AHEAD * worker_count(executor)
    executor, rest = _as_executor(executor), iter(items)
    chunks = (_Chunk(work, own) for own in iter(lambda: list(islice(rest, chunk_size)), []))
    pending: deque[tuple[_Chunk[Item], Future[Any]]] = deque()
    try:
        while True:
            pending += ((c, _submit(executor, c)) for c in islice(chunks, most - len(pending)))
            if not pending:
                return
            outcomes = _outcomes(pending[0][1])
            chunk, _ = pending.popleft()
            if isinstance(outcomes, Exception):
                outcomes = [_alone(executor, _Chunk(work, [item])) for item in chunk.items]
                for k, (other, future) in enumerate(list(pending)):
                    if future.done() and isinstance(_outcomes(future), Exception):
                        pending[k] = other, _submit(executor, other)
            yield from outcomes
    finally:
        for _, future in pending:
            future.cancel()


class _Chunk(Generic[Item]):
    """Dask would search a plain list for tasks of its own."""

    def __init__(self, work: Callable[[list[Item]], Iterable[Any]], items: list[Item]) -> None:
        self.work, self.items = work, items


def _run(chunk: _Chunk[Any]) -> list[Any]:
    return list(chunk.work(chunk.items))


def _submit(executor: Any, chunk: _Chunk[Any]) -> "Future[Any]":
    from concurrent.futures import Future  # It is slow to import, and brings fork hooks.

    future: Future[Any] = Future()
    try:
        future = executor.submit(_run, chunk)
    except Exception as error:
        future.set_exception(error)
    return future


def _outcomes(future: "Future[Any]") -> Any:
    try:
        return future.result()
    except Exception as error:
        return error


def _alone(executor: Any, chunk: _Chunk[Any]) -> Any:
    """Twice, since the first try may fall with another chunk that is still running."""
    for _ in range(2):
        if not isinstance(outcomes := _outcomes(_submit(executor, chunk)), Exception):
            return outcomes[0]
    return outcomes


def _portable(error: Exception) -> Exception:
    """An error that cannot be unpickled would break the pool that brings it back."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error
