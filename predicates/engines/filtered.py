"""The engine of filtered mode: a float bound, then expansions, then gmpy2.

Each stage settles what it can prove and passes the rest on. The last stage is the exact engine, so
the two modes give the same answers.
"""

import ctypes
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from predicates import formulas
from predicates.engines.base import ExactEngine, Finish, Operand, Outcome, evaluation_count, select
from predicates.engines.candidates import hull_candidates, rescale
from predicates.engines.doubles import CHUNK, compiled_plane, gather_inputs
from predicates.engines.planes import FilteredPlane, Plane
from predicates.formulas import Formula, Point, trace
from predicates.kernels import TINY, UNDECIDED, balls, wide
from predicates.kernels.cross import cross_signs
from predicates.kernels.expansions import expansion_signs
from predicates.kernels.jit import Kernel, worth_compiling
from predicates.kernels.plane import ANSWER, ASKED, FAILED, PAST_FILTER, Callback
from predicates.scalars import nearest_double, to_rational
from predicates.stages import record
from predicates.tables import Doubles, Integers, Signs, Table, group_numbers
from predicates.threads import in_threads, spans

# Rows that repay the start of a thread.
_ROWS_A_THREAD = 131_072


class FilteredEngine(ExactEngine):
    compiled = True

    def sign(
        self, formula: Formula, points: Sequence[Sequence[Any]], finish: Finish | None = None
    ) -> int:
        cells = [cell for point in points for cell in point]
        rounded = [not isinstance(cell, float) for cell in cells]
        doubles = [
            nearest_double(to_rational(cell)) if flag else float(cell)
            for cell, flag in zip(cells, rounded, strict=True)
        ]
        sign = balls.interpret_filter(trace(formula, tuple(map(len, points))), doubles, rounded)
        if sign == UNDECIDED:
            return super().sign(formula, points, finish)
        record("filter")
        return int(sign)

    def signs(
        self, formula: Formula, operands: Sequence[Operand], finish: Finish | None = None
    ) -> Signs:
        signs = np.empty(evaluation_count(operands), np.int8)
        compiled = worth_compiling(len(signs))
        stages = _cross_stages if compiled and formula is formulas.cross else _tape_stages

        def decide(span: slice) -> int:
            return stages(formula, select(operands, span), signs[span], compiled)

        if sum(in_threads(decide, spans(len(signs), _ROWS_A_THREAD))):
            # A NaN or infinity always ends up here, so a pass that decides all need not look.
            for operand in operands:
                operand.table.require_finite()
            rest = np.flatnonzero(signs == UNDECIDED)
            arguments = self.arguments(select(operands, rest))
            signs[rest] = [self._decide(formula, points, finish) for points in arguments]
        return signs

    def least(self, formula: Formula, operands: Sequence[Operand], starts: Integers) -> Integers:
        count = int(starts[-1])
        if not worth_compiling(count):
            return super().least(formula, operands, starts)
        flags = np.empty(count, np.bool_)
        wide.may_be_least(_wide_ratios(formula, operands)[0], starts, flags)
        contenders = np.flatnonzero(flags)
        record("filter", count - len(contenders))
        groups = np.searchsorted(starts, contenders, "right") - 1
        # A knockout among the rest: the later of each pair goes on only if it is strictly less.
        while len(contenders) >= len(starts):
            seeds = np.arange(len(groups)) - np.searchsorted(groups, groups)
            later = np.flatnonzero(seeds & 1)
            pairs = select(operands, contenders[later]) + select(operands, contenders[later - 1])
            winners = later[self.signs(_comparison(formula), pairs) < 0]
            contenders[winners - 1] = contenders[winners]
            contenders, groups = np.delete(contenders, later), np.delete(groups, later)
        return contenders

    def round(self, formula: Formula, operands: Sequence[Operand]) -> tuple[Doubles, Signs]:
        if not worth_compiling(evaluation_count(operands)):
            return super().round(formula, operands)
        estimates = _wide_ratios(formula, operands)
        nearest = np.empty(estimates[:, 0].shape)
        residuals = np.empty(nearest.shape, np.int8)
        for k, estimate in enumerate(estimates):
            wide.round_balls(estimate, nearest[k], residuals[k])
            # The usual reason for doubt is a ratio that is exactly a double.
            doubtful = np.flatnonzero(residuals[k] == UNDECIDED)
            record("filter", len(nearest[k]) - len(doubtful))
            if len(doubtful) and not any(operand.table.rounded for operand in operands):
                guesses = Operand(Table(nearest[k, doubtful, None]))
                signs = np.empty(len(doubtful), np.int8)
                _tape_stages(_residual(formula, k), [guesses, *select(operands, doubtful)], signs, True)
                residuals[k, doubtful[signs == 0]] = 0
        rest = np.flatnonzero((residuals == UNDECIDED).any(axis=0))
        if len(rest):
            nearest[:, rest], residuals[:, rest] = super().round(formula, select(operands, rest))
        return nearest, residuals

    def hull_candidates(self, points: Table, starts: Integers) -> tuple[Integers, Integers]:
        rows, starts, signs = hull_candidates(points, starts)
        record("filter", signs)
        return rows, starts

    def run(
        self, algorithm: Kernel[..., Outcome], points: Table, *arguments: Any, work: int = 0
    ) -> Outcome:
        xy, floor = rescale(points, max(points.doubles.max(), -points.doubles.min()))
        cells = points.cells

        @lru_cache(maxsize=4096)
        def point(row: int) -> Point:
            return [to_rational(cell) for cell in cells[row].tolist()]

        if worth_compiling(max(len(points), work)):
            exact = Plane(point, self.field)
            outcome = _run_compiled(algorithm, xy, floor, exact, arguments)
        else:
            exact = FilteredPlane(point, self.field, xy, floor)
            outcome = algorithm.source(exact, *arguments)
            record("filter", exact.filtered)
        self.count(exact.asked)
        return outcome


def _run_compiled(
    algorithm: Kernel[..., Outcome], xy: Doubles, floor: float, exact: Plane, arguments: Any
) -> Outcome:
    errors: list[BaseException] = []

    def answer(is_dot: int, i: int, j: int, k: int, m: int) -> None:
        try:
            plane.state[ANSWER] = (exact.dot if is_dot else exact.cross)(i, j, k, m)
        except BaseException as error:  # It cannot pass through machine code.
            errors.append(error)

    callback = Callback(answer)
    plane = compiled_plane(xy, floor, ctypes.cast(callback, ctypes.c_void_p).value or 0)
    outcome = algorithm(plane, *arguments)
    if plane.state[FAILED]:
        # Only a signal can end the callback before its try block starts.
        raise errors[0] if errors else KeyboardInterrupt
    record("filter", plane.state[ASKED] - plane.state[PAST_FILTER])
    record("expansion", plane.state[PAST_FILTER] - exact.asked)
    return outcome


def _cross_stages(_formula: Formula, operands: list[Operand], signs: Signs, _compiled: bool) -> int:
    """As ``_tape_stages``, in the cross product's own kernel."""
    a, b, c, d = (np.broadcast_to(o.gather().doubles, (len(signs), 2)) for o in operands)
    floor = TINY if any(operand.table.rounded for operand in operands) else 0.0
    return _record(len(signs), *cross_signs(a, b, c, d, floor, signs))


def _tape_stages(formula: Formula, operands: list[Operand], signs: Signs, compiled: bool) -> int:
    """Fill in the signs that doubles can prove, and return how many are left UNDECIDED."""
    tape = trace(formula, tuple(operand.width for operand in operands))
    left = 0
    for span in spans(len(signs), CHUNK):
        inputs, rounded = gather_inputs(select(operands, span))
        part = signs[span]
        if compiled:
            balls.filter_signs(tape.steps, tape.outputs[0], inputs, rounded, part)
        else:
            with np.errstate(all="ignore"):
                part[:] = balls.interpret_filter(tape, list(inputs), rounded.tolist())
        past_filter = np.count_nonzero(part == UNDECIDED)
        if compiled and past_filter and not rounded.any():
            expansion_signs(tape.steps, tape.outputs[0], inputs, part)
        left += _record(len(part), past_filter, np.count_nonzero(part == UNDECIDED))
    return left


def _record(asked: int, past_filter: int, past_expansions: int) -> int:
    record("filter", asked - past_filter)
    record("expansion", past_filter - past_expansions)
    return past_expansions


def _wide_ratios(formula: Formula, operands: Sequence[Operand]) -> Doubles:
    tape = trace(formula, tuple(operand.width for operand in operands))
    parts = []
    for span in spans(evaluation_count(operands), CHUNK):
        inputs, rounded = gather_inputs(select(operands, span))
        parts.append(np.empty((len(tape.outputs) // 2, 3, inputs.shape[1])))
        wide.wide_ratios(tape.steps, tape.outputs, inputs, rounded, parts[-1])
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)


@cache
def _comparison(formula: Formula) -> Formula:
    """From a ratio formula, one with the sign of its first value less its second."""

    def comparison(*points: Point) -> Any:
        [(p, q)], [(r, s)] = formula(*points[: len(points) // 2]), formula(*points[len(points) // 2 :])
        return p * s - r * q

    return comparison


@cache
def _residual(formula: Formula, k: int) -> Formula:
    """From a ratio formula, one with the sign of its k-th ratio less a guess."""

    def residual(guess: Point, *points: Point) -> Any:
        numerator, denominator = formula(*points)[k]
        return numerator - guess[0] * denominator

    return residual
