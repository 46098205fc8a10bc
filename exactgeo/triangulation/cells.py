"""Simplices that know their neighbours: the two signs that are asked of them, and the walk.

A *cell* is a row of ``simplices`` and of ``neighbors``. Its vertices v₀, v₁, … have det(vᵢ − v₀) >
0, and its neighbour k lies beyond the facet opposite vertex k, or is −1.

Points on one sphere have several Delaunay triangulations. To choose one, each point's height on the
paraboloid is lowered by an infinitesimal, which is larger by far for a point that comes earlier in
lexicographic order (Edelsbrunner and Mücke, 1990; Devillers and Teillaud, 2011). No point moves, so
no cell is flat.
"""

from collections.abc import Callable

import numpy as np

from predicates.kernels.build import integers, kernel, view
from predicates.kernels.loops import Loop
from predicates.kernels.pointsets import PointSet
from predicates.tables import Flags, Integers


class Cells(Loop):
    """Triangles or tetrahedra, of ``size`` vertices. A triangle ignores the argument d."""

    def __init__(self, points: PointSet, simplices: Integers, neighbors: Integers) -> None:
        self.work, self.points, self.size = 0, points, simplices.shape[1]
        self.simplices, self.neighbors = view(simplices), view(neighbors)

    def turn(self, a: int, b: int, c: int, d: int, k: int, p: int) -> int:
        """The orientation of a simplex with p in place of its vertex k."""
        a, b, c, d = p if k == 0 else a, p if k == 1 else b, p if k == 2 else c, p if k == 3 else d
        return (
            self.points.cross(a, b, a, c) if self.size == 3 else -self.points.orient3d(a, b, c, d)
        )

    def side(self, cell: int, k: int, p: int) -> int:
        """1 if p is on the same side of facet k as the cell, 0 if on it, and −1 beyond it."""
        a, b, c = self.simplices[cell, 0], self.simplices[cell, 1], self.simplices[cell, 2]
        return Cells.turn(self, a, b, c, self.simplices[cell, self.size - 1], k, p)

    def encloses(self, a: int, b: int, c: int, d: int, p: int) -> bool:
        """Whether p is inside the sphere of a positive simplex, or on it and so by the rule."""
        if self.size == 3:
            sign = self.points.incircle(a, b, c, p)
        else:
            sign = -self.points.insphere(a, b, c, d, p)
        return sign > 0 if sign else self._breaks_tie(a, b, c, d, p)

    def _breaks_tie(self, a: int, b: int, c: int, d: int, p: int) -> bool:
        """The least of the points decides. If that is p, it sinks below the lifted simplex.

        If it is a vertex, the simplex sinks where that vertex has a positive weight.
        """
        sign = tried = 0
        while sign == 0:
            least, place = p, -1
            for k in range(self.size):
                vertex = a if k == 0 else b if k == 1 else c if k == 2 else d
                if not tried >> k & 1 and self.order(vertex, least) > 0:
                    least, place = vertex, k
            if place < 0:
                return True
            sign, tried = -self.turn(a, b, c, d, place, p), tried | 1 << place
        return sign > 0

    def order(self, i: int, j: int) -> int:
        """1 if point i comes before point j in lexicographic order, 0 if they are equal."""
        for axis in range(self.size - 1):
            sign = self.points.rise(i, j, axis)
            if sign:
                return sign
        return 0

    def facing(self, cell: int, other: int) -> int:
        """Which neighbour of a cell another one is."""
        place = 0
        for k in range(1, self.size):
            place += k * (self.neighbors[cell, k] == other)
        return place


class Walk(Cells):
    """Find a chosen cell that holds each of the points from ``first`` on, or else −1.

    A walk crosses any facet that its point lies beyond. It tries them from a random one on, and so
    ends in any triangulation (Devillers, Pion and Teillaud, 2002). Outside two and three
    dimensions, ``ask`` gives the sign of ``side``.
    """

    def __init__(
        self,
        points: PointSet,
        mesh: tuple[Integers, Integers, Flags],
        first: int,
        found: Integers,
        ask: Callable[[int, int, int], int],
    ) -> None:
        Cells.__init__(self, points, mesh[0], mesh[1])
        self.chosen, self.first, self.found, self.ask = view(mesh[2]), first, view(found), ask
        self.seen, self.queue = view(np.zeros(len(mesh[0]), np.int64)), integers(len(mesh[0]))

    def steps(self) -> int:
        cell, random = 0, 1
        for query in range(len(self.found)):
            previous, tried = -2, 0
            while tried < self.size:
                if not tried:
                    random = (random * 0x2545F491 + 1) & 0x7FFFFFFF
                k, tried = ((random >> 16) + tried) % self.size, tried + 1
                other = self.neighbors[cell, k]
                if other != previous and self._side(cell, k, self.first + query) < 0:
                    previous, cell, tried = cell, other, 0 if other >= 0 else self.size
            self.found[query] = self._chosen_near(cell, query) if cell >= 0 else -1
            cell = cell if cell >= 0 else previous
        return 0

    def _chosen_near(self, cell: int, query: int) -> int:
        """The point is in this cell, and in those beyond the facets that it lies on."""
        self.queue[0], self.seen[cell], count = cell, query + 1, 1
        while count:
            count -= 1
            cell = int(self.queue[count])
            if self.chosen[cell]:
                return cell
            for k in range(self.size):
                other = self.neighbors[cell, k]
                if other < 0 or self.seen[other] > query:
                    continue
                if self._side(cell, k, self.first + query) == 0:
                    self.queue[count], self.seen[other], count = other, query + 1, count + 1
        return -1

    def _side(self, cell: int, k: int, p: int) -> int:
        return self.side(cell, k, p) if 3 <= self.size <= 4 else self._asked_side(cell, k, p)

    def _asked_side(self, cell: int, k: int, p: int) -> int:
        return self.ask(cell, k, p)


@kernel
def fans(simplices: Integers, neighbors: Integers, count: int) -> tuple[Integers, Integers]:
    """The triangles round each of the first points, counter-clockwise, and where each fan starts.

    None of these points may be on the boundary. Triangle t is listed as 3t + k, for its vertex k.
    """
    offsets = np.zeros(count + 1, np.int64)
    starts, is_done = view(offsets), view(np.zeros(count, np.int8))
    for cell in range(simplices.shape[0]):
        for k in range(3):
            if simplices[cell, k] < count:
                starts[simplices[cell, k] + 1] += 1
    for vertex in range(count):
        starts[vertex + 1] += starts[vertex]
    corners = view(array := np.empty(starts[count], np.int64))
    for first in range(3 * simplices.shape[0]):  # In this order, each fan is near the last.
        cell, vertex = first // 3, simplices[first // 3, first % 3]
        if vertex < count and not is_done[vertex]:
            is_done[vertex] = 1
            for place in range(starts[vertex], starts[vertex + 1]):
                k = (simplices[cell, 1] == vertex) + 2 * (simplices[cell, 2] == vertex)
                corners[place], cell = 3 * cell + k, neighbors[cell, (k + 1) % 3]
    return array, offsets
