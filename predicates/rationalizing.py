"""The simplest rational in an interval, by continued fractions (Stern 1858, Brocot 1861)."""

from typing import Any

import numpy as np
from gmpy2 import mpq

from predicates.coercion import read_numbers
from predicates.errors import InputError, Place


def rationalize(values: Any, tol: Any) -> Any:
    """Each value's simplest rational within ``tol``: the number that a noisy float meant.

    The simplest rational has the least denominator, and of several such, the least size.

    Parameters
    ----------
    values
        A number, or nested sequences or an array of numbers.
    tol
        The greatest absolute change. With 0, each value stays exactly what it is.

    Returns
    -------
    gmpy2.mpq or numpy.ndarray
        A rational, or an object array of rationals in the shape of ``values``.

    Examples
    --------
    >>> rationalize([-1.3333333333333333, 2.2e-16, 0.1 + 0.2], 1e-12).tolist()
    [mpq(-4,3), mpq(0,1), mpq(3,10)]
    """
    table, margin = read_numbers(values, "values", may_be_empty=True), read_tolerance(tol)
    table.require_finite()
    simplest = (simplest_between(x - margin, x + margin) for x in table.rationals())
    rationals = np.fromiter(simplest, object).reshape(table.shape)
    return rationals if table.shape else rationals.item()


def read_tolerance(tol: Any) -> mpq:
    table = read_numbers(tol, "tol")
    table.require_finite()
    if table.shape or table.rationals()[0] < 0:
        raise InputError(Place("tol"), " must be one number that is not negative")
    return table.rationals()[0]


def simplest_between(low: mpq, high: mpq) -> mpq:
    """Its continued fraction is the terms that both ends share, and then the least that fits."""
    if low <= 0:
        return mpq(0) if high >= 0 else -simplest_between(-high, -low)
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    # The last two convergents are p/q and r/s. What remains of the ends is a/b and c/d.
    p, q, r, s = 1, 0, 0, 1
    while (least := -(-a // b)) * d > c:
        term = least - 1
        p, q, r, s = term * p + r, term * q + s, p, q
        a, b, c, d = d, c - term * d, b, a - term * b
    return mpq(least * p + r, least * q + s)
