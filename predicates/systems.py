"""Coordinate reference systems, as features and columns state them. Nothing is reprojected."""

import re
import sys
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from predicates.columns import column_names
from predicates.geometries import all_shapely, geometry_positions
from predicates.tables import Doubles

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


def implied_members(points: Doubles) -> dict[str, Any]:
    """GeoJSON is in WGS 84 unless it says otherwise, but is also used for plain drawings.

    So its coordinates pass for degrees only if they look surveyed: in range, away from the origin,
    and with more than three decimals.
    """
    if not len(points) or (abs(points) > (180.000001, 90.000001)).any():
        return {}
    is_fine = np.mean(points.round(3) != points) > 0.5
    return {"implied_system": "EPSG:4326", "degrees": is_fine and abs(points).max() > 10}


def has_degrees(value: Any) -> bool:
    """Whether an argument says that it holds longitude and latitude. A list speaks by its first."""
    if hasattr(type(value), "total_bounds"):  # GeoPandas's frames, columns and arrays.
        # GDAL gives WGS 84 to any GeoJSON that states no system, even with coordinates in metres.
        is_geographic = getattr(getattr(value, "crs", None), "is_geographic", False)
        return bool(is_geographic and abs(value.total_bounds).max() <= 360)
    if names := column_names(value):
        from predicates.headings import is_longitude

        return any(map(is_longitude, names))
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1):
        first = next((item for item in value if item is not None), None)
        return not isinstance(first, list | tuple | np.ndarray | None) and has_degrees(first)
    if all_shapely([value]):
        return is_in_degrees({"srid": str(max(sys.modules["shapely"].get_srid(value), 0))})
    if not isinstance(value, Mapping):
        return False
    if isinstance(value.get("crs"), dict):
        return is_in_degrees({"crs": value["crs"]})
    if value.get("type") not in ("Feature", "FeatureCollection"):
        return False
    try:
        points = np.array([own[:2] for own in geometry_positions(value, "")], float).reshape(-1, 2)
    except (ValueError, TypeError, OverflowError):  # The reader of the points names the fault.
        return False
    return is_in_degrees(implied_members(points))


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
