"""Andrew's monotone chain (1979): the lower hull from left to right, and the upper hull back."""

from predicates.kernels.build import integers, view
from predicates.kernels.loops import Loop
from predicates.kernels.pointsets import PointSet
from predicates.tables import Integers


class MonotoneChains(Loop):
    """A group's points are sorted and distinct. Its corners fill corners[ends[g]:ends[g + 1]].

    ``corners`` has room for all the points and one more.
    """

    def __init__(
        self, points: PointSet, starts: Integers, corners: Integers, ends: Integers
    ) -> None:
        Loop.__init__(self)
        self.points, self.starts = points, view(starts)
        self.corners, self.ends, self.sides = view(corners), view(ends), integers(len(corners))

    def steps(self) -> int:
        count = self.ends[0] = 0
        for group in range(len(self.starts) - 1):
            first, last = self.starts[group], self.starts[group + 1] - 1
            # The line from the first point to the last tells which chain a point can be on. Those
            # below it are listed from the front of ``sides``, and those above it from the back.
            below, above = 0, last - first
            self.sides[above] = first
            for p in range(first + 1, last):
                side = self.points.cross(first, last, first, p)
                self.sides[below] = self.sides[above - 1] = p
                below += side < 0
                above -= side > 0
            self.corners[count] = first
            if last > first:
                self.sides[below] = last
                count = self._extend(count, 0, below + 1)
                count = self._extend(count, above, last - first + 1)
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
