"""The checker for one ratio, and the domain that it shares with sums of ratios.

Where the denominator D is positive, N/D ≤ v says that the linear form v·D − N is not negative. A
form is bounded below by a constant if it is that constant plus a sum of multiples of slacks.
"""

from collections.abc import Sequence

from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.rows import Combination, read_polytope, signs_at
from exactgeo.certificates.checkers.schema import Conditions, Refuted, Section, refute_first
from predicates.formulas import inner
from predicates.tables import concatenate


class DomainCheck(Checker):
    """A polytope, whose rows are those of A, those of A_eq, and then the negatives of these."""

    x: list[mpq]
    # For an empty polytope, the rows that contradict each other.
    farkas: Combination

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.size = size = problem.count("dimension")
        inequalities, equalities = read_polytope(problem, size)
        self.rows = concatenate([inequalities, equalities, -equalities])

    def rows_contradict(self) -> None:
        least = _proven_minimum([mpq(0)] * self.rows.shape[1], self.farkas)
        if least is None or least <= 0:
            raise Refuted("the sum of the rows is no contradiction")

    def point_is_feasible(self) -> None:
        refute_first(signs_at(self.arithmetic, self.rows, [*self.x, -1]) > 0, "x breaks row {}")


def _proven_minimum(form: Sequence[mpq], rows: Combination) -> mpq | None:
    """The lower bound on a form that a sum of rows proves, if any."""
    *left, right = rows.total()
    if any(rows.negatives()) or any(a + c for a, c in zip(left, form, strict=False)):
        return None
    return form[-1] - right


class RatioCheck(DomainCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        size = self.size
        self.top = problem.rationals("numerator", size + 1)
        self.bottom = problem.rationals("denominator", size + 1)
        self.status = claim.word("status", "optimal", "unattained", "unbounded", "infeasible")
        if self.status == "infeasible":
            self.farkas = Combination(self.rows, proof)
            return
        self.x = claim.rationals("x", size)
        self.sign = Combination(self.rows, proof.section("sign"))
        if inner(self.bottom, [*self.x, 1]) < 0:
            self.top, self.bottom = [-a for a in self.top], [-a for a in self.bottom]
        if self.status != "optimal":
            self.ray = [*claim.rationals("ray", size), mpq(0)]
        if self.status != "unbounded":
            self.value = claim.rationals("value")
            self.bound = Combination(self.rows, proof.section("bound"))
            self.shortfall = [
                self.value * d - n for n, d in zip(self.top, self.bottom, strict=True)
            ]

    def conditions(self) -> Conditions:
        if self.status == "infeasible":
            return [self.rows_contradict]
        shared = [self.point_is_feasible, self.denominator_keeps_its_sign]
        if self.status == "optimal":
            return [*shared, self.point_attains_value, self.value_is_a_bound]
        if self.status == "unattained":
            return [*shared, self.ray_is_feasible, self.ray_tends_to_value, self.value_is_a_bound]
        return [*shared, self.ray_is_feasible, self.ray_tends_to_infinity]

    def denominator_keeps_its_sign(self) -> None:
        least = _proven_minimum(self.bottom, self.sign)
        if least is None or least <= 0:
            raise Refuted("the rows do not keep the denominator from zero")

    def point_attains_value(self) -> None:
        if inner(self.shortfall, [*self.x, 1]):
            raise Refuted("the ratio at x is not the claimed value")

    def value_is_a_bound(self) -> None:
        least = _proven_minimum(self.shortfall, self.bound)
        if least is None or least < 0:
            raise Refuted("the rows do not bound the ratio by the claimed value")
        if self.status == "unattained" and not least:
            raise Refuted("the rows do not keep the ratio from the claimed value")

    def ray_is_feasible(self) -> None:
        refute_first(signs_at(self.arithmetic, self.rows, self.ray) > 0, "the ray breaks row {}")

    def ray_tends_to_value(self) -> None:
        if inner(self.shortfall, self.ray) or inner(self.bottom, self.ray) <= 0:
            raise Refuted("the ratio does not tend to the claimed value along the ray")

    def ray_tends_to_infinity(self) -> None:
        if inner(self.bottom, self.ray) or inner(self.top, self.ray) <= 0:
            raise Refuted("the ratio is bounded along the ray")
