"""HiGHS as a proposer of bases. Whatever it answers, or fails to, costs only time.

It sees the program in doubles, scaled by powers of two where the numbers are far from 1. Scaling
does not change which bases are optimal.

A basis that is wrong by less than HiGHS's tolerances is mended by iterative refinement (Gleixner,
Steffy and Wolter, 2016). With the basis's exact point as the origin and its exact prices as the
costs, the program is the same. Magnified, its errors are large enough for doubles to see.

HiGHS runs in a thread of its own, for two reasons. An exception from a signal handler must not
unwind through it, which crashes the process. And the first run in a thread fixes the option
``threads`` for all later runs there, which would take that choice from the user's own.
"""

import math
from collections.abc import Callable, Collection
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.linear.sparse.form import Basis, Form
from exactgeo.linear.sparse.revised import RevisedSimplex
from exactgeo.linear.sparse.worker import Worker
from exactgeo.numeric.sparse_lu import Sparse
from predicates.tables import Doubles, Integers, group_numbers, group_starts

# HiGHS's codes for the place of a variable.
_LOWER, _BASIC, _UPPER, _ZERO = range(4)
# Numbers within this power of two from 1 are left to HiGHS's own scaling.
_PLAIN_EXPONENT = 26
_SCALING_ROUNDS = 8
# In a magnified program, a bound beyond this is dropped and a cost beyond it is cut down.
_FAR = 1e9
_TIGHT = 1e-10
# Smaller programs end in a moment, and a call at each iteration would slow them.
_WATCHED_ENTRIES = 8000
# Presolve cannot be interrupted, and may compare each pair of entries of a row or a column. It is
# left out beyond this many pairs for each entry, unless the pairs are few in all.
_PAIRS_PER_ENTRY, _FEW_PAIRS = 1000, 10**7
# Nor can one dual pivot, which may compare each pair of a row's variables that have two bounds.
# Beyond this many in a row, the interior point method runs first, and any pivots are primal.
_MOST_BOXED = 30_000
_PRIMAL = 4


class _Split(NamedTuple):
    """Numbers of any size as mantissa × 2^exponent, and where each belongs."""

    keys: Integers
    mantissas: Doubles
    exponents: Integers

    @classmethod
    def of(cls, keys: Any, values: Collection[Any]) -> "_Split":
        values = list(values)
        try:
            doubles = np.fromiter(map(float, values), float, len(values))
        except OverflowError:
            doubles = np.zeros(len(values))
        mantissas, exponents = np.frexp(doubles)
        for k in np.flatnonzero((doubles == 0) | np.isinf(doubles)).tolist():
            if values[k]:
                value = mpq(values[k])
                exponents[k] = size = value.numerator.bit_length() - value.denominator.bit_length()
                mantissas[k] = value / mpq(2) ** size
        return cls(np.fromiter(keys, np.int64, len(values)), mantissas, exponents.astype(np.int64))

    def sizes(self, shifts: Integers) -> Integers:
        """The exponents of those that are not zero, once shifted by key."""
        return np.asarray((self.exponents + shifts[self.keys])[self.mantissas != 0])

    def spread(self, shifts: Integers, missing: float) -> Doubles:
        """A double for each key, shifted by key."""
        doubles = np.full(len(shifts), missing)
        exponents = np.clip(self.exponents + shifts[self.keys], -1000, 1000)
        doubles[self.keys] = np.ldexp(self.mantissas, exponents)
        return doubles


class Proposer:
    """Each method gives a basis, or None if HiGHS is absent, fails or has none."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._starts = group_starts(list(map(len, form.columns)))
        values = list(chain.from_iterable(map(dict.values, form.columns)))
        entries = _Split.of(chain.from_iterable(form.columns), values)
        self._rows, self._owners = entries.keys, group_numbers(self._starts)
        # HiGHS's variable j is xⱼ / 2^units[j]. A row has the unit of its logical variable.
        self._units = self._balanced_units(entries.exponents)
        exponents = entries.exponents + self._units[self._owners]
        exponents -= self._units[form.size + self._rows]
        self._entries = np.ldexp(entries.mantissas, np.clip(exponents, -100, 45))
        self._worker = Worker()

    def first(self) -> Basis | None:
        return self._attempt(self._solve)

    def refined(self, simplex: RevisedSimplex) -> Basis | None:
        """A basis that should be nearer to the answer than that of the simplex."""
        form, x, units = self._form, simplex.x, self._units
        _, prices = simplex.prices(form.cost)
        gaps = [
            _split({j: end - x[j] for j, end in ends.items()}) for ends in (form.lower, form.upper)
        ]
        rates = _split(prices)
        reach = _magnitude(_split(simplex.violations()), gaps, -units)
        steepness = _magnitude(_split(simplex.improving(prices)), [rates], units)
        lower, upper = self._bounds(gaps, reach)
        lower[lower < -_FAR], upper[upper > _FAR] = -math.inf, math.inf
        cost = rates.spread(units - steepness, 0.0).clip(-_FAR, _FAR)
        return self._attempt(
            lambda highspy: self._resolve(highspy, simplex.basis, cost, lower, upper)
        )

    def _attempt(self, propose: Callable[[Any], Basis | None]) -> Basis | None:
        def guess() -> Basis | None:
            import highspy

            return propose(highspy)

        return self._worker.run(guess)

    def _solve(self, highspy: Any) -> Basis | None:
        form, size = self._form, self._form.size
        ends, rates = [_split(form.lower), _split(form.upper)], _split(form.cost)
        lower, upper = self._bounds(ends, _if_extreme(_median(ends, -self._units)))
        steepness = _if_extreme(_median([rates], self._units))
        cost = rates.spread(self._units - steepness, 0.0).clip(-1e15, 1e15)
        highs = self._loaded(highspy, cost[:size], lower, upper)
        is_boxed = (np.isfinite(lower) & np.isfinite(upper))[self._owners]
        if np.bincount(self._rows[is_boxed]).max(initial=0) > _MOST_BOXED:
            highs.setOptionValue("solver", "ipm")
            highs.setOptionValue("simplex_strategy", _PRIMAL)
        highs.run()
        highs.setOptionValue("solver", "simplex")
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # Presolve leaves no basis that shows a program infeasible or unbounded.
            highs.setOptionValue("presolve", "off")
            if not highs.getBasis().valid and not self._worker.is_abandoned:
                highs.run()
        elif (
            max((i := highs.getInfo()).max_primal_infeasibility, i.max_dual_infeasibility) > _TIGHT
        ):
            rough = self._basis(highspy, highs)
            for side in ("primal", "dual"):
                highs.setOptionValue(f"{side}_feasibility_tolerance", _TIGHT)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return rough
        return self._basis(highspy, highs)

    def _resolve(
        self, highspy: Any, start: Basis, cost: Doubles, lower: Doubles, upper: Doubles
    ) -> Basis | None:
        """The logical variables have costs now, so they are columns, and each row equals zero."""
        zeros = np.zeros(self._form.height)
        highs = self._loaded(highspy, cost, np.append(lower, zeros), np.append(upper, zeros))
        places = np.where(np.isfinite(lower), _LOWER, np.where(np.isfinite(upper), _UPPER, _ZERO))
        places[list(start.at_upper)], places[list(start.basic)] = _UPPER, _BASIC
        basis, codes = highspy.HighsBasis(), list(map(highspy.HighsBasisStatus, range(4)))
        basis.col_status = [codes[place] for place in places.tolist()]
        basis.row_status = [codes[_LOWER]] * len(zeros)
        basis.valid, basis.alien = True, False
        highs.setBasis(basis)
        highs.run()
        return self._basis(highspy, highs)

    def _loaded(self, highspy: Any, cost: Doubles, lower: Doubles, upper: Doubles) -> Any:
        """HiGHS with a column for each cost. The bounds go on with those of the rows."""
        highs, width, height = highspy.Highs(), len(cost), self._form.height
        count = self._starts[width]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("presolve", "choose" if self._suits_presolve() else "off")
        highs.setOptionValue("small_matrix_value", 1e-12)
        highs.setOptionValue("simplex_iteration_limit", 10_000 + 50 * (width + height))
        by_columns = minimise = 1
        highs.passModel(
            *(width, height, count, by_columns, minimise, 0.0, cost),
            *(lower[:width], upper[:width], lower[width:], upper[width:]),
            *(self._starts[:width], self._rows[:count], self._entries[:count]),
            np.zeros(width, np.int32),
        )
        if count > _WATCHED_ENTRIES:
            highs.setCallback(self._watch, None)
            highs.startCallback(highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt)
            highs.startCallback(highspy.cb.HighsCallbackType.kCallbackIpmInterrupt)
        return highs

    def _watch(self, _kind: Any, _message: Any, news: Any, reply: Any, _data: Any) -> None:
        count = max(news.simplex_iteration_count, news.ipm_iteration_count, 0)
        self._worker.news = f"HiGHS: {count:,} iterations"
        reply.user_interrupt = self._worker.is_abandoned

    def _suits_presolve(self) -> bool:
        count = self._starts[self._form.size]
        lengths = np.append(np.bincount(self._rows[:count]), np.bincount(self._owners[:count]))
        return bool(lengths @ lengths <= max(_PAIRS_PER_ENTRY * count, _FEW_PAIRS))

    def _basis(self, highspy: Any, highs: Any) -> Basis | None:
        if not (basis := highs.getBasis()).valid or self._worker.is_abandoned:
            return None
        size, total = self._form.size, len(self._form.columns)
        columns, rows = (
            np.array([p.value for p in ps]) for ps in (basis.col_status, basis.row_status)
        )
        places = np.append(columns, rows)[:total]
        places[size + np.flatnonzero(rows == _BASIC)] = _BASIC
        status, blame = highs.getModelStatus(), np.zeros(total)
        if status == highspy.HighsModelStatus.kInfeasible and highs.getDualRayExist()[1]:
            # The ray is a row of the basis's inverse, so it meets one basic column alone.
            products = self._entries * highs.getDualRay()[2][self._rows]
            blame = np.bincount(self._owners, products, total) * (places == _BASIC)
        elif status == highspy.HighsModelStatus.kUnbounded and highs.getPrimalRayExist()[1]:
            ray = np.append(highs.getPrimalRay()[2][:size], np.zeros(total - size))
            ray[size:] = np.bincount(self._rows, self._entries * ray[self._owners], total - size)
            blame = ray * (places != _BASIC)
        basic, at_upper = (np.flatnonzero(places == code).tolist() for code in (_BASIC, _UPPER))
        return Basis(basic, at_upper, int(abs(blame).argmax()) if blame.any() else None)

    def _bounds(self, ends: list[_Split], reach: int) -> tuple[Doubles, Doubles]:
        """HiGHS takes 10²⁰ for infinity, and refuses that as a lower bound."""
        lower, upper = (
            ends[0].spread(-self._units - reach, -math.inf),
            ends[1].spread(-self._units - reach, math.inf),
        )
        return np.minimum(lower, 1e19), np.maximum(upper, -1e19)

    def _balanced_units(self, exponents: Integers) -> Integers:
        """Units in which the entries of each row and column have a geometric mean near 1."""
        size, height = self._form.size, self._form.height
        own = slice(self._starts[size])
        exponents, rows, owners = exponents[own], self._rows[own], self._owners[own]
        by_column, by_row = np.zeros(size), np.zeros(height)
        if abs(exponents).max(initial=0) > _PLAIN_EXPONENT:
            for _ in range(_SCALING_ROUNDS):
                by_row = _means(rows, exponents + by_column[owners], height)
                by_column = _means(owners, by_row[rows] - exponents, size)
        return np.append(by_column, by_row).round().astype(np.int64)


def _split(vector: Sparse) -> _Split:
    return _Split.of(vector, vector.values())


def _means(groups: Integers, values: Doubles, count: int) -> Doubles:
    return np.bincount(groups, values, count) / np.maximum(np.bincount(groups, None, count), 1)


def _median(parts: list[_Split], shifts: Integers) -> int:
    sizes = np.sort(np.concatenate([part.sizes(shifts) for part in parts]))
    return int(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 0


def _magnitude(errors: _Split, others: list[_Split], shifts: Integers) -> int:
    """The exponent of the largest error, or without errors that of a typical number."""
    return int(errors.sizes(shifts).max()) if len(errors.keys) else _median(others, shifts)


def _if_extreme(exponent: int) -> int:
    return 0 if -10 <= exponent <= _PLAIN_EXPONENT else exponent
