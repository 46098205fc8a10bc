"""A sequence of results that are solved in chunks, and built one by one on access."""

import operator
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Sequence, Sized
from itertools import accumulate, pairwise
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from predicates.tables import Flags, Integers, Table, constants
from predicates.threads import in_threads, thread_count

Chunk = TypeVar("Chunk", bound=Sized)
Answer = TypeVar("Answer")


# Rows in a chunk: enough to hide the Python between kernels, few enough to stay in the cache.
_CHUNK = 32_768


def solve_in_chunks(
    solve: Callable[[slice, Integers], Chunk],
    starts: Integers,
    threads: int | None,
    compiled: bool = True,
) -> tuple[list[Chunk], int]:
    """The arguments of a Batch. ``solve`` gets some problems' rows, and their starts."""
    workers = min(thread_count(threads), len(starts) if compiled else 1)

    def solve_between(cut: tuple[int, int]) -> Chunk:
        own = starts[cut[0] : cut[1] + 1]
        return solve(slice(own[0], own[-1]), own - own[0])

    marks = np.linspace(0, starts[-1], -(-starts[-1] // _CHUNK) + 1)
    cuts = sorted(set(np.searchsorted(starts, marks).tolist()))
    return in_threads(solve_between, list(pairwise(cuts)), workers), workers


class Batch(Sequence[Answer], Generic[Chunk, Answer]):
    def __init__(self, chunks: list[Chunk], threads: int) -> None:
        self._chunks = chunks
        self._threads = threads
        self._starts = [0, *accumulate(map(len, chunks))]

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, index: int) -> Answer: ...
    @overload
    def __getitem__(self, index: slice) -> list[Answer]: ...
    def __getitem__(self, index: int | slice) -> Answer | list[Answer]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"index {index} is out of range for a batch of {len(self)}")
        return self._at(int(index) % len(self))

    def _at(self, position: int) -> Answer:
        chunk = bisect_right(self._starts, position) - 1
        return self._build(self._chunks[chunk], position - self._starts[chunk])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,}>"

    @abstractmethod
    def _build(self, chunk: Chunk, position: int) -> Answer: ...

    def _array(self, part: Callable[[Chunk], NDArray[Any]]) -> NDArray[Any]:
        """One read-only array from a part for each chunk."""
        array = np.concatenate(in_threads(part, self._chunks, self._threads))
        array.flags.writeable = False
        return array


class SetBatch(Batch[Chunk, Answer]):
    """The answers for sets of points. A set that is missing or empty has None for its answer."""

    def __init__(self, chunks: list[Chunk], threads: int, present: Flags) -> None:
        super().__init__(chunks, threads)
        self._present, self._places = present, np.cumsum(present) - 1

    @classmethod
    def _solve(
        cls,
        solve: Callable[[Table, Integers], Chunk],
        sets: tuple[Table, Integers],
        threads: int | None,
    ) -> Self:
        """``sets`` come from ``read_point_sets``. ``solve`` gets some that are not empty."""
        points, starts = sets
        present = starts[1:] > starts[:-1]
        starts = starts[np.append(present, True)]
        if not present.any():  # One stand-in gives the arrays their shapes.
            points, starts = constants(0, 1, points.shape[1]), np.arange(2)
        solved = solve_in_chunks(lambda rows, own: solve(points[rows], own), starts, threads)
        return cls(*solved, present)

    def __len__(self) -> int:
        return len(self._present)

    def to_shapely(self) -> NDArray[np.object_]:
        """An array of geometries, with None where a set was missing or empty. Needs shapely.

        Each covers the doubles of its set, and is a LineString or a Point where that is flat.
        """
        try:
            import shapely  # noqa: F401
        except ImportError:
            raise ImportError("to_shapely needs shapely: pip install shapely") from None
        return self._each(self._shapes, None).copy()

    @abstractmethod
    def _shapes(self, chunk: Chunk) -> NDArray[np.object_]: ...

    def _at(self, position: int) -> Any:
        return super()._at(int(self._places[position])) if self._present[position] else None

    def _each(self, part: Callable[[Chunk], NDArray[Any]], missing: Any) -> NDArray[Any]:
        """As ``_array``, for a part with one entry for each set. Others get ``missing``."""
        found = self._array(part)
        if len(found) == len(self) and self._present.all():
            return found
        array = np.full((len(self), *found.shape[1:]), missing, found.dtype)
        array[self._present] = found[: np.count_nonzero(self._present)]
        array.flags.writeable = False
        return array
