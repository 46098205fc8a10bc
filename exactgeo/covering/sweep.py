"""The best line in some pencils, by branch and bound over intervals of direction.

A *pencil* is a family of lines with one line for each direction, and a *position* is the number
that stands for a direction. ``covering.pencils`` defines both, and has the objective and
its bound. Each pencil is swept once, and only those of its intervals that may beat the best line so
far are kept. They are halved until the bounds meet. Each bound is linear in the number of ratios.
The monotone cover and the penetration both use this search, and name its source.
"""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.covering.minimum import Options
from exactgeo.covering.pencils import Intervals, Pencil
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import Rung
from exactgeo.numeric.ordered import rational
from exactgeo.numeric.rounding import root_below
from exactgeo.running import checkpoint
from exactgeo.search import BranchAndBound
from predicates.scalars import nearest_double


class _Interval(NamedTuple):
    number: int
    pencil: Pencil
    cell: int
    low: mpq
    high: mpq


class PencilSearch(BranchAndBound[Any]):
    """The search. Its values are the objective's square divided by ``unit``, which is rational.

    ``measure`` takes a pencil's number and a position in it, and gives that value and the answer
    there. ``first`` is such a pair to start from. Each cut is a pencil's number and a position.
    """

    batch = 256

    def __init__(
        self,
        options: Options,
        unit: mpq,
        measure: Callable[[int, mpq], tuple[mpq, Any]],
        first: tuple[mpq, Any],
    ) -> None:
        super().__init__(options.gap(*first, lambda x: root_below(x, options.bits) * unit, 2))
        self._options, self._measure = options, measure
        self.gap.lower = mpq(0)

    def sweep(self, count: int, pencil_of: Callable[[int], Pencil]) -> None:
        """Search so many pencils, each built when its turn comes."""
        for number in range(count):
            if not self.gap.upper:
                return
            pencil, before = pencil_of(number), self.gap.upper
            for block in pencil.blocks(pencil.intervals()):
                checkpoint(f"sweeping the lines through vertex {number + 1:,} of {count:,}")
                self.add([(number, pencil, block)])
            if self.gap.upper < before:
                self.prune()
        self.run()

    def split(self, nodes: list[_Interval]) -> tuple[list[tuple[int, mpq]], Any]:
        parts = []
        for key, group in groupby(sorted(nodes, key=lambda node: node.number), lambda n: n[:2]):
            *_, cells, lows, highs = np.array(list(group), object).T
            ends = np.column_stack([lows, (lows + highs) / 2, highs])
            cells = cells.astype(np.int64).repeat(2)
            parts.append((*key, Intervals(cells, ends[:, :2].ravel(), ends[:, 1:].ravel())))
        return [(node.number, rational(node.low + node.high) / 2) for node in nodes], parts

    def bound(self, parts: list[tuple[int, Pencil, Intervals]]) -> Iterator[tuple[mpq, Any]]:
        """Bound the objective on each interval, in rationals if only rounding keeps it open."""
        gap, rungs = self.gap, self._options.rungs
        for number, pencil, intervals in parts:
            for rung in rungs:
                squares, samples = pencil.bound(rung, intervals)
                bounds = rung.lower(squares)
                self._try_best(number, rung, intervals, samples)
                closed = rung.at_least(bounds, gap.goal)
                if closed.any():
                    yield rational(bounds[closed].min()), None
                kept = ~closed
                if rung is not rungs[-1]:
                    guess, upper = rung.middle(squares), nearest_double(gap.upper)
                    room = np.maximum(nearest_double(gap.tolerance) / 2, upper - guess)
                    kept &= guess - bounds < room / 8
                    kept[kept] = (intervals.highs[kept] - intervals.lows[kept]) * 2**45 > 1
                for bound, *interval in zip(bounds[kept], *intervals.take(kept), strict=True):
                    yield max(rational(bound), mpq(0)), _Interval(number, pencil, *interval)
                intervals = intervals.take(~(closed | kept))
                if not len(intervals.cells):
                    break

    def _try_best(self, number: int, rung: Rung, intervals: Intervals, samples: Array) -> None:
        """Measure the best of the intervals' ends and middles exactly, if it seems to be a gain."""
        if samples.dtype != object:
            samples = np.nan_to_num(samples, nan=np.inf, posinf=np.inf)
        side, k = np.unravel_index(samples.argmin(), samples.shape)
        worthwhile = self.gap.upper * (1 - self._options.tolerance / 16)
        if not rung.at_least(samples[side, k : k + 1], worthwhile).all():
            low, high = intervals.lows[k], intervals.highs[k]
            self.gap.offer(*self._measure(number, low + (high - low) * int(side) / 2))
