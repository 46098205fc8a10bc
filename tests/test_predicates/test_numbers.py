import math
import re
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pandas as pd
import pytest
import shapely
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from support import doubles, fraction

from exactgeo import InputError, as_decimal, convex_hull, min_area_rectangle, orient2d
from predicates.coercion import read_numbers
from predicates.points import read_points
from predicates.scalars import nearest_double, parse_number, square_root

TENTH = mpq(3602879701896397, 2**55)


@pytest.mark.parametrize(
    ("value", "exact"),
    [
        (3, 3),
        (2**53 + 1, 2**53 + 1),
        (10**400, 10**400),
        (0.1, TENTH),
        (5e-324, mpq(1, 2**1074)),
        (Fraction(1, 3), mpq(1, 3)),
        (Fraction(1, 2**1080), mpq(1, 2**1080)),
        (Decimal("0.1"), mpq(1, 10)),
        (Decimal("1e-400"), mpq(1, 10**400)),
        (mpq(-2, 7), mpq(-2, 7)),
        (gmpy2.mpz(2**70 + 1), 2**70 + 1),
        (gmpy2.xmpz(5), 5),
        (gmpy2.mpfr(2**80 + 1, 100), 2**80 + 1),
        (sympy.Rational(1, 3), mpq(1, 3)),
        (sympy.Integer(7), 7),
        (sympy.Float(0.1), TENTH),
        (sympy.Float(2**80 + 1, 40), 2**80 + 1),
        ("0.1", mpq(1, 10)),
        (" -1/3 ", mpq(-1, 3)),
        ("1e-3", mpq(1, 1000)),
        ("+.5E+1", 5),
        ("2.", 2),
        ("010", 10),
        ("9007199254740993", 2**53 + 1),
        ("1" + "0" * 5000, gmpy2.mpz(10) ** 5000),
        (np.float32(0.1), mpq(13421773, 2**27)),
        (np.float16(0.5), mpq(1, 2)),
        (np.int64(2**62 + 1), 2**62 + 1),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.str_("0.3"), mpq(3, 10)),
        (np.array(0.1), TENTH),
    ],
    ids=lambda value: type(value).__name__,
)
def test_each_type_is_read_exactly_alone_and_beside_floats(value, exact, mode):
    assert convex_hull([(value, value)], mode=mode).points == ((exact, exact),)
    assert convex_hull([(value, 0.5)], mode=mode).points == ((exact, 0.5),)
    assert orient2d((0, 0), (1, 1), (value, mpq(exact)), mode=mode) == 0


@pytest.mark.parametrize(
    "dtype", ["?", "i1", "u1", "i4", ">i4", "i8", "u8", "f2", "f4", ">f8", "g", "O"]
)
@pytest.mark.parametrize(
    "layout", [np.array, np.asfortranarray, lambda a: np.repeat(a, 2, 1)[:, ::2]]
)
def test_arrays_of_any_dtype_order_and_stride(dtype, layout, in_bulk):
    points = layout(np.array([[1, 1], [0, 0], [1, 0], [0, 0]]).astype(dtype))
    assert convex_hull(points).indices == [1, 2, 0]
    assert orient2d(points[1], points[2], points[::-1]).tolist() == [0, 0, 0, 1]


def test_wide_integers_and_long_doubles_keep_every_bit(mode):
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    assert min_area_rectangle(square + 2**62, mode=mode).area == 1
    assert min_area_rectangle(square.astype("u8") + np.uint64(2**63), mode=mode).area == 1
    assert min_area_rectangle(list(square + 2**62), mode=mode).area == 1
    step = np.finfo(np.longdouble).eps
    assert min_area_rectangle(1 + step * square, mode=mode).area == fraction(step) ** 2


def test_a_data_frame_keeps_its_integer_column():
    frame = pd.DataFrame({"x": [2**62, 2**62 + 1, 2**62], "y": [0.0, 0.0, 0.5]})
    assert min_area_rectangle(frame).area == mpq(1, 2)


def test_iterators_and_text_arrays():
    assert min_area_rectangle(zip([0, 2, 0], [0, 0, 1], strict=True)).area == 2
    assert min_area_rectangle(np.array([["0", "0"], ["0.1", "0"], ["0", "1/3"]])).area == mpq(1, 30)


def test_geometries():
    class Shape:
        @property
        def __geo_interface__(self):
            ring = [(0, 0, 9), (2, 0, 9), (0, 1, 8), (0, 0, 9)]
            return {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}}

    triangle = shapely.Polygon([(0, 0, 9), (2, 0, 9), (0, 1, 8)])
    corners = list(shapely.points(triangle.exterior.coords))
    for shape in (
        Shape(),
        triangle,
        triangle.__geo_interface__,
        corners,
        np.array(corners),
        [Shape()],
    ):
        with pytest.warns(UserWarning, match="points has Z coordinates, which are left out"):
            assert min_area_rectangle(shape).area == 2
        assert min_area_rectangle(shape, axes=(1, 2)).area == 0
        with pytest.warns(UserWarning, match="Z coordinates") as seen:
            assert convex_hull(shape).indices == [0, 1, 2]
        assert seen[0].filename == __file__
    with pytest.warns(UserWarning, match="Z coordinates"):
        assert orient2d(*corners[:3]) == 1
    assert convex_hull(shapely.force_2d(triangle)).area == 1


@pytest.mark.parametrize("mode", ["float", "filtered", "exact"])
@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(0, 0), (1, math.nan)], "points[1][1] is NaN"),
        (np.array([[0, 0], [-np.inf, 1]]), "points[1][0] is infinite"),
        (np.array([[0, np.nan]], np.longdouble), "points[0][1] is NaN"),
        ([(0, "inf")], "points[0][1] is infinite"),
        ([(0, Decimal("NaN"))], "points[0][1] is NaN"),
        ([(0, sympy.oo)], "points[0][1] is infinite"),
        ([(0, gmpy2.mpfr("nan"))], "points[0][1] is NaN"),
        (np.ma.array([[0, 0], [1, 1]], mask=[[0, 0], [1, 0]]), "points[1][0] is masked"),
        ([np.ma.array([0, 0], mask=[0, 1])], "points[0][1] is missing"),
        ([(0, np.ma.masked)], "points[0][1] is missing"),
        ([(0, None)], "points[0][1] is missing"),
        ([(0, 0), (1,)], "points[1] has length 1, but points[0] has length 2"),
        ([(0, 0), 1], "points[1] is one value"),
        ([], "points is empty"),
        (np.empty((0, 2)), "points is empty"),
        (shapely.Polygon(), "points is empty"),
        ([1, 2], "one row for each point"),
        ([(0, "1/0")], "points[0][1] divides by zero"),
        ([(0, "1_0")], "points[0][1] is not a number"),
        ([(0, "1 0")], "points[0][1] is not a number"),
        ([(0, "")], "points[0][1] is empty"),
        ([(0, "__import__('os')")], "points[0][1] is not a number"),
        ([(0, "1e999999999")], "points[0][1] has an exponent beyond"),
        ([(0, "1e-999999999")], "points[0][1] has an exponent beyond"),
        ([(0, Decimal("1e-999999999"))], "points[0][1] has an exponent beyond"),
        (np.array([[0, 1j]]), "points[0][0] is complex"),
        (np.array([[0, 1]], "datetime64[ns]"), "points[0][0] is not a number"),
        (np.array([[0, 1]], "timedelta64[ns]"), "points[0][0] is not a number"),
        ([(0, sympy.sqrt(2))], "points[0][1] is sqrt(2), which is not rational"),
        ([(0, sympy.Symbol("x"))], "points[0][1] is not a real number"),
        ({"type": "Blob"}, "unknown geometry type"),
        ({"type": "Polygon", "coordinates": [[0, 1]]}, "is not nested as its geometry type"),
    ],
)
def test_bad_input_names_the_place(points, message, mode):
    for solve in (convex_hull, min_area_rectangle):
        with pytest.raises(InputError, match=re.escape(message)):
            solve(points, mode=mode)


def test_a_list_that_holds_itself():
    points = []
    points.append(points)
    with pytest.raises(InputError, match="nested more than"):
        convex_hull(points)


@pytest.mark.parametrize("dtype", [float, np.int64, object])
def test_results_and_the_callers_array_are_independent(dtype, in_bulk):
    points = np.array([[0, 0], [4, 0], [0, 3], [1, 1]]).astype(dtype) + 2**53
    before = points.copy()
    hull, rectangle = convex_hull(points), min_area_rectangle(points)
    assert np.array_equal(points, before)
    points[:] = 7
    assert hull.points == convex_hull(before).points
    assert rectangle.certificate == min_area_rectangle(before).certificate


def test_as_decimal():
    assert as_decimal([0.1, 1e23, 2**60 + 1, "1/3"]).tolist() == [
        mpq(1, 10),
        10**23,
        2**60 + 1,
        mpq(1, 3),
    ]
    assert as_decimal(np.array([[0.1]], np.float32)).tolist() == [[mpq(1, 10)]]
    assert as_decimal(np.float64(0.3)) == mpq(3, 10)
    with pytest.raises(InputError, match=r"values\[1\] is NaN"):
        as_decimal([1.0, math.nan])


def test_the_gmpy2_context_changes_nothing():
    points = [(0.1, mpq(1, 3)), ("0.7", gmpy2.mpfr(0.3)), (gmpy2.mpz(2**60 + 1), 1)]
    expected = min_area_rectangle(points)
    with gmpy2.context(precision=8, round=gmpy2.RoundUp, emax=10, trap_inexact=True):
        assert min_area_rectangle(points) == expected


@given(st.fractions() | st.integers() | st.decimals(allow_nan=False, allow_infinity=False))
def test_a_table_holds_the_nearest_double_and_knows_if_it_is_exact(value):
    for cell in (value, str(value), mpq(*value.as_integer_ratio())):
        table = read_numbers([cell], "x")
        assert table.doubles[0] == float(Fraction(value))
        assert table.rationals() == [Fraction(value)]
        assert table.rounded or Fraction(table.doubles[0]) == value


@given(doubles)
def test_rounding(value):
    assert nearest_double(parse_number(repr(value))) == value
    assert square_root(mpq(abs(value))) == math.sqrt(abs(value))
    assert square_root(mpq(value) ** 2) == abs(value)


@pytest.mark.parametrize(("bits", "kind"), [(4000, int), (5000, mpq)])
def test_very_long_integers_are_left_to_gmp(bits, kind):
    rows = [(-(2**bits), 1), (3, 2**bits - 1)]
    cleared, denominator = read_points(rows, "points").cleared()
    assert (cleared, denominator) == (rows, 1)
    assert {type(number) for row in cleared for number in row} == {kind}


@pytest.mark.parametrize("reach", [0, 3, 1000])
def test_many_doubles_are_cleared_as_a_few_are(reach):
    rng = np.random.default_rng(reach)
    numbers = np.ldexp(
        rng.integers(-9, 9, (200, 2)) / 10, rng.integers(-reach - 70, reach, (200, 2))
    )
    for own in (numbers, numbers.round() * 4):
        rows, denominator = read_numbers(own, "x").cleared()
        assert [[Fraction(x, denominator) for x in row] for row in rows] == own.tolist()
        assert denominator == max(Fraction(x).denominator for x in own.flat)
