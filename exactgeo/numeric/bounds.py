"""Products and lengths in doubles, with proven bounds on their errors.

The notation u and η is that of ``predicates.kernels``. No operand can be assumed to be of moderate
size, so whatever may underflow is raised by a floor before anything else multiplies it.
"""

import numpy as np

from exactgeo.numeric.enclosures import to_doubles
from exactgeo.numeric.generic import Arithmetic, Array
from predicates.engines.doubles import CHUNK
from predicates.kernels import ROUNDOFF, SAFETY, TINY
from predicates.kernels.elimination import Eliminations
from predicates.scalars import nearest_double
from predicates.tables import Doubles, Integers, Table
from predicates.threads import spans

# The product of two numbers of at least this size does not underflow.
_FLOOR = 2.0**-500


def bounded_products(left: Doubles, right: Doubles) -> tuple[Doubles, Doubles]:
    """A matrix product and bounds on its errors, where both factors may be rounded.

    A sum of n products, in any order, is off by at most n·u times the sum of their sizes, to first
    order, plus n·η. Rounding the factors adds 2u times that sum, and η times the sizes of the other
    factor's entries. Adding 2⁻⁵⁰⁰ to each size covers that, and keeps subnormals out of the
    product. The sizes are doubled on the way, so the bound overflows before the product can.
    """
    with np.errstate(all="ignore"):
        sizes = (abs(left) + _FLOOR) @ (2 * (abs(right) + _FLOOR))
        return left @ right, sizes * ((len(right) + 2) * ROUNDOFF * SAFETY / 2) + TINY


def possible_blockers(
    arithmetic: Arithmetic, rows: Table, point: Array, direction: Array
) -> Integers:
    """Rows (a, b) that include the first that a feasible point meets along a direction."""
    if arithmetic.rough is arithmetic:
        return np.arange(len(rows))
    vectors = [[*map(nearest_double, -point), 1.0], [*map(nearest_double, direction), 0.0]]
    with np.errstate(all="ignore"):
        (slacks, rates), (slack_errors, rate_errors) = (
            part.T for part in bounded_products(rows.doubles, np.array(vectors).T)
        )
        # Bounds on the step at which each row is met. SAFETY covers their three roundings.
        latest = (slacks + slack_errors) / (rates - rate_errors) * SAFETY + TINY
        earliest = (slacks - slack_errors) / (rates + rate_errors) / SAFETY - TINY
        first = np.fmin.reduce(latest[rates > rate_errors], initial=np.inf)
        return np.flatnonzero(
            ~((rates <= -rate_errors) | (earliest > first)) | ~(rate_errors < np.inf)
        )


def squared_length_bounds(
    arithmetic: Arithmetic, points: Table, radii: Doubles | None, *form: Array
) -> Doubles:
    """Doubles at or above Σ weights · (factor (x − origin))² for each x; infinity if in doubt.

    The form is the origin, the factor and the weights. Float mode leaves out the errors, and a mode
    that decides nothing in doubles is always in doubt.

    The weights must not be negative. With ``radii``, x is any point that near to the table's own.

    Rounding x, the origin and their difference z each move z by u times their size, and 2⁻¹⁰⁷⁰
    covers each η among those. A row of the factor times z then takes (n + 1)·u times the sum of
    the terms' sizes, and 2⁻¹⁰²⁰ in each size covers the η of an entry that underflows. Each such
    image is raised by 2⁻⁵⁰⁰: otherwise its square could underflow to zero, and a huge weight would
    magnify the loss. The weighted sum of squares takes (n + 3)·u of itself, and the rounded sum
    under each square 2u more.
    """
    if arithmetic.rough.dtype is object:
        return np.full(len(points), np.inf)
    centre, matrix, scales = map(to_doubles, form)
    size, lengths = len(centre), np.empty(len(points))
    if arithmetic.resolution:
        for span in spans(len(points), CHUNK):
            lengths[span] = scales @ (matrix @ (points.doubles[span].T - centre[:, None])) ** 2
        return lengths
    with np.errstate(all="ignore"):
        sizes = (abs(matrix) + 2.0**-1020) * SAFETY
        shift = ROUNDOFF * abs(centre)[:, None] + 2.0**-1070
        for span in spans(len(points), CHUNK):
            moved = points.doubles[span].T - centre[:, None]
            # If x is rounded, u·|x| ≤ u·|z| + u·|origin|.
            errors = abs(moved) * ((size + 3) * ROUNDOFF) + (2 * shift if points.rounded else shift)
            if radii is not None:
                errors += radii[span].T
            images = abs(matrix @ moved) + (sizes @ errors + _FLOOR)
            lengths[span] = (scales + TINY) @ (images * images)
        lengths = lengths * (1 + (size + 8) * ROUNDOFF * SAFETY) + TINY
    return np.where(np.isnan(lengths), np.inf, lengths)


def basic_points(arithmetic: Arithmetic, rows: Table, bases: Integers) -> tuple[Doubles, Doubles]:
    """Doubles near the point of each basis of rows (a, b), and how near, or infinity."""
    points, radii = np.zeros(bases.shape), np.full(bases.shape, np.inf)
    if arithmetic.rough.dtype is not object:
        Eliminations(rows, bases, np.empty(len(bases), np.int8), points, radii).run(True)
    return points, radii
