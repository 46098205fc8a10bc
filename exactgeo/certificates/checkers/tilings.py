"""The conditions under which some simplices triangulate the hull of their vertices.

If the simplices are positively oriented and their inner facets cancel in pairs, they cover a point
as often as their boundary winds round it. That boundary is shown to be convex and to go round once,
by tests of neighbouring facets and of one ray (Mehlhorn and others, "Checking geometric programs or
verification of geometric structures", 1999). Only the boundary's ridges are sorted, and all else
takes linear time.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from exactgeo.certificates.checkers.schema import Conditions, Refuted
from exactgeo.numeric import Arithmetic
from exactgeo.running import checkpoint
from predicates import formulas
from predicates.engines import Operand
from predicates.tables import Flags, Integers, Signs, Table
from predicates.threads import spans

# Simplices that are looked at together, which bounds the memory in use.
_BLOCK = 2**17


def refute_among(names: Integers, faulty: Flags, message: str) -> None:
    """Refute at the first true flag. ``{}`` in the message stands for the name at its place."""
    if faulty.any():
        raise Refuted(message.format(names[faulty.argmax()]))


class TilingCheck:
    """A *slot* is a place in a simplex's list of vertices. It also names the opposite facet."""

    def __init__(
        self, arithmetic: Arithmetic, vertices: Table, simplices: Integers, neighbors: Integers
    ) -> None:
        self.arithmetic, self.vertices, self.size = arithmetic, vertices, vertices.shape[1]
        self.simplices, self.neighbors = simplices, neighbors

    def conditions(self) -> Conditions:
        return [
            self.simplices_are_positive,
            self.neighbors_are_mutual,
            self.boundary_is_closed,
            self.boundary_is_convex,
            self.center_is_inside,
            self.boundary_goes_round_once,
        ]

    def simplices_are_positive(self) -> None:
        for block in self._blocks():
            signs = self._orientations(self.operands(self.simplices.take(block, axis=0)))
            refute_among(block, signs <= 0, "simplex {} is flat or negatively oriented")

    def neighbors_are_mutual(self) -> None:
        """Each pair is tested from its earlier simplex, and a count shows that no link is left."""
        pairs, message = 0, "simplex {} and a neighbour do not meet from both sides of a facet"
        for slot, owners, others, back in self.inner_facets():
            own, other = (self.simplices.take(each, axis=0) for each in (owners, others))
            other[np.arange(len(others)), back] = own[:, slot]
            is_mutual = self.neighbors[others, back] == owners
            refute_among(owners, ~(is_mutual & _is_odd_permutation(own, other)), message)
            pairs += len(owners)
        if 2 * pairs != np.count_nonzero(self.neighbors >= 0):
            raise Refuted("a simplex names a neighbour that does not name it")

    def boundary_is_closed(self) -> None:
        """Find the two facets of the boundary at each of its ridges."""
        size = self.size
        self.owners, slots = np.divmod(np.flatnonzero(self.neighbors < 0), size + 1)
        rest = np.array([np.delete(np.arange(size + 1), slot) for slot in range(size + 1)])
        self.facets = self.simplices[self.owners[:, None], rest[slots]]
        # The orientation of a facet and then a point on its inner side.
        self.inward = np.where((size - slots) % 2, -1, 1)
        rising = np.sort(self.facets)
        ridges = np.concatenate([np.delete(rising, k, axis=1) for k in range(size)])
        order = np.lexsort(ridges.T) if size > 1 else np.arange(len(ridges))
        repeats = (ridges[order[1:]] == ridges[order[:-1]]).all(axis=1)
        if len(order) % 2 or not repeats[::2].all() or repeats[1::2].any():
            raise Refuted("a ridge of the boundary is not on exactly two of its facets")
        # For each ridge, one of its facets, and the vertex that only the other has.
        self.hinged, self.tips = order[::2] % len(rising), rising.T.ravel()[order[1::2]]

    def boundary_is_convex(self) -> None:
        """The test from the other facet of a ridge would give the same sign."""
        corners = np.column_stack([self.facets[self.hinged], self.tips])
        signs = self._orientations(self.operands(corners)) * self.inward[self.hinged]
        refute_among(self.owners[self.hinged], signs < 0, "the boundary is concave at simplex {}")

    def center_is_inside(self) -> None:
        self.center = self._mean(self.simplices[0])
        signs = self._orientations([*self.operands(self.facets), self.center]) * self.inward
        refute_among(self.owners, signs <= 0, "the boundary at simplex {} faces the center")

    def boundary_goes_round_once(self) -> None:
        """The ray misses a facet if its target, in place of some vertex, turns the orientation."""
        target, left = self._mean(self.facets[0]), np.arange(1, len(self.facets))
        for k in range(self.size):
            corners = [*self.operands(self.facets[left]), self.center]
            corners[k] = target
            left = left[self._orientations(corners) * self.inward[left] >= 0]
            if not len(left):
                return
        raise Refuted(f"the boundary goes round again at simplex {self.owners[left[0]]}")

    def inner_facets(self) -> Iterator[tuple[int, Integers, Integers, Integers]]:
        """In blocks: a slot, simplices, their later neighbours there, and the slots back."""
        for block in self._blocks():
            for slot, column in enumerate(self.neighbors.take(block, axis=0).T):
                later = np.flatnonzero(column > block)
                owners, others = block[later], column[later]
                links = self.neighbors.take(others, axis=0)
                yield slot, owners, others, (links == owners[:, None]).argmax(axis=1)

    def operands(self, corners: Integers) -> list[Operand]:
        """The vertices in each column, as the arguments of a formula."""
        return [Operand(self.vertices, column) for column in np.ascontiguousarray(corners.T)]

    def _blocks(self) -> Iterator[Integers]:
        for span in spans(len(self.simplices), _BLOCK if self.size <= 3 else _BLOCK >> self.size):
            checkpoint()
            yield np.arange(span.start, span.stop)

    def _orientations(self, corners: Sequence[Operand]) -> Signs:
        """The sign of det(v₁ − v₀, …), which is (−1)ᵈ times that of the formula."""
        checkpoint()
        if self.size == 2:
            a, b, c = corners
            return self.arithmetic.formula_signs(formulas.cross, [a, b, a, c])
        signs = self.arithmetic.formula_signs(formulas.orientation, corners)
        return -signs if self.size % 2 else signs

    def _mean(self, corners: Integers) -> Operand:
        arithmetic = self.arithmetic
        total = arithmetic.array(self.vertices.take(corners)).sum(axis=0, keepdims=True)
        return Operand(arithmetic.table(total / arithmetic.element(len(corners))))


def _is_odd_permutation(first: Integers, second: Integers) -> Flags:
    """For each pair of rows. No row of the first array has an index twice."""
    columns, is_found = np.ascontiguousarray(second.T), np.ones(len(first), np.bool_)
    places = np.zeros(columns.shape, np.int8)
    for place, vertex in zip(places, np.ascontiguousarray(first.T), strict=True):
        for k, column in enumerate(columns, 1):
            place += (column == vertex).view(np.int8) * np.int8(k)
        is_found &= place > 0
    is_odd: Flags = np.logical_xor.reduce([p > q for p, q in combinations(places, 2)])
    return is_found & is_odd
