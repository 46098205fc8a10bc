"""Split the numbers of a table into limbs: doubles, numerals or rationals, with nothing lost.

Numbers that share an array share its unit. A few that are far smaller than the rest would lengthen
all the others, so each function also says which rows fit. The limbs of the rest mean nothing.
"""

import math
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from predicates.kernels.carrying import peel
from predicates.kernels.limbs import BASE, BITS, CARRIED, Limbs
from predicates.scalars import over_common_denominator
from predicates.tables import Doubles, Flags, Table

_MOST_LIMBS = 10
# One more limb is not taken for fewer than one row in so many.
_RARE = 256
# The powers of ten by which the numerals of one column may differ.
_MOST_DECADES = 48
_MOST_BITS = 40 * BITS
_PLUS, _MINUS, _POINT, _ZERO, _E = b"+-.0e"


def split_table(table: Table) -> tuple[list[Limbs], Flags]:
    """The limbs of each column of a finite table. Raises OverflowError if they are too long."""
    if table.source is None:
        return split_doubles(np.ascontiguousarray(table.doubles.T))
    columns = [_split_numerals(cells) or _split_rationals(cells) for cells in table.source.T]
    return columns, np.ones(len(table), np.bool_)


def split_doubles(columns: Doubles) -> tuple[list[Limbs], Flags]:
    """The limbs of each row of a finite array, and which of its columns fit.

    Scaling by a power of two brings all the numbers below 2²³. Then the nearest whole number is the
    highest limb. What is left is a double of at most 1/2, and 2²⁴ times it holds the lower limbs.
    """
    width, count = columns.shape
    shift = BITS - 1 - math.frexp(max(columns.max(), -columns.min()))[1]
    with np.errstate(under="ignore"):
        rest = columns * 2.0**shift if abs(shift) < 1000 else np.ldexp(columns, shift)
    # Scaling down rounds only among the subnormals. Those never fit, unless they became zero.
    fits = ((rest != 0) == (columns != 0)).all(axis=0) if shift < 0 else np.ones(count, np.bool_)
    parts, lowest = np.empty((width, _MOST_LIMBS, count)), _MOST_LIMBS
    while True:
        lowest -= 1
        left = peel(rest, parts, lowest)
        if left <= count // _RARE or not lowest:
            break
    if left:
        fits &= (rest == 0).all(axis=0)
    parts, bound = parts[:, lowest:], CARRIED
    unit = mpq(2) ** (-shift - BITS * (parts.shape[1] - 1))
    if parts.shape[1] == 1:  # Short numbers are counted in the coarsest grid that holds them.
        bits = int(np.bitwise_or.reduce(parts.astype(np.int64), axis=None))
        grid = bits & -bits or 1
        parts, bound, unit = parts * (1 / grid), bound / grid, unit * grid
    return [Limbs(column, bound, unit) for column in parts], fits


def _split_rationals(cells: NDArray[Any]) -> Limbs:
    cleared = over_common_denominator(cells.tolist())
    if cleared is None or max(map(abs, cleared[0])).bit_length() > _MOST_BITS:
        raise OverflowError("the numbers are too long for limbs")
    return Limbs.of_integers(cleared[0], mpq(1, cleared[1]))


def _split_numerals(cells: NDArray[Any]) -> Limbs | None:
    """Read valid decimals of up to 19 digits, a character of each at a time. None for all else."""
    if cells.dtype == object:
        listed = cells.tolist()
        if set(map(type, listed)) not in ({str}, {bytes}) or max(map(len, listed)) > 32:
            return None
        cells = np.array(listed, "S")
    if cells.dtype.kind != "S":
        return None
    count = len(cells)
    digits, powers, exponents = np.zeros(count, np.uint64), *np.zeros((2, count), np.int64)
    negative, past_point, past_e, tiny, odd = np.zeros((5, count), np.bool_)
    for byte in np.ascontiguousarray(cells).view(np.uint8).reshape(count, -1).T.copy():
        value = byte - np.uint8(_ZERO)
        is_digit, is_minus, is_point, is_e = (
            value < 10,
            byte == _MINUS,
            byte == _POINT,
            byte | 32 == _E,
        )
        odd |= ~(is_digit | is_minus | is_point | is_e | (byte == _PLUS) | (byte <= 32))
        if past_e.any():
            exponents = np.where(is_digit & past_e, exponents * 10 + value, exponents)
            odd |= exponents > 9999
            tiny |= is_minus & past_e
            is_digit &= ~past_e
            is_minus &= ~past_e
        odd |= is_digit & (digits >= 10**18)
        digits *= is_digit * np.uint8(9) + np.uint8(1)
        digits += value * is_digit
        powers -= is_digit & past_point
        negative |= is_minus
        past_point |= is_point
        past_e |= is_e
    powers += np.where(tiny, -exponents, exponents)
    least = int(powers[digits != 0].min(initial=powers.max()))
    decades = np.where(digits != 0, powers - least, 0)
    if odd.any() or decades.max() > _MOST_DECADES:
        return None
    places = np.arange(0, max(1, int(digits.max()).bit_length()), BITS, dtype=np.uint64)
    parts = (digits >> places[:, None] & np.uint64(BASE - 1)) * np.where(negative, -1.0, 1.0)
    whole = Limbs(parts, float(abs(parts).max()), mpq(10) ** least)
    if not decades.any():
        return whole
    scales = Limbs.of_integers([10**k for k in range(decades.max() + 1)], mpq(1))
    return whole * Limbs(scales.parts.take(decades, axis=1), scales.bound, scales.unit)
