"""Triangulations and cells from their definitions, in fractions."""

from fractions import Fraction
from itertools import combinations

from support import leibniz


def exact(points):
    return [tuple(Fraction(*map(int, Fraction(x).as_integer_ratio())) for x in p) for p in points]


def volume(corners):
    return leibniz([[1, *corner] for corner in corners])


def shapes(triangulation):
    """Each simplex as a set of points."""
    points = exact(triangulation.points)
    return {frozenset(points[k] for k in row) for row in triangulation.simplices.tolist()}


def is_enclosed(corners, point):
    """By the determinant of the lifted points, and then by its terms in the infinitesimals."""
    five = [*corners, point]
    heights = [[sum(x * x for x in p) for p in five]]
    heights += [[-int(p == lowered) for p in five] for lowered in sorted(five)]
    values = (leibniz([[1, *p, h] for p, h in zip(five, own, strict=True)]) for own in heights)
    return next(filter(None, values)) * volume(corners) < 0


def delaunay(points):
    points = sorted(set(points))
    return {
        frozenset(corners)
        for corners in combinations(points, len(points[0]) + 1)
        if volume(corners) and not any(is_enclosed(corners, p) for p in points if p not in corners)
    }


def crossing(a, b, c, d):
    """The point where two segments cross, if it is inside both."""
    left, right = volume([a, b, c]), volume([a, b, d])
    if left * right < 0 and volume([c, d, a]) * volume([c, d, b]) < 0:
        return tuple(x + (y - x) * left / (left - right) for x, y in zip(c, d, strict=True))
    return None


def pieces(points, a, b):
    on = sorted({p for p in points if not volume([a, b, p]) and min(a, b) <= p <= max(a, b)})
    return {frozenset(on[k : k + 2]) for k in range(len(on) - 1)}


def winding(ring, point):
    """For a point that is not on the ring."""
    total = 0
    for a, b in zip(ring, [*ring[1:], ring[0]], strict=True):
        side = volume([a, b, point])
        total += (a[1] <= point[1] < b[1] and side > 0) - (b[1] <= point[1] < a[1] and side < 0)
    return total


def cell(site, sites, box):
    """The corners of a cell: the places where two of its lines meet, and none is broken."""
    rows = [(-1, 0, -box[0]), (0, -1, -box[1]), (1, 0, box[2]), (0, 1, box[3])]
    (x, y) = site
    rows += [(2 * (u - x), 2 * (v - y), u * u + v * v - x * x - y * y) for u, v in sites]
    corners = set()
    for (a, b, c), (d, e, f) in combinations(rows, 2):
        if size := Fraction(a * e - b * d):
            u, v = (c * e - b * f) / size, (a * f - c * d) / size
            corners |= {(u, v)} if all(p * u + q * v <= r for p, q, r in rows) else set()
    return corners if len(corners) > 2 else set()
