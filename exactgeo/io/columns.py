"""Tell which columns of a table are wanted, and read them for each group of rows."""

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from exactgeo.io.delimited import TextTable, read_text_table
from exactgeo.io.features import Feature
from exactgeo.io.npy import is_npy, read_npy
from exactgeo.io.source import Source
from predicates.errors import InputError

# From a table, and the heading of each column that may be taken, to the columns to take.
Chooser: TypeAlias = Callable[[TextTable, dict[int, str]], list[int]]

_COORDINATES = [
    ("x", "y"),
    ("easting", "northing"),
    *((lon, lat) for lon in ("lon", "lng", "long", "longitude") for lat in ("lat", "latitude")),
]
_HEIGHTS = ("z", "elevation", "altitude")
_LABEL = re.compile(
    r"(?:.*[_ -])?(?:[fgo]?id|objectid|pointid|index|idx|name|label|n[or]|num|number|row|key)\.?"
    r"|unnamed: \d+|#|"
)


def read_tables(
    source: Source, columns: Sequence[str] | None, decimal: str | None
) -> tuple[list[Feature], list[str]]:
    """The chosen columns of any number, or else all of them and their headings in lower case."""
    if not is_npy(source):
        return read_columns(source, columns, decimal, _all_columns)
    table = read_npy(source)
    if len(table.shape) != 2:
        raise InputError(f"{source.name}: the array has shape {table.shape}, but needs two axes")
    if columns is not None:
        table = table[:, choose_columns(columns, None, table.shape[1], source.name)]
    return [Feature(None, table)], []


def read_columns(
    source: Source, columns: Sequence[str] | None, decimal: str | None, choose: Chooser
) -> tuple[list[Feature], list[str]]:
    """A feature for each group, and the headings of columns that were not asked for by name."""
    text, key = read_text_table(source), None
    headings = [re.sub(r"\s*[(\[].*", "", name).casefold() for name in text.header or []]
    offered = {k: headings[k] if headings else f"column {k + 1}" for k in range(text.width)}
    if source.group_by is not None:
        [key] = choose_columns([source.group_by], text.header, text.width, source.name)
        del offered[key]
    named = _named(offered)
    if columns is not None:
        chosen = choose_columns(columns, text.header, text.width, source.name)
    else:
        words = [k for k in offered if headings and k not in named and text.holds_words(k)]
        if not (chosen := choose(text, {k: n for k, n in offered.items() if k not in words})):
            raise source.error(text.lines[0], "no column is left for the numbers")
        for k in () if named else words:
            source.warn(f"{source.name}: passing over column {k + 1}, which holds no numbers")
    table = text.numbers(chosen, decimal)
    if columns is None and not named and len(table) > 3:
        for k, first in enumerate(table.doubles[0].tolist()):
            if first in (0, 1) and (table.doubles[:, k] == first + np.arange(len(table))).all():
                source.warn(
                    f"{source.name}: column {chosen[k] + 1} counts the rows, and is taken as data: "
                    "say which columns to take with --columns"
                )
    names = [headings[k] for k in chosen if headings and columns is None]
    if key is None:
        return [Feature(None, table)], names
    heading = text.header[key] if text.header else "group"
    return [
        Feature(name, table.take(np.array(rows)), {"properties": {heading: name}})
        for name, rows in text.groups(key).items()
    ], names


def choose_columns(
    wanted: Sequence[str], header: list[str] | None, width: int, name: str
) -> list[int]:
    """Find columns by their names in the header, in any case, or by their numbers from 1."""
    names = [cell.casefold() for cell in header or []]
    chosen = []
    for word in wanted:
        if names.count(word.casefold()) == 1:
            chosen.append(names.index(word.casefold()))
        elif word.isdecimal() and len(word) < 10 and 1 <= int(word) <= width:
            chosen.append(int(word) - 1)
        else:
            known = f"{', '.join(map(repr, header))}, or " if header else ""
            raise InputError(f"{name}: {word!r} names no single column: use {known}1 to {width}")
    if len(set(chosen)) < len(chosen):
        raise InputError(f"{name}: --columns names one column twice")
    return chosen


def two_coordinates(table: TextTable, offered: dict[int, str]) -> list[int]:
    """The columns that the header calls coordinates, or else the only two."""
    if named := _named(offered):
        return named[:2]
    if len(offered) == 2 and not any(map(_LABEL.fullmatch, offered.values())):
        return list(offered)
    if len(offered) < 2:
        cause = "a point needs two coordinates, but this row has one"
    else:
        cause = (
            f"cannot tell which of the {table.width} columns are the coordinates: "
            "name or number two of them, as in --columns 1,2"
        )
    raise table.source.error(table.lines[0], cause)


def _all_columns(table: TextTable, offered: dict[int, str]) -> list[int]:
    """Labels are passed over only beside columns that the header calls coordinates.

    Columns headed a1, a2 and so on, or x1, x2, are taken in that order.
    """
    labels, named = [k for k, name in offered.items() if _LABEL.fullmatch(name)], _named(offered)
    if len(labels) + len(named) == len(offered) and named:
        return named
    if labels:
        cause = f"the column {offered[labels[0]]!r} looks like a label"
        raise table.source.error(table.lines[0], f"{cause}: choose the others with --columns")
    numbered = {k: re.fullmatch(r"[ax]_?(\d{1,9})|b|rhs", name) for k, name in offered.items()}
    places = {k: int(found[1] or 10**9) for k, found in numbered.items() if found}
    return sorted(places, key=places.__getitem__) if len(places) == len(offered) else list(offered)


def _named(offered: dict[int, str]) -> list[int]:
    names, keys = list(offered.values()), list(offered)
    for pair in _COORDINATES:
        if all(names.count(name) == 1 for name in pair):
            heights = [name for name in _HEIGHTS if name in names]
            return [keys[names.index(name)] for name in (*pair, *heights[:1])]
    return []
