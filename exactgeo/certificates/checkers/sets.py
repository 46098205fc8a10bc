"""The checkers for subsets, equal sets, simplified sets and nearest points.

A set is given by rows or by generators. With rows, a point is tested directly, and that the set
keeps a further row takes multipliers. With generators it is the other way round.
"""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.polytopes import vertices_check
from exactgeo.certificates.checkers.rows import Implication, read_polytope, satisfies
from exactgeo.certificates.checkers.schema import ANY, Conditions, Refuted, Section
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.errors import InputError
from predicates.formulas import inner
from predicates.tables import Table, concatenate, constants


class StatedSet:
    """``system`` has the rows (a, b) and the equalities; or (p, 1) and (ray, 0), and (line, 0)."""

    def __init__(self, arithmetic: Arithmetic, section: Section, size: int | None = None) -> None:
        self.arithmetic, self.size = arithmetic, section.count("dimension")
        if size not in (None, self.size):
            raise InputError("the two sets have different dimensions")
        self.generators = None
        if section.has("points"):
            self.generators = points, rays, lines = tuple(
                section.numbers(key, ANY, self.size) for key in ("points", "rays", "lines")
            )
            if not len(points) and (len(rays) or len(lines)):
                raise InputError("a set without points cannot have rays or lines")
            self.system = concatenate([_lifted(points, 1), _lifted(rays, 0)]), _lifted(lines, 0)
        else:
            self.system = read_polytope(section, self.size)

    def holds(self, vector: Sequence[mpq], last: int, weights: Implication | None) -> bool:
        """Whether it holds a point, if ``last`` is 1, or goes on along a direction, if it is 0."""
        if weights is None:
            return satisfies(self.arithmetic, self.system, [*vector, mpq(-last)])
        return weights.is_valid and weights.total == [*vector, last]

    def keeps(self, row: Sequence[mpq], weights: Implication | None) -> bool:
        """Whether every point of the set keeps a row (a, b)."""
        if weights is None:
            return satisfies(self.arithmetic, self.system, [*row[:-1], -row[-1]])
        return weights.implies(row)


def _lifted(table: Table, last: int) -> Table:
    return concatenate([table, constants(last, len(table), 1)], axis=1)


class Inclusion:
    """That one set lies in another, or with a tolerance, within that distance of it."""

    def __init__(
        self, inner: StatedSet, outer: StatedSet, proof: Section, tol: mpq | None = None
    ) -> None:
        self.inner, self.outer, self.tol = inner, outer, tol
        if inner.generators is None and outer.generators is None and tol is None:
            self._read_implications(proof)
        else:
            self._read_generators(proof)

    def _read_implications(self, proof: Section) -> None:
        if proof.has("empty"):
            self.conflict = Implication(*self.inner.system, proof.section("empty"))
            self.conditions: Conditions = [self.rows_conflict]
            return
        rows, equalities = self.outer.system
        self.rows = concatenate([rows, equalities, -equalities])
        sections = proof.sections("implications", len(self.rows))
        self.implications = [Implication(*self.inner.system, own) for own in sections]
        self.conditions = [self.each_row_is_implied]

    def _read_generators(self, proof: Section) -> None:
        inner, outer, self.conditions = self.inner, self.outer, []
        generators = inner.generators
        if generators is None:
            check = vertices_check(inner.arithmetic, inner.system, proof.section("vertices"))
            self.conditions += check.conditions()
            generators = (
                (constants(0, 0, inner.size),) * 3
                if check.status == "infeasible"
                else check.generators
            )
        self.points, rays, lines = generators
        self.directions, self.anchors = concatenate([rays, lines, -lines]), self.points
        if self.tol is not None:
            self.anchors = proof.numbers("anchors", *self.points.shape)
            self.conditions.append(self.anchors_are_near)
        self.weights: list[Sequence[Implication | None]] = [
            [None] * len(table)
            if outer.generators is None
            else [Implication(*outer.system, own) for own in proof.sections(key, len(table))]
            for key, table in (("points", self.points), ("directions", self.directions))
        ]
        self.conditions.append(self.each_generator_is_inside)

    def rows_conflict(self) -> None:
        self.conflict.require_contradiction()

    def each_row_is_implied(self) -> None:
        for k, weights in enumerate(self.implications):
            if not weights.implies(self.rows[k].rationals()):
                raise Refuted(f"row {k} of the larger set does not follow")

    def anchors_are_near(self) -> None:
        for k in range(len(self.points)):
            checkpoint()
            if (
                abs(RATIONALS.array(self.points[k]) - RATIONALS.array(self.anchors[k])).max()
                > self.tol
            ):
                raise Refuted(f"point {k} is farther than the tolerance from its anchor")

    def each_generator_is_inside(self) -> None:
        parts = ("point", 1, self.anchors), ("direction", 0, self.directions)
        for (name, last, table), weights in zip(parts, self.weights, strict=True):
            for k, own in enumerate(weights):
                if not self.outer.holds(table[k].rationals(), last, own):
                    raise Refuted(f"{name} {k} is not shown to be in the other set")


class SubsetCheck(Checker):
    both_ways = False

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        first = StatedSet(self.arithmetic, problem.section("first"))
        second = StatedSet(self.arithmetic, problem.section("second"), first.size)
        claim.word("status", "optimal")
        if claim.flag("holds"):
            self._conditions = Inclusion(first, second, proof.section("forward")).conditions
            if self.both_ways:
                self._conditions += Inclusion(second, first, proof.section("backward")).conditions
            return
        is_in_first = not self.both_ways or claim.flag("in_first")
        self.home, self.other = (first, second) if is_in_first else (second, first)
        self.witness = claim.rationals("witness", first.size)
        inside, outside = proof.section("inside"), proof.section("outside")
        self.weights = Implication(*self.home.system, inside) if self.home.generators else None
        self.row: Any = self.other.generators and outside.rationals("row", first.size + 1)
        self._conditions = [self.witness_is_in_one_set, self.witness_is_outside_the_other]

    def conditions(self) -> Conditions:
        return self._conditions

    def witness_is_in_one_set(self) -> None:
        if not self.home.holds(self.witness, 1, self.weights):
            raise Refuted("the witness is not shown to be in its set")

    def witness_is_outside_the_other(self) -> None:
        if self.row is None:
            if self.other.holds(self.witness, 1, None):
                raise Refuted("the witness keeps every row of the other set")
        elif not self.other.keeps(self.row, None) or inner(self.witness, self.row) <= self.row[-1]:
            raise Refuted("the row does not separate the witness from the other set")


class EqualityCheck(SubsetCheck):
    both_ways = True


class SimplificationCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        given = StatedSet(self.arithmetic, problem.section("set"))
        found = StatedSet(self.arithmetic, claim.section("set"), given.size)
        claim.word("status", "optimal")
        is_outer = problem.word("side", "outer", "inner") == "outer"
        smaller, larger = (given, found) if is_outer else (found, given)
        self.inside = Inclusion(smaller, larger, proof.section("inside"))
        self.near = Inclusion(larger, smaller, proof.section("near"), problem.rationals("tol"))

    def conditions(self) -> Conditions:
        return self.inside.conditions + self.near.conditions


class NearestPointCheck(Checker):
    """For x in the set and any y in it, (p − x)·(y − x) ≤ 0 gives |p − y|² ≥ |p − x|²."""

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.set = StatedSet(self.arithmetic, problem.section("set"))
        self.point: Array = problem.array("point", self.set.size)
        self.is_empty = claim.word("status", "optimal", "infeasible") == "infeasible"
        weights, has_rows = Implication(*self.set.system, proof), self.set.generators is None
        self.for_point = None if has_rows else weights
        self.for_row = weights if has_rows else None
        if not self.is_empty:
            self.x, self.square = (
                claim.array("x", self.set.size),
                claim.rationals("distance_squared"),
            )

    def conditions(self) -> Conditions:
        if self.is_empty:
            return [self.set_is_empty]
        return [self.point_is_in_the_set, self.distance_matches_point, self.no_point_is_nearer]

    def set_is_empty(self) -> None:
        if not (self.for_row.is_contradiction if self.for_row else not len(self.set.system[0])):
            raise Refuted("the set is not shown to be empty")

    def point_is_in_the_set(self) -> None:
        if not self.set.holds(self.x.tolist(), 1, self.for_point):
            raise Refuted("x is not shown to be in the set")

    def distance_matches_point(self) -> None:
        if (self.point - self.x).dot(self.point - self.x) != self.square:
            raise Refuted("x is at another distance than the one claimed")

    def no_point_is_nearer(self) -> None:
        normal = self.point - self.x
        if not self.set.keeps([*normal, normal.dot(self.x)], self.for_row):
            raise Refuted("the set is not shown to stay behind the plane through x")
