"""Count how many signs each stage of the filter decided."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Lock
from typing import SupportsInt


@dataclass
class StageCounts:
    """How many signs each stage decided.

    Attributes
    ----------
    filter
        Doubles: with a proven error bound, or with no error at all for numbers on a short grid.
    expansion
        Exact sums of several machine numbers, which decide ties.
    continued_fraction
        A comparison of continued fractions.
    exact
        Long integers, gmpy2's rationals, or the arithmetic of another exact field.
    """

    filter: int = 0
    expansion: int = 0
    continued_fraction: int = 0
    exact: int = 0

    @property
    def total(self) -> int:
        return self.filter + self.expansion + self.continued_fraction + self.exact


active_counts: ContextVar[tuple[StageCounts, ...]] = ContextVar("active_counts", default=())
_lock = Lock()


@contextmanager
def count_stages() -> Iterator[StageCounts]:
    """Count the signs that the calls in a ``with`` block decide.

    Blocks may nest. Calls from other threads of the program are not counted, nor is float mode.

    Examples
    --------
    >>> from predicates import orient2d
    >>> with count_stages() as counts:
    ...     [orient2d((0, 0), (1, 1), c) for c in [(0, 1), (2, 2)]]
    [1, 0]
    >>> counts
    StageCounts(filter=1, expansion=0, continued_fraction=0, exact=1)
    """
    counts = StageCounts()
    token = active_counts.set((*active_counts.get(), counts))
    try:
        yield counts
    finally:
        active_counts.reset(token)


def record(stage: str, signs: SupportsInt = 1) -> None:
    for counts in active_counts.get():
        with _lock:
            setattr(counts, stage, getattr(counts, stage) + int(signs))
