"""A sum of ratios in coordinates z in which its domain lies in the cube [−1, 1]ᵏ.

A *form* is an array whose value at z is its dot product with the homogeneous point (z, 1).
Numerators and denominators are forms. So is the *slack* b − a·z of a row a·z ≤ b.
"""

import numpy as np
from gmpy2 import mpq

from exactgeo.numeric import Array
from exactgeo.numeric.rounding import RATIONALS
from predicates.tables import Integers, Table


class SumOnCube:
    """Each change of coordinates keeps the domain and the sum as they are.

    Attributes
    ----------
    slacks, numerators, denominators
        Matrices with a form in each row.
    first_ratios
        For each ratio, the first of the caller's that it stands for.
    """

    def __init__(self, rows: Table, numerators: Array, denominators: Array) -> None:
        self.slacks = flipped(RATIONALS.array(rows))
        self.numerators, self.denominators = numerators, denominators
        self.first_ratios = list(range(len(numerators)))
        self._lift = RATIONALS.identity(rows.shape[1], rows.shape[1])

    @property
    def dimension(self) -> int:
        return int(self._lift.shape[1] - 1)

    def original(self, point: Array) -> Array:
        """The caller's homogeneous coordinates of a homogeneous point."""
        return np.asarray(self._lift.dot(point))

    def restrict(self, tight: Integers) -> None:
        """Eliminate variables by rows that hold with equality on the domain, which is not empty."""
        self._substitute(RATIONALS.null_space(self.slacks[tight])[0].T)

    def fit_to_box(self, low: Array, high: Array) -> None:
        """Take a box to the cube, and scale each slack so that its largest entry is ±1."""
        change = RATIONALS.identity(self.dimension + 1, self.dimension + 1)
        change[:-1] *= ((high - low) / 2)[:, None]
        change[:-1, -1] = (high + low) / 2
        self._substitute(change)
        self.slacks = self.slacks / _sizes(self.slacks)

    def merge(self, signs: Array) -> None:
        """Scale the denominators likewise, times their signs, and add up ratios that share one."""
        scales = _sizes(self.denominators) * signs[:, None]
        groups: dict[tuple[mpq, ...], list[int]] = {}
        for k, form in enumerate((self.denominators / scales).tolist()):
            groups.setdefault(tuple(form), []).append(k)
        tops = self.numerators / scales
        self.numerators = np.array([tops[group].sum(axis=0) for group in groups.values()])
        self.denominators = np.array(list(groups), object)
        self.first_ratios = [group[0] for group in groups.values()]

    def ratio_slacks(self, lows: Array, highs: Array) -> Array:
        """The slacks, then those of each ratio ≥ its low, then those of each ratio ≤ its high."""
        tops, bottoms = self.numerators, self.denominators
        return np.concatenate(
            [self.slacks, tops - lows[:, None] * bottoms, highs[:, None] * bottoms - tops]
        )

    def ratio_limits(self, least_denominators: Array) -> Array:
        """Bounds on the size of each ratio, given positive lower bounds on the denominators."""
        return np.asarray(abs(self.numerators).sum(axis=1) / least_denominators)

    def _substitute(self, change: Array) -> None:
        self.slacks, self.numerators, self.denominators, self._lift = (
            forms.dot(change)
            for forms in (self.slacks, self.numerators, self.denominators, self._lift)
        )


def flipped(forms: Array) -> Array:
    """Slacks from rows (a, b), or rows from slacks."""
    return np.concatenate([-forms[:, :-1], forms[:, -1:]], axis=1)


def least_on_cube(form: Array) -> mpq:
    """The form's least value on the cube."""
    return mpq(form[-1] - abs(form[:-1]).sum())


def sum_at(numerators: Array, denominators: Array, point: Array) -> mpq:
    """Terms are added in pairs and reduced once, since their common divisors cost the most."""
    terms = [r.as_integer_ratio() for r in numerators.dot(point) / denominators.dot(point)]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms = [(p * s + r * q, q * s) for (p, q), (r, s) in pairs] + terms[len(terms) & ~1 :]
    return mpq(*terms[0])


def _sizes(forms: Array) -> Array:
    return np.array([max(map(abs, form)) or mpq(1) for form in forms.tolist()], object)[:, None]
