"""Tell which columns of a table are wanted, and read them for each group of rows."""

import re
from collections.abc import Sequence

import numpy as np

from exactgeo.io.delimited import TextTable
from exactgeo.io.features import JSON_NUMBER, Feature, Numeral
from exactgeo.io.formats import CLOUDS, suffix_of
from exactgeo.io.numerals import read_numerals
from exactgeo.io.source import Source
from predicates import headings


def read_columns(
    text: TextTable, chosen: Sequence[int], decimal: str | None, is_asked: bool
) -> list[Feature]:
    """A feature for each group of rows. ``is_asked`` says that the user has named the columns."""
    source, key = text.source, group_column(text)
    table = read_numerals(text, chosen, decimal)
    note_columns(source, text.header, text.width, chosen, key)
    named = headings.coordinates(dict(enumerate(text.header or ())))
    if not is_asked and not named and len(table) > 3:
        for k, first in enumerate(table.doubles[0].tolist()):
            if first in (0, 1) and (table.doubles[:, k] == first + np.arange(len(table))).all():
                cause = f"column {chosen[k] + 1} counts the rows, and is taken as data"
                source.doubt(0, f"{cause}: say which columns to take with --columns")
    is_angular = text.header and any(headings.is_longitude(text.header[k]) for k in chosen)
    members = {"degrees": True} if is_angular else {}
    if key is None:
        return [Feature(None, table, members)]
    heading = text.header[key] if text.header else "group"
    return [
        Feature(name, table.take(np.array(rows)), {**members, "properties": {heading: name}})
        for name, rows in text.groups(key).items()
    ]


def with_rows(text: TextTable, chosen: Sequence[int], features: list[Feature]) -> list[Feature]:
    """The features of a table, with the cells beside each point as its properties."""
    if len(chosen) == text.width:
        return features
    key, rows = group_column(text), other_cells(text := text.whole(), chosen)
    groups = [range(len(rows))] if key is None else text.groups(key).values()
    return [
        own._replace(origins=[({**own.members, "properties": rows[k]}, 1) for k in group])
        for own, group in zip(features, groups, strict=True)
    ]


def other_cells(text: TextTable, used: Sequence[int]) -> list[dict[str, str | None]]:
    """For each row, the cells that are not used, as its properties."""
    text.source.decode()  # A guessed code page would garble them.
    names = [name or f"column{k + 1}" for k, name in enumerate(text.header or [""] * text.width)]
    names = [f"{name}_{k + 1}" if name in names[:k] else name for k, name in enumerate(names)]
    # A column is one of numbers only if all its cells are, so that 01234 and 56789 both stay text.
    kinds = {
        k: Numeral if all(JSON_NUMBER.fullmatch(row[k] or "0") for row in text.rows) else str
        for k in range(text.width)
        if k not in used
    }
    return [
        {names[k]: kind(row[k]) if row[k] else None for k, kind in kinds.items()}
        for row in text.rows
    ]


def note_columns(
    source: Source, header: list[str] | None, width: int, used: Sequence[int], *also: int | None
) -> None:
    """Note which columns were used and which were not, beside those that ``also`` had a use."""

    def names(columns: Sequence[int]) -> str:
        shown = [(header and header[k]) or str(k + 1) for k in columns]
        return ", ".join(shown if len(shown) <= 12 else [*shown[:10], "...", shown[-1]])

    others = sorted(set(range(width)) - {*used, *also})
    source.notes["columns"] = names(used) + f" (not {names(others)})" * bool(others)


def group_column(text: TextTable) -> int | None:
    key = text.source.group_by
    return None if key is None else find_columns([key], text.header, text.width, text.source)[0]


def find_columns(
    wanted: Sequence[str], header: list[str] | None, width: int, source: Source
) -> list[int]:
    """Find columns by their names in the header, in any case, or by their numbers from 1."""
    chosen = []
    for word in wanted:
        folds = (str, str.casefold, headings.plain)
        matches = ([k for k, n in enumerate(header or ()) if f(n) == f(word)] for f in folds)
        if found := next((own for own in matches if len(own) == 1), None):
            chosen += found
        elif word.isdecimal() and len(word) < 10 and 1 <= int(word) <= width:
            chosen.append(int(word) - 1)
        else:
            known = f"{', '.join(map(repr, header))}, or " if header else ""
            raise source.error(0, f"{word!r} names no single column: use {known}1 to {width}")
    if len(set(chosen)) < len(chosen):
        raise source.error(0, "--columns names one column twice")
    return chosen


def require_plain_points(text: TextTable) -> None:
    """Refuse a table in which a column changes what the coordinates beside it mean."""
    for k, name in enumerate(text.header or ()):
        cells = {row[k] for row in text.rows}
        if name == "kind" and "point" in cells and cells & {"ray", "line"}:
            raise text.source.error(0, "the table lists rays or lines: save it as an .ext file")
        is_hemisphere = cells in ({"S"}, {"N", "S"}, {"W"}, {"E", "W"})
        if is_hemisphere and any(map(headings.is_longitude, text.header or ())):
            cause = f"{text.label(k)} may hold hemispheres, but S and W change no sign here"
            text.source.doubt(0, f"{cause}: add the signs, or confirm with --columns")


def planar_columns(text: TextTable) -> list[int]:
    """The columns that the header calls coordinates, or else the only two."""
    if named := named_columns(text):
        return named[:2]
    offered = numeric_columns(text)
    if len(offered) == 2 and not any(map(headings.is_label, offered.values())):
        return list(offered)
    if len(offered) < 2:
        cause = "a point needs two coordinates, but this row has one"
    else:
        cause = (
            f"cannot tell which of the {text.width} columns are the coordinates: "
            "name or number two of them, as in --columns 1,2"
        )
    raise text.source.error(text.lines[0], cause)


def spatial_columns(text: TextTable) -> list[int]:
    """The columns that the header calls coordinates, or else all that hold numbers."""
    source, advice = text.source, "say which columns to take with --columns"
    if not (named := named_columns(text)):
        chosen = ordered_columns(text, numeric_columns(text))
        if text.header is None and suffix_of(source.name) in CLOUDS:
            return chosen[:3]
        if text.header is None and _ends_in_colours(text):
            source.doubt(
                0, f"all columns are taken as coordinates, but may end in colours: {advice}"
            )
        odd = [k for k in chosen if text.header and headings.is_attribute(text.header[k])]
        if 0 < len(odd) < len(chosen):
            cause = "is taken as a coordinate, but may be an attribute"
            source.doubt(0, f"{', '.join(map(text.label, odd))} {cause}: {advice}")
        return chosen
    others = {
        k: headings.plain(name)
        for k, name in _offered(text).items()
        if k not in named and not headings.is_label(name) and not text.holds_words(k)
    }
    shown = ", ".join(map(text.label, others))
    if others and all(map(headings.is_further_axis, others.values())):
        source.doubt(0, f"{shown} is taken as a coordinate, but may be an attribute: {advice}")
        return [*named, *others]
    if others and len(named) == 2:
        source.doubt(0, f"{shown} is taken as an attribute, but may be a coordinate: {advice}")
    return named


def named_columns(text: TextTable) -> list[int]:
    """The columns that the header calls x, y and z. The name of a height may also head words."""
    named = headings.coordinates(_offered(text))
    return named[:2] if named[2:] and text.holds_words(named[2]) else named


def numeric_columns(text: TextTable, *taken: int) -> dict[int, str]:
    """The heading of each column that may hold numbers, less those that are ``taken``."""
    offered = {k: name for k, name in _offered(text).items() if k not in taken}
    if text.header or text.count is not None:
        for k in [k for k in offered if text.holds_words(k)]:
            text.source.doubt(0, f"passing over column {k + 1}, which holds no numbers")
            del offered[k]
    return offered


def ordered_columns(text: TextTable, offered: dict[int, str]) -> list[int]:
    """All the offered columns. Those headed a1, a2, … or x1, x2, … are put in that order."""
    if not offered:
        raise text.source.error(text.lines[0], "no column is left for the numbers")
    for name in filter(headings.is_label, offered.values()):
        which = f"the column {headings.plain(name)!r}" if name else "the column without a heading"
        cause = f"{which} looks like a label: choose the others with --columns"
        raise text.source.error(text.lines[0], cause)
    pattern = r"[ax]_?(\d{1,9})|b|rhs"
    numbered = {k: re.fullmatch(pattern, headings.plain(name)) for k, name in offered.items()}
    places = {k: int(found[1] or 10**9) for k, found in numbered.items() if found}
    return sorted(places, key=places.__getitem__) if len(places) == len(offered) else list(offered)


def _offered(text: TextTable) -> dict[int, str]:
    """The heading of each column but that of the groups, and those with nothing in them."""
    names, key = text.header or [f"column {k + 1}" for k in range(text.width)], group_column(text)
    return {
        k: name
        for k, name in enumerate(names)
        if k != key and (name or any(row[k] for row in text.rows))
    }


def _ends_in_colours(text: TextTable) -> bool:
    """Whether rows of six or seven cells have decimals first, and three bytes last."""
    return (
        text.width in (6, 7)
        and any("." in cell for row in text.rows for cell in row[:3])
        and all(c.isdecimal() and len(c) < 4 for row in text.rows for c in row[-3:])
    )
