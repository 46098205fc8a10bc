"""The dual simplex method on a stack of small programs at once, in any field.

Each program maximises its own gain · y over rows a · y ≤ b that all share, within its own box. A
basis is d rows or walls of the box, of which the gain is a combination with no negative multiplier.
So its point bounds the optimum from above. A corner of the box is always such a basis. Each pivot
brings in the row that the point breaks most, and lowers the bound.

All programs pivot together, in a few array operations, which is what makes thousands of them cheap.
A pivot costs O(m · d) for m rows. After many pivots Bland's rule takes over, and rules out cycling.
"""

from typing import Any, NamedTuple

import numpy as np

from exactgeo.linear.simplex import pivot_limit
from exactgeo.numeric import Arithmetic, Array
from exactgeo.running import checkpoint
from predicates.tables import Flags, Integers, Signs


class Bases(NamedTuple):
    """For each program, the rows of its basis and the inverse of their matrix.

    After the m shared rows, m + j names the upper wall of yⱼ, and m + d + j its lower wall.
    """

    rows: Integers
    inverses: Array


class Optima(NamedTuple):
    """Each program's last basis, with its multipliers, its point and the bound that it proves.

    ``entering`` is the row that the point breaks most, and ``rates`` its weights on the basis. If
    it is broken and no weight is positive, these rows contradict, and the program ``is_empty``.
    """

    bases: Bases
    multipliers: Array
    points: Array
    bounds: Array
    is_feasible: Flags
    is_empty: Flags
    entering: Integers
    rates: Array


class StackedSimplex:
    """Programs on these rows (a, b), whose largest coefficients should be about 1.

    A row counts as met if it is broken by no more than ``noise``, by default a
    quarter of the arithmetic's resolution.
    """

    def __init__(self, arithmetic: Arithmetic, rows: Array, noise: Any = None) -> None:
        self._arithmetic, self._count, size = arithmetic, len(rows), rows.shape[1] - 1
        self._unit = unit = arithmetic.identity(size, size)
        self._normals, self._limits = np.concatenate([rows[:, :-1], unit, -unit]), rows[:, -1]
        noise = arithmetic.resolution / 4 if noise is None else noise
        self._noise = arithmetic.vector([arithmetic.element(noise)])
        self._least_pivot = self._noise * arithmetic.vector([arithmetic.element(4096)])
        self.pivots = 0

    def corners(self, gains: Array) -> Bases:
        """The corner of the box that each gain favours."""
        size = len(self._unit)
        rows = self._count + np.arange(size) + size * (self._signs(gains) < 0)
        return Bases(rows, self._normals[rows])

    def tilted(self, bases: Bases, gains: Array, walls: Integers) -> Bases:
        """Bases for gains that have each grown by a positive multiple of one wall's normal.

        If that has made multipliers negative, the wall takes the place of the first to turn.
        """
        rows, inverses = bases
        # Newton's step keeps rounding errors in the inverses from piling up.
        inverses = inverses + inverses @ (self._unit - self._normals[rows] @ inverses)
        multipliers, rates = _times(gains, inverses), _times(self._normals[walls], inverses)
        turned = (self._signs(multipliers) < 0) & (self._signs(rates + self._least_pivot) < 0)
        tilted, which = Bases(rows.copy(), inverses), np.flatnonzero(turned.any(axis=1))
        slots = self._least_ratios(-multipliers[which], rates[which], turned[which])
        self._exchange(tilted, which, slots, walls[which], rates[which])
        return tilted

    def maximize(
        self, bases: Bases, gains: Array, low: Array, high: Array, enough: Array | None = None
    ) -> Optima:
        """Pivot the bases in place, until each point is feasible or its bound is ``enough``."""
        arithmetic, (rows, inverses), (total, size) = self._arithmetic, bases, gains.shape
        limits = np.concatenate([np.tile(self._limits, (total, 1)), high, -low], axis=1)
        flags, last = np.zeros((2, total), np.bool_), (rows[:, 0].copy(), gains.copy())
        found = Optima(bases, gains.copy(), gains.copy(), gains[:, 0].copy(), *flags, *last)  # type: ignore[call-arg]
        active, step = np.arange(total), 0
        while len(active):
            checkpoint()
            if bland := (step := step + 1) > 20 + 10 * size:
                order = np.argsort(rows[active])
                rows[active] = np.take_along_axis(rows[active], order, 1)
                inverses[active] = np.take_along_axis(inverses[active], order[:, None], 2)
            own, held = inverses[active], limits[active[:, None], rows[active]]
            found.points[active] = points = (own @ held[:, :, None])[:, :, 0]
            found.multipliers[active] = multipliers = _times(gains[active], own)
            found.bounds[active] = bounds = (multipliers * held).sum(axis=1)
            slacks, each = limits[active] - points.dot(self._normals.T), np.arange(len(active))
            slacks[each[:, None], rows[active]] = -self._noise
            if bland:
                entering = np.argmax(self._signs(slacks + self._noise) < 0, axis=1)
            else:
                entering = arithmetic.least_in_rows(slacks)
            going = arithmetic.signs(slacks[each, entering] + self._noise) < 0
            found.is_feasible[active] = ~going
            if enough is not None:
                going &= arithmetic.signs(bounds - enough[active]) > 0
            found.rates[active] = rates = _times(self._normals[entering], own)
            blocking = self._signs(rates - self._least_pivot) > 0
            can_pivot = blocking.any(axis=1)
            found.entering[active], found.is_empty[active] = entering, going & ~can_pivot
            going &= can_pivot & (step < pivot_limit(arithmetic, size))
            active, rates = active[going], rates[going]
            slots = self._least_ratios(multipliers[going], rates, blocking[going])
            self._exchange(bases, active, slots, entering[going], rates)
        return found

    def _least_ratios(self, tops: Array, bottoms: Array, allowed: Flags) -> Integers:
        """In each row, the first allowed place at which top / bottom is least."""
        one = self._arithmetic.full(self._arithmetic.one, 1)
        ratios = tops / np.where(allowed, bottoms, one)
        # No ratio reaches this ceiling, since x < 1 + x².
        ceiling = (ratios * ratios).sum(axis=1)[:, None] + one
        return self._arithmetic.least_in_rows(np.where(allowed, ratios, ceiling))

    def _exchange(
        self, bases: Bases, which: Integers, slots: Integers, rows: Integers, rates: Array
    ) -> None:
        """Put rows in slots of some bases. ``rates`` has each row's weights on its old basis."""
        inverses, each = bases.inverses[which], np.arange(len(which))
        columns = inverses[each, :, slots] / rates[each, slots][:, None]
        inverses -= columns[:, :, None] * rates[:, None, :]
        inverses[each, :, slots] = columns
        bases.inverses[which], bases.rows[which, slots] = inverses, rows
        self.pivots += len(which)

    def _signs(self, array: Array) -> Signs:
        return self._arithmetic.signs(array.ravel()).reshape(array.shape)


def _times(vectors: Array, matrices: Array) -> Array:
    return np.asarray((vectors[:, None, :] @ matrices)[:, 0])
