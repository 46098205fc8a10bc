"""Round a cover to a simple polygon of doubles that still covers the input.

Doubles propose ever wider offsets of the rounded polygon, and an exact check takes the first that
is simple and covers.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from exactgeo.description.shapes import finite
from exactgeo.geometry.polygonal.rings import Point, find_clash, simple_ring
from exactgeo.numeric.enclosures import to_doubles
from exactgeo.planar.hull import hull_of_doubles
from exactgeo.running import uninterrupted
from predicates.errors import InputError
from predicates.scalars import to_rational
from predicates.tables import Doubles


@uninterrupted()
def polygon_around(polygon: Doubles, ring: Doubles) -> Doubles:
    """A simple polygon of doubles that is close to ``polygon`` and covers the polygon ``ring``.

    If no small offset does that, the result is a convex hull.
    """
    polygon, ring = finite(polygon), finite(ring)
    inner, ulp = _exact(ring), float(np.spacing(abs(polygon).max()))
    for margin in (0.0, *(ulp * 4.0**k for k in range(1, 9))):
        with np.errstate(all="ignore"), suppress(InputError):
            moved = _offset(_without_slivers(polygon, margin), margin) if margin else polygon
            outer = simple_ring(_exact(moved), "the outline")
            if not find_clash([inner, outer], lambda inside: inside == {0}):
                return to_doubles(np.array(outer, object))
    return hull_of_doubles(polygon, ring)


def _exact(points: Doubles) -> list[Point]:
    return [(to_rational(x), to_rational(y)) for x, y in points.tolist()]


def _without_slivers(polygon: Doubles, margin: float) -> Any:
    """The vertices as complex numbers, without the tiny edges and thin notches.

    Those would cross each other when the edges are moved out by the margin.
    """
    ring = list(polygon[:, 0] + 1j * polygon[:, 1])
    k = unchanged = 0
    while len(ring) > 3 and unchanged < len(ring):
        k %= len(ring)
        back, ahead = ring[k - 1] - ring[k], ring[(k + 1) % len(ring)] - ring[k]
        shorter, opening = min(abs(back), abs(ahead)), np.angle(ahead / back)
        is_notch = 0 <= opening < np.pi / 2 and shorter * np.sin(opening) < 4 * margin
        if shorter < margin / 2 or is_notch:
            del ring[k]
            unchanged = 0
        else:
            k, unchanged = k + 1, unchanged + 1
    return np.array(ring)


def _offset(ring: Any, margin: float) -> Doubles:
    """Move each edge out by the margin. A sharp corner is cut square."""
    ahead = np.roll(ring, -1) - ring
    ahead /= abs(ahead)
    moved = []
    for point, u, v in zip(ring, np.roll(ahead, 1), ahead, strict=True):
        turn = v / u
        if turn.real < 0 <= turn.imag:
            moved += [point + margin * u * (1 - 1j), point - margin * v * (1 + 1j)]
        else:
            moved.append(point - 2j * margin * (u + v) / abs(u + v) ** 2)
    return np.column_stack([np.real(moved), np.imag(moved)])
