"""The two forms in which a polytope is given: rows, or generators."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

from exactgeo.numeric import Arithmetic
from exactgeo.polytope.system import System
from predicates.coercion import read_numbers
from predicates.fields import ExactField
from predicates.tables import Element, Table, concatenate, constants


class _Symbols(ExactField):
    """Keeps a symbolic number as it is, until a call says in which field to read it."""

    def from_symbolic(self, value: Any) -> Any:
        return value

    def to_float(self, element: Any) -> float:
        return float(element)


READER = Arithmetic(_Symbols())


class Rows(NamedTuple):
    """Rows (a, b) with a·x ≤ b, and rows with a·x = b."""

    inequalities: Table
    equalities: Table

    @property
    def size(self) -> int:
        return self.inequalities.shape[1] - 1

    @property
    def one_sided(self) -> Table:
        """Inequalities only: each equality counts once in each direction."""
        return System(READER, *self).rows

    def stated(self) -> dict[str, Any]:
        """As a certificate states it."""
        return System(READER, *self).stated()


class Generators(NamedTuple):
    """The hull of points, extended along rays and both ways along lines. No points, no set."""

    points: Table
    rays: Table
    lines: Table

    @classmethod
    def of(cls, points: Table) -> "Generators":
        return cls(points, nothing := points[:0], nothing)

    @classmethod
    def of_vectors(cls, arithmetic: Arithmetic, parts: Iterable[Any], size: int) -> "Generators":
        """From three lists of vectors of the field's elements."""
        columns = (arithmetic.column([x for vector in part for x in vector]) for part in parts)
        return cls(*(column.reshape(-1, size) for column in columns))

    @property
    def size(self) -> int:
        return self.points.shape[1]

    @property
    def directions(self) -> Table:
        """The rays, and each line once in each direction."""
        return concatenate([self.rays, self.lines, -self.lines])

    @property
    def one_sided(self) -> Table:
        """A row (p, 1) for each point p, and then a row (r, 0) for each of the directions."""
        parts = (self.points, 1), (self.directions, 0)
        return concatenate([concatenate([t, constants(w, len(t), 1)], axis=1) for t, w in parts])

    def stated(self) -> dict[str, Any]:
        """As a certificate states it."""
        return {"dimension": self.size, **self._asdict()}


Form = TypeVar("Form", bound=Rows | Generators)


def form_in_field(arithmetic: Arithmetic, form: Form) -> Form:
    return type(form)(*(in_field(arithmetic, table) for table in form))


def in_field(arithmetic: Arithmetic, table: Table) -> Table:
    """The table, with each symbolic number read as an element of the arithmetic's field."""
    if table.is_rational:
        return table
    cells = [[c.element if type(c) is Element else c for c in row] for row in table.cells.tolist()]
    return read_numbers(cells, table.name, arithmetic.extension)
