"""Which points lie on or below the hyperplanes of many simplices.

The points are halved again and again along the longest side of their box, as in a k-d tree, and a
hyperplane is dropped once the filter proves the whole box above it. A facet of a convex hull then
meets O(√n) of n points on a sphere, and a handful of those in a cloud.
"""

from typing import Any

import numpy as np

from exactgeo.numeric.generic import Pairs
from exactgeo.numeric.heights import Heights
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from exactgeo.running import checkpoint
from predicates.kernels import INFINITE
from predicates.kernels.build import doubles, grown, view
from predicates.kernels.loops import Loop
from predicates.tables import Integers

_LEAF = 8
# Below this depth, boxes are halved by count, so that the depth cannot pass twice as much.
_DEPTH = 64


def on_or_below(
    exact: ExactHyperplanes, simplices: Integers, points: Integers, most: int | None = None
) -> Pairs:
    """The pairs of a simplex and one of these points whose height is zero or negative.

    Each simplex is a row of its vertices and its orientation. With ``most``, the list may end
    anywhere after that many pairs, or after the first negative height.
    """
    search = exact.run(BoxSearch, simplices, points, -1 if most is None else max(0, most))
    left, right, signs = search.array[: search.pairs].T
    return Pairs(left, right, signs.astype(np.int8))


class BoxSearch(Loop):
    """A box is a stretch of ``order`` and a prefix of ``live``, the simplices that may reach it.

    Its halves only permute that prefix, so it stays valid for the box's sibling.
    """

    def __init__(self, heights: Heights, simplices: Integers, points: Integers, most: int) -> None:
        Loop.__init__(self)
        self.heights, self.most, self.pairs, self.is_done = heights, most, 0, False
        heights.reserve(len(simplices))
        heights.array[:, : heights.size + 1] = simplices
        heights.array[:, heights.size + 1] = numbers = np.arange(len(simplices), dtype=np.int64)
        self.order, self.live = view(np.array(points, np.int64)), view(numbers)
        self.box, self.has_boxes = doubles(2, heights.width), heights.has_doubles
        self.array: Any = None
        self._reserve()

    def steps(self) -> int:
        for simplex in range(len(self.live)):
            self.heights.prepare(simplex, -1)
            self.spend(self.heights.width * self.heights.width * self.heights.width)
        return self._search(0, len(self.order), len(self.live), 0)

    def pause(self) -> int:
        checkpoint()
        return 0

    def _search(self, start: int, stop: int, count: int, depth: int) -> int:
        if self.is_done or not count:
            return 0
        self.spend((count + stop - start) * self.heights.width)
        if self.has_boxes:
            self._bound(start, stop)
        kept = 0
        for k in range(count):
            if not self.heights.is_above(self.live[k], self.box):
                self.live[k], self.live[kept] = self.live[kept], self.live[k]
                kept += 1
        if stop - start <= _LEAF:
            return self._test(start, stop, kept)
        middle = self._halve(start, stop) if self.has_boxes and kept and depth < _DEPTH else start
        middle = middle if start < middle < stop else (start + stop) // 2
        self._search(start, middle, kept, depth + 1)
        return self._search(middle, stop, kept, depth + 1)

    def _test(self, start: int, stop: int, count: int) -> int:
        for k in range(count):
            for i in range(start, stop):
                value = self.heights.height(self.live[k], self.order[i])
                if value > 0:
                    continue
                if self.pairs == self.found.shape[0]:
                    self._reserve()
                self.found[self.pairs, 0], self.found[self.pairs, 1] = self.live[k], self.order[i]
                self.found[self.pairs, 2] = -1 if value < 0 else 0
                self.pairs += 1
                self.is_done |= self.most >= 0 and (value < 0 or self.pairs > self.most)
            self.spend(16 * _LEAF * self.heights.width)
        return 0

    def _bound(self, start: int, stop: int) -> None:
        for j in range(self.heights.width):
            low, high = INFINITE, -INFINITE
            for i in range(start, stop):
                x = self.heights.points[self.order[i], j]  # type: ignore[attr-defined]
                low, high = min(low, x), max(high, x)
            self.box[0, j], self.box[1, j] = low, high

    def _halve(self, start: int, stop: int) -> int:
        """Bring the points in the lower half of the box to the front, and return where they end."""
        axis = 0
        for j in range(self.heights.width):
            if self.box[1, j] - self.box[0, j] > self.box[1, axis] - self.box[0, axis]:
                axis = j
        centre, middle = (self.box[0, axis] + self.box[1, axis]) / 2, start
        for i in range(start, stop):
            point = self.order[i]
            self.order[i], self.order[middle] = self.order[middle], point
            middle += self.heights.points[point, axis] < centre  # type: ignore[attr-defined]
        return middle

    def _reserve(self) -> int:
        self.array = grown(self.array, 2 * self.pairs + 256, 3)
        self.found = view(self.array)
        return 0
