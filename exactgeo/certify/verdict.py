"""A verdict, and how it follows from the measured errors."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, NamedTuple, ParamSpec

import gmpy2
from gmpy2 import mpq

from exactgeo.description.text import brief
from exactgeo.numeric.rounding import root_above
from predicates.coercion import read_numbers
from predicates.errors import InputError, Place
from predicates.scalars import decimal_text

Arguments = ParamSpec("Arguments")

# Rounding moves a number by at most half of this times its size, and a subnormal by half the
# second.
_SPACINGS = {"float64": (-52, -1074), "float32": (-23, -149)}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What is wrong with an answer, if anything. Its truth value is ``ok``.

    Attributes
    ----------
    kind : str
        ``"correct"`` within ``tol``; ``"rounding"``, if rounding the true answer would explain the
        rest; or else ``"infeasible"``, ``"suboptimal"``, ``"status"`` or ``"malformed"``.
    violation, excess : gmpy2.mpq
        How far it is from feasible, and from optimal, relative to the problem's size.
    witness : dict or None
        What shows the fault, under a key such as ``"point"``, ``"row"`` or ``"better"``.
    message : str
        The verdict in words.
    """

    kind: str
    violation: mpq
    excess: mpq
    witness: dict[str, Any] | None
    message: str

    @property
    def ok(self) -> bool:
        """Whether both errors are within ``tol``."""
        return self.kind == "correct"

    @property
    def wrong(self) -> bool:
        """Whether ``tol`` and rounding together fail to explain them."""
        return self.kind not in ("correct", "rounding")

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return f"Verdict({self.kind}: {self.message})"


class Error(NamedTuple):
    """A relative error, how much of it rounding explains, and what shows it."""

    size: mpq = mpq(0)
    allowance: mpq = mpq(0)
    text: str = ""
    witness: dict[str, Any] | None = None


class Malformed(Exception):
    """The answer cannot be measured."""


class Standard:
    """The caller's ``tol`` and ``precision``."""

    def __init__(self, tol: Any, precision: str) -> None:
        table = read_numbers(tol, "tol")
        table.require_finite()
        if table.shape or table.rationals()[0] < 0:
            raise InputError(Place("tol"), " must be a number that is not negative")
        if precision not in _SPACINGS:
            raise InputError(
                Place("precision"), f" must be 'float64' or 'float32', not {precision!r}"
            )
        self.tol = table.rationals()[0]
        self.unit, self._least = (mpq(2) ** power for power in _SPACINGS[precision])

    def spacing(self, size: mpq) -> mpq:
        """At least the gap between neighbouring floats, up to this size."""
        return max(self.unit * size, self._least)

    def judge(self, violations: list[Error], excess: Error) -> Verdict:
        worst = max(violations, key=lambda error: error.size, default=Error())
        sizes = max(worst.size, mpq(0)), max(excess.size, mpq(0))
        errors = [*(("infeasible", error) for error in violations), ("suboptimal", excess)]
        beyond = [(kind, error) for kind, error in errors if error.size > self.tol]
        if not beyond:
            return Verdict("correct", *sizes, None, "within tol" if any(sizes) else "no fault")
        wrong = (pair for pair in beyond if pair[1].size > self.tol + pair[1].allowance)
        kind, error = next(wrong, ("rounding", beyond[0][1]))
        return Verdict(kind, *sizes, error.witness, f"{error.text} ({decimal_text(error.size, 3)})")


def wrong_status(claimed: str, true: str, witness: dict[str, Any], violation: Any = 0) -> Verdict:
    shown = ", ".join(f"{key} {brief(value)}" for key, value in witness.items())
    message = f"it says {claimed}, but the status is {true}: {shown}"
    return Verdict("status", max(mpq(violation), mpq(0)), mpq(0), witness, message)


def malformed(message: str) -> Verdict:
    return Verdict("malformed", mpq(0), mpq(0), None, message)


def judging(judge: Callable[Arguments, Verdict]) -> Callable[Arguments, Verdict]:
    @wraps(judge)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Verdict:
        try:
            return judge(*arguments, **options)
        except Malformed as fault:
            return malformed(str(fault))

    return guarded


def root(square: mpq) -> mpq:
    """The square root if it is rational, and else a bound above it within a factor 1 + 2⁻¹²⁸."""
    if gmpy2.is_square(square.numerator) and gmpy2.is_square(square.denominator):
        return mpq(gmpy2.isqrt(square.numerator), gmpy2.isqrt(square.denominator))
    return root_above(square, 128)
