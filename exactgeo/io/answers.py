"""Read a file of answers that are to be judged: another tool's, or any that exactgeo writes."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from exactgeo.io.cdd import read_cdd
from exactgeo.io.dialects import split_rows
from exactgeo.io.features import Feature
from exactgeo.io.formats import LAYERS
from exactgeo.io.geojson import read_json
from exactgeo.io.lp_models import unpacked_model
from exactgeo.io.lp_solutions import read_solution
from exactgeo.io.pointfiles import read_features, read_point_sets
from exactgeo.io.source import Source
from exactgeo.io.wkt import WktParser
from exactgeo.linear.model import LinearProgram

_OWN_TEXT = re.compile(r"^proof +(?:checked|none|FAILED)|^name .* proof$", re.MULTILINE)
_COORDINATE = re.compile(r"(?:exactgeo_)?(?:index|kind|status|error|[xyz]\d*(?:_exact)?)")


class Claim(NamedTuple):
    """What a file says of one problem, in up to three ways, each of which must be right.

    Attributes
    ----------
    value
        The answer as the functions of ``certify`` take it.
    shape
        The corners of its outline in the plane, as a MultiPoint of GeoJSON.
    fields
        The measures that stand beside it in a table, each vector and matrix in one piece.
    fault
        Why its ring or its surface bounds no convex set, whatever its corners are.
    """

    value: Any = None
    shape: dict[str, Any] | None = None
    fields: Mapping[str, Any] = {}
    fault: str | None = None

    @property
    def is_planar(self) -> bool:
        """Whether it has an outline, or lists points of two coordinates."""
        listed = self.fields.get("points", self.value)
        first = listed[0] if isinstance(listed, list) and listed else None
        return self.shape is not None or (isinstance(first, list) and len(first) == 2)


def read_claims(source: Source, count: int, decimal: str | None, is_planar: bool) -> list[Claim]:
    """The answers to ``count`` problems, in their order. The file may hold another number."""
    if source.format == "cdd":
        file = read_cdd(source)
        has_vertices = len(file.table) and not file.linearity
        return [Claim(file.generators()[0].cells.tolist() if has_vertices else [])]
    if source.format == "json" and (claims := _from_json(source, count)) is not None:
        return claims
    if source.format == "table" and (claims := _from_own_table(source, count)) is not None:
        return claims
    if is_planar or source.format in ("json", "wkt", *LAYERS):
        features = read_features(source, None, decimal, keep_faulty=True)
    else:
        features = read_point_sets(source, None, decimal)
    if source.format in ("npy", "table") and not any(own.parts for own in features):
        return [Claim(own.points.cells.tolist()) for own in features]
    if count == 1 and len(features) > 1:  # A feature for each corner.
        points = [point for own in features for point in own.points.cells.tolist()]
        return [Claim(shape={"type": "MultiPoint", "coordinates": points})]
    return [_from_feature(source, own) for own in features]


def read_solution_claim(source: Source, model: LinearProgram) -> Claim:
    """The answer to a model in an MPS or LP file."""
    source = unpacked_model(source)
    is_own_table = re.match(rb"(?:[^\n]*,)?status,[^\n]*\bverified\b", source.data)
    if source.format == "table" and not is_own_table and not _OWN_TEXT.search(source.text):
        return Claim(read_solution(source, model))
    return read_claims(source, 1, None, is_planar=False)[0]


def _from_json(source: Source, count: int) -> list[Claim] | None:
    """None for GeoJSON."""
    document = read_json(source)
    entries = document if isinstance(document, list) else [document]
    if any(isinstance(entry, dict) and "type" in entry for entry in entries):
        return None
    if count == 1 and not (entries and all(isinstance(entry, dict) for entry in entries)):
        entries = [document]
    entries = [_as_doubles(entry) if source.as_doubles else entry for entry in entries]
    return [Claim(entry, None, entry if isinstance(entry, dict) else {}) for entry in entries]


def _from_feature(source: Source, feature: Feature) -> Claim:
    if feature.mesh:
        return _from_mesh(feature)
    # A Shapefile shortens names and rounds numbers, and other tools' fields mean other things.
    properties = feature.properties
    if source.format == "shp" or not {"verified", "error"} & properties.keys():
        properties = {k: v for k, v in properties.items() if k in ("status", "gap")}
    shape = {"type": "MultiPoint", "coordinates": feature.points.cells.tolist()}
    crossing = feature.shape().crossing()
    return Claim(None, shape, _fields(properties), crossing and f"the ring {crossing}")


def _from_mesh(feature: Feature) -> Claim:
    """A face lies on the hull just if its centre does, so a dented mesh claims the centres too."""
    from exactgeo.polytope.volume import volume

    claimed, mesh = feature.points.cells.tolist(), feature.shape()
    if mesh.triangles is None or feature.points.shape[1] != 3 or not mesh.departure(volume):
        return Claim(claimed)
    if mesh.is_open():
        return Claim(claimed, fault="the surface is open")
    corners = np.array(mesh.points.rationals(), object).reshape(-1, 3)[mesh.triangles]
    return Claim(claimed + (corners.sum(axis=1) / 3).tolist())


def _from_own_table(source: Source, count: int) -> list[Claim] | None:
    """A table as ``--format csv`` writes it: a row for each answer, or for each of its points."""
    if _OWN_TEXT.search(source.text):
        raise source.error(0, "the text output is rounded for people: save the answer with --json")
    # An answer without a name is called #1, #2 and so on, and that starts no comment.
    header, *cells = list(split_rows(replace(source, comments="no")).cells.values()) or [[]]
    names = {name.removeprefix("exactgeo_") for name in header}
    lists_points = names & {"x", "x1"} and (
        count > 1 or names & {"index", "kind", "x1", "x_exact", "y_exact", "z_exact"}
    )
    if not ("verified" in names or lists_points) or (names == {"x", "y"} and count > 1):
        return None
    rows = [{k: v for k, v in zip(header, row, strict=False) if v} for row in cells]
    claims, last, seen = list[Claim](), None, set[str]()
    for row in rows:
        fields = _fields(row)
        if "status" in fields and ("verified" in names or fields["status"] == "error"):
            shape = _shape(source, fields["WKT"]) if "WKT" in fields else None
            claims.append(Claim(None, shape, fields))
            last = None
            continue
        owner = {k: v for k, v in row.items() if not _COORDINATE.fullmatch(k)} if count > 1 else {}
        if owner != last or (count > 1 and fields.get("index") in seen):
            claims.append(Claim([]))
            last, seen = owner, set()
        seen |= {fields["index"]} if "index" in fields else set()
        if fields.get("kind", "point") == "point":
            x = fields.get("x")
            point = x if isinstance(x, list) else [fields[a] for a in "xyz" if a in fields]
            claims[-1].value.append(point)
        elif fields["kind"] == "line":  # A set that holds a line has no vertices.
            claims[-1].value.clear()
    return claims


def _shape(source: Source, text: str) -> dict[str, Any]:
    parts = WktParser(source, text, 0).parts(is_last=True)
    points = [point[:2] for _, rings in parts for ring in rings for point in ring]
    return {"type": "MultiPoint", "coordinates": points}


def _fields(cells: Mapping[str, Any]) -> dict[str, Any]:
    """Undo the export: exact values win over decimals, and x1, x2, … become the list x."""
    plain = {k: str(v) for k, v in cells.items() if isinstance(v, str)}
    plain |= {k.removeprefix("exactgeo_"): v for k, v in plain.items() if k.startswith("exactgeo_")}
    plain |= {k.removesuffix("_exact"): v for k, v in plain.items() if k.endswith("_exact")}

    def gathered(prefix: str) -> Any:
        parts: list[Any] = []
        while True:
            name = f"{prefix}{len(parts) + 1}"
            if not (part := plain.get(name) or (f"{name}_1" in plain and gathered(f"{name}_"))):
                return parts
            parts.append(part)

    return plain | {name: own for name in ("x", "center", "matrix") if (own := gathered(name))}


def _as_doubles(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: own if key == "status" else _as_doubles(own) for key, own in value.items()}
    if isinstance(value, list):
        return list(map(_as_doubles, value))
    try:
        return float(value)
    except (TypeError, ValueError):
        return value
