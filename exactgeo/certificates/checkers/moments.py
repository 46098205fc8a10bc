"""The volume and the centroid of a hull, from the simplices of its boundary.

The solver expands its determinants in minors, and the checker eliminates. They share no code.
"""

import math

import numpy as np
from gmpy2 import lcm, mpq, mpz

from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import RationalRung
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.tables import Integers, Table
from predicates.threads import spans

_ENTRIES_AT_ONCE = 2**15
# A common denominator of up to so many bits serves all points. That of any doubles is shorter.
_COMMON_BITS = 1100


def volume_and_centroid(points: Table, simplices: Integers) -> tuple[mpq, list[mpq]]:
    """Join each simplex to the first corner. Those that hold that corner add nothing."""
    size, add_up = points.shape[1], RationalRung().total
    used, places = np.unique(simplices, return_inverse=True)
    bases = places.reshape(simplices.shape)
    bases, corners = bases[bases.min(axis=1) > 0], RATIONALS.array(points.take(used))
    arms = corners - corners[0]
    integers, denominators, is_common = _over_denominators(arms)
    # For each corner, the sum of d! times the volumes of the solids that it is a corner of.
    shares = RATIONALS.full(mpz(0), len(used))
    for span in spans(len(bases), max(1, _ENTRIES_AT_ONCE // size**2)):
        contents = _absolute_determinants(integers[bases[span]])
        if not is_common:
            contents = contents * mpq(1) / denominators[bases[span]].prod(axis=1)
        np.add.at(shares, bases[span], contents[:, None])
    total = mpq(add_up(shares[None])[0]) / size
    centroid = corners[0] + add_up(arms.T * shares) / (total * (size + 1))
    unit = denominators[0] ** size if is_common else 1
    return total / (unit * math.factorial(size)), centroid.tolist()


def _over_denominators(rows: Array) -> tuple[Array, Array, bool]:
    """Rows of integers, what each is to be divided by, and whether that is the same for all."""
    tops, bottoms = np.frompyfunc(mpq.as_integer_ratio, 1, 2)(rows)
    own, common = [lcm(*row) for row in bottoms.tolist()], mpz(1)
    for denominator in set(own):
        if (common := lcm(common, denominator)).bit_length() > _COMMON_BITS:
            break
    is_common = common.bit_length() <= _COMMON_BITS
    denominators = RATIONALS.vector([common] * len(own) if is_common else own)
    return tops * (denominators[:, None] // bottoms), denominators, is_common


def _absolute_determinants(matrices: Array) -> Array:
    """Bareiss's elimination on a stack of integer matrices, which drops each singular one."""
    found, live = RATIONALS.full(mpz(0), len(matrices)), np.arange(len(matrices))
    divisors = None
    while matrices.shape[1] > 1:
        checkpoint()
        usable = matrices[:, :, 0].astype(np.bool_)
        if len(late := np.flatnonzero(~usable[:, 0])):
            rows = usable[late].argmax(axis=1)
            matrices[late, 0], matrices[late, rows] = matrices[late, rows], matrices[late, 0]
            kept = usable.any(axis=1)
            matrices, live = matrices[kept], live[kept]
            divisors = None if divisors is None else divisors[kept]
        pivots = matrices[:, :1, :1]
        minors = pivots * matrices[:, 1:, 1:] - matrices[:, 1:, :1] * matrices[:, :1, 1:]
        matrices, divisors = minors if divisors is None else minors // divisors, pivots
    found[live] = abs(matrices[:, 0, 0])
    return found
