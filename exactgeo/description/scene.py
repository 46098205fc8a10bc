"""What a picture shows, in exact coordinates, so that any scale and offset can be drawn."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from exactgeo.description.shapes import as_rational
from exactgeo.geometry.polygonal.rings import hull_positions, turn
from exactgeo.numeric import Array
from exactgeo.numeric.rounding import root_below
from predicates.coercion import entries
from predicates.errors import InputError, Place
from predicates.scalars import decimal_text
from predicates.tables import Doubles, Table

Role: TypeAlias = Literal["input", "guide", "answer", "proof"]

MOST_DOTS = 5000


class Mark(NamedTuple):
    """``data`` has a row (x, y) for each point, or for lines and half-planes a row (a, b, c).

    Segments have their two ends in turn. A polygon with ``rays`` is convex, and goes on along them.
    In space, rows are (x, y, z), and the marks are dots, segments, and surfaces, which have the
    three corners of each triangle in turn.
    """

    kind: Literal[
        "dots", "polygon", "segments", "arrow", "curve", "lines", "halfplanes", "text", "surface"
    ]
    role: Role
    label: str
    data: Array
    rays: Sequence[Array] = ()
    shade: float | None = None


class Scene:
    """The marks of a picture, in the plane of two ``axes`` or the space of three.

    With no axes given, the picture shows the first two, or all three if a result in three
    dimensions calls ``enter_space``. ``levels`` has the numerators and denominators of a sum of
    ratios, and the polygon on which to draw its level curves.
    """

    def __init__(self, axes: Sequence[int] | None, answers: int = 1) -> None:
        self._is_free, axes = axes is None, (0, 1) if axes is None else axes
        listed = entries(axes)
        valid = all(isinstance(k, int | np.integer) and k >= 0 for k in listed)
        if not (valid and len(listed) == len(set(listed)) and len(listed) in (2, 3)):
            raise InputError(
                Place("axes"), f" must be two or three different numbers, counted from 0: {axes!r}"
            )
        self.axes, self.marks, self.title = listed, list[Mark](), ""
        self.is_spatial = False
        self.labels: tuple[str, ...]
        self.labels, self.to_scale, self.is_crowded = ("x", "y"), True, answers > 12
        self.levels: tuple[Array, Array, Mark] | None = None
        self._most_dots = max(200, MOST_DOTS // answers)

    def enter_space(self, size: int) -> bool:
        """Whether a bounded set in so many dimensions is to be drawn in three."""
        if self._is_free and size == 3 and not self.marks:
            self.axes = [0, 1, 2]
        self.is_spatial = len(self.axes) == 3
        return self.is_spatial

    def add(self, kind: Any, role: Role, label: str, data: Any, **more: Any) -> Mark:
        mark = Mark(kind, role, label, exact(data), **more)
        if len(data):
            self.marks.append(mark)
        return mark

    def project(self, points: Any) -> Array:
        """Points of any dimension in the picture's plane. A line lies along its x axis."""
        if not len(array := exact(points)):
            return array.reshape(0, len(self.axes))
        if array.shape[1] == 1:
            self.labels = "x", ""
            return np.column_stack([array, array * 0])
        return array[:, self.plane(array.shape[1])]

    def plane(self, size: int) -> list[int]:
        if max(self.axes) >= size:
            raise InputError(Place("axes"), f" must be from 0 to {size - 1}: {tuple(self.axes)}")
        if len(self.axes) == 3 and not self.is_spatial:
            raise InputError(
                Place("axes"), " must be two numbers: this cannot be drawn in three dimensions"
            )
        is_whole = self.axes == list(range(size))
        self.labels = tuple("xyz"[k] if is_whole else f"x[{k}]" for k in self.axes)
        return self.axes

    def cloud(self, table: Table, total: int = 0) -> None:
        """The input: its polygons, or its points. Of many, an even sample and the outermost."""
        if not total and (rings := _closed_rings(table)):
            for ring in rings:
                self.add("polygon", "input", "polygon", self.project(ring), shade=0.25)
            return
        label, rows = "points", np.arange(0, len(table), -(-len(table) // self._most_dots) or 1)
        if len(rows) < len(table) and table.shape[1] > 1:
            with np.errstate(all="ignore"):
                points = table.doubles[:, self.plane(table.shape[1])]
                points = points - points[0]
                directions = np.random.default_rng(0).normal(size=(200, points.shape[1]))
                rows = np.union1d(rows, [(points @ way).argmax() for way in directions])
        if len(rows) < max(len(table), total) and not self.is_crowded:
            label = f"{len(rows):,} of {max(len(table), total):,} {label}"
        self.add("dots", "input", label, self.project(table.take(rows)))

    def hull(self, role: Role, label: str, points: Array, rays: Iterable[Array] = ()) -> Mark:
        """The hull of points that are projected already, extended along directions."""
        return self.add("polygon", role, label, hull_of(points), rays=[r for r in rays if any(r)])

    def generated(self, role: Role, label: str, points: Array, rays: Array, lines: Array) -> Mark:
        """As ``hull``, extended along rays, and both ways along lines."""
        return self.hull(role, label, points, [*rays, *lines, *-lines])

    def ellipsoid(self, label: str, center: Any, generators: Array) -> None:
        """The centre plus the image of the unit ball under the matrix of generators."""
        [middle], flat = self.project([center]), self.project(generators.T).T
        size, angles = abs(flat).max() or 1, np.linspace(0, 2 * np.pi, 180, endpoint=False)
        turned, radii, _ = np.linalg.svd((flat / size).astype(float), full_matrices=False)
        unit = _sphere() if self.is_spatial else np.column_stack([np.cos(angles), np.sin(angles)])
        points = middle + exact(unit[:, : len(radii)] * radii @ turned.T) * size
        label += ", projected" * (len(center) > len(self.axes))
        self.add("surface" if self.is_spatial else "polygon", "answer", label, points)
        self.add("dots", "answer", "centre", [middle])

    def name_marks_from(self, first: int, name: str) -> None:
        if parts := [m.data for m in self.marks[first:] if m.role == "answer"]:
            points = np.concatenate(parts)
            self.add("text", "answer", name, [points[points[:, 1].argmax()]])


def _closed_rings(table: Table) -> list[Table]:
    """The rings of polygons. A geometry lists each with its first point again at the end."""
    if table.shape[1] != 2 or len(table) > 4 * MOST_DOTS:
        return []
    points, rings, start = table.doubles.tolist(), [], 0
    while start < len(points):
        try:
            stop = points.index(points[start], start + 3)
        except ValueError:
            return []
        if len(set(map(tuple, points[start:stop]))) < 0.9 * (stop - start):
            return []  # These are points with many duplicates.
        rings.append(table[start:stop])
        start = stop + 1
    return rings


def _sphere() -> Doubles:
    """Triangles between lines of latitude and longitude on the unit sphere."""
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, 33), np.linspace(0, np.pi, 17))
    grid = np.dstack([np.cos(down), np.sin(down) * np.cos(around), np.sin(down) * np.sin(around)])
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3)


def exact(values: Any) -> Array:
    if isinstance(values, Table):
        values = values.cells if values.is_rational else values.doubles
    cells = np.array(values if isinstance(values, np.ndarray) else list(values), object)
    return np.fromiter(map(as_rational, cells.flat), object).reshape(cells.shape)


def thinned(items: Any, most: int = MOST_DOTS) -> Any:
    """An even sample of at most so many items."""
    return items[:: -(-len(items) // most) or 1]


def hull_of(points: Array) -> Array:
    """The corners of the convex hull, counter-clockwise."""
    distinct = sorted(set(map(tuple, points)))
    if len(distinct) < 3:
        return np.array(distinct, object).reshape(-1, 2)
    first, *middle, last = (distinct[k] for k in hull_positions(distinct))
    lower = [point for point in middle if turn(first, last, point) < 0]
    upper = [point for point in middle if turn(first, last, point) > 0]
    return np.array([first, *lower, last, *upper[::-1]], object)


def titled(name: str, status: str, value: Any) -> str:
    return f"{name}: {status}" + ("" if value is None else f", with the value {shown(value)}")


def shown_root(square: Any) -> str:
    return shown(root_below(as_rational(square), 60))


def shown(value: Any) -> str:
    return decimal_text(mpq(as_rational(value)), 8)
