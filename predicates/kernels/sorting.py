"""Sort groups of planar points lexicographically, in O(n log n), and in O(n) if x is well spread.

A group is dealt into buckets by x. Each bucket is cut into short runs, which are sorted by counting
and then merged. Every step is stable.
"""

import numpy as np

from predicates.kernels import INFINITE, NOT_A_NUMBER
from predicates.kernels.build import doubles, integers, view
from predicates.kernels.loops import Loop
from predicates.tables import Doubles, Integers

_RUN = 16
_POINTS_A_BUCKET = 6


class GroupSort(Loop):
    def __init__(self, keys: Doubles, starts: Integers) -> None:
        self.work, self.keys, self.starts = 0, view(keys), view(starts)
        longest = 0
        for group in range(len(self.starts) - 1):
            longest = max(longest, self.starts[group + 1] - self.starts[group])
        self.ends = integers(longest // _POINTS_A_BUCKET + 2)
        self.spare, self.xs = integers(longest + _RUN), doubles(_RUN)

    def sorted(self) -> tuple[Integers, Integers]:
        """Each group's rows in order, with only the first of equal ones; and where each starts."""
        order, kept = np.empty(self.keys.shape[0], np.int64), np.empty(len(self.starts), np.int64)
        self.order, self.kept = view(order), view(kept)
        self.run(True)
        return order[: self.kept[len(self.kept) - 1]], kept

    def steps(self) -> int:
        count = self.kept[0] = 0
        for group in range(len(self.starts) - 1):
            start, stop = self.starts[group], self.starts[group + 1]
            low = start
            for bucket in range(self._deal(start, stop)):
                self._sort(low, self.ends[bucket])
                low = self.ends[bucket]
            x = y = NOT_A_NUMBER
            for k in range(start, stop):
                row = self.order[count] = self.order[k]
                count += (self.keys[row, 0] != x) | (self.keys[row, 1] != y)
                x, y = self.keys[row, 0], self.keys[row, 1]
            self.kept[group + 1] = count
        return 0

    def _deal(self, start: int, stop: int) -> int:
        """Deal rows into order[start:stop], note where each bucket ends, and count the buckets.

        Rounded subtraction and multiplication are monotone, so no greater x gets an earlier bucket.
        """
        buckets, least, most = (stop - start) // _POINTS_A_BUCKET, INFINITE, -INFINITE
        if stop - start > 2 * _RUN:
            for row in range(start, stop):
                least, most = min(least, self.keys[row, 0]), max(most, self.keys[row, 0])
        scale = buckets / (most - least) if most > least else 0.0
        if not 0 < scale < INFINITE:
            for row in range(start, stop):
                self.order[row] = row
            self.ends[0] = stop
            return 1
        for bucket in range(buckets + 2):
            self.ends[bucket] = 0
        for row in range(start, stop):
            self.ends[self._bucket(row, least, scale) + 1] += 1
        self.ends[0] = start
        for bucket in range(buckets):
            self.ends[bucket + 1] += self.ends[bucket]
        for row in range(start, stop):
            bucket = self._bucket(row, least, scale)
            self.order[self.ends[bucket]] = row
            self.ends[bucket] += 1
        return buckets + 1

    def _bucket(self, row: int, least: float, scale: float) -> int:
        place = (self.keys[row, 0] - least) * scale
        bucket = int(place)
        if not row & 65535:
            self.spend(1 << 18)
        return bucket

    def _sort(self, low: int, high: int) -> int:
        for first in range(low, high, _RUN):
            self.spend(4 * _RUN)
            self._sort_run(first, min(_RUN, high - first))
        width = _RUN
        while width < high - low:
            first = low
            while first < high - width:
                self._merge(first, first + width, min(first + 2 * width, high))
                first += 2 * width
            width *= 2
        return 0

    def _sort_run(self, first: int, size: int) -> None:
        """Give each point its rank in x, which takes no branches. Then mend the order of ties."""
        for k in range(size):
            self.spare[k] = self.order[first + k]
            self.xs[k] = self.keys[self.spare[k], 0]
        taken = 0
        for k in range(size):
            x, rank = self.xs[k], 0
            for j in range(size):
                rank += self.xs[j] < x
            while taken >> rank & 1:  # Equal ones keep their order.
                rank += 1
            taken |= 1 << rank
            self.order[first + rank] = self.spare[k]
        for k in range(first + 1, first + size):
            row, j = self.order[k], k
            while j > first and self._precedes(row, self.order[j - 1]):
                self.order[j], j = self.order[j - 1], j - 1
            self.order[j] = row

    def _merge(self, low: int, middle: int, high: int) -> int:
        for k in range(middle - low):
            self.spare[k] = self.order[low + k]
        i, j = 0, middle
        while i < middle - low:
            if j < high and self._precedes(self.order[j], self.spare[i]):
                self.order[low + i + j - middle] = self.order[j]
                j += 1
            else:
                self.order[low + i + j - middle] = self.spare[i]
                i += 1
        return self.spend(2 * (high - low))

    def _precedes(self, i: int, j: int) -> bool:
        x, other = self.keys[i, 0], self.keys[j, 0]
        return bool((x < other) | ((x == other) & (self.keys[i, 1] < self.keys[j, 1])))
