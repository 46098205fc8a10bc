"""The engine of float mode: every formula in plain doubles, a whole array at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from predicates.engines.base import Algorithm, Engine, Finish, Operand, Rounding
from predicates.engines.candidates import hull_candidates
from predicates.engines.doubles import double_signs, filtered_cross_signs
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE
from predicates.formulas import Formula
from predicates.kernels.pointsets import FloatPointSet
from predicates.tables import Doubles, Integers, Signs, Table, group_numbers


class FloatEngine(Engine):
    on_doubles = True

    def elements(self, points: Table) -> list[tuple[Any, ...]]:
        return list(map(tuple, _finite(points.doubles).tolist()))

    def column(self, elements: Sequence[Any]) -> Table:
        return Table(_finite(np.array(elements, np.float64)))

    def formula_signs(
        self, formula: Formula, operands: Sequence[Operand], finish: Finish | None = None
    ) -> Signs:
        if finish:
            return super().formula_signs(formula, operands, finish)
        with np.errstate(all="ignore"):
            values = formula(*_columns(operands))
        if not np.isfinite(values).all():
            for operand in operands:
                operand.table.require_finite()
        return double_signs(_finite(values))

    def column_signs(self, numbers: Table) -> Signs:
        return double_signs(numbers.doubles)

    def least_ratios(
        self, formula: Formula, operands: Sequence[Operand], starts: Integers
    ) -> Integers:
        groups = group_numbers(starts)
        with np.errstate(all="ignore"):
            [(numerators, denominators)] = formula(*_columns(operands))
            alone = (starts[1:] - starts[:-1] == 1)[groups]
            values = _finite(np.where(alone, 0.0, numerators / denominators))
        least = np.flatnonzero(values == np.minimum.reduceat(values, starts[:-1])[groups])
        return least[np.searchsorted(least, starts[:-1])]

    def median_ratio(self, formula: Formula, operands: Sequence[Operand]) -> int:
        [values], _ = self.round_ratios(formula, operands)
        return int(np.argpartition(values, len(values) // 2)[len(values) // 2])

    def round_ratios(
        self, formula: Formula, operands: Sequence[Operand], known: Rounding | None = None
    ) -> Rounding:
        with np.errstate(all="ignore"):
            values = _finite(np.array([p / q for p, q in formula(*_columns(operands))]))
        return values, np.zeros(values.shape, np.int8)

    def _round_quotient(self, numerator: float, denominator: float) -> tuple[float, int]:
        return self.field.export(self.quotient(numerator, denominator)), 0

    def quotient(self, numerator: float, denominator: float) -> float:
        if not denominator:  # It has underflowed.
            raise NumericalError(OUT_OF_RANGE)
        return numerator / denominator

    def hull_candidates(self, points: Table, starts: Integers) -> tuple[Integers, Integers]:
        doubles = _finite(points.doubles) if points.rounded else points.doubles
        return hull_candidates(Table(doubles), starts, filtered_cross_signs)[:2]

    def run(self, algorithm: Callable[..., Algorithm], points: Table, *arguments: Any) -> Algorithm:
        doubles = np.ascontiguousarray(
            _finite(points.doubles) if points.rounded else points.doubles
        )
        (loop := algorithm(FloatPointSet(None, self.field, doubles, 0.0), *arguments)).run(True)
        return loop


def _columns(operands: Sequence[Operand]) -> list[Doubles]:
    return [operand.gather().doubles.T for operand in operands]


def _finite(values: Doubles) -> Doubles:
    if not np.isfinite(values).all():
        raise NumericalError(OUT_OF_RANGE)
    return values
