"""Find a table in a text file: its title, its header, its rows and its comments.

No line that may be a row is skipped in silence. Where two readings are possible, the source's
flags decide, and without them a warning names both.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

from exactgeo.io import formats, preamble
from exactgeo.io.dialects import (
    LINES_SAMPLED,
    NUMERAL,
    NUMERIC,
    SplitText,
    count_numerals,
    is_geometry,
    split_line,
    split_rows,
)
from exactgeo.io.source import Source
from predicates import headings
from predicates.errors import InputError

_SAY_COMMENTS = "say whether the file has comments with --comments yes or --comments no"


@dataclass(frozen=True)
class TextTable:
    """Rows of equal length, the line on which each starts, and the column names if it has any.

    Of a large file it holds the first rows only, and ``is_whole`` is false. ``count`` is the number
    of rows that the file announces, as Qhull's and PTS files do.
    """

    source: Source
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None
    count: int | None = None
    is_whole: bool = True

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def whole(self) -> "TextTable":
        return self if self.is_whole else _read_rows(self.source)

    def label(self, column: int) -> str:
        return f"column {column + 1}" + (f" ({self.header[column]!r})" if self.header else "")

    def groups(self, column: int) -> dict[str, list[int]]:
        """The rows that have each value in a column, in the order of their first."""
        groups: dict[str, list[int]] = {}
        for number, row in enumerate(self.rows):
            if not row[column]:
                raise self.source.error(self.lines[number], "the row's group is empty")
            groups.setdefault(row[column], []).append(number)
        if not "".join([*groups, *(self.header or ())[column : column + 1]]).isascii():
            self.source.decode()  # A guessed code page would garble the names.
        return groups

    def holds_geometries(self) -> bool:
        if any(map(headings.is_geometry, self.header or ())):
            return True
        return any(is_geometry(cell) for row in self.rows for cell in row if len(cell) > 8)

    def holds_words(self, column: int) -> bool:
        cells = [row[column] for row in self.rows]
        return any(cells) and not any(map(NUMERIC.match, cells))


def read_text_table(source: Source) -> TextTable:
    """Split a file into rows. A file in another format is refused by name."""
    source.refuse(formats.NAMES.get(source.format) or formats.foreign_text(source.head.text))
    if source.head is not source and source.group_by is None and not source.footer:
        with suppress(InputError):  # The fault may be in the cut, as within quotation marks.
            start = _read_rows(source.head, is_whole=False)
            if len(start.rows) >= LINES_SAMPLED and start.width > 1:
                return replace(start, source=source)
    return _read_rows(source)


def _read_rows(source: Source, is_whole: bool = True) -> TextTable:
    found = split_rows(source)
    cells, delimiter = found.cells, found.delimiter
    for line in list(cells)[len(cells) - min(source.footer or 0, len(cells)) :]:
        del cells[line]
    count = preamble.take_count(source, found, is_whole)
    if _first_row(cells) is None and source.comments is None:  # Every name may start with a mark.
        named = {k: split_line(text, delimiter) for k, text in found.marked.items()}
        cells |= {k: row for k, row in named.items() if count_numerals(row[1:]) > 1 < len(row[0])}
        found = found._replace(cells=dict(sorted(cells.items())))
    if (first := _first_row(found.cells)) is None:
        raise source.error(next(iter(cells), 1), "the file holds no numbers")
    header, last = preamble.find_header(source, found, first)
    rows = {line: row for line, row in found.cells.items() if line > last}
    if source.comments is None and (named := _marked_rows(source, found, header, last, first)):
        rows = dict(sorted((rows | named).items()))
    lines, table = list(rows), list(rows.values())
    may_be_header = header is None and count is None and len(table) > 1
    if may_be_header and (
        source.header == "yes" or preamble.is_numbered(source, lines[0], table, delimiter)
    ):
        _, header = lines.pop(0), table.pop(0)
    width = len(header or table[0])
    for line, row in zip(lines, table, strict=True):
        if len(row) > width or (len(row) < width and not (header and delimiter)):
            model = "the header" if header else f"line {lines[0]}"
            values = f"{len(row)} value{'s' * (len(row) != 1)}"
            raise source.error(line, f"the row has {values}, but {model} has {width}")
        row += [""] * (width - len(row))
    return TextTable(source, header, table, lines, delimiter, count, is_whole)


def _first_row(cells: dict[int, list[str]]) -> int | None:
    """The line of the first row with a number or a geometry.

    A title such as "Survey 2024" above a header is none, nor is a header such as ``x,y,2024``.
    """
    first, following = None, iter(cells.values())
    next(following, None)
    for line, row in cells.items():
        below = next(following, [])
        if any(map(is_geometry, row)):
            return line
        numbers = sum(bool(NUMERIC.match(cell)) for cell in row)
        named = headings.coordinates(dict(enumerate(row))) if numbers else []
        is_header = all(count_numerals(below[k : k + 1]) for k in named) if named else not numbers
        if is_header and len(row) > 1:
            first = None
            continue
        if numbers and first is None:
            first = line
        if numbers > 1:
            break
    return first


def _marked_rows(
    source: Source, found: SplitText, header: list[str] | None, last: int, first: int
) -> dict[int, list[str]]:
    """The lines with a comment mark that are rows, since the mark starts their name."""
    model, rows = found.cells[first], {}
    width = len(header or model)
    numeric = [k for k, cell in enumerate(model) if NUMERAL.fullmatch(cell) or is_geometry(cell)]
    has_names = 0 not in numeric
    if not numeric or not (has_names or (header and headings.is_label(header[0]))):
        return {}
    for line, text in found.marked.items():
        row = split_line(text, found.delimiter)
        if line <= last or line in found.cells or not numeric[-1] < len(row) <= width:
            continue
        if not all(NUMERAL.fullmatch(row[k]) or is_geometry(row[k]) for k in numeric if k):
            continue
        name = row[0].lstrip("#%/")
        if has_names and not name.startswith(" ") and (name or found.delimiter):
            rows[line] = row
        if line not in rows or not name[:1].isdecimal():
            taken, other = ("row", "comment") if line in rows else ("comment", "row")
            cause = f"the line of {row[0]!r} is taken as a {taken}, but may be a {other}"
            source.doubt(line, f"{cause}: {_SAY_COMMENTS}")
    return rows
