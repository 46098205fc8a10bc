"""The checkers for vertices, facets, hulls in any dimension, and the removal of rows."""

from collections.abc import Sequence

import numpy as np

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.cones import ConeCheck, maximal_rows
from exactgeo.certificates.checkers.rows import Implication, read_polytope, signs_at
from exactgeo.certificates.checkers.schema import (
    ANY,
    SOME,
    Conditions,
    Refuted,
    Section,
    refute_first,
)
from exactgeo.geometry.cones import homogeneous_generators, homogeneous_rows
from exactgeo.numeric import Arithmetic
from predicates.tables import Table


def read_generators(section: Section, size: int) -> tuple[Table, Table, Table]:
    """The points, the rays and the lines."""
    points = section.numbers("points", SOME, size)
    rays, lines = (section.numbers(key, ANY, points.shape[1]) for key in ("rays", "lines"))
    return points, rays, lines


class PolytopeCheck(Checker):
    """A problem that is a polytope, which the claim may call empty."""

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.size = problem.count("dimension")
        self.system = read_polytope(problem, self.size)
        self.status = claim.word("status", "optimal", "infeasible", "unbounded")
        if self.status == "infeasible":
            self.conflict = Implication(*self.system, proof)

    def rows_conflict(self) -> None:
        self.conflict.require_contradiction()


def require_status(arithmetic: Arithmetic, status: str, *directions: Table) -> None:
    unbounded = any(arithmetic.column_signs(table.reshape(-1)).any() for table in directions)
    if status != ("unbounded" if unbounded else "optimal"):
        raise Refuted("the status does not tell whether there are rays or lines")


class VerticesCheck(PolytopeCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        if self.status != "infeasible":
            self.generators = read_generators(claim, self.size)
            rays, lines = homogeneous_generators(*self.generators)
            rows = homogeneous_rows(*self.system)
            self.cone = ConeCheck(self.arithmetic, rows, (rays, lines), len(rays), proof)

    def conditions(self) -> Conditions:
        if self.status == "infeasible":
            return [self.rows_conflict]
        return [*self.cone.conditions(), self.status_matches_generators]

    def status_matches_generators(self) -> None:
        require_status(self.arithmetic, self.status, *self.generators[1:])


def vertices_check(arithmetic: Arithmetic, system: Sequence[Table], part: Section) -> VerticesCheck:
    """For a certificate within another, whose problem is these inequalities and equalities."""
    sides = (side for rows in system for side in (rows[:, :-1], rows[:, -1]))
    stated = dict(zip(("A", "b", "A_eq", "b_eq"), sides, strict=True))
    problem = Section("the set", {"dimension": system[0].shape[1] - 1, **stated})
    return VerticesCheck(arithmetic, problem, *part.claim_and_proof())


class HullRowsCheck:
    """That the claim's rows are the facets and equations of the hull of some generators."""

    def __init__(
        self,
        arithmetic: Arithmetic,
        generators: tuple[Table, Table, Table],
        status: str,
        claim: Section,
        proof: Section,
    ) -> None:
        self.arithmetic, self.generators, self.status = arithmetic, generators, status
        self.system = read_polytope(claim, generators[0].shape[1])
        # The roles are swapped: the claimed rows generate the cone of all valid rows.
        rows, rays = homogeneous_generators(*generators), homogeneous_rows(*self.system)
        self.cone = ConeCheck(arithmetic, rows, rays, len(self.system[0]), proof)

    def conditions(self) -> Conditions:
        return [*self.cone.conditions(), self.facets_touch_points, self.status_matches_generators]

    def facets_touch_points(self) -> None:
        """An extreme row that touches directions alone says only 0 ≤ 1."""
        firsts = np.array([min(rows, default=np.inf) for rows in self.cone.tight()[:-1]])
        refute_first(firsts >= len(self.generators[0]), "row {} touches no point")

    def status_matches_generators(self) -> None:
        require_status(self.arithmetic, self.status, *self.generators[1:])

    def essential(self) -> list[int]:
        """The points and rays that the hull cannot do without. One point alone has no facet."""
        return maximal_rows(self.cone.tight()) or [0]


class FacetsCheck(HullRowsCheck):
    def __init__(
        self, arithmetic: Arithmetic, problem: Section, claim: Section, proof: Section
    ) -> None:
        status = claim.word("status", "optimal", "unbounded")
        super().__init__(arithmetic, read_generators(problem, SOME), status, claim, proof)


class SpatialHullCheck(HullRowsCheck):
    def __init__(
        self, arithmetic: Arithmetic, problem: Section, claim: Section, proof: Section
    ) -> None:
        points, status = problem.numbers("points", SOME, SOME), claim.word("status", "optimal")
        super().__init__(arithmetic, (points, points[:0], points[:0]), status, claim, proof)
        self.indices = claim.indices("indices", len(points), SOME)
        self.corners = claim.numbers("points", len(self.indices), points.shape[1])

    def conditions(self) -> Conditions:
        return [*super().conditions(), self.indices_are_the_vertices]

    def indices_are_the_vertices(self) -> None:
        if self.indices.tolist() != self.essential():
            raise Refuted("the indices are not the first points of the vertices")
        if self.corners.rationals() != self.generators[0].take(self.indices).rationals():
            raise Refuted("a corner is not the point that its index names")


class ReductionCheck(PolytopeCheck):
    """The rows that stay imply each of the others, and some point breaks each of them alone."""

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.size = problem.count("dimension")
        self.system = read_polytope(problem, self.size)
        claim.word("status", "optimal")
        self.kept = claim.indices("rows", len(self.system[0]), ANY)
        self.dropped = np.setdiff1d(np.arange(len(self.system[0])), self.kept)
        self.witnesses = proof.rationals("witnesses", len(self.kept), self.size)
        self.implications = [
            Implication(*self.system, s) for s in proof.sections("implications", len(self.dropped))
        ]

    def conditions(self) -> Conditions:
        return [self.dropped_rows_are_implied, self.kept_rows_are_needed]

    def dropped_rows_are_implied(self) -> None:
        for row, implied in zip(self.dropped, self.implications, strict=True):
            follows = implied.is_contradiction or implied.implies(self.system[0][row].rationals())
            if not (follows and np.isin(implied.inequalities.rows, self.kept).all()):
                raise Refuted(f"the rows that stay do not add up to row {row}")

    def kept_rows_are_needed(self) -> None:
        for k, point in enumerate(self.witnesses):
            rows, equalities = (signs_at(self.arithmetic, t, [*point, -1]) for t in self.system)
            if equalities.any() or np.flatnonzero(rows[self.kept] > 0).tolist() != [k]:
                raise Refuted(f"the witness of row {self.kept[k]} does not break that row alone")
