"""Sums of ratios against SCIP and differential evolution, and how their methods grow."""

import numpy as np

from benchmarks.harness import (
    checked,
    close,
    compare,
    first_calls,
    heading,
    ratio_row,
    row,
    seconds,
    sized,
)
from benchmarks.inputs import ratios


def run():
    heading()
    sums()
    growth()
    heading("Ratios, variables; 20 rows, eps 1e-6", "`branch`", "`falk-palocsay`")
    limit = sized(5, 0.2)
    for count, size in ((1, 2), (1, 6), (2, 2), (2, 6), (5, 2), (5, 4))[: sized(6, 1)]:
        calls = (
            f"calls.ratio_sum(*x, eps=1e-6, method={method!r}, time_limit={limit}).status"
            for method in ("branch", "falk-palocsay")
        )
        runs = first_calls(*calls, processes=1, x=ratios(count, 20, size, seed=3))
        cells = (seconds(r.seconds) if r.answer == "optimal" else f"over {limit} s" for r in runs)
        row(f"{count}, {size}", *cells)


def sums():
    calls = "calls.ratio_sum(*x, eps=1e-6).lower", "SCIP", "with_scip.ratio_sum(*x)"
    work = "100 ratios and rows, eps 1e-6"
    compare(work, *calls, 1 / 50, lambda p, q: close(p, q, 1e-4), x=ratios(100, 100))

    large = ratios(1000, 1000)
    calls = "calls.ratio_sum(*x).upper", "`differential_evolution`", "with_scipy.evolution(*x)"
    work = "1,000 ratios and rows, eps 1e-9"
    compare(work, *calls, 3, lambda upper, value: value <= upper + 1e-6 * abs(value), x=large)
    solving, checking = checked("calls.ratio_sum(*x)", x=large).stages
    ratio_row("Its `verify`", checking, "the solve", solving, 5)

    stages = ["calls.ratio_sum(*x)", "float(answer.algebraic()), answer.lower"]
    [found] = first_calls(stages, x=ratios(4, 8))
    assert close(*found.answer, 1e-8)
    work = "`algebraic()`, four ratios with float coefficients"
    ratio_row(work, found.seconds, "a budget of", 5, 1)


def growth():
    """O((m + n) log(m + n)) allows 13 times as long at ten times the size."""

    def queries(count):
        tops, bottoms, A, b = ratios(count, count)
        bottoms[:, -1] += 0.1
        without = np.random.default_rng(1).integers(0, len(A), (len(tops), 2))
        call = "len(eg.ratio_queries(*x[:2], eg.Polytope(*x[2:]), without))"
        return first_calls(call, x=(tops, bottoms, A, b), without=without)[0].seconds

    def iteration(count):
        call = "calls.ratio_sum(*x, method='falk-palocsay', max_iterations=1).upper"
        return first_calls(call, x=ratios(count, count))[0].seconds

    work = "`ratio_queries`, 10,000 ratios and rows, two rows left out"
    ratio_row(work, queries(10_000), "at 1,000:", queries(1000), 15)
    work = "One Falk–Palocsay iteration, 5,000 ratios and rows"
    ratio_row(work, iteration(5000), "at 500:", iteration(500), 15)
