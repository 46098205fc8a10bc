"""Judge points that are said to be optimal for a min-max problem or a sum of ratios."""

from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certify.answers import largest
from exactgeo.certify.trial import Trial, limits_of
from exactgeo.certify.verdict import Standard, Verdict, judging
from exactgeo.fractional.ratio import read_domain, read_ratios
from exactgeo.fractional.ratio_sums import sum_at
from exactgeo.fractional.sums import maximize_ratio_sum, minimize_ratio_sum
from exactgeo.linear.arguments import read_bounds, read_flag, read_rows
from exactgeo.linear.minimax import minimax as solve_minimax
from exactgeo.numeric.rounding import RATIONALS


@judging
def minimax(
    A: Any,
    b: Any,
    x: Any,
    tol: Any = 0,
    *,
    absolute: bool = False,
    bounds: Any = None,
    precision: str = "float64",
) -> Verdict:
    """Judge a point at which maxᵢ (Aᵢ·x + bᵢ) is said to be least. The rows to break are bounds."""
    standard, best = Standard(tol, precision), solve_minimax(A, b, absolute, bounds)
    forms = RATIONALS.array(read_rows(RATIONALS, A, b, ("A", "b"), None))
    width = forms.shape[1] - 1
    rows = RATIONALS.full(mpq(0), 2 * width, width + 1)
    for j, ends in enumerate(read_bounds(RATIONALS, bounds, width)):
        for k, (end, way) in enumerate(zip(ends, (-1, 1), strict=True)):
            if end is not None:
                rows[2 * j + k, [j, -1]] = mpq(way), way * end.rationals()[0]
    trial = Trial(standard, best, x, width, limits_of(rows), limits_of(forms))
    if (early := trial.status_verdict()) is not None:
        return early
    values = forms.dot(np.append(trial.x, 1))
    gaps = (abs(values) if absolute else values) - best.value
    lengths = abs(forms[:, :-1]).sum(axis=1)
    return trial.judge((gaps / np.where(lengths == 0, 1, lengths)).max() / trial.size)


@judging
def ratio_sum(
    numerators: Any,
    denominators: Any,
    polytope: Any,
    x: Any,
    tol: Any = 0,
    *,
    maximize: bool = True,
    precision: str = "float64",
) -> Verdict:
    """Judge a point at which a sum of ratios is said to be greatest, or least.

    ``excess`` is by how much a known point beats it, over max(1, |optimum|). That is at most 1e-12
    below the true excess, unless the solver reaches its limit.
    """
    standard, system = Standard(tol, precision), read_domain(polytope, "exact")
    sense = 1 if read_flag(maximize, "maximize") else -1
    best = (maximize_ratio_sum if sense > 0 else minimize_ratio_sum)(
        numerators, denominators, polytope, "1e-12"
    )
    tops, bottoms = map(RATIONALS.array, read_ratios(system, numerators, denominators))
    rows, equations = map(RATIONALS.array, (system.inequalities, system.equalities))
    limits = limits_of(rows) + limits_of(equations, "equation")
    trial = Trial(standard, best, x, rows.shape[1] - 1, limits)
    if (early := trial.status_verdict()) is not None:
        return early
    here, there = np.append(trial.x, 1), np.append(trial.best_x, 1)
    if not bottoms.dot(here).all():  # Then x is outside the domain.
        return trial.judge(mpq(0))
    value = sum_at(tops, bottoms, there)
    # A move δ changes a ratio r by exactly (n − r·d)·δ over the denominator after the move.
    slopes = (tops - (tops.dot(there) / bottoms.dot(there))[:, None] * bottoms)[:, :-1]
    steepness = sum(abs(slopes).sum(axis=1) / abs(bottoms.dot(here)))
    scale = max(1, abs(value))
    allowance = steepness * standard.spacing(largest(trial.best_x)) / scale
    return trial.judge(sense * (value - sum_at(tops, bottoms, here)) / scale, allowance)
