"""What stands above the rows of a table: a count of them, a title, a header and units.

No file says which is which, so each guess is a list of named rules, which are tried in order.
"""

import re
from itertools import islice, takewhile
from typing import NamedTuple, TypeAlias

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

# Some lines that could be the header, by number, each as its names.
_Candidates: TypeAlias = dict[int, list[str]]


class _Start(NamedTuple):
    """A file's first two rows, the width of its last, and its delimiter."""

    first: list[str]
    second: list[str]
    width: int
    delimiter: str | None


def take_count(source: Source, found: SplitText, is_whole: bool) -> int | None:
    """Remove the lines that announce the number of rows, and return that number."""
    cells, lines = found.cells, list(islice(found.cells, 2))
    if len(lines) < 2 or source.header == "no":
        return None
    first, second = (cells[line] for line in lines)
    start = _Start(first, second, len(next(reversed(cells.values()))), found.delimiter)
    for rule, length in _COUNT_RULES:
        if (count := rule(start)) is not None:
            del lines[length:]
            break
    else:
        return None
    left = len(cells) - len(lines) - (not count_numerals(second))  # XYZ has a line for a title.
    if count != left if is_whole else count < left:
        if len(lines) == 2:
            raise source.error(lines[0], f"the header announces {count} points, but {left} follow")
        return None
    if len(lines) == 1 and len(first) == start.width and source.header is None:
        if not is_whole:
            raise InputError("only the whole file can show whether this is Qhull's header")
        if first == ["2", str(count)] and count > 1:
            cause = f"this is taken as a point, but may be Qhull's header for {count} points"
            source.doubt(lines[0], f"{cause}: {_SAY_HEADER}")
        return None
    for line in lines:
        del cells[line]
    return count


def _qhull_on_two_lines(start: _Start) -> int | None:
    """The dimension and the count, in either order. Each may have a remark."""
    return _beside_dimension(_stacked_sizes(start), start.width)


def _qhull_on_one_line(start: _Start) -> int | None:
    """The same two numbers side by side, in a file without a delimiter."""
    return None if start.delimiter else _beside_dimension(_leading_counts(start.first), start.width)


def _count_alone(start: _Start) -> int | None:
    """As in PTS, XYZ and CloudCompare's files."""
    sizes = _leading_counts(start.first)
    is_alone = len(sizes) == len(start.first) == 1 and not _stacked_sizes(start)
    return sizes[0] if is_alone and start.width > 1 else None


# Each rule gives the count that it finds. Beside it stands the number of lines that hold it.
_COUNT_RULES = (_qhull_on_two_lines, 2), (_qhull_on_one_line, 1), (_count_alone, 1)


def _stacked_sizes(start: _Start) -> list[int]:
    """The numbers of the first two lines, if each has one and the second is no row."""
    above, below = _leading_counts(start.first), _leading_counts(start.second)
    return (
        above + below if len(above) == len(below) == 1 and len(start.second) != start.width else []
    )


def _beside_dimension(sizes: list[int], width: int) -> int | None:
    return sum(sizes) - width if len(sizes) == 2 and width in sizes else None


def _leading_counts(row: list[str]) -> list[int]:
    """The numbers before a row's first word, if they are all whole."""
    numerals = list(takewhile(NUMERAL.fullmatch, row))
    return list(map(int, numerals)) if all(map(_COUNT.fullmatch, numerals)) else []


def find_header(source: Source, found: SplitText, first: int) -> tuple[list[str] | None, int]:
    """The names of the columns, if there are any, and the last line before the rows."""
    model, above = found.cells[first], [line for line in found.cells if line < first]
    comments = [line for line in found.marked if line < first and source.header != "no"]
    is_indexed = _has_row_names(found, first)
    plain, marked = (
        {k: names for k in lines if (names := _names(found, k, len(model), is_indexed))}
        for lines in (above, comments)
    )
    # A line that names coordinates wins over one that merely fits, and then a plain line wins over
    # a comment. Among equals it is the last that is no row of units.
    fitting = _telling(plain) or _telling(marked) or plain or marked
    if not _telling(fitting):
        _doubt_misfits(source, found, first, is_headed=bool(fitting))
    if not fitting:
        return None, max(above, default=0)
    if any(map(is_geometry, model)):  # Rows without a geometry may come first.
        return fitting[min(fitting)], min(fitting)
    last = line = max(
        _telling(fitting) or [k for k in fitting if not _are_units(fitting[k])] or fitting
    )
    for below in (k for k in above if k > line):
        if not _are_units(found.cells[below]):
            if _lacks_its_numbers(found, below, len(model)):
                break
            source.doubt(below, "passing over this line, which holds no numbers")
        last = below
    return fitting[line], last


def _telling(candidates: _Candidates) -> _Candidates:
    return {line: names for line, names in candidates.items() if _is_telling(names)}


def _is_telling(names: list[str]) -> bool:
    """Whether the names include coordinates, a geometry, or the parts of a constraint."""
    return bool(headings.coordinates(dict(enumerate(names)))) or any(
        headings.is_geometry(name) or headings.plain(name) in ("rhs", "sense") for name in names
    )


def _are_units(cells: list[str]) -> bool:
    return all(map(_UNIT.fullmatch, cells))


def _lacks_its_numbers(found: SplitText, line: int, width: int) -> bool:
    """Whether a line is a row with empty cells, as opposed to a remark."""
    has_gaps = "" in found.cells[line] or len(found.cells[line]) < width
    return has_gaps and found.delimiter is not None and found.delimiter in found.lines[line - 1]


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


class _Line(NamedTuple):
    """A line that may be a header. ``text`` is without the comment mark that ``whole`` may have."""

    whole: str
    text: str
    delimiter: str | None
    is_marked: bool


def _names(found: SplitText, number: int, width: int, is_indexed: bool) -> list[str]:
    """A line as the names of so many columns, or none if it cannot be read so.

    ``is_indexed`` says that the first column holds row names, which R and pandas do not head.
    """
    whole, delimiter = found.lines[number - 1], found.delimiter
    line = _Line(whole, whole, delimiter, number in found.marked)
    if line.is_marked:
        text = COMMENT_MARK.sub("", whole, count=1).strip()
        line = line._replace(text=re.sub(r"(?i)^(?:columns|fields|format)\s*[:=]", "", text))
    elif delimiter:
        cells = found.cells[number]
        ends_unnamed = whole.endswith(delimiter) and whole.count(delimiter) == width - 1
        if len(cells) >= width or (ends_unnamed and _is_telling(cells)):
            return cells + [""] * (width - len(cells))
    own_rule = _mark_heads_a_column if _mark_heads_a_column(line) else _split_like_the_rows
    for rule in _SPLITTING_RULES:
        names = rule(line)
        is_telling = _is_telling(names)
        if len(names) == width - 1 and is_telling and is_indexed:
            return ["", *names]
        is_as_written = rule is own_rule and delimiter is not None and line.text[:1] != " "
        if is_telling and (len(names) == width or (is_as_written and len(names) > width)):
            return names
        if len(names) == width and not count_numerals(names):
            is_prose = line.is_marked and not is_as_written and any(map(headings.is_label, names))
            return [] if is_prose else names
    return []


def _mark_heads_a_column(line: _Line) -> list[str]:
    """As in ``#,x,y``."""
    rest = COMMENT_MARK.sub("", line.whole, count=1).lstrip(" ")
    is_heading = line.is_marked and line.delimiter and rest.startswith(line.delimiter)
    return split_line(line.whole, line.delimiter) if is_heading else []


def _split_like_the_rows(line: _Line) -> list[str]:
    return split_line(line.text, line.delimiter)


def _words_with_units(line: _Line) -> list[str]:
    """As in ``x (m) y (m)``."""
    return re.findall(r'[^\s(\[,;"]+(?:\s*[(\[][^)\]]*[)\]])?', line.text)


def _split_at_any_gap(line: _Line) -> list[str]:
    """At a delimiter other than that of the rows, or at two spaces, so names may have one."""
    return re.split(r"\s*[,;\t]\s*|\s\s+", line.text.strip())


# The ways to cut a line into names. The first whose names fit the rows is taken.
_SPLITTING_RULES = _mark_heads_a_column, _split_like_the_rows, _words_with_units, _split_at_any_gap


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
