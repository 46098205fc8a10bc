"""The windows of a ring, and the areas that they cut off, as docs/format/covers.md defines them.

All areas are doubled. A line turns about each convex vertex, and the edges that it crosses change
only where it passes another vertex.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from gmpy2 import mpq, sign

from exactgeo.geometry.polygonal.rings import (
    Point,
    Ring,
    along,
    cross,
    edges,
    hull_positions,
    minus,
    turn,
)
from exactgeo.running import checkpoint


class Fan(NamedTuple):
    """The rays from ``stops[k]`` to ``stops[k + 1]`` meet the edge ``targets[k]`` first, or none.

    The ray of a stop t is ``way`` times (1 − t)·incoming edge + t·outgoing edge.
    """

    vertex: int
    way: int
    stops: list[mpq]
    targets: list[int | None]


def fans_of(ring: Ring) -> Iterator[Fan]:
    """A ray that starts in a pocket of the hull meets that pocket's edges first, or none at all."""
    size, hull = len(ring), hull_positions(ring)
    corners = [hull[-1] - size, *hull, hull[0] + size]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        for vertex in range(corner, after):
            if turn(*(ring[(vertex + k) % size] for k in (-1, 0, 1))) > 0:
                chain = range(before if vertex == corner else corner, after + 1)
                yield from _fans_at(ring, vertex % size, [k % size for k in chain])


def _fans_at(ring: Ring, vertex: int, chain: list[int]) -> Iterator[Fan]:
    checkpoint()
    arms = [minus(ring[k], ring[vertex]) for k in chain]
    start, end = _edges_at(ring, vertex)
    # The side of the line that each vertex is on, and the stops at which vertices change sides.
    sides, passed = [], defaultdict(list)
    for k, arm in enumerate(arms):
        a, b = cross(start, arm), cross(end, arm)
        sides.append(sign(a) or sign(b))
        if sides[k] * sign(b) < 0:
            passed[a / (a - b)].append(k)
    crossed: dict[int, dict[int, mpq]] = {1: {}, -1: {}}
    pieces: dict[int, list[tuple[bool, int | None, mpq, mpq]]] = {1: [], -1: []}
    changed = set(range(len(arms) - 1))
    for low, high in pairwise(sorted({mpq(0), mpq(1), *passed})):
        for k in passed[low]:
            sides[k] = -sides[k]
            changed |= {max(k - 1, 0), min(k, len(arms) - 2)}
        for k in changed:
            for own in crossed.values():
                own.pop(k, None)
            if sides[k] * sides[k + 1] < 0:
                moment = cross(arms[k], arms[k + 1])
                crossed[sign(moment) * sides[k + 1]][k] = moment
        changed = set()
        for way, own in crossed.items():
            target = None
            if own and not crossed[-way]:
                ray = along(start, minus(end, start), (low + high) / 2)
                _, target = min(
                    (abs(moment / cross(ray, minus(arms[k + 1], arms[k]))), chain[k])
                    for k, moment in own.items()
                )
            pieces[way].append((not crossed[-way], target, low, high))
    for way, own_pieces in pieces.items():
        for is_in_use, run in groupby(own_pieces, lambda piece: piece[0]):
            if is_in_use:
                ranges = [list(same) for _, same in groupby(run, lambda piece: piece[1])]
                stops = [ranges[0][0][2], *(same[-1][3] for same in ranges)]
                yield Fan(vertex, way, stops, [same[0][1] for same in ranges])


def _edges_at(ring: Ring, vertex: int) -> tuple[Point, Point]:
    here = ring[vertex]
    return minus(here, ring[vertex - 1]), minus(ring[(vertex + 1) % len(ring)], here)


class Areas:
    """A ring's own ``area``, and those of its pockets. An affine map of a ring keeps its fans."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        terms = (x * v - y * u for (x, y), (u, v) in edges(ring))
        self._walked = [mpq(0), *accumulate(terms)]
        self.area = self._walked[-1]

    def gain(self, start: int, end: int, through: Point) -> mpq:
        """What a path through a point gains on the ring's own way from one vertex to another."""
        walked = self._walked[end] - self._walked[start] + self.area * (end < start)
        return cross(minus(self.ring[start], self.ring[end]), through) - walked

    def rays(self, fan: Fan) -> list[Point]:
        """The ray at each stop, divided by the greater size of its coordinates."""
        start, end = _edges_at(self.ring, fan.vertex)
        rays = (along(start, minus(end, start), t) for t in fan.stops)
        return [(x / (size := fan.way * max(abs(x), abs(y))), y / size) for x, y in rays]

    def forms(self, fan: Fan, target: int | None) -> tuple[Point, Point]:
        """The h and k for which the window along r ends at r / h·r, and cuts off k·r / h·r."""
        if target is None:
            return (mpq(0), mpq(0)), (mpq(0), mpq(0))
        following, v = (target + 1) % len(self.ring), self.ring[fan.vertex]
        a, b = self.ring[target], self.ring[following]
        (x, y), moment = minus(b, a), turn(v, a, b)
        h = y / moment, -x / moment
        if fan.way > 0:
            gain, (x, y) = self.gain(fan.vertex, target, a), minus(a, v)
        else:
            gain, (x, y) = self.gain(following, fan.vertex, v), minus(v, b)
        return h, (gain * h[0] + y, gain * h[1] - x)
