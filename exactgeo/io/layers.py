"""GeoPackages and Shapefiles, through pyogrio. Their coordinates are doubles, and stay so."""

import math
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from exactgeo.description.shapes import Geometry, has_heights
from exactgeo.files import write_atomically
from exactgeo.io.exports import Measure, Record, json_text, property_rows
from exactgeo.io.features import Feature, Numeral, Parts, make_feature
from exactgeo.io.source import Source
from exactgeo.io.wkb import has_arc, read_wkb, wkb_of
from predicates.errors import InputError
from predicates.systems import system_of

# The files that go with a .shp file. Those that are not written anew would describe the old one.
SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")


def require_pyogrio() -> Any:
    try:
        import pyogrio.raw
    except ImportError:
        advice = 'pip install "exactgeo[gis]"'
        raise ImportError(f"GeoPackages and Shapefiles need the extra gis: {advice}") from None
    return pyogrio


def layer_names(path: str) -> list[str]:
    """The layers of a GeoPackage, or none if the file is no such."""
    with open(path, "rb") as file:
        if not file.read(16).startswith(b"SQLite format 3"):
            return []
    with _gdal(path, lambda _: None) as pyogrio:
        return [name for name, _ in pyogrio.list_layers(os.path.abspath(path))]


def read_layer(source: Source, width: int) -> list[Feature]:
    """Each feature of the layer, with its attributes and the layer's reference system."""
    path = os.path.abspath(source.name) if os.path.isfile(source.name) else source.data
    if source.format == "shp" and isinstance(path, bytes):
        raise source.error(0, "a Shapefile is several files, so name its .shp file")
    with _gdal(source.name, partial(source.doubt, 0)) as pyogrio:
        names = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
        if (layer := source.layer or "".join(names[:1])) not in names or (
            names[1:] and not source.layer
        ):
            cause = f"choose a layer with --layer: {', '.join(map(repr, names))}"
            raise source.error(0, cause if names else "no layer has geometries")
        encoding = source.encoding or _unstated_encoding(source)
        read = partial(pyogrio.raw.read, path, layer, encoding, return_fids=True)
        about, ids, shapes, arrays = read(datetime_as_string=True)
        types = dict(zip(about["fields"], about["dtypes"], strict=True))
        columns = {
            name: _values(array, types[name], partial(_whole_numbers, read, name, ids))
            for name, array in zip(types, arrays, strict=True)
        }
        key = (details := pyogrio.read_info(path, layer))["fid_column"]
        curved = _with_arcs(pyogrio, path, details) if details["driver"] == "GPKG" else set()
    if not len(shapes):
        raise source.error(0, f"the layer {layer!r} has no features")
    if key and (key != "fid" or (ids != np.arange(1, len(ids) + 1)).any()):
        columns = {key: list(map(Numeral, ids.tolist())), **columns}
    features = []
    for k, shape in enumerate(shapes):
        properties = {name: values[k] for name, values in columns.items()}
        members = {"properties": properties, "types": types, "system": about["crs"]}
        label = f"feature {k + 1}"
        parts = partial(_parts, source, label, shape, ids[k] in curved)
        features.append(make_feature(source, parts, members, width, label, lambda: 0))
    return features


def write_layer(
    path: str, kind: str, records: Sequence[Record], warn: Callable[[str], None]
) -> None:
    """Write a "gpkg" or "shp" layer aside, and then put each of its files in place."""
    rows, members = property_rows(records, with_ids=True), records[0].members
    names = list(dict.fromkeys(name for row in rows for name in row))
    values = {name: [row.get(name) for row in rows] for name in names}
    types = {n: members.get("types", {}).get(n) or _type_of(values[n]) for n in names}
    fields = _distinct(names, lambda message: warn(f"{path}: {message}"))
    shapes = [record.geometry for record in records]
    if kind == "shp" and len({shape["type"] for shape in shapes if shape}) > 1:
        shapes = [shape and _as_polygon(shape) for shape in shapes]
    kinds = {shape["type"] + " Z" * has_heights(shape) for shape in shapes if shape}
    options: dict[str, Any] = {"driver": "ESRI Shapefile", "encoding": "UTF-8"}
    if kind == "gpkg":
        options = {
            "driver": "GPKG",
            "layer": Path(path).stem,
            "layer_options": _own_names(dict(zip(fields, values.values(), strict=True))),
        }
    with tempfile.TemporaryDirectory() as folder:
        with _gdal(path, lambda message: warn(f"{path}: {message}")) as pyogrio:
            pyogrio.raw.write(
                os.path.join(folder, f"layer.{kind}"),
                np.array([shape and wkb_of(shape) for shape in shapes], object),
                [_array(values[name], types[name]) for name in names],
                fields,
                [np.array([value is None for value in values[name]]) for name in names],
                geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
                crs=system_of(members) or members.get("implied_system"),
                gdal_tz_offsets={
                    field: _zones(values[n])
                    for n, field in zip(names, fields, strict=True)
                    if "[ms]" in types[n]
                },
                **options,
            )
        for suffix in SIDECARS if kind == "shp" else ():
            beside, written = sidecar(path, suffix), Path(folder, "layer" + suffix)
            if written.exists():
                write_atomically(beside, written.read_bytes())
            else:
                beside.unlink(missing_ok=True)
        write_atomically(path, Path(folder, f"layer.{kind}").read_bytes())


def sidecar(path: str, suffix: str) -> Path:
    return Path(path).with_suffix(suffix.upper() if Path(path).suffix.isupper() else suffix)


@contextmanager
def _gdal(name: str, warn: Callable[[str], None]) -> Iterator[Any]:
    """Yield pyogrio, and pass on GDAL's errors and warnings as our own."""
    pyogrio = require_pyogrio()
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            yield pyogrio
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError) as error:
            raise InputError(f"{name}: {error}") from None
    for message in dict.fromkeys(str(warning.message) for warning in caught or ()):
        if "'crs' was not provided" not in message:
            warn(message)


def _with_arcs(pyogrio: Any, path: str | bytes, details: dict[str, Any]) -> set[int]:
    """The keys of the features that have a circular arc, which pyogrio turns into chords.

    Many layers have a curved type and only straight edges, so the stored geometries decide.
    """
    key = _quoted(details["fid_column"]) if details["fid_column"] else "ROW_NUMBER() OVER () - 1"
    column, layer = _quoted(details["geometry_name"]), _quoted(details["layer_name"])
    query = (
        f"SELECT k || ' ' || hex(g) FROM (SELECT {key} AS k, {column} AS g FROM {layer}) "
        "WHERE ST_GeometryType(g) NOT IN "
        "('POINT', 'LINESTRING', 'POLYGON', 'MULTIPOINT', 'MULTILINESTRING', 'MULTIPOLYGON')"
    )
    rows = (row.split() for cells in pyogrio.raw.read(path, sql=query)[3] for row in cells)
    return {int(number) for number, digits in rows if has_arc(_without_header(digits))}


def _without_header(digits: str) -> bytes:
    """The WKB in a GeoPackage's geometry. Its flags give the size of the box that comes first."""
    blob = bytes.fromhex(digits)
    return blob[8 + (0, 32, 48, 48, 64)[blob[3] >> 1 & 7] :]


def _unstated_encoding(source: Source) -> str | None:
    """UTF-8 for a Shapefile that states no code page but fits that one. Any other gets a warning.

    The code page stands in a ``.cpg`` file, or in byte 29 of the ``.dbf`` file. There, 0 says
    nothing and 87 means that of whichever computer wrote it.
    """
    stated, table = (sidecar(source.name, suffix) for suffix in (".cpg", ".dbf"))
    if source.format != "shp" or not table.is_file():
        return None
    data = table.read_bytes()
    if data[29:30] not in b"\0\x57" or (stated.is_file() and stated.read_bytes().strip()):
        return None
    rows = int.from_bytes(data[8:10], "little")
    text = b" ".join([*(data[k : k + 11] for k in range(32, rows - 1, 32)), data[rows:]])
    try:
        return None if text.decode().isascii() else "UTF-8"
    except UnicodeDecodeError:
        cause = "the encoding of the attributes is not stated, so they are read as Latin-1"
        source.doubt(0, f"{cause}: name their code page, as in --encoding cp1251")
        return None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _parts(source: Source, label: str, shape: bytes | None, is_curved: bool) -> Parts:
    if is_curved:
        advice = "replace it by chords first, as with ogr2ogr -nlt CONVERT_TO_LINEAR"
        raise source.error(0, f"{label} has a curve, and only straight edges are read: {advice}")
    try:
        return read_wkb(shape)[0] if shape else []
    except InputError as error:
        raise source.error(0, f"{label} {error}") from None


def _values(array: Any, declared: str, read_whole: Callable[[], list[Any]]) -> list[Any]:
    """A field as JSON's values. pyogrio gives one of whole numbers as doubles if it has nulls."""
    is_widened = array.dtype.kind == "f" and not declared.startswith("float")
    if declared == "float32":  # Its shortest decimal, and not that of the double beside it.
        array = array.astype(str).astype(float)
    cells = read_whole() if is_widened and (abs(array) >= 2**53).any() else array.tolist()

    def value(cell: Any) -> Any:
        if isinstance(cell, float) and not math.isfinite(cell):
            return None
        if cell is not None and declared == "bool":
            return bool(cell)
        if isinstance(cell, int | float):
            return Numeral(int(cell) if is_widened else cell)
        if isinstance(cell, bytes):
            return cell.hex()
        return cell if cell is None or isinstance(cell, dict) else str(cell)

    return list(map(value, cells))


def _whole_numbers(read: Callable[..., Any], name: str, ids: Any) -> list[int | None]:
    _, filled, _, [cells] = read(columns=[name], where=f"{_quoted(name)} IS NOT NULL")
    return list(map(dict(zip(filled.tolist(), cells.tolist(), strict=True)).get, ids.tolist()))


def _type_of(values: list[Any]) -> str:
    """NumPy's name for the type of a field that no layer has declared."""
    filled = [value for value in values if value is not None]
    kinds = set(map(type, filled))
    if kinds == {bool}:
        return "bool"
    if kinds and kinds <= {Numeral, int} and all(str(x).lstrip("-").isdecimal() for x in filled):
        fits = all(len(str(x)) < 21 and abs(int(x)) < 2**63 for x in filled)
        return "int64" if fits else "object"
    return "float64" if kinds and kinds <= {Numeral, Measure, int} else "object"


def _array(values: list[Any], kind: str) -> Any:
    if kind.startswith("datetime"):
        return np.array([value and _moment(value).replace(tzinfo=None) for value in values], kind)
    if kind.startswith(("bool", "int", "float")):
        number = float if kind.startswith("float") else int
        return np.array([number(value or 0) for value in values], kind)
    texts = (v if v is None or isinstance(v, str) else json_text(v) for v in values)
    return np.array([v and v.encode("utf-8", "backslashreplace").decode() for v in texts], object)


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text.replace("/", "-"))


def _zones(values: list[Any]) -> Any:
    """GDAL's code for each time zone: 0 for none, or 100 and the quarters of an hour from UTC."""
    offsets = (_moment(value).utcoffset() if value else None for value in values)
    return np.array([0 if o is None else 100 + o // timedelta(minutes=15) for o in offsets])


def _distinct(names: list[str], warn: Callable[[str], None]) -> list[str]:
    """Names for a layer's fields, which must differ in more than their case."""
    fields, taken = dict[str, str](), {name.lower() for name in names}
    for name in names:
        field = name
        if (twin := fields.get(name.lower())) is not None:
            field = next(own for k in count(2) if (own := f"{name}_{k}").lower() not in taken)
            warn(f"the field {name!r} is renamed {field!r}, since only case tells it from {twin!r}")
            taken.add(field.lower())
        fields[field.lower()] = field
    return list(fields.values())


def _own_names(values: dict[str, list[Any]]) -> dict[str, str]:
    """Names for a GeoPackage's key and geometry. A field ``fid`` of rising numbers is the key."""
    taken, ids = {name.lower() for name in values}, values.get("fid", [None])
    numbers = list(map(int, ids)) if _type_of(ids) == "int64" and None not in ids else []
    if numbers and numbers[0] > 0 and sorted(set(numbers)) == numbers:
        taken.remove("fid")
    names = {"FID": "fid", "GEOMETRY_NAME": "geom"}
    return {key: f"exactgeo_{name}" for key, name in names.items() if name in taken}


def _as_polygon(shape: Geometry) -> Geometry:
    """A Shapefile holds one type of geometry, so a point or a segment becomes a flat polygon."""
    if shape["type"] not in ("Point", "LineString"):
        return shape
    ends = [shape["coordinates"]] * 2 if shape["type"] == "Point" else shape["coordinates"]
    return {"type": "Polygon", "coordinates": [[*ends, *ends[::-1]]]}
