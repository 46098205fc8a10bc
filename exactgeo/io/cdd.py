"""The ``.ine`` and ``.ext`` files of cddlib and lrs.

An H row ``b a…`` means b + a·x ≥ 0. A V row starts with 1 for a point and 0 for a ray.
``linearity`` marks rows as equalities, or as lines.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from exactgeo.files import PathLike
from exactgeo.io.npy import is_npy
from exactgeo.io.source import Source
from exactgeo.polytope.model import Polytope
from predicates.errors import InputError
from predicates.limits import require_dimension
from predicates.tables import Table, concatenate, constants

_BEGIN = re.compile(r"^[ \t]*begin\b(?=[ \t]*(?:$|[\d*%#]))", re.MULTILINE | re.IGNORECASE)
# lrs writes stars for a row count that it does not know. Any other star starts a comment.
_COMMENT = re.compile(r"^(?!\s*\*{5}\s+\d+\s+(?:integer|rational|real)\b)([^*%#]*).*")
_NUMBER_LIKE = re.compile(r"[-+]?\.?\d")
_LINEARITY = ("linearity", "equality", "partial_enum")
# Options that change the set or the question in a way that no call here stands for.
_UNSUPPORTED = ("strict_inequality", "voronoi", "eliminate", "extract")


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
        inequalities, equalities = self._split()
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
        for row, lead in enumerate(self.table[:, 0].rationals()):
            if lead not in ((0,) if row in self.linearity else (0, 1)):
                wanted = (
                    "0, as a line's must"
                    if row in self.linearity
                    else "1 for a point or 0 for a ray"
                )
                raise self.source.error(
                    self.lines[row], f"row {row + 1} does not start with {wanted}"
                )
        others, lines = self._split()
        points, rays = (
            others.take(np.flatnonzero(others.doubles[:, 0] == lead))[:, 1:] for lead in (1, 0)
        )
        return points if len(points) else constants(0, 1, points.shape[1]), rays, lines[:, 1:]

    def only_points(self) -> Table:
        points, rays, lines = self.generators()
        if len(rays) or len(lines):
            raise InputError(f"{self.source.name} has rays or lines: use exactgeo facets")
        return points

    def _split(self) -> tuple[Table, Table]:
        marked = np.isin(np.arange(len(self.table)), list(self.linearity))
        return self.table.take(np.flatnonzero(~marked)), self.table.take(np.flatnonzero(marked))


def is_cdd(source: Source) -> bool:
    return source.name.lower().endswith((".ine", ".ext")) or (
        not is_npy(source) and bool(_BEGIN.search(source.head.text))
    )


def read_cdd(source: Source) -> CddFile:
    source.require_ungrouped()
    begin = _BEGIN.search(source.text)
    if not begin:
        raise source.error(1, 'no line says "begin"')
    first_line = source.line_at(begin.start())
    before = list(_lines(source.text[: begin.start()], 1))
    words = [word for line in _lines(source.text[begin.end() :], first_line) for word in line]
    end = next((k for k, word in enumerate(words) if word.text.lower() == "end"), None)
    if end is None:
        raise source.error(words[-1].line if words else first_line, 'no line says "end"')
    file = CddFile(source)
    _read_matrix(file, words[:end], words[end].line)
    # Before "begin" stands free text, in which only the start of a line can be an option.
    keywords = (*_LINEARITY, "nonnegative", "h-representation", "v-representation", "hull")
    for k, line in enumerate(before):
        if line[0].text.lower() in keywords and all(_NUMBER_LIKE.match(w.text) for w in line[1:2]):
            _read_option(file, [word for later in before[k:] for word in later], 0)
    for k in range(end + 1, len(words)):
        if words[k].text.lower() == "begin":
            raise source.error(
                words[k].line, "a second matrix begins here: put each in its own file"
            )
        if words[k - 1].line != words[k].line or k == end + 1:
            _read_option(file, words, k)
    return file


def _lines(text: str, first: int) -> Iterator[list[_Word]]:
    for number, line in enumerate(text.split("\n"), first):
        if words := _COMMENT.sub(r"\1", line).split():
            yield [_Word(word, number) for word in words]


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

    if name in ("h-representation", "v-representation", "hull"):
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
