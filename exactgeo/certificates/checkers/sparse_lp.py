"""The checker for sparse linear programs, whose variables and rows have lower and upper limits.

For any multipliers y and any x, g·x = y·(A x) + (g − y·A)·x. Each term on the right is at most its
coefficient times the limit on that coefficient's side, so the limits bound g·x at every feasible
point. With g the objective, that bounds the optimum. With g = 0, a negative bound leaves no point.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.lp import ProgramCheck
from exactgeo.certificates.checkers.schema import ANY, Refuted, Section
from exactgeo.running import checkpoint
from predicates.errors import InputError

_ZERO = mpq(0)
# A vector is brought to one denominator only if that makes it at most this many times as long.
_MOST_GROWTH = 8
# The entries of a row or a column, each after its place.
_Line = list[tuple[int, mpq]]


class _Limits(NamedTuple):
    """Those of the variables, or of the rows. None is no limit."""

    name: str
    lower: list[mpq | None]
    upper: list[mpq | None]

    def require(self, values: Iterable[mpq], scale: Any, subject: str) -> None:
        """Each value must be within its limits times the scale."""
        for k, (low, value, high) in enumerate(zip(self.lower, values, self.upper, strict=True)):
            checkpoint()
            if low is not None and value < low * scale:
                raise Refuted(f"{subject} breaks the lower limit of {self.name} {k}")
            if high is not None and value > high * scale:
                raise Refuted(f"{subject} breaks the upper limit of {self.name} {k}")

    def greatest(self, weights: Iterable[mpq]) -> mpq:
        """The most that the weighted sum can be within the limits."""
        total = _ZERO
        for k, weight in enumerate(weights):
            if weight:
                checkpoint()
                if (limit := (self.upper if weight > 0 else self.lower)[k]) is None:
                    side = "upper" if weight > 0 else "lower"
                    raise Refuted(f"{self.name} {k} has no {side} limit, but the proof needs one")
                total += weight * limit
        return total


class SparseLPCheck(ProgramCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.constant = problem.rationals("constant")
        self.variables = _read_limits(problem, "variable", "", len(self.c))
        self.rows = _read_limits(problem, "row", "row_", ANY)
        size, height = len(self.c), len(self.rows.lower)
        self.by_row, self.by_column = _read_matrix(problem.section("A"), height, size)
        self.crossed = None
        if self.status == "unbounded":
            return
        for limits in (self.variables, self.rows):
            if self.status == "infeasible" and proof.has(key := f"crossed_{limits.name}"):
                self.crossed = limits, int(proof.indices(key, len(limits.lower)))
                return
        used = proof.indices("rows", height, ANY)
        if (np.diff(used) <= 0).any():
            raise InputError("proof.rows must increase")
        given = dict(zip(used.tolist(), proof.rationals("multipliers", len(used)), strict=True))
        self.multipliers = [given.get(i, _ZERO) for i in range(height)]

    def conditions(self) -> list[Callable[[], None]]:
        if self.crossed:
            return [self.limits_cross]
        if self.status == "infeasible":
            return [self.multipliers_have_limits, self.bound_is_negative]
        if self.status == "unbounded":
            return [self.point_is_feasible, self.ray_is_feasible, self.ray_improves]
        return [
            self.point_is_feasible,
            self.value_matches_point,
            self.multipliers_have_limits,
            self.bound_equals_value,
        ]

    def point_is_feasible(self) -> None:
        x, scale = _scaled(self.x)
        self.variables.require(x, scale, "x")
        self.rows.require(_products(self.by_row, x), scale, "x")

    def value_matches_point(self) -> None:
        if self._objective(self.x) + self.constant != self.value:
            raise Refuted("c·x plus the constant is not the claimed value")

    def multipliers_have_limits(self) -> None:
        y, scale = _scaled(self.multipliers)
        gain = self.sense * scale if self.status == "optimal" else 0
        pairs = zip(self.c, _products(self.by_column, y), strict=True)
        rest = (c * gain - product for c, product in pairs)
        self.bound = (self.rows.greatest(y) + self.variables.greatest(rest)) / scale

    def bound_equals_value(self) -> None:
        if self.bound != self.sense * (self.value - self.constant):
            raise Refuted("the bound that the limits add up to is not the claimed value")

    def bound_is_negative(self) -> None:
        if self.bound >= 0:
            raise Refuted("the sum of the limits is no contradiction")

    def limits_cross(self) -> None:
        assert self.crossed
        (name, lower, upper), k = self.crossed
        low, high = lower[k], upper[k]
        if low is None or high is None or low <= high:
            raise Refuted(f"the lower limit of {name} {k} is not above its upper limit")

    def ray_is_feasible(self) -> None:
        ray, _ = _scaled(self.ray)
        self.variables.require(ray, 0, "the ray")
        self.rows.require(_products(self.by_row, ray), 0, "the ray")

    def ray_improves(self) -> None:
        if self.sense * self._objective(self.ray) <= 0:
            raise Refuted("the objective does not improve along the ray")

    def _objective(self, vector: list[mpq]) -> mpq:
        values, scale = _scaled(vector)
        total = _ZERO
        for c, x in zip(self.c, values, strict=True):
            checkpoint()
            total += c * x
        return total / scale


def _products(lines: list[_Line], vector: list[mpq]) -> Iterator[mpq]:
    """One at a time, since a single long number in the vector can make all of them long."""
    for line in lines:
        total = _ZERO
        for k, entry in line:
            if vector[k]:
                checkpoint()
                total += entry * vector[k]
        yield total


def _scaled(vector: list[mpq]) -> tuple[list[mpq], Any]:
    """A positive multiple and its factor. Integers add without a greatest common divisor."""
    used = [x for x in vector if x]
    bits = sum(x.numerator.bit_length() + x.denominator.bit_length() + 64 for x in used)
    scale = gmpy2.mpz(1)
    for denominator in {x.denominator for x in used}:
        checkpoint()
        scale = gmpy2.lcm(scale, denominator)
        if scale.bit_length() * len(used) > _MOST_GROWTH * bits:
            return vector, 1
    return [x * scale for x in vector], scale


def _read_limits(problem: Section, name: str, prefix: str, length: int) -> _Limits:
    sides = []
    for key in (f"{prefix}lower", f"{prefix}upper"):
        given = problem.value(key)
        if not isinstance(given, list) or length not in (ANY, len(given)):
            raise InputError(f"problem.{key} must be a list with a number or null for each {name}")
        present = Section("problem", {key: [end for end in given if end is not None]})
        ends, length = iter(present.rationals(key, ANY)), len(given)
        sides.append([None if end is None else next(ends) for end in given])
    return _Limits(name, *sides)


def _read_matrix(matrix: Section, height: int, width: int) -> tuple[list[_Line], list[_Line]]:
    rows = matrix.indices("rows", height, ANY)
    columns = matrix.indices("columns", width, len(rows))
    if (np.diff(columns * height + rows) <= 0).any():
        raise InputError("problem.A must list each entry once, by column and then by row")
    by_row: list[_Line] = [[] for _ in range(height)]
    by_column: list[_Line] = [[] for _ in range(width)]
    values = matrix.rationals("values", len(rows))
    for i, j, entry in zip(rows.tolist(), columns.tolist(), values, strict=True):
        by_row[i].append((j, entry))
        by_column[j].append((i, entry))
    return by_row, by_column
