"""Points that stay in a memory-mapped file or a Dask array, and are read a chunk at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np

from exactgeo.running import progress
from predicates.coercion import read_numbers
from predicates.points import read_points
from predicates.tables import Table
from predicates.threads import spans

Outcome = TypeVar("Outcome")

# Rows in a chunk of a file. A file that has no more is read whole, as any array is.
CHUNK = 2**20


@dataclass(frozen=True)
class Stream:
    array: Any
    axes: Sequence[int]
    chunks: list[slice]

    @classmethod
    def of(cls, points: Any, axes: Sequence[int]) -> "Stream | None":
        """None for any other kind of input, and for one that has a single chunk."""
        if type(points) is np.ndarray:
            return None
        if isinstance(points, np.memmap) and points.ndim == 2:
            chunks = spans(len(points), CHUNK)
        elif _is_dask(points) and points.ndim == 2:
            if np.isnan(points.shape).any():
                points = points.copy().compute_chunk_sizes()
            ends = accumulate(points.chunks[0], initial=0)
            chunks = [slice(start, stop) for start, stop in pairwise(ends) if start < stop]
        else:
            return None
        return cls(points, axes, chunks) if len(chunks) > 1 else None

    def read(self, rows: slice) -> Table:
        return _read(self.array[rows], rows, self.axes)

    def each(self, work: Callable[[Table], Outcome]) -> list[Outcome]:
        """Dask does the work where each chunk is."""
        if _is_dask(self.array):
            import dask

            task = dask.delayed(_apply)
            tasks = (task(work, self.array[rows], rows, self.axes) for rows in self.chunks)
            return list(dask.compute(*tasks))
        outcomes = []
        for rows in self.chunks:
            if show := progress.get():
                show(f"{rows.start:,} of {len(self.array):,} points")
            outcomes.append(work(self.read(rows)))
        return outcomes


def _apply(work: Callable[[Table], Any], block: Any, rows: slice, axes: Sequence[int]) -> Any:
    return work(_read(block, rows, axes))


def _read(block: Any, rows: slice, axes: Sequence[int]) -> Table:
    block = block.compute() if _is_dask(block) else block
    return read_points(read_numbers(block, name := f"points[{rows.start}:{rows.stop}]"), name, axes)


def _is_dask(value: Any) -> bool:
    return hasattr(value, "__dask_graph__") and hasattr(value, "chunks")
