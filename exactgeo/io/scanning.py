"""Read the numerals of a large table in compiled passes, keeping each as it was written.

The passes accept only the plainest rows. At anything else they give up, and the general reader in
``delimited`` reads the file or says what is wrong with it.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from predicates.kernels.errorfree import two_product, two_sum
from predicates.kernels.jit import compilable, kernel
from predicates.scalars import nearest_double, to_rational
from predicates.tables import Doubles, Integers, Table

Bytes: TypeAlias = NDArray[np.uint8]

_TAB, _FEED, _RETURN, _SPACE, _QUOTE, _HASH, _PERCENT = b'\t\n\r "#%'
_PLUS, _MINUS, _POINT, _SLASH, _ZERO, _NINE, _E = b"+-./09e"
_LONGEST_NUMERAL = 64
# Within these powers of ten, no product below comes near overflow or the subnormals.
_POWERS = 250


def pays(size: int, bytes_a_row: float) -> bool:
    return _find_cells.pays(int(size / bytes_a_row))


def scan_numbers(
    body: memoryview, delimiter: str | None, mark: str, width: int, columns: Sequence[int]
) -> Table | None:
    """Some columns of rows of ``width`` cells, whose decimal mark is ``mark``."""
    text, slots = np.frombuffer(body, np.uint8), np.full(width, -1)
    slots[list(columns)] = range(len(columns))
    starts = np.empty((np.count_nonzero(text == _FEED) + 1) * len(columns), np.int64)
    lengths = np.empty(len(starts), np.int8)
    count = _find_cells(text, ord(delimiter or " "), slots, len(columns), starts, lengths)
    if count <= 0:
        return None
    numerals, doubles = np.zeros((count, int(lengths[:count].max())), np.uint8), np.empty(count)
    fractional = _round_cells(text, starts, lengths, ord(mark), _powers(), numerals, doubles)
    if fractional < 0:
        return None
    cells = numerals.view(f"S{numerals.shape[1]}").ravel()
    undecided = np.flatnonzero(np.isnan(doubles))
    doubles[undecided] = list(map(float, cells[undecided]))
    if not np.isfinite(doubles[undecided]).all() or not doubles[undecided].all():
        return None
    return Table(doubles, cells if fractional else None).reshape(-1, len(columns))


@cache
def _powers() -> Doubles:
    """Each power of ten as two doubles, whose sum is within 2⁻¹⁰⁶ of it."""
    exact = [mpq(10) ** k for k in range(-_POWERS, _POWERS + 1)]
    highs = list(map(nearest_double, exact))
    lows = [nearest_double(x - to_rational(high)) for x, high in zip(exact, highs, strict=True)]
    return np.array([highs, lows])


@compilable
def _at(text: Any, k: int) -> int:
    """The text ends as a line does."""
    return int(text[np.uint64(k)]) if k < len(text) else _FEED


@compilable
def _past_blanks(text: Any, k: int, delimiter: int) -> int:
    while _at(text, k) == _SPACE or (_at(text, k) == _TAB and delimiter != _TAB):
        k += 1
    return k


@kernel("bytes int ints int ints_out signs_out")
def _find_cells(
    text: Bytes, delimiter: int, slots: Integers, chosen: int, starts: Integers, lengths: Any
) -> int:
    """The number of cells found, or −1. A space as the delimiter stands for any run of blanks."""
    k = count = 0
    while k < len(text):
        k, column = _past_blanks(text, k, delimiter), 0
        if _at(text, k) in (_HASH, _PERCENT, _SLASH):
            return -1
        while _at(text, k) != _FEED and _at(text, k) != _RETURN:
            start, quoted = k, _at(text, k) == _QUOTE and delimiter != _SPACE
            if quoted:
                start = k = k + 1
                while _at(text, k) >= _SPACE and _at(text, k) != _QUOTE:
                    k += 1
                if _at(text, k) != _QUOTE:
                    return -1
            elif delimiter == _SPACE:
                while _HASH < _at(text, k) < 127:
                    k += 1
                if k == start or _at(text, k) > _SPACE:
                    return -1
            else:
                while _at(text, k) >= _SPACE and _at(text, k) != delimiter:
                    if _at(text, k) == _QUOTE:
                        return -1
                    k += 1
            end, k = k, _past_blanks(text, k + quoted, delimiter)
            while end > start and _at(text, end - 1) == _SPACE:
                end -= 1
            if column < len(slots) and slots[column] >= 0:
                if not 0 < end - start <= _LONGEST_NUMERAL:
                    return -1
                starts[count + slots[column]], lengths[count + slots[column]] = start, end - start
            elif column >= len(slots) and end > start:
                return -1
            column += 1
            if _at(text, k) == delimiter:
                k = _past_blanks(text, k + 1, delimiter)
            elif delimiter != _SPACE and _at(text, k) != _FEED and _at(text, k) != _RETURN:
                return -1
        k += _at(text, k) == _RETURN
        if 0 < column < len(slots) or _at(text, k) != _FEED:
            return -1
        k, count = k + 1, count + chosen * (column > 0)
    return count


@kernel("bytes ints signs int matrix bytes_out doubles_out")
def _round_cells(
    text: Bytes,
    starts: Integers,
    lengths: Any,
    mark: int,
    powers: Doubles,
    numerals: Bytes,
    doubles: Doubles,
) -> int:
    """Copy each numeral with a decimal point, and round it, to NaN if that is too hard.

    Gives −1 for a cell that is no numeral, 0 if all are short whole numbers, and else 1.
    """
    fractional = 0
    for cell in range(len(doubles)):
        own = numerals[cell]
        k, size = 0, int(lengths[cell])
        for j in range(size):
            own[np.uint64(j)] = text[np.uint64(starts[cell] + j)]
        sign = -1.0 if own[0] == _MINUS else 1.0
        k += own[0] == _MINUS or own[0] == _PLUS
        # The first 15 significant digits, and the next ``extra``, up to 15.
        high = low = extra = exponent = digits = marks = 0
        while k < size:
            byte = int(own[np.uint64(k)])
            if _ZERO <= byte <= _NINE:
                digits += 1
                if high < 10**14:
                    high, exponent = 10 * high + byte - _ZERO, exponent - marks
                elif extra < 15:
                    low, extra, exponent = 10 * low + byte - _ZERO, extra + 1, exponent - marks
                else:
                    exponent += 1 - marks
            elif byte == mark and not marks:
                own[k], marks = _POINT, 1
            else:
                break
            k += 1
        if k < size:
            way = -1 if k + 1 < size and own[k + 1] == _MINUS else 1
            first = k + 1 + (way < 0 or (k + 1 < size and own[k + 1] == _PLUS))
            if own[k] | 32 != _E or not 0 < size - first <= 3:
                return -1
            written = 0
            for j in range(first, size):
                if not _ZERO <= own[j] <= _NINE:
                    return -1
                written = 10 * written + int(own[j]) - _ZERO
            exponent += way * written
        if not digits:
            return -1
        fractional |= exponent != 0 or extra > 0
        doubles[cell] = sign * _nearest(float(high), float(low), extra, exponent, powers)
    return fractional


@compilable
def _nearest(high: float, low: float, extra: int, exponent: int, powers: Doubles) -> float:
    """Round (high · 10^extra + low) · 10^exponent, or a number above that by 10⁻²⁹ of it at most.

    Up to 10²², a power of ten is a double, and one operation on two doubles rounds correctly.
    Otherwise both factors are held as two doubles. The dropped digits, the table's error, the
    product of the two small parts and five roundings among the small terms add up to less than
    2⁻⁹⁵ of the result. If both ends of a wider interval round alike, so does all between them.
    """
    if not high:
        return 0.0
    if not extra and abs(exponent) <= 22:
        power = float(powers[0, _POWERS + abs(exponent)])
        return high * power if exponent > 0 else high / power
    if abs(exponent) > _POWERS:
        return math.nan
    shifted, lost = two_product(high, powers[0, _POWERS + extra])
    large, small = two_sum(shifted, low)
    power, rest = powers[0, _POWERS + exponent], powers[1, _POWERS + exponent]
    product, error = two_product(large, power)
    tail, doubt = error + (large * rest + (small + lost) * power), product * 2.0**-90
    below = product + (tail - doubt)
    return below if below == product + (tail + doubt) else math.nan
