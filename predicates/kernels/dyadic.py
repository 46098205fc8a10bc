"""Exact sums and products of doubles, one number at a time and at any exponent.

A number is Σ limbₖ · B^(exponent + k) for the base B = 2²⁸. Its limbs are integers of at most B / 2
in size, and its first and last are not zero. The lower limbs together are then worth less than one
unit of the highest, which therefore gives the sign. Nothing is rounded and nothing can underflow.
"""

from collections.abc import Sequence

from predicates.kernels import INFINITE, UNDECIDED, nearest_whole
from predicates.kernels.build import integers
from predicates.kernels.wide import two_sum

_BITS = 28
_HALF_BASE = 1 << 27
_BASE = 2.0**28
# A limb of a product is a sum of at most so many terms of 2⁵⁴, which 64 bits hold.
_MOST_LIMBS = 96
# In place of a length, for a number that is too long or not finite, and for all that come from it.
_UNKNOWN = -1
# As in ``predicates.formulas``.
_ADD, _SUBTRACT, _MULTIPLY = range(3)


class Dyadics:
    """Numbered registers. A result may go to the register of an operand."""

    def __init__(self, count: int) -> None:
        self.limbs = integers(count, _MOST_LIMBS + 2)
        self.lengths, self.exponents = integers(count), integers(count)
        self.sums = integers(_MOST_LIMBS)

    def load(self, target: int, value: float) -> None:
        """Scale into [1/2, B/2), exactly. Then the 53 bits end within two more limbs."""
        if not 0 < abs(value) < INFINITE:
            self.lengths[target], self.exponents[target] = 0 if value == 0 else _UNKNOWN, 0
            return
        exponent = 0
        while abs(value) >= _HALF_BASE:
            value, exponent = value * (1 / _BASE), exponent + 1
        while abs(value) < 0.5:
            value, exponent = value * _BASE, exponent - 1
        whole = nearest_whole(value)
        if whole == value:
            self.limbs[target, 0] = int(whole)
            self.lengths[target], self.exponents[target] = 1, exponent
            return
        for k in range(3):
            whole = nearest_whole(value)
            self.sums[2 - k], value = int(whole), (value - whole) * _BASE
        self._carry(target, 3, exponent - 2)

    def load_difference(self, target: int, left: float, right: float, spare: int) -> None:
        high, low = two_sum(left, -right)
        self.load(target, high if low == 0 else left)
        if low != 0:  # Or NaN, after an overflow.
            self.load(spare, right)
            self.add(target, target, spare, -1)

    def add(self, target: int, left: int, right: int, sign: int) -> None:
        """left + sign · right."""
        m, n = self.lengths[left], self.lengths[right]
        first = self.exponents[left if m else right]
        second = self.exponents[right if n else left]
        lowest = min(first, second)
        length = max(first + m, second + n) - lowest if m or n else 0
        if m == _UNKNOWN or n == _UNKNOWN or length > _MOST_LIMBS:
            self.lengths[target], self.exponents[target] = _UNKNOWN, 0
            return
        for k in range(length):
            i, j = k + lowest - first, k + lowest - second
            total = self.limbs[left, i] if 0 <= i < m else 0
            self.sums[k] = total + sign * self.limbs[right, j] if 0 <= j < n else total
        self._carry(target, length, lowest)

    def multiply(self, target: int, left: int, right: int) -> None:
        m, n = self.lengths[left], self.lengths[right]
        if m == _UNKNOWN or n == _UNKNOWN or m + n > _MOST_LIMBS:
            self.lengths[target], self.exponents[target] = _UNKNOWN, 0
            return
        length = m + n - 1 if m and n else 0
        for k in range(length):
            total = 0
            for i in range(max(0, k + 1 - n), min(m, k + 1)):
                total += self.limbs[left, i] * self.limbs[right, k - i]
            self.sums[k] = total
        self._carry(target, length, self.exponents[left] + self.exponents[right])

    def sign(self, number: int) -> int:
        length = self.lengths[number]
        if length <= 0:
            return 0 if length == 0 else UNDECIDED
        return 1 if self.limbs[number, length - 1] > 0 else -1

    def ratio(self, number: int, other: int) -> float:
        """Roughly |number / other|, for two known numbers that are not zero."""
        ratio = abs(self._leading(number) / self._leading(other))
        gap = self.exponents[number] + self.lengths[number]
        gap -= self.exponents[other] + self.lengths[other]
        for _ in range(min(max(gap, -gap), 30)):
            ratio *= _BASE if gap > 0 else 1 / _BASE
        return ratio

    def run(self, code: Sequence[int], start: int, stop: int, inputs: int) -> int:
        """The sign of the tape code[start:stop], or UNDECIDED. The first registers are inputs."""
        target = inputs - 1
        for at in range(start, stop, 3):
            target += 1
            if code[at] == _MULTIPLY:
                self.multiply(target, code[at + 1], code[at + 2])
            else:
                self.add(target, code[at + 1], code[at + 2], 1 if code[at] == _ADD else -1)
        return self.sign(target)

    def _leading(self, number: int) -> float:
        top = self.lengths[number] - 1
        lower: float = self.limbs[number, top - 1] / _BASE if top else 0.0
        return lower + float(self.limbs[number, top])

    def _carry(self, target: int, length: int, exponent: int) -> None:
        """Turn the sums into limbs. A carry is below 2³⁴, so two more limbs hold the last."""
        carry = count = used = k = 0
        while k < length or carry:
            total = carry + self.sums[k] if k < length else carry
            carry = (total + _HALF_BASE) >> _BITS
            limb = self.limbs[target, count] = total - carry * 2 * _HALF_BASE
            if limb:
                used = count + 1
            if used:
                count += 1
            else:
                exponent += 1
            k += 1
        self.lengths[target], self.exponents[target] = used, exponent
