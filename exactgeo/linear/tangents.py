"""The passes of the search in the dual plane, which ``hough`` describes."""

from predicates.kernels.build import integers, view
from predicates.kernels.loops import Loop
from predicates.kernels.pointsets import PointSet
from predicates.tables import Integers, Signs

# What the search found for a problem, if not a bridge.
_AT_ZERO, _FALLS_LEFT, _FALLS_RIGHT, _CAPPED = -1, -2, -3, -4
OUTCOMES = _FALLS_LEFT, _FALLS_RIGHT, _CAPPED


class TangentSearch(Loop):
    """Give each group its bridge (left, right), or its highest line at zero and another outcome."""

    def __init__(
        self, points: PointSet, slopes: Signs, starts: Integers, passes: int, found: Integers
    ) -> None:
        Loop.__init__(self)
        self.points, self.slopes, self.starts = points, view(slopes), view(starts)
        self.passes, self.found, self.rows = passes, view(found), integers(len(slopes))

    def steps(self) -> int:
        for group in range(len(self.starts) - 1):
            start, stop = self.starts[group], self.starts[group + 1]
            top = start
            for i in range(start + 1, stop):
                if self.points.rise(top, i, 1) > 0:
                    top = i
            self.found[0, group], self.found[1, group] = top, _AT_ZERO
            if self.slopes[top]:
                self._descend(group, top, self.slopes[top])
        return 0

    def _descend(self, group: int, top: int, side: int) -> int:
        """The minimum lies downhill from zero.

        A level line stops that descent as a rising one does, so it joins the far side. Of a level
        stretch, this finds the end that is nearest to zero.
        """
        start, stop = self.starts[group], self.starts[group + 1]
        middle, far = start, stop
        for i in range(start, stop):
            self.rows[middle] = self.rows[far - 1] = i
            middle += self.slopes[i] == side
            far -= self.slopes[i] != side
        if middle == stop:
            self.found[1, group] = _FALLS_LEFT if side > 0 else _FALLS_RIGHT
            return 0
        here, there, way = top, self.rows[middle], side
        self.found[1, group] = _CAPPED
        for passes in range(self.passes):
            # The point of the other side that looks highest from here.
            contact = there
            for k in range(middle if way == side else start, stop if way == side else middle):
                row = self.rows[k]
                if row != contact and self.points.cross(here, contact, here, row) == -way:
                    contact = row
            if contact == there and passes > 0:
                self.found[0, group] = here if way < 0 else there
                self.found[1, group] = there if way < 0 else here
                break
            here, there, way = contact, here, -way
        return 0
