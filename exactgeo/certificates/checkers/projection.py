"""The checkers for projections, and for the least rectangle around one.

The claimed points and directions are images of the polytope's, so their hull lies in the
projection. The claimed rows are sums of the polytope's, so the projection lies within them. And
those rows are the facets of that hull, so all three sets are one.
"""

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.polytopes import HullRowsCheck, PolytopeCheck, read_generators
from exactgeo.certificates.checkers.rectangle import RectangleCheck
from exactgeo.certificates.checkers.rows import Implication, satisfies
from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section
from predicates.errors import InputError
from predicates.formulas import inner
from predicates.tables import concatenate


class ProjectionCheck(PolytopeCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.matrix = problem.rationals("matrix", SOME, self.size)
        if self.status == "infeasible":
            return
        self.points, rays, lines = generators = read_generators(claim, len(self.matrix))
        self.hull = HullRowsCheck(
            self.arithmetic, generators, self.status, claim, proof.section("hull")
        )
        self.directions = concatenate([rays, lines, -lines])
        self.sources = proof.rationals("points", len(self.points), self.size)
        self.sources += proof.rationals("directions", len(self.directions), self.size)
        inequalities, equalities = self.hull.system
        self.rows = concatenate([inequalities, equalities, -equalities])
        self.implications = [
            Implication(*self.system, s) for s in proof.sections("implications", len(self.rows))
        ]

    def conditions(self) -> Conditions:
        if self.status == "infeasible":
            return [self.rows_conflict]
        return [
            *self.hull.conditions(),
            self.generators_are_needed,
            self.generators_have_preimages,
            self.rows_are_implied,
        ]

    def generators_are_needed(self) -> None:
        cone = self.hull.cone
        if (
            self.hull.essential() != list(range(len(cone.rows)))
            or len(cone.flat)
            or len(cone.independent) < len(cone.equalities)
        ):
            raise Refuted("a point, ray or line adds nothing to the others")

    def generators_have_preimages(self) -> None:
        images = concatenate([self.points, self.directions])
        for k, source in enumerate(self.sources):
            feasible = satisfies(self.arithmetic, self.system, [*source, -(k < len(self.points))])
            if not feasible or [inner(row, source) for row in self.matrix] != images[k].rationals():
                raise Refuted(
                    f"the preimage of generator {k} is not in the polytope, or maps elsewhere"
                )

    def rows_are_implied(self) -> None:
        for k, implied in enumerate(self.implications):
            *normal, limit = self.rows[k].rationals()
            lifted = [inner(column, normal) for column in zip(*self.matrix, strict=True)]
            if not implied.implies([*lifted, limit]):
                raise Refuted(f"the polytope's rows do not add up to row {k}")


class ProjectedRectangleCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        inner_parts = proof.section("projection").claim_and_proof()
        self.projection = ProjectionCheck(self.arithmetic, problem, *inner_parts)
        if len(self.projection.matrix) != 2:
            raise InputError("problem.matrix must have two rows")
        self.rectangle = None
        if self.projection.status == "optimal":
            corners = Section("projection", {"points": self.projection.points})
            self.rectangle = RectangleCheck(
                self.arithmetic, corners, claim, proof.section("rectangle")
            )
        else:
            claim.word("status", self.projection.status)

    def conditions(self) -> Conditions:
        planar = self.rectangle.conditions() if self.rectangle else []
        return self.projection.conditions() + planar
