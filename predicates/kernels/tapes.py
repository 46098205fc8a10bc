"""Run the tape of any formula on many evaluations: on balls for signs, on wide balls for ratios.

Evaluations go through each step a block at a time, as vector instructions. A register is a row that
holds a block of values, then their radii, and for wide balls their low parts in between.
"""

from collections.abc import Sequence
from typing import Any

from predicates.formulas import Tape
from predicates.kernels import INFINITE, ROUNDOFF, SAFETY, UNDECIDED, Pair
from predicates.kernels.balls import ball_product, ball_sign, ball_sum, input_radius
from predicates.kernels.build import doubles, kernel, view
from predicates.kernels.wide import rounding_side, wide_product, wide_quotient, wide_sum
from predicates.tables import Doubles, Integers, Signs
from predicates.threads import nogil

# Enough evaluations for vector instructions, and few enough for the cache.
_BLOCK = 128
# As in ``predicates.formulas``.
_ADD, _SUBTRACT, _MULTIPLY = range(3)


class Inputs:
    """The first of some operands, and a chain of the others."""

    def __init__(self, operands: Sequence[Any], first: int = 0) -> None:
        table, rows = operands[first]
        points = table.doubles
        self.points = view(
            points if points.ndim == 2 else points.reshape(-1, operands[first].width)
        )
        self.is_rounded, self.has_rows = table.source is not None, rows is not None
        if self.has_rows:
            self.rows = view(rows)
        self.stride = (len(self.rows) if self.has_rows else self.points.shape[0]) > 1
        self.is_last = first == len(operands) - 1
        if not self.is_last:
            self.others = Inputs(operands, first + 1)

    def load(self, registers: Doubles, register: int, start: int, size: int, parts: int) -> None:
        """Set the values of a block. With more ``parts``, also the radii, and low parts of zero."""
        block = registers.shape[1] // parts
        for column in range(self.points.shape[1]):
            for i in range(size):
                at = (start + i) * self.stride
                registers[register, i] = self.points[self.rows[at] if self.has_rows else at, column]
            for part in range(1, parts):
                is_rounded = self.is_rounded and part == parts - 1
                for i in range(size):
                    radius = input_radius(registers[register, i], is_rounded)
                    registers[register, part * block + i] = radius
            register += 1
        if not self.is_last:
            self.others.load(registers, register, start, size, parts)


@kernel
def gather(inputs: Inputs, columns: Doubles) -> None:
    """Set a column of inputs for each evaluation."""
    with nogil:
        inputs.load(columns, 0, 0, columns.shape[1], 1)


@kernel
def filter_signs(tape: Tape, inputs: Inputs, first: int, signs: Signs) -> int:
    """The filter's sign for each evaluation from the ``first``. Returns how many are UNDECIDED."""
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


def _run_on_balls(code: Integers, r: Doubles, width: int, size: int) -> None:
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


@kernel
def wide_ratios(tape: Tape, inputs: Inputs, start: int, stop: int, ratios: Doubles) -> None:
    """Set ratios[r, :, i] to the wide ball of the r-th ratio, for evaluations i in a range."""
    code, outputs, width, block = tape.code, tape.outputs, tape.inputs, min(_BLOCK, stop - start)
    registers = doubles(width + len(code) // 3, 3 * block)
    with nogil:
        for first in range(start, stop, _BLOCK):
            size = min(block, stop - first)
            inputs.load(registers, 0, first, size, 3)
            _run_on_wide_balls(code, registers, width, size)
            _divide(outputs, registers, size, ratios, first)


def _run_on_wide_balls(code: Integers, r: Doubles, width: int, size: int) -> None:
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


def _divide(outputs: Integers, r: Doubles, size: int, ratios: Doubles, first: int) -> None:
    lows = r.shape[1] // 3
    radii = 2 * lows
    for k in range(ratios.shape[0]):
        x, y = outputs[2 * k], outputs[2 * k + 1]
        for i in range(size):
            bottom = r[y, i], r[y, lows + i], r[y, radii + i]
            ball = wide_quotient((r[x, i], r[x, lows + i], r[x, radii + i]), bottom)
            ratios[k, 0, first + i], ratios[k, 1, first + i] = ball[0], ball[1]
            ratios[k, 2, first + i] = ball[2]


@kernel
def round_ratios(ratios: Doubles, nearest: Doubles, sides: Signs) -> int:
    """Each wide ball's nearest double, and the side of it on which the number lies.

    Where either is in doubt, the side is UNDECIDED, and the double is the one that the number
    would be if it were a double. Returns how many are in doubt. Where the side is already 0, the
    caller knows the number to be that double.
    """
    undecided = 0
    with nogil:
        for k in range(ratios.shape[0]):
            for i in range(ratios.shape[2]):
                if sides[k, i] == 0:
                    continue
                high, radius = ratios[k, 0, i], ratios[k, 2, i]
                side = rounding_side((high, ratios[k, 1, i], radius))
                nearest[k, i], sides[k, i] = high if abs(high) > radius * SAFETY else 0.0, side
                undecided += side == UNDECIDED
    return undecided


@kernel
def find_contenders(ratios: Doubles, starts: Integers, firsts: Integers, rivals: Integers) -> int:
    """Of the first ratio's balls not proven greater than another of their group: each first.

    The others go to ``rivals``, and their number is returned.
    """
    count = 0
    with nogil:
        for group in range(len(firsts)):
            start, stop = starts[group], starts[group + 1]
            origin = ceiling = INFINITE
            for i in range(start, stop):
                origin = ratios[0, 0, i] if ratios[0, 0, i] < origin else origin
            for i in range(start, stop):
                top = _offsets(ratios[0, 0, i] - origin, ratios[0, 1, i], ratios[0, 2, i])[1]
                ceiling = top if top < ceiling else ceiling
            firsts[group] = -1
            for i in range(start, stop):
                if (
                    _offsets(ratios[0, 0, i] - origin, ratios[0, 1, i], ratios[0, 2, i])[0]
                    > ceiling
                ):
                    continue
                if firsts[group] < 0:
                    firsts[group] = i
                elif not _are_exactly_equal(ratios, firsts[group], i):
                    rivals[count] = i
                    count += 1
    return count


def _offsets(rise: float, low: float, radius: float) -> Pair:
    """Bounds on a wide ball less an origin, given rise = fl(high − origin).

    The rise, its sum with low and each bound round by about u·(|rise| + |low|) at most.
    """
    margin = (radius + 4 * ROUNDOFF * (abs(rise) + abs(low))) * SAFETY
    return rise + low - margin, rise + low + margin


def _are_exactly_equal(ratios: Doubles, i: int, j: int) -> bool:
    if ratios[0, 2, i] != 0 or ratios[0, 2, j] != 0:
        return False
    return bool(ratios[0, 0, i] == ratios[0, 0, j] and ratios[0, 1, i] == ratios[0, 1, j])
