"""The checker for minimum-area rectangles.

Some least rectangle around a convex polygon has a side along one of the polygon's edges (Freeman
and Shapira, 1975). So it is enough that the polygon is the hull, that the claimed rectangle
contains it, and that no edge's tightest rectangle is smaller. The proof names, for each edge, the
corners farthest ahead, farthest from it and farthest behind, which fix that rectangle.
"""

from functools import partial
from typing import Any

import numpy as np

from exactgeo.certificates.checkers.hull import PolygonCheck
from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section, refute_first
from exactgeo.numeric import Arithmetic
from predicates.caching import cached_property
from predicates.formulas import Formula, Point, cross, dot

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
        edge = self.corners_at(self.edges), self.corners_at(self.edges, 1)
        for column, (formula, beyond) in enumerate([(dot, 1), (cross, 1), (dot, -1)]):
            support = self.corners_at(positions := self.supports[:, column])
            for step in (-1, 1):
                neighbour = self.corners_at(positions, step)
                beaten = self.first_with_sign(beyond, formula, *edge, support, neighbour)
                if beaten is not None:
                    raise Refuted(f"support {column} of edge {beaten} is not extreme")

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
        others = self.edges[self.edges != self.best]
        frames = [self.corners_at(others), self.corners_at(others, 1)]
        frames += map(self.corners_at, self.supports[others].T)
        formula: Formula = _area_excess
        if ring := self.ring:  # The best edge's area need be computed only once.
            formula = partial(_excess_over, _scaled_area(*(ring[k] for k in self.frame)))
        else:
            frames += (self.corners_at(np.array([k])) for k in self.frame)
        smaller = self.first_with_sign(-1, formula, *frames)
        if smaller is not None:
            raise Refuted(f"edge {others[smaller]} has a smaller rectangle")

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
    return _excess_over(_scaled_area(*points[5:]), *points[:5])


def _excess_over(other: Any, *frame: Point) -> Any:
    (p, q), (r, s) = _scaled_area(*frame), other
    return p * s - r * q


def _scaled_area(tail: Point, head: Point, ahead: Point, across: Point, behind: Point) -> Any:
    area = dot(tail, head, behind, ahead) * cross(tail, head, tail, across)
    return area, dot(tail, head, tail, head)
