"""Passes over doubles that prove signs, compiled by Numba for large inputs.

Notation for the error bounds: u = 2⁻⁵³. Rounding to nearest turns x into fl(x) with
|fl(x) − x| ≤ u·|fl(x)| + η, where η = 2⁻¹⁰⁷⁵ covers underflow and is not needed for sums.
Overflow gives an infinity or NaN. Every test here is written so that those leave it undecided.
"""

ROUNDOFF = 2.0**-53

# Stands for η in the bounds. It is a normal number, since subnormal operands slow processors
# down, and it is large enough to cover the underflow of 2⁷⁰ operations.
TINY = 2.0**-1000

# Error bounds are themselves computed in doubles, from non-negative terms. Each operation on the
# way shrinks one by a factor of at most 1 − u, so this factor repays 2³⁰ operations.
SAFETY = 1.0 + 2.0**-20

# In place of a sign, where a stage cannot tell.
UNDECIDED = 2
