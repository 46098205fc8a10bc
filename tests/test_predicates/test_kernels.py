"""The error bounds against exact arithmetic, and how kernels are loaded."""

import os
import shutil
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support import ROOT, fractions, point_lists, python

from exactgeo import convex_hull
from predicates import formulas
from predicates.coercion import read_numbers
from predicates.engines import Operand, Plane, engine_for
from predicates.engines.doubles import gather_inputs
from predicates.kernels import SAFETY, jit, wide
from predicates.kernels.cache import CacheEntry
from predicates.tables import Table, group_starts


def ratio(a, b, c, d):
    scale = formulas.dot(a, b, a, b)
    return [(formulas.cross(a, b, c, d) * formulas.dot(a, c, b, d), scale), (a[0] * scale, scale)]


def first_ratio(*points):
    return ratio(*points)[:1]


def random_operands(seed, count=2000):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(4, count, 2)) * 2.0 ** rng.integers(-30, 30, (4, count, 1))
    points[3, ::2] = (points[2] + points[1] - points[0])[::2]
    points *= 2.0 ** rng.choice([0, 0, 0, -230, -260, -520, 250], (count, 1))
    return [Operand(Table(part)) for part in points]


@pytest.mark.parametrize("as_text", [False, True])
def test_wide_balls_hold_the_exact_ratio(as_text):
    operands = random_operands(1)
    if as_text:
        operands = [Operand(read_numbers(o.table.doubles.astype(str), "x")) for o in operands]
    tape = formulas.trace(first_ratio, (2,) * 4)
    balls = np.empty((1, 3, 2000))
    wide.wide_ratios(tape.steps, tape.outputs, *gather_inputs(operands), balls)
    finite = 0
    for ball, points in zip(balls[0].T, engine_for("exact").arguments(operands), strict=True):
        if np.isfinite(ball).all():
            high, low, radius = map(Fraction, ball)
            [(p, q)] = first_ratio(*fractions(points))
            assert abs(p / q - high - low) <= radius * Fraction(SAFETY)
            finite += 1
    assert finite > 1000


def test_rounding_and_least_equal_the_exact_engine(compiled):
    operands, starts = random_operands(2), group_starts([1, 7, 2] * 200)
    filtered, exact = engine_for("filtered"), engine_for("exact")
    for ours, reference in zip(
        filtered.round_ratios(ratio, operands), exact.round_ratios(ratio, operands), strict=True
    ):
        assert np.array_equal(ours, reference)
    winners = filtered.least_ratios(first_ratio, operands, starts)
    assert np.array_equal(winners, exact.least_ratios(first_ratio, operands, starts))


@given(point_lists(max_size=60))
def test_sorting_equals_the_exact_engine(either_path, points):
    table, starts = (
        read_numbers(points * 2, "x"),
        group_starts([len(points) + 1, len(points) - 1][: len(points)]),
    )
    ours, reference = (engine_for(m).hull_candidates(table, starts) for m in ("filtered", "exact"))
    assert [part.tolist() for part in ours] == [part.tolist() for part in reference]


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_an_exception_in_the_exact_stage_leaves_the_kernel(error, compiled, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(Plane, "cross", fail)
    with pytest.raises(error):
        convex_hull([(f"0.{k}", f"0.{k}") for k in range(1, 9)])


def test_small_inputs_load_no_heavy_module():
    code = """
import sys, numpy as np, exactgeo as eg
points = np.random.default_rng(0).random((2000, 2))
assert eg.min_area_rectangle(points).verify()
eg.batch.min_area_rectangle(points.reshape(-1, 10, 2)).corners
eg.incircle(*points.reshape(4, -1, 2))
print({"numba", "sympy", "scipy", "shapely"} & set(sys.modules))
"""
    assert python(code) == "set()"


LARGE_CALL = """
import numpy as np, predicates
from predicates.kernels.cross import cross_filter
for _ in range(2):
    assert predicates.orient2d((0, 0), (1, 0), np.ones((300_000, 2))).all()
print(sum(cross_filter.machine_code.stats.cache_hits.values()))
"""


@pytest.fixture
def own_copy(tmp_path):
    shutil.copytree(ROOT / "predicates", tmp_path / "predicates", ignore=lambda *_: ["__pycache__"])
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    return {"cwd": tmp_path, "env": environment}


@pytest.mark.slow
def test_the_cache_is_used_and_renewed(own_copy, tmp_path):
    assert [python(LARGE_CALL, **own_copy) for _ in range(2)] == ["0", "1"]
    with (tmp_path / "predicates" / "kernels" / "cross.py").open("a") as helper:
        helper.write("# changed\n")
    assert python(LARGE_CALL, **own_copy) == "0"


@pytest.mark.slow
def test_a_damaged_cache_is_repaired(own_copy, tmp_path):
    def flipped(data):
        return data[:2000] + bytes([data[2000] ^ 1]) + data[2001:]

    python(LARGE_CALL, **own_copy)
    for pattern, damage in (("*.nbi", lambda data: data[:40]), ("*.nbc", flipped)):
        [path] = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [python(LARGE_CALL, **own_copy) for _ in range(2)] == ["0", "1"]


def test_a_kernel_depends_on_the_helpers_and_constants_that_it_reaches(monkeypatch):
    def name():
        return CacheEntry(wide.wide_ratios.source, "steps", jit.helpers).name

    before = name()
    monkeypatch.setattr(wide, "TINY", 0.0)  # Only its helpers name this.
    assert name() != before


def test_a_kernel_is_loaded_once_it_has_earned_its_cost(monkeypatch):
    def fresh(is_cached):
        monkeypatch.setattr(jit.Kernel, "_all_forgone", 0.0)
        made = jit.kernel("int", saves=1e-6, compiles=5)(lambda x: x)
        made._is_cached = is_cached
        return made

    monkeypatch.setattr(jit, "loaded", [])
    monkeypatch.setattr(jit.Kernel, "large_calls", 0)
    for is_cached, calls in ((True, 6), (False, 56)):
        made = fresh(is_cached)
        assert [made.pays(100_000) for _ in range(calls + 1)] == [False] * calls + [True]
    assert fresh(False).pays(7_000_000)
    regular = fresh(False)
    assert not regular.pays(700_000)
    assert not regular.pays(100_000)
    jit.note_call(0)
    assert regular.pays(100_000)


def test_one_large_call_does_without_numba_and_a_second_does_not(tmp_path):
    code = """
import sys, numpy as np, exactgeo as eg
points = np.random.default_rng(0).normal(size=(10**6, 2))
assert eg.min_area_rectangle(points).verify()
print("numba" in sys.modules, end=" ")
eg.orient2d((0, 0), (1, 1), points)
print("numba" in sys.modules)
"""
    assert python(code, env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}) == "False True"


def test_numba_can_be_switched_off():
    code = """
import numpy as np, exactgeo as eg
from predicates.kernels import jit
jit.LOAD_THRESHOLD = 1
points = np.random.default_rng(0).normal(size=(3000, 2))
for mode in ("float", "filtered"):
    eg.batch.min_area_rectangle(points.reshape(-1, 30, 2), mode=mode).corners
    np.array(eg.vertices(eg.Polytope(points.reshape(-1, 3)[:60], np.ones(60)), mode=mode).points)
print(eg.min_area_rectangle(points).verify(), jit.loaded)
"""
    assert python(code, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}) == "Report(ok=True) []"


def test_kernels_work_where_no_cache_can_be_written(own_copy, tmp_path):
    blocker = tmp_path / "predicates" / "kernels" / "__pycache__"
    blocker.write_text("A file in place of the folder stops even root.")
    own_copy["env"] |= {"HOME": str(blocker), "XDG_CACHE_HOME": str(blocker)}
    assert python(LARGE_CALL, **own_copy) == "0"
    assert not list(tmp_path.rglob("*.nbi"))
