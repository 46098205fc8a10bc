"""The checker for minimum-area rectangles.

Some least rectangle around a convex polygon has a side along one of the polygon's edges (Freeman
and Shapira, 1975). So it is enough that the polygon is the hull, that the claimed rectangle
contains it, and that no edge's tightest rectangle is smaller. The proof names, for each edge, the
corners farthest ahead, farthest from it and farthest behind, which fix that rectangle.
"""

from typing import Any

import numpy as np

from exactgeo.certificates.checkers.hull import PolygonCheck
from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section, refute_first
from exactgeo.numeric import Arithmetic
from predicates.caching import cached_property
from predicates.formulas import Point, cross, dot

_ORIGIN = (0, 0)


class RectangleCheck(PolygonCheck):
    def __init__(
        self, arithmetic: Arithmetic, problem: Section, claim: Section, proof: Section
    ) -> None:
        points = problem.numbers("points", SOME, 2)
        super().__init__(arithmetic, points, proof.indices("polygon", len(points), SOME))
        count = len(self.indices)
        self.edges = np.arange(count)
        self.supports = proof.indices("supports", count, count, 3)
        self.best = best = int(proof.indices("edge", count))
        # The positions of the edge's tail and head, and of the corners ahead, across and behind.
        self.frame = [best, (best + 1) % count, *self.supports[best].tolist()]
        claim.word("status", "optimal")
        self.area = claim.rationals("area")
        self.corners = claim.rationals("corners", 4, 2)
        self.direction = claim.rationals("direction", 2)

    def conditions(self) -> Conditions:
        return [
            self.polygon_is_strictly_convex,
            self.polygon_contains_all_points,
            self.supports_are_extreme,
            self.corners_form_a_rectangle,
            self.area_matches_corners,
            self.rectangle_follows_its_edge,
            self.rectangle_contains_polygon,
            self.rectangle_is_tight,
            self.no_edge_gives_less_area,
        ]

    def supports_are_extreme(self) -> None:
        """On a strictly convex polygon, a corner that neither neighbour beats is extreme."""
        if self.ring and self._has_extreme_supports():
            return
        tail, head = self.corners_at(self.edges), self.corners_at(self.edges + 1)
        for column, (formula, beyond) in enumerate([(dot, 1), (cross, 1), (dot, -1)]):
            support = self.supports[:, column]
            for step in (-1, 1):
                operands = [tail, head, self.corners_at(support), self.corners_at(support + step)]
                beaten = self.arithmetic.formula_signs(formula, operands) == beyond
                refute_first(beaten, f"support {column} of edge {{}} is not extreme")

    def corners_form_a_rectangle(self) -> None:
        a, b, c, d = self.corners
        u = _ORIGIN, self.direction
        if not any(self.direction):
            raise Refuted("the direction is zero")
        if cross(*u, a, b) or cross(*u, d, c) or dot(*u, a, d) or dot(*u, b, c):
            raise Refuted("the sides are not parallel and perpendicular to the direction")
        if dot(*u, a, b) < 0 or cross(*u, a, d) < 0:
            raise Refuted("the corners do not run counter-clockwise, first along the direction")

    def area_matches_corners(self) -> None:
        a, b, _, d = self.corners
        if cross(a, b, a, d) != self.area:
            raise Refuted("the corners enclose another area than the one claimed")

    def rectangle_follows_its_edge(self) -> None:
        """The edge of a single point has no direction, and any will do."""
        tail, head, *_ = self._touching
        u = _ORIGIN, self.direction
        if cross(*u, tail, head) or dot(*u, tail, head) < 0:
            raise Refuted(f"the direction is not that of edge {self.best}")

    def rectangle_contains_polygon(self) -> None:
        refute_first([gap < 0 for gap in self._gaps], "a point lies beyond side {}")

    def rectangle_is_tight(self) -> None:
        refute_first([gap > 0 for gap in self._gaps], "side {} touches no point")

    def no_edge_gives_less_area(self) -> None:
        smaller: Any = np.zeros(len(self.edges), np.bool_)
        if ring := self.ring:
            frames = zip(ring, ring[1:] + ring[:1], self.supports.tolist(), strict=True)
            areas = [_scaled_area(p, q, ring[a], ring[b], ring[c]) for p, q, (a, b, c) in frames]
            least, below = areas[self.best]
            smaller = [area * below < least * square for area, square in areas]
        else:
            others = self.edges[self.edges != self.best]
            rows = others, others + 1, *self.supports[others].T, *np.array(self.frame)[:, None]
            operands = list(map(self.corners_at, rows))
            smaller[others] = self.arithmetic.formula_signs(_area_excess, operands) < 0
        refute_first(smaller, "edge {} has a smaller rectangle")

    def _has_extreme_supports(self) -> bool:
        """Whether the edges into and out of each support run the right way, in whole numbers."""
        ring = self.ring
        edges = [(q[0] - p[0], q[1] - p[1]) for p, q in zip(ring, ring[1:] + ring[:1], strict=True)]
        for (x, y), supports in zip(edges, self.supports.tolist(), strict=True):
            for (u, v), k in zip(((x, y), (-y, x), (-x, -y)), supports, strict=True):
                (a, b), (c, d) = edges[k - 1], edges[k]
                if u * a + v * b < 0 or u * c + v * d > 0:
                    return False
        return True

    @cached_property
    def _touching(self) -> list[Any]:
        return self.exact_corners(self.frame)

    @cached_property
    def _gaps(self) -> list[Any]:
        """How far inside each side the polygon's extreme corner towards that side lies."""
        tail, _, ahead, across, behind = self._touching
        a, _, c, _ = self.corners
        u = _ORIGIN, self.direction
        return [cross(*u, a, tail), dot(*u, ahead, c), cross(*u, across, c), dot(*u, a, behind)]


def _area_excess(*points: Point) -> Any:
    """The area on one edge less that on another, times the squares of both edges' lengths."""
    (p, q), (r, s) = _scaled_area(*points[:5]), _scaled_area(*points[5:])
    return p * s - r * q


def _scaled_area(tail: Point, head: Point, ahead: Point, across: Point, behind: Point) -> Any:
    area = dot(tail, head, behind, ahead) * cross(tail, head, tail, across)
    return area, dot(tail, head, tail, head)
