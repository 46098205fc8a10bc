"""The loop of ``walk``: confirm each basis, and guess its neighbours."""

from typing import Any

import numpy as np

from exactgeo.polytope.hull.boundary import TooMany
from exactgeo.running import checkpoint
from predicates.kernels import INFINITE, ROUNDOFF, SAFETY, TINY, UNDECIDED
from predicates.kernels.build import doubles, grown, view
from predicates.kernels.elimination import BallMatrix
from predicates.kernels.loops import Loop
from predicates.tables import Doubles, Integers


class BasisWalk(Loop):
    """Examine bases from a ``seed`` until none waits, or one is refused.

    Attributes
    ----------
    columns
        Those of the cone's rows. Their sums are positive on the cone, and fix each ray's length.
    bases
        Each one's rows in rising order. Of those ``found``, the first are ``examined``.
    slots
        A hash table of them, whose size is a power of two.
    """

    def __init__(self, columns: Doubles, rounded: bool, seed: Integers, limit: int) -> None:
        Loop.__init__(self)
        self.size, self.count = columns.shape
        self.columns, self.sums = view(columns), view(columns.sum(axis=1))
        self.rounded, self.limit = rounded, min(limit, 2**60)
        self.matrix = BallMatrix(self.size, 2 * self.size)
        self.weights, self.spare = doubles(self.count), doubles(self.count)
        self.array: Any = seed[None]
        self.examined, self.found = 0, 1
        self._reserve()

    def steps(self) -> int:
        while self.examined < self.found:
            if self.found + self.size > self.bases.shape[0]:
                self._reserve()
            if not (self._invert(self.examined) and self._is_strict(self.examined)):
                return 0
            for k in range(self.size - 1):
                self._exchange(self.examined, k, self._entering(self.examined, self.size + k))
                slot = self._slot(self.found)
                if self.slots[slot] < 0:
                    self.slots[slot], self.found = self.found, self.found + 1
            self.examined += 1
            # A guess that is not yet examined may be wrong, so only a clear excess settles it.
            if self.examined > self.limit or self.found > 1.25 * self.limit + 1000:
                self.pause()
            self.spend(self.size * self.size * (self.count + 10 * self.size) // 4)
        return 0

    def pause(self) -> int:
        if self.examined > self.limit or self.found > 1.25 * self.limit + 1000:
            raise TooMany
        checkpoint(f"{self.found:,} found")
        return 0

    def _invert(self, basis: int) -> bool:
        """Invert the basis over the row of sums. The last column is its ray, the rest edges."""
        size = self.size
        for i in range(size):
            for j in range(size):
                entry = self.columns[j, self.bases[basis, i]] if i < size - 1 else self.sums[j]
                self.matrix.put(i, j, entry, self.rounded)
                self.matrix.put(i, size + j, 1.0 if i == j else 0.0, False)
        return self.matrix.eliminate(True) != UNDECIDED

    def _is_strict(self, basis: int) -> bool:
        """Whether every other row is proven positive on the ray. Its weight is then 1 / product.

        A sum of n products is off by at most n·u times the sum of their sizes, to first order. A
        rounded row adds u times that sum and TINY times the ray's size, and the ray's own radius
        carries over.
        """
        floor, last = TINY, 2 * self.size - 1
        for i in range(self.count):
            self.weights[i] = self.spare[i] = 0.0
        for j in range(self.size):
            x, radius = self.matrix.values[j, last], self.matrix.radii[j, last]
            margin = (radius + (self.size + 1) * ROUNDOFF * abs(x)) * SAFETY * SAFETY
            floor += 2 * TINY * (abs(x) + radius)
            for i in range(self.count):
                self.weights[i] += self.columns[j, i] * x
                self.spare[i] += abs(self.columns[j, i]) * margin
        for k in range(self.size - 1):
            self.weights[self.bases[basis, k]], self.spare[self.bases[basis, k]] = 1.0, 0.0
        for i in range(self.count):
            if not self.spare[i] + floor < self.weights[i] < INFINITE:
                return False
            self.weights[i] = 1 / self.weights[i]
        return True

    def _entering(self, basis: int, edge: int) -> int:
        """A guess at the first row that an edge meets, or −1."""
        for i in range(self.count):
            self.spare[i] = 0.0
        for j in range(self.size):
            step = self.matrix.values[j, edge]
            for i in range(self.count):
                self.spare[i] += self.columns[j, i] * step
        for k in range(self.size - 1):
            self.spare[self.bases[basis, k]] = INFINITE
        best, least = -1, INFINITE
        for i in range(self.count):
            if self.spare[i] * self.weights[i] < least:
                best, least = i, self.spare[i] * self.weights[i]
        return best

    def _exchange(self, basis: int, leaving: int, entering: int) -> None:
        """Write a basis after those found. With no entering row, it is one that will be refused."""
        new, last = self.found, self.size - 2
        for k in range(last + 1):
            self.bases[new, k] = self.bases[basis, k if entering >= 0 else 0]
        if entering >= 0:
            k = leaving
            while k > 0 and self.bases[new, k - 1] > entering:
                self.bases[new, k], k = self.bases[new, k - 1], k - 1
            while k < last and self.bases[new, k + 1] < entering:
                self.bases[new, k], k = self.bases[new, k + 1], k + 1
            self.bases[new, k] = entering

    def _slot(self, basis: int) -> int:
        """Where a basis is, or belongs, in the hash table."""
        code = 0
        for k in range(self.size - 1):
            code = ((code ^ (code >> 17) ^ self.bases[basis, k]) * 0x2545F491) & 0x7FFFFFFF
        slot = (code ^ (code >> 15)) & (len(self.slots) - 1)
        while self.slots[slot] >= 0:
            k = 0
            while k < self.size - 1 and self.bases[self.slots[slot], k] == self.bases[basis, k]:
                k += 1
            if k == self.size - 1:
                break
            slot = (slot + 1) & (len(self.slots) - 1)
        return slot

    def _reserve(self) -> int:
        capacity = 512
        while capacity <= self.found + self.size:
            capacity *= 2
        self.array = grown(self.array, capacity, self.size - 1)
        self.bases, self.slots = view(self.array), view(np.full(2 * capacity, -1, np.int64))
        for basis in range(self.found):
            self.slots[self._slot(basis)] = basis
        return 0
