"""The ``.ine`` and ``.ext`` files of cddlib and lrs.

An H row ``b a…`` means b + a·x ≥ 0. A V row starts with 0 for a ray, and for a point with
its denominator, mostly 1. ``linearity`` marks rows as equalities, or as lines.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from exactgeo.files import PathLike
from exactgeo.io.formats import CDD_BEGIN
from exactgeo.io.source import Source
from exactgeo.polytope.model import Polytope
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.limits import require_dimension
from predicates.tables import Table, concatenate, constants

# lrs writes stars for a row count that it does not know. Any other star starts a comment.
_COMMENT = re.compile(r"^(?!\s*\*{5}\s+\d+\s+(?:integer|rational|real)\b)([^*%#]*).*")
# What lrs prints between the rows for its options printcobasis, incidence and printslack.
_BASIS = re.compile(r"\s*(?:[VF]#\d|slack ineq:)")
# After an overflow, lrs announces itself again and starts its output anew.
_RESTART = re.compile(r"^\*(?:lrs|mplrs|redund):.*(?:lrslib v|restarting).*", re.MULTILINE)
_REPRESENTATIONS = ("h-representation", "v-representation", "hull")
_NUMBER_LIKE = re.compile(r"[-+]?\.?\d")
_LINEARITY = ("linearity", "equality", "partial_enum")
# Options that change the set or the question in a way that no call here stands for.
_UNSUPPORTED = ("strict_inequality", "voronoi", "eliminate", "extract")
_OPTIONS = (*_LINEARITY, *_REPRESENTATIONS, "nonnegative")
_LATE_NONNEGATIVE = (
    'nonnegative after "end" is ignored, as by lrs and cdd, but it may be meant to add x >= 0: '
    "say which with --late-nonnegative ignore or --late-nonnegative obey"
)


class _Word(NamedTuple):
    text: str
    line: int


@dataclass
class CddFile:
    """What a file says. ``objective`` has its constant first, and ``axes`` count from 0."""

    source: Source
    holds_rows: bool = True
    table: Table = field(default_factory=lambda: constants(0, 0, 1))
    lines: list[int] = field(default_factory=list)
    linearity: set[int] = field(default_factory=set)
    nonnegative: bool = False
    objective: Table | None = None
    maximize: bool = False
    axes: list[int] | None = None

    def polytope(self) -> Polytope:
        return Polytope(**self.rows())

    def rows(self) -> dict[str, Table]:
        """A, b, A_eq and b_eq."""
        if not self.holds_rows:
            raise InputError(
                f"{self.source.name} is a V-representation, but inequalities are needed"
            )
        marked = self._marked()
        inequalities, equalities = (self.table.take(np.flatnonzero(m)) for m in (~marked, marked))
        if self.nonnegative:
            inequalities = concatenate([inequalities, Table(np.eye(self.table.shape[1])[1:])])
        return {
            "A": -inequalities[:, 1:],
            "b": inequalities[:, 0],
            "A_eq": -equalities[:, 1:],
            "b_eq": equalities[:, 0],
        }

    def generators(self) -> tuple[Table, Table, Table]:
        """Points, rays and lines. A file without points is a cone at the origin."""
        if self.holds_rows:
            raise InputError(f"{self.source.name} is an H-representation, but points are needed")
        if not len(self.table):
            raise InputError(f"{self.source.name} holds no points")
        leads = self.table[:, 0].rationals()
        for row, lead in enumerate(leads):
            if lead < 0 or (lead and row in self.linearity):
                wanted = "0, as a line's must" if lead > 0 else "1 for a point or 0 for a ray"
                cause = f"row {row + 1} does not start with {wanted}"
                raise self.source.error(self.lines[row], cause)
        table, marked = self.table, self._marked()
        if set(leads) - {0, 1}:  # As in lrs, the first entry is the point's denominator.
            rows = [[x / (lead or 1) for x in table[k].rationals()] for k, lead in enumerate(leads)]
            table = read_numbers(rows, table.name)
        is_point = table.doubles[:, 0] == 1
        points, rays, lines = (
            table.take(np.flatnonzero(kind))[:, 1:]
            for kind in (is_point, ~is_point & ~marked, marked)
        )
        return points if len(points) else constants(0, 1, points.shape[1]), rays, lines

    def only_points(self) -> Table:
        points, rays, lines = self.generators()
        if len(rays) or len(lines):
            raise InputError(f"{self.source.name} has rays or lines: use exactgeo facets")
        return points

    def _marked(self) -> Any:
        return np.isin(np.arange(len(self.table)), list(self.linearity))


def is_cdd(source: Source) -> bool:
    return source.format == "cdd"


def read_cdd(source: Source) -> CddFile:
    source.require_ungrouped()
    text, start = source.text, _last_start(source.text)
    if not (begin := CDD_BEGIN.search(text, start)):
        raise source.error(1, 'no line says "begin"')
    first_line = source.line_at(begin.start())
    words = [word for line in _lines(text[begin.end() :], first_line) for word in line]
    end = next((k for k, word in enumerate(words) if word.text.lower() == "end"), None)
    if end is None:
        raise source.error(words[-1].line if words else first_line, 'no line says "end"')
    file = CddFile(source)
    _read_matrix(file, words[:end], words[end].line)
    # Before "begin" stands free text. A line that starts with an option may hold several.
    before = list(_lines(text[start : begin.start()], source.line_at(start)))
    for k, line in enumerate(before):
        for at in _options_in(line):
            _read_option(file, [word for later in before[k:] for word in later], at)
    for k in range(end + 1, len(words)):
        name, line_number = words[k].text.lower(), words[k].line
        if name == "begin":
            raise source.error(line_number, "a second matrix begins here: put each in its own file")
        if name == "nonnegative" and not file.nonnegative and source.late_nonnegative != "obey":
            if source.late_nonnegative is None:
                source.doubt(line_number, _LATE_NONNEGATIVE)
        elif k == end + 1 or words[k - 1].line != line_number or _has_numbers(words, k):
            _read_option(file, words, k)
    return file


def _last_start(text: str) -> int:
    """Where the output that counts begins, past those that lrs gave up before their "end"."""
    finish = re.search(r"^[ \t]*end\b", text, re.MULTILINE | re.IGNORECASE)
    begins = [*CDD_BEGIN.finditer(text, 0, finish.start() if finish else len(text))]
    if len(begins) < 2:
        return 0
    restart = _RESTART.search(text, begins[-2].end(), begins[-1].start())
    return restart.end() if restart else 0


def _lines(text: str, first: int) -> Iterator[list[_Word]]:
    for number, line in enumerate(text.split("\n"), first):
        if not _BASIS.match(line) and (words := _COMMENT.sub(r"\1", line).split()):
            yield [_Word(word, number) for word in words]


def _options_in(line: list[_Word]) -> list[int]:
    """Where options start in a line before "begin", which may be free text instead."""
    names = [word.text.lower() for word in line]
    is_prose = not all(name in _OPTIONS or _NUMBER_LIKE.match(name) for name in names)
    return [
        k
        for k, name in enumerate(names)
        if (name in _OPTIONS and not is_prose)
        or (name in _LINEARITY and _has_numbers(line, k) and (not k or name == "linearity"))
        or (name.endswith("-representation") and (not k or len(names) == 2))
    ]


def _has_numbers(words: list[_Word], at: int) -> bool:
    return any(_NUMBER_LIKE.match(word.text) for word in words[at + 1 : at + 2])


def _read_matrix(file: CddFile, words: list[_Word], last_line: int) -> None:
    source = file.source
    size = re.fullmatch(
        r"(\*+|\d{1,30}) (\d{1,30}) (?:integer|rational|real)",
        " ".join(w.text.lower() for w in words[:3]),
    )
    if not size or int(size[2]) < 2:
        expected = "the numbers of rows and of columns (2 or more), and integer, rational or real"
        raise source.error(words[0].line if words else last_line, f"expected {expected}")
    width, cells = int(size[2]), words[3:]
    require_dimension(width - 1, f"{source.name}, line {words[0].line}: the matrix")
    table = (
        source.numbers(
            [w.text for w in cells],
            lambda k: (cells[k].line, f"entry {k % width + 1} of row {k // width + 1}"),
        )
        if cells
        else constants(0, 0)
    )
    count, extra = divmod(len(cells), width)
    if extra or (size[1].isdecimal() and int(size[1]) != count):
        found = f"{count} rows" + (f" and {extra} more numbers" if extra else "")
        raise source.error(
            words[0].line,
            f"the row count says {size[1]} rows of {width} numbers, but there are {found}",
        )
    file.table, file.lines = table.reshape(count, width), [word.line for word in cells[::width]]


def _read_option(file: CddFile, words: list[_Word], at: int) -> None:
    """Take in the option that starts at a word, if it is one that matters."""
    source, (name, line), width = file.source, words[at], file.table.shape[1]
    name = name.lower()
    numbers = list(takewhile(lambda word: _NUMBER_LIKE.match(word.text), words[at + 1 :]))

    def indices(limit: int) -> list[int]:
        values = [int(w.text) if w.text.isdecimal() and len(w.text) < 12 else -1 for w in numbers]
        if (
            not values
            or values[0] != len(values) - 1
            or not all(1 <= v <= limit for v in values[1:])
        ):
            raise source.error(
                line, f"{name} needs a count, and then so many numbers from 1 to {limit}"
            )
        return [value - 1 for value in values[1:]]

    if name in _REPRESENTATIONS:
        file.holds_rows = name.startswith("h-")
    elif name in _LINEARITY:
        file.linearity.update(indices(len(file.table)))
    elif name == "nonnegative":
        file.nonnegative = True
    elif name == "project":
        file.axes = indices(width - 1)
    elif name in ("maximize", "minimize"):
        if len(numbers) != width:
            raise source.error(line, f"{name} needs {width} numbers, but has {len(numbers)}")
        file.objective = source.numbers(
            [w.text for w in numbers],
            lambda k: (numbers[k].line, f"entry {k + 1} of the objective"),
        )
        file.maximize = name == "maximize"
    elif name in _UNSUPPORTED:
        raise source.error(line, f"the option {name} is not supported")


def read_ine(path: PathLike) -> Polytope:
    """The polytope in a cdd or lrs file of inequalities."""
    return read_cdd(Source.open(os.fspath(path))).polytope()


def read_ext(path: PathLike) -> tuple[Any, Any, Any]:
    """The points, rays and lines in a cdd or lrs file, as exact lists for ``facets``."""
    tables = read_cdd(Source.open(os.fspath(path))).generators()
    points, rays, lines = ([tuple(t[k].rationals()) for k in range(len(t))] for t in tables)
    return points, rays, lines
