"""What the star-shaped and the monotone cover share: their input, their result and their outline.

A cover is built from the polygon's *ring*, the list of its vertices, by adding *windows*: segments
outside the polygon, each of which closes off a *pocket* of it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from gmpy2 import mpq

from exactgeo.covering.minimum import Minimum, Options
from exactgeo.covering.outlines import polygon_around
from exactgeo.covering.regions import read_polygon
from exactgeo.covering.windows import SimplePolygon, WindowRange
from exactgeo.description import Lines
from exactgeo.description.scene import Scene, shown
from exactgeo.description.shapes import Geometry, outline, planar_doubles
from exactgeo.geometry.polygonal.rings import (
    Point,
    Ring,
    along,
    doubled_area,
    rational_point,
    without_straights,
)
from exactgeo.numeric import Array
from exactgeo.numeric.ordered import rational
from exactgeo.running import checkpoint
from exactgeo.search import Gap
from predicates.formulas import inner
from predicates.tables import Table


@dataclass(frozen=True, repr=False)
class Cover(Minimum):
    polygon: tuple[tuple[Any, Any], ...]
    _given: Table = field(compare=False)

    def _summary(self) -> dict[str, str]:
        *bounds, last = super()._summary().items()
        return dict([*bounds, ("polygon", f"<{len(self.polygon):,} vertices>"), last])

    def _lines(self) -> Lines:
        corners = f"{len(self.polygon):,} corners; --json lists them"
        return [*super()._lines(), ("polygon", corners)]

    def _shape_found(self) -> Geometry:
        return outline(polygon_around(planar_doubles(self.polygon), self._given.doubles))

    def _draw_cover(self, scene: Scene, kind: str) -> Array:
        """Add the input and the cover to a scene, and return the cover in its coordinates."""
        scene.add("polygon", "input", "polygon", scene.project(self._given), shade=0.35)
        scene.title = f"Least {kind} cover, of area {shown(self.upper)}"
        return scene.add("polygon", "answer", "cover", scene.project(self.polygon)).data


class CoverProblem:
    """A polygon to cover, with the corners of its convex hull."""

    def __init__(self, polygon: Any, options: Options) -> None:
        self._given, ring = read_polygon(options.arithmetic, polygon, "polygon")
        self.options, self.polygon = options, SimplePolygon(ring)
        self.hull = [ring[k] for k in self.polygon.hull]

    def fans(self) -> Iterator[list[WindowRange]]:
        for number, fan in enumerate(self.polygon.fans()):
            checkpoint(f"{number:,} fans of windows found")
            yield fan

    def fields(
        self, gap: Gap[Any], kind: str, cover: Ring, claim: dict[str, Point], proof: Any
    ) -> dict[str, Any]:
        """The fields of a result. ``claim`` has the centre or the direction."""
        start, upper = cover.index(min(cover)), rational(doubled_area(cover)) / 2
        lower = upper if gap.lower >= gap.upper else gap.shown(mpq(gap.lower))
        claimed = {
            "polygon": tuple(map(rational_point, cover[start:] + cover[:start])),
            "lower": max(self.options.short_lower(lower, upper), rational(self.polygon.area) / 2),
            "upper": upper,
            **{key: rational_point(point) for key, point in claim.items()},
        }
        fields = self.options.fields(gap, kind, {"polygon": self._given}, claimed, proof)
        return {**fields, "_given": self._given}


def with_pockets_closed(
    ring: Ring,
    windows: Iterable[tuple[WindowRange, Point]],
    notch: tuple[int, int, Point] | None = None,
) -> Ring:
    """The ring after some windows have closed their pockets.

    Each window is given by its ``WindowRange`` and its direction. A ``notch`` is two vertices and a
    point, for a centre outside the polygon. The ring then goes from one vertex to the other by way
    of the point.
    """
    size = len(ring)
    hidden: set[int] = set()
    # The points to add after each vertex. On one edge, a forward window lands first.
    added: list[tuple[int, int, Point]] = []

    def hide(first: int, last: int) -> None:
        hidden.update((first + k) % size for k in range((last - first + 1) % size))

    for window, ray in windows:
        assert window.edge is not None
        hit = along(ring[window.vertex], ray, 1 / inner(window.reach, ray))
        added.append((window.edge, 2 - window.way, hit))
        if window.way > 0:
            hide(window.vertex + 1, window.edge)
        else:
            hide(window.edge + 1, window.vertex - 1)
    if notch:
        added.append((notch[0], 1, notch[2]))
        hide(notch[0] + 1, notch[1] - 1)
    kept = [(k, 0, point) for k, point in enumerate(ring) if k not in hidden]
    return without_straights([point for *_, point in sorted(kept + added)])
