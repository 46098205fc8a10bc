"""What stands above the rows of a table: a count of them, a title, a header and units."""

import re
from itertools import islice, takewhile

from exactgeo.io.dialects import (
    COMMENT_MARK,
    LINES_SAMPLED,
    NUMERAL,
    NUMERIC,
    SplitText,
    count_numerals,
    is_geometry,
    split_line,
)
from exactgeo.io.source import Source
from predicates import headings
from predicates.errors import InputError

_UNIT = re.compile(r"[-–°]?|[(\[].*[)\]]|[µumck]?m|ft|in|px|rad|deg(?:rees)?|met(?:er|re)s?")
_COUNT = re.compile(r"[0-9]{1,12}")
_SAY_HEADER = "say whether it is a header with --header yes or --header no"


def take_count(source: Source, found: SplitText, is_whole: bool) -> int | None:
    """Remove the lines that announce the number of rows, and return that number.

    Qhull's files start with the dimension and the count, on one line or two, and each may have a
    remark. PTS, XYZ and CloudCompare's files start with the count alone.
    """
    cells, start = found.cells, list(islice(found.cells, 2))
    if len(start) < 2 or source.header == "no":
        return None
    first, second = (cells[line] for line in start)
    width, sizes = len(next(reversed(cells.values()))), _leading_counts(first)
    if len(sizes) == 1 == len(_leading_counts(second)) and len(second) != width:
        sizes += _leading_counts(second)
    else:
        del start[1]
    if len(sizes) == 2 and width in sizes and (len(start) == 2 or found.delimiter is None):
        count = sum(sizes) - width
    elif len(sizes) == len(first) == 1 < width:
        count = sizes[0]
    else:
        return None
    left = len(cells) - len(start) - (not count_numerals(second))  # XYZ has a line for a title.
    if count != left if is_whole else count < left:
        if len(start) == 2:
            raise source.error(start[0], f"the header announces {count} points, but {left} follow")
        return None
    if len(start) == 1 and len(first) == width and source.header is None:
        if not is_whole:
            raise InputError("only the whole file can show whether this is Qhull's header")
        if first == ["2", str(count)] and count > 1:
            cause = f"this is taken as a point, but may be Qhull's header for {count} points"
            source.doubt(start[0], f"{cause}: {_SAY_HEADER}")
        return None
    for line in start:
        del cells[line]
    return count


def _leading_counts(row: list[str]) -> list[int]:
    """The numbers before a row's first word, if they are all whole."""
    numerals = list(takewhile(NUMERAL.fullmatch, row))
    return list(map(int, numerals)) if all(map(_COUNT.fullmatch, numerals)) else []


def find_header(source: Source, found: SplitText, first: int) -> tuple[list[str] | None, int]:
    """The names of the columns, if there are any, and the last line before the rows."""
    model, above = found.cells[first], [line for line in found.cells if line < first]
    is_indexed = _has_row_names(found, first)
    fitting = {k: names for k in above if (names := _names(found, k, len(model), is_indexed))}
    telling = [k for k, names in fitting.items() if _is_telling(names)]
    if not telling and source.header != "no":
        marked = {k: _names(found, k, len(model), is_indexed) for k in found.marked if k < first}
        marked = {k: names for k, names in marked.items() if names}
        telling = [k for k, names in marked.items() if _is_telling(names)]
        if telling or not fitting:
            fitting = marked
    if not telling:
        _doubt_misfits(source, found, first, is_headed=bool(fitting))
    if not fitting:
        return None, max(above, default=0)
    is_unit = {k: all(map(_UNIT.fullmatch, names)) for k, names in fitting.items()}
    line = max(telling or [k for k in fitting if not is_unit[k]] or fitting)
    if any(map(is_geometry, model)):  # Rows without a geometry may come first.
        line = min(telling or fitting)
        return fitting[line], line
    last = line
    for below in (k for k in above if k > line):
        row = found.cells[below]
        if not all(map(_UNIT.fullmatch, row)):
            has_gaps = "" in row or len(row) < len(model)
            if has_gaps and found.delimiter and found.delimiter in found.lines[below - 1]:
                break  # A row whose numbers are missing.
            source.doubt(below, "passing over this line, which holds no numbers")
        last = below
    return fitting[line], last


def _doubt_misfits(source: Source, found: SplitText, first: int, is_headed: bool) -> None:
    """A line that names coordinates but fits no row must not pass for a title without a word."""
    width = len(found.cells[first])
    for line in range(max(1, first - 3), first):
        text = found.lines[line - 1].lstrip("#%/ ")
        names = found.cells.get(line) or split_line(text, found.delimiter)
        if names and headings.coordinates(dict(enumerate(names[:3]))) and not is_headed:
            cause = f"the header has {len(names)} names, but line {first} has {width} values"
            if found.delimiter and line in found.cells:
                raise source.error(line, cause)
            source.doubt(line, f"{cause}, so it is passed over: choose columns with --columns")


def _names(found: SplitText, line: int, width: int, is_indexed: bool) -> list[str]:
    """A line as the names of so many columns, or none if it cannot be read so.

    ``is_indexed`` says that the first column holds row names, which R and pandas do not head.
    """
    text, delimiter = found.lines[line - 1], found.delimiter
    readings = []
    if mark := COMMENT_MARK.match(text) if line in found.marked else None:
        if delimiter and text[mark.end() :].lstrip(" ").startswith(delimiter):
            readings.append(split_line(text, delimiter))  # The mark heads a column.
        text = re.sub(r"(?i)^(?:columns|fields|format)\s*[:=]", "", text[mark.end() :].strip())
    elif delimiter and len(found.cells[line]) >= width:
        return found.cells[line]
    elif delimiter and text.endswith(delimiter) and text.count(delimiter) == width - 1:
        names = found.cells[line]
        if _is_telling(names):
            return names + [""] * (width - len(names))
    readings += [
        split_line(text, delimiter) if delimiter or mark else found.cells[line],
        re.findall(r'[^\s(\[,;"]+(?:\s*[(\[][^)\]]*[)\]])?', text),
        re.split(r"\s*[,;\t]\s*|\s\s+", text.strip()),
    ]
    for names in readings:
        if len(names) == width - 1 and _is_telling(names) and is_indexed:
            names = ["", *names]
        is_plain = delimiter is not None and names is readings[0] and not text.startswith(" ")
        fits = len(names) == width or (is_plain and len(names) > width and _is_telling(names))
        if fits and (_is_telling(names) or not count_numerals(names)):
            is_prose = mark and not _is_telling(names) and any(map(headings.is_label, names))
            return [] if is_prose and not is_plain else names
    return []


def _is_telling(names: list[str]) -> bool:
    return bool(headings.coordinates(dict(enumerate(names)))) or any(
        headings.is_geometry(name) or headings.plain(name) in ("rhs", "sense") for name in names
    )


def _has_row_names(found: SplitText, first: int) -> bool:
    """Whether the first column holds words, or quoted numbers, or counts the rows."""
    lines = list(islice((line for line in found.cells if line >= first), LINES_SAMPLED))
    cells = ["".join(found.cells[line][:1]) for line in lines]
    counts = [[str(k + start) for k in range(len(cells))] for start in (0, 1)]
    is_quoted = found.lines[first - 1].startswith('"') and not found.lines[first - 1].endswith('"')
    return is_quoted or not any(map(NUMERIC.match, cells)) or (cells in counts and len(cells) > 2)


def is_numbered(source: Source, line: int, rows: list[list[str]], delimiter: str | None) -> bool:
    """Whether the first row is the 0, 1, … with which pandas heads columns that have no names."""
    first = rows[0]
    if source.header == "no":
        return False
    if first == ["", *map(str, range(len(first) - 1))]:
        return True
    if delimiter is None and first == list(map(str, range(len(rows[1]) - 1))) and len(first) > 1:
        first.insert(0, "")
        return True
    if first == list(map(str, range(len(first)))) and len(first) > 1:
        others = [cell for row in rows[1:LINES_SAMPLED] for cell in row]
        # Among other single digits, it is most likely a point that somebody typed.
        if not all(re.fullmatch(r"-?\d", cell) for cell in others):
            cause = "the first row is taken as data, but may be the header that pandas writes"
            source.doubt(line, f"{cause}: {_SAY_HEADER}")
    return False
