"""The checker for bounds on the least rectangle around a convex set's projection.

The set is a shift plus a sum of terms, each the image of a set of quadratic and linear constraints.
From below: some points of the projection have a least rectangle of at least ``lower``. From above:
for each side of the claimed rectangle and each term, tangent planes and rows add up to a bound. A
tangent plane of a convex function holds wherever the function is at most zero.
"""

from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import Checker, require_gap
from exactgeo.certificates.checkers.rectangle import RectangleCheck
from exactgeo.certificates.checkers.rows import Implication, read_polytope, satisfies
from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.bareiss import is_semidefinite
from predicates.coercion import read_numbers


class _Term:
    """The image of one set in the plane. Each quadratic (Q, q, r) means xᵀQx + q·x + r ≤ 0."""

    def __init__(self, problem: Section, proof: Section, plane: Array, count: int) -> None:
        size = problem.count("dimension")
        self.matrix = plane.dot(problem.array("matrix", plane.shape[1], size))
        self.system = read_polytope(problem, size)
        self.quadratics = [
            (part.array("Q", size, size), part.array("q", size), part.rationals("r"))
            for part in problem.sections("quadratics")
        ]
        self.points = proof.array("points", count, size)
        self.sides = [
            (
                side.rationals("weights", len(self.quadratics)),
                side.array("points", len(self.quadratics), size),
                Implication(*self.system, side),
            )
            for side in proof.sections("sides", 4)
        ]

    def contains(self, arithmetic: Arithmetic, point: Array) -> bool:
        curved = all((Q.dot(point) + q).dot(point) + r <= 0 for Q, q, r in self.quadratics)
        return curved and satisfies(arithmetic, self.system, [*point, -1])

    def bound(self, side: int, normal: Array) -> mpq:
        """The proven bound on the product of the normal with any point of the image."""
        weights, points, rows = self.sides[side]
        total = np.array(rows.total, object)
        for weight, p, (Q, q, r) in zip(weights, points, self.quadratics, strict=True):
            total = total + weight * np.append(2 * Q.dot(p) + q, p.dot(Q.dot(p)) - r)
        is_valid = rows.is_valid and min(weights, default=0) >= 0
        if not is_valid or (total[:-1] != normal.dot(self.matrix)).any():
            raise Refuted(f"the constraints do not add up to side {side} with weights >= 0")
        return total[-1]


class ConvexRectangleCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.eps = problem.eps()
        plane = problem.array("matrix", 2, SOME)
        self.shift = plane.dot(problem.array("shift", plane.shape[1]))
        stated, count = problem.sections("terms", SOME), SOME
        self.terms = []
        for own, evidence in zip(stated, proof.sections("terms", len(stated)), strict=True):
            self.terms.append(_Term(own, evidence, plane, count))
            count = len(self.terms[0].points)
        self.direction = proof.rationals("direction", 2)
        images: Any = sum((term.points.dot(term.matrix.T) for term in self.terms), self.shift)
        shadow = Section("inner", {"points": read_numbers(images, "points")})
        self.inner = RectangleCheck(
            self.arithmetic, shadow, *proof.section("inner").claim_and_proof()
        )
        self.status = claim.word("status", "optimal", "limit")
        self.lower, self.upper, self.area = map(claim.rationals, ("lower", "upper", "area"))
        self.corners = claim.rationals("corners", 4, 2)

    def conditions(self) -> Conditions:
        return [
            self.constraints_are_convex,
            self.points_are_in_the_set,
            *self.inner.conditions(),
            self.lower_is_proven,
            self.sides_bound_the_set,
            self.upper_is_the_area,
            self.gap_is_within_eps,
        ]

    def constraints_are_convex(self) -> None:
        matrices = (Q for term in self.terms for Q, _, _ in term.quadratics)
        if not all(is_semidefinite(Q) for Q in matrices):
            raise Refuted("a matrix Q is not symmetric and positive semidefinite")

    def points_are_in_the_set(self) -> None:
        for number, term in enumerate(self.terms):
            if not all(term.contains(self.arithmetic, point) for point in term.points):
                raise Refuted(f"a point of term {number} breaks one of its constraints")

    def lower_is_proven(self) -> None:
        if self.lower > self.inner.area:
            raise Refuted("the points have a rectangle that is smaller than the lower bound")

    def sides_bound_the_set(self) -> None:
        x, y = self.direction
        if not (x or y):
            raise Refuted("the direction is zero")
        normals = np.array([(x, y), (-y, x), (-x, -y), (y, -x)], object)
        self.bounds = [
            n.dot(self.shift) + sum(term.bound(k, n) for term in self.terms)
            for k, n in enumerate(normals)
        ]
        # The corner between two sides is the one point that lies on both.
        heights = np.array(self.corners, object).dot(normals.T)
        if not any(
            all(heights[k - start, j] == self.bounds[j] for k in range(4) for j in (k - 1, k))
            for start in range(4)
        ):
            raise Refuted("the corners are not those of the proven sides")

    def upper_is_the_area(self) -> None:
        (x, y), (ahead, left, behind, right) = self.direction, self.bounds
        if not self.upper == self.area == (ahead + behind) * (left + right) / (x * x + y * y):
            raise Refuted("the upper bound or the area is not that of the corners")

    def gap_is_within_eps(self) -> None:
        require_gap(self.status, self.upper - self.lower, self.eps * self.lower)
