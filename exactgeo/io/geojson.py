"""JSON and GeoJSON, with each coordinate kept as the decimal that was written."""

import re
from typing import Any

from exactgeo.files import parse_json
from exactgeo.io.features import Feature, Numeral
from exactgeo.io.source import Source
from predicates.errors import InputError
from predicates.points import geometry_parts

_STRUCTURE = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}\[\]]')


def is_json(source: Source) -> bool:
    named = source.name.lower().endswith((".json", ".geojson"))
    return named or source.head.text.lstrip().startswith(("{", "["))


def read_json(source: Source, number: type[str] = str) -> Any:
    """The document, with its numbers as the strings that were written."""
    source.decode()  # A guessed code page would garble the names.
    return parse_json(
        source.text, source.name, parse_float=number, parse_int=number, parse_constant=str
    )


def read_geojson(source: Source) -> list[Feature]:
    """Each feature or group, in the plane. A bare list of positions is one feature."""
    document = read_json(source, Numeral)
    if isinstance(document, list):
        document = {"type": "MultiPoint", "coordinates": document}
    if isinstance(document, dict) and str(document.get("type")).lower() == "featurecollection":
        listed = document.get("features")
        if not (isinstance(listed, list) and listed):
            raise source.error(_line(source, None), "the collection has no features")
        features = [_feature(source, feature, index) for index, feature in enumerate(listed)]
    else:
        features = [_feature(source, document, None)]
    if document.get("crs") is not None:
        features = [f._replace(members={**f.members, "crs": document["crs"]}) for f in features]
    return features if source.group_by is None else _groups(source, features, source.group_by)


def _groups(source: Source, features: list[Feature], key: str) -> list[Feature]:
    groups: dict[str, list[Feature]] = {}
    for index, feature in enumerate(features):
        if not isinstance(value := feature.lookup(key), str | bool):
            cause = f"features[{index}] has no text or number as its property {key!r}"
            raise source.error(_line(source, index), cause)
        groups.setdefault(str(value), []).append(feature)
    return [Feature.of_group(name, members) for name, members in groups.items()]


def _feature(source: Source, feature: Any, index: int | None) -> Feature:
    label = "the geometry" if index is None else f"features[{index}]"
    if name := _name(feature):
        label += f" ({name!r})"
    try:
        parts = geometry_parts(feature, label)
        positions = [position for _, rings in parts for ring in rings for position in ring]
        if not positions:
            raise InputError(f"{label} has no points")
        for number, position in enumerate(positions, 1):
            if len(position) < 2 or not (
                isinstance(position[0], str) and isinstance(position[1], str)
            ):
                raise InputError(f"{label}: position {number} does not start with two numbers")
    except InputError as error:
        raise source.error(_line(source, index), str(error)) from None

    def where(cell: int) -> tuple[int, str]:
        return _line(source, index), f"{label}: {'xy'[cell % 2]} of position {cell // 2 + 1}"

    cells = [str(cell) for position in positions for cell in position[:2]]
    kinds = {"id": str, "properties": dict}
    members = {key: feature[key] for key in kinds if isinstance(feature.get(key), kinds[key])}
    sizes = [(kind, list(map(len, rings))) for kind, rings in parts]
    return Feature(name, source.numbers(cells, where).reshape(-1, 2), members, sizes)


def _name(feature: Any) -> str | None:
    if not isinstance(feature, dict):
        return None
    properties = feature.get("properties")
    named = (
        [v for k, v in properties.items() if k.lower() == "name"]
        if type(properties) is dict
        else []
    )
    return next((str(name) for name in (*named, feature.get("id")) if isinstance(name, str)), None)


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
