"""JSON and GeoJSON, with each coordinate kept as the decimal that was written."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from exactgeo.files import parse_json
from exactgeo.io.features import Feature, Numeral, Parts, make_feature, name_in
from exactgeo.io.source import Source
from predicates.errors import InputError
from predicates.points import geometry_parts
from predicates.systems import implied_members

_STRUCTURE = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}\[\]]')
# Between the objects of a sequence. JSON itself would have a comma there, and no string a new line.
_BETWEEN = re.compile(r"(?<=\})(?=[ \t]*[\n\x1e][\s\x1e]*\{)")
_FOREIGN = {
    "arcs": "TopoJSON: save it as GeoJSON",
    "geometryType": "Esri JSON: save it as GeoJSON",
    "CityObjects": "CityJSON: save it as OBJ",
    "accessors": "a glTF scene: save it as PLY or OBJ",
}


class _Constant(str):
    """NaN or Infinity, which Python writes into JSON though JSON has no such numbers."""


def read_json(source: Source, number: type[str] = str) -> Any:
    """The document, with its numbers as the strings that were written.

    A sequence of objects, one on a line or each after a record separator, is read as a list.
    """
    text = source.text
    source.decode()  # A guessed code page would garble the names.
    if _is_sequence(text):
        text = "[" + _BETWEEN.sub(",", text) + "]"
    hooks = {"parse_float": number, "parse_int": number}
    constant = str if number is str else _Constant
    document = parse_json(text.replace("\x1e", " "), source.name, parse_constant=constant, **hooks)
    if isinstance(document, dict):
        source.refuse(next((_FOREIGN[key] for key in _FOREIGN if key in document), None))
    return document


def read_geojson(source: Source, width: int = 2) -> list[Feature]:
    """Each feature of a collection, a list or a sequence. A list of positions is one feature."""
    document = read_json(source, Numeral)
    if isinstance(document, list) and not any(isinstance(entry, dict) for entry in document):
        document = {"type": "MultiPoint", "coordinates": document}
    listed: list[tuple[Any, Any]] = []
    for entry in document if isinstance(document, list) else [document]:
        if isinstance(entry, dict) and str(entry.get("type")).lower() == "featurecollection":
            if not isinstance(features := entry.get("features"), list):
                raise source.error(1, "the collection has no features")
            listed += ((feature, entry.get("crs")) for feature in features)
        else:
            listed.append((entry, None))
    if not listed:
        raise source.error(1, "the collection has no features")
    lines, is_single = cache(lambda: _lines(source, document)), listed[0][0] is document

    def feature(index: int, entry: Any, crs: Any) -> Feature:
        own = entry if isinstance(entry, dict) else {}
        kinds = {"id": str, "properties": dict, "crs": dict}
        found = {**own, "crs": own.get("crs") or crs}
        members = {k: _finite(found[k]) for k in kinds if isinstance(found.get(k), kinds[k])}
        label = "the geometry" if is_single else f"features[{index}]"
        label += f" ({name!r})" if (name := name_in(members)) else ""

        def line() -> int:
            return lines()[index] if len(lines()) == len(listed) else 0

        return make_feature(
            source, lambda: parts_of(source, entry, label, line), members, width, label, line
        )

    found = [feature(index, *pair) for index, pair in enumerate(listed)]
    implied = implied_members(np.concatenate([own.points.doubles[:, :2] for own in found]))
    return [own._replace(members={**implied, **own.members}) for own in found]


def parts_of(source: Source, geometry: Any, label: str, line: Callable[[], int]) -> Parts:
    try:
        return [] if geometry is None else geometry_parts(geometry, label)
    except InputError as error:
        raise source.error(line(), str(error)) from None


def _is_sequence(text: str) -> bool:
    return text.lstrip().startswith("{") and bool(_BETWEEN.search(text))


def _finite(value: Any) -> Any:
    """The value with null in place of each NaN and infinity."""
    if isinstance(value, dict):
        return {key: _finite(member) for key, member in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, _Constant) else value


def _lines(source: Source, document: Any) -> list[int]:
    """The line on which each feature starts. The parser keeps no positions, so count brackets."""
    text, is_collection = source.text, isinstance(document, dict) and "features" in document
    wanted = 2 if is_collection else int(isinstance(document, list) and not _is_sequence(text))
    lines, line, offset, depth, key = [], 1, 0, 0, ""
    for token in _STRUCTURE.finditer(text):
        if token[0] in "{[":
            if depth == wanted and (key == '"features"' or not is_collection):
                line, offset = line + text.count("\n", offset, token.start()), token.start()
                lines.append(line)
            depth += 1
        elif token[0] in "}]":
            depth -= 1
        elif depth == 1:
            key = token[0]
    return lines
