"""The array-level operations, done one element at a time in any field."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cmp_to_key
from itertools import chain, islice, pairwise, repeat, starmap
from operator import mul, sub
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from gmpy2 import mpq

from predicates.coercion import read_numbers
from predicates.engines.selection import select_rank
from predicates.fields import Field
from predicates.formulas import Formula, Point, Scalar, trace
from predicates.kernels.loops import Loop
from predicates.kernels.pointsets import PointSet
from predicates.scalars import over_common_denominator, to_rational
from predicates.stages import record
from predicates.tables import SMALL, Doubles, Element, Flags, Integers, Signs, Table
from predicates.threads import spans, thread_count

Outcome = TypeVar("Outcome")
Algorithm = TypeVar("Algorithm", bound=Loop)
# A last stage that takes the place of evaluating a formula: the sign for these exact points.
Finish: TypeAlias = Callable[..., int]

# Some numbers' nearest doubles, and the sign of each number less its double.
Rounding: TypeAlias = tuple[Doubles, Signs]

_ROWS_CONVERTED_AT_ONCE = 16_384


class Operand(NamedTuple):
    """One argument of a formula, for many evaluations.

    The table's last axis holds the coordinates. ``rows`` names a point for each evaluation.
    Without it, evaluation i takes point i. An operand of just one point serves every evaluation.
    """

    table: Table
    rows: Integers | None = None

    @property
    def width(self) -> int:
        return self.table.shape[-1]

    def size(self) -> int:
        return self.table.doubles.size // self.width if self.rows is None else len(self.rows)

    def select(self, evaluations: Integers | slice) -> "Operand":
        points = self.table.reshape(-1, self.width)
        if self.size() == 1:
            return Operand(self.gather())
        if self.rows is not None:
            return Operand(points, self.rows[evaluations])
        # ``take`` is quicker than indexing, but would first copy all of a strided array.
        if isinstance(evaluations, slice) or not points.cells.flags.c_contiguous:
            return Operand(points[evaluations])
        return Operand(points.take(evaluations))

    def gather(self) -> Table:
        """A row for each evaluation, or the only row."""
        points = self.table.reshape(-1, self.width)
        return points if self.rows is None else points.take(self.rows)


class Operands(Sequence[Operand]):
    """Operands that all name rows of one table. Compiled loops take them in one piece."""

    def __init__(self, table: Table, rows: Integers) -> None:
        self.table, self.rows = table, rows

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        kind = Operands if isinstance(index, slice) else Operand
        return kind(self.table, self.rows[index])


def evaluation_count(operands: Sequence[Operand]) -> int:
    sizes = [operand.size() for operand in operands]
    return max(sizes) if min(sizes) else 0


def select(operands: Sequence[Operand], evaluations: Integers | slice) -> list[Operand]:
    return [operand.select(evaluations) for operand in operands]


def eliminated(rows: Sequence[Point], top: Point) -> list[Point]:
    """A step of Gaussian elimination: clear the first column by the row ``top``, and drop it."""
    pivot, *rest = top
    return [list(map(sub, row[1:], map(mul, repeat(row[0] / pivot), rest))) for row in rows]


class Engine:
    """The definition of each operation. Subclasses only make them faster."""

    # Whether loops may work on doubles, where they need no interpreter lock.
    on_doubles = False
    # So few rows are done sooner one by one than by calls to NumPy.
    few = 32

    def __init__(self, field: Field) -> None:
        self.field: Field[Scalar] = field

    def threads(self, wanted: int | None) -> int:
        """How many threads to use: one, unless kernels release the interpreter lock."""
        count = thread_count(wanted)
        return count if self.on_doubles else 1

    def extension(self, value: Any) -> tuple[Scalar, float]:
        """Read a symbolic number: the ``extension`` that the readers take."""
        element = self.field.from_symbolic(value)
        return element, self.field.to_float(element)

    def element(self, cell: Any) -> Scalar:
        """The field's element for a number, or for a cell of a table."""
        if type(cell) is Element:
            return cell.element
        return self.field.from_rational(to_rational(cell))

    def elements(self, points: Table) -> list[tuple[Scalar, ...]]:
        """The rows of a two-dimensional table, as tuples of the field's elements."""
        return [tuple(map(self.element, row)) for row in points.cells.tolist()]

    def column(self, elements: Sequence[Scalar]) -> Table:
        """A one-dimensional table of the field's elements."""
        doubles = np.array([self.field.to_float(element) for element in elements])
        cells = (Element(e) if (q := self.field.to_rational(e)) is None else q for e in elements)
        return Table(doubles, np.fromiter(cells, object, len(elements)))

    def sign(
        self, formula: Formula, points: Sequence[Sequence[Any]], finish: Finish | None = None
    ) -> int:
        """The sign of a formula at points whose coordinates are plain numbers."""
        return self._decide(formula, [list(map(self.element, point)) for point in points], finish)

    def formula_signs(
        self, formula: Formula, operands: Sequence[Operand], finish: Finish | None = None
    ) -> Signs:
        """The sign of each evaluation. Raises an InputError for a NaN or infinity that it meets."""
        for operand in operands:
            operand.table.require_finite()
        signs = (self._decide(formula, points, finish) for points in self.arguments(operands))
        return np.fromiter(signs, np.int8)

    def column_signs(self, numbers: Table) -> Signs:
        """The sign of each number in a one-dimensional table."""
        signs = (self.field.sign(self.element(cell)) for cell in numbers.cells.tolist())
        self.count(len(numbers))
        return np.fromiter(signs, np.int8)

    def determinant_signs(self, rows: Table, chosen: Integers) -> Signs:
        """The sign of the determinant of each list of chosen rows."""
        self.count(len(chosen))
        signs = (self._determinant_sign(self.elements(rows.take(c))) for c in chosen)
        return np.fromiter(signs, np.int8)

    def least_ratios(
        self, formula: Formula, operands: Sequence[Operand], starts: Integers
    ) -> Integers:
        """For each group of evaluations, the first at which a ratio is least.

        The formula gives one ratio. Its denominator must be positive in groups of two or more.
        """
        evaluations, sign = self._proportional(formula, operands), self.field.sign
        winners, ends = [], starts.tolist()
        for start, stop in pairwise(ends):
            winner, (least, least_denominator) = start, formula(*next(evaluations))[0]
            for i in range(start + 1, stop):
                value, denominator = formula(*next(evaluations))[0]
                if sign(value * least_denominator - least * denominator) < 0:
                    least, least_denominator, winner = value, denominator, i
            winners.append(winner)
        self.count(ends[-1] - len(winners))
        return np.array(winners, np.int64)

    def median_ratio(self, formula: Formula, operands: Sequence[Operand]) -> int:
        """An evaluation at which a ratio, whose denominators are positive, takes its median."""
        return self._ranked(formula, operands, evaluation_count(operands) // 2)

    def round_ratios(
        self, formula: Formula, operands: Sequence[Operand], known: Rounding | None = None
    ) -> Rounding:
        """The nearest double of each ratio, and the sign of the ratio less that double.

        Denominators must be positive. Both arrays have a row for each of the formula's ratios and
        a column for each evaluation. Where ``known`` has a sign of 0, the ratio is that double.
        """
        evaluations = (formula(*points) for points in self.arguments(operands))
        rounded = np.array(
            [list(starmap(self._round_quotient, ratios)) for ratios in evaluations]
        ).T
        rounded = rounded if rounded.size else np.zeros((2, 0))
        self.count(rounded[0].size)
        return rounded[0], rounded[1].astype(np.int8)

    def cleared(self, points: Table) -> tuple[list[tuple[Any, ...]], Any]:
        """The rows times a positive scale that makes them cheap to compute with, and that scale.

        What is computed from them becomes an element again through ``quotient``.
        """
        return self.elements(points), self.element(1)

    def quotient(self, numerator: Any, denominator: Any) -> Any:
        return numerator / denominator

    def _round_quotient(self, numerator: Any, denominator: Any) -> tuple[float, int]:
        """The nearest double of a quotient, and the sign of the quotient less that double."""
        nearest = self.field.to_float(value := numerator / denominator)
        if math.isinf(nearest):
            return nearest, -1 if nearest > 0 else 1
        return nearest, self.field.sign(value - self.element(nearest))

    def hull_candidates(self, points: Table, starts: Integers) -> tuple[Integers, Integers]:
        """Each group's rows in lexicographic order, and where each group starts among them.

        Of equal points only the first is listed. Points that are no corners of the group's convex
        hull may be left out.
        """
        keys = self._sort_keys(points)
        rows: list[int] = []
        ends = [0]
        for start, stop in pairwise(starts.tolist()):
            previous = None
            for row in sorted(range(start, stop), key=keys.__getitem__):
                if previous is None or keys[row] != previous:
                    rows.append(row)
                    previous = keys[row]
            ends.append(len(rows))
        return np.array(rows, np.int64), np.array(ends, np.int64)

    def surely_inside(self, corners: Table, points: Table) -> Flags:
        """Some points that are strictly inside a convex polygon, if a cheap pass can find any."""
        return np.zeros(len(points), np.bool_)

    def run(self, algorithm: Callable[..., Algorithm], points: Table, *arguments: Any) -> Algorithm:
        """Run an algorithm whose first argument is a PointSet of these points, and return it."""
        point_set = PointSet(self.cleared(points)[0], self.field)
        (loop := algorithm(point_set, *arguments)).run(False)
        self.count(point_set.exact)
        return loop

    def arguments(self, operands: Sequence[Operand]) -> Iterator[tuple[Point, ...]]:
        """The exact points of each evaluation in turn."""
        for span in spans(evaluation_count(operands), _ROWS_CONVERTED_AT_ONCE):
            size = span.stop - span.start
            known: dict[int, dict[int, Point]] = {}
            columns = []
            for whole, part in zip(operands, select(operands, span), strict=True):
                if part.rows is None:
                    points = self.elements(part.table)
                    columns.append(points * (size // len(points)))
                    continue
                # Operands often name the same rows of one table, which are converted once.
                cache, rows = known.setdefault(id(whole.table), {}), part.rows.tolist()
                if missing := list(set(rows) - cache.keys()):
                    points = self.elements(part.table.take(np.array(missing)))
                    cache.update(zip(missing, points, strict=True))
                columns.append([cache[row] for row in rows])
            yield from zip(*columns, strict=True)

    def count(self, signs: int) -> None:
        """Record signs that the field's own arithmetic decided."""
        if self.field.exact:
            record("exact", signs)

    def _decide(self, formula: Formula, points: Sequence[Point], finish: Finish | None) -> int:
        if finish:
            return finish(*points)
        self.count(1)
        return self.field.sign(formula(*points))

    def _determinant_sign(self, rows: list[Any]) -> int:
        """Any pivot that is not zero will do, unless the field rounds."""
        field, sign = self.field, 1
        while rows:
            if not (usable := [k for k, row in enumerate(rows) if field.sign(row[0])]):
                return 0
            k = usable[0]
            if not field.exact:
                k = max(usable, key=lambda i: abs(field.to_float(rows[i][0])))
            top = rows.pop(k)
            sign *= field.sign(top[0]) * (-1) ** k
            rows = eliminated(rows, top)
        return sign

    def _ranked(self, formula: Formula, operands: Sequence[Operand], rank: int) -> int:
        ratios = (formula(*points)[0] for points in self.arguments(operands))
        values = [numerator / denominator for numerator, denominator in ratios]

        def compare(i: int, j: int) -> int:
            self.count(1)
            return self.field.sign(values[i] - values[j])

        return select_rank(list(range(len(values))), rank, compare)

    def _proportional(
        self, formula: Formula, operands: Sequence[Operand]
    ) -> Iterator[tuple[Point, ...]]:
        """As ``arguments``, but perhaps all scaled alike, if that keeps the order of a ratio."""
        return self.arguments(operands)

    def _sort_keys(self, points: Table) -> list[Any]:
        sign = self.field.sign

        def compare(p: Point, q: Point) -> int:
            return sign(p[0] - q[0]) or sign(p[1] - q[1])

        return list(map(cmp_to_key(compare), self.elements(points)))


class ExactEngine(Engine):
    """The generic engine, less the steps that gmpy2 rationals do not need."""

    def element(self, cell: Any) -> mpq:
        return to_rational(cell)

    def column(self, elements: Sequence[Scalar]) -> Table:
        return read_numbers(list(elements), "values", may_be_empty=True)

    def sign(
        self, formula: Formula, points: Sequence[Sequence[Any]], finish: Finish | None = None
    ) -> int:
        is_homogeneous = not finish and trace(formula, tuple(map(len, points))).degree
        if is_homogeneous and (cleared := over_common_denominator([*chain.from_iterable(points)])):
            integers = iter(cleared[0])
            return self._decide(formula, [list(islice(integers, len(p))) for p in points], None)
        return super().sign(formula, points, finish)

    def cleared(self, points: Table) -> tuple[list[tuple[Any, ...]], Any]:
        return points.cleared()

    def quotient(self, numerator: Any, denominator: Any) -> Any:
        return mpq(numerator, denominator)

    def _round_quotient(self, numerator: Any, denominator: Any) -> tuple[float, int]:
        if not type(numerator) is type(denominator) is int:
            numerator, denominator = map(int, mpq(numerator, denominator).as_integer_ratio())
        try:
            nearest = numerator / denominator
        except OverflowError:
            return (math.inf, -1) if numerator > 0 else (-math.inf, 1)
        top, bottom = nearest.as_integer_ratio()
        residual = numerator * bottom - top * denominator
        return nearest, (residual > 0) - (residual < 0)

    def _proportional(
        self, formula: Formula, operands: Sequence[Operand]
    ) -> Iterator[tuple[Point, ...]]:
        """Integers serve if the operands are rows of one small table, and no step mixes degrees."""
        table = operands[0].table
        if table.doubles.ndim == 2 and len(table) <= SMALL:
            rows = table.cleared()[0]
            columns = [
                rows if chosen is None else list(map(rows.__getitem__, chosen.tolist()))
                for own, chosen in operands
                if own is table
            ]
            alike = len(columns) == len(operands) and len(set(map(len, columns))) == 1
            if alike and trace(formula, table.shape[1:] * len(operands)).degree:
                return zip(*columns, strict=True)
        return self.arguments(operands)

    def _sort_keys(self, points: Table) -> list[Any]:
        return points.cleared()[0]
