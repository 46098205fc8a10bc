"""The windows that close a polygon's pockets, for every direction at once.

A *window* is a segment outside the polygon. It starts at a convex vertex, along a line that touches
the polygon there and whose opposite ray meets nothing. It ends where it first hits an edge, and so
cuts off a *pocket*. Its direction lies between those of the vertex's two edges, and its ``way`` is
then 1 (forward), or between their opposites, and its way is −1 (backward).

As a window turns about its vertex, it hits one edge for a range of directions. There the pocket's
area is a ratio of two linear forms in the direction. A *fan* is a run of such ranges with no gap.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from exactgeo.geometry.polygonal.rings import (
    Point,
    Ring,
    along,
    cross,
    edges,
    hull_positions,
    minus,
)
from exactgeo.running import checkpoint

_ZERO, _ONE = mpq(0), mpq(1)


class WindowRange(NamedTuple):
    """The rays from one vertex, counter-clockwise from ``first`` to ``last``, that hit one edge.

    Along a direction r, the hit is at r / (reach·r), and the pocket's area is pocket·r / reach·r.
    If the rays hit nothing, ``edge`` is None and both forms are zero.
    """

    vertex: int
    way: int
    first: Point
    last: Point
    edge: int | None
    reach: Point
    pocket: Point


class SimplePolygon:
    """A ring, its doubled ``area``, and the positions in it of the corners of its ``hull``."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self._sums = list(accumulate((cross(p, q) for p, q in edges(ring)), initial=_ZERO))
        self.area = self._sums[-1]
        self.hull = hull_positions(ring)

    def gain(self, start: int, end: int, *path: Point) -> mpq:
        """The area gained by going from one vertex to another by a path, and not along the ring."""
        skipped = self._sums[end] - self._sums[start] + (self.area if end < start else 0)
        stops = self.ring[start], *path, self.ring[end]
        return sum((cross(p, q) for p, q in pairwise(stops)), -skipped)

    def fans(self) -> Iterator[list[WindowRange]]:
        """Each fan, as its ranges in counter-clockwise order.

        A ray from outside the polygon can hit only the boundary of the hull's pocket that it is in.
        """
        size, hull = len(self.ring), self.hull
        for k, corner in enumerate(hull):
            end = corner + (hull[(k + 1) % len(hull)] - corner) % size
            yield from self._fans_at(corner, corner - (corner - hull[k - 1]) % size, end)
            for vertex in range(corner + 1, end):
                yield from self._fans_at(vertex % size, corner, end)

    def _fans_at(self, vertex: int, start: int, end: int) -> Iterator[list[WindowRange]]:
        """In coordinates along the two edges, the forward rays are (1 − t, t) for t in [0, 1]."""
        checkpoint()
        ring, size = self.ring, len(self.ring)
        apex = ring[vertex]
        before, after = minus(apex, ring[vertex - 1]), minus(ring[(vertex + 1) % size], apex)
        if cross(before, after) < 0:
            return
        chain = (minus(ring[k % size], apex) for k in range(start, end + 1))
        seen = [(cross(r, after), cross(before, r)) for r in chain]
        spans: dict[int, list[_Span]] = {1: [], -1: []}
        for k, (q, p) in enumerate(pairwise(seen), start):
            if cross(p, q) > 0:  # The edge shows its outer side.
                spans[1] += _span(p, q, k % size)
                spans[-1] += _span((-p[0], -p[1]), (-q[0], -q[1]), k % size)
        cuts = sorted({_ZERO, _ONE, *(t for way in spans.values() for s in way for t in s[:2])})
        hits = {way: _spans_between(cuts, spans[way]) for way in spans}

        def ray(way: int, t: mpq) -> Point:
            x, y = along(before, minus(after, before), t)
            return way * x, way * y

        for way in spans:
            runs: list[list[tuple[mpq, mpq, int | None]]] = []
            for (low, high), ahead, behind in zip(
                pairwise(cuts), hits[way], hits[-way], strict=True
            ):
                if behind:
                    continue
                edge = _nearest(ahead, (low + high) / 2)
                if not runs or runs[-1][-1][1] != low:
                    runs.append([])
                elif runs[-1][-1][2] == edge:
                    low = runs[-1].pop()[0]
                runs[-1].append((low, high, edge))
            for run in runs:
                yield [self._window(vertex, way, ray(way, s), ray(way, t), e) for s, t, e in run]

    def _window(
        self, vertex: int, way: int, first: Point, last: Point, edge: int | None
    ) -> WindowRange:
        if edge is None:
            return WindowRange(vertex, way, first, last, None, (_ZERO, _ZERO), (_ZERO, _ZERO))
        ring, following = self.ring, (edge + 1) % len(self.ring)
        step = minus(ring[following], ring[edge])
        # The end of the edge that is inside the pocket.
        x, y = inner = minus(ring[edge if way > 0 else following], ring[vertex])
        reach = step[1] / cross(inner, step), -step[0] / cross(inner, step)
        # The pocket is the part up to that end, and the triangle from there to the hit.
        part = self.gain(vertex, edge) if way > 0 else self.gain(following, vertex)
        pocket = part * reach[0] + way * y, part * reach[1] - way * x
        return WindowRange(vertex, way, first, last, edge, reach, pocket)


class _Span(NamedTuple):
    """The values of t whose rays hit an edge, which runs counter-clockwise from p to q."""

    low: mpq
    high: mpq
    edge: int
    p: Point
    q: Point


def _span(p: Point, q: Point, edge: int) -> list[_Span]:
    if p[0] > 0 and p[1] >= 0:
        low = p[1] / (p[0] + p[1])
    elif p[1] < 0 < q[1]:
        low = _ZERO
    else:
        return []
    return [_Span(low, q[1] / (q[0] + q[1]) if q[0] >= 0 and q[1] > 0 else _ONE, edge, p, q)]


def _spans_between(cuts: list[mpq], spans: list[_Span]) -> list[list[_Span]]:
    rank = {t: k for k, t in enumerate(cuts)}
    between: list[list[_Span]] = [[] for _ in cuts[1:]]
    for span in spans:
        for members in between[rank[span.low] : rank[span.high]]:
            members.append(span)
    return between


def _nearest(spans: list[_Span], t: mpq) -> int | None:
    def distance(span: _Span) -> mpq:
        return cross(span.p, span.q) / cross((1 - t, t), minus(span.q, span.p))

    return min(spans, key=distance).edge if spans else None
