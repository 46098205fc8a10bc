"""Simple polygons, and where polygons overlap. Areas are doubled.

Its numbers are gmpy2's rationals, or the ``Ordered`` numbers of a user's field.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias, TypeVar

from gmpy2 import mpq

from exactgeo.numeric.ordered import rational
from exactgeo.running import checkpoint
from predicates.errors import InputError, Place
from predicates.scalars import decimal_text

Point: TypeAlias = tuple[mpq, mpq]
# Counter-clockwise, with a turn at every vertex.
Ring: TypeAlias = list[Point]
Item = TypeVar("Item")


def minus(p: Point, q: Point) -> Point:
    return p[0] - q[0], p[1] - q[1]


def along(start: Point, step: Point, share: mpq) -> Point:
    return start[0] + share * step[0], start[1] + share * step[1]


def cross(u: Point, v: Point) -> mpq:
    return u[0] * v[1] - u[1] * v[0]


def turn(a: Point, b: Point, c: Point) -> mpq:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def edges(ring: Sequence[Item]) -> Iterator[tuple[Item, Item]]:
    return pairwise([*ring, *ring[:1]])


def doubled_area(ring: Sequence[Point]) -> mpq:
    return sum((cross(p, q) for p, q in edges(ring)), mpq(0))


def point_text(point: Point) -> str:
    return f"({', '.join(map(decimal_text, rational_point(point)))})"


def rational_point(point: Point) -> Point:
    """A point in gmpy2's rationals, whichever field it was worked out in."""
    return rational(point[0]), rational(point[1])


def without_straights(points: Sequence[Point]) -> Ring:
    """The ring less each point at which it does not turn, or turns right back."""
    ring: Ring = []
    for point in points:
        while len(ring) > 1 and not turn(ring[-2], ring[-1], point):
            ring.pop()
        ring.append(point)
    while len(ring) > 2:
        if not turn(ring[-2], ring[-1], ring[0]):
            ring.pop()
        elif not turn(ring[-1], ring[0], ring[1]):
            del ring[0]
        else:
            break
    return ring


def hull_positions(ring: Ring) -> list[int]:
    """Where the corners of the convex hull stand in the ring, in order."""
    order, corners = sorted(range(len(ring)), key=ring.__getitem__), set()
    for half in (order, order[::-1]):
        chain: list[int] = []
        for k in half:
            while len(chain) > 1 and turn(ring[chain[-2]], ring[chain[-1]], ring[k]) <= 0:
                chain.pop()
            chain.append(k)
        corners.update(chain)
    return sorted(corners)


def simple_ring(points: Sequence[Point], name: str) -> Ring:
    """Raises an InputError that names two edges which meet, unless the polygon is simple."""
    starts = [k for k, (p, q) in enumerate(edges(points)) if p != q]
    ring = [points[k] for k in starts]
    if len(ring) < 3 or not any(turn(ring[0], ring[1], p) for p in ring):
        raise InputError(Place(name), " has no area: its vertices lie on one line")
    sides = [(min(p, q), max(p, q)) for p, q in edges(ring)]
    reaching: list[int] = []
    for i in sorted(range(len(ring)), key=sides.__getitem__):
        checkpoint()
        reaching = [j for j in reaching if sides[j][1] >= sides[i][0]]
        for j in reaching:
            shared = {*sides[i]} & {*sides[j]} if abs(i - j) in (1, len(ring) - 1) else set()
            for point in _meetings(*sides[i], *sides[j]):
                if point not in shared:
                    first, second = sorted((starts[i], starts[j]))
                    raise InputError(
                        Place(name),
                        f" crosses or touches itself at {point_text(point)}, on the edges "
                        f"that start at its vertices {first} and {second}, counted from 0",
                    )
        reaching.append(i)
    return without_straights(ring if doubled_area(ring) > 0 else ring[::-1])


def _meetings(a: Point, b: Point, c: Point, d: Point) -> list[Point]:
    """The crossing of two segments with a < b and c < d, or each end that lies on the other."""
    if max(a[1], b[1]) < min(c[1], d[1]) or max(c[1], d[1]) < min(a[1], b[1]):
        return []
    at_a, at_b, at_c, at_d = turn(c, d, a), turn(c, d, b), turn(a, b, c), turn(a, b, d)
    if at_a * at_b < 0 and at_c * at_d < 0:
        return [along(a, minus(b, a), at_a / (at_a - at_b))]
    ends = (a, at_a, c, d), (b, at_b, c, d), (c, at_c, a, b), (d, at_d, a, b)
    return [point for point, side, low, high in ends if not side and low <= point <= high]


def find_clash(
    rings: Sequence[Ring], clashes: Callable[[set[int]], bool]
) -> tuple[Point, set[int]] | None:
    """A point where edges cross, or inside a clashing set of the rings, and those rings.

    Vertical lines through the vertices cut the plane into slabs. Where no edges cross, they cut
    each slab into trapezoids, and each of those is inside the same rings throughout.
    """
    waiting = sorted(
        (
            (min(p, q), max(p, q)[0], (q[1] - p[1]) / (q[0] - p[0]), number)
            for number, ring in enumerate(rings)
            for p, q in edges(ring)
            if p[0] != q[0]
        ),
        reverse=True,
    )
    # Each edge in the slab: its height at the left, slope, last x and ring.
    active: list[tuple[mpq, mpq, mpq, int]] = []
    for left, right in pairwise(sorted({x for ring in rings for x, _ in ring})):
        checkpoint()
        while waiting and waiting[-1][0][0] == left:
            start, end, slope, number = waiting.pop()
            active.append((start[1], slope, end, number))
        active.sort()
        width = right - left
        heights = [y + slope * width for y, slope, _, _ in active]
        inside: set[int] = set()
        for (low, high), (y, z) in zip(pairwise(active), pairwise(heights), strict=True):
            if y > z:
                run = (high[0] - low[0]) / (low[1] - high[1])
                return (left + run, low[0] + run * low[1]), {low[3], high[3]}
        for (low, high), (y, z) in zip(pairwise(active), pairwise(heights), strict=True):
            inside ^= {low[3]}
            if clashes(inside) and (low[0] != high[0] or y != z):
                return (left + width / 2, (low[0] + high[0] + y + z) / 4), inside
        active = [(y, *e[1:]) for y, e in zip(heights, active, strict=True) if e[2] > right]
    return None
