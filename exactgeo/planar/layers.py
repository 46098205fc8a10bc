"""Convex layers, by taking the hull of what is left again and again."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description.scene import Scene
from exactgeo.description.shapes import Geometry, outline
from exactgeo.numeric import arithmetic_for
from exactgeo.planar.hull import find_hull, hull_of_doubles
from exactgeo.results import Indices, Result, Status
from exactgeo.running import read_count
from predicates.fields import Mode
from predicates.geometries import point_rows
from predicates.points import read_points
from predicates.tables import Integers, Table


def convex_layers(
    points: Any, depth: int | None = None, *, mode: Mode = "filtered"
) -> "ConvexLayers":
    """Peel points in the plane: each layer is the ``convex_hull`` of those that are left.

    A point in the middle of an edge, or a repeat of a corner, goes to a later layer.

    Parameters
    ----------
    points
        Of shape (n, 2).
    depth
        Stop after so many layers. Each costs one hull.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> convex_layers([(0, 0), (6, 0), (0, 6), (1, 1), (2, 1), (3, 3)]).layers
    ([0, 1, 2], [3, 4, 5])
    """
    arithmetic = arithmetic_for(mode)
    table = read_points(points, "points", extension=arithmetic.extension)
    left, most = np.arange(len(table)), read_count(depth, "depth", len(table))
    layers: list[Integers] = []
    while len(left) and len(layers) < most:
        corners = find_hull(arithmetic, table.take(left)).rows
        layers.append(left[corners])
        left = np.delete(left, corners)
    parts, rows = [*layers, left], point_rows(points, "points")
    *named, rest = (Indices(part if rows is None else rows[part]) for part in parts)
    return ConvexLayers(
        Status.OPTIMAL, tuple(named), rest, table, parts, arithmetic.certifies(table)
    )


@dataclass(frozen=True, repr=False)
class ConvexLayers(Result):
    """Nested hulls.

    Attributes
    ----------
    layers : tuple of Indices
        From the outside in, each ordered as ``convex_hull`` orders its corners.
    rest : Indices
        The points that ``depth`` has left unpeeled.
    """

    layers: tuple[Indices, ...]
    rest: Indices
    _points: Table = field(compare=False)
    # The layers and then the rest, as rows of the table, which has no missing geometries.
    _parts: list[Integers] = field(compare=False)
    _certifiable: bool = field(compare=False)

    def _certify(self) -> Certificate | None:
        if not self._certifiable:
            return None
        layers = [{"indices": layer.copy()} for layer in self._parts[:-1]]
        claim = {"status": self.status, "layers": layers, "rest": self._parts[-1].copy()}
        return Certificate("layers", {"points": self._points}, claim, {})

    def _summary(self) -> dict[str, str]:
        return {"layers": f"<{len(self.layers):,}>"}

    def _shape_found(self) -> Geometry:
        rings = (hull_of_doubles(self._points.doubles[layer]) for layer in self._parts[:-1])
        return {"type": "GeometryCollection", "geometries": list(map(outline, rings))}

    def _draw(self, scene: Scene) -> None:
        scene.cloud(self._points)
        for layer in self._parts[:-1]:
            corners = scene.project(self._points.take(layer))
            shade = min(0.1, 0.6 / len(self.layers))
            scene.add("polygon", "answer", "layers", corners, shade=shade)
        scene.title = f"{len(self.layers):,} convex layers"
