"""Rational linear algebra that first lets doubles settle what they can prove."""

import numpy as np
from gmpy2 import mpq

from exactgeo.numeric.bounds import bounded_products
from exactgeo.numeric.enclosures import BallRung, Rung
from exactgeo.numeric.floating import FloatArithmetic, best_of_stretches
from exactgeo.numeric.forms import settle_form
from exactgeo.numeric.generic import Array, Pairs
from exactgeo.numeric.rational import RationalArithmetic
from predicates.engines import Operand
from predicates.engines.doubles import signs_beyond
from predicates.engines.filtered import FilteredEngine
from predicates.fields import Field, FloatField
from predicates.formulas import inner
from predicates.kernels import UNDECIDED
from predicates.kernels.loops import sampled_sizes
from predicates.scalars import nearest_double
from predicates.stages import record
from predicates.tables import Doubles, Integers, Signs, Table
from predicates.threads import spans

_PRODUCTS_AT_ONCE = 2**18
_CELLS_AT_ONCE = 2**15


class FilteredArithmetic(RationalArithmetic, FilteredEngine):
    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.rough = FloatArithmetic(FloatField())

    def rungs(self, grid: mpq | None = None) -> list[Rung]:
        return [BallRung(), *super().rungs(grid)]

    def nonpositive(self, left: Table, right: Table) -> Pairs:
        left.require_finite()
        right.require_finite()
        found = [np.empty((2, 0), np.int64)]
        is_longer = len(left) >= len(right)
        lefts, rights = (
            self._balanced(left, right) if is_longer else self._balanced(right, left)[::-1]
        )
        for span in spans(len(left), max(1, _PRODUCTS_AT_ONCE // max(1, len(right)))):
            products, errors = bounded_products(lefts[span], rights.T)
            found.append(np.array(np.nonzero(~(products > errors))) + np.array([[span.start], [0]]))
        rows, columns = np.concatenate(found, axis=1)
        record("filter", len(left) * len(right) - len(rows))
        signs = self.formula_signs(inner, [Operand(left, rows), Operand(right, columns)])
        return Pairs(rows[signs <= 0], columns[signs <= 0], signs[signs <= 0])

    def row_signs(self, rows: Table, vector: Array) -> Signs:
        coefficients, signs, values = self._filtered_products(rows, vector)
        return self._settled_products(rows, coefficients, signs, values)

    def positive_rows(self, rows: Table, vector: Array, count: int) -> Integers:
        """The greatest of each stretch. Ties are settled only if no product is clearly positive."""
        coefficients, signs, values = self._filtered_products(rows, vector)
        if not np.count_nonzero(signs > 0):  # UNDECIDED is positive too.
            return np.empty(0, np.int64)
        if not (signs == 1).any():
            self._settled_products(rows, coefficients, signs, values)
        positive = np.flatnonzero(signs == 1)
        return positive[best_of_stretches(values[positive], count)] if len(positive) else positive

    def _balanced(self, many: Table, few: Table) -> tuple[Doubles, Doubles]:
        """Doubles whose products have the same signs, and neither overflow nor all underflow.

        Powers of two move from each column of ``many`` to that of ``few``, whose rows are then
        scaled and rounded anew. A rounded entry grows by 2⁴⁰⁰ at most, so its η stays below what
        ``bounded_products`` allows for.
        """
        least, largest = sampled_sizes(many.doubles)
        if (least > 2.0**-200 and largest < 2.0**200) or not np.isfinite(many.doubles).all():
            return many.doubles, few.doubles
        shifts = np.frexp(abs(many.doubles).max(axis=0))[1].clip(
            -400 if many.rounded else -1074, None
        )
        factors = self.vector([mpq(2) ** shift for shift in shifts.tolist()])
        rows = [list(map(nearest_double, self._near_one(row * factors))) for row in self.array(few)]
        with np.errstate(under="ignore"):
            return np.ldexp(many.doubles, -shifts), np.reshape(rows, few.shape)

    def _filtered_products(self, rows: Table, vector: Array) -> tuple[list[mpq], Signs, Doubles]:
        """A positive multiple of the vector, and the filter's signs and values of its products."""
        coefficients = self._near_one(vector)
        doubles = np.array(list(map(nearest_double, coefficients)))
        signs, values = np.empty(len(rows), np.int8), np.empty(len(rows))
        for span in spans(len(rows), max(1, _CELLS_AT_ONCE // len(vector))):
            values[span], errors = bounded_products(rows.doubles[span], doubles)
            signs[span] = signs_beyond(values[span], errors)
        record("filter", int(np.count_nonzero(signs != UNDECIDED)))
        return coefficients, signs, values

    def _settled_products(
        self, rows: Table, coefficients: list[mpq], signs: Signs, values: Doubles
    ) -> Signs:
        if (signs == UNDECIDED).any():
            rows.require_finite()
            rest = settle_form(rows, coefficients, signs, values, self.few)
            signs[rest] = super().row_signs(rows.take(rest), self.vector(coefficients))
        return signs
