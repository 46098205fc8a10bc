"""Make a failing problem smaller, by dropping rows and shortening numbers while it still fails."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

from exactgeo.testing.generators import Problem

# Lists that lose their rows together.
_GROUPS = (("points",), ("A", "b"), ("numerators", "denominators"))


def shrink(problem: Problem, fails: Callable[[Problem], bool], seconds: float) -> Problem:
    """Each step lowers the count of rows or of digits, so this ends even without the limit."""
    deadline = time.monotonic() + seconds
    while True:
        before = problem
        for variants in (_without_rows, _with_shorter_numbers):
            position = 0
            while position < len(candidates := list(variants(problem))):
                if time.monotonic() > deadline:
                    return problem
                if fails(candidates[position]):
                    problem = candidates[position]
                else:
                    position += 1
        if problem is before:
            return problem


def _without_rows(problem: Problem) -> Iterator[Problem]:
    for keys in _GROUPS:
        count = len(problem.get(keys[0], ()))
        for k in range(count if count > 1 else 0):
            yield problem | {key: problem[key][:k] + problem[key][k + 1 :] for key in keys}


def _with_shorter_numbers(problem: Problem) -> Iterator[Problem]:
    for key, value in problem.items():
        yield from (problem | {key: shorter} for shorter in _shorter(value))


def _shorter(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for k, member in enumerate(value):
            yield from ([*value[:k], shorter, *value[k + 1 :]] for shorter in _shorter(member))
    elif isinstance(value, float) and value:
        yield 0.0
        for digits in (1, 4, 8, 12):
            short = float(f"{value:.{digits}g}")
            if short != value and math.isfinite(short):
                yield short
