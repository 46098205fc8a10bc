"""A named set of points from a file, with its shape and the properties that came with it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from predicates.tables import Table, concatenate


class Numeral(str):
    """A JSON number, as it was written."""


class Named(NamedTuple):
    """A problem of any kind from a file. ``members`` is as for a Feature."""

    name: str | None
    problem: Any
    members: Mapping[str, Any] = {}


class Feature(NamedTuple):
    """``parts`` has the kind of each point, line or polygon, and the size of each of its rings.

    ``members`` holds GeoJSON's ``properties``, ``id`` and ``crs``, or WKT's ``srid``. They go out
    again with the answer.
    """

    name: str | None
    points: Table
    members: Mapping[str, Any] = {}
    parts: Sequence[tuple[str, list[int]]] = ()

    def named(self, problem: Any = None) -> Named:
        """As a problem, which by default is its points."""
        return Named(self.name, self.points if problem is None else problem, self.members)

    def geometries(self) -> Iterator[dict[str, Any]]:
        """Each part as GeoJSON, with its numbers unrounded. A table's rows are one polygon."""
        cells, start = self.points.cells.tolist(), 0
        for kind, sizes in self.parts or [("polygon", [len(cells)])]:
            rings = [cells[start : (start := start + size)] for size in sizes]
            if rings:
                nested = {"point": rings[0][0], "linestring": rings[0], "polygon": rings}
                yield {"type": kind, "coordinates": nested[kind]}

    @classmethod
    def of_group(cls, name: str | None, features: Sequence["Feature"]) -> "Feature":
        """It keeps the properties on which all its features agree."""
        first, *others = (feature.properties for feature in features)
        shared = {k: v for k, v in first.items() if all(o.get(k, o) == v for o in others)}
        members = {k: v for k, v in features[0].members.items() if k in ("crs", "srid")}
        points = concatenate([feature.points for feature in features])
        parts = [part for feature in features for part in feature.parts]
        return cls(name, points, {**members, "properties": shared}, parts)

    @property
    def properties(self) -> dict[str, Any]:
        return dict(self.members.get("properties", {}))

    def lookup(self, key: str) -> Any:
        """A property by its name, or else by its name in another case, or else None."""
        own = self.properties
        alike = (value for name, value in own.items() if name.casefold() == key.casefold())
        return own[key] if key in own else next(alike, None)
