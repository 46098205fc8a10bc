import math
import pickle
import random
import re
from collections import Counter
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fraction, fractions, report

import exactgeo as eg
from exactgeo.linear import active_set, megiddo
from exactgeo.linear.simplex import Simplex
from exactgeo.linear.tableau import TableauSimplex
from test_linear.reference import both_ways, interval, minimum, row_lists, split, zero_heavy

METHODS = ["simplex", "megiddo"]


def everything(result):
    names = ("status", "x", "value", "dual", "dual_eq", "ray", "farkas", "farkas_eq", "certificate")
    return [getattr(result, name) for name in names]


def check(c, rows, equalities=(), **options):
    result = eg.solve_lp(c, *split(rows), *split(equalities), **options)
    way = -1 if options.get("maximize") else 1
    as_rows = [*rows, *(row for equality in fractions(equalities) for row in both_ways(equality))]
    status, x, value = minimum([way * fraction(v) for v in c], as_rows)
    assert (result.status, result.x, result.value) == (status, x, value and way * value)
    assert result.verify(options.get("mode", "filtered"))
    return result


@pytest.mark.parametrize("size", [1, 2, 3])
@given(data=st.data())
def test_simplex_against_elimination(size, mode, data):
    (*c, _), *rows = data.draw(row_lists(size + 1, max_size=7))
    equalities = data.draw(zero_heavy(size + 1, max_size=1 + (size < 3)))
    check(c, rows, equalities, maximize=data.draw(st.booleans()), mode=mode)


@settings(max_examples=250)
@given(row_lists(3, max_size=14), zero_heavy(3, max_size=1), st.booleans())
def test_megiddo_against_elimination(mode, rows, equalities, loosen):
    (*c, _), *rows = rows
    if loosen:
        rows = [(p, q, abs(r)) for p, q, r in fractions(rows)]
    check(c, rows, equalities, method="megiddo", mode=mode)


def test_many_tiny_problems_of_every_status_agree_in_every_field():
    rng, seen = random.Random(0), Counter()
    for _ in range(1200):
        size = rng.choice([2, 2, 3, 4])

        def draw(count, size=size):
            return [
                [rng.choice([0, 0, 0, 1, -1, 2, -2]) for _ in range(size + 1)] for _ in range(count)
            ]

        arguments = (
            draw(1)[0][:-1],
            *split(draw(rng.randrange(10))),
            *split(draw(rng.random() < 0.3)),
        )
        result = eg.solve_lp(*arguments)
        assert result.verify()
        assert everything(result) == everything(eg.solve_lp(*arguments, mode="exact"))
        if size == 2:
            assert everything(result) == everything(eg.solve_lp(*arguments, method="megiddo"))
        rough = eg.solve_lp(
            *arguments,
            mode="float",
            method="megiddo" if size == 2 and rng.random() < 0.5 else "auto",
        )
        seen[result.status] += 1
        seen["float differs"] += rough.status != result.status
    assert min(seen[status] for status in ("optimal", "infeasible", "unbounded")) > 150
    assert seen["float differs"] < 10


@given(zero_heavy(4, 3, 8))
def test_a_conflict_has_no_row_to_spare(rows):
    result = eg.solve_lp([0, 0, 0], *split(rows))
    if result.status == "infeasible":
        conflict = fractions([rows[i] for i in result.conflict])
        assert interval(conflict, 0) is None
        assert all(interval(conflict[:k] + conflict[k + 1 :], 0) for k in range(len(conflict)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("c", "rows", "status", "x"),
    [
        ((0, 0), [], "optimal", (0, 0)),
        ((0, 1), [(0, 0, 0)], "unbounded", (0, 0)),
        ((1, 1), [(0, 0, -1)], "infeasible", None),
        ((0, 0), [(-1, 0, -2), (1, -1, -1)], "optimal", (2, 3)),
        ((1, 0), [(-1, 0, 5)], "optimal", (-5, 0)),
        ((0, 1), [(0, -1, -1), (0, -2, -4), (0, -1, -2), (1, -1, -5)], "optimal", (-3, 2)),
        ((1, 2), [(1, 0, 1), (0, 1, 1), (-1, -1, -2)], "optimal", (1, 1)),
        ((1, 1), [(1, -1, 0), (-1, 1, 0), (1, 0, 3), (-1, 0, -2)], "optimal", (2, 2)),
        ((1, -1), [(1, -1, 1), (-1, 1, -1)], "optimal", (0, -1)),
        ((1, 0), [(1, -1, 1), (-1, 1, -1)], "unbounded", (0, -1)),
        ((0, 1), [(-1, -1, 0), (1, -1, 0), (3, -1, 1)], "optimal", (0, 0)),
    ],
    ids=[
        "plane",
        "zero row",
        "false zero row",
        "zero objective",
        "wall",
        "level",
        "point",
        "segment",
        "line",
        "along a line",
        "odd row out",
    ],
)
def test_named_shapes(c, rows, status, x, method, mode):
    for each in (mode, "float"):
        result = eg.solve_lp(c, *split(rows), method=method, mode=each)
        assert (result.status, result.x) == (status, x)


def test_an_infeasible_probe_at_a_kink_of_both_envelopes(mode):
    """The slopes' ranges overlap at x = 0, where the notes' cases (b) and (c) both apply."""
    floors, ceilings = [(-1, -1, -1), (2, -1, -1)], [(-1, 1, 0), (2, 1, 0)]
    assert check((0, 1), floors + ceilings, method="megiddo", mode=mode).status == "infeasible"
    ceilings = [(-5, 1, 0), (-3, 1, 0)]
    assert check((0, 1), floors + ceilings, method="megiddo", mode=mode).x == (1, 3)


def test_megiddo_prunes_a_quarter_a_round_without_sorting_or_pivoting(monkeypatch):
    rng = np.random.default_rng(1)
    A, b = rng.normal(size=(3000, 2)), 1 + rng.random(3000)
    expected = eg.solve_lp([1, 2], A, b)
    sizes, prune = [], megiddo._Search.prune
    monkeypatch.setattr(
        megiddo._Search,
        "prune",
        lambda s: sizes.append(sum(map(len, s.lines.values()))) or prune(s),
    )
    monkeypatch.setattr(Simplex, "minimize", None)
    for name in ("argsort", "lexsort"):
        monkeypatch.setattr(np, name, None)
    result = eg.solve_lp([1, 2], A, b, method="megiddo")
    assert (result, result.method, sizes[0]) == (expected, "megiddo", 3000)
    assert sum(sizes) <= 4.1 * 3000


def test_simplex_runs_no_prune_and_search(monkeypatch):
    monkeypatch.setattr(megiddo._Search, "prune", None)
    assert eg.solve_lp([0, 1], [[1, -1], [-1, -1], [2, -1]], [0, 0, 0], method="simplex").value == 0


BEALE = (
    ["-3/4", 150, "-1/50", 6],
    [["1/4", -60, "-1/25", 9], ["1/2", -90, "-1/50", 3], [0, 0, 1, 0], *(-np.eye(4))],
    [0, 0, 1, 0, 0, 0, 0],
)


def test_beale(mode):
    result = eg.solve_lp(*BEALE, mode=mode)
    assert (result.value, result.x) == (Fraction(-1, 20), (Fraction(1, 25), 0, 1, 0))
    assert eg.solve_lp(*BEALE, mode="float").value == pytest.approx(-0.05)


@pytest.mark.parametrize("size", [3, 10, 30])
@pytest.mark.parametrize("mode", ["filtered", "exact"])
def test_klee_minty(size, mode):
    A = [[2 ** (i - j + 1) if j < i else int(j == i) for j in range(size)] for i in range(size)]
    b = [5 ** (i + 1) for i in range(size)] + [0] * size
    c = [2 ** (size - 1 - j) for j in range(size)]
    result = eg.solve_lp(c, [*A, *(-np.eye(size))], b, maximize=True, mode=mode)
    assert result.x == (*[0] * (size - 1), 5**size)
    assert result.verify()


@pytest.mark.parametrize("name", ["scipy-6690-bounds", "scipy-8664-infeasible"])
def test_reported_failures(name, mode, shared):
    case = report(shared, name)
    text = [case[key] for key in "cAb"]
    doubles = [np.array(part, float) for part in text]
    readings = [
        ("as_decimals", text),
        ("as_doubles", doubles),
        ("as_decimals", map(eg.as_decimal, doubles)),
    ]
    for reading, arguments in readings:
        result, expected = eg.solve_lp(*arguments, mode=mode), case["expected"][reading]
        assert result.status == expected["status"]
        assert result.value == (Fraction(expected["value"]) if "value" in expected else None)
        assert result.verify()


@given(zero_heavy(4, 2, 9), st.randoms(use_true_random=False))
def test_row_order_and_scaling_change_nothing(rows, rng):
    (*c, _), *rows = rows
    scales = [rng.choice([1, 7, Fraction(1, 10**320), 10**300]) for _ in rows]
    changed = [[scale * x for x in row] for scale, row in zip(scales, rows, strict=True)]
    rng.shuffle(changed)
    assert eg.solve_lp(c, *split(changed)) == eg.solve_lp(c, *split(rows))


def large_problems():
    rng = np.random.default_rng(2)
    normal, c = rng.normal(size=(3000, 5)), rng.normal(size=5)
    small = rng.integers(-2, 3, (3000, 5))
    return {
        "gaussian": (c, normal, 1 + rng.random(3000)),
        "infeasible": (c, normal, rng.normal(size=3000)),
        "unbounded": (c, normal * -np.sign(normal @ -c)[:, None], np.ones(3000)),
        "all through one point": (c, small, small @ [1, -2, 3, 0, 5]),
        "nearly through one point": (c, normal, normal @ [0.1, 0.2, 0.3, 0.4, 0.5] + 1e-15),
        "zero objective": (np.zeros(5), normal, normal @ [5, 5, -5, 5, 5] + 1),
        "ties": (small[0], small, np.abs(small).sum(axis=1)),
        "decimals": (c, (small / 10).astype(str), (np.abs(small).sum(axis=1) / 10).astype(str)),
        "huge": (c * 1e300, normal * 1e300, np.full(3000, 1e-300)),
    }


@pytest.mark.parametrize("name", large_problems())
def test_many_rows(name):
    result = eg.solve_lp(*large_problems()[name])
    assert result.verify()
    assert everything(result) == everything(eg.solve_lp(*large_problems()[name], mode="exact"))


@pytest.mark.parametrize("name", large_problems())
def test_megiddo_on_many_rows(name):
    c, A, b = large_problems()[name]
    assert eg.solve_lp(c[:2], A[:, :2], b, method="megiddo") == eg.solve_lp(c[:2], A[:, :2], b)


def test_a_right_guess_needs_no_exact_pivot(monkeypatch):
    rng = np.random.default_rng(3)
    exact_pivots = []

    def counted(exchange):
        return lambda s, *a: exact_pivots.append(s.arithmetic.field.exact) or exchange(s, *a)

    for method in (Simplex, TableauSimplex):
        monkeypatch.setattr(method, "_exchange", counted(method._exchange))
    for rows, size in ((200, 100), (100_000, 10)):
        A = rng.normal(size=(rows, size))
        with eg.count_stages() as counts:
            result = eg.solve_lp(-rng.random(rows) @ A, A, 1 + rng.random(rows))
        assert result.status == "optimal"
        assert counts.exact < 1000
        assert result.verify()
    assert set(exact_pivots) == {False}


@pytest.mark.parametrize("guess", [[0, 0, 0], [0, 1, 2], [5, -2, 3], [-3, -2, -1]])
@given(zero_heavy(4, 7, 7))
def test_a_wrong_guess_is_repaired(guess, monkeypatch, rows):
    asked = []

    def guessed(arithmetic, table, cost):
        """The search for a conflict has one more variable, and gets no guess."""
        asked.append(table)
        return list(guess) if len(cost) == len(guess) else []

    monkeypatch.setattr(active_set, "_guessed_basis", guessed)
    check(rows[0][:-1], rows[1:], method="simplex")
    assert asked


def test_dense_problems_with_equalities_equal_exact_mode():
    rng = np.random.default_rng(4)
    A, A_eq = rng.normal(size=(36, 18)), rng.normal(size=(3, 18))
    arguments = -rng.random(36) @ A, A, 9 + rng.random(36), [*A_eq, 2 * A_eq[0]], [1, 0, 0, 2]
    result = eg.solve_lp(*arguments)
    assert result.status == "optimal"
    assert result.verify("exact")
    assert everything(result) == everything(eg.solve_lp(*arguments, mode="exact"))
    assert eg.solve_lp(*arguments, mode="float").value == pytest.approx(float(result.value))


def test_a_degenerate_assignment_problem():
    costs = np.random.default_rng(5).integers(0, 4, (7, 7))
    sums = np.vstack([np.kron(np.eye(7), np.ones(7)), np.kron(np.ones(7), np.eye(7))])
    result = eg.solve_lp(costs.ravel(), -np.eye(49), np.zeros(49), sums, np.ones(14))
    best = min(costs[range(7), order].sum() for order in permutations(range(7)))
    assert result.value == best
    assert result.verify()


@pytest.mark.parametrize("method", METHODS)
def test_over_algebraic_numbers(method):
    root = sympy.sqrt(2)
    arguments = [1, 1], [[root, 1], [1, root], [-1, 0]], [1, 1, 0]
    result = eg.solve_lp(*arguments, maximize=True, method=method, mode=eg.AlgebraicField(root))
    assert (result.x, result.value) == ((root - 1, root - 1), 2 * root - 2)
    assert result.dual == (root - 1, root - 1, 0)
    assert result.certificate is None


@pytest.mark.parametrize("method", METHODS)
@given(row_lists(3, max_size=12))
def test_float_mode_ends_with_finite_numbers_or_says_so(method, rows):
    (*c, _), *rows = rows
    try:
        *_, certificate = fields = everything(
            result := eg.solve_lp(c, *split(rows), method=method, mode="float")
        )
    except eg.NumericalError:
        return
    assert certificate is None
    assert np.isfinite([result.value or 0, *(x for part in fields[3:-1] for x in part or ())]).all()


def test_the_sign_of_the_dual_and_the_callers_arrays():
    c, A, b = np.array([1.0, 1.0]), np.array([[-1.0, 0], [9, 9]]), np.array([-1.0, 99])
    result = eg.solve_lp(c, A, b, [[0, 2]], [3])
    c[:], A[:], b[:] = 0, 0, 0
    assert (result.value, result.dual, result.dual_eq) == (2.5, [1, 0], [-0.5])
    assert (result.dual[-2], result.dual[1:], result.dual.rows) == (1, (0,), [0])
    assert result.ray is result.farkas is result.conflict is None
    assert result.certificate.problem["c"] == ["1", "1"]
    assert everything(pickle.loads(pickle.dumps(result))) == everything(result)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": []}, "c is empty"),
        ({"c": [[1, 1], [1, 1]]}, "c must be a vector"),
        ({"A": [[1, 2, 3]]}, "A must have shape (rows, 2)"),
        ({"A": [1, 2]}, "A must have shape (rows, 2)"),
        ({"b": [1, 2]}, "b must have one number for each of the 1 rows of A"),
        ({"b": np.array([math.inf])}, "b[0] is infinite"),
        ({"A_eq": [[1, math.nan]], "b_eq": [0]}, "A_eq[0][1] is NaN"),
        ({"A_eq": [[1, 1]]}, "A_eq and b_eq must be given together"),
        ({"method": "highs"}, "method must be one of"),
        ({"maximize": "no"}, "maximize must be True or False"),
        ({"c": [1], "A": [[1]], "method": "megiddo"}, "needs 2 variables"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(eg.InputError, match=re.escape(message)):
        eg.solve_lp(**{"c": [1, 1], "A": [[1, 2]], "b": [3], **arguments})


def test_rows_that_tie_up_to_rounding_need_few_exact_pivots(monkeypatch):
    rng, pivots, exchange = np.random.default_rng(0), [], Simplex._exchange
    A = abs(rng.normal(size=(5000, 3)))
    problem = [-1, -2, -3], A, A @ rng.normal(size=3)
    expected = eg.solve_lp(*problem, mode="exact")
    monkeypatch.setattr(Simplex, "_exchange", lambda *given: pivots.append(exchange(*given)))
    assert (eg.solve_lp(*problem), pivots) == (expected, [])


@pytest.mark.parametrize("shape", [(20, 4), (60, 12), (3000, 5)])
def test_the_guess_for_generic_rows_is_right(shape, monkeypatch):
    monkeypatch.setattr(Simplex, "_exchange", None)
    for seed in range(10):
        rng = np.random.default_rng(seed)
        A = rng.normal(size=shape)
        b = rng.random(len(A)) + seed % 2 * A.sum(axis=1)
        assert eg.solve_lp(-rng.random(len(A)) @ A, A, b).verify()
