"""The floating-point state of the processor, which any library in the process may have changed.

Every error bound assumes rounding to nearest. They also hold if subnormal numbers are *flushed* to
zero, as after loading a library built with -Ofast, but only for input that keeps clear of them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from predicates.errors import NumericalError

_ONE, _BELOW_AN_ULP, _LEAST_NORMAL = 1.0, 2.0**-60, 2.0**-1022
# Differences of numbers from this size up are normal or zero, and so are their rounding errors.
# Scaling the largest number to 1 must leave the others no smaller than this.
_LEAST_SAFE = 2.0**-900

FLUSHED = (
    "this process flushes subnormal numbers to zero, as it does after loading a library built with "
    "-Ofast or -ffast-math"
)


def rounds_to_nearest() -> bool:
    return _ONE + _BELOW_AN_ULP == _ONE == _ONE - _BELOW_AN_ULP


def flushes() -> bool:
    return _LEAST_NORMAL / 2 == 0


def require_rounding_to_nearest() -> None:
    if not rounds_to_nearest():
        raise NumericalError(
            "the processor's rounding mode is not to nearest, so no error bound holds: some code "
            "has changed it, and must restore it with fesetround(FE_TONEAREST)"
        )


def require_clear_of_flushing(values: NDArray[Any], name: str) -> None:
    """For an array of floats. It looks at their bits, since comparisons flush too."""
    bits = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    is_zero = bits.view(f"u{bits.itemsize}") << 1 == 0
    sizes = abs(bits[~is_zero & np.isfinite(bits)].astype(np.float64))
    if len(sizes) and sizes.min() < _LEAST_SAFE * max(1.0, sizes.max()):
        raise NumericalError(f"{name} has a number too small to compute with: {FLUSHED}")
