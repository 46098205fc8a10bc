"""Tables of text: CSV in its dialects, and columns set apart by white space."""

import csv
import io
import re
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from exactgeo.io import scanning
from exactgeo.io.source import Source
from predicates.errors import InputError
from predicates.tables import Table

# A spreadsheet's #N/A or #DIV/0! is a faulty value, and no comment.
_SPREADSHEET_ERROR = r"#(?:N/A\b|[A-Z][A-Z/0]+[!?])"
_COMMENT = re.compile(rf"^[ \t]*(?!{_SPREADSHEET_ERROR})(?:#|//|%).*", re.MULTILINE)
_DECLARED_DELIMITER = re.compile(r'\A"?sep=(.)"?$', re.MULTILINE | re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
# What was meant as a number, even if it is none. A row with such a cell is never skipped.
_NUMERIC = re.compile(
    rf"{_SPREADSHEET_ERROR}|[-+−]?(?:[.,]?\d|(?:nan|inf|infinity|na|n/a|null|none)$)", re.IGNORECASE
)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+")
_UNIT = re.compile(r"[-–°]?|[(\[].*[)\]]|[µumck]?m|ft|in|px|rad|deg(?:rees)?|met(?:er|re)s?")
_LINES_SAMPLED = 50


@dataclass(frozen=True)
class TextTable:
    """Rows of equal length, the line on which each starts, and the column names if it has any.

    Of a large file it holds the first rows only. ``numbers`` reads them all.
    """

    source: Source
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None
    is_whole: bool = True

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def numbers(self, columns: Sequence[int], decimal: str | None) -> Table:
        """The chosen columns. ``decimal`` is "point", "comma", or None to tell from the cells."""
        if not self.is_whole:
            scanned = self._scanned(columns, decimal)
            return _read_rows(self.source).numbers(columns, decimal) if scanned is None else scanned

        def where(position: int) -> tuple[int, str]:
            row, k = divmod(position, len(columns))
            name = f" ({self.header[columns[k]]!r})" if self.header else ""
            return self.lines[row], f"column {columns[k] + 1}{name}"

        cells = [row[column] for row in self.rows for column in columns]
        joined = "".join(cells)
        if "−" in joined:
            cells = [cell.replace("−", "-") for cell in cells]
        if "," in joined or decimal == "comma":
            if decimal is None and ("." in joined or self._commas_may_group(cells)):
                position = next(k for k, cell in enumerate(cells) if "," in cell)
                line, label = where(position)
                raise self.source.error(
                    line,
                    f"the comma in {label}, {cells[position]!r}, may mark decimals or thousands: "
                    "say which mark the decimals have with --decimal comma or --decimal point",
                )
            for position, cell in enumerate(cells):
                if (plain := _plain_numeral(cell, decimal or "comma")) is None:
                    line, label = where(position)
                    cause = f"is not a number with a decimal {decimal or 'comma'}: {cell!r}"
                    raise self.source.error(line, f"{label} {cause}")
                cells[position] = plain
        return self.source.numbers(cells, where).reshape(-1, len(columns))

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

    def holds_words(self, column: int) -> bool:
        cells = [row[column] for row in self.rows]
        return any(cells) and not any(map(_NUMERIC.match, cells))

    def _scanned(self, columns: Sequence[int], decimal: str | None) -> Table | None:
        source, delimiter = self.source, self.delimiter
        has_commas = any("," in row[column] for row in self.rows for column in columns)
        mark = (
            "," if decimal == "comma" or (not decimal and has_commas and delimiter == ";") else "."
        )
        if not scanning.pays(len(source.data), len(source.head.data) / len(self.rows)):
            return None
        start = sum(map(len, source.head.data.splitlines(keepends=True)[: self.lines[0] - 1]))
        body = memoryview(source.data)[start or 3 * source.data.startswith(BOM_UTF8) :]
        if delimiter not in (None, *";|\t,") or (
            (table := scanning.scan_numbers(body, delimiter, mark, self.width, columns)) is None
        ):
            return None
        return Table(table.doubles, None if source.as_doubles else table.source, source.name)

    def _commas_may_group(self, cells: list[str]) -> bool:
        """Semicolons are what spreadsheets use where the comma marks decimals."""
        with_comma = (cell for cell in cells if "," in cell)
        return self.delimiter != ";" and all(map(_MAYBE_THOUSANDS.fullmatch, with_comma))


def read_text_table(source: Source) -> TextTable:
    """Split a file into rows, past comments, blank rows and a title. No row of data is dropped."""
    if source.head is not source and source.group_by is None:
        with suppress(InputError):  # The fault may be in the cut, as within quotation marks.
            if len((start := _read_rows(source.head)).rows) >= _LINES_SAMPLED and start.width > 1:
                return replace(start, source=source, is_whole=False)
    return _read_rows(source)


def _read_rows(source: Source) -> TextTable:
    text = _COMMENT.sub("", source.text)
    if declared := _DECLARED_DELIMITER.match(text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _find_delimiter(text)
    lines, rows = [], []
    for line, row in _split(source, text, delimiter):
        while row and not row[-1]:
            row.pop()
        if row:
            lines.append(line)
            rows.append(row)
    first = _first_data_row(rows)
    if first is None:
        raise source.error(lines[0] if lines else 1, "the file holds no numbers")
    header = rows[first - 1] if first else None
    if first > 1 and all(map(_UNIT.fullmatch, rows[first - 1])) and len(rows[first - 2]) > 1:
        header = rows[first - 2]
    lines, rows = lines[first:], rows[first:]
    width = len(rows[0])
    if header is not None and (len(header) < width or (delimiter is None and len(header) > width)):
        header = None  # It is a title.
    width = len(header or rows[0])
    for line, row in zip(lines, rows, strict=True):
        if len(row) > width or (len(row) < width and not (header and delimiter)):
            model = "the header" if header else f"line {lines[0]}"
            raise source.error(line, f"the row has {_values(len(row))}, but {model} has {width}")
        row += [""] * (width - len(row))
    return TextTable(source, header, rows, lines, delimiter)


def _values(count: int) -> str:
    return f"{count} value{'s' * (count != 1)}"


def _find_delimiter(text: str) -> str | None:
    """The first mark that most lines with digits have between cells; None for white space."""
    lines = _QUOTED.sub("q0", text[:100_000]).split("\n")
    lines = [line.strip() for line in lines if re.search(r"\d", line)][:_LINES_SAMPLED]
    for mark in ";|\t,":
        marked = [line for line in lines if mark in line]
        if marked and 2 * len(marked) >= len(lines):
            if mark == "\t" and any(re.search(r",\s|\s,", line) for line in marked):
                continue  # The tabs only pad commas.
            if mark in ",\t" and all(_is_spaced(line, mark) for line in marked):
                return None
            return mark
    return None


def _is_spaced(line: str, mark: str) -> bool:
    """Whether white space alone sets numbers apart, as in "1,5 2,5" or in aligned columns."""
    pattern = r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?" if mark == "," else r"[-+.,/\deE]+"
    words = line.split()
    is_plain = mark == "\t" and words == line.split("\t")
    return not is_plain and len(words) > 1 and all(re.fullmatch(pattern, word) for word in words)


def _split(source: Source, text: str, delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    if delimiter is None:
        for line, content in enumerate(text.split("\n"), 1):
            yield line, [word.strip('"') for word in content.partition(" #")[0].split()]
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and text.count('"') % 2:
                raise source.error(line, "a quotation mark is never closed")
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"not valid CSV: {error}") from None


def _first_data_row(rows: list[list[str]]) -> int | None:
    """The first row with a number, unless it is a title such as "Survey 2024" above a header."""
    first = None
    for k, row in enumerate(rows):
        numbers = sum(bool(_NUMERIC.match(cell)) for cell in row)
        if numbers and first is None:
            first = k
        if numbers > 1:
            break
        if not numbers and len(row) > 1:
            first = None
    return first


def _plain_numeral(cell: str, decimal: str) -> str | None:
    """The cell with a decimal point and no marks for thousands, or None if these are misplaced."""
    mark, grouping = (",", ".") if decimal == "comma" else (".", ",")
    whole, point, rest = cell.partition(mark)
    grouped = re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:[{grouping}]\d{{3}})+", whole)
    if (grouping in whole and not grouped) or "," in rest or "." in rest:
        return None
    return whole.replace(grouping, "") + ("." if point else "") + rest
