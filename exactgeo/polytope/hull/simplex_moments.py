"""The volume and the centroid of the simplices that join one apex to many bases."""

import math
from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np
from gmpy2 import lcm, mpq

from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from exactgeo.running import checkpoint
from predicates.formulas import determinant
from predicates.tables import Integers, Table
from predicates.threads import spans

# Up to this order, minors over whole arrays beat one elimination for each determinant.
_MOST_EXPANDED = 7


def simplex_moments(
    arithmetic: Arithmetic, points: Table, bases: Integers
) -> tuple[Any, list[Any]]:
    """The total volume and its centroid, as elements of the field. The apex is the lowest point.

    A simplex in d dimensions has the volume |det| / d!, and its centroid is its vertices' mean.
    """
    used, bases = np.unique(bases, return_inverse=True)
    exact, size = ExactHyperplanes(arithmetic, points.take(used), True), points.shape[1]
    bases = bases.reshape(-1, size)
    bases = bases[bases.all(axis=1)]
    rows = np.array(list(map(exact.row, range(len(used)))), object)
    denominators, is_common = rows[:, 0].copy(), False
    if exact.in_integers:
        common, most = 1, 4 * max(x.bit_length() for x in denominators) + 256
        for denominator in set(denominators):
            if (common := lcm(common, denominator)).bit_length() > most:
                break
        is_common = common.bit_length() <= most
    # Each difference from the apex, times its denominator.
    if is_common:
        rows *= (np.array([common], object) // denominators)[:, None]
        steps, denominators = rows[:, 1:] - rows[0, 1:], rows[:, 0]
    else:
        steps = rows[:, 1:] * rows[:1, :1] - rows[:, :1] * rows[:1, 1:]
        denominators = denominators * rows[:1, 0]
    weights = denominators - denominators
    for span in spans(len(bases), 2048):
        checkpoint()
        part = bases[span]
        volumes = _determinants(exact, steps, part)
        if not exact.in_integers:
            volumes = np.where(arithmetic.signs(volumes) < 0, -volumes, volumes)
        else:
            volumes = abs(volumes) if is_common else abs(volumes) / _rationals(denominators, part)
        np.add.at(weights, part, volumes[:, None])
    total = sum_in_pairs(weights)  # Each volume counts once for each vertex of its base.
    if exact.in_integers and not is_common:
        weights = weights * mpq(1) / denominators
    number: Any = mpq if exact.in_integers else arithmetic.element
    scale = number(common if is_common else 1)
    volume = total / (
        number(size * math.factorial(size)) * math.prod([scale] * size, start=number(1))
    )
    share = number(size) / (number(size + 1) * scale * total)
    centroid = [
        x / (rows[0, 0] * number(1)) + sum_in_pairs(weights * column) * share
        for x, column in zip(rows[0, 1:], steps.T, strict=True)
    ]
    if exact.in_integers:
        volume, *centroid = map(arithmetic.field.from_rational, (volume, *centroid))
    return volume, centroid


def _rationals(denominators: Array, bases: Integers) -> Array:
    return np.asarray(denominators[bases].prod(axis=1) * mpq(1))


def _determinants(exact: ExactHyperplanes, rows: Array, chosen: Integers) -> Array:
    """The determinant of each list of chosen rows."""
    size = rows.shape[1]
    if size > _MOST_EXPANDED:
        matrices = (rows[own].tolist() for own in chosen)
        products = (map(mul, last, exact.cofactors(others)) for last, *others in matrices)
        values = (reduce(add, terms) for terms in products)
        return np.fromiter(values, object, len(chosen))
    return np.asarray(determinant([list(rows[own].T) for own in chosen.T]))


def sum_in_pairs(terms: Array) -> Any:
    """The sum along the first axis. The denominators of a running sum would grow long at once."""
    while len(terms) > 1:
        half = len(terms) // 2
        terms = np.concatenate([terms[:half] + terms[half : 2 * half], terms[2 * half :]])
    return terms[0]
