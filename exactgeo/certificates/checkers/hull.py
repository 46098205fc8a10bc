"""The checker for planar hulls.

A strictly convex polygon whose corners are input points lies within the hull. If it also contains
every input point, it is the hull, and its corners are exactly the hull's.
"""

import math
from collections.abc import Sequence
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section, refute_first
from exactgeo.numeric import Arithmetic
from predicates.engines import Operand
from predicates.formulas import cross
from predicates.polygons import first_concave_corner, locate
from predicates.scalars import over_common_denominator
from predicates.tables import Integers, Table

# Up to so many points, Python's integers give all the signs sooner than a call to NumPy gives one.
_FEW = 48


class PolygonCheck:
    """The conditions under which the points at some indices form the hull of all the points.

    Where the points are few and short, ``whole`` has them times their common denominator ``scale``,
    and ``ring`` has the corners likewise. A positive scale changes the sign of no formula whose
    terms all have one degree.
    """

    def __init__(self, arithmetic: Arithmetic, points: Table, indices: Integers) -> None:
        self.arithmetic, self.points, self.indices = arithmetic, points, indices
        self.polygon = points.take(indices)
        self.whole, self.ring, self.scale = list[Any](), list[Any](), 1
        is_few = arithmetic.on_doubles and max(len(points), len(indices)) <= _FEW
        if is_few and (cleared := _over_one_denominator(points)):
            numbers, self.scale = cleared
            self.whole = list(zip(numbers[::2], numbers[1::2], strict=True))
            self.ring = [self.whole[k] for k in indices.tolist()]

    def corners_at(self, positions: Integers) -> Operand:
        return Operand(self.polygon, positions % len(self.indices))

    def exact_corners(self, positions: Sequence[int]) -> list[Any]:
        """Some corners as pairs of rationals."""
        if ring := self.ring:
            scale = self.scale
            return [(mpq(ring[k][0], scale), mpq(ring[k][1], scale)) for k in positions]
        numbers = self.polygon.take(np.array(positions)).rationals()
        return list(zip(numbers[::2], numbers[1::2], strict=True))

    def polygon_is_strictly_convex(self) -> None:
        """Each corner turns left, and the others come in order of angle as seen from the first."""
        if len(ring := self.ring) > 2:
            origin, first, later = repeat(ring[0]), repeat(ring[1]), ring[2:]
            turns = map(cross, ring[-1:] + ring, ring, ring, ring[1:] + ring[:1])
            steps = map(cross, origin, ring[1:], origin, later)
            if min(*turns, *steps, *map(cross, origin, first, origin, later)) > 0:
                return
        if (corner := first_concave_corner(self.arithmetic, self.polygon)) is not None:
            raise Refuted(f"the polygon is not strictly convex at point {self.indices[corner]}")

    def polygon_contains_all_points(self) -> None:
        if len(ring := self.ring) < 3:
            sides, self.equal_corners = locate(self.arithmetic, self.polygon, self.points)
            return refute_first(sides < 0, "point {} lies outside the polygon")
        places, heads = {corner: k for k, corner in enumerate(ring)}, ring[1:] + ring[:1]
        for k, point in enumerate(self.whole):
            if point not in places and min(map(cross, ring, heads, ring, repeat(point))) < 0:
                raise Refuted(f"point {k} lies outside the polygon")
        self.equal_corners = np.array([places.get(point, -1) for point in self.whole])

    def first_corner_is_smallest(self) -> None:
        """Along a strictly convex polygon, only one corner comes before both its neighbours."""
        first, *neighbours = self.exact_corners([k % len(self.indices) for k in (0, 1, -1)])
        if first > min(neighbours):
            raise Refuted(f"point {self.indices[0]} is not the lexicographically smallest corner")

    def require_first_of_duplicates(self, others: Integers, equal_corners: Integers) -> None:
        """``equal_corners`` has the corner that each of the other points equals, or −1."""
        earlier = (equal_corners >= 0) & (self.indices[equal_corners] > others)
        if earlier.any():
            raise Refuted(f"point {others[np.argmax(earlier)]} equals a later corner")


def _over_one_denominator(points: Table) -> tuple[list[int], int] | None:
    """The denominators of doubles are powers of two, so the greatest is a multiple of the rest."""
    cells = points.cells.ravel().tolist()
    if points.rounded or not math.isfinite(sum(cells)):
        return over_common_denominator(cells)
    ratios = list(map(float.as_integer_ratio, cells))
    scale = max(map(itemgetter(1), ratios))
    return [top * (scale // bottom) for top, bottom in ratios], scale


class HullCheck(PolygonCheck):
    def __init__(
        self, arithmetic: Arithmetic, problem: Section, claim: Section, _proof: Section
    ) -> None:
        points = problem.numbers("points", SOME, 2)
        super().__init__(arithmetic, points, claim.indices("indices", len(points), SOME))
        claim.word("status", "optimal")
        self.corners = claim.points("points", len(self.indices))

    def conditions(self) -> Conditions:
        return [
            self.corners_are_the_indexed_points,
            self.polygon_is_strictly_convex,
            self.polygon_contains_all_points,
            self.first_corner_is_smallest,
            self.corners_are_first_of_duplicates,
        ]

    def corners_are_the_indexed_points(self) -> None:
        coordinates = self.exact_corners(range(len(self.indices)))
        differs = [p != q for p, q in zip(self.corners, coordinates, strict=True)]
        refute_first(differs, "corner {} is not the point that its index names")

    def corners_are_first_of_duplicates(self) -> None:
        self.require_first_of_duplicates(np.arange(len(self.points)), self.equal_corners)
