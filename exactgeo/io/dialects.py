"""Split text into rows of cells: CSV in its dialects, and columns set apart by white space."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from exactgeo.io.formats import WKT_START
from exactgeo.io.source import Source

_SPREADSHEET_ERROR = r"#(?:N/A\b|[A-Z][A-Z/0]+[!?])"
# A spreadsheet's #N/A or #DIV/0! is a faulty value, and no comment.
COMMENT_MARK = re.compile(rf"[ \t]*(?!{_SPREADSHEET_ERROR})(?:#+|//+|%+)")
# What was meant as a number, even if it is none. A row with such a cell is never skipped.
NUMERIC = re.compile(
    rf"{_SPREADSHEET_ERROR}|[-+−]?(?:[.,]?\d|(?:nan|inf|infinity|na|n/a|null|none)$)", re.IGNORECASE
)
NUMERAL = re.compile(r"[-+−]?(?=[.,]?\d)[\d.,]+(?:[eE][-+]?\d+|/\d+)?")
# These two are slow to compile, and so wait until a file has a use for them.
_GEOMETRY = (
    rf"(?i){WKT_START}|\{{.*\"(?:coordinates|geometries)\""
    r"|(?:\\+x)?0(?:1[01][0-9a-f]00|1[b-f][0-9a-f]0[37b]|0[02468ace]000)[0-9a-f]{12,}$"
)
_ENCLOSED = rf'(?i)"(?:[^"]|"")*+"|{WKT_START}(?:[^\n]*\))?|\{{[^\n]*\}}'
# The lines that psql, pandas and Markdown draw around a table, and the end of SQL's COPY.
_FRAME = re.compile(
    r"```\w*$|\\\.$|(?=[-+=:| ]*+$).*---|\(\d+ rows?\)$|\[\d+ rows x \d+ columns\]$"
)
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_QUOTED_WORD = re.compile(r'"[^"]*"|\S+')
LINES_SAMPLED = 50


class SplitText(NamedTuple):
    """A file's rows and the lines that start with a comment mark, both by line number.

    ``delimiter`` is None for white space. A row has no empty cells at its end.
    """

    cells: dict[int, list[str]]
    marked: dict[int, str]
    lines: list[str]
    delimiter: str | None


def split_rows(source: Source) -> SplitText:
    lines = source.text.split("\n")
    first = next((k for k, line in enumerate(lines) if line and not COMMENT_MARK.match(line)), 0)
    if declared := _DECLARED_DELIMITER.fullmatch(lines[first]):
        lines[first] = ""
    rows = SplitText({}, {}, lines, declared[1] if declared else _find_delimiter(source.text))
    start = 1

    def unmarked() -> Iterator[str]:
        """Within a quoted cell, a line is never a comment. One line more follows the last."""
        for number, line in enumerate([*lines, ""], 1):
            if number == start and source.comments != "no" and COMMENT_MARK.match(line):
                rows.marked[number], line = line, ""
            yield "\n" if number == start and _FRAME.match(line) else line + "\n"

    if rows.delimiter is None:
        for line in unmarked():
            if cells := split_line(line, None):
                rows.cells[start] = cells
            start += 1
        return rows
    reader = csv.reader(unmarked(), delimiter=rows.delimiter, skipinitialspace=True)
    with _long_cells():
        try:
            for row in reader:
                if reader.line_num > start:
                    _check_quotes(source, rows, start, reader.line_num, len(row))
                if cells := _trimmed(row):
                    rows.cells[start] = cells
                elif row and lines[start - 1] == '""':  # So pandas writes one empty cell.
                    rows.cells[start] = []
                start = reader.line_num + 1
        except csv.Error as error:
            raise source.error(start, f"not valid CSV: {error}") from None
    return rows


def split_line(line: str, delimiter: str | None) -> list[str]:
    if delimiter is not None:
        with _long_cells():
            return _trimmed(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
    if '"' not in line:
        return line.partition(" #")[0].split()
    words = _QUOTED_WORD.findall(line)
    end = next((k for k, word in enumerate(words) if k and word[0] == "#"), None)
    return [word.strip('"') for word in words[:end]]


def count_numerals(cells: list[str]) -> int:
    return sum(bool(NUMERAL.fullmatch(cell)) for cell in cells)


def is_geometry(cell: str) -> bool:
    """Whether a cell holds WKT, GeoJSON, or WKB in hexadecimal as PostGIS writes it."""
    is_short_number = len(cell) < 9 or ("." in cell and cell[-1].isdecimal())
    return not is_short_number and bool(re.match(_GEOMETRY, cell))


def _trimmed(row: list[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@contextmanager
def _long_cells() -> Iterator[None]:
    """One cell may hold a whole coastline."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _check_quotes(source: Source, rows: SplitText, first: int, last: int, width: int) -> None:
    """Check a row that runs over several lines. Stray quotation marks could swallow rows."""
    if last > len(rows.lines):
        raise source.error(first, "a quotation mark is never closed")
    cells = rows.lines[last - 1].split(rows.delimiter)
    if len(cells) >= width and count_numerals(cells[:-1]) > 1 and '"' not in "".join(cells[:-1]):
        source.doubt(first, f"a quoted cell runs on to line {last}, which looks like a row")


class _Sample(NamedTuple):
    """The first lines of a file, with each quoted cell and each geometry as a short word.

    ``rows`` are the lines with digits, and ``heads`` those above them.
    """

    heads: list[str]
    rows: list[str]
    has_geometry: bool

    def with_mark(self, mark: str) -> list[str]:
        return [row.strip() for row in self.rows if mark in row]


def _find_delimiter(text: str) -> str | None:
    """Guess the mark between cells, by the rules that follow. None stands for white space."""
    sample = _sample_of(text)
    marks = [
        None if any(rule(sample, mark) for rule in _MEANS_WHITE_SPACE) else mark
        for mark in ";|\t,"
        if not any(rule(sample, mark) for rule in _RULES_OUT)
    ]
    if not marks:
        return "\t" if sample.has_geometry else None  # Spaces would split the geometry.
    best = max(marks, key=lambda mark: [merit(sample, mark) for merit in _MERITS])
    return None if _stands_in_remarks(sample, best) else best


def _is_rare(sample: _Sample, mark: str) -> bool:
    """Fewer than half of the rows have it."""
    return 2 * len(sample.with_mark(mark)) < max(len(sample.rows), 1)


def _pads_commas(sample: _Sample, mark: str) -> bool:
    """A tab stands beside a comma in every row that has one."""
    return mark == "\t" and all(re.search(r",\t|\t,", row) for row in sample.with_mark(mark))


def _is_decimal_comma(sample: _Sample, mark: str) -> bool:
    """The rows look like ``1,5 2,5``."""
    number = r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?"
    return mark == "," and all(_are_spaced(row, number) for row in sample.with_mark(mark))


def _aligns_columns(sample: _Sample, mark: str) -> bool:
    """Tabs mix with spaces between the numbers, and those spaces do not separate thousands."""
    one_number = r"-?[1-9]\d{0,2}(?: \d{3})+(?:,\d+)?|\S+"
    return mark == "\t" and all(
        _are_spaced(row, r"[-+.,/\deE]+")
        and not all(re.fullmatch(one_number, cell) for cell in row.split(mark))
        for row in sample.with_mark(mark)
    )


def _fits_header(sample: _Sample, mark: str | None) -> int:
    """It splits a line above the rows into as many cells as the first row."""
    widths = {len(line.split(mark)) for line in sample.heads} - {1}
    return len(sample.rows[0].split(mark)) in widths and _numerals_freed(sample, mark) > 0


def _numerals_freed(sample: _Sample, mark: str | None) -> int:
    return count_numerals([cell.strip() for row in sample.rows for cell in row.split(mark)])


def _stands_in_remarks(sample: _Sample, mark: str | None) -> bool:
    """It frees no number, where white space frees two in each row."""
    is_idle = mark != "\t" and not _numerals_freed(sample, mark)
    return is_idle and _numerals_freed(sample, None) >= 2 * len(sample.rows)


# A mark that meets one of these rules is no delimiter.
_RULES_OUT = _is_rare, _pads_commas
# One that meets one of these speaks for white space instead.
_MEANS_WHITE_SPACE = _is_decimal_comma, _aligns_columns
# The rest are ranked by these, of which the first counts most.
_MERITS = _fits_header, _numerals_freed


def _sample_of(text: str) -> _Sample:
    kept = (line for line in text[:1_000_000].split("\n", 300)[:300] if not _FRAME.match(line))
    plain = "\n".join(line for line in kept if not COMMENT_MARK.match(line) or _is_row(line))
    has_geometry, masked = False, plain
    if any(mark in plain for mark in '"({'):
        has_geometry = bool(re.search(WKT_START + r'|"coordinates"', plain, re.IGNORECASE))
        masked = re.sub(_ENCLOSED, lambda found: "0" if re.search(r"\d", found[0]) else "q", plain)
    lines = [line.strip(" ") for line in masked.split("\n") if line.strip()]
    first = next((k for k, line in enumerate(lines) if re.search(r"(?<![\w.])\.?\d", line)), 0)
    rows = [line for line in lines[first:] if re.search(r"\d", line)][:LINES_SAMPLED] or lines
    return _Sample(lines[:first], rows, has_geometry)


def _is_row(line: str) -> bool:
    """Whether a line with a comment mark may be a row whose name starts with that mark."""
    return bool(re.fullmatch(r"[#%/]+\S.*?([,;|\t])[-+.\d]+\1[-+.\d]+", line))


def _are_spaced(row: str, number: str) -> bool:
    """Whether the row is several numbers of that pattern between white space."""
    return len(words := row.split()) > 1 and all(re.fullmatch(number, word) for word in words)
