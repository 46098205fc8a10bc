"""Run the tape of any formula on many evaluations: on balls for signs, on wide balls for ratios.

Evaluations go through each step a block at a time, as vector instructions. A register is a row that
holds a block of values, then their radii, and for wide balls their low parts in between.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from predicates.formulas import Formula, trace
from predicates.kernels import INFINITE, ROUNDOFF, SAFETY, UNDECIDED, Pair
from predicates.kernels.balls import ball_product, ball_sign, ball_sum, input_radius
from predicates.kernels.build import doubles, kernel, view
from predicates.kernels.dyadic import Dyadics
from predicates.kernels.loops import Loop
from predicates.kernels.wide import rounding_side, wide_product, wide_quotient, wide_sum
from predicates.tables import Doubles, Integers, Signs
from predicates.threads import nogil

# Enough evaluations for vector instructions, and few enough for the cache.
_BLOCK = 128
# Ties are settled one by one if they are at most so many, and one in so many evaluations more.
_FEW_TIES = 16
# As in ``predicates.formulas``.
_ADD, _SUBTRACT, _MULTIPLY = range(3)


class Inputs:
    """The first of some operands, and a chain of the others. Operands of one table are one link.

    ``widths`` are those of all the chain's points, and ``count`` is its number of evaluations.
    """

    def __init__(self, operands: Any, first: int = 0) -> None:
        if type(operands) is list or not hasattr(operands, "rows"):
            table, rows = operands[first]
            rows, self.is_last = None if rows is None else rows[None], first == len(operands) - 1
        else:
            table, rows, self.is_last = operands.table, operands.rows, True
        points = table.doubles
        if points.ndim != 2:
            points = points.reshape(-1, points.shape[points.ndim - 1])
        self.points, self.is_rounded = view(points), table.source is not None
        self.has_rows, self.operands, self.count = rows is not None, 1, self.points.shape[0]
        if self.has_rows:
            self.rows = view(rows)
            self.operands, self.count = self.rows.shape[0], self.rows.shape[1]
        self.stride, self.widths = self.count > 1, (self.points.shape[1],) * self.operands
        self.are_exact = not self.is_rounded
        if not self.is_last:
            self.others = Inputs(operands, first + 1)
            self.are_exact = self.are_exact and self.others.are_exact
            self.widths += self.others.widths
            self.count = (
                max(self.count, self.others.count) if min(self.count, self.others.count) else 0
            )

    def load(self, registers: Doubles, register: int, start: int, size: int, parts: int) -> None:
        """Set the values of a block. With more ``parts``, also the radii, and low parts of zero."""
        block = registers.shape[1] // parts
        for operand in range(self.operands):
            for column in range(self.points.shape[1]):
                if self.has_rows and self.stride:
                    for i in range(size):
                        registers[register, i] = self.points[self.rows[operand, start + i], column]
                else:
                    first = self.rows[operand, 0] if self.has_rows else start * self.stride
                    for i in range(size):
                        registers[register, i] = self.points[first + i * self.stride, column]
                for part in range(1, parts):
                    for i in range(size):
                        registers[register, part * block + i] = 0.0
                for i in range(size if self.is_rounded and parts > 1 else 0):
                    radius = input_radius(registers[register, i], True)
                    registers[register, (parts - 1) * block + i] = radius
                register += 1
        if not self.is_last:
            self.others.load(registers, register, start, size, parts)


def gather(operands: Sequence[Any]) -> Doubles:
    """A tape's inputs, with a column for each evaluation."""
    inputs = Inputs(operands)
    array = np.empty((sum(inputs.widths), inputs.count))
    columns = view(array)
    with nogil:
        inputs.load(columns, 0, 0, inputs.count, 1)
    return array


@kernel
def filter_signs(formula: Formula, operands: Sequence[Any], first: int, signs: Signs) -> int:
    """The filter's sign for each evaluation from the ``first``. Returns how many are UNDECIDED."""
    inputs = Inputs(operands)
    tape = trace(formula, inputs.widths)
    code, width, output, block = tape.code, tape.inputs, tape.outputs[0], min(_BLOCK, len(signs))
    registers, undecided = doubles(width + len(code) // 3, 2 * block), 0
    with nogil:
        for start in range(0, len(signs), _BLOCK):
            size = min(block, len(signs) - start)
            inputs.load(registers, 0, first + start, size, 2)
            _run_on_balls(code, registers, width, size)
            for i in range(size):
                sign = ball_sign(registers[output, i], registers[output, block + i])
                signs[start + i] = sign
                undecided += sign == UNDECIDED
    return undecided


def _run_on_balls(code: Sequence[int], r: Doubles, width: int, size: int) -> None:
    radii = r.shape[1] // 2
    for step in range(len(code) // 3):
        z, x, y = width + step, code[3 * step + 1], code[3 * step + 2]
        if code[3 * step] == _MULTIPLY:
            for i in range(size):
                ball = ball_product(r[x, i], r[x, radii + i], r[y, i], r[y, radii + i])
                r[z, i], r[z, radii + i] = ball[0], ball[1]
        else:
            way = 1.0 if code[3 * step] == _ADD else -1.0
            for i in range(size):
                ball = ball_sum(r[x, i], r[x, radii + i], way * r[y, i], r[y, radii + i])
                r[z, i], r[z, radii + i] = ball[0], ball[1]


class WideRatios(Loop):
    """The wide balls of a formula's ratios, in an ``array`` of shape (ratios, 3, evaluations)."""

    def __init__(self, formula: Formula, operands: Sequence[Any]) -> None:
        self.work, self.settled, self.inputs = 0, 0, Inputs(operands)
        tape = trace(formula, self.inputs.widths)
        self.code, self.outputs, self.width = tape.code, tape.outputs, tape.inputs
        block = min(_BLOCK, self.inputs.count)
        self.registers = doubles(self.width + len(self.code) // 3, 3 * block)
        self.array = np.empty((len(self.outputs) // 2, 3, self.inputs.count))
        self.ratios = view(self.array)
        self.run(True)

    def steps(self) -> int:
        for first in range(0, self.inputs.count, _BLOCK):
            size = min(_BLOCK, self.inputs.count - first)
            self.inputs.load(self.registers, 0, first, size, 3)
            _run_on_wide_balls(self.code, self.registers, self.width, size)
            _divide(self.outputs, self.registers, size, self.ratios, first)
            self.spend(size * len(self.code) // 8)
        return 0

    def rounded(self, known: tuple[Doubles, Signs] | None) -> tuple[Doubles, Signs, int]:
        """As ``Engine.round_ratios``, and how many sides are UNDECIDED.

        The double of such a ratio is the one that it would be if it were a double.
        """
        shape, undecided = (self.ratios.shape[0], self.inputs.count), 0
        arrays = known or (np.empty(shape), np.ones(shape, np.int8))
        nearest, sides = view(arrays[0]), view(arrays[1])
        with nogil:
            for k in range(self.ratios.shape[0]):
                for i in range(self.inputs.count):
                    high, radius = self.ratios[k, 0, i], self.ratios[k, 2, i]
                    side = rounding_side((high, self.ratios[k, 1, i], radius)) * sides[k, i]
                    guess = high if abs(high) > radius * SAFETY else 0.0
                    nearest[k, i] = guess if sides[k, i] else nearest[k, i]
                    sides[k, i] = side
                    undecided += side == UNDECIDED
        return arrays[0], arrays[1], undecided

    def contenders(self, groups: Integers) -> tuple[Integers, Integers | None]:
        """Of the first ratio's balls not proven greater than another of their group: each first.

        Also the others, if there are any that have not been ``settled`` exactly. ``groups`` says
        where each group starts.
        """
        starts = view(np.array(groups))
        arrays = np.empty(len(starts) - 1, np.int64), np.empty(self.inputs.count, np.int64)
        firsts, rivals, count = view(arrays[0]), view(arrays[1]), 0
        with nogil:
            for group in range(len(firsts)):
                start, stop, origin, ceiling = starts[group], starts[group + 1], INFINITE, INFINITE
                for i in range(start, stop):
                    origin = self.ratios[0, 0, i] if self.ratios[0, 0, i] < origin else origin
                for i in range(start, stop):
                    top = self._offsets(i, origin)[1]
                    ceiling = top if top < ceiling else ceiling
                firsts[group] = -1
                for i in range(start, stop):
                    if self._offsets(i, origin)[0] > ceiling:
                        continue
                    if firsts[group] < 0:
                        firsts[group] = i
                    elif not self._are_exactly_equal(firsts[group], i):
                        rivals[count] = i
                        count += 1
        if 0 < count <= _FEW_TIES + self.inputs.count // _FEW_TIES and self.inputs.are_exact:
            exactly = Dyadics(self.registers.shape[0] + 3)
            with nogil:
                count = self._settle(exactly, starts, firsts, rivals, count)
        return arrays[0], arrays[1][:count] if count else None

    def _settle(
        self, exactly: Dyadics, starts: Integers, firsts: Integers, rivals: Integers, count: int
    ) -> int:
        """Let each rival take its group's first place if it is less. Gives 0, or else ``count``."""
        top, bottom, spare = self.outputs[0], self.outputs[1], self.registers.shape[0]
        group = 0
        for k in range(count):
            while starts[group + 1] <= rivals[k]:
                group += 1
            self._evaluate(exactly, firsts[group])
            exactly.load(spare, 1.0)
            exactly.multiply(spare + 1, spare, top)
            exactly.multiply(spare + 2, spare, bottom)
            self._evaluate(exactly, rivals[k])
            exactly.multiply(spare + 1, spare + 1, bottom)
            exactly.multiply(spare + 2, spare + 2, top)
            exactly.add(spare, spare + 2, spare + 1, -1)
            if exactly.sign(spare) == UNDECIDED:
                return count
            firsts[group] = rivals[k] if exactly.sign(spare) < 0 else firsts[group]
        self.settled = count
        return 0

    def _evaluate(self, exactly: Dyadics, i: int) -> None:
        self.inputs.load(self.registers, 0, i, 1, 3)
        for register in range(self.width):
            exactly.load(register, self.registers[register, 0])
        exactly.run(self.code, 0, len(self.code), self.width)

    def _offsets(self, i: int, origin: float) -> Pair:
        """Bounds on a wide ball less an origin.

        The rise, its sum with low and each bound round by about u·(|rise| + |low|) at most.
        """
        rise, low = self.ratios[0, 0, i] - origin, self.ratios[0, 1, i]
        margin = (self.ratios[0, 2, i] + 4 * ROUNDOFF * (abs(rise) + abs(low))) * SAFETY
        return rise + low - margin, rise + low + margin

    def _are_exactly_equal(self, i: int, j: int) -> bool:
        for part in range(3):
            if self.ratios[0, part, i] != self.ratios[0, part, j]:
                return False
        return not self.ratios[0, 2, i]


def _run_on_wide_balls(code: Sequence[int], r: Doubles, width: int, size: int) -> None:
    lows = r.shape[1] // 3
    radii = 2 * lows
    for step in range(len(code) // 3):
        z, x, y = width + step, code[3 * step + 1], code[3 * step + 2]
        if code[3 * step] == _MULTIPLY:
            for i in range(size):
                right = r[y, i], r[y, lows + i], r[y, radii + i]
                ball = wide_product((r[x, i], r[x, lows + i], r[x, radii + i]), right)
                r[z, i], r[z, lows + i], r[z, radii + i] = ball[0], ball[1], ball[2]
        else:
            way = 1.0 if code[3 * step] == _ADD else -1.0
            for i in range(size):
                right = way * r[y, i], way * r[y, lows + i], r[y, radii + i]
                ball = wide_sum((r[x, i], r[x, lows + i], r[x, radii + i]), right)
                r[z, i], r[z, lows + i], r[z, radii + i] = ball[0], ball[1], ball[2]


def _divide(outputs: Sequence[int], r: Doubles, size: int, ratios: Doubles, first: int) -> None:
    lows = r.shape[1] // 3
    radii = 2 * lows
    for k in range(ratios.shape[0]):
        x, y = outputs[2 * k], outputs[2 * k + 1]
        for i in range(size):
            bottom = r[y, i], r[y, lows + i], r[y, radii + i]
            ball = wide_quotient((r[x, i], r[x, lows + i], r[x, radii + i]), bottom)
            ratios[k, 0, first + i], ratios[k, 1, first + i] = ball[0], ball[1]
            ratios[k, 2, first + i] = ball[2]
