"""Each solver, in up to 12 dimensions, on integers around the limits of machine numbers.

The answers are known by construction. Both checkers must accept each proof, and no exact integer
may become a machine number on the way: see ``narrowing``.
"""

import ast
import math
import os
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpz
from narrowing import narrowings
from support import ROOT, fraction, fractions, least_area

import exactgeo as eg
from exactgeo_check import check

SIDES = [2**k + step for k in (8, 24, 31, 53, 63) for step in (-1, 1)] + [2**64 + 1]
SIZES = range(1, 13)
# Arrays of objects times one mpz. The mpz becomes an int on the way, and nothing is lost.
HARMLESS = ("numeric/adjugate.py", "numeric/lifting.py", "numeric/rational.py")


def sweep(sizes=SIZES):
    """Every size and every side, and with EXACTGEO_SWEEP=all every pair of the two."""
    cases = [
        pytest.param(size, side, marks=[pytest.mark.slow] * (size > 8))
        for size in sizes
        for k, side in enumerate(SIDES)
        if os.environ.get("EXACTGEO_SWEEP") == "all" or not (size + k) % min(len(sizes), 11)
    ]
    return pytest.mark.parametrize(("size", "side"), cases)


@pytest.fixture(autouse=True)
def nothing_is_narrowed():
    with narrowings() as places:
        yield
    assert not {place for place in places if not any(name in place for name in HARMLESS)}


@pytest.fixture
def solve(size, side):
    """Call a solver, in a mode that varies with the case, and have both checkers confirm it."""
    mode = "exact" if (size + SIDES.index(side)) % 3 == 1 else "filtered"

    def call(solver, *arguments, **options):
        found = solver(*arguments, mode=mode, **options)
        assert found.verify(mode)
        assert check(found.certificate.to_dict())
        return found

    return call


def corners(size, side):
    """The origin, and then the point at ``side`` along each axis."""
    return [[side * (i == j) for j in range(size)] for i in range(-1, size)]


def cloud(size, side, count=36):
    """Those corners, and points inside their simplex."""
    inner = np.random.default_rng(size).integers(1, 16, (count, size)).tolist()
    return corners(size, side) + [[x * (side // 200) for x in point] for point in inner]


def simplex(size, side):
    """The same simplex, by rows whose coefficients are as long as its sides."""
    rows = [[-x for x in row] for row in corners(size, side)[1:]] + [[side - 2] * size]
    return rows, [0] * size + [side * (side - 2)]


def sheared(points):
    """Each coordinate becomes the sum of those up to it, which keeps volumes."""
    return [[sum(point[: k + 1]) for k in range(len(point))] for point in points]


@sweep()
def test_volumes(size, side, solve):
    value, centroid = Fraction(side**size, math.factorial(size)), [Fraction(side, size + 1)] * size
    found = solve(eg.volume, sheared(cloud(size, side)))
    assert (found.value, list(found.centroid)) == (value, sheared([centroid])[0])
    found = solve(eg.volume, eg.Polytope(*simplex(size, side)))
    assert (found.value, list(found.centroid)) == (value, centroid)


@sweep()
def test_hulls_and_polytopes(size, side, solve):
    points, (A, b) = cloud(size, side), simplex(size, side)
    assert sorted(solve(eg.convex_hull, sheared(points)).indices) == list(range(size + 1))
    rows = solve(eg.facets, points)
    assert sorted(map(fraction, rows.b)) == [0] * size + [side]
    padded = eg.Polytope([*A, [side] * size], [*b, side * side + 1])
    assert sorted(fractions(solve(eg.vertices, padded).points)) == sorted(
        fractions(corners(size, side))
    )
    assert solve(eg.remove_redundant_rows, padded).rows == list(range(size + 1))
    assert sorted(solve(eg.project, padded, [0]).b) == [0, side]


@sweep()
def test_programs_and_distances(size, side, solve):
    A, b = simplex(size, side)
    body, gains = eg.Polytope(A, b), [side + k for k in range(size)]
    assert solve(eg.solve_lp, [-x for x in gains], A, b).value == -gains[-1] * side
    assert solve(eg.minimax, A, [0] * size + [side]).value == Fraction(
        side * side, side + size * (side - 2)
    )
    nearest = solve(eg.nearest_point, body, [side] * size)
    assert nearest.distance_squared == size * (side - Fraction(side, size)) ** 2
    ball = solve(eg.chebyshev_center, body)
    # The radius r has r·√size = side − r·size.
    assert size * ball.lower**2 <= (side - size * ball.lower) ** 2
    assert size * ball.upper**2 >= (side - size * ball.upper) ** 2


@sweep()
def test_balls_and_ellipsoids(size, side, solve):
    points, body = cloud(size, side, 6), eg.Polytope(*simplex(size, side))
    square = Fraction(side * side * (size - 1), size) if size > 1 else Fraction(side * side, 4)
    assert solve(eg.min_enclosing_ball, points).radius_squared == square
    assert solve(eg.min_enclosing_ball, body).radius_squared == square
    farthest = solve(eg.farthest_point, body, [-1] + [0] * (size - 1))
    assert farthest.lower <= (side + 1) ** 2 <= farthest.upper
    # The least ellipsoid around a simplex has the simplex's centroid.
    found = solve(eg.min_volume_ellipsoid, points, 1e-6)
    assert list(map(float, found.center)) == pytest.approx([side / (size + 1)] * size, rel=1e-2)


@sweep()
def test_ratios(size, side, solve):
    """With s as the sum of the coordinates, x₀/(s + side) is greatest at a corner."""
    body, first = eg.Polytope(*simplex(size, side)), [side] + [0] * size
    bottom = [side] * size + [side * side]
    assert solve(eg.maximize_ratio, first, bottom, body).value == Fraction(1, 2)
    other = [side] * size + [2 * side * side]
    found = solve(eg.maximize_ratio_sum, [first, first], [bottom, other], body, 1e-2)
    assert found.lower <= Fraction(5, 6) <= found.upper


@sweep(range(2, 13))
def test_rectangles_around_sets(size, side, solve):
    body = eg.Polytope(*simplex(size, side))
    assert solve(eg.min_area_rectangle, body, axes=(0, 1)).area == side * side
    ball = eg.ConvexSet.ball([side] * size, side)
    found = solve(eg.min_area_rectangle, ball, axes=(0, 1), eps=0.05)
    assert found.lower <= 4 * side * side <= found.upper


@sweep()
def test_predicates_batches_and_judges(size, side):
    points, (A, b) = sheared(corners(size, side)), simplex(size, side)
    flat = [*points[:-1], [2 * x for x in points[-2]]]
    lifted = [*flat[:-1], [*flat[-1][:-1], flat[-1][-1] + 1]]
    assert (eg.orient(flat), abs(eg.orient(points))) == (0, 1)
    assert eg.orient(lifted) == eg.orient(points)
    ball = eg.min_enclosing_ball(points)
    assert [each.center for each in eg.batch.min_enclosing_ball([points] * 2)] == [ball.center] * 2
    assert eg.certify.ball(points, ball).kind == "correct"
    assert not eg.certify.ball(points, [0] * size, side - 1)
    assert eg.linprog([-side] * size, A, b).value == -side * side


@sweep([2])
def test_the_plane(size, side, solve):
    points = [(0, 0), (side, 1), (side - 1, side), (1, side - 2), (side // 2, side // 2)]
    assert solve(eg.convex_hull, points).indices == [0, 1, 2, 3]
    assert solve(eg.convex_layers, points).layers[0] == [0, 1, 2, 3]
    assert solve(eg.min_area_rectangle, points).area == least_area(points)
    assert solve(eg.min_width, corners(2, side)).width_squared == Fraction(side * side, 2)
    region = solve(eg.intersect_halfplanes, *simplex(2, side))
    assert fractions(region.points) == fractions(corners(2, side))


@sweep([2])
def test_covers_and_lines(size, side, solve):
    """Scaling by the side, and moving by it, scales areas by its square and costs by itself."""

    def scaled(points):
        return [(side * x + side, side * y - side) for x, y in points]

    hook = [(0, 0), (5, 0), (5, 4), (2, 4), (2, 3), (4, 3), (4, 1), (1, 1), (1, 4), (0, 4)]
    for cover in (eg.star_cover, eg.monotone_cover):
        small, large = cover(hook, 0.05), solve(cover, scaled(hook), 0.05)
        assert max(small.lower * side**2, large.lower) <= min(small.upper * side**2, large.upper)
    cuts = [(1, 2, 1, 2), (0, 3, 0, 1), (0, 3, 2, 3), (0, 1, 1, 2), (2, 3, 1, 2)]
    rings = [scaled([(a, c), (b, c), (b, d), (a, d)]) for a, b, c, d in cuts]
    line = solve(eg.best_penetration, rings, [0, *[side] * 4], 0, "l1", 1e-3)
    assert line.lower <= 2 * side * side <= line.upper


@pytest.mark.parametrize(
    "mistake", ["np.dot([mpz(3)], [1])", "np.array([[2**40]])", "np.arange(3) * mpz(2)"]
)
def test_the_guard_sees_a_mistake(mistake):
    with narrowings(("planted",)) as places:
        for name, code in (("planted", mistake), ("planted, sound", "np.array([mpz(3)], object)")):
            eval(compile(code, name, "eval"), {"np": np, "mpz": mpz, "__name__": name})
    assert places == {"planted:1"}


def test_no_product_converts_its_operands():
    """These functions make machine numbers of a list of integers. An array's methods do not."""
    banned = {f"np.{name}" for name in ("dot", "inner", "vdot", "matmul", "cumprod")}
    calls = [
        f"{path}:{node.lineno}"
        for package in ("exactgeo", "predicates")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and ast.unparse(node) in banned
    ]
    assert not calls
