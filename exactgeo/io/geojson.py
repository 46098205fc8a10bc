"""JSON and GeoJSON, with each coordinate kept as the decimal that was written."""

import re
from collections.abc import Iterator
from typing import Any

from exactgeo.files import parse_json
from exactgeo.io.source import Source
from predicates.errors import InputError
from predicates.points import geometry_positions
from predicates.tables import Table

_STRUCTURE = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}\[\]]')


def is_json(source: Source) -> bool:
    named = source.name.lower().endswith((".json", ".geojson"))
    return named or source.text.lstrip().startswith(("{", "["))


def read_json(source: Source) -> Any:
    """The document, with its numbers as the strings that were written."""
    source.decode()  # A guessed code page would garble the names.
    return parse_json(source.text, source.name, parse_float=str, parse_int=str, parse_constant=str)


def read_geojson(source: Source) -> Iterator[tuple[str | None, Table]]:
    """The name and the planar points of each feature. A bare list of positions is one feature."""
    document = read_json(source)
    if isinstance(document, list):
        document = {"type": "MultiPoint", "coordinates": document}
    if isinstance(document, dict) and str(document.get("type")).lower() == "featurecollection":
        features = document.get("features")
        if not (isinstance(features, list) and features):
            raise source.error(_line(source, None), "the collection has no features")
        for index, feature in enumerate(features):
            yield _name(feature), _points(source, feature, index)
    else:
        yield _name(document), _points(source, document, None)


def _points(source: Source, feature: Any, index: int | None) -> Table:
    label = "the geometry" if index is None else f"features[{index}]"
    if name := _name(feature):
        label += f" ({name!r})"
    try:
        positions = geometry_positions(feature, label)
        if not positions:
            raise InputError(f"{label} has no points")
        for number, position in enumerate(positions, 1):
            if len(position) < 2 or not (type(position[0]) is type(position[1]) is str):
                raise InputError(f"{label}: position {number} does not start with two numbers")
    except InputError as error:
        raise source.error(_line(source, index), str(error)) from None

    def where(cell: int) -> tuple[int, str]:
        return _line(source, index), f"{label}: {'xy'[cell % 2]} of position {cell // 2 + 1}"

    cells = [cell for position in positions for cell in position[:2]]
    return source.numbers(cells, where).reshape(-1, 2)


def _name(feature: Any) -> str | None:
    if not isinstance(feature, dict):
        return None
    properties = feature.get("properties")
    named = (
        [v for k, v in properties.items() if k.lower() == "name"]
        if type(properties) is dict
        else []
    )
    return next((name for name in (*named, feature.get("id")) if isinstance(name, str)), None)


def _line(source: Source, index: int | None) -> int:
    """The line on which a feature starts. The JSON parser keeps no positions, so count brackets."""
    depth, key, seen = 0, "", 0
    for token in _STRUCTURE.finditer(source.text):
        if token[0] in "{[":
            in_features = depth == 2 and key == '"features"'
            if index is None or (in_features and seen == index):
                return source.line_at(token.start())
            seen += in_features
            depth += 1
        elif token[0] in "}]":
            depth -= 1
        elif depth == 1:
            key = token[0]
    return 1
