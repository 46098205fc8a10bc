"""The boundary of a convex hull as simplices, by Quickhull (Barber, Dobkin and Huhdanpaa, 1996).

Start from one simplex. Each point outside the hull waits on a boundary simplex that it lies below.
Take the deepest point of one list, the apex. Remove the simplices that it lies below, join it to
their horizon, and hand their points to the new simplices. For n points and a hull of v vertices,
that usually takes O(n log v) signs in three dimensions.

Every sign is exact, so nothing is merged or joggled. A simplex is removed only if the apex lies
strictly below it, and then no new simplex is flat. Coplanar simplices are grouped at the end.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactgeo.numeric.heights import Heights
from exactgeo.running import checkpoint
from predicates.kernels import INFINITE
from predicates.kernels.build import doubles, grown, integers, kernel, view
from predicates.kernels.loops import Loop
from predicates.tables import Doubles

# Added to the stamp for a simplex that stays: the apex lies on its hyperplane, or above.
_ON, _ABOVE = 1, 2


class NotPointed(Exception):
    """The generators span a cone that holds a line."""


class Quickhull(Loop):
    """The hull of the points of some Heights, from the rows ``start`` of a first simplex.

    ``review`` is called now and then with the numbers of simplices alive, of those ever made, and
    of distinct hyperplanes among those. It may raise an exception to give up.

    Attributes
    ----------
    simplices
        As ``numeric.heights`` defines them. Orientation 0 marks a free row.
    neighbors
        The simplex opposite each vertex. The free rows form a list here, from ``free`` on.
    heads, following
        A simplex's deepest waiting point, or −1. ``following`` links the others to it.
    marks
        What the last apex that looked at a simplex found: the ``stamp`` itself if it is removed.
    queue
        The simplices that the apex removes, and then those that it makes.
    touching
        Whether a point lay on the boundary when it was dropped.
    """

    def __init__(self, heights: Heights, start: Sequence[int], review: Callable[..., Any]) -> None:
        Loop.__init__(self)
        self.heights, self.review, self.size = heights, review, heights.size
        count = len(heights.exact.table.doubles)
        self.following, self.touching = integers(count), view(np.zeros(count, np.int8))
        self.orphans, self.taken, self.measured = integers(count), integers(count), doubles(count)
        self.arrays: list[Any] = [None] * 4
        self._reserve(4 * min(count, 1000) + 4 * self.size)
        self.used = self.alive = self.planes = self.size + 1
        self.free, self.waiting, self.cursor, self.stamp, self.made = -1, 0, 0, 1, 0
        # Side k of the first simplex has every vertex but k.
        for k in range(self.size + 1):
            for j in range(self.size):
                self.neighbors[k, j] = j + (j >= k)
                self.simplices[k, j] = start[j + (j >= k)]
            self.simplices[k, self.size] = 1 - 2 * ((self.size - k) % 2)
            self.simplices[k, self.size + 1], self.heads[k], self.marks[k] = k, -1, 0
            self.queue[k] = k

    def steps(self) -> int:
        if not self._orient_first():
            self.alive = 0
            return 0
        count = 0
        for point in range(len(self.following)):
            self.orphans[count], count = point, count + (self.following[point] >= 0)
        self._place(count, 0, self.size + 1)
        next_review = 100 if self.size > 3 else 2000
        while self.waiting:
            while self.heads[self.cursor] < 0:
                self.cursor = self.cursor + 1 if self.cursor + 1 < self.used else 0
            self._add(self.cursor)
            if self.made >= next_review:
                next_review = self.made + max(self.made // 4, 100)
                self._ask_review()
        self._group()
        return self._recheck()

    def pause(self) -> int:
        checkpoint(f"{self.alive:,} facets")
        return 0

    def boundary(self) -> tuple[Any, ...] | None:
        """The fields of a Boundary, or None if the first simplex is flat."""
        if not self.alive:
            return None
        size, count, found = self.size, 0, 0
        for simplex in range(self.used):
            self.marks[simplex] = count
            count += self.simplices[simplex, size] != 0
        arrays = np.empty((count, size + 1), np.int64), np.empty((count, size), np.int64)
        numbers = np.empty(count, np.int64), np.empty(count, np.int64)
        simplices, neighbors, facets, roots = map(view, arrays + numbers)
        for old in range(self.used):
            if self.simplices[old, size]:
                new = self.marks[old]
                for k in range(size):
                    simplices[new, k] = self.simplices[old, k]
                    neighbors[new, k] = self.marks[self.neighbors[old, k]]
                simplices[new, size] = self.simplices[old, size]
                if self.heads[old] == old:
                    facets[new], roots[found], found = found, new, found + 1
                facets[new] = facets[self.marks[self.heads[old]]]
        touching = [point for point in range(len(self.touching)) if self.touching[point]]
        return *arrays, numbers[0], numbers[1][:found], np.array(touching, np.int64)

    def _orient_first(self) -> bool:
        """Turn the sides so that the first simplex is above them, unless it is flat."""
        size = self.size
        for point in range(len(self.following)):
            self.following[point] = 0
        for k in range(size):
            self.following[self.simplices[size, k]] = -1
        self.following[self.simplices[0, size - 1]] = -1
        # The test gets a hyperplane's number of its own, since its orientation may be wrong.
        self.simplices[size, size + 1] = -1
        self.heights.prepare(size, -1)
        value = self.heights.height(size, self.simplices[0, size - 1])
        self.simplices[size, size + 1] = size
        for k in range(size + 1):
            self.simplices[k, size] *= -1 if value < 0 else 1
            self.heights.prepare(k, -1)
        return value != 0

    def _place(self, count: int, start: int, stop: int) -> int:
        """Let so many ``orphans`` wait, each on the first of queue[start:stop] that it is below.

        Each simplex meets all that are left in one pass, which has no branch to mispredict.
        """
        for i in range(count):
            self.touching[self.orphans[i]] = 0
        for k in range(start, stop):
            simplex, left, taken = self.queue[k], 0, 0
            self.heights.measure(simplex, self.orphans, count, self.measured)
            for i in range(count):
                point, depth = self.orphans[i], self.measured[i]
                self.orphans[left], self.taken[taken], self.measured[taken] = point, point, depth
                left, taken = left + (depth >= 0), taken + (depth < 0)
                if depth == 0:
                    self.touching[point] = 1
            self.work, count = self.work + count * self.size, left
            if taken:
                self._wait(simplex, taken)
            if not count:
                break
        return self.spend(0) if self.work > 1 << 20 else 0

    def _wait(self, simplex: int, count: int) -> None:
        """Duplicates share a list and a depth, so the first of them becomes the vertex."""
        head, deepest, last = self.taken[0], self.measured[0], -1
        for i in range(1, count):
            point, depth = self.taken[i], self.measured[i]
            if depth < deepest or (depth == deepest and point < head):
                head, deepest = point, depth
        for i in range(count):
            point = self.taken[i]
            self.touching[point] = 0
            if point != head:
                self.following[point], last = last, point
        self.following[head], self.heads[simplex] = last, head
        self.waiting += 1

    def _add(self, first: int) -> int:
        """Make the deepest point of a simplex a vertex."""
        apex = self.heads[first]
        self.stamp += 3
        removed, made = self._look(first, apex), self.ridges
        if self.alive + made > self.heights.capacity:
            self._reserve(2 * (self.alive + made))
        self._join(removed, apex)
        self._link(removed)
        self.heads[first] = self.following[apex]
        self.waiting -= self.heads[first] < 0
        self.alive, self.made = self.alive + made - removed, self.made + made
        count = 0
        for k in range(removed):
            simplex = self.queue[k]
            point, self.heads[simplex] = self.heads[simplex], -1
            self.waiting -= point >= 0
            while point >= 0:
                self.orphans[count], count, point = point, count + 1, self.following[point]
            self.simplices[simplex, self.size], self.neighbors[simplex, 0] = 0, self.free
            self.free = simplex
        self._place(count, removed, removed + made)
        return self.spend(made * self.size * self.size * self.size)

    def _look(self, first: int, apex: int) -> int:
        """Queue and count the simplices that the apex lies below, and count their ``ridges``.

        If it lies above no simplex, its negative is in the cone so far.
        """
        stamp, self.queue[0] = self.stamp, first
        self.marks[first], done, count, self.ridges, is_above = stamp, 0, 1, 0, False
        while done < count:
            for k in range(self.size):
                other = self.neighbors[self.queue[done], k]
                if self.marks[other] < stamp:
                    value = self.heights.height(other, apex)
                    self.marks[other] = stamp + (0 if value < 0 else _ABOVE if value > 0 else _ON)
                    is_above |= value > 0
                    if value < 0:
                        self.queue[count] = other
                        count += 1
                self.ridges += self.marks[other] > stamp
            done += 1
        for other in range(self.used):
            if is_above:
                break
            if self.simplices[other, self.size] and self.marks[other] < stamp:
                is_above = self.heights.height(other, apex) > 0
        return count if is_above and self.ridges else _not_pointed()

    def _join(self, removed: int, apex: int) -> None:
        """Queue a new simplex for each ridge of the horizon, and put it between the ridge's two.

        It is the removed one with the apex in place of a vertex, which keeps the orientation.
        """
        size, count = self.size, removed
        for position in range(removed):
            old = self.queue[position]
            for k in range(size):
                other = self.neighbors[old, k]
                if self.marks[other] == self.stamp:
                    continue
                new = self.free
                if new < 0:
                    new, self.used = self.used, self.used + 1
                else:
                    self.free = self.neighbors[new, 0]
                for j in range(size):
                    self.simplices[new, j], self.neighbors[new, j] = self.simplices[old, j], -1
                    if self.neighbors[other, j] == old:
                        self.neighbors[other, j] = new
                self.simplices[new, k], self.simplices[new, size] = apex, self.simplices[old, size]
                self.neighbors[new, k], self.neighbors[old, k] = other, new
                self.heads[new], self.marks[new], self.queue[count] = -1, 0, new
                count += 1
                twin = other if self.marks[other] == self.stamp + _ON else -1
                plane = self.planes if twin < 0 else self.simplices[twin, size + 1]
                self.simplices[new, size + 1] = plane
                self.planes += twin < 0
                self.heights.prepare(new, twin)

    def _link(self, removed: int) -> None:
        """Two new simplices share the apex and a face. Turn about it through the removed ones."""
        size, stamp = self.size, self.stamp
        for position in range(removed):
            old = self.queue[position]
            for k in range(size):
                new = self.neighbors[old, k]
                for j in range(size if self.marks[new] != stamp else 0):
                    if self.neighbors[new, j] >= 0:
                        continue
                    # A simplex's two vertices outside the face are at ``leaving`` and ``staying``.
                    current, leaving, staying = old, j, k
                    while self.marks[self.neighbors[current, leaving]] == stamp:
                        previous, vertex = current, self.simplices[current, staying]
                        current = self.neighbors[current, leaving]
                        for i in range(size):
                            leaving = i if self.simplices[current, i] == vertex else leaving
                            staying = i if self.neighbors[current, i] == previous else staying
                    other = self.neighbors[current, leaving]
                    self.neighbors[new, j], self.neighbors[other, staying] = other, new

    def _group(self) -> int:
        """Flood each facet from its first simplex, which ``heads`` then names."""
        size = self.size
        for first in range(self.used):
            count = 1 if self.simplices[first, size] and self.heads[first] < 0 else 0
            if count:
                self.heads[first] = self.queue[0] = first
            while count:
                count -= 1
                current = self.queue[count]
                self.spend(size * size)
                for k in range(size):
                    other, opposite = self.neighbors[current, k], 0
                    if self.heads[other] >= 0:
                        continue
                    for j in range(size):
                        if self.neighbors[other, j] == current:
                            opposite = self.simplices[other, j]
                    is_twin = self.simplices[other, size + 1] == self.simplices[current, size + 1]
                    if is_twin or self.heights.height(first, opposite) == 0:
                        self.heads[other], self.queue[count] = first, other
                        count += 1
        return 0

    def _recheck(self) -> int:
        """In a small hull, clear the points that it has since left inside. That spares a search."""
        for point in range(len(self.touching) if self.used * len(self.touching) <= 1024 else 0):
            if self.touching[point]:
                self.touching[point] = 0
                for simplex in range(self.used):
                    if self.simplices[simplex, self.size]:
                        self.touching[point] |= self.heights.height(simplex, point) == 0
        return 0

    def _reserve(self, capacity: int) -> int:
        self.heights.reserve(capacity)
        self.simplices, arrays = self.heights.simplices, self.arrays
        arrays[0] = grown(arrays[0], capacity, self.size)
        for k in range(1, 4):
            arrays[k] = grown(arrays[k], capacity, 0)
        self.neighbors, self.heads, self.marks, self.queue = map(view, arrays)
        return 0

    def _ask_review(self) -> int:
        self.pause()
        self.review(self.alive, self.made, self.planes)
        return 0


def _not_pointed() -> int:
    raise NotPointed


@kernel
def spanning_rows(points: Doubles, affine: bool) -> list[int] | None:
    """A guess at a large first simplex, by elimination with complete pivoting.

    Of equal rows it takes the first. None if the points look flat.
    """
    count, width = points.shape[0], points.shape[1]
    columns, origin = doubles(width, count), 0
    for row in range(count):
        origin = row if points[row, 0] < points[origin, 0] else origin
        scale = 5e-324
        for j in range(0 if affine else width):
            scale = max(scale, abs(points[row, j]))
        for j in range(width):
            columns[j, row] = points[row, j] if affine else points[row, j] / scale
    for j in range(width):
        shift, scale = points[origin, j] if affine else 0.0, 0.0
        if abs(shift) > 1:  # The differences of halves cannot overflow.
            shift /= 2
            for row in range(count):
                columns[j, row] /= 2
        for row in range(count):
            scale = max(scale, abs(columns[j, row] - shift))
        if not 0 < scale < INFINITE:
            return None
        for row in range(count):
            columns[j, row] = (columns[j, row] - shift) / scale
    rows = [origin] if affine else []
    for _ in range(width):
        axis, best, pivot = 0, 0, 0.0
        for j in range(width):
            for row in range(count):
                if abs(columns[j, row]) > abs(pivot):
                    axis, best, pivot = j, row, columns[j, row]
        if not abs(pivot) > 1e-9:
            return None
        rows.append(best)
        for k in range(1, width + 1):  # The pivot's own column comes last.
            j = (axis + k) % width
            factor = columns[j, best] / pivot
            for row in range(count):
                columns[j, row] -= factor * columns[axis, row]
    return rows
