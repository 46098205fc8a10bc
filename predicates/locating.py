"""The loops of ``predicates.polygons``. The queries follow the set's ``count`` points."""

from predicates.kernels.build import view
from predicates.kernels.loops import Loop
from predicates.kernels.pointsets import PointSet
from predicates.tables import Flags, Integers, Signs


class Location(Loop):
    """Each query's side of a strictly convex polygon, and the corner that it equals, or −1."""

    def __init__(self, points: PointSet, count: int, sides: Signs, matches: Integers) -> None:
        Loop.__init__(self)
        self.points, self.count, self.sides, self.matches = (
            points,
            count,
            view(sides),
            view(matches),
        )

    def steps(self) -> int:
        for query in range(len(self.sides)):
            self.matches[query] = -1
            self.sides[query] = self._on_segment(query) if self.count < 3 else self._in_fan(query)
        return 0

    def _on_segment(self, query: int) -> int:
        end, p = self.count - 1, self.count + query
        if self.points.dot(0, p, 0, p) == 0:
            self.matches[query] = 0
            return 0
        between = self.points.dot(p, 0, p, end)
        if end == 0 or between > 0 or self.points.cross(0, end, 0, p) != 0:
            return -1
        self.matches[query] = end if between == 0 else -1
        return 0

    def _in_fan(self, query: int) -> int:
        """Find the triangle (0, low, low + 1) whose angle at corner 0 holds p, by bisection."""
        low, high, p = 1, self.count - 1, self.count + query
        past_low, before_high = self.points.cross(0, low, 0, p), self.points.cross(0, p, 0, high)
        if past_low < 0 or before_high < 0:
            return -1
        if past_low == 0 and before_high == 0:
            self.matches[query] = 0
            return 0
        on_first_or_last_edge = past_low == 0 or before_high == 0
        while high - low > 1:
            middle = (low + high) // 2
            side = self.points.cross(0, middle, 0, p)
            if side >= 0:
                low, past_low = middle, side
            else:
                high, before_high = middle, 1
        side = self.points.cross(low, high, low, p)
        if side == 0:
            self.matches[query] = low if past_low == 0 else high if before_high == 0 else -1
        return 0 if side > 0 and on_first_or_last_edge else side


class CornerTest(Loop):
    """A member is a corner if it sees all the others within an angle of less than half a turn."""

    def __init__(self, points: PointSet, count: int, flags: Flags) -> None:
        Loop.__init__(self)
        self.points, self.count, self.flags = points, count, view(flags)

    def steps(self) -> int:
        for query in range(len(self.flags)):
            self.flags[query] = self._is_corner(self.count + query)
        return 0

    def _is_corner(self, p: int) -> bool:
        is_member, right, left = False, -1, -1
        for q in range(self.count):
            if right < 0:
                if self.points.dot(p, q, p, q) == 0:
                    is_member = True
                else:
                    right = left = q
                continue
            past_right = self.points.cross(p, right, p, q)
            before_left = self.points.cross(p, q, p, left)
            if past_right == 0 and before_left == 0:
                along = self.points.dot(p, right, p, q)
                if along < 0:
                    return False
                is_member = is_member or along == 0
            elif past_right < 0 < before_left:
                right = q
            elif before_left < 0 < past_right:
                left = q
            elif past_right < 0 or before_left < 0:
                return False
        return is_member
