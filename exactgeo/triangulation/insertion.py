"""The Delaunay triangulation in two and three dimensions, point by point (Bowyer; Watson, 1981).

A new point walks to the cell that holds it. The cells whose spheres enclose it form a cavity, and
each facet of the cavity is joined to the point. Each facet of the hull is closed by a *ghost* cell,
whose other vertex is at infinity and whose sphere is the half-space beyond the facet. So a point
outside needs no case of its own, and nothing bends the boundary.

In the order of ``SpatialOrder``, n points take O(n log n) as a rule. In space the triangulation
itself can have O(n²) cells.
"""

from typing import Any

import numpy as np

from exactgeo.running import checkpoint
from exactgeo.triangulation.cells import Cells
from predicates.errors import InputError
from predicates.kernels.build import grown, view
from predicates.kernels.pointsets import PointSet
from predicates.tables import Integers

# In place of a vertex: the one at infinity, and the mark of a row that is free.
_GHOST, _FREE = -1, -2
_MOST_CELLS = 2**31 - 1


class Insertion(Cells):
    """Inserts the points in order, after a ``first`` simplex. The answer uses their ``names``.

    Attributes
    ----------
    marks
        For each cell, 2p + 2 if it is in the cavity of point p, and 2p + 3 if it is known not to
        be.
    queue, rim
        The cells of the cavity, and its facets. Facet k of cell c is listed as 4c + k.
    free
        The first free row. Each names the next as its first neighbour.
    twins
        For each point, the vertex that it equals.
    """

    def __init__(self, points: PointSet, first: Integers, names: Integers) -> None:
        size = len(first)
        self.work, self.points, self.size, self.names = 0, points, size, view(names)
        self.twins, self.around = map(view, np.full((2, len(names) + 1), -1, np.int32))
        self.arrays: list[Any] = [None] * 5
        self.used, self.free, self.last, self.facets = 0, -1, 0, 0
        self._reserve((2 if size == 3 else 7) * len(names) + 64)
        self._start(view(first))

    def steps(self) -> int:
        for p in range(len(self.names)):
            if self.twins[p] < 0:
                self._insert(p)
        return 0

    def pause(self) -> int:
        checkpoint()
        return 0

    def mesh(self) -> tuple[Integers, Integers, Integers]:
        """The simplices, their neighbours, and the first copy of each point."""
        size, count = self.size, 0
        for cell in range(self.used):
            is_real = self._ghost_place(cell) < 0
            self.marks[cell], count = count if is_real else -1, count + is_real
        arrays: Any = [np.empty((count, size), np.int32), np.empty((count, size), np.int32)]
        arrays.append(np.empty(len(self.names), np.int64))
        simplices, neighbors, originals = view(arrays[0]), view(arrays[1]), view(arrays[2])
        for p in range(len(self.names)):
            self.around[p] = self.names[p]
        for p in range(len(self.names)):
            self.around[self.twins[p]] = min(self.around[self.twins[p]], self.names[p])
        for p in range(len(self.names)):
            originals[self.names[p]] = self.around[self.twins[p]]
        for cell in range(self.used):
            for k in range(size if self.marks[cell] >= 0 else 0):
                simplices[self.marks[cell], k] = self.around[self.simplices[cell, k]]
                neighbors[self.marks[cell], k] = self.marks[self.neighbors[cell, k]]
        return arrays[0], arrays[1], arrays[2]

    def _start(self, first: Integers) -> int:
        """Make the first simplex and its ghosts."""
        size = self.size
        if self.turn(first[0], first[1], first[2], first[size - 1], -1, 0) < 0:
            first[0], first[1] = first[1], first[0]
        # Cell j + 1 is the ghost beyond facet j. It swaps the places of two vertices.
        for k in range(size):
            vertex = first[k]
            self.simplices[0, k], self.neighbors[0, k], self.twins[vertex] = vertex, k + 1, vertex
            for j in range(size):
                place = (j + 1) % size if k == j else j if k == (j + 1) % size else k
                self.simplices[j + 1, place] = _GHOST if k == j else vertex
                self.neighbors[j + 1, place] = 0 if k == j else k + 1
            self.marks[k] = self.marks[size] = 0
        self.used = size + 1
        return 0

    def _insert(self, p: int) -> int:
        cell = self._locate(p)
        if cell < 0:
            return 0
        count = self._dig(cell, p)
        if self.used + self.facets > len(self.marks):
            self._reserve(self.used + self.used // 2 + self.facets)
        self._fill(p)
        for position in range(count):
            cell = self.queue[position]
            self.simplices[cell, 0], self.neighbors[cell, 0], self.free = _FREE, self.free, cell
        return self.spend(8 * count)

    def _locate(self, p: int) -> int:
        """A cell whose sphere encloses p, or −1 if p is a vertex already."""
        cell, previous, k, inner, corner = self.last, -1, 0, 0, 0
        while k < self.size:
            other = self.neighbors[cell, k]
            side = 1 if other == previous else self.side(cell, k, p)
            if side >= 0:
                inner, corner, k = inner + side, k if side else corner, k + 1
            elif self._ghost_place(other) < 0:
                previous, cell, k, inner = cell, other, 0, 0
            else:
                self.twins[p] = p
                return other  # type: ignore[no-any-return]
        self.last, self.twins[p] = cell, self.simplices[cell, corner] if inner == 1 else p
        return -1 if inner == 1 else cell

    def _dig(self, first: int, p: int) -> int:
        """List and count the cells of the cavity, and its ``facets``."""
        inside, done, count, facets = 2 * p + 2, 0, 1, 0
        self.queue[0], self.marks[first] = first, inside
        while done < count:
            cell = self.queue[done]
            for k in range(self.size):
                other = self.neighbors[cell, k]
                if self.marks[other] < inside:
                    is_inside = self._conflicts(other, p)
                    self.marks[other], self.queue[count] = inside + 1 - is_inside, other
                    count += is_inside
                self.rim[facets], facets = 4 * cell + k, facets + self.marks[other] - inside
            done += 1
        self.facets = facets
        return count

    def _conflicts(self, cell: int, p: int) -> bool:
        """On the plane of a facet of the hull, the ghost agrees with the cell behind it."""
        ghost = self._ghost_place(cell)
        if ghost >= 0:
            side = self.side(cell, ghost, p)
            if side:
                return side > 0
            cell = self.neighbors[cell, ghost]
        a, b, c = self.simplices[cell, 0], self.simplices[cell, 1], self.simplices[cell, 2]
        return self.encloses(a, b, c, self.simplices[cell, self.size - 1], p)

    def _fill(self, p: int) -> None:
        """A new cell is one of the cavity with p in place of a vertex. That one then names it."""
        size = self.size
        for i in range(self.facets):
            old, k, new, place = self.rim[i] >> 2, self.rim[i] & 3, self.free, 0
            other = self.neighbors[old, k]
            if new < 0:
                new, self.used = self.used, self.used + 1
            else:
                self.free = self.neighbors[new, 0]
            for j in range(3):
                self.simplices[new, j], self.neighbors[new, j] = self.simplices[old, j], -1
                place += j * (self.neighbors[other, j] == old)
            if size == 4:
                self.simplices[new, 3], self.neighbors[new, 3] = self.simplices[old, 3], -1
                place += 3 * (self.neighbors[other, 3] == old)
            self.simplices[new, k], self.neighbors[new, k] = p, other
            self.neighbors[old, k] = self.neighbors[other, place] = new
            self.marks[new], self.last = 0, new if self._ghost_place(new) < 0 else self.last
            if size == 3:
                self.around[self.simplices[new, (k + 1) % 3] + 1] = new
        for i in range(self.facets):
            old, k = self.rim[i] >> 2, self.rim[i] & 3
            if size == 3:
                self._link_triangle(self.neighbors[old, k], k, p)
            else:
                self._link_tetrahedron(old, k, 2 * p + 2)

    def _link_triangle(self, new: int, k: int, p: int) -> None:
        """``around`` names the new triangle whose outer edge starts at each vertex."""
        other = self.around[self.simplices[new, (k + 2) % 3] + 1]
        before = 2 * (self.simplices[other, 0] == p) + (self.simplices[other, 2] == p)
        self.neighbors[new, (k + 1) % 3], self.neighbors[other, before] = other, new

    def _link_tetrahedron(self, old: int, k: int, inside: int) -> None:
        """Two new cells share p and an edge. Turn about the edge through the cavity."""
        new = self.neighbors[old, k]
        for j in range(4):
            if self.neighbors[new, j] >= 0:
                continue
            # A cell's two vertices off the edge are at ``leaving`` and ``staying``.
            cell, leaving, staying = old, j, k
            while self.marks[self.neighbors[cell, leaving]] == inside:
                previous, vertex = cell, self.simplices[cell, staying]
                cell, leaving, staying = self.neighbors[cell, leaving], 0, 0
                for i in range(1, 4):
                    leaving += i * (self.simplices[cell, i] == vertex)
                    staying += i * (self.neighbors[cell, i] == previous)
            other = self.neighbors[cell, leaving]
            self.neighbors[new, j], self.neighbors[other, staying] = other, new

    def _ghost_place(self, cell: int) -> int:
        """Where a cell has a vertex that is no point, or −1."""
        last = self.simplices[cell, self.size - 1]
        if self.simplices[cell, 0] | self.simplices[cell, 1] | self.simplices[cell, 2] | last < 0:
            for k in range(self.size):
                if self.simplices[cell, k] < 0:
                    return k
        return -1

    def _reserve(self, capacity: int) -> int:
        if capacity > _MOST_CELLS:
            raise InputError(f"the triangulation takes more than {_MOST_CELLS:,} simplices")
        for k in range(4):
            self.arrays[k] = grown(
                self.arrays[k], capacity + (k == 3), self.size * (k < 2), np.int32
            )
        rim = self.arrays[4] if self.arrays[4] is None else self.arrays[4][: self.facets]
        self.arrays[4] = grown(rim, 2 * capacity + 8, 0)  # A cavity of c cells has ≤ 2c + 2 facets.
        self.simplices, self.neighbors, self.marks, self.queue, self.rim = map(view, self.arrays)
        return 0
