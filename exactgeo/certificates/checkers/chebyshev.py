"""The checker for the largest ball inside a polytope.

A ball of centre c and radius r keeps a row (a, b) if a·c + |a|·r ≤ b. Take multipliers y ≥ 0 that
sum the normals to zero, and lengths n ≤ |a|. Summing the rows gives r · Σ y·n ≤ Σ y·b for any ball.
"""

import numpy as np

from exactgeo.certificates.checkers.checker import require_gap
from exactgeo.certificates.checkers.polytopes import PolytopeCheck
from exactgeo.certificates.checkers.rows import Combination, signs_at
from exactgeo.certificates.checkers.schema import Conditions, Refuted, Section, refute_first
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.tables import concatenate


class ChebyshevCenterCheck(PolytopeCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        rows, equalities = self.system
        self.rows, self.eps = concatenate([rows, equalities, -equalities]), problem.eps()
        if self.status == "unbounded":
            self.ray = proof.rationals("ray", self.size)
        elif self.status == "optimal":
            self.center = claim.array("center", self.size)
            self.lower, self.upper = claim.rationals("lower"), claim.rationals("upper")
            self.weights = Combination(self.rows, proof, "rows", "multipliers")
            self.lengths = proof.rationals("lengths", len(self.weights.rows))

    def conditions(self) -> Conditions:
        if self.status != "optimal":
            return [
                self.rows_conflict if self.status == "infeasible" else self.ray_leaves_every_row
            ]
        return [
            self.ball_is_inside,
            self.lengths_are_low_enough,
            self.no_ball_is_larger,
            self.gap_is_within_eps,
        ]

    def ray_leaves_every_row(self) -> None:
        """Far enough along the ray, each row with a normal is as far away as one likes."""
        staying = signs_at(self.arithmetic, self.rows[:, :-1], self.ray) >= 0
        for k in np.flatnonzero(staying):
            checkpoint()
            *normal, limit = self.rows[k].rationals()
            if any(normal) or limit < 0:
                raise Refuted(f"the ray does not leave row {k} behind")

    def ball_is_inside(self) -> None:
        if self.lower < 0:
            raise Refuted("the radius is negative")
        for k in range(len(self.rows)):
            checkpoint()
            row = RATIONALS.array(self.rows[k])
            slack = row[-1] - row[:-1].dot(self.center)
            if slack < 0 or slack**2 < self.lower**2 * row[:-1].dot(row[:-1]):
                raise Refuted(f"the ball crosses row {k}")

    def lengths_are_low_enough(self) -> None:
        for k, length in zip(self.weights.rows, self.lengths, strict=True):
            checkpoint()
            normal = RATIONALS.array(self.rows[k, :-1])
            if length < 0 or length**2 > normal.dot(normal):
                raise Refuted(f"the length for row {k} is not between 0 and that of its normal")

    def no_ball_is_larger(self) -> None:
        refute_first(self.weights.negatives(), "multiplier {} is negative")
        *normal, limit = self.weights.total()
        total = 0
        for weight, length in zip(self.weights.multipliers, self.lengths, strict=True):
            checkpoint()
            total += weight * length
        if any(normal) or total <= 0 or limit > self.upper * total:
            raise Refuted("the multipliers do not bound the radius by upper")

    def gap_is_within_eps(self) -> None:
        require_gap(self.status, self.upper - self.lower, self.eps * self.lower)
