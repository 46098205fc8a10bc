"""An order of insertion in which each point lies near the one before it, and yet is as if random.

Points are dealt at random into rounds, each four times as large as the one before (Amenta, Choi and
Rote, 2003). A round is halved again and again along the longest side of its box, as in a k-d tree,
so the order adapts to clusters and lines. It decides only how long the insertion takes.
"""

import numpy as np

from predicates.kernels import INFINITE
from predicates.kernels.build import integers, view
from predicates.kernels.loops import Loop
from predicates.tables import Doubles

_LEAF, _SAMPLE, _ROUNDS = 4, 8, 16
# Below this depth, boxes are halved by count, so that the depth cannot pass twice as much.
_DEPTH = 64


class SpatialOrder(Loop):
    """``rows`` lists the points in order, and ``doubles`` holds their coordinates in that order."""

    def __init__(self, points: Doubles) -> None:
        self.work, self.given = 0, view(points)
        self.rows, self.doubles = np.empty(len(points), np.int64), np.empty(points.shape)
        self.names, self.points = view(self.rows), view(self.doubles)
        self.ends = integers(_ROUNDS + 1)
        self.run(True)

    def steps(self) -> int:
        for turn in range(_ROUNDS + 1):
            self.ends[turn] = 0
        for row in range(len(self.names)):
            self.ends[self._round(row) + 1] += 1
        for turn in range(_ROUNDS):
            self.ends[turn + 1] += self.ends[turn]
        for row in range(len(self.names)):
            turn = self._round(row)
            place = self.ends[turn]
            self.names[place], self.ends[turn] = row, place + 1
            for axis in range(self.points.shape[1]):
                self.points[place, axis] = self.given[row, axis]
        for turn in range(_ROUNDS):
            self._arrange(self.ends[turn - 1] if turn else 0, self.ends[turn], 0)
        return 0

    def _round(self, row: int) -> int:
        """By the trailing zeros of a hash of the row."""
        code = ((row + 1) * 0x2545F491) & 0x7FFFFFFF
        code = (((code ^ (code >> 15)) * 0x2C1B3C6D) >> 14) & 0x7FFFFFFF
        turn = _ROUNDS - 1
        while turn and not code & 3:
            turn, code = turn - 1, code >> 2
        return turn

    def _arrange(self, start: int, stop: int, depth: int) -> int:
        if stop - start <= _LEAF:
            return 0
        self.spend(stop - start)
        axis, longest, centre, stride = 0, 0.0, 0.0, 1 + (stop - start - 1) // _SAMPLE
        for j in range(self.points.shape[1]):
            low, high, row = INFINITE, -INFINITE, start
            while row < stop:
                low, high = min(low, self.points[row, j]), max(high, self.points[row, j])
                row += stride
            if high - low > longest:
                axis, longest, centre = j, high - low, low / 2 + high / 2
        # The half that is nearer to the point before them comes first.
        way = -1.0 if start and self.points[start - 1, axis] > centre else 1.0
        middle = start
        for row in range(start, stop):
            is_first = way * self.points[row, axis] < way * centre
            self.names[row], self.names[middle] = self.names[middle], self.names[row]
            for j in range(self.points.shape[1]):
                x = self.points[row, j]
                self.points[row, j] = self.points[middle, j]
                self.points[middle, j] = x
            middle += is_first
        if depth >= _DEPTH or not start < middle < stop:
            middle = (start + stop) // 2
        self._arrange(start, middle, depth + 1)
        return self._arrange(middle, stop, depth + 1)
