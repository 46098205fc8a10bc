"""Each pass that decides signs in bulk, against exact arithmetic over the whole exponent range.

Numbers with unrelated exponents seldom tie. So each case also holds points that tie, or miss by a
hair, and some cases share one exponent along an axis or throughout.
"""

import random

import numpy as np
import pytest
from gmpy2 import mpq
from support import encloses, leibniz, turn

import exactgeo as eg
from exactgeo.certify import shapes
from exactgeo.enclosing.ball_search import BallSearch
from exactgeo.geometry.incidence import on_or_below
from exactgeo.numeric import arithmetic_for
from exactgeo.numeric.bareiss import determinant
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from exactgeo.numeric.nearest import nearest_solutions
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.polytope.conversion.screening import screen_rows
from exactgeo.polytope.system import System
from predicates import formulas
from predicates.coercion import read_numbers
from predicates.engines import Operand, candidates
from predicates.engines.filtered import static_sign
from predicates.engines.ties import limb_signs
from predicates.kernels import UNDECIDED
from predicates.kernels.interior import OuterPoints
from predicates.scalars import nearest_double
from predicates.tables import Table

from .test_bounds import doubles, number, numbers, sign

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
FILTERED = arithmetic_for("filtered")


def hair(rng):
    return rng.randint(-2, 2) * mpq(2) ** -rng.choice([rng.randint(48, 56), rng.randint(1, 110)])


def scattered(rng, count, size):
    """Rows with an exponent for each number, for each row, for each axis, or for all."""
    shape = rng.choice([(count, size), (count, 1), (1, size), (1, 1), (1, 1)])
    unit, scales = rng.choice([4, 2**20, 2**60, 2**60]), numbers(rng, *shape)
    if shape == (1, 1) and rng.random() < 0.7:  # Where products are ordinary, or barely underflow.
        scales = mpq(2) ** rng.choice([0, 0, rng.randint(-540, -505), rng.randint(-1074, -1020)])
    digits = [mpq(rng.randint(-unit, unit), unit) for _ in range(count * size)]
    return np.array(digits, object).reshape(count, size) * scales


def with_ties(rng, rows, count):
    """The rows, perhaps moved far out, and points on or next to segments between two of them."""
    rows = rows + rows[0] * rng.choice([0, 0, 2 ** rng.randint(1, 50)])
    pairs = (rng.sample(list(rows), 2) for _ in range(count))
    steps, miss = rng.choice([8, 1001]), rng.choice([0, 0, 1])
    between = [p + (q - p) * mpq(rng.randint(0, steps), steps) for p, q in pairs]
    return np.array([*rows, *([x * (1 + miss * hair(rng)) for x in p] for p in between)], object)


def tabled(rng, rows, share=0.5):
    """A table and its numbers. That share of the tables is cut down to doubles."""
    if rng.random() < share:
        table = Table(doubles(rows).clip(-1.7e308, 1.7e308))
        return table, RATIONALS.array(table)
    return read_numbers(rows, "rows"), rows


def single_signs(rng):
    *corners, point = rows = with_ties(rng, scattered(rng, 3, 2), 1)[
        rng.choice([[0, 1, 2], [0, 1, 3]])
    ]
    found = static_sign(formulas.cross, doubles(rows[[0, 1, 0, 2]]).tolist())
    assert found in (UNDECIDED, sign(formulas.cross(*corners, corners[0], point)))
    return found != UNDECIDED


def turns(rng):
    line = with_ties(rng, scattered(rng, 2, 2), 10)
    table, rows = tabled(rng, line[[rng.choices(range(12), k=30) for _ in range(3)]])
    a, b, c = (Operand(table[k].copy()) for k in range(3))
    with eg.count_stages() as counts:
        found = FILTERED.formula_signs(formulas.cross, [a, b, a, c])
    assert found.tolist() == [sign(turn(*own)) for own in rows.transpose(1, 0, 2)]
    return counts.filter > 0


def limbs(rng):
    table, rows = tabled(rng, with_ties(rng, scattered(rng, 2, 2), 6))
    chosen = np.array([rng.choices(range(8), k=6) for _ in range(4)])
    try:
        found = limb_signs(formulas.cross, [Operand(table, own) for own in chosen], slice(0, 6))
    except OverflowError:
        return False
    for own, value in zip(chosen.T, found, strict=True):
        assert value in (UNDECIDED, sign(formulas.cross(*rows[own])))
    return (found != UNDECIDED).any()


def linear_forms(rng):
    vector, rows = scattered(rng, 1, 2)[0] * [1, 1 + hair(rng) / 3**90], scattered(rng, 40, 2)
    rows = np.column_stack([rows, [x * (1 + hair(rng)) for x in rows.dot(vector)]])
    (table, rows), vector = tabled(rng, rows), np.append(vector, mpq(-1))
    with eg.count_stages() as counts:
        assert FILTERED.row_signs(table, vector).tolist() == list(map(sign, rows.dot(vector)))
    return counts.expansion > 0


def _polygon(rng):
    """Points, their numbers, and the indices of a convex polygon among them."""
    count = rng.choice([3, 3, 6])
    table, rows = tabled(rng, with_ties(rng, scattered(rng, count, 2), 30))
    return table, rows, eg.convex_hull(rows[:count], mode="exact").indices


def _all_are_inside(corners, points):
    return all(turn(corners[k - 1], q, p) > 0 for k, q in enumerate(corners) for p in points)


def inner_points(rng):
    table, rows, ring = _polygon(rng)
    (xy, floor), outer = candidates.rescale(table), np.empty(len(rows), np.int64)
    (search := OuterPoints(xy, xy[ring], floor, outer)).run(True)
    inside = ~np.isin(np.arange(len(rows)), outer[: search.count])
    assert _all_are_inside(rows[ring], rows[inside])
    return inside.any()


def points_in_a_fan(rng):
    table, rows, ring = _polygon(rng)
    repeated = table.take(np.arange(40 * len(rows)) % len(rows))
    inside = candidates.surely_inside(table.take(ring), repeated).reshape(40, -1).any(axis=0)
    assert _all_are_inside(rows[ring], rows[inside])
    return inside.any()


def planar_hulls(rng):
    table, rows, _ = _polygon(rng)
    repeated = table.take(np.arange(20 * len(rows)) % len(rows))
    exact = eg.convex_hull(rows, mode="exact").indices
    assert eg.convex_hull(repeated).indices.tolist() == exact.tolist()
    return len(exact) > 2


def rounded_corners(rng):
    rectangles = eg.batch.min_area_rectangle([scattered(rng, 3, 2) for _ in range(2)])
    try:
        rounded = rectangles.corners
    except eg.NumericalError:
        return False
    for rectangle, corners in zip(rectangles, rounded, strict=True):
        assert corners.tolist() == rectangle.float_corners().tolist()
        assert encloses(corners, rectangle.corners)
    return True


def _on_a_sphere(rng, count, size):
    """Points on or next to a sphere, of which some are opposite."""
    center, radius = scattered(rng, 1, size)[0], abs(number(rng))
    radius = rng.choice([radius, *[abs(center[0]) * mpq(2) ** rng.randint(-30, 30)] * 3])
    reach, points = rng.choice([0, 0, 2**-50, 1]), []
    for _ in range(count):
        slopes = np.array([mpq(rng.randint(-9, 9), 5) for _ in range(size - 1)], object)
        square = sum(slopes * slopes, mpq(0))
        way = np.array([1 - square, *2 * slopes]) / (1 + square) * rng.choice([-1, 1])
        points.append(center + way * radius * (1 + hair(rng) * mpq(reach)))
    return np.array(points)


def searched_balls(rng):
    """Each bound and each rounding of the search, for points that may be off by a blur."""
    size = rng.randint(1, 4)
    rows = rng.choice([_on_a_sphere, _on_a_sphere, scattered])(rng, rng.randint(2, 9), size)
    table, rows = tabled(rng, with_ties(rng, rows, 2) if rng.random() < 0.3 else rows)
    blur = nearest_double(abs(rows[0, 0] - rows[1, 0]) / 2 ** rng.randint(1, 70))
    if blur := rng.choice([0.0, 0.0, 0.0, min(blur, 1e308)]):
        rows = rows + [[rng.randint(-1, 1) * mpq(blur) for _ in row] for row in rows]
    search = BallSearch(table.doubles, np.array([0, len(rows)]), table.rounded, blur)
    search.run(False)
    [[count, *support]], [[depth, *nearest]] = search.supports.tolist(), search.found.tolist()
    least = eg.min_enclosing_ball(rows, mode="exact")
    for found, exact in zip(
        nearest, [least.radius, *map(nearest_double, least.center)], strict=True
    ):
        assert found == exact or np.isnan(found)
    if np.isnan(depth):
        return False
    own, powers = (
        eg.min_enclosing_ball(rows[support[:count]], mode="exact"),
        np.array(search.powers),
    )
    squares, least_squares = (((rows - ball.center) ** 2).sum(axis=1) for ball in (own, least))
    assert (squares[support[:count]] == own.radius_squared).all()
    assert (squares[powers <= 0] <= own.radius_squared).all()
    assert (least_squares[powers < depth] < least.radius_squared).all()
    assert depth != 0 or own == least
    return not np.isnan(nearest).any()


def batches_of_balls(rng):
    size = rng.randint(1, 3)
    sets = [tabled(rng, with_ties(rng, scattered(rng, 3, size), 3))[1] for _ in range(2)]
    found = eg.batch.min_enclosing_ball(sets)
    exact = [eg.min_enclosing_ball(own, mode="exact") for own in sets]
    assert found.radii.tolist() == [ball.radius for ball in exact]
    assert found.centers.tolist() == [list(map(nearest_double, ball.center)) for ball in exact]
    return True


def rounded_solutions(rng):
    size = rng.randint(1, 3)
    rows = scattered(rng, size, size + 1)
    if rng.random() < 0.5:  # Each unknown is within a hair of halfway between two doubles.
        halves = [(2**53 + 2 * rng.getrandbits(50) + 1 + hair(rng)) / 2**53 for _ in range(size)]
        rows[:, -1] = rows[:, :-1].dot(halves) * mpq(2) ** rng.choice([0, rng.randint(-1100, 1000)])
    table, rows = tabled(rng, rows)
    [found] = nearest_solutions(table, np.arange(size)[None])
    if not (known := ~np.isnan(found)).any():
        return False
    assert determinant(rows[:, :-1])
    exact = RATIONALS.inverse(rows[:, :-1]).dot(rows[:, -1])
    assert found[known].tolist() == doubles(exact)[known].tolist()
    return True


def heights(rng):
    """There are enough points for several boxes. Nine dimensions are too many for expansions."""
    width, affine = rng.choice([2, 2, 3, 3, 3, 4, 4, 5, 6, 9]), rng.randint(0, 1)
    size = width - 1 + affine
    rows = with_ties(rng, scattered(rng, max(2, size + rng.randint(0, 1)), width), 16)
    # A point of another size keeps the others from being scaled to about 1.
    other = abs(rows).max() * 2 ** rng.choice([0, rng.randint(500, 540), rng.randint(1020, 1074)])
    table, rows = tabled(rng, np.vstack([rows, [other] * width]))
    with eg.count_stages() as counts:
        exact = ExactHyperplanes(FILTERED, table, bool(affine))
        pairs = on_or_below(exact, np.array([[*range(size), 1]]), np.arange(len(rows)))
    padded = [[1] * affine + list(row) for row in rows]
    chosen = np.array([[*range(size), k] for k in range(len(rows))])
    signs = enumerate(RATIONALS.determinant_signs(read_numbers(padded, "rows"), chosen).tolist())
    found = dict(zip(pairs.right.tolist(), pairs.signs.tolist(), strict=True))
    assert found == {k: own for k, own in signs if own <= 0}
    return counts.filter > 0


def spatial_hulls(rng):
    table, rows = tabled(rng, with_ties(rng, scattered(rng, 5, 3), 6))
    exact = eg.convex_hull(rows, mode="exact").indices
    assert eg.convex_hull(table).indices.tolist() == exact.tolist()
    return len(exact) > 3


def touches_one_point(row, others):
    """Whether the row's line meets the other half-planes in a single point."""
    line = {"A_eq": [row[:2]], "b_eq": [row[2]], "mode": "exact"}
    low, high = (
        eg.solve_lp([-row[1], row[0]], others[:, :2], others[:, 2], maximize=end, **line)
        for end in (False, True)
    )
    return low.status == high.status == "optimal" and low.value == high.value


def screened_rows(rng):
    normals = with_ties(rng, scattered(rng, 5, 2), 3)
    rows = np.column_stack([normals, [rng.choice([mpq(1), abs(normals).max() or mpq(1)])] * 8])
    table, rows = tabled(rng, rows * (abs(number(rng)) or 1) ** rng.choice([0, 0, 1]))
    system = System(FILTERED, table, table[:0])
    if (found := FILTERED.estimate(lambda rough: screen_rows(system, rough))) is None:
        return False
    for k in np.flatnonzero(found[0] | found[1]):
        others = np.delete(rows, k, axis=0)
        best = eg.solve_lp(rows[k, :2], others[:, :2], others[:, 2], maximize=True, mode="exact")
        excess = 1 if best.status == "unbounded" else sign(best.value - rows[k, 2])
        is_spare = excess < 0 or (excess == 0 and touches_one_point(rows[k], others))
        assert (found[0][k], found[1][k]) == (excess > 0, is_spare)
    return np.any(found)


def loneliest_points(rng):
    rows, size = with_ties(rng, scattered(rng, 4, 2), 6), abs(number(rng)) or mpq(1)
    gaps = [abs(rows[3:] - point).max(axis=1).min() / size for point in rows[:3]]
    assert shapes._loneliest(rows[:3], rows[3:], size)[0] == max(gaps)
    return True


def agreed(case, count):
    """In how many cases the pass said something. Each case asserts that it was right."""
    return sum(case(random.Random(seed)) for seed in range(count))


@pytest.mark.parametrize("case", [single_signs, loneliest_points])
def test_a_pass_in_numpy(case):
    assert agreed(case, 500) > 25


@pytest.mark.parametrize(
    ("case", "count"),
    [
        (turns, 150),
        (limbs, 200),
        (linear_forms, 60),
        (inner_points, 200),
        (points_in_a_fan, 80),
        (planar_hulls, 60),
        (rounded_corners, 60),
        (searched_balls, 1500),
        (batches_of_balls, 30),
        (rounded_solutions, 1000),
        (heights, 150),
        (spatial_hulls, 60),
        (screened_rows, 80),
    ],
)
def test_a_compiled_pass(case, count):
    assert agreed(case, count) > count / 20


CLOUD = np.random.default_rng(0).normal(size=(2000, 3))


@pytest.mark.parametrize(
    "call",
    [
        lambda: eg.convex_hull(CLOUD[:, :2]),
        lambda: eg.convex_hull(CLOUD).indices,
        lambda: eg.orient2d(*CLOUD.reshape(3, -1, 2)),
        lambda: eg.batch.min_enclosing_ball(CLOUD.reshape(-1, 20, 2)).radii,
        lambda: eg.batch.min_area_rectangle(CLOUD.reshape(-1, 20, 2)).corners,
        lambda: screen_rows(
            System(FILTERED, *(Table(np.c_[CLOUD[:n], np.ones(n)]) for n in (200, 0))),
            FILTERED.rough,
        ),
    ],
    ids=["polygon", "quickhull", "turns", "balls", "corners", "screening"],
)
def test_doubles_decide_generic_input(call):
    with eg.count_stages() as counts:
        call()
    assert counts.exact <= counts.filter / 100 > 5


@pytest.mark.parametrize(
    ("module", "name", "case"),
    [
        (candidates, "TINY", inner_points),
    ],
)
def test_a_term_left_out_of_a_bound_is_noticed(module, name, case, monkeypatch):
    monkeypatch.setattr(module, name, 0.0)
    with pytest.raises(AssertionError):
        agreed(case, 150)


def test_boxes_spare_most_heights():
    lowest = np.argsort(CLOUD[:, 2])[:3]
    table = Table(np.where(np.isin(np.arange(2000), lowest)[:, None], [1, 1, 9], 1) * CLOUD)
    way = sign(leibniz([[1, *row] for row in RATIONALS.array(table.take([*lowest, 0]))]))
    with eg.count_stages() as counts:
        exact = ExactHyperplanes(FILTERED, table, True)
        on_or_below(exact, np.array([[*lowest, way]]), np.arange(2000))
    assert counts.exact == 0 < counts.total < 1000


def test_doubles_round_generic_solutions_and_leave_a_tie():
    rows = Table(CLOUD[:200])
    assert np.isfinite(nearest_solutions(rows, np.arange(200).reshape(-1, 2))).all()
    halfway = read_numbers([[3, 3 * (2**53 + 1)]], "rows")
    assert np.isnan(nearest_solutions(halfway, np.zeros((1, 1), np.int64))).all()


def test_a_fraction_is_not_taken_for_the_short_decimal_that_rounds_alike():
    decimal, fraction = "0.5028927458834", "1130/2247"
    assert float(decimal) == nearest_double(mpq(fraction))
    points = [["0", "0", "0"], ["1", "0", "0"], ["0", "1", "0"], ["0", "0", decimal]]
    assert eg.convex_hull([*points, ["0", "0", fraction]]).indices.tolist() == [0, 1, 2, 4]
