"""The engine of filtered mode: doubles with a bound, then longer numbers, then gmpy2.

Each rung settles what it can prove and passes the rest on. The last is the exact engine, so the two
modes give the same answers.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import chain
from typing import Any

import numpy as np

from predicates import formulas
from predicates.engines.base import (
    Algorithm,
    ExactEngine,
    Finish,
    Operand,
    Rounding,
    evaluation_count,
    select,
)
from predicates.engines.candidates import hull_candidates, rescale, surely_inside
from predicates.engines.doubles import double_signs, proven_signs
from predicates.engines.ties import limb_signs, settle
from predicates.formulas import ADD, MULTIPLY, Formula, Point, trace
from predicates.kernels import ROUNDOFF, SAFETY, UNDECIDED, balls
from predicates.kernels.elimination import Eliminations
from predicates.kernels.loops import are_finite
from predicates.kernels.pointsets import FilteredPointSet
from predicates.kernels.tapes import WideRatios
from predicates.scalars import nearest_double, to_rational
from predicates.stages import active_counts, record
from predicates.tables import Doubles, Flags, Integers, Signs, Table


class FilteredEngine(ExactEngine):
    on_doubles = True

    def sign(
        self, formula: Formula, points: Sequence[Sequence[Any]], finish: Finish | None = None
    ) -> int:
        doubles = [[x if type(x) is float else _nearest(x) for x in point] for point in points]
        sign = static_sign(formula, doubles)
        if sign == UNDECIDED:
            return super().sign(formula, points, finish)
        record("filter")
        return sign

    def formula_signs(
        self, formula: Formula, operands: Sequence[Operand], finish: Finish | None = None
    ) -> Signs:
        signs, ties, undecided = proven_signs(formula, operands)
        record("filter", len(signs) - ties)
        record("expansion", ties - undecided)
        if undecided:
            # A NaN or infinity always ends up here, so a pass that decides all need not look.
            for table in {operand.table for operand in operands}:
                if not (table.doubles.flags.c_contiguous and are_finite(table.doubles.ravel())):
                    table.require_finite()
            slow_to_split = finish and any(operand.table.rounded for operand in operands)
            few = len(signs) if slow_to_split else self.few
            rest = settle(signs, partial(limb_signs, formula, operands), few, parallel=True)
            arguments = self.arguments(select(operands, rest))
            signs[rest] = [self._decide(formula, points, finish) for points in arguments]
        return signs

    def column_signs(self, numbers: Table) -> Signs:
        signs = double_signs(numbers.doubles)
        # Rounding keeps the sign of any number that does not underflow to zero.
        doubtful = np.flatnonzero(signs == 0 if numbers.rounded else [])
        record("filter", len(signs) - len(doubtful))
        signs[doubtful] = super().column_signs(numbers.take(doubtful))
        return signs

    def determinant_signs(self, rows: Table, chosen: Integers) -> Signs:
        signs = np.empty(len(chosen), np.int8)
        Eliminations(rows, chosen, signs).run(True)
        rest = np.flatnonzero(signs == UNDECIDED)
        record("filter", len(signs) - len(rest))
        signs[rest] = super().determinant_signs(rows, chosen[rest])
        return signs

    def least_ratios(
        self, formula: Formula, operands: Sequence[Operand], starts: Integers
    ) -> Integers:
        winners, rivals = (ratios := WideRatios(formula, operands)).contenders(starts)
        if rivals is not None and starts[-1] <= self.few:
            return super().least_ratios(formula, operands, starts)
        if active_counts.get():
            ties = ratios.settled if rivals is None else len(rivals)
            record("filter", starts[-1] - len(winners) - ties)
            record("expansion", ratios.settled)
        if rivals is None:
            return winners
        tied = np.unique(np.searchsorted(starts, rivals, "right") - 1)
        contenders = np.sort(np.concatenate([winners[tied], rivals]))
        groups = np.searchsorted(starts, contenders, "right")
        # A knockout: the later of each pair goes on only if it is strictly less.
        while len(contenders) > len(tied):
            seeds = np.arange(len(groups)) - np.searchsorted(groups, groups)
            later = np.flatnonzero(seeds & 1)
            pairs = select(operands, contenders[later]) + select(operands, contenders[later - 1])
            better = later[self.formula_signs(_comparison(formula), pairs) < 0]
            contenders[better - 1] = contenders[better]
            contenders, groups = np.delete(contenders, later), np.delete(groups, later)
        winners[tied] = contenders
        return winners

    def median_ratio(self, formula: Formula, operands: Sequence[Operand]) -> int:
        count = evaluation_count(operands)
        if count <= self.few:
            return super().median_ratio(formula, operands)
        lower, upper = _enclosures(WideRatios(formula, operands).array[0])
        # The median of the ratios lies between the medians of their lower and upper bounds.
        rank = count // 2
        below = upper < np.partition(lower, rank)[rank]
        doubtful = np.flatnonzero(~below & (lower <= np.partition(upper, rank)[rank]))
        record("filter", count - len(doubtful))
        rank -= int(np.count_nonzero(below))
        return int(doubtful[self._ranked(formula, select(operands, doubtful), rank)])

    def round_ratios(
        self, formula: Formula, operands: Sequence[Operand], known: Rounding | None = None
    ) -> Rounding:
        nearest, residuals, doubts = WideRatios(formula, operands).rounded(known)
        if active_counts.get():
            record("filter", nearest.size - doubts)
        if not doubts:
            return nearest, residuals
        for k, guesses in enumerate(nearest):
            # The usual reason for doubt is a ratio that is exactly a double.
            doubtful = np.flatnonzero((residuals[k] == UNDECIDED) & np.isfinite(guesses))
            if len(doubtful) > self.few and not any(table.rounded for table, _ in operands):
                both = [Operand(Table(guesses[doubtful, None])), *select(operands, doubtful)]
                signs = np.full(len(doubtful), UNDECIDED, np.int8)
                settle(signs, partial(limb_signs, _residual(formula, k), both), self.few)
                residuals[k, doubtful[signs == 0]] = 0
        rest = np.flatnonzero((residuals == UNDECIDED).any(axis=0))
        if len(rest):
            nearest[:, rest], residuals[:, rest] = super().round_ratios(
                formula, select(operands, rest)
            )
        return nearest, residuals

    def hull_candidates(self, points: Table, starts: Integers) -> tuple[Integers, Integers]:
        if points.source is not None and len(points.doubles) <= 3 * self.few:
            return super().hull_candidates(points, starts)
        rows, starts, signs = hull_candidates(points, starts, self._cross_signs)
        if signs:
            record("filter", signs)
        return rows, starts

    def _cross_signs(self, operands: Sequence[Operand]) -> Signs:
        return self.formula_signs(formulas.cross, operands)

    def surely_inside(self, corners: Table, points: Table) -> Flags:
        inside = surely_inside(corners, points)
        record("filter", 3 * np.count_nonzero(inside))
        return inside

    def run(self, algorithm: Callable[..., Algorithm], points: Table, *arguments: Any) -> Algorithm:
        point_set = FilteredPointSet(_RationalRows(points), self.field, *rescale(points))
        (loop := algorithm(point_set, *arguments)).run(True)
        if active_counts.get():
            record("filter", point_set.asked - point_set.ties)
            record("expansion", point_set.ties - point_set.exact)
            self.count(point_set.exact)
        return loop


class _RationalRows(dict[int, Point]):
    """The rows of a table, converted as they are asked for. Only the latest are kept."""

    def __init__(self, points: Table) -> None:
        self._points = points

    def __missing__(self, row: int) -> Point:
        if len(self) == 4096:
            self.clear()
        return self.setdefault(row, list(map(to_rational, self._points.cells[row].tolist())))


def _nearest(number: Any) -> float:
    is_short = abs(number) < 2**53 if type(number) is int else isinstance(number, float)
    return float(number) if is_short else nearest_double(to_rational(number))


def static_sign(formula: Formula, points: Sequence[Sequence[float]]) -> int:
    """The filter's sign for one evaluation on floats, which may be rounded.

    If every term has degree n and no input exceeds M, the error is at most Mⁿ times that for inputs
    up to 1. With Mⁿ within 2^±800 no step overflows, and SAFETY covers each η, which is less than
    2⁻²⁰⁰ of its step's bound. Any other formula runs on balls.
    """
    tape = trace(formula, tuple(map(len, points)))
    if tape.degree is None:
        registers = [(x, balls.input_radius(x, True)) for x in chain.from_iterable(points)]
        for operation, left, right in tape.steps:
            rule = balls.ball_product if operation == MULTIPLY else balls.ball_sum
            y, radius = registers[right]
            registers.append(
                rule(*registers[left], y if operation in (ADD, MULTIPLY) else -y, radius)
            )
        return balls.ball_sign(*registers[tape.outputs[0]])
    largest = max(map(abs, chain.from_iterable(points)))
    if not (abs(math.frexp(largest)[1]) + 1) * tape.degree < 800 or tape.error > 1:
        return UNDECIDED
    return balls.ball_sign(formula(*points), tape.error * largest**tape.degree)


def _enclosures(ratios: Doubles) -> tuple[Doubles, Doubles]:
    """Doubles below and above each wide ball. Its low part and a rounding each take u·|high|."""
    with np.errstate(all="ignore"):
        margin = (ratios[2] + 3 * ROUNDOFF * abs(ratios[0])) * SAFETY
        middle, known = ratios[0], np.isfinite(margin)
        return np.where(known, middle - margin, -np.inf), np.where(known, middle + margin, np.inf)


@cache
def _comparison(formula: Formula) -> Formula:
    """From a ratio formula, one with the sign of its first value less its second."""

    def comparison(*points: Point) -> Any:
        [(p, q)], [(r, s)] = (
            formula(*points[: len(points) // 2]),
            formula(*points[len(points) // 2 :]),
        )
        return p * s - r * q

    return comparison


@cache
def _residual(formula: Formula, k: int) -> Formula:
    """From a ratio formula, one with the sign of its k-th ratio less a guess."""

    def residual(guess: Point, *points: Point) -> Any:
        numerator, denominator = formula(*points)[k]
        return numerator - guess[0] * denominator

    return residual
