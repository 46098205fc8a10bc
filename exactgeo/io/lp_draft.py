"""A linear program while its file is read: what the MPS and the LP reader share."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactgeo.io.source import Source
from exactgeo.linear.model import LinearProgram
from exactgeo.linear.sparse.program import Program, require_size
from predicates.errors import InputError
from predicates.limits import allowance
from predicates.scalars import nearest_double, parse_number

# Lower limits and upper limits, by the number of their variable or row.
Sides: TypeAlias = tuple[dict[int, Any], dict[int, Any]]

ZERO, ONE = mpq(0), mpq(1)
# gmpy2 reads these by itself, once a zero stands before the point.
_SHORT_DECIMAL = re.compile(r"-?(?=\.?[0-9])[0-9]{0,40}(?:\.[0-9]{0,40})?")
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")
_INFINITY = re.compile(r"([+-]?)inf(?:inity)?", re.IGNORECASE)
# Solvers take a limit of this size or more for none, and write a power of ten or the last double.
_HUGE = mpq(10**20)
_STAND_INS = {mpq(10) ** power for power in range(20, 309)}
_LAST_DOUBLES = mpq(179 * 10**306), mpq(180 * 10**306)
_NAMES_SHOWN = 5


class Numerals(dict[str, mpq]):
    """The value of each numeral as it is written. Files repeat theirs, so each is read once."""

    def __init__(self, as_doubles: bool) -> None:
        self._as_doubles, self._allowance = as_doubles, allowance()

    def __missing__(self, text: str) -> mpq:
        if _SHORT_DECIMAL.fullmatch(text):
            value = mpq(text.replace("-", "-0"))
        else:
            try:
                value = parse_number(_FORTRAN_EXPONENT.sub("e", text))
                self._allowance.spend(max(part.num_digits() for part in value.as_integer_ratio()))
            except InputError as error:
                raise InputError(f"a value {error}") from None
        if self._as_doubles:
            if abs(double := nearest_double(value)) == float("inf"):
                raise InputError(f"{text} is beyond the range of doubles: drop --as-doubles")
            value = mpq(double)
        self[text] = value
        return value


class Draft:
    """A reader keeps ``line`` up to date, and raises an InputError with the cause alone.

    ``bounds`` holds the lower and the upper bounds that the file states, with None for an infinity.
    ``row_limits`` holds those of the rows likewise. ``discrete`` has the line at which a variable
    is said not to be continuous, and its kind.
    """

    def __init__(self, source: Source) -> None:
        self.source, self.line = source, 1
        self.numerals = Numerals(source.as_doubles)
        self.name, self.maximize, self.constant = "", False, ZERO
        self.variables: dict[str, int] = {}
        self.columns: list[dict[int, mpq]] = []
        self.cost: dict[int, mpq] = {}
        self.rows: list[str] = []
        self.bounds: Sides = {}, {}
        self.row_limits: Sides = {}, {}
        self.discrete: dict[int, tuple[int, str]] = {}
        self._doubts: dict[str, str] = {}
        self._repeats = Counter[str]()

    def read(self) -> None:
        raise NotImplementedError

    def variable(self, name: str) -> int:
        """The number of a variable, which is added if it is new."""
        if name not in self.variables:
            self.variables[name] = len(self.columns)
            self.columns.append({})
            require_size(len(self.columns), "variables")
        return self.variables[name]

    def add_row(self, name: str) -> int:
        self.rows.append(name)
        require_size(len(self.rows), "rows")
        return len(self.rows) - 1

    def limit(self, text: str, way: int) -> mpq | None:
        """A lower (−1) or an upper (1) limit, or None for none; or with 0, a value to equal."""
        if text not in self.numerals and (word := _INFINITY.fullmatch(text)):
            if way != (-1 if word[1] == "-" else 1):
                raise InputError(f"no number can meet the limit {text}")
            return None
        value = self.numerals[text]
        if abs(value) < _HUGE or value * way <= 0:
            return value
        written = abs(Numerals(False)[text])
        if written in _STAND_INS or _LAST_DOUBLES[0] < written < _LAST_DOUBLES[1]:
            return None
        self.doubt("huge", f"the limit {text[:40]} counts as written, where others would see none")
        return value

    def doubt(self, kind: str, text: str) -> None:
        """Warn, once the file has been read, of the first case of each kind."""
        self._doubts.setdefault(kind, f"{self.source.name}, line {self.line}: {text}")
        self._repeats[kind] += 1

    def finished(self, relax: bool, how_to_relax: str, maximize: bool | None) -> LinearProgram:
        if maximize is not None:
            self.maximize = maximize
            self._doubts.pop("sense", None)
        names, (lower, upper) = list(self.variables), self.bounds
        if not names:
            raise self.source.error(self.line, "the model has no variables")
        relaxed = tuple(names[j] for j in self.discrete)
        if relaxed and not relax:
            line, kind = next(iter(self.discrete.values()))
            shown = ", ".join(map(repr, relaxed[:_NAMES_SHOWN]))
            more = f" and {len(relaxed) - _NAMES_SHOWN:,} more" * (len(relaxed) > _NAMES_SHOWN)
            cause = f"the model has {kind} variables ({shown}{more})"
            raise self.source.error(line, f"{cause}: {how_to_relax} to solve its linear relaxation")
        size, lower = len(names), dict.fromkeys(range(len(names)), ZERO) | lower
        for j, (_, kind) in self.discrete.items():
            if kind == "semi-continuous":  # It may also be zero.
                lower[j] = lower[j] and min(lower[j], ZERO)
                upper[j] = upper.get(j) and max(upper[j], ZERO)
        lower, upper = (
            {j: end for j, end in own.items() if end is not None}
            | {size + i: end for i, end in rows.items() if end is not None}
            for own, rows in zip((lower, upper), self.row_limits, strict=True)
        )
        for kind, text in self._doubts.items():
            others = self._repeats[kind] - 1
            self.source.warn(text + f" ({others:,} more like it)" * (others > 0))
        columns = [c if all(c.values()) else _without_zeros(c) for c in self.columns]
        numbers = columns, len(self.rows), _without_zeros(self.cost), lower, upper
        program = Program(*numbers, self.maximize, self.constant, (*names, *self.rows))
        return LinearProgram(program, self.name, relaxed)


def first_reading(source: Source, readers: Iterable[Draft]) -> Draft:
    """The first reader that gets through. If none does, the one that got furthest says why."""
    failures = []
    for reader in readers:
        try:
            reader.read()
        except InputError as error:
            failures.append((reader.line, str(error)))
        else:
            return reader
    raise source.error(*max(failures, key=lambda failure: failure[0]))


def _without_zeros(vector: dict[int, mpq]) -> dict[int, mpq]:
    return {k: value for k, value in vector.items() if value}
