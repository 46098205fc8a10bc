"""The part of the plane or of space that a picture shows, and its coordinates in doubles."""

import math
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from exactgeo.description.scene import Mark, Scene, hull_of
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import to_doubles
from exactgeo.numeric.rounding import magnitude
from predicates.scalars import decimal_text
from predicates.tables import Doubles


class Window:
    """Coordinates are the data's own, unless doubles could not show them. The labels say so."""

    def __init__(self, scene: Scene) -> None:
        size = len(scene.axes)
        parts = [mark.data for mark in scene.marks if mark.data.shape[1] == size]
        points = np.concatenate(parts or [np.full((1, size), mpq(0))])
        low, high = points.min(axis=0), points.max(axis=0)
        is_open = any(mark.rays or mark.data.shape[1] > size for mark in scene.marks)
        self.middle, half = (low + high) / 2, (high - low) * mpq(7 if is_open else 5.5) / 10
        fallback = abs(self.middle) / 2 if not scene.to_scale else abs(self.middle).max() / 2
        widest = np.broadcast_to(half.max() if scene.to_scale else half, size)
        widest = np.where(widest != 0, widest, np.where(fallback != 0, fallback, mpq(1)))
        self.half = np.maximum(
            half, widest / (3 if half.any() and scene.to_scale and not is_open else 1)
        )
        self.low, self.high = self.middle - self.half, self.middle + self.half

        powers = [round(magnitude(x) * math.log10(2)) for x in widest]
        self._units = np.array([mpq(10) ** (k * (abs(k) > 100)) for k in powers])
        grids = np.array([mpq(10) ** (k + 1) for k in powers])
        # Slanted axes in space have no room for long tick labels.
        is_far = abs(self.middle) > self.half * (10**3 if scene.is_spatial else 10**10)
        self._origin = np.where(is_far, (self.middle + grids / 2) // grids * grids, mpq(0))

    @property
    def is_narrow(self) -> bool:
        """Whether ticks in full would need more digits than a map's coordinates do."""
        return bool((abs(self.middle - self._origin) > self.half * 10**6).any())

    def placed(self, points: Array) -> Doubles:
        return to_doubles((points - self._origin) / self._units).reshape(-1, len(self._units))

    def label(self, axis: int, name: str) -> str:
        origin, unit = self._origin[axis], self._units[axis]
        if origin:
            name = f"({name} {'−' if origin > 0 else '+'} {decimal_text(abs(origin), 30)})"
        return name if unit == 1 else f"{name} / {decimal_text(unit)}"

    def forms(self, forms: Array) -> Array:
        """Rows (a, b, constant), in coordinates in which the window is [−1, 1]²."""
        return np.column_stack(
            [forms[:, :2] * self.half, forms[:, :2].dot(self.middle) + forms[:, 2]]
        )

    def corners(self, polygon: Mark) -> Array:
        """Rays end far outside the window."""
        far = (ray * 1000 / abs(ray / self.half).max() for ray in polygon.rays)
        if not polygon.rays:
            return polygon.data
        return hull_of(np.concatenate([polygon.data, *(polygon.data + step for step in far)]))

    def crossings(self, rows: Array) -> Array:
        """Two ends beyond the window, for each line a·x + b·y = c that comes near it."""
        return np.array([p for *ends, _ in self._stretches(rows) for p in ends]).reshape(-1, 2)

    def halfplanes(self, rows: Array) -> Iterator[Array]:
        """The side of each line where a·x + b·y > c."""
        for p, q, outward in self._stretches(rows):
            yield np.array([p, q, q + outward, p + outward])

    def _stretches(self, rows: Array) -> Iterator[tuple[Array, Array, Array]]:
        for a, b, c in self.forms(rows * np.array([1, 1, -1], object)):
            if (size := max(abs(a), abs(b))) and abs(c) <= 4 * size:
                normal, along = np.array([a, b]) / size, np.array([-b, a]) / size
                foot = self.middle - normal * self.half * c / (size * normal.dot(normal))
                yield (
                    foot - 9 * along * self.half,
                    foot + 9 * along * self.half,
                    9 * normal * self.half,
                )
