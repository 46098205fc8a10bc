"""Write answers as GeoJSON, WKT and CSV, beside the properties that their problems came with."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactgeo.description.shapes import Geometry, wkt_of
from exactgeo.io.features import JSON_NUMBER, Numeral
from predicates.scalars import decimal_text, nearest_double, parse_number
from predicates.systems import geojson_crs, system_of

_encode = json.JSONEncoder(allow_nan=False).encode
_FORMULA = re.compile(r"\s*[-=+@]|[\t\r]")


class Measure(Numeral):
    """A real number of an answer, even if it happens to be whole."""


class Record(NamedTuple):
    """``members`` is as for a Feature. ``fields`` has the answer's numbers, vectors and words."""

    members: Mapping[str, Any]
    fields: Mapping[str, Any]
    geometry: Geometry | None = None


def geojson_text(records: Sequence[Record]) -> str:
    features = []
    for record, row in zip(records, property_rows(records, with_ids=False), strict=True):
        own = f'"id": {json_text(record.members["id"])}, ' if "id" in record.members else ""
        own += f'"properties": {json_text(row)}, "geometry": {_encode(record.geometry)}'
        features.append('{"type": "Feature", ' + own + "}")
    system = next(filter(None, (geojson_crs(record.members) for record in records)), None)
    head = '"type": "FeatureCollection", ' + (f'"crs": {json_text(system)}, ' if system else "")
    return "{" + head + '"features": [\n' + ",\n".join(features) + "\n]}\n"


def wkt_text(records: Sequence[Record]) -> str:
    """A line for each. WKT has no place for properties."""
    return "".join(
        f"SRID={members.get('srid')};" * ("srid" in members)
        + (wkt_of(geometry) if geometry else "GEOMETRYCOLLECTION EMPTY")
        + "\n"
        for members, _, geometry in records
    )


def csv_text(records: Sequence[Record]) -> str:
    """A column ``WKT`` holds the shapes, and a column ``crs`` their reference system."""
    has_shapes = any(record.geometry for record in records)

    def located(record: Record) -> Record:
        fields = dict(record.fields)
        if system := system_of(record.members):
            fields["crs"] = system
        if has_shapes:
            fields["WKT"] = record.geometry and wkt_of(record.geometry)
        return record._replace(fields=fields)

    records = list(map(located, records))
    rows = property_rows(records, with_ids=True)
    names = list(dict.fromkeys(name for row in rows for name in row))
    return _line(names) + "".join(_line([row.get(name) for name in names]) for row in rows)


def _line(cells: Sequence[Any]) -> str:
    """With its own line ending, the writer quotes both kinds of break within a cell."""
    csv.writer(stream := io.StringIO()).writerow(map(_cell, cells))
    return stream.getvalue().removesuffix("\r\n") + "\n"


def property_rows(records: Sequence[Record], with_ids: bool) -> list[dict[str, Any]]:
    """An answer's field never takes the place of a property: its name gets a prefix.

    A number that its decimal does not give exactly has a second field, with the suffix ``_exact``.
    """
    kept = [dict(record.members.get("properties", {})) for record in records]
    flat = [_flattened(record.fields) for record in records]
    inexact = set[str]()
    for fields in flat:
        inexact |= {name for name in fields.keys() - inexact if _is_rounded(fields[name])}
    taken = {name.casefold() for row in kept for name in row}

    @cache
    def free(name: str) -> str:
        return free(f"exactgeo_{name}") if name.casefold() in taken else name

    rows = []
    for record, own, fields in zip(records, kept, flat, strict=True):
        row = {free("id"): record.members["id"]} if with_ids and "id" in record.members else {}
        row |= own
        for name, value in fields.items():
            row[free(name)] = _decimal(value) if isinstance(value, (mpq, float)) else value
            if name in inexact:
                row[free(f"{name}_exact")] = None if value is None else _Fraction(value)
        rows.append(row)
    return rows


class _Fraction(str):
    """An exact number of our own, which needs no guard."""


def _flattened(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A vector x becomes x1, x2 and so on, and a matrix A becomes A1_1, A1_2 and so on."""
    flat: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, tuple):
            joint = "_" * name[-1].isdecimal()
            flat |= _flattened({f"{name}{joint}{k}": part for k, part in enumerate(value, 1)})
        else:
            flat[name] = value
    return flat


def _decimal(value: mpq | float) -> Measure | None:
    if isinstance(value, float):
        return Measure(repr(float(value))) if math.isfinite(value) else None
    if value.denominator == 1 and abs(value) < 10**20:
        return Measure(value)
    near = nearest_double(value)
    return Measure(repr(near) if 1e-300 < abs(near) < math.inf else decimal_text(value, 17))


def _is_rounded(value: Any) -> bool:
    if not isinstance(value, mpq):
        return False
    return not 1e-300 < abs(nearest_double(value or mpq(1))) < math.inf or bool(
        parse_number(str(_decimal(value))) != value
    )


def json_text(value: Any) -> str:
    """As ``json.dumps``, with each number that was read written as it stood."""
    if isinstance(value, Numeral):
        return value
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json_text(k)}: {json_text(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return _encode(value)


def _cell(value: Any) -> str:
    """A spreadsheet shows text that follows an apostrophe, and does not run it."""
    text = "" if value is None else value if isinstance(value, str) else json_text(value)
    is_number = isinstance(value, _Fraction) or JSON_NUMBER.fullmatch(text)
    return "'" + text if _FORMULA.match(text) and not is_number else text
