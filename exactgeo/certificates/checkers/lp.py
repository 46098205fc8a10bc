"""The checker for linear programs.

Adding up rows with multipliers, which are not negative on inequalities, gives an inequality that
every feasible point keeps. If its left side is the objective, it bounds the optimum. If its left
side is zero and its right side negative, no point is feasible.
"""

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.rows import Implication, read_polytope, signs_at
from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section, refute_first
from predicates.formulas import inner


class ProgramCheck(Checker):
    """The objective and the claim, which dense and sparse programs have in common."""

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.c = problem.rationals("c", SOME)
        # The direction in which the objective improves.
        self.sense = 1 if problem.flag("maximize") else -1
        self.status = claim.word("status", "optimal", "infeasible", "unbounded")
        if self.status != "infeasible":
            self.x = claim.rationals("x", len(self.c))
        if self.status == "optimal":
            self.value = claim.rationals("value")
        if self.status == "unbounded":
            self.ray = claim.rationals("ray", len(self.c))


class LPCheck(ProgramCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.inequalities, self.equalities = read_polytope(problem, len(self.c))
        if self.status != "unbounded":
            implied = Implication(self.inequalities, self.equalities, proof)
            self.dual = implied.inequalities
            *self.left, self.right = implied.total

    def conditions(self) -> Conditions:
        if self.status == "infeasible":
            return [self.multipliers_are_not_negative, self.rows_cancel, self.bound_is_negative]
        if self.status == "unbounded":
            return [self.point_is_feasible, self.ray_is_feasible, self.ray_improves]
        return [
            self.point_is_feasible,
            self.value_matches_point,
            self.multipliers_are_not_negative,
            self.rows_add_up_to_objective,
            self.bound_equals_value,
        ]

    def point_is_feasible(self) -> None:
        self._require_rows([*self.x, -1], "x")

    def value_matches_point(self) -> None:
        if inner(self.c, self.x) != self.value:
            raise Refuted("c·x is not the claimed value")

    def multipliers_are_not_negative(self) -> None:
        refute_first(self.dual.negatives(), "multiplier {} is negative")

    def rows_add_up_to_objective(self) -> None:
        differs = [a != self.sense * c for a, c in zip(self.left, self.c, strict=True)]
        refute_first(differs, "the sum of the rows differs from the objective in variable {}")

    def bound_equals_value(self) -> None:
        if self.right != self.sense * self.value:
            raise Refuted("the bound that the rows add up to is not the claimed value")

    def rows_cancel(self) -> None:
        refute_first([a != 0 for a in self.left], "variable {} remains in the sum of the rows")

    def bound_is_negative(self) -> None:
        if self.right >= 0:
            raise Refuted("the sum of the rows is no contradiction")

    def ray_is_feasible(self) -> None:
        self._require_rows([*self.ray, 0], "the ray")

    def ray_improves(self) -> None:
        if self.sense * inner(self.c, self.ray) <= 0:
            raise Refuted("the objective does not improve along the ray")

    def _require_rows(self, vector: list[object], name: str) -> None:
        broken = signs_at(self.arithmetic, self.inequalities, vector) > 0
        refute_first(broken, name + " breaks row {} of A")
        refute_first(
            signs_at(self.arithmetic, self.equalities, vector), name + " breaks row {} of A_eq"
        )
