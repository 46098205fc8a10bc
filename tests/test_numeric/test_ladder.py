"""Each rung for ties against exact mode over the whole exponent range, and which rung decides."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from support import doubles, fraction, point_lists, sign

import exactgeo as eg
from exactgeo.numeric import arithmetic_for
from predicates.coercion import read_numbers
from predicates.kernels.limbs import BITS, Limbs, weighted_sum
from predicates.kernels.splitting import split_table
from predicates.tables import Table

FILTERED, EXACT = arithmetic_for("filtered"), arithmetic_for("exact")
EXPONENTS = [-1074, -1030, -700, -350, -60, 0, 60, 350, 700, 960]
long_integers = st.lists(
    st.integers(-(2**200), 2**200) | st.sampled_from([2**23, -(2**23), 2**47 - 1, 2**72 - 2**47]),
    min_size=3,
    max_size=3,
)


def values(limbs):
    assert abs(limbs.parts).max() <= limbs.bound <= 2**52
    return [
        sum(int(x) << BITS * k for k, x in enumerate(own)) * limbs.unit for own in limbs.parts.T
    ]


def stages(call):
    with eg.count_stages() as counts:
        call()
    return counts


@given(long_integers, long_integers, st.fractions(Fraction(1, 999), 999))
def test_limbs_compute_exactly(first, second, unit):
    def formula(x, y):
        return (x * y - y) * (x + x) * -y + x * x * x

    x, y = Limbs.of_integers(first, mpq(1)), Limbs.of_integers(second, mpq(unit))
    expected, found = (
        [formula(p, q * unit) for p, q in zip(first, second, strict=True)],
        formula(x, y),
    )
    assert values(found) == expected
    for estimate, value in zip(found.estimates().tolist(), expected, strict=True):
        assert sign(estimate) == sign(value)
        assert abs(value) <= found.size() * found.unit
        if np.isfinite(estimate):
            assert abs(fraction(estimate) * found.unit - value) <= abs(value) / 2**40


def test_a_weighted_sum_of_many_full_limbs_stays_exact():
    full = -sum(2**23 << BITS * k for k in range(5))
    terms = [Limbs.of_integers([full + 1], mpq(1)) for _ in range(300)]
    assert values(weighted_sum([full + 1] * 300, terms)) == [300 * (full + 1) ** 2]


@given(point_lists(3) | st.lists(st.tuples(doubles, doubles), min_size=1, max_size=4))
def test_splitting_loses_nothing_of_the_rows_that_fit(points):
    table = read_numbers(points, "points")
    try:
        columns, fits = split_table(table)
    except OverflowError:
        assert table.rounded
        return
    found = np.array([values(column) for column in columns]).T
    assert (found[fits] == EXACT.array(table)[fits]).all()


@given(
    st.lists(
        st.from_regex(
            r" ?[+-]?([0-9]{1,12}(\.[0-9]{0,10})?|\.[0-9]{1,19})([eE][+-]?[012]?[0-9])?",
            fullmatch=True,
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(["S", object]),
)
def test_numerals_are_split_as_written(texts, kind):
    table = Table(np.array([[float(text)] for text in texts]), np.array(texts, kind)[:, None])
    [column], _ = split_table(table)
    assert values(column) == [Fraction(Decimal(text)) for text in texts]


def on_a_plane(kind, count, width=4, seed=0):
    """Rows, and a vector whose products with them are zero or nearly so."""
    rng = np.random.default_rng(seed)
    if kind in ("rounded", "repr"):
        rows = rng.normal(size=(count, width))
        rows[:, -1] = rows[:, :-1] @ rng.normal(size=width - 1)
    else:
        rows = rng.integers(-999, 1000, (count, width)) * (2**30 + 1 if kind == "long" else 1)
        rows[:, -1] = rows[:, :-1] @ rng.integers(-9, 10, width - 1)
        rows[width:, -1] += rng.integers(-1, 2, count - width) * (kind == "long")
    cells = {"repr": rows.astype(str), "decimal": np.char.add(rows.astype(str), "e-3")}
    table = read_numbers(cells.get(kind, rows), "rows")
    return table, EXACT.normalized(EXACT.null_space(EXACT.array(table[: width - 1]))[0][-1])


@pytest.mark.parametrize("kind", ["rounded", "repr", "grid", "long", "decimal"])
@pytest.mark.parametrize("width", [3, 4, 30])
def test_ties_on_a_plane_take_no_rationals(kind, width):
    table, vector = on_a_plane(kind, 1500, width)
    expected = EXACT.row_signs(table, vector)
    assert np.array_equal(FILTERED.row_signs(table, vector), expected)
    assert stages(lambda: FILTERED.row_signs(table, vector)).exact <= 40
    positive = FILTERED.positive_rows(table, vector, 20)
    assert (expected[positive] > 0).all()
    assert (0 < len(positive) <= 20) == (expected > 0).any()


@pytest.mark.parametrize("seed", range(12))
def test_rows_of_every_scale_agree_with_exact_mode(seed):
    rng = np.random.default_rng(seed)
    table, vector = on_a_plane(["rounded", "grid"][seed % 2], 600, seed=seed)
    shifts = rng.choice(EXPONENTS, (600, 1) if seed % 3 else 1)
    columns = rng.integers(-40, 40, 4) * (seed % 4 < 2)
    table = Table(np.ldexp(table.doubles, shifts + columns))
    vector = vector * [mpq(2) ** int(-k) for k in columns] * mpq(3) ** int(rng.integers(-999, 999))
    # A change far below the leading bits is seen only by the whole coefficients.
    for own in (vector, vector * [1, 1, 1, 1 + mpq(1, 7**200)]):
        assert np.array_equal(FILTERED.row_signs(table, own), EXACT.row_signs(table, own))


@pytest.mark.parametrize("exponent", EXPONENTS)
@pytest.mark.parametrize("offset", [0, 5e5])
def test_points_on_a_sphere_agree_with_exact_mode(exponent, offset):
    points = np.random.default_rng(0).normal(size=(400, 3))
    points = np.ldexp(points / np.linalg.norm(points, axis=1, keepdims=True) + offset, exponent)
    points[::7] = points[0]
    with eg.count_stages() as counts:
        ball = eg.min_enclosing_ball(points)
    assert ball == eg.min_enclosing_ball(points, mode="exact")
    assert counts.exact <= 32


@pytest.mark.parametrize("exponent", EXPONENTS)
def test_which_rung_decides_coplanar_points(exponent):
    rng = np.random.default_rng(0)
    pixels, reals = rng.integers(0, 1000, (4, 500, 3)) * 1.0, rng.normal(size=(4, 500, 3))
    pixels[..., 2], reals[..., 2] = pixels[..., 0] - pixels[..., 1], reals[..., 0]
    for points, rung in ((pixels, "filter"), (reals, "expansion")):
        with eg.count_stages() as counts:
            assert not eg.orient3d(*np.ldexp(points, exponent)).any()
        assert counts.exact <= 5
        assert getattr(counts, rung) >= 495 or exponent < -1000


def test_decimals_that_tie_take_no_rationals():
    x = np.random.default_rng(0).integers(-(10**9), 10**9, (3, 500))
    points = [[(f"{k}e-4", str(Decimal(3 * k + 7) / 1000)) for k in own] for own in x.tolist()]
    with eg.count_stages() as counts:
        assert not eg.orient2d(*points).any()
    assert counts == eg.StageCounts(expansion=500)


def test_a_small_grid_is_decided_in_doubles():
    grid = np.array([(x, y) for x in range(4) for y in range(4)]) / 8
    assert stages(lambda: eg.convex_hull(grid)).exact == 0
    assert stages(lambda: eg.convex_hull(grid * 0.1)).expansion > 0
