"""The compiled core of the predicates: loops over doubles that prove signs.

A module with a ``.pxd`` file beside it is compiled when the package is built, and runs as it stands
where it could not be. docs/architecture.md has the rules that such a module keeps.

Notation for the error bounds: u = 2⁻⁵³. Rounding to nearest turns x into fl(x) with
|fl(x) − x| ≤ u·|fl(x)| + η, where η = 2⁻¹⁰⁷⁵ covers underflow and is not needed for sums.
Overflow gives an infinity or NaN. Every test here is written so that those leave it undecided.
"""

from typing import TypeAlias

ROUNDOFF = 2.0**-53

# Stands for η in the bounds. It is a normal number, since subnormal operands slow processors
# down, and it is large enough to cover the underflow of 2⁷⁰ operations.
TINY = 2.0**-1000

# Error bounds are themselves computed in doubles, from non-negative terms. Each operation on the
# way shrinks one by a factor of at most 1 − u, so this factor repays 2³⁰ operations.
SAFETY = 1.0 + 2.0**-20

# In place of a sign, where a stage cannot tell.
UNDECIDED = 2

INFINITE = float("inf")
NOT_A_NUMBER = float("nan")

Pair: TypeAlias = tuple[float, float]
Triple: TypeAlias = tuple[float, float, float]


def sign_of(value: float) -> int:
    return (value > 0) - (value < 0)


def sign_beyond(value: float, bound: float) -> int:
    """The sign of a value that exceeds its bound in size, and otherwise UNDECIDED."""
    return UNDECIDED - (value > bound) - 3 * (value < -bound)


def nearest_whole(value: float) -> float:
    """For a value below 2⁵¹ in size. Doubles from 2⁵² to 2⁵³ are the whole numbers."""
    return (value + 6755399441055744.0) - 6755399441055744.0
