"""The two checkers find the same bounds, so a claim starts to fail in both at the same value."""

from fractions import Fraction

import numpy as np
import pytest
from gallery import BOTTOMS, POLYGON, TOPS
from gmpy2 import mpq
from support import fractions

import exactgeo as eg
from exactgeo.certificates.checkers.windows import Areas, fans_of
from exactgeo.geometry.polygonal.rings import simple_ring
from exactgeo_check import check
from exactgeo_check.covers import Windows


def tangled_polygon(seed):
    """A tour of points on a small grid, untangled until it is simple. Many are collinear."""
    rng = np.random.default_rng(seed)
    while True:
        points = np.array(np.divmod(rng.choice(49, 14, replace=False), 7)).T.tolist()
        for i, j in np.sort(rng.integers(0, 14, (2000, 2))).tolist():
            a, b, c, d = (np.array(points[k]) for k in (i - 1, i, j - 1, j))
            u, v = b - a, d - c
            sides = [
                w[0] * r[1] - w[1] * r[0]
                for w, r in ((u, c - a), (u, d - a), (v, a - c), (v, b - c))
            ]
            if sides[0] * sides[1] < 0 and sides[2] * sides[3] < 0:
                points[i:j] = points[i:j][::-1]
        try:
            eg.monotone_cover(points, 1)
        except eg.InputError:
            continue
        return points


def spiral(turning):
    angles = np.linspace(0, turning, 16)
    rays = np.c_[np.cos(angles), np.sin(angles)]
    inner, outer = (rays * (angles[:, None] + gap) for gap in (2, 4.5))
    return np.rint(3 * np.r_[inner, outer[::-1]]).tolist()


@pytest.mark.parametrize("seed", range(5, 12))
@pytest.mark.parametrize("shape", [tangled_polygon, spiral])
def test_windows(shape, seed):
    areas, fans = Areas(simple_ring([tuple(map(mpq, p)) for p in shape(seed)], "polygon")), []
    for fan in fans_of(areas.ring):
        rays = areas.rays(fan)
        ranges = [(*rays[k : k + 2], *areas.forms(fan, e)) for k, e in enumerate(fan.targets)]
        fans.append((fan.vertex, fan.way, [tuple(fractions(each)) for each in ranges]))
    expected = Windows(fractions(areas.ring)).fans
    assert sorted(fans) == sorted((fan.number, fan.way, fan.ranges) for fan in expected)


def require_same_threshold(document, key, holds, fails):
    """Bisect on a claimed bound by the built-in checker, and ask the other at the last two."""

    def claiming(value):
        return {**document, "claim": {**document["claim"], "status": "limit", key: str(value)}}

    for _ in range(20):
        middle = (holds + fails) / 2
        holds, fails = (middle, fails) if eg.verify(claiming(middle)) else (holds, middle)
    assert check(claiming(holds))
    assert eg.verify(claiming(holds), "exact")
    assert check(claiming(fails)).failed == eg.verify(claiming(fails), "exact").failed


def bounds(document):
    return Fraction(document["claim"]["lower"]), Fraction(document["claim"]["upper"])


@pytest.mark.parametrize("cover", [eg.star_cover, eg.monotone_cover])
@pytest.mark.parametrize("seed", range(4))
def test_covers(cover, seed):
    document = cover(tangled_polygon(seed), 0.05).certificate.to_dict()
    require_same_threshold(document, "lower", *bounds(document))


@pytest.mark.parametrize("metric", ["l1", "linf", "l2"])
@pytest.mark.parametrize("seed", range(2))
def test_lines(metric, seed):
    """A sheared board of squares, with the target in the middle."""
    squares = [
        [(i + u, j + v) for u, v in ((0, 0), (1, 0), (1, 1), (0, 1))] for i, j in np.ndindex(3, 3)
    ]
    rings = [[(3 * x + seed * y, 2 * y - x) for x, y in square] for square in squares]
    weights = np.random.default_rng(seed).integers(1, 9, 9)
    document = eg.best_penetration(rings, weights, 4, metric, 0.2).certificate.to_dict()
    require_same_threshold(document, "lower", *bounds(document))


@pytest.mark.parametrize("eps", [1e-1, 1e-3, 1e-7])
def test_sums_of_ratios(eps):
    document = eg.minimize_ratio_sum(TOPS, BOTTOMS, POLYGON, eps).certificate.to_dict()
    require_same_threshold(document, "lower", *bounds(document))
