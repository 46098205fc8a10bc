"""Systems of linear constraints, and sums of their rows. A row (a, b) means a·x ≤ b or a·x = b."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.schema import ANY, Refuted, Section
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.tables import Integers, Signs, Table, concatenate


def read_system(problem: Section, matrix: str, vector: str, width: int, length: int = ANY) -> Table:
    left = problem.numbers(matrix, length, width)
    return concatenate([left, problem.numbers(vector, len(left)).reshape(len(left), 1)], axis=1)


def read_polytope(section: Section, size: int) -> tuple[Table, Table]:
    """The inequalities and the equalities."""
    return read_system(section, "A", "b", size), read_system(section, "A_eq", "b_eq", size)


def signs_at(arithmetic: Arithmetic, rows: Table, vector: Sequence[Any]) -> Signs:
    """The sign of each row's product with the vector: (x, −1) for a point, (r, 0) for a ray."""
    checkpoint()
    return arithmetic.row_signs(rows, arithmetic.vector([arithmetic.element(x) for x in vector]))


def satisfies(arithmetic: Arithmetic, polytope: tuple[Table, Table], vector: Sequence[Any]) -> bool:
    """Whether a point (x, −1) or a ray (r, 0) keeps all inequalities and equalities."""
    inequalities, equalities = (signs_at(arithmetic, rows, vector) for rows in polytope)
    return not (inequalities > 0).any() and not equalities.any()


def first_copies(table: Table) -> Integers:
    """For each row, the first that equals it. Equal rows have equal doubles."""
    firsts, doubles = np.arange(len(table)), table.doubles
    xs = np.sort(doubles[:, 0])
    order = np.flatnonzero(np.isin(doubles[:, 0], xs[1:][xs[1:] == xs[:-1]]))
    order = order[np.lexsort(doubles[order].T)]
    repeats = np.zeros(len(order), np.bool_)
    repeats[1:] = (doubles[order[1:]] == doubles[order[:-1]]).all(axis=1)
    if table.rounded:
        known: dict[tuple[Any, ...], int] = {}
        order = order[repeats | np.roll(repeats, -1)]
        rows = map(tuple, RATIONALS.array(table.take(order)).tolist())
        firsts[order] = list(map(known.setdefault, rows, order.tolist()))
    else:
        firsts[order] = order[~repeats][np.cumsum(~repeats) - 1]
    return firsts


def merged(indices: Integers, weights: Sequence[mpq] | Array) -> tuple[Integers, Array]:
    """Each index once, with the sum of its weights, so that repeating one costs nothing."""
    sums: dict[int, mpq] = {}
    for index, weight in zip(indices.tolist(), weights, strict=True):
        sums[index] = sums[index] + weight if index in sums else weight
    return np.array(list(sums), np.int64), RATIONALS.vector(list(sums.values()))


class Combination:
    """Some of a system's rows, each with a multiplier. ``extra`` rows may follow its own."""

    def __init__(
        self,
        system: Table,
        proof: Section,
        rows: str = "rows",
        multipliers: str = "multipliers",
        extra: int = 0,
    ) -> None:
        self.rows = proof.indices(rows, len(system) + extra, ANY)
        self.multipliers: list[mpq] = proof.rationals(multipliers, len(self.rows))
        self._system = system

    def total(self, system: Array | None = None) -> list[mpq]:
        """The sum of the rows times their multipliers, right-hand side included.

        The rows are taken from ``system`` if that is given, such as in other coordinates.
        """
        checkpoint()
        rows, multipliers = merged(self.rows, self.multipliers)
        chosen = RATIONALS.array(self._system.take(rows)) if system is None else system[rows]
        return list(RATIONALS.multiply(chosen.T, multipliers))

    def negatives(self) -> list[bool]:
        return [multiplier < 0 for multiplier in self.multipliers]


class Implication:
    """A sum of inequalities and equalities. Every feasible point keeps it, if it ``is_valid``."""

    def __init__(self, inequalities: Table, equalities: Table, proof: Section) -> None:
        self.inequalities = Combination(inequalities, proof)
        self._equalities = Combination(equalities, proof, "rows_eq", "multipliers_eq")

    @property
    def total(self) -> list[mpq]:
        """It is not kept, since a short proof can list many sums of long rows."""
        pairs = zip(self.inequalities.total(), self._equalities.total(), strict=True)
        return [y + z for y, z in pairs]

    @property
    def is_valid(self) -> bool:
        return not any(self.inequalities.negatives())

    @property
    def is_contradiction(self) -> bool:
        *normal, limit = self.total
        return self.is_valid and not any(normal) and limit < 0

    def implies(self, row: Sequence[mpq]) -> bool:
        *normal, limit = self.total
        return self.is_valid and normal == list(row[:-1]) and limit <= row[-1]

    def require_contradiction(self) -> None:
        if not self.is_contradiction:
            raise Refuted("the combination of rows is no contradiction")
