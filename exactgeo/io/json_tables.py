"""Tables of points that are saved as JSON, in the forms that pandas and PostgreSQL write."""

from dataclasses import replace
from typing import Any

from exactgeo.io.delimited import TextTable
from exactgeo.io.exports import json_text
from exactgeo.io.geojson import read_json
from exactgeo.io.source import Source
from predicates import headings


def json_table(source: Source) -> TextTable | None:
    """None unless the keys name coordinates or geometries, or the only key is ``points``."""
    if '"coordinates"' in source.text or '"Feature' in source.text:  # GeoJSON is parsed once only.
        return None
    match document := read_json(source):
        case {"points": [list(), *_] as rows} if len(document) == 1:
            return _table(source, None, rows)
        case {"columns": list(names), "data": list(rows)}:
            return _table(source, list(map(_cell, names)), rows)
        case {"schema": dict(), "data": list(records)}:
            pass
        case dict() if all(isinstance(column, dict | list) for column in document.values()):
            records = _records(document)
        case _:
            records = document if isinstance(document, list) else [document]
    if not all(isinstance(record, dict) for record in records):
        return None
    names = list(dict.fromkeys(name for record in records for name in record))
    if not (headings.coordinates(dict(enumerate(names))) or any(map(headings.is_geometry, names))):
        return None
    return _table(source, names, [list(map(record.get, names)) for record in records])


def _records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows of columns that are lists, or that map each row's label to its cell."""
    records: dict[Any, dict[str, Any]] = {}
    for name, column in columns.items():
        for label, cell in column.items() if isinstance(column, dict) else enumerate(column):
            records.setdefault(label, {})[name] = cell
    return list(records.values())


def _table(source: Source, header: list[str] | None, rows: list[Any]) -> TextTable:
    source = replace(source, unit="row")  # The whole table may stand on one line.
    if not rows or header == []:
        raise source.error(0, "the table is empty")
    width = len(header or rows[0])
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != width or not row:
            raise source.error(number, f"expected a list of {width or 'some'} values")
    cells = [list(map(_cell, row)) for row in rows]
    count = None if header else len(rows)  # As in Qhull's files, all are coordinates.
    return TextTable(source, header, cells, list(range(1, len(rows) + 1)), ",", count)


def _cell(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else json_text(value)
