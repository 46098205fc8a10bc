"""Judge what a file claims about one problem, for ``exactgeo check``."""

import argparse
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from gmpy2 import mpq

import exactgeo
from exactgeo.certify.verdict import Verdict, malformed
from exactgeo.description.text import decimal
from exactgeo.io.answers import Claim
from exactgeo.problems import JUDGED
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.scalars import to_rational
from predicates.tables import Table

_DEFAULT_EPS = mpq(1, 10**9)


def judge_claim(problem: Any, claim: Claim, options: argparse.Namespace) -> Verdict:
    """The worst verdict on the ways in which the file gives the answer."""
    job, flags = options.job, {"precision": "float32"} if options.float32 else {}

    def judged(posed: Any, answer: Any, job: str = job) -> Verdict:
        kind = JUDGED[job]
        if "points" in kind.arguments and job != "volume":
            posed = points_of(posed)
        elif isinstance(posed, dict):  # An objective's constant has no bearing on the best point.
            posed = {key: value for key, value in posed.items() if key != "constant"}
        verdict: Verdict = kind.call(kind.judge, posed, answer, tol=options.tol or 0, **flags)
        has_gap = options.tol is None and kind.keeps_bounds
        return _within_gap(verdict, claim.fields) if has_gap else verdict

    verdicts = [judged(problem, answer) for answer in _answers(job, claim)]
    if claim.shape is not None and JUDGED[job].telltale == "x":
        # An empty shape without a status says only that there is no optimum.
        said = claim.shape["coordinates"] or claim.fields.get("status")
        readings = [said] if said else ["infeasible", "unbounded"]
        verdicts.append(min((judged(problem, own) for own in readings), key=_badness))
    elif claim.shape is not None and job == "vertices" and not claim.shape["coordinates"]:
        verdicts.append(judged(problem, []))
    elif claim.shape is not None:
        outlined = "hull" if job == "volume" else job  # A volume's shape is the set itself.
        verdict = judged(problem, claim.shape, outlined)
        if verdict.wrong and isinstance(problem, Table) and np.isfinite(problem.doubles).all():
            # A shape is in doubles, and may be drawn around the doubles of the points.
            corners = [[float(x) for x in point] for point in claim.shape["coordinates"]]
            rounded = {**claim.shape, "coordinates": corners}
            if not judged(Table(problem.doubles), rounded, outlined).wrong:
                verdict = replace(verdict, kind="rounding")
        verdicts.append(verdict)
    if not verdicts or claim.fields.get("status") == "error":
        return malformed("there is no answer")
    worst = max(verdicts, key=_badness)
    if claim.fault and not worst.wrong:
        return malformed(claim.fault)
    return worst


def _badness(verdict: Verdict) -> tuple[bool, bool]:
    return verdict.wrong, not verdict.ok


def _answers(job: str, claim: Claim) -> Iterator[Any]:
    """The answers in a claim, other than an outline, as the functions of ``certify`` take them."""
    fields, telltale = claim.fields, JUDGED[job].telltale
    if claim.value is not None:
        # A set that holds a line has no vertices.
        yield [] if job == "vertices" and fields.get("lines") else claim.value
        if job == "hull" and "indices" in fields and fields.get("points"):
            yield fields["points"]
    elif telltale and telltale in fields:
        yield fields
    elif claim.shape is None and "status" in fields and (telltale == "x" or job == "vertices"):
        yield [] if job == "vertices" else fields


def points_of(problem: Any) -> Any:
    """The points themselves, or the vertices of a polytope."""
    if not isinstance(problem, exactgeo.Polytope):
        return problem
    if (found := exactgeo.vertices(problem)).status != "optimal":
        raise InputError(f"the polytope has no vertices to enclose: its status is {found.status}")
    return read_numbers([list(point) for point in found.points or ()], "the vertices")


def _within_gap(verdict: Verdict, fields: Mapping[str, Any]) -> Verdict:
    """An ε-solver promises the optimum only within the gap that it states, or the default eps."""
    try:
        stated, upper, lower = (to_rational(fields.get(k, 0)) for k in ("gap", "upper", "lower"))
        gap = max(stated, upper - lower, _DEFAULT_EPS)
    except InputError:
        gap = _DEFAULT_EPS
    # A verdict is "suboptimal" only if rounding explains its violation.
    is_excess = verdict.kind == "suboptimal" or (
        verdict.kind == "rounding" and not verdict.violation
    )
    if not is_excess or verdict.excess > gap:
        return verdict
    kind = "rounding" if verdict.violation else "correct"
    return replace(verdict, kind=kind, witness=None, message=f"within the gap {decimal(gap, 3)}")
