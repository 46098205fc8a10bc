"""The checker for intersections of half-planes.

The claimed region lies within the true one if its points and directions keep every row. For the
converse there are two proofs.

A region with an interior and a corner names a row for each edge. A boundary that turns left at each
corner, closes or runs to infinity at both ends, and lies on the rows' lines throughout is the whole
boundary of the true region.

Any other region is a box, perhaps flat or open, in the frame of its one direction. A combination of
rows implies each of its sides. An empty region has one combination, which is a contradiction.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.rows import Combination, read_system, signs_at
from exactgeo.certificates.checkers.schema import ANY, Conditions, Refuted, Section, refute_first
from predicates.engines import Operand
from predicates.errors import InputError
from predicates.formulas import Point, cross, difference, inner
from predicates.polygons import first_concave_corner

_ORIGIN = (0, 0)
# The numbers of points, rays and lines that a region without edges can have.
_BOXES = {(1, 0, 0), (2, 0, 0), (1, 1, 0), (1, 0, 1), (2, 0, 1), (1, 1, 1), (1, 0, 2)}


class HalfplanesCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.rows = read_system(problem, "A", "b", 2)
        self.corners = claim.numbers("points", ANY, 2)
        self.points = np.array(self.corners.rationals(), object).reshape(-1, 2).tolist()
        self.rays, self.lines = claim.rationals("rays", ANY, 2), claim.rationals("lines", ANY, 2)
        self.status = claim.word("status", "optimal", "infeasible", "unbounded")
        self.kind = claim.word("kind", "empty", "point", "segment", "polygon", "unbounded")
        count, rays, lines = sizes = len(self.points), len(self.rays), len(self.lines)
        self.has_edges = not lines and ((count > 2 and not rays) or (count > 0 and rays == 2))
        if self.has_edges:
            self.edges = proof.indices("edges", len(self.rows), count + rays // 2)
            self.supports = proof.indices("supports", count, len(self.rows))
            return
        if any(sizes) and sizes not in _BOXES:
            raise InputError("the claim's points, rays and lines are not the fewest for any region")
        sections = proof.sections("combinations")
        self.sums = [Combination(self.rows, section) for section in sections]

    def conditions(self) -> Conditions:
        if not self.points:
            return [self.kind_matches_shape, self.multipliers_are_not_negative, self.rows_conflict]
        shared = [self.kind_matches_shape, self.directions_keep_every_row]
        if self.has_edges:
            return [
                *shared,
                self.boundary_turns_left,
                self.supports_keep_their_rows,
                self.edges_lie_on_rows,
                self.first_point_is_smallest,
            ]
        return [
            *shared,
            self.points_keep_every_row,
            self.parts_are_independent,
            self.multipliers_are_not_negative,
            self.rows_imply_each_side,
            self.first_point_is_smallest,
        ]

    def kind_matches_shape(self) -> None:
        kind = ("empty", "point", "segment", "polygon")[min(len(self.points), 3)]
        expected = (kind, "optimal" if self.points else "infeasible")
        if (self.kind, self.status) != (
            ("unbounded",) * 2 if self.rays or self.lines else expected
        ):
            raise Refuted("the kind or the status is not that of the claimed region")

    def directions_keep_every_row(self) -> None:
        for ray in self.rays:
            refute_first(signs_at(self.arithmetic, self.rows, [*ray, 0]) > 0, "a ray breaks row {}")
        for line in self.lines:
            refute_first(signs_at(self.arithmetic, self.rows, [*line, 0]), "a line breaks row {}")

    def boundary_turns_left(self) -> None:
        """The corners on their own must be convex too, for the test of the supports."""
        if first_concave_corner(self.arithmetic, self.corners) is not None:
            raise Refuted("the corners are not in strictly convex position")
        path = self._boundary()
        if self.rays and not (cross(*path[:2], *path[1:3]) > 0 < cross(*path[-3:-1], *path[-2:])):
            raise Refuted("the boundary does not turn left where a ray joins it")

    def supports_keep_their_rows(self) -> None:
        """A row holds everywhere if it does at a corner that is extreme along its normal."""
        rows, support = Operand(self.rows), Operand(self.corners, self.supports)
        for step in (-1, 1):
            neighbour = Operand(self.corners, (self.supports + step) % len(self.corners))
            beaten = self.arithmetic.formula_signs(_gain, [rows, support, neighbour]) > 0
            refute_first(beaten, "the support of row {} is not extreme")
        refute_first(
            self.arithmetic.formula_signs(_excess, [rows, support]) > 0, "a corner breaks row {}"
        )

    def edges_lie_on_rows(self) -> None:
        path = self._boundary()
        for k, edge in enumerate(self.edges):
            row = self.rows[edge].rationals()
            if not any(row[:2]) or _excess(row, path[k]) or _excess(row, path[k + 1]):
                raise Refuted(f"edge {k} does not lie on the line of row {edge}")

    def points_keep_every_row(self) -> None:
        for point in self.points:
            refute_first(
                signs_at(self.arithmetic, self.rows, [*point, -1]) > 0, "a point breaks row {}"
            )

    def parts_are_independent(self) -> None:
        """So the region has the dimension that it seems to have, and its frame is a frame."""
        steps = [difference(point, self.points[0]) for point in self.points[1:]]
        parts = [*steps, *self.rays, *self.lines]
        if not all(map(any, parts)) or (
            len(parts) == 2 and not cross(_ORIGIN, parts[0], _ORIGIN, parts[1])
        ):
            raise Refuted("a point, ray or line adds nothing to the others")

    def multipliers_are_not_negative(self) -> None:
        refute_first(
            [any(s.negatives()) for s in self.sums], "combination {} has a negative multiplier"
        )

    def rows_imply_each_side(self) -> None:
        """The box has a side wherever no direction leads on. A point's frame is the axes."""
        onward = [*self.lines, *self.rays, *([-x, -y] for x, y in self.lines)]
        normal = onward[0] if onward else difference(self.points[-1], self.points[0])
        (x, y), sides = normal if any(normal) else (1, 0), []
        for _ in range(4):
            if all(x * u + y * v <= 0 for u, v in onward):
                sides.append([x, y, max(x * u + y * v for u, v in self.points)])
            x, y = -y, x
        if [combination.total() for combination in self.sums] != sides:
            raise Refuted("the combinations of rows are not the region's sides")

    def first_point_is_smallest(self) -> None:
        if self.status == "optimal" and self.points[0] != min(self.points):
            raise Refuted("the first point is not the lexicographically smallest")

    def rows_conflict(self) -> None:
        totals = [combination.total() for combination in self.sums]
        if len(totals) != 1 or any(totals[0][:2]) or totals[0][2] >= 0:
            raise Refuted("the combination of rows is no contradiction")

    def _boundary(self) -> list[Sequence[mpq]]:
        """The corners in order, closed up, or with a point on each ray at the two ends."""
        if not self.rays:
            return [*self.points, self.points[0]]
        first, last = (
            [p + r for p, r in zip(self.points[k], self.rays[k], strict=True)] for k in (0, -1)
        )
        return [first, *self.points, last]


def _excess(row: Point, point: Point) -> Any:
    return inner(point, row) - row[2]


def _gain(row: Point, tail: Point, head: Point) -> Any:
    return inner(difference(head, tail), row)
