"""The checker for convex layers.

If each of some strictly convex polygons contains the next, and the last contains the rest, then
each is the hull of all the points that the earlier ones leave.
"""

import numpy as np

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.hull import PolygonCheck
from exactgeo.certificates.checkers.schema import (
    ANY,
    SOME,
    Conditions,
    Refuted,
    Section,
    refute_first,
)
from predicates.polygons import locate


class LayersCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.points = problem.numbers("points", SOME, 2)
        count = len(self.points)
        claim.word("status", "optimal")
        self.layers = [
            PolygonCheck(self.arithmetic, self.points, layer.indices("indices", count, SOME))
            for layer in claim.sections("layers", SOME)
        ]
        self.rest = claim.indices("rest", count, ANY)
        # What each layer must contain: the next layer, or for the last one the rest.
        self.inner = [*(layer.indices for layer in self.layers[1:]), self.rest]

    def conditions(self) -> Conditions:
        return [
            self.each_point_is_listed_once,
            self.layers_are_convex,
            self.layers_are_nested,
            self.layers_are_in_order,
        ]

    def each_point_is_listed_once(self) -> None:
        listed = np.concatenate([self.layers[0].indices, *self.inner])
        counts = np.bincount(listed, minlength=len(self.points))
        refute_first(counts != 1, "point {} is not listed just once")

    def layers_are_convex(self) -> None:
        for layer in self.layers:
            layer.polygon_is_strictly_convex()

    def layers_are_nested(self) -> None:
        self.equal_corners = []
        for k, (layer, inner) in enumerate(zip(self.layers, self.inner, strict=True)):
            sides, equal_corners = locate(self.arithmetic, layer.polygon, self.points.take(inner))
            if (sides < 0).any():
                raise Refuted(f"point {inner[np.argmin(sides)]} lies outside layer {k}")
            self.equal_corners.append(equal_corners)

    def layers_are_in_order(self) -> None:
        """A repeat of a corner is a corner of the next layer too, so no deeper one is looked at."""
        for layer, inner, equal in zip(self.layers, self.inner, self.equal_corners, strict=True):
            layer.first_corner_is_smallest()
            layer.require_first_of_duplicates(inner, equal)
        refute_first(np.diff(self.rest) < 0, "the rest does not ascend after its entry {}")
