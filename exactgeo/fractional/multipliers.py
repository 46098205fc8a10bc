"""Multipliers of the domain's rows that lower a linear bound on each of many boxes.

They are those of a small linear program for each box, solved in doubles or in rationals. They are
only a proposal: any multipliers that are not negative give a bound, which the caller works out.
"""

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.fractional.ratio_sums import flipped
from exactgeo.linear.stacked_simplex import StackedSimplex
from exactgeo.numeric import Array, arithmetic_for
from exactgeo.numeric.rounding import RATIONALS
from predicates.tables import Flags, Integers

# The arithmetic of each type of array, and the rounding of a slack in it for each variable. Deep
# boxes are little wider than that of doubles.
_BY_TYPE = {np.float64: (arithmetic_for("float"), 4e-16), np.object_: (RATIONALS, mpq(0))}


class Solutions(NamedTuple):
    """For each box in k dimensions, k + 1 rows with multipliers, and the last point reached.

    In a box that seems ``empty``, the ``rays`` are multipliers of the same rows that show it.
    """

    rows: Integers
    multipliers: Array
    points: Array
    solved: Flags
    empty: Flags
    rays: Array


def maximize_in_boxes(slacks: Array, slopes: Array, centres: Array, halves: Array) -> Solutions:
    """Maximise slopes[i]·z over the z in the box centres[i] ± halves[i] with no slack below 0."""
    arithmetic, noise = _BY_TYPE[slopes.dtype.type]
    is_finite = np.asarray((abs(slopes) < np.inf).all(axis=1))
    zeros, ones = (arithmetic.full(x, len(slopes), 1) for x in (arithmetic.zero, arithmetic.one))
    slopes = np.where(is_finite[:, None], slopes, zeros)
    sizes = abs(slopes).max(axis=1)[:, None]
    gains = slopes / np.where(sizes == 0, ones, sizes)
    simplex = StackedSimplex(arithmetic, flipped(slacks), noise * slopes.shape[1])
    found = simplex.maximize(simplex.corners(gains), gains, centres - halves, centres + halves)
    rows = np.column_stack([found.bases.rows, found.entering])
    multipliers = np.hstack([np.maximum(found.multipliers, zeros) * sizes, zeros])
    rays = np.hstack([abs(found.rates), ones])
    multipliers = np.where(multipliers < np.inf, multipliers, zeros)
    # A wall of the box needs no multiplier, as the caller bounds what is left on the box.
    own, solved = rows < len(slacks), found.is_feasible & is_finite
    return Solutions(
        rows * own, multipliers * own, found.points, solved, found.is_empty, rays * own
    )
