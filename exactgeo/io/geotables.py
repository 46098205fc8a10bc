"""Tables with a column of geometries, as QGIS, PostGIS and GeoPandas write them."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from exactgeo.files import parse_json
from exactgeo.io.columns import find_columns, named_columns, other_cells
from exactgeo.io.delimited import TextTable
from exactgeo.io.dialects import is_geometry
from exactgeo.io.features import Feature, Parts, make_feature
from exactgeo.io.geojson import parts_of
from exactgeo.io.source import Source
from exactgeo.io.wkb import read_wkb
from exactgeo.io.wkt import WktParser
from predicates import headings
from predicates.errors import InputError

_POINT = re.compile(r"(?:SRID=\d+;)?POINT|(?:\\+x)?01(?:01|e9)0|\{.*\"Point\"", re.IGNORECASE)
_HEX = re.compile(r"(?:\\+x)?((?:[0-9a-f]{2})+)", re.IGNORECASE)
_NULLS = ("", "null", "none", "na", "nan", "\\n")


def geometry_column(text: TextTable, columns: Sequence[str] | None) -> int | None:
    """The column whose geometries are to be read, if there is one."""
    source, names = text.source, text.header or [""] * text.width
    samples = {
        k: next((row[k] for row in text.rows if is_geometry(row[k])), "") for k in range(text.width)
    }
    found = [k for k, sample in samples.items() if sample]
    if not found and columns is None and not named_columns(text):
        found = [k for k, name in enumerate(names) if headings.is_geometry(name)]
    if not found or (columns is not None and len(columns) > 1 and not _asks_heights(text, columns)):
        return None
    if columns is not None and len(columns) == 1:
        [asked] = find_columns(columns, text.header, text.width, source)
        return asked if asked in found else None
    first, *others = sorted(found, key=lambda k: not headings.is_geometry(names[k]))
    if (named := named_columns(text)[:2]) and _POINT.match(samples[first]):
        if not _repeats(text, first, named):
            flag = ",".join(names[k] for k in named)
            cause = f"{flag} are taken, and not the other points in {text.label(first)}"
            advice = f"say which with --columns {flag} or --columns {names[first] or first + 1}"
            source.doubt(0, f"{cause}: {advice}")
        return None
    for other in [*([k] for k in others), *[named] * bool(named)]:
        flag = ",".join(names[k] or str(k + 1) for k in other)
        source.doubt(
            0,
            f"the geometries in {text.label(first)} are taken, and not {flag}: "
            f"say which with --columns {names[first] or first + 1} or --columns {flag}",
        )
    return first


def read_geometry_column(text: TextTable, column: int, width: int) -> list[Feature]:
    """A feature for each row, with the other cells as its properties."""
    text, source = text.whole(), text.source
    source.notes["columns"] = (text.header and text.header[column]) or str(column + 1)
    features = []
    for line, row, properties in zip(
        text.lines, text.rows, other_cells(text, [column]), strict=True
    ):
        members: dict[str, Any] = {"properties": properties}
        read = partial(_read_cell, source, row[column], line, members)
        feature = make_feature(source, read, members, width, "", partial(int, line))
        features.append(feature)
    return features


def _repeats(text: TextTable, column: int, axes: list[int]) -> bool:
    """Whether the first geometry is the point beside it, to the digits that exporters keep."""
    row = next(row for row in text.rows if is_geometry(row[column]))
    try:
        [(_, [[point]])] = _read_cell(text.source, row[column], 0, {})
        pairs = zip(point, (row[k].replace(",", ".") for k in axes), strict=False)
        return all(math.isclose(float(a), float(b), rel_tol=1e-6) for a, b in pairs)
    except (ValueError, TypeError):
        return False


def _asks_heights(text: TextTable, columns: Sequence[str]) -> bool:
    """Whether x,y or x,y,z mean the geometries' coordinates, since no columns have these names."""
    return ",".join(columns).lower() in ("x,y", "x,y,z") and not named_columns(text)


def _read_cell(source: Source, cell: str, line: int, members: dict[str, Any]) -> Parts:
    """WKT, WKB in hexadecimal, or GeoJSON. An SRID is added to the members."""
    if cell.lower() in _NULLS:
        return []
    if cell.startswith("{"):
        geometry = parse_json(cell, f"{source.name}, line {line}", parse_float=str, parse_int=str)
        members |= {"crs": geometry["crs"]} if isinstance(geometry.get("crs"), dict) else {}
        return parts_of(source, geometry, "the geometry", lambda: line)
    if not (digits := _HEX.fullmatch(cell)):
        parser = WktParser(source, cell, line)
        members |= parser.system()
        return parser.parts(is_last=True)
    try:
        parts, srid = read_wkb(bytes.fromhex(digits[1]))
    except InputError as error:
        raise source.error(line, f"the geometry {error}") from None
    members |= {"srid": str(srid)} if srid else {}
    return parts
