"""Andrew's monotone chain (1979): the lower hull from left to right, and the upper hull back."""

import numpy as np

from predicates.kernels.build import integers, view
from predicates.kernels.loops import Loop
from predicates.kernels.pointsets import PointSet
from predicates.tables import Integers


class MonotoneChains(Loop):
    """Each group's stretch of ``order`` lists distinct points, sorted."""

    def __init__(self, points: PointSet, order: Integers, starts: Integers) -> None:
        self.work, self.points, self.order, self.starts = 0, points, view(order), view(starts)
        self.arrays = np.empty(len(order) + 1, np.int64), np.empty(len(starts), np.int64)
        self.corners, self.ends = view(self.arrays[0]), view(self.arrays[1])
        self.sides = integers(len(order) + 1)

    def found(self) -> tuple[Integers, Integers]:
        """The corners of one hull after another, and where each hull starts."""
        return self.arrays[0][: self.ends[len(self.ends) - 1]].copy(), self.arrays[1]

    def steps(self) -> int:
        count = self.ends[0] = 0
        for group in range(len(self.starts) - 1):
            start, end = self.starts[group], self.starts[group + 1] - 1
            first, last = self.order[start], self.order[end]
            # The line from the first point to the last tells which chain a point can be on. Those
            # below it are listed from the front of ``sides``, and those above it from the back.
            below, above = 0, end - start
            self.sides[above] = first
            for k in range(start + 1, end):
                p = self.order[k]
                side = self.points.cross(first, last, first, p)
                self.sides[below] = self.sides[above - 1] = p
                below += side < 0
                above -= side > 0
            self.corners[count] = first
            if end > start:
                self.sides[below] = last
                count = self._extend(count, 0, below + 1)
                count = self._extend(count, above, end - start + 1)
            else:
                count += 1
            self.ends[group + 1] = count
        return 0

    def _extend(self, base: int, start: int, stop: int) -> int:
        """Go on from corners[base] through sides[start:stop], keeping left turns. Gives the top."""
        top = base
        for k in range(start, stop):
            p = self.sides[k]
            while top > base:
                before = self.corners[top - 1]
                if self.points.cross(before, self.corners[top], before, p) > 0:
                    break
                top -= 1
            top += 1
            self.corners[top] = p
        return top
