"""What the covers and the penetration share: their options, and a minimum between two bounds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.absence import ROUNDED
from exactgeo.certificates.document import Certificate
from exactgeo.numeric import arithmetic_for
from exactgeo.numeric.ordered import exported, with_operators
from exactgeo.numeric.rounding import magnitude, shortened
from exactgeo.results import Result, Status
from exactgeo.running import read_count, read_eps
from exactgeo.search import Gap
from predicates.fields import Mode

MOST_CUTS = 100_000
Answer = TypeVar("Answer")


@dataclass(frozen=True, repr=False)
class Minimum(Result):
    lower: Any
    upper: Any
    iterations: int = field(compare=False)
    message: str = field(compare=False)
    # The arguments of the certificate.
    _document: tuple[Any, ...] | None = field(compare=False)

    def _certify(self) -> Certificate | None:
        return Certificate(*self._document) if self._document else None

    def _why_unproven(self) -> str:
        return ROUNDED


class Options:
    """The arguments that say how to search.

    Attributes
    ----------
    arithmetic
        The caller's arithmetic.
    rungs
        The kinds of number in which to work out a bound, from the cheapest to the most precise.
    rational
        The arithmetic for the polygons themselves, which is exact even in float mode.
    tolerance
        The search ends when upper ≤ (1 + tolerance) · lower. That leaves half of eps for rounding.
    bits
        The length to which the bounds are rounded.
    """

    def __init__(self, eps: Any, mode: Mode, max_iterations: Any) -> None:
        self.arithmetic, self.eps = arithmetic_for(mode), read_eps(eps)
        own = with_operators(self.arithmetic)
        self.rungs, self.rational = own.rungs(), own.unrounded
        self.tolerance = max(min(self.eps, mpq(1)) / 2, own.resolution)
        self.bits = 10 - magnitude(self.tolerance)
        self._most = read_count(max_iterations, "max_iterations", MOST_CUTS)

    def gap(
        self, upper: mpq, answer: Answer, shown: Callable[[mpq], mpq], power: int = 1
    ) -> Gap[Answer]:
        """The bounds of a search, starting from an answer whose value is ``upper``.

        The search's values are the objective raised to ``power``, times a constant. ``shown`` turns
        one back into the objective.
        """
        field, share = self.arithmetic.field, 1 - (1 + self.tolerance) ** -power
        return Gap(field, upper, answer, share, most=self._most, steps_are="cuts", shown=shown)

    def short_lower(self, lower: mpq, upper: mpq) -> mpq:
        return upper if lower >= upper else shortened(np.array([lower]), self.bits)[0]

    def fields(
        self, gap: Gap[Any], kind: str, problem: dict[str, Any], claim: dict[str, Any], proof: Any
    ) -> dict[str, Any]:
        """The fields of a result, from the parts of its certificate."""
        status = Status.LIMIT if gap.message else Status.OPTIMAL
        document = kind, {**problem, "eps": self.eps}, {"status": status, **claim}, proof
        return {
            **{key: exported(self.arithmetic.field, value) for key, value in claim.items()},
            "status": status,
            "iterations": gap.steps,
            "message": gap.message,
            "_document": document if self.arithmetic.certifies() else None,
            "_history": gap.history.ended(gap.steps, claim["lower"], claim["upper"]),
        }
