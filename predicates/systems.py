"""Coordinate reference systems, as the members of a feature give them. Nothing is reprojected."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

_CODE = re.compile(r"(?:urn:ogc:def:crs:|https?://.*/crs/)?(\w+)[:/](?:[\d.]*[:/])?(\w+)")
_GEOGRAPHIC = re.compile(r"GEOG(?:CS|CRS)\b|OGC:CRS(?:84|83|27)|EPSG:4(?:[0-8]\d\d|979)$")


def system_of(members: Mapping[str, Any]) -> str | None:
    """The system that the file declares: a code such as ``EPSG:32633``, or else its definition."""
    if int(members.get("srid", "0")[:12]):
        return f"EPSG:{members['srid']}"
    details = members.get("crs", {}).get("properties")
    details = details if isinstance(details, dict) else {}
    name = members.get("system") or details.get("name") or f"EPSG:{details.get('code', '')}"
    if code := _CODE.fullmatch(str(name)):
        return f"{code[1]}:{code[2]}".upper()
    return name if re.match(r"\w+\[", str(name)) else None


def geojson_crs(members: Mapping[str, Any]) -> dict[str, Any] | None:
    """The system as the ``crs`` member that GDAL reads."""
    if "crs" in members or (system := system_of(members)) is None:
        return members.get("crs")
    if system in ("EPSG:4326", "OGC:CRS84"):
        system = "urn:ogc:def:crs:OGC:1.3:CRS84"
    elif _CODE.fullmatch(system):
        system = "urn:ogc:def:crs:" + system.replace(":", "::")
    return {"type": "name", "properties": {"name": system}}


def is_in_degrees(members: Mapping[str, Any]) -> bool:
    system = system_of(members)
    return _is_geographic(system) if system else bool(members.get("degrees"))


@cache
def _is_geographic(system: str) -> bool:
    """Without pyproj, by the range of codes in which EPSG keeps most geographic systems."""
    if system in ("EPSG:4326", "OGC:CRS84"):
        return True
    try:
        from pyproj import CRS

        return bool(CRS.from_user_input(system).is_geographic)
    except (ImportError, RuntimeError):
        return bool(_GEOGRAPHIC.match(system))
