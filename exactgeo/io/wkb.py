"""Well-known binary, in the ISO form and in PostGIS's extended one."""

import math
import struct
from collections.abc import Mapping
from itertools import chain
from typing import Any

from exactgeo.description.shapes import has_heights
from exactgeo.io.features import Parts
from predicates.errors import InputError
from predicates.limits import MAX_NESTING

_TYPES = ["Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon"]
_CODES = {name: code for code, name in enumerate([*_TYPES, "GeometryCollection"], 1)}
_POINT, _LINE, _POLYGONS, _COLLECTIONS = 1, 2, (3, 17), (4, 5, 6, 7, 15, 16)
# An arc, and the types that may hold one: a line of pieces, a polygon, and two collections.
_ARC, _PIECES, _CURVED_POLYGON, _CURVED_COLLECTIONS = 8, 9, 10, (11, 12)
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29


class _ArcError(InputError):
    """The geometry has a circular arc."""


def read_wkb(data: bytes) -> tuple[Parts, int]:
    """The geometry, without measures, and its SRID or 0. Errors are worded to follow a subject."""
    parts, offset, srid = Parts(), 0, 0

    def take(order: str, code: str, count: int = 1) -> tuple[Any, ...]:
        nonlocal offset
        start, offset = offset, offset + count * struct.calcsize("<" + code)
        if offset > len(data):
            raise InputError("is WKB that ends too early")
        return struct.unpack_from(f"{order}{count}{code}", data, start)

    def geometry(depth: int) -> None:
        nonlocal srid
        order = "<" if take("<", "B")[0] else ">"
        [code] = take(order, "I")
        thousands, kind = divmod(code & 0xFFFF, 1000)
        width = 2 + bool(code & _HAS_Z or thousands & 1)
        size = width + bool(code & _HAS_M or thousands & 2)
        if code & _HAS_SRID:
            [srid] = take(order, "I")

        def ring(count: int) -> list[Any]:
            numbers = take(order, "d", count * size)
            return [numbers[k : k + width] for k in range(0, len(numbers), size)]

        if kind == _POINT:
            if not all(map(math.isnan, (point := ring(1))[0])):  # So an empty point is written.
                parts.append(("point", [point]))
        elif kind == _LINE:
            parts.append(("linestring", [ring(*take(order, "I"))]))
        elif kind in _POLYGONS:
            parts.append(("polygon", [ring(*take(order, "I")) for _ in range(*take(order, "I"))]))
        elif (
            kind in (*_COLLECTIONS, _PIECES, _CURVED_POLYGON, *_CURVED_COLLECTIONS)
            and depth < MAX_NESTING
        ):
            first = len(parts)
            for _ in range(*take(order, "I")):
                geometry(depth + 1)
            lines = [line for _, rings in parts[first:] for line in rings]
            if kind == _PIECES:  # Each piece starts where the last one ended.
                joined = [p for k, line in enumerate(lines) for p in line[k > 0 :]]
                parts[first:] = [("linestring", [joined])]
            elif kind == _CURVED_POLYGON:
                parts[first:] = [("polygon", lines)]
        else:
            error = _ArcError if kind == _ARC else InputError
            raise error(f"has WKB type {kind}, and not one with straight edges")

    geometry(0)
    if offset != len(data):
        raise InputError("is WKB with bytes after its end")
    return parts, srid


def has_arc(data: bytes) -> bool:
    try:
        read_wkb(data)
    except InputError as error:
        return isinstance(error, _ArcError)
    return False


def wkb_of(geometry: Mapping[str, Any]) -> bytes:
    """A geometry of GeoJSON's form."""
    kind, members = geometry["type"], geometry.get("coordinates", geometry.get("geometries"))
    head = struct.pack("<BI", 1, _CODES[kind] + 1000 * has_heights(geometry))
    if kind == "Point":
        return head + struct.pack("<2d", *members)

    def packed(item: Any) -> bytes:
        if isinstance(item, Mapping):
            return wkb_of(item)
        if item and isinstance(item[0], list | tuple) and item[0] and isinstance(item[0][0], float):
            return struct.pack(
                f"<I{len(item[0]) * len(item)}d", len(item), *chain.from_iterable(item)
            )
        return struct.pack("<I", len(item)) + b"".join(map(packed, item))

    if kind.startswith("Multi"):
        members = [{"type": kind.removeprefix("Multi"), "coordinates": part} for part in members]
    return head + packed(members)
