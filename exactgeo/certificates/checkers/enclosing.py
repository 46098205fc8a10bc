"""The checkers for ellipsoids, balls and farthest points.

Take weights on points of the set, with covariance Σ in its k dimensions. Any ellipsoid with matrix
M around the set has trace(M Σ) ≤ 1, so det(M Σ) ≤ k⁻ᵏ, and its volume is at least the unit ball's
times √det(kΣ). Likewise no ball has a squared radius below the weighted mean of the points' squared
distances from their mean.
"""

import math

from exactgeo.certificates.checkers.checker import require_gap
from exactgeo.certificates.checkers.containment import Containment, SetCheck
from exactgeo.certificates.checkers.schema import Conditions, Refuted, Section
from exactgeo.numeric.bareiss import determinant
from exactgeo.numeric.rounding import RATIONALS
from predicates.errors import InputError


class EllipsoidCheck(SetCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.eps = problem.eps()
        if self.has_answer:
            self.read_members(proof)
            center = claim.array("center", self.size)
            matrix = claim.array("matrix", self.size, self.size)
            self.inside = Containment(self, center, matrix, 1, claim, proof.section("containment"))
            self.gap = claim.rationals("gap")
            self.dimension = int(claim.indices("dimension", self.size + 1))

    def conditions(self) -> Conditions:
        if not self.has_answer:
            return [self.no_answer_exists]
        return [
            self.ellipsoid_lies_in_the_hull,
            *self.inside.conditions(),
            self.support_is_a_distribution,
            self.gap_is_proven,
            self.gap_is_within_eps,
        ]

    def ellipsoid_lies_in_the_hull(self) -> None:
        inside = self.inside
        normals, limits = inside.equations[:, :-1], inside.equations[:, -1]
        if (
            (RATIONALS.multiply(normals, inside.center) != limits).any()
            or RATIONALS.times(normals, inside.matrix).any()
            or self.dimension != len(inside.free)
        ):
            raise Refuted("the centre, the matrix or the dimension does not fit the equations")

    def gap_is_proven(self) -> None:
        """A covariance that is not singular also shows that the set is no flatter than claimed."""
        points = self.members[:, self.inside.free]
        spread = points - self.weights.dot(points)
        covariance = RATIONALS.times(spread.T * self.weights, spread)
        product = (
            determinant(self.inside.factor) ** 2
            * math.prod(self.inside.scales)
            * abs(determinant(covariance * self.dimension))
        )
        if self.gap < 0 or (1 + self.gap) ** 2 * product < 1:
            raise Refuted("the weights do not bound the least volume closely enough for this gap")

    def gap_is_within_eps(self) -> None:
        require_gap(self.status, self.gap, self.eps)


class BallCheck(SetCheck):
    statuses = ("optimal",)

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        if self.has_answer:
            self.read_members(proof)
            self.center = claim.array("center", self.size)
            self.square = claim.rationals("radius_squared")
            inner, unit = proof.section("containment"), RATIONALS.identity(self.size, self.size)
            self.inside = Containment(self, self.center, unit, self.square, inner, inner)

    def conditions(self) -> Conditions:
        if not self.has_answer:
            return [self.no_answer_exists]
        return [
            self.support_is_a_distribution,
            self.center_is_their_mean,
            self.support_is_on_the_sphere,
            *self.inside.conditions(),
        ]

    def center_is_their_mean(self) -> None:
        if (self.weights.dot(self.members) != self.center).any():
            raise Refuted("the centre is not the weighted mean of the support")

    def support_is_on_the_sphere(self) -> None:
        if (((self.members - self.center) ** 2).sum(axis=1) != self.square).any():
            raise Refuted("a support point is not on the sphere")


class FarthestPointCheck(SetCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        if self.points is not None:
            raise InputError("the problem must be a polytope")
        self.center = problem.array("center", self.size)
        self.matrix = problem.array("matrix", self.size, self.size)
        self.eps = problem.eps()
        if self.has_answer:
            self.x = claim.array("x", self.size)
            self.lower, self.upper = claim.rationals("lower"), claim.rationals("upper")
            self.inside = Containment(self, self.center, self.matrix, self.upper, proof, proof)

    def conditions(self) -> Conditions:
        if not self.has_answer:
            return [self.no_answer_exists, self.form_grows_along_the_ray]
        return [self.point_attains_lower, *self.inside.conditions(), self.gap_is_within_eps]

    def form_grows_along_the_ray(self) -> None:
        if self.status == "unbounded" and self.matrix.dot(self.ray).dot(self.ray) <= 0:
            raise Refuted("the form does not grow along the ray")

    def point_attains_lower(self) -> None:
        away = self.x - self.center
        if not self.keeps([*self.x, -1]) or self.matrix.dot(away).dot(away) != self.lower:
            raise Refuted("x is outside the polytope, or its value is not the lower bound")

    def gap_is_within_eps(self) -> None:
        require_gap(self.status, self.upper - self.lower, self.eps * self.lower)
