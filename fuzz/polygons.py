"""Covers and penetrations of polygons on a small grid, where ties are everywhere."""

from fractions import Fraction
from itertools import combinations, product

import exactgeo as eg
from exactgeo.testing.generators import one_of


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def is_simple(ring):
    sides = list(zip(ring, ring[1:] + ring[:1], strict=True))
    for (a, b), (c, d) in combinations(sides, 2):
        if turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0:
            return False
    return len(set(ring)) == len(ring) and not any(
        min(a, b) < p < max(a, b) and not turn(a, b, p) for a, b in sides for p in ring
    )


def polygon(pick, most=14):
    """Start from a triangle, and bend edges out to grid points while that stays simple."""
    reach = one_of(pick, (4, 6, 30))
    ring, count = [(0, 0), (reach, pick(0, 1)), (pick(0, reach), reach)], pick(6, most)
    for _ in range(20 * count):
        k, point = pick(0, len(ring)), (pick(0, reach), pick(0, reach))
        if len(ring) < count and is_simple(bent := [*ring[:k], point, *ring[k:]]):
            ring = bent
    return [list(point) for point in ring]


def terrain(pick):
    """Some squares of a sheared grid, whole or cut into triangles, with few different weights."""
    regions, shear = [], pick(0, 2)
    for x, y in product(range(pick(2, 4)), range(3)):
        a, b, c, d = (
            [u + shear * v, v] for u, v in ((x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1))
        )
        ways = [[a, b, c, d]], [[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]], [[a, b, c]]
        regions += one_of(pick, ways)
    weights = [one_of(pick, (1, 1, 2, 5, 0)) for _ in regions]
    middle = min(max(len(regions) // 2 + pick(-1, 1), 0), len(regions) - 1)
    metric = one_of(pick, ("l1", "linf", "l2"))
    return {"regions": regions, "weights": weights, "target": middle, "metric": metric}


def moved(ring, shear=0):
    """Reversed, and mapped so that lengths triple."""
    return [
        (3 * (Fraction(x) + shear * Fraction(y)) + 10**9, 3 * Fraction(y) - Fraction(1, 7))
        for x, y in ring[::-1]
    ]


def agree(solve, given, changed, factor):
    try:
        found = [solve(given, mode=mode) for mode in ("filtered", "exact")]
    except eg.InputError:  # Shrinking may leave no valid problem.
        return
    other = solve(changed())
    assert all(f.status == "optimal" and f.verify() for f in (*found, other))
    assert eg.verify(found[0].certificate.to_dict(), "exact"), "the stored proof fails"
    lowers, uppers = (
        [getattr(other, end), *(factor * getattr(f, end) for f in found)]
        for end in ("lower", "upper")
    )
    assert max(lowers) <= min(uppers), "the bounds contradict each other"


def covers(problem):
    ring = problem["polygon"]
    for cover, eps in ((eg.star_cover, 1e-3), (eg.monotone_cover, 1e-9)):
        agree(lambda p, **mode: cover(p, eps, **mode), ring, lambda: moved(ring, 2), 9)  # noqa: B023


def penetration(problem):
    regions, rest = problem["regions"], [problem[key] for key in ("weights", "target", "metric")]
    agree(
        lambda r, **mode: eg.best_penetration(r, *rest, **mode),
        regions,
        lambda: list(map(moved, regions)),
        3,
    )


CAMPAIGNS = {
    "covers": (lambda pick: {"polygon": polygon(pick)}, covers),
    "penetration": (terrain, penetration),
}
