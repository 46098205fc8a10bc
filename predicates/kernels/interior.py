"""Find the points that are surely inside a box, or left of every edge of a closed polyline."""

from predicates.kernels import INFINITE, Pair
from predicates.kernels.build import doubles, kernel, view
from predicates.kernels.estimates import cross_estimate
from predicates.kernels.loops import Loop
from predicates.tables import Doubles, Integers
from predicates.threads import nogil

_BLOCK = 1024


class OuterPoints(Loop):
    """List in rows[:count] the points that are not proven strictly inside an octagon.

    Its corners are those rows of ``corners`` that lie farthest in eight directions. A closed
    polyline winds round any point that is strictly left of all its edges, so that point is strictly
    inside their hull. This holds for any polyline: a poor choice costs only time.

    A box inside the octagon takes most points with four comparisons. If its corners are left of an
    edge, so is all of it. They are tested with the same ``floor`` as the points, so the box may
    grow by as much as a point's doubles can be off. Only the other points meet the edges.
    """

    def __init__(self, xy: Doubles, corners: Doubles, floor: float, rows: Integers) -> None:
        Loop.__init__(self)
        self.xy, self.corners, self.floor, self.rows = view(xy), view(corners), floor, view(rows)
        self.loop, self.block = doubles(9, 2), doubles(3, min(_BLOCK, len(xy)))
        self.count, self.edges = 0, 0

    def steps(self) -> int:
        self._find_octagon()
        left, right = self._inner_span(0)
        low, high = self._inner_span(1)
        if not (self._holds(left, low) and self._holds(left, high)):
            right = left
        if not (self._holds(right, low) and self._holds(right, high)):
            right = left
        for start in range(0, self.xy.shape[0], _BLOCK):
            first = count = self.count
            for row in range(start, min(start + _BLOCK, self.xy.shape[0])):
                x, y = self.xy[row, 0], self.xy[row, 1]
                self.rows[count] = row
                count += 1 - ((left < x) & (x < right) & (low < y) & (y < high))
            for i in range(count - first):
                row = self.rows[first + i]
                self.block[0, i], self.block[1, i] = self.xy[row, 0], self.xy[row, 1]
            _count_doubts(self.loop, self.edges, self.floor, self.block, count - first)
            for i in range(count - first):
                self.rows[self.count] = self.rows[first + i]
                self.count += (self.block[2, i] > 0) | (self.edges < 3)
            self.spend(_BLOCK)
        return 0

    def _find_octagon(self) -> None:
        previous, east, north = -1, 1, 0
        for _ in range(8):
            best, farthest = 0, -INFINITE
            for row in range(self.corners.shape[0]):
                x, y = self.corners[row, 0], self.corners[row, 1]
                reach = east * (x - self.corners[0, 0]) + north * (y - self.corners[0, 1])
                if reach > farthest:
                    best, farthest = row, reach
            x, y = self.corners[best, 0], self.corners[best, 1]
            if previous < 0 or (
                best != previous and (x != self.loop[0, 0] or y != self.loop[0, 1])
            ):
                self.loop[self.edges, 0], self.loop[self.edges, 1] = x, y
                self.edges, previous = self.edges + 1, best
            east, north = max(-1, min(1, east - north)), max(-1, min(1, east + north))
        self.loop[self.edges, 0], self.loop[self.edges, 1] = self.loop[0, 0], self.loop[0, 1]

    def _inner_span(self, axis: int) -> Pair:
        """One side of the bounding box, shrunk about the mean of the corners until it fits."""
        x = y = width = height = 0.0
        for k in range(self.edges):
            x, y = x + self.loop[k, 0] / self.edges, y + self.loop[k, 1] / self.edges
            width += abs(self.loop[k + 1, 0] - self.loop[k, 0]) / 2
            height += abs(self.loop[k + 1, 1] - self.loop[k, 1]) / 2
        share = 1.0
        for k in range(self.edges):
            run, rise = self.loop[k + 1, 0] - self.loop[k, 0], self.loop[k + 1, 1] - self.loop[k, 1]
            room = run * (y - self.loop[k, 1]) - rise * (x - self.loop[k, 0])
            needed = abs(run) * height + abs(rise) * width
            share = min(share, 0.999 * room / needed) if needed > 0 else 0.0
        centre, reach = y if axis else x, share * (height if axis else width)
        return centre - reach, centre + reach

    def _holds(self, x: float, y: float) -> bool:
        self.block[0, 0], self.block[1, 0] = x, y
        _count_doubts(self.loop, self.edges, self.floor, self.block, 1)
        return bool(self.block[2, 0] == 0 and self.edges >= 3)


def _count_doubts(loop: Doubles, edges: int, floor: float, block: Doubles, size: int) -> None:
    """The block has rows for x and y, and one for the edges that a point is not proven left of."""
    for i in range(size):
        block[2, i] = 0.0
    for k in range(edges):
        a, b = (loop[k, 0], loop[k, 1]), (loop[k + 1, 0], loop[k + 1, 1])
        for i in range(size):
            estimate = cross_estimate(a, b, a, (block[0, i], block[1, i]), floor)
            block[2, i] += 0.0 if estimate[0] > estimate[1] else 1.0


@kernel
def outside_box(points: Doubles, low: Doubles, high: Doubles, rows: Integers) -> int:
    """List the points whose doubles are not strictly inside a box, and count them."""
    count = 0
    with nogil:
        for row in range(points.shape[0]):
            inside = 1
            for j in range(points.shape[1]):
                inside &= (low[j] < points[row, j]) & (points[row, j] < high[j])
            rows[count] = row
            count += 1 - inside
    return count
