"""The checker for the least width of points in the plane.

The narrowest strip around a convex polygon has a side along one of its edges. So it is enough that
the polygon is the hull, and that no edge is nearer to its farthest corner than the claim says.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from exactgeo.certificates.checkers.hull import PolygonCheck
from exactgeo.certificates.checkers.schema import SOME, Refuted, Section, refute_first
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.engines import Operand
from predicates.formulas import Point, cross, dot


class WidthCheck(PolygonCheck):
    def __init__(
        self, arithmetic: Arithmetic, problem: Section, claim: Section, proof: Section
    ) -> None:
        points = problem.numbers("points", SOME, 2)
        super().__init__(arithmetic, points, proof.indices("polygon", len(points), SOME))
        count = len(self.indices)
        self.supports = proof.indices("supports", count, count)
        claim.word("status", "optimal")
        self.square, self.direction = (
            claim.rationals("width_squared"),
            claim.rationals("direction", 2),
        )

    def conditions(self) -> list[Callable[[], None]]:
        return [
            self.polygon_is_strictly_convex,
            self.polygon_contains_all_points,
            self.direction_has_this_width,
            self.no_edge_gives_less_width,
        ]

    def direction_has_this_width(self) -> None:
        if not any(self.direction):
            raise Refuted("the direction is zero")
        a, b = self.direction
        ends: list[Any] = []
        for x, y in self.exact_corners(range(len(self.indices))):
            checkpoint()
            ends.append(a * x + b * y)
            ends = [min(ends), max(ends)]
        if (ends[1] - ends[0]) ** 2 != self.square * (a * a + b * b):
            raise Refuted("the points have another width in this direction")

    def no_edge_gives_less_width(self) -> None:
        """Any corner will do as a support, since the farthest is at least as far."""
        narrower: Any
        if ring := self.ring:  # The square has degree 2, so it takes the corners' scale twice.
            square = [self.square * self.scale**2]
            frames = zip(ring, ring[1:] + ring[:1], self.supports.tolist(), strict=True)
            narrower = [_excess(tail, head, ring[k], square) < 0 for tail, head, k in frames]
        else:
            tails = np.arange(len(self.indices))
            corners = map(self.corners_at, (tails, tails + 1, self.supports))
            operands = [*corners, Operand(RATIONALS.column([self.square]))]
            narrower = self.arithmetic.formula_signs(_excess, operands) < 0
        refute_first(narrower, "the support of edge {} is nearer to it than the width")


def _excess(tail: Point, head: Point, support: Point, square: Point) -> Any:
    height = cross(tail, head, tail, support)
    return height * height - square[0] * dot(tail, head, tail, head)
