"""Sparse LU factors in any field, or modulo a prime.

Gaussian elimination takes each pivot from a short row or column, so that few zeros fill in
(Markowitz, 1957). A matrix is a dict of columns, and a vector a dict of its entries that are not
zero. An entry is tested for zero only when its row or column is eliminated.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from heapq import heappop, heappush
from typing import Any, Protocol, TypeAlias

from gmpy2 import mpq

from exactgeo.running import checkpoint

Sparse: TypeAlias = dict[int, Any]
Columns: TypeAlias = dict[int, Sparse]
# One step of a substitution: the entry to read, its name in the answer, a factor for it or None,
# and the vector of which that multiple is then subtracted.
_Step: TypeAlias = tuple[int, int, Any, Sparse]


class Scalars:
    """What elimination needs besides +, − and ×. As they stand, these suit rationals."""

    zero: Any = mpq(0)
    one: Any = mpq(1)

    def nonzero(self, value: Any) -> Any:
        """The value in its reduced form, or None if it is zero."""
        return value or None

    def reciprocal(self, value: Any) -> Any:
        return self.one / value

    def stable_pivots(self, column: Sparse) -> Collection[int]:
        """The entries of a column that are safe to divide by."""
        return column


class SparseFactors(Protocol):
    """A matrix M in a form that solves systems, if it is square and not singular.

    ``pivots`` maps a largest set of independent columns to the rows of their pivots.
    """

    pivots: dict[int, int]

    def solve(self, vector: Sparse) -> Sparse:
        """The x, by column, with M x = vector."""

    def express(self, vector: Sparse) -> Sparse:
        """The y, by row, with y M = vector."""


class SparseLU:
    """M = L U, where each pivot gives L a column and U a row whose diagonal entry is 1."""

    def __init__(
        self, scalars: Scalars, columns: Columns, watch: Callable[[int, Any], None] | None = None
    ) -> None:
        """``watch`` is told the number of products and the pivot of each step that makes any."""
        self._scalars = scalars
        self.pivots: dict[int, int] = {}
        self._lower: list[_Step] = []
        self._upper: list[_Step] = []
        remainder, nonzero = _Remainder(columns), scalars.nonzero
        while (j := remainder.next_column()) is not None:
            if not (below := remainder.pop_column(j, nonzero)):
                continue
            self.pivots[j] = i = remainder.shortest_row(scalars.stable_pivots(below))
            inverse = scalars.reciprocal(pivot := below.pop(i))
            beside = remainder.pop_row(i, nonzero, inverse)
            if below and beside:
                checkpoint()
                if watch:
                    watch(len(below) * len(beside), pivot)
                remainder.subtract(below, beside)
            self._lower.append((i, j, inverse, below))
            self._upper.append((j, i, None, beside))
        rows = transposed((i, below) for i, _, _, below in self._lower)
        columns = transposed((j, beside) for j, _, _, beside in self._upper)
        self._lower_by_rows = [(i, i, inverse, rows[i]) for i, _, inverse, _ in self._lower[::-1]]
        self._upper_by_columns = [(j, j, None, columns[j]) for j in reversed(self.pivots)]

    def solve(self, vector: Sparse) -> Sparse:
        return self._substitute(self._upper_by_columns, self._substitute(self._lower, dict(vector)))

    def express(self, vector: Sparse) -> Sparse:
        return self._substitute(self._lower_by_rows, self._substitute(self._upper, dict(vector)))

    def _substitute(self, steps: list[_Step], vector: Sparse) -> Sparse:
        """Solve a triangular system. The vector is used up."""
        nonzero, zero, entry = self._scalars.nonzero, self._scalars.zero, vector.get
        answer = {}
        for source, target, factor, others in steps:
            if source in vector:
                value = nonzero(vector[source] if factor is None else vector[source] * factor)
                if value is not None:
                    answer[target] = value
                    for k, a in others.items():
                        vector[k] = entry(k, zero) - a * value
        return answer


def transposed(columns: Iterable[tuple[int, Sparse]]) -> Columns:
    """The rows of some numbered columns. A row that none of them has reads as empty."""
    rows: Columns = defaultdict(dict)
    for j, column in columns:
        for i, entry in column.items():
            rows[i][j] = entry
    return rows


def combined(columns: Columns | list[Sparse], weights: Sparse, zero: Any) -> Sparse:
    """The sum of some columns times their weights. Entries that cancel stay, as zeros."""
    total: Sparse = {}
    for j, weight in weights.items():
        for i, entry in columns[j].items():
            total[i] = total.get(i, zero) + entry * weight
    return total


class _Lines:
    """The rows or the columns that are left, in order of their lengths.

    Most pivots stand alone in their line, and take no search. So lines that have ``changed`` go
    back into the heap only when it is asked, and an item with a stale length is passed over.
    """

    def __init__(self, lines: dict[int, Any]) -> None:
        self.lines, self.changed = lines, set(lines)
        self.singles = [k for k, line in lines.items() if len(line) == 1]
        self._heap: list[tuple[int, int]] = []

    def single(self) -> int | None:
        while self.singles:
            if len(self.lines.get(k := self.singles.pop(), ())) == 1:
                return k
        return None

    def shortest(self) -> int | None:
        lines, heap = self.lines, self._heap
        while self.changed:
            if lines.get(k := self.changed.pop()):
                heappush(heap, (len(lines[k]), k))
        while heap and len(lines.get(heap[0][1], ())) != heap[0][0]:
            heappop(heap)
        return heap[0][1] if heap else None


class _Remainder:
    """The part of a matrix that is still to be eliminated: entries by row, and places by column."""

    def __init__(self, columns: Columns) -> None:
        self._rows = dict(transposed(columns.items()))
        self._columns = {j: set(column) for j, column in columns.items()}
        self._row_order, self._column_order = _Lines(self._rows), _Lines(self._columns)

    def next_column(self) -> int | None:
        """The shortest column, or one of the shortest row if a pivot there makes fewer products."""
        rows, columns = self._rows, self._columns
        if (j := self._column_order.single()) is not None:
            return j
        if (i := self._row_order.single()) is not None:
            return next(iter(rows[i]))
        i, j = self._row_order.shortest(), self._column_order.shortest()
        if i is None or j is None:
            return None
        k = min(rows[i], key=lambda k: len(columns[k]))
        by_column = (len(columns[j]) - 1) * (len(rows[self.shortest_row(columns[j])]) - 1)
        return j if by_column <= (len(rows[i]) - 1) * (len(columns[k]) - 1) else k

    def shortest_row(self, among: Collection[int]) -> int:
        rows = self._rows
        return min(among, key=lambda i: len(rows[i])) if len(among) > 1 else next(iter(among))

    def pop_column(self, j: int, nonzero: Callable[[Any], Any]) -> Sparse:
        rows, order, entries = self._rows, self._row_order, {}
        order.changed.update(column := self._columns.pop(j))
        for i in column:
            if (entry := nonzero(rows[i].pop(j))) is not None:
                entries[i] = entry
            if len(rows[i]) == 1:
                order.singles.append(i)
        return entries

    def pop_row(self, i: int, nonzero: Callable[[Any], Any], factor: Any) -> Sparse:
        columns, order, entries = self._columns, self._column_order, {}
        order.changed.update(row := self._rows.pop(i))
        for j, value in row.items():
            if (entry := nonzero(value * factor)) is not None:
                entries[j] = entry
            columns[j].remove(i)
            if len(columns[j]) == 1:
                order.singles.append(j)
        return entries

    def subtract(self, below: Sparse, beside: Sparse) -> None:
        """Subtract the product of a column and a row."""
        columns, negated = self._columns, [(j, -u) for j, u in beside.items()]
        for i, a in below.items():
            row = self._rows[i]
            for j, u in negated:
                if j in row:
                    row[j] = row[j] + a * u
                else:
                    row[j] = a * u
                    columns[j].add(i)
