"""Turn the calipers once round each of some convex polygons. ``calipers`` describes the method."""

import numpy as np

from predicates.kernels.build import view
from predicates.kernels.loops import Loop
from predicates.kernels.pointsets import PointSet
from predicates.tables import Integers

# The ways in which the calipers face. For two of them, it is the sign of a step along the edge.
_AHEAD, _ACROSS, _BEHIND = 1, 0, -1


class Rotation(Loop):
    """Sets a column of ``array`` for the edge from each corner, as ``calipers.area`` takes it.

    That is its tail, its head, its tail again, and the corners farthest ahead, across and behind.
    The polygon at hand has the corners from ``start`` up to ``stop``. Positions count on past its
    last corner, and end at the edge's own tail one lap later.
    """

    def __init__(self, points: PointSet, starts: Integers) -> None:
        self.work, self.points, self.starts, self.has_single = 0, points, view(starts), False
        self.array = np.empty((6, self.starts[len(self.starts) - 1]), np.int64)
        self.frames = view(self.array)

    def steps(self) -> int:
        for group in range(len(self.starts) - 1):
            self.start, self.stop = self.starts[group], self.starts[group + 1]
            self.has_single |= self.stop - self.start == 1
            ahead = across = behind = self.start
            for tail in range(self.start, self.stop):
                self.frames[0, tail] = self.frames[2, tail] = tail
                self.frames[1, tail] = self._corner(tail + 1)
                ahead = self._advance(tail, max(ahead, tail + 1), _AHEAD)
                across = self._advance(tail, max(across, ahead), _ACROSS)
                behind = self._advance(tail, max(behind, across), _BEHIND)
        return 0

    def _advance(self, tail: int, position: int, way: int) -> int:
        """Move a caliper on for as long as that takes it farther, and give its new position."""
        head, here = self.frames[1, tail], self._corner(position)
        while position - tail < self.stop - self.start:
            after = self._corner(position + 1)
            if way == _ACROSS:
                if self.points.cross(tail, head, here, after) <= 0:
                    break
            elif self.points.dot(tail, head, here, after) != way:
                break
            position, here = position + 1, after
        self.frames[4 - way, tail] = here
        return position

    def _corner(self, position: int) -> int:
        return position if position < self.stop else position - self.stop + self.start
