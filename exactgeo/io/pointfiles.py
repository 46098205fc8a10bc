"""Read the point sets in a file of any supported format."""

import re
from collections.abc import Sequence

from exactgeo.io.delimited import TextTable, choose_columns, read_text_table
from exactgeo.io.features import Feature
from exactgeo.io.geojson import is_json, read_geojson
from exactgeo.io.npy import is_npy, read_npy
from exactgeo.io.source import Source
from exactgeo.io.wkt import is_wkt, read_wkt
from predicates.errors import InputError
from predicates.tables import Table

_COORDINATE_NAMES = [
    ("x", "y"),
    ("easting", "northing"),
    *((lon, lat) for lon in ("lon", "lng", "long", "longitude") for lat in ("lat", "latitude")),
]
LABEL_NAMES = {"", "id", "fid", "index", "name", "label", "no", "row"}


def read_point_file(
    source: Source, columns: Sequence[str] | None = None, decimal: str | None = None
) -> list[tuple[str | None, Table]]:
    """Each set's name, if it has one, and its (n, 2) table."""
    return [(f.name, f.points) for f in read_features(source, columns, decimal)]


def read_features(
    source: Source, columns: Sequence[str] | None, decimal: str | None
) -> list[Feature]:
    """The content tells the format."""
    if columns is not None and len(columns) != 2:
        raise InputError("--columns needs two columns, as in --columns x,y")
    if is_npy(source):
        return _array_sets(source, columns)
    if is_json(source):
        sets = read_geojson(source)
    elif is_wkt(source):
        sets = read_wkt(source)
    else:
        table = read_text_table(source)
        if columns is None:
            return [Feature(None, table.numbers(_coordinate_columns(table), decimal))]
        chosen = choose_columns(columns, table.header, table.width, source.name)
        return [Feature(None, table.numbers(chosen, decimal))]
    if columns is not None or decimal is not None:
        raise InputError(f"{source.name}: --columns and --decimal are for tables, not geometries")
    return list(sets)


def _array_sets(source: Source, columns: Sequence[str] | None) -> list[Feature]:
    table = read_npy(source)
    if len(table.shape) not in (2, 3) or (columns is None and table.shape[-1] != 2):
        raise InputError(
            f"{source.name}: the array has shape {table.shape}, but points need (n, 2) or "
            "(sets, n, 2); --columns chooses two of more columns"
        )
    if columns is not None:
        table = table[..., choose_columns(columns, None, table.shape[-1], source.name)]
    sets = table.reshape(-1, *table.shape[-2:])
    return [Feature(None, sets[k]) for k in range(len(sets))]


def _coordinate_columns(table: TextTable) -> list[int]:
    """The columns that the header calls coordinates, or else the only two."""
    names = [re.sub(r"\s*[(\[].*", "", name).casefold() for name in table.header or []]
    for pair in _COORDINATE_NAMES:
        if all(names.count(name) == 1 for name in pair):
            return [names.index(name) for name in pair]
    if table.width == 2 and not LABEL_NAMES.intersection(names):
        return [0, 1]
    if table.width == 1:
        raise table.source.error(
            table.lines[0], "a point needs two coordinates, but this row has one"
        )
    raise table.source.error(
        table.lines[0],
        f"cannot tell which of the {table.width} columns are the coordinates: "
        "name or number two of them, as in --columns 1,2",
    )
