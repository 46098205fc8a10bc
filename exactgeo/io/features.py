"""A named set of points from a file, with its shape and the properties that came with it."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from predicates.tables import Table


class Numeral(str):
    """A JSON number, as it was written."""


class Feature(NamedTuple):
    """``parts`` has the kind of each point, line or polygon, and the size of each of its rings.

    ``members`` holds GeoJSON's ``properties`` and ``id``, which go out again with the answer.
    """

    name: str | None
    points: Table
    members: Mapping[str, Any] = MappingProxyType({})
    parts: Sequence[tuple[str, list[int]]] = ()

    def geometries(self) -> Iterator[dict[str, Any]]:
        """Each part as GeoJSON, with its numbers unrounded. A table's rows are one polygon."""
        cells, start = self.points.cells.tolist(), 0
        for kind, sizes in self.parts or [("polygon", [len(cells)])]:
            rings = [cells[start : (start := start + size)] for size in sizes]
            if rings:
                nested = {"point": rings[0][0], "linestring": rings[0], "polygon": rings}
                yield {"type": kind, "coordinates": nested[kind]}

    def property(self, key: str) -> Any:
        """A property by its name, or else by its name in another case, or else None."""
        own = self.members.get("properties")
        own = own if isinstance(own, dict) else {}
        alike = (value for name, value in own.items() if name.casefold() == key.casefold())
        return own[key] if key in own else next(alike, None)
