"""The checker for min-max problems.

The maximum of the rows is at least any weighted mean of them. The mean is one linear function, so
its least value within the bounds is plain to see, and no x can do better. For absolute values a
weight may be negative, and the weights' sizes add up to 1.
"""

from typing import Any

import numpy as np

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.rows import Combination, read_system, signs_at
from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section, refute_first
from predicates.errors import InputError
from predicates.tables import Signs, concatenate, constants


class MinimaxCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.bounds = _read_bounds(problem.value("bounds"))
        size = len(self.bounds)
        self.rows = read_system(problem, "A", "b", size, SOME)
        self.absolute = problem.flag("absolute")
        self.status = claim.word("status", "optimal", "infeasible", "unbounded")
        if self.status == "infeasible":
            self.variable = int(proof.indices("variable", size))
            return
        self.x = claim.rationals("x", size)
        if self.status == "unbounded":
            self.ray = claim.rationals("ray", size)
        else:
            self.value = claim.rationals("value")
            self.active = claim.indices("active", len(self.rows), SOME)
            self.mean = Combination(self.rows, proof, "rows", "weights")

    def conditions(self) -> Conditions:
        if self.status == "infeasible":
            return [self.bounds_cross]
        if self.status == "unbounded":
            return [self.point_is_within_bounds, self.ray_is_within_bounds, self.every_row_falls]
        return [
            self.point_is_within_bounds,
            self.no_row_exceeds_value,
            self.active_rows_reach_value,
            self.weights_form_a_mean,
            self.mean_is_never_below_value,
        ]

    def bounds_cross(self) -> None:
        low, high = self.bounds[self.variable]
        if low is None or high is None or low <= high:
            raise Refuted(f"the bounds of variable {self.variable} leave room")

    def point_is_within_bounds(self) -> None:
        outside = [
            (low is not None and x < low) or (high is not None and x > high)
            for x, (low, high) in zip(self.x, self.bounds, strict=True)
        ]
        refute_first(outside, "x[{}] is outside its bounds")

    def ray_is_within_bounds(self) -> None:
        leaves = [
            step != 0 and ends[step > 0] is not None
            for step, ends in zip(self.ray, self.bounds, strict=True)
        ]
        refute_first(leaves, "the ray leaves the bounds of variable {}")

    def every_row_falls(self) -> None:
        if self.absolute:
            raise Refuted("an absolute value cannot fall without limit")
        refute_first(
            signs_at(self.arithmetic, self.rows, [*self.ray, 0]) >= 0, "row {} does not fall"
        )

    def no_row_exceeds_value(self) -> None:
        padded = concatenate([self.rows, constants(1, len(self.rows), 1)], axis=1)
        self.excess: Signs = signs_at(self.arithmetic, padded, [*self.x, 1, -self.value])
        if self.absolute:
            below = signs_at(self.arithmetic, padded, [*self.x, 1, self.value])
            self.excess = np.maximum(self.excess, -below)
        refute_first(self.excess > 0, "row {} exceeds the value")

    def active_rows_reach_value(self) -> None:
        if not np.array_equal(self.active, np.flatnonzero(self.excess == 0)):
            raise Refuted("the active rows are not those that reach the value")

    def weights_form_a_mean(self) -> None:
        if not self.absolute:
            refute_first(self.mean.negatives(), "weight {} is negative")
        if sum(map(abs, self.mean.multipliers)) != 1:
            raise Refuted("the weights do not add up to 1")

    def mean_is_never_below_value(self) -> None:
        *slopes, least = self.mean.total()
        for j, (slope, ends) in enumerate(zip(slopes, self.bounds, strict=True)):
            if slope != 0:
                if (end := ends[slope < 0]) is None:
                    raise Refuted(f"the mean falls without limit along variable {j}")
                least += slope * end
        if least < self.value:
            raise Refuted("the mean falls below the value")


def _read_bounds(pairs: Any) -> list[list[Any]]:
    if not (
        isinstance(pairs, list) and pairs and all(type(p) is list and len(p) == 2 for p in pairs)
    ):
        raise InputError("problem.bounds must hold a [low, high] pair for each variable")

    def read(end: Any) -> Any:
        return None if end is None else Section("problem", {"bounds": end}).rationals("bounds")

    return [list(map(read, pair)) for pair in pairs]
