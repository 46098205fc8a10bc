"""Make segments into chains of edges of a planar Delaunay triangulation.

A segment is cut at the vertices that it passes through. Each piece removes the triangles that it
crosses. The polygon on either side is visible from the piece, so one scan cuts it into triangles
(Toussaint and Avis, 1982). Flips then make those Delaunay (Lawson, 1977). A piece that crosses k
edges takes about k flips as a rule, and O(k²) at worst.

Edge k of triangle t lies opposite its vertex k, has the triangle on its left, and is numbered 3t +
k.
"""

from typing import Any

import numpy as np

from exactgeo.running import checkpoint
from exactgeo.triangulation.cells import Cells
from predicates.kernels.build import grown, integers, view
from predicates.kernels.pointsets import PointSet
from predicates.tables import Integers

# The rows of ``rim``, which has a column for each edge round the triangles that a piece crosses.
_CORNER, _EDGE, _OUTER, _OWNER, _COUNT, _STRIP, _STACK, _BASE, _ROWS = range(9)
# The lists that grow.
_CHAINS, _BLOCKED, _CROSSINGS, _OVERLAPS = range(4)


class Constraints(Cells):
    """Changes the triangles in place. A segment is *blocked* if it crosses one that is in already.

    Attributes
    ----------
    owners, counts
        For each edge, 1 more than a segment that runs along it, or 0; and how many segments run
        its way, less those that run against it.
    homes
        A triangle at each vertex.
    flags
        Which triangles wait to be looked at.
    notes
        Rows (list, i, j), which ``listed`` sorts out.
    """

    def __init__(
        self, points: PointSet, simplices: Integers, neighbors: Integers, segments: Integers
    ) -> None:
        Cells.__init__(self, points, simplices, neighbors)
        self.segments, self.homes = view(segments), integers(simplices.max() + 1)
        self.owners, self.counts = map(view, np.zeros((2, simplices.size), np.int32))
        self.rim, self.noted = integers(_ROWS, len(simplices) + 4), 0
        self.flags = view(np.zeros(len(simplices), np.int8))
        self.array: Any = None
        self._reserve()

    def steps(self) -> int:
        for cell in range(self.simplices.shape[0]):
            for k in range(3):
                self.homes[self.simplices[cell, k]] = cell
        for segment in range(self.segments.shape[0]):
            self._follow(segment, False)
        for k in range(self.noted):
            if self.notes[k, 0] == _BLOCKED:
                self._follow(self.notes[k, 1], True)
        return 0

    def pause(self) -> int:
        checkpoint()
        return 0

    def listed(self) -> list[Integers]:
        """Four arrays of pairs: each segment with the vertices along it in turn; each blocked one
        with itself; each of those with the ones in that it crosses; and some that share an edge.
        """
        notes = self.array[: self.noted]
        return [notes[notes[:, 0] == kind, 1:] for kind in range(4)]

    def windings(self) -> Integers:
        """How often the segments, which must form rings, wind round each triangle."""
        array = np.empty(self.simplices.shape[0], np.int64)
        windings, waiting = view(array), 0
        for cell in range(self.simplices.shape[0]):
            for k in range(3):
                if self.neighbors[cell, k] < 0 and not waiting:
                    windings[cell], self.flags[cell] = self.counts[3 * cell + k], 1
                    self.rim[_STRIP, 0], waiting = cell, 1
        while waiting:
            waiting -= 1
            cell = self.rim[_STRIP, waiting]
            for k in range(3):
                other = self.neighbors[cell, k]
                if other >= 0 and not self.flags[other]:
                    windings[other] = windings[cell] - self.counts[3 * cell + k]
                    self.flags[other], self.rim[_STRIP, waiting], waiting = (
                        1,
                        other,
                        waiting + 1,
                    )
        return array

    def _follow(self, segment: int, only_looks: bool) -> int:
        """Put in each piece that is not blocked, or only note what the segment crosses."""
        a, b, is_blocked = self.segments[segment, 0], self.segments[segment, 1], False
        here = a
        while True:
            if not only_looks:
                self._note(_CHAINS, segment, here)
            if here == b:
                return self._note(_BLOCKED, segment, segment) if is_blocked else 0
            edge = self._leaving(here, a, b)
            tail, head = self._end(edge, 1), self._end(edge, 2)
            if here != tail and here != head:
                is_blocked |= not self._cross(edge, segment, only_looks) and not only_looks
                tail, head = here, self.reached
            elif not only_looks:
                self._mark(edge, segment, 1 if here == tail else -1)
            here = head if here == tail else tail

    def _leaving(self, here: int, a: int, b: int) -> int:
        """The edge along which the segment leaves a vertex, or else the first that it crosses."""
        first, asks = self.homes[here], False
        cell = first
        # Most segments are edges already, which a first lap finds without any sign.
        while True:
            k = self._place(cell, here)
            right, left = self.simplices[cell, (k + 1) % 3], self.simplices[cell, (k + 2) % 3]
            self.homes[here] = cell
            if right == b or left == b:
                return 3 * cell + (k + 1 + (right == b)) % 3  # type: ignore[no-any-return]
            if asks:
                right_side = self.points.cross(a, b, a, right)
                left_side = self.points.cross(a, b, a, left)
                if right_side < 0 < left_side:
                    return 3 * cell + k  # type: ignore[no-any-return]
                if right_side == 0 < left_side or right_side < 0 == left_side:
                    return 3 * cell + (k + 1 + (right_side == 0)) % 3  # type: ignore[no-any-return]
            if self.neighbors[cell, (k + 1) % 3] >= 0:
                cell = self.neighbors[cell, (k + 1) % 3]
            else:  # On the hull, go on from the other end of the fan.
                while self.neighbors[cell, (k + 2) % 3] >= 0:
                    cell = self.neighbors[cell, (k + 2) % 3]
                    k = self._place(cell, here)
            asks |= cell == first
            self.spend(1)

    def _cross(self, edge: int, segment: int, only_looks: bool) -> bool:
        """Go on to the next vertex, ``reached``, and tell whether that piece was put in.

        The left side of the strip is listed from the front of ``rim``, and the right from its back.
        """
        a, b = self.segments[segment, 0], self.segments[segment, 1]
        cell, k, last = edge // 3, edge % 3, self.rim.shape[1] - 1
        self.rim[_EDGE, 0], self.rim[_EDGE, last] = 3 * cell + (k + 1) % 3, 3 * cell + (k + 2) % 3
        self.rim[_STRIP, 0], lefts, rights, count, side, is_free = cell, 1, 1, 1, 1, not only_looks
        while side:
            if self.owners[3 * cell + k]:
                is_free = False
                if only_looks:
                    self._note(_CROSSINGS, segment, self.owners[3 * cell + k] - 1)
            previous, cell = cell, self.neighbors[cell, k]
            k = self.facing(cell, previous)
            self.rim[_STRIP, count], count, self.reached = cell, count + 1, self.simplices[cell, k]
            side = 0 if self.reached == b else self.points.cross(a, b, a, self.reached)
            if side >= 0:
                self.rim[_EDGE, lefts], lefts = 3 * cell + (k + 2) % 3, lefts + 1
            if side <= 0:
                self.rim[_EDGE, last - rights], rights = 3 * cell + (k + 1) % 3, rights + 1
            k = (k + 1 + (side < 0)) % 3
        for i in range(rights):
            self.rim[_EDGE, lefts + i] = self.rim[_EDGE, last + 1 - rights + i]
        if is_free:
            self._mark(self._refill(lefts, lefts + rights), segment, 1)
            self._restore(count)
        return is_free

    def _refill(self, lefts: int, total: int) -> int:
        """The rim runs clockwise from the piece's start, and reaches its end after ``lefts`` edges.

        An edge that hangs into the strip is on the rim twice. Its outer edge is then −2 less the
        place of its other side. Gives the piece's edge.
        """
        for i in range(total):
            edge = self.rim[_EDGE, i]
            self.rim[_CORNER, i], self.rim[_OUTER, i] = self._end(edge, 2), self._opposite(edge)
            self.rim[_OWNER, i], self.rim[_COUNT, i] = self.owners[edge], self.counts[edge]
        self.rim[_CORNER, total] = self.rim[_CORNER, 0]
        for i in range(total):
            self.owners[self.rim[_EDGE, i]] = -2 - i
        for i in range(total):
            if self.rim[_OUTER, i] >= 0 and self.owners[self.rim[_OUTER, i]] < 0:
                self.rim[_OUTER, i] = self.owners[self.rim[_OUTER, i]]
        piece = self._fill(0, lefts, 0)
        self._join(piece, self._fill(lefts, total, lefts - 1))
        for i in range(total):
            edge, outer = self.rim[_EDGE, i], self.rim[_OUTER, i]
            self._join(edge, outer if outer >= -1 else self.rim[_EDGE, -2 - outer])
            self.owners[edge], self.counts[edge] = self.rim[_OWNER, i], self.rim[_COUNT, i]
        return piece

    def _fill(self, start: int, stop: int, made: int) -> int:
        """Fill the polygon of some corners with the strip's rows from ``made`` on. Gives its base.

        Each convex corner is cut off as soon as it is seen. If the corners i and j are not next to
        each other on the rim but are on the stack, then ``_BASE`` names the edge between them.
        """
        top = edge = 0
        self.rim[_STACK, 0] = start
        for j in range(start + 1, stop + 1):
            edge, b = -1, self.rim[_CORNER, j]
            while top:
                low, middle = self.rim[_STACK, top - 1], self.rim[_STACK, top]
                a, c = self.rim[_CORNER, low], self.rim[_CORNER, middle]
                if self.points.cross(a, b, a, c) <= 0:
                    break
                cell, made, top = self.rim[_STRIP, made], made + 1, top - 1
                for k in range(3):
                    self._set(3 * cell + k, a if k == 0 else b if k == 1 else c, 0, 0)
                self._attach(3 * cell, middle, edge)
                self._attach(3 * cell + 1, low, self.rim[_BASE, low] if middle > low + 1 else -1)
                edge = 3 * cell + 2
            if edge >= 0:
                self.rim[_BASE, self.rim[_STACK, top]] = edge
            top += 1
            self.rim[_STACK, top] = j
        return edge

    def _attach(self, edge: int, place: int, inner: int) -> None:
        """Join a new edge to an ``inner`` one, or else note that it is the rim's at some place."""
        if inner >= 0:
            self._join(edge, inner)
        else:
            self.rim[_EDGE, place] = edge

    def _restore(self, waiting: int) -> int:
        """Flip until no triangle of the strip has a free edge that is not Delaunay."""
        for i in range(waiting):
            self.flags[self.rim[_STRIP, i]] = 1
        while waiting:
            waiting -= 1
            cell = self.rim[_STRIP, waiting]
            self.flags[cell] = 0
            a, b, c = self.simplices[cell, 0], self.simplices[cell, 1], self.simplices[cell, 2]
            for edge in range(3 * cell, 3 * cell + 3):
                other = -1 if self.owners[edge] else self._opposite(edge)
                if other >= 0 and self.encloses(a, b, c, 0, self._end(other, 0)):
                    self._flip(edge, other)
                    self.rim[_STRIP, waiting], self.rim[_STRIP, waiting + 1] = cell, other // 3
                    waiting += 2 - self.flags[other // 3]
                    self.flags[cell] = self.flags[other // 3] = 1
                    break
        return 0

    def _flip(self, edge: int, other: int) -> None:
        """Each triangle's tail gives way to the other's apex."""
        first, second = edge - edge % 3 + (edge + 2) % 3, other - other % 3 + (other + 2) % 3
        beyond_first, beyond_second = self._opposite(first), self._opposite(second)
        apex, far = self._end(edge, 0), self._end(other, 0)
        self._set(edge, apex, self.owners[second], self.counts[second])
        self._set(other, far, self.owners[first], self.counts[first])
        self._set(first, self._end(first, 0), 0, 0)
        self._set(second, self._end(second, 0), 0, 0)
        self.simplices[edge // 3, (edge + 1) % 3], self.simplices[other // 3, (other + 1) % 3] = (
            far,
            apex,
        )
        self._join(edge, beyond_second)
        self._join(other, beyond_first)
        self._join(first, second)

    def _set(self, edge: int, vertex: int, owner: int, count: int) -> None:
        """Set an edge's marks, and the vertex opposite it."""
        self.simplices[edge // 3, edge % 3], self.homes[vertex] = vertex, edge // 3
        self.owners[edge], self.counts[edge] = owner, count

    def _mark(self, edge: int, segment: int, way: int) -> int:
        if self.owners[edge]:
            self._note(_OVERLAPS, segment, self.owners[edge] - 1)
        other = self._opposite(edge)
        self.owners[edge], self.counts[edge] = segment + 1, self.counts[edge] + way
        if other >= 0:
            self.owners[other], self.counts[other] = segment + 1, -self.counts[edge]
        return 0

    def _join(self, edge: int, other: int) -> None:
        self.neighbors[edge // 3, edge % 3] = other // 3 if other >= 0 else -1
        if other >= 0:
            self.neighbors[other // 3, other % 3] = edge // 3

    def _opposite(self, edge: int) -> int:
        other = self.neighbors[edge // 3, edge % 3]
        return 3 * other + self.facing(other, edge // 3) if other >= 0 else -1

    def _end(self, edge: int, which: int) -> int:
        """An edge's tail is its end 1, and its head its end 2."""
        return self.simplices[edge // 3, (edge + which) % 3]  # type: ignore[no-any-return]

    def _place(self, cell: int, vertex: int) -> int:
        return (
            1
            if self.simplices[cell, 1] == vertex
            else 2
            if self.simplices[cell, 2] == vertex
            else 0
        )

    def _note(self, kind: int, i: int, j: int) -> int:
        if self.noted == self.notes.shape[0]:
            self._reserve()
        self.notes[self.noted, 0], self.notes[self.noted, 1], self.notes[self.noted, 2] = kind, i, j
        self.noted += 1
        return 0

    def _reserve(self) -> int:
        self.array = grown(self.array, 2 * (self.noted + self.segments.shape[0]) + 8, 3)
        self.notes = view(self.array)
        return 0


class RingTurns(Cells):
    """Set the way in which each ring of consecutive points runs: 1 if counter-clockwise, else −1.

    Of the edges at a ring's least point, the one that lies farthest clockwise has the outside on
    its right. So the ring runs counter-clockwise if that edge leaves the point.
    """

    def __init__(self, points: PointSet, starts: Integers, turns: Integers) -> None:
        self.work, self.points, self.size = 0, points, 3
        self.starts, self.turns = view(starts), view(turns)

    def steps(self) -> int:
        for ring in range(len(self.turns)):
            start, stop = self.starts[ring], self.starts[ring + 1]
            least, lowest, self.turns[ring] = start, -1, 1
            for p in range(start + 1, stop):
                least = p if self.order(p, least) > 0 else least
            for p in range(start, stop):
                q = p + 1 if p + 1 < stop else start
                leaves, arrives = self.order(p, least) == 0, self.order(q, least) == 0
                far = q if leaves else p
                if leaves != arrives and (
                    lowest < 0 or self.points.cross(least, lowest, least, far) < 0
                ):
                    lowest, self.turns[ring] = far, 1 if leaves else -1
        return 0
