"""The simplex method for min c·x subject to A x ≤ b with x free, in any field.

A basis is d independent rows that hold with equality, and so fix a point. Besides the problem's
rows it may hold pins, xⱼ = 0, which are no constraints: they stand in where the rows leave a
direction free. From any basis, dual pivots reach a feasible point and primal pivots then reach the
optimum, so any basis is a warm start.

Pivots follow the largest coefficient. A long run of pivots that gain nothing switches to Bland's
rule until one gains, which rules out cycling (Bland, 1977). With m working rows, a pivot costs
O(m·d) operations of the field.
"""

import math
import random
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from exactgeo.numeric import Arithmetic, Array, Factors
from exactgeo.numeric.bounds import possible_blockers
from exactgeo.results import Status
from exactgeo.running import checkpoint
from predicates.errors import NumericalError
from predicates.tables import Integers, Table

_STALLS_BEYOND_DIMENSION = 10
# After this many, every other pivot is drawn at random, from a fixed seed.
_GREEDY_PIVOTS_A_VARIABLE = 4


class Piece(NamedTuple):
    """An optimal point from parameter ``start`` up to the next piece's.

    In a last piece that has a ray, the objective is unbounded beyond ``start``.
    """

    start: Any
    point: Array
    basis: list[int]
    ray: Array | None = None


class Simplex:
    """A basis, and the working set of a table's rows that it is kept feasible for.

    Rows are named by their number in the table, and the pin of xⱼ by −1 − j.
    """

    def __init__(self, arithmetic: Arithmetic, rows: Table, start: Sequence[int] = ()) -> None:
        """``start`` is a basis, of this or a similar problem. A singular one is ignored."""
        self.arithmetic, self.rows = arithmetic, rows
        self.dimension = size = rows.shape[1] - 1
        self.pivots = 0
        self.ray: Array | None = None
        # The working matrix starts with the pins. Below, "position" means a row of this matrix.
        self._names = [-1 - j for j in range(size)]
        self._positions = {name: position for position, name in enumerate(self._names)}
        self._matrix = arithmetic.identity(size, size + 1)
        self.add([name for name in start if name >= 0])
        # Each of the d slots of the basis holds a position.
        self._slots = [self._positions[name] for name in start]
        factors = arithmetic.factor(self._matrix[self._slots, :-1]) if len(start) == size else None
        if factors is None:
            self._slots, factors = list(range(size)), self._identity_factors()
        self._factors: Factors = factors
        self._point: Array | None = None
        self._weights: tuple[Array, Array] | None = None

    @property
    def basis(self) -> list[int]:
        return [self._names[position] for position in self._slots]

    @property
    def working_rows(self) -> list[int]:
        return self._names[self.dimension :]

    @property
    def point(self) -> Array:
        if self._point is None:
            self._point = self._factors.solve(self._matrix[self._slots, -1])
        return self._point

    def add(self, names: Sequence[int]) -> bool:
        """Bring rows into the working set, and tell if any is new. The basis stays as it is."""
        if new := sorted(set(names) - self._positions.keys()):
            self._positions.update(zip(new, count(len(self._names)), strict=False))
            self._names += new
            added = self.arithmetic.array(self.rows.take(np.array(new)))
            self._matrix = np.concatenate([self._matrix, added])
        return bool(new)

    def multipliers(self, cost: Array) -> Array:
        """The y, one for each row of the basis, with cost + y·basis = 0."""
        if self._weights is None or self._weights[0] is not cost:
            self._weights = cost, -self._factors.express(cost)
        return self._weights[1]

    def minimize(self, cost: Array) -> Status:
        """Solve on the working set. If that is unbounded, ``ray`` shows how."""
        if not self._become_feasible(cost):
            return Status.INFEASIBLE
        self._descend(cost, ())
        return Status.OPTIMAL if self.ray is None else Status.UNBOUNDED

    def break_ties(self, cost: Array) -> None:
        """From an optimal basis, go to the optimum with the least |x₀|, then |x₁|, and so on."""
        # A row with a positive multiplier holds with equality at every optimum, so it must stay.
        locked = self._priced_slots(cost)
        for j in range(self.dimension):
            if len(locked) == self.dimension:
                return
            if j in self._slots:
                locked.add(self._slots.index(j))
                continue
            # The pin of xⱼ stops the descent at zero.
            way = self.arithmetic.field.sign(self.point[j])
            pin = self._matrix[j, :-1] if way >= 0 else -self._matrix[j, :-1]
            self._descend(pin, locked, stop=j)
            locked |= self._priced_slots(pin)

    def sweep(self, cost: Array, drift: Array) -> Iterator[Piece]:
        """Follow the optimum of cost + t·drift as t grows from 0.

        The basis must be optimal for ``cost`` on all the rows. Several pieces may start at the same
        t.
        """
        arithmetic, parameter = self.arithmetic, self.arithmetic.zero
        self.ray = None
        for _ in self.steps():
            yield Piece(parameter, self.point, self.basis)
            now, rates = self.multipliers(cost), self.multipliers(drift)
            # The first multiplier to cross zero. Ties go by Bland's rule, here and in the move.
            falling = sorted(self._improving(self._signs(rates)), key=self._slots.__getitem__)
            if not falling:
                return
            crossings = -now[falling] / rates[falling]
            first = arithmetic.least(crossings)
            parameter, slot = crossings[first], falling[first]
            direction = self._edge(slot, arithmetic.field.sign(rates[slot]))
            blockers = possible_blockers(arithmetic, self.rows, self.point, direction)
            near = set(blockers.tolist()) - set(self.basis)
            self.add(list(near))
            positions = np.array(sorted(self._positions[name] for name in near), np.int64)
            self._follow(slot, direction, positions, bland=True)
            if self.ray is not None:
                yield Piece(parameter, self.point, self.basis, self.ray)
                return

    def _become_feasible(self, cost: Array) -> bool:
        """Dual pivots, for a cost that is shifted until the present basis is optimal for it."""
        arithmetic, prices = self.arithmetic, None
        stalls, steps = 0, self.steps()
        while True:
            next(steps)
            bland = self._is_stuck(stalls)
            if (position := self._violated(bland)) is None:
                return True
            if prices is None:
                prices = self.multipliers(cost).copy()
                prices[arithmetic.signs(prices) <= 0] = arithmetic.full(arithmetic.one, 1)
            weights = self._weights_of(position)
            signs, held = self._signs(weights), self._slots
            if pins := [k for k, sign in enumerate(signs) if sign and held[k] < self.dimension]:
                # Pins leave first and do not come back, so the cost may change here at will.
                slot = self._largest(weights, pins)
                prices[slot] = arithmetic.one
            elif slots := [k for k, sign in enumerate(signs) if sign > 0]:
                slots.sort(key=held.__getitem__)
                best, step = self._ratio_test(prices[slots], weights[slots], bland)
                slot = slots[best]
                prices = arithmetic.subtract(prices, weights * step)
                prices[slot] = step[0]
                stalls = 0 if self._signs(step)[0] > 0 else stalls + 1
            else:
                return False
            self._exchange(slot, position)

    def _descend(self, cost: Array, locked: Container[int], stop: int | None = None) -> None:
        """Primal pivots that keep the locked slots, until optimal, unbounded, or at the pin."""
        self.ray, stalls, chance = None, 0, None
        for step in self.steps():
            weights = self.multipliers(cost)
            signs = self._signs(weights)
            if not (slots := self._improving(signs, locked)) or stop in self._slots:
                return
            if bland := self._is_stuck(stalls):
                slot = min(slots, key=self._slots.__getitem__)
            elif step > _GREEDY_PIVOTS_A_VARIABLE * self.dimension and step % 2:
                chance = chance or random.Random(0)
                slot = chance.choice(slots)  # This leaves a Klee-Minty path.
            else:
                slot = self._largest(weights, slots)
            gained = self._move(slot, signs[slot], bland, stop)
            if self.ray is not None:
                return
            stalls = 0 if gained else stalls + 1

    def _improving(self, signs: list[int], locked: Container[int] = ()) -> list[int]:
        """The slots whose release lowers the cost. A pin may be left on either side."""
        held, size = self._slots, self.dimension
        return [
            k for k, s in enumerate(signs) if s and (s < 0 or held[k] < size) and k not in locked
        ]

    def _priced_slots(self, cost: Array) -> set[int]:
        return {k for k, sign in enumerate(self._signs(self.multipliers(cost))) if sign}

    def _signs(self, vector: Array) -> list[int]:
        signs: list[int] = self.arithmetic.signs(vector).tolist()
        return signs

    def _largest(self, vector: Array, slots: list[int]) -> int:
        """The first of some slots whose entry is largest in size."""
        return slots[self.arithmetic.least(-vector[slots] * vector[slots])]

    def _violated(self, bland: bool) -> int | None:
        """The position of the working row that the point breaks most, or by Bland's rule first."""
        if not len(outside := self._outside()):
            return None
        slacks = self._slacks(outside)
        if not len(violated := (self.arithmetic.signs(slacks) < 0).nonzero()[0]):
            return None
        return int(outside[violated[0 if bland else self.arithmetic.least(slacks[violated])]])

    def _weights_of(self, position: int) -> Array:
        """A working row as a combination of the rows of the basis."""
        return self._factors.express(self._matrix[position, :-1])

    def _identity_factors(self) -> Factors:
        factors = self.arithmetic.factor(self._matrix[: self.dimension, :-1])
        assert factors is not None
        return factors

    def _edge(self, slot: int, way: int) -> Array:
        """The direction in which one row of the basis rises (1) or falls (−1), alone."""
        arithmetic = self.arithmetic
        change = arithmetic.full(arithmetic.zero, self.dimension)
        change[slot] = arithmetic.one if way > 0 else -arithmetic.one
        return self._factors.solve(change)

    def _move(self, slot: int, way: int, bland: bool, stop: int | None) -> bool:
        """Release a slot's row, and go up to the first working row. Tells if the point moved."""
        return self._follow(slot, self._edge(slot, way), self._outside(), bland, stop)

    def _follow(
        self, slot: int, direction: Array, outside: Integers, bland: bool, stop: int | None = None
    ) -> bool:
        """Follow a slot's edge up to the first of some rows. Tells if the point moved."""
        arithmetic = self.arithmetic
        rates = arithmetic.multiply(self._matrix[outside, :-1], direction)
        nearing = arithmetic.signs(rates) > 0
        outside, rates = outside[nearing], rates[nearing]
        slacks = self._slacks(outside)
        if stop is not None:
            side = direction[stop : stop + 1]  # Multiplying by it makes both terms non-negative.
            outside = np.append(stop, outside)
            slacks = np.append(-self.point[stop : stop + 1] * side, slacks)
            rates = np.append(side * side, rates)
        if not len(outside):
            self.ray = direction
            return False
        best, step = self._ratio_test(slacks, rates, bland)
        self._exchange(slot, int(outside[best]))
        return bool(arithmetic.signs(step)[0] > 0)

    def _ratio_test(self, room: Array, rates: Array, bland: bool) -> tuple[int, Array]:
        """Where room / rate is least, and that ratio as an array of one.

        Of ties, Bland's rule takes the first. Otherwise the largest rate is the safest pivot.
        """
        arithmetic = self.arithmetic
        blocked = (arithmetic.signs(room) <= 0).nonzero()[0]
        if len(blocked):
            best = int(blocked[0 if bland else arithmetic.least(-rates[blocked])])
            return best, arithmetic.full(arithmetic.zero, 1)
        ratios = room / rates
        best = arithmetic.least(ratios)
        return best, ratios[best : best + 1]

    def _outside(self) -> Integers:
        """The positions of the working rows that are not in the basis."""
        held, working = set(self._slots), range(self.dimension, len(self._names))
        return np.array([position for position in working if position not in held], np.int64)

    def _slacks(self, positions: Integers) -> Array:
        vector = self.arithmetic.vector([*(-self.point).tolist(), self.arithmetic.one])
        return self.arithmetic.multiply(self._matrix[positions], vector)

    def _exchange(self, slot: int, position: int) -> None:
        self._slots[slot] = position
        self._factors = self._factors.replaced(slot, self._matrix[self._slots, :-1])
        self._point = self._weights = None
        self.pivots += 1

    def _is_stuck(self, stalls: int) -> bool:
        return stalls > self.dimension + _STALLS_BEYOND_DIMENSION

    def steps(self) -> Iterator[int]:
        return limited_steps(self.arithmetic, len(self._names), lambda: None)


def limited_steps(
    arithmetic: Arithmetic, size: int, news: Callable[[], str | None]
) -> Iterator[int]:
    """Count the turns of a loop, which is cut off at a time limit or if doubles cycle."""
    limit = pivot_limit(arithmetic, size)
    for step in count():
        if step > limit:
            raise NumericalError('the simplex method does not settle: use mode="filtered"')
        checkpoint(news())
        yield step


def pivot_limit(arithmetic: Arithmetic, size: int) -> float:
    """When to give up on a problem of this size: never, unless rounding can cause cycles."""
    return 1000 + 50 * size if arithmetic.resolution else math.inf
