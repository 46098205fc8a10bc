"""The revised simplex method with bounds on the variables, in any field (Chvátal, 1983).

A basis is one variable for each row, with independent columns. Every other variable rests at a
bound, or at zero if it has none, and that fixes the basic ones. From any basis, dual pivots reach a
feasible point and primal pivots then reach the optimum. A pivot costs two sparse solves and a pass
over the matrix, and an optimal basis is confirmed for the price of one.

The duals y give the basic columns their costs. The price, or reduced cost, of a variable is its
cost less y·column: the rate at which the objective changes as that variable rises.

Pivots follow the largest violation or price. A long run of pivots that gain nothing switches to
Bland's rule until one gains, which rules out cycling.
"""

import random
from collections.abc import Generator, Iterator
from operator import mul
from typing import Any

from gmpy2 import mpq

from exactgeo.linear.simplex import limited_steps
from exactgeo.linear.sparse.basis import BasisMatrix
from exactgeo.linear.sparse.form import Basis, Form
from exactgeo.numeric.sparse import SparseArithmetic
from exactgeo.numeric.sparse_lu import Sparse, combined
from exactgeo.results import Status
from predicates.errors import NumericalError

_STALLS_BEFORE_BLAND = 200


class RevisedSimplex:
    """A basis and its point ``x``.

    Once the status is known, ``duals`` proves an optimum, or else is a combination of the rows that
    no point within the bounds satisfies; ``ray`` shows that the program is unbounded.
    """

    def __init__(self, arithmetic: SparseArithmetic, form: Form, start: Basis) -> None:
        self.arithmetic, self.form, self.pivots = arithmetic, form, 0
        self.matrix = BasisMatrix(arithmetic, form, start.basic)
        self.duals: Sparse = {}
        self.ray: Sparse = {}
        self._lower, self._upper, self._culprit = form.lower, form.upper, start.culprit
        # The way in which each resting variable may move: 1 up, −1 down, 0 both. Fixed ones do not.
        self._ways: dict[int, int] = {}
        self.x = [arithmetic.zero] * len(form.columns)
        at_upper = set(start.at_upper)
        resting = [j for j in range(len(self.x)) if j not in self.matrix.basic]
        for j in resting:
            self._rest(j, j in form.upper and (j in at_upper or j not in form.lower))
        moved = {j: -self.x[j] for j in resting if arithmetic.nonzero(self.x[j]) is not None}
        for j, value in self.matrix.solve(combined(form.columns, moved, arithmetic.zero)).items():
            self.x[j] = value
        self._priced: tuple[Sparse, Sparse, Sparse] | None = None

    @property
    def basis(self) -> Basis:
        return Basis(set(self.matrix.basic), [j for j, way in self._ways.items() if way < 0])

    def run(self) -> Iterator[Status | None]:
        """Yield None before each pivot, where the caller may stop, and then the status."""
        if not (yield from self._become_feasible()):
            yield Status.INFEASIBLE
        elif (yield from self._descend(self.form.cost)):
            self.duals = self.prices(self.form.cost)[0]
            yield Status.OPTIMAL
        else:
            yield Status.UNBOUNDED

    def break_ties(self) -> None:
        """From an optimal basis, go to the optimum with the least |x₀|, then |x₁|, and so on."""
        sign, zero, one = self.arithmetic.sign, self.arithmetic.zero, self.arithmetic.one
        self._lower, self._upper, cost = dict(self._lower), dict(self._upper), self.form.cost
        self._hold(cost)
        for j in range(self.form.size):
            if not self._ways:
                return
            if not (way := sign(self.x[j])):
                self._lower[j] = self._upper[j] = zero
                self._ways.pop(j, None)
            elif j in self._ways or j in self.matrix.basic:
                bounds = self._lower if way > 0 else self._upper
                if j not in bounds or sign(bounds[j]) != way:
                    bounds[j] = zero
                cost = {j: one if way > 0 else -one}
                for _ in self._descend(cost):
                    pass
                self._hold(cost)

    def prices(self, cost: Sparse) -> tuple[Sparse, Sparse]:
        """The duals, and a positive multiple of the prices of the variables that may move."""
        if self._priced is None or self._priced[0] is not cost:
            duals = self.matrix.express({j: c for j, c in cost.items() if j in self.matrix.basic})
            products, scale = self._products(duals)
            prices = {j: cost[j] * scale for j in self._ways if j in cost}
            for j, product in products.items():
                prices[j] = prices[j] - product if j in prices else -product
            self._priced = cost, duals, prices
        return self._priced[1:]

    def violations(self) -> Sparse:
        """For each basic variable outside its bounds, the move that would bring it back."""
        sign, lower, upper, x = self.arithmetic.sign, self._lower, self._upper, self.x
        basic = self.matrix.basic
        below = {j: gap for j in basic if j in lower and sign(gap := lower[j] - x[j]) > 0}
        return below | {j: gap for j in basic if j in upper and sign(gap := upper[j] - x[j]) < 0}

    def improving(self, prices: Sparse) -> Sparse:
        """The prices of the variables that can move so as to lower the cost."""
        sign, ways = self.arithmetic.sign, self._ways
        return {j: price for j, price in prices.items() if (s := sign(price)) and s != ways[j]}

    def _become_feasible(self) -> Generator[None, None, bool]:
        """Dual pivots, for a cost that is shifted until the present basis is optimal for it."""
        arithmetic, prices, stalls = self.arithmetic, None, 0
        sign, ways = arithmetic.sign, self._ways
        steps = self._steps()
        while True:
            next(steps)
            if not (violations := self.violations()):
                return True
            leaving = self._choose(violations, stalls)
            rising = sign(violations[leaving]) > 0
            # With these weights on the rows, a variable's rate is how fast it mends the violation.
            weights = self.matrix.express({leaving: -arithmetic.one if rising else arithmetic.one})
            rates, scale = self._products(weights)
            helping = {j: rate for j, rate in rates.items() if (s := sign(rate)) and s != -ways[j]}
            if not helping:
                self.duals = weights
                return False
            yield None
            prices = self._shifted_prices() if prices is None else prices
            entering, ratio = self._ratio_test(prices, helping, stalls)
            if sign(ratio):
                for j, rate in rates.items():
                    prices[j] = prices[j] - rate * ratio
            prices[leaving] = ratio * (scale if rising else -scale)
            stalls = 0 if sign(ratio) else stalls + 1
            column = self.matrix.solve(self.form.columns[entering])
            if leaving not in column:
                raise NumericalError('rounding has lost a pivot: use mode="filtered"')
            self._move(entering, column, -violations[leaving] / column[leaving])
            self._exchange(leaving, entering, column, not rising)

    def _shifted_prices(self) -> Sparse:
        """Prices with the signs of an optimal basis. Zeros become small and unequal."""
        arithmetic, chance = self.arithmetic, random.Random(0)
        true, prices = self.prices(self.form.cost)[1], {}
        for j, way in self._ways.items():
            if not way:
                prices[j] = arithmetic.zero
            elif j in true and (side := arithmetic.sign(true[j])):
                prices[j] = true[j] if side == way else -true[j]
            else:
                prices[j] = arithmetic.dense.element(mpq(way * chance.randint(256, 511), 2**24))
        return prices

    def _descend(self, cost: Sparse) -> Generator[None, None, bool]:
        """Primal pivots. Returns whether they end at an optimum."""
        sign, one, stalls = self.arithmetic.sign, self.arithmetic.one, 0
        steps = self._steps()
        while True:
            next(steps)
            if not (improving := self.improving(self.prices(cost)[1])):
                return True
            entering = self._choose(improving, stalls)
            way = -sign(improving[entering])
            column = self.matrix.solve(self.form.columns[entering])
            rates = {j: -rate for j, rate in column.items()} if way > 0 else dict(column)
            rates[entering] = one if way > 0 else -one
            room = {}
            for j, rate in rates.items():
                if (side := sign(rate)) and j in (
                    bounds := self._upper if side > 0 else self._lower
                ):
                    room[j] = bounds[j] - self.x[j]
            if not room:
                self.ray = rates
                return False
            yield None
            leaving, step = self._ratio_test(room, {j: rates[j] for j in room}, stalls)
            stalls = 0 if sign(step) else stalls + 1
            self._move(entering, column, step if way > 0 else -step)
            if leaving == entering:
                self._rest(entering, way > 0)
            else:
                self._exchange(leaving, entering, column, sign(rates[leaving]) > 0)

    def _choose(self, candidates: Sparse, stalls: int) -> int:
        """The culprit once, then the largest entry, or the first by Bland's rule."""
        if (culprit := self._culprit) in candidates:
            self._culprit = None
            return culprit
        return min(candidates) if stalls > _STALLS_BEFORE_BLAND else self._largest(candidates)

    def _ratio_test(self, room: Sparse, rates: Sparse, stalls: int) -> tuple[int, Any]:
        """Where room / rate, which is never negative, is least; and that ratio.

        Of zeros, Bland's rule takes the first. Otherwise the largest rate is the safest pivot.
        """
        arithmetic = self.arithmetic
        if blocked := {j: rate for j, rate in rates.items() if not arithmetic.sign(room[j])}:
            best = min(blocked) if stalls > _STALLS_BEFORE_BLAND else self._largest(blocked)
            return best, arithmetic.zero
        ratios = {j: room[j] / rate for j, rate in rates.items()}
        best = arithmetic.least(ratios)
        return best, ratios[best]

    def _largest(self, vector: Sparse) -> int:
        sign = self.arithmetic.sign
        return self.arithmetic.least({j: -v if sign(v) > 0 else v for j, v in vector.items()})

    def _products(self, weights: Sparse) -> tuple[Sparse, Any]:
        """A positive multiple of weights·column for the variables that may move, and the factor."""
        zero, columns = self.arithmetic.zero, self.form.columns
        scaled, scale = self.arithmetic.scaled(weights)
        weight, used = (
            [scaled.get(i, zero) for i in range(self.form.height)].__getitem__,
            scaled.keys(),
        )
        return {
            j: sum(map(mul, column.values(), map(weight, column)), zero)
            for j in self._ways
            if not used.isdisjoint(column := columns[j])
        }, scale

    def _move(self, entering: int, column: Sparse, step: Any) -> None:
        """Change a resting variable by a step, and the basic ones so that the rows still hold."""
        if self.arithmetic.nonzero(step) is not None:
            self.x[entering] = self.x[entering] + step
            for j, rate in column.items():
                self.x[j] = self.x[j] - rate * step

    def _exchange(self, leaving: int, entering: int, column: Sparse, at_upper: bool) -> None:
        self.matrix.exchange(leaving, entering, column)
        del self._ways[entering]
        self._rest(leaving, at_upper)
        self._priced = None
        self.pivots += 1

    def _rest(self, j: int, at_upper: bool) -> None:
        low, high = self._lower.get(j), self._upper.get(j)
        if (bound := high if at_upper else low) is None:
            self._ways[j] = 0
            return
        self.x[j] = bound
        if low is None or high is None or self.arithmetic.nonzero(high - low) is not None:
            self._ways[j] = -1 if at_upper else 1

    def _hold(self, cost: Sparse) -> None:
        """A variable with a price rests where it is at every optimum, so it must stay."""
        for j, price in self.prices(cost)[1].items():
            if self.arithmetic.sign(price):
                del self._ways[j]
        self._priced = None

    def _steps(self) -> Iterator[int]:
        return limited_steps(self.arithmetic.dense, len(self.x), lambda: f"{self.pivots:,} pivots")
