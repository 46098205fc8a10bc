"""Round rationals to short ones, so that iterating on them does not make them grow."""

import gmpy2
import numpy as np
from gmpy2 import mpq

from predicates.algebra import Array, algebra_for
from predicates.engines import engine_for

RATIONALS = algebra_for(engine_for("exact"))


def magnitude(value: mpq) -> int:
    """log₂ of the size, to within 1."""
    return int(value.numerator.bit_length() - value.denominator.bit_length())


def truncated(value: mpq, grid: mpq) -> mpq:
    """The next multiple of the grid towards zero."""
    ratio = value / grid
    return gmpy2.t_div(ratio.numerator, ratio.denominator) * grid


def shortened(values: Array, bits: int) -> Array:
    """Each number to about so many significant bits."""
    return np.fromiter((truncated(x, mpq(2) ** (magnitude(x) - bits)) for x in values), object)


def root_above(value: mpq, bits: int) -> mpq:
    """A rational above √value, by a factor of at most 1 + 2⁻ᵇⁱᵗˢ."""
    grid = mpq(2) ** (magnitude(value) // 2 - bits - 2)
    scaled = value / (grid * grid)
    return (gmpy2.isqrt(scaled.numerator // scaled.denominator) + 1) * grid
