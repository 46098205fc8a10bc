"""Areas and costs straight from their definitions, over Fraction and through shapely."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import shapely
from hypothesis import strategies as st
from support import fractions, turn

from fuzz import polygons

U = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
COMB = [
    (0, 0),
    (7, 0),
    *(p for x in (6, 4, 2) for p in ((x + 1, 5), (x, 5), (x, 1), (x - 1, 1))),
    (1, 5),
    (0, 5),
]
SPIRAL = [
    (0, 0),
    (7, 0),
    (7, 7),
    (0, 7),
    (0, 2),
    (5, 2),
    (5, 5),
    (2, 5),
    (2, 4),
    (4, 4),
    (4, 3),
    (1, 3),
    (1, 6),
    (6, 6),
    (6, 1),
    (0, 1),
]
# Three blades on rays from the origin, which is outside their hull.
FAN = [
    (2, -2),
    (40, -40),
    (40, -30),
    (4, -3),
    (4, -0.5),
    (40, -5),
    (40, 5),
    (4, 0.5),
    (4, 3),
    (40, 30),
    (40, 40),
    (2, 2),
]


@st.composite
def drawn(draw, make):
    chance = draw(st.randoms(use_true_random=True))
    return make(chance.randint)


grid_polygons, terrains = drawn(polygons.polygon), drawn(polygons.terrain)


def sides(ring):
    return list(pairwise([*ring, ring[0]]))


def area(ring):
    return abs(sum(turn((0, 0), p, q) for p, q in sides(fractions(ring)))) / 2


def star_area(ring, centre):
    """Between the directions of the vertices, take the farthest edge."""
    [(cx, cy)], origin, total = fractions([centre]), (0, 0), 0
    ring = [(x - cx, y - cy) for x, y in fractions(ring)]
    for _ in range(4):
        ring = [(y, -x) for x, y in ring]
        slopes = sorted({-1, 1, *(y / x for x, y in ring if abs(y) < x)})
        for low, high in pairwise(slopes):
            ray, areas = (1, Fraction(low + high) / 2), [0]
            for p, q in sides(ring):
                before, after = turn(origin, ray, p), turn(origin, ray, q)
                if before * after < 0 < turn(origin, p, q) * after:
                    a, b = (
                        turn(origin, p, q) / (q[1] - p[1] - m * (q[0] - p[0])) for m in (low, high)
                    )
                    areas.append(a * b * (high - low) / 2)
            total += max(areas)
    return total


def monotone_area(ring, direction):
    """Between the vertices, take the highest and the lowest edge."""
    [(u, v)], total = fractions([direction]), 0
    ring = [(u * x + v * y, u * y - v * x) for x, y in fractions(ring)]
    for low, high in pairwise(sorted({x for x, _ in ring})):
        x = (low + high) / 2
        ys = [
            p[1] + (q[1] - p[1]) * (x - p[0]) / (q[0] - p[0])
            for p, q in sides(ring)
            if (p[0] < x) != (q[0] < x)
        ]
        total += (max(ys) - min(ys)) * (high - low)
    return total / (u * u + v * v)


def _holds(ring, point):
    above = [
        (p, q) if p < q else (q, p)
        for p, q in sides(ring)
        if (p[0] > point[0]) != (q[0] > point[0])
    ]
    return sum(turn(p, q, point) < 0 for p, q in above) % 2


def squared_cost(regions, weights, target, metric, line):
    """Look a hair to each side of each stretch. None if the line misses the target."""
    rings, (a, b) = list(map(fractions, regions)), fractions(line)
    x, y, hair = b[0] - a[0], b[1] - a[1], Fraction(1, 10**60)
    if (
        min(turn(a, b, p) for p in rings[target]) > 0
        or max(turn(a, b, p) for p in rings[target]) < 0
    ):
        return None
    crossed = [
        (p, q)
        for ring in rings
        for p, q in sides(ring)
        if turn(a, b, p) != turn(a, b, q) and turn(a, b, p) * turn(a, b, q) <= 0
    ]
    places = sorted({turn(p, q, a) / (turn(p, q, a) - turn(p, q, b)) for p, q in crossed})

    def weight(t, side):
        point = a[0] + t * x - side * y, a[1] + t * y + side * x
        return sum(
            weights[k] for k, ring in enumerate(rings) if k != target and _holds(ring, point)
        )

    total = sum(
        (t - s) * min(weight((s + t) / 2, side) for side in (hair, -hair))
        for s, t in pairwise(places)
    )
    return (
        total**2
        * {"l1": (abs(x) + abs(y)) ** 2, "linf": max(x * x, y * y), "l2": x * x + y * y}[metric]
    )


def shapely_star(ring, centre):
    triangles = shapely.polygons([[centre, p, q] for p, q in sides(list(map(tuple, ring)))])
    return shapely.union_all(triangles[shapely.area(triangles) > 0]).area


def shapely_monotone(ring, angle):
    """The cover is what both of the polygon's shadows have in common."""
    far = 4 * np.ptp(ring) * np.array([np.cos(angle), np.sin(angle)])
    shadows = []
    for step in (far, -far):
        strips = shapely.polygons(
            [[p, q, q + step, p + step] for p, q in sides(list(np.array(ring, float)))]
        )
        shadows.append(shapely.union_all(strips[shapely.is_valid(strips)]))
    return shapely.intersection(*shadows).area
