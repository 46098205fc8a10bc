import math
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fractions

import exactgeo as eg
from exactgeo.linear import hough, megiddo
from exactgeo.linear.simplex import Simplex
from predicates.formulas import inner
from test_linear.reference import minimum, row_lists, split, zero_heavy

METHODS = ["hough", "megiddo", "simplex"]
ends = st.sampled_from([None, None, -2, -1, 0, Fraction(1, 3), 1, 5])
boxes = st.tuples(st.integers(-2, 0), st.integers(0, 2)).map(lambda box: (box[0] + 1, box[1] + 1))


def check(rows, absolute, bounds, **options):
    result = eg.minimax(*split(rows), absolute, bounds, **options)
    rows, size = fractions(rows), len(bounds)
    planes = rows + [tuple(-x for x in row) for row in rows if absolute]
    lifted = [(*plane[:-1], -1, -plane[-1]) for plane in planes]
    for unit, pair in zip(np.eye(size + 1, dtype=int).tolist(), bounds, strict=False):
        lifted += [
            [way * x for x in (*unit, end)]
            for way, end in zip((-1, 1), pair, strict=True)
            if end is not None
        ]
    status, point, value = minimum([0] * size + [1], lifted)
    assert (result.status, result.value, result.x) == (status, value, point and point[:-1])
    if status == "optimal":
        heights = [inner(row, (*point[:-1], 1)) for row in rows]
        assert result.active == [
            i for i, h in enumerate(heights) if (abs(h) if absolute else h) == value
        ]
    assert result.verify(options["mode"])
    return result


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=150)
@given(row_lists(2, max_size=10), st.booleans(), st.tuples(ends, ends))
def test_one_variable(method, mode, rows, absolute, bounds):
    assert check(rows, absolute, [bounds], method=method, mode=mode).method == method


@given(
    row_lists(3, max_size=5),
    st.booleans(),
    st.lists(st.tuples(ends, ends), min_size=2, max_size=2)
    | st.lists(boxes, min_size=2, max_size=2),
)
def test_two_variables(mode, rows, absolute, bounds):
    check(rows, absolute, bounds, mode=mode)


@settings(max_examples=30)
@given(zero_heavy(4, 1, 4), st.lists(boxes, min_size=3, max_size=3))
def test_three_variables_in_a_box(mode, rows, bounds):
    check(rows, False, bounds, mode=mode)


@pytest.mark.parametrize("method", METHODS)
def test_a_level_row_can_decide(method, mode):
    for each in (mode, "float"):
        result = eg.minimax([-1, 1, 0], [4, -6, 1], method=method, mode=each)
        assert (result.x, result.value, result.active) == ((3,), 1, [0, 2])
        assert eg.minimax([1, 0], [0, -2], method=method, mode=each).x == (-2,)


@pytest.mark.parametrize("method", METHODS)
def test_the_absolute_form_needs_each_row_and_its_negative(method):
    assert eg.minimax([1, 1], [-1, -4], method=method).status == "unbounded"
    assert eg.minimax([1, 1], [-1, -4], absolute=True, method=method).value == Fraction(3, 2)


def test_turns_rest_on_exact_differences_of_either_sign(mode):
    """In doubles, the first two slopes differ from the third by the same amount."""
    rows = [(-1e-30, 1.0), (-3e-30, 1.0), (1.0, 0.5), (3.0, -0.5), (-1.0, 1.25)]
    for mirror in (1, -1):
        check([(mirror * a, b) for a, b in rows], False, [(None, None)], method="hough", mode=mode)


def test_the_counter_example_to_the_papers_rule(mode):
    planes = [(-10, -10, 0), (-1, -1, -10), (50, -10, -48), (-10, 50, -48)]
    result = eg.minimax(*split(planes), bounds=[(0, 1), (0, 1)], mode=mode)
    assert (result.value, result.x) == (Fraction(-248, 21), (Fraction(19, 21),) * 2)
    assert (result.discarded, result.active) == (0, [1, 2, 3])


def test_dominated_planes_are_dropped_before_solving(mode, monkeypatch):
    seen, start = [], Simplex.__init__
    monkeypatch.setattr(
        Simplex,
        "__init__",
        lambda s, arithmetic, rows, *a: seen.append(len(rows)) or start(s, arithmetic, rows, *a),
    )
    behind, steep, repeated, needed = (-2, -2, -1), (0, 0, -2), (-1, -1, 0), (1, 1, -3)
    result = eg.minimax(
        *split([repeated, behind, steep, repeated, needed]), bounds=(0, 1), mode=mode
    )
    assert (result.discarded, set(seen)) == (3, {2 + 4})
    assert (result.value, result.active) == (-1.5, [0, 3, 4])
    assert result.verify()


def gaussian(rows, size=1):
    rng = np.random.default_rng(rows)
    return rng.normal(0, math.sqrt(10), (rows, size)), rng.normal(0, math.sqrt(10), rows)


def test_each_method_runs_alone(monkeypatch):
    parts = {
        "hough": (hough, "TangentSearch"),
        "megiddo": (megiddo, "_Search"),
        "simplex": (Simplex, "minimize"),
    }
    values = set()
    for method in METHODS:
        with monkeypatch.context() as patch:
            for other in set(METHODS) - {method}:
                patch.setattr(*parts[other], None)
            values.add(eg.minimax(*gaussian(500), method=method).value)
    assert len(values) == 1


def test_a_capped_search_falls_back_on_prune_and_search(monkeypatch):
    A, b = gaussian(300)
    expected = eg.minimax(A, b)
    monkeypatch.setattr(hough, "MAX_PASSES", 1)
    result = eg.minimax(A, b)
    assert (result, result.method, expected.method) == (expected, "megiddo", "hough")
    assert eg.batch.minimax([A, A], [b, b]).values.tolist() == [float(expected.value)] * 2


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("options", [{}, {"absolute": True}, {"bounds": (0.25, 1)}])
def test_many_rows(size, options):
    A, b = gaussian(30_000, size)
    with eg.count_stages() as counts:
        result = eg.minimax(A, b, **options)
    assert counts.exact < 1000
    assert result.verify()
    assert eg.minimax(A, b, **options, mode="float").value == pytest.approx(float(result.value))
    assert (result.discarded > 1000) == ("bounds" in options and size > 1)


def test_chebyshev_fits():
    xs = [Fraction(k, 20) for k in range(-20, 21)]
    cubic = eg.minimax([[x * x, x, 1] for x in xs], [-(x**3) for x in xs], absolute=True)
    assert (cubic.x, cubic.value, cubic.active) == (
        (0, Fraction(3, 4), 0),
        Fraction(1, 4),
        [0, 10, 30, 40],
    )
    steps = np.arange(5000)
    line = eg.minimax(np.c_[steps, np.ones(5000)], -(3 * steps + 1), absolute=True)
    assert (line.x, line.value, len(line.active)) == ((3, 1), 0, 5000)
    assert line.verify()


@pytest.mark.parametrize("method", METHODS)
def test_over_algebraic_numbers(method):
    root = sympy.sqrt(2)
    result = eg.minimax(
        [1, root], [-1, 0], True, [(-root, None)], method, mode=eg.AlgebraicField(root)
    )
    assert (result.x, result.value, result.active) == ((root - 1,), 2 - root, [0, 1])


@pytest.mark.parametrize("method", METHODS)
@given(row_lists(2, max_size=12), st.booleans(), st.tuples(ends, ends))
def test_float_mode_ends_with_finite_numbers_or_says_so(method, rows, absolute, bounds):
    try:
        result = eg.minimax(*split(rows), absolute, bounds, method, mode="float")
        numbers = [
            result.value or 0,
            *(result.x or ()),
            *(result.ray or ()),
            *(result.active or ()),
        ]
    except eg.NumericalError:
        return
    assert np.isfinite(numbers).all()
    assert result.certificate is None


def test_forms_of_bounds():
    for bounds in [(1, None), [(1, math.inf)], np.array([[1, np.inf]]), ("1", None)]:
        assert eg.minimax([1], [0], bounds=bounds).x == (1,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": [], "b": []}, "A is empty"),
        ({"b": [1]}, "b must have one number for each of the 2 rows"),
        ({"bounds": [(0, 1), (0, 1)]}, "a list of 1 such pairs"),
        ({"bounds": 3}, "bounds must be"),
        ({"bounds": [(math.inf, None)]}, "bounds[0][0] is infinite"),
        ({"bounds": (0, math.nan)}, "bounds[1] is NaN"),
        ({"A": [[1, 2], [3, 4]], "method": "hough"}, "needs 1 variable"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(eg.InputError, match=re.escape(message)):
        eg.minimax(**{"A": [1, -1], "b": [0, 0], **arguments})
