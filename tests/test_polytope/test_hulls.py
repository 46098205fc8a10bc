import math
import pickle
import shutil
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fractions, leibniz, point_lists

import exactgeo as eg
from exactgeo.polytope.conversion import cones


def grid(count, size=3):
    return np.array(list(product(range(count), repeat=size)))


def lattice_points(size, most=14):
    return st.lists(st.tuples(*[st.integers(0, 2)] * size), min_size=1, max_size=most)


DISGUISES = {
    "integers": lambda p: p,
    "tenths": lambda p: p * 0.1 + 0.3,
    "turned": lambda p: p @ np.cos(np.arange(p.shape[1] ** 2) ** 2).reshape(p.shape[1], -1),
    "short text": lambda p: (p / 10).astype(str),
    "long text": lambda p: (p * 0.1 + 0.2).astype(str),
    "sevenths": lambda p: p @ np.tri(p.shape[1], dtype=int) * Fraction(3**40, 7),
    "huge": lambda p: p * 1e300,
    "subnormal": lambda p: p * 1e-310,
    "far": lambda p: p + 2.0**52,
}


def require_closed_and_outward(hull, points):
    """By brute force. Returns the volume that the simplices enclose."""
    points, size = fractions(points), hull.ambient_dimension
    simplices, ridges, volume = hull.simplices.tolist(), Counter(), 0
    centre = [sum(column) / len(points) for column in zip(*points, strict=True)]
    for number, simplex in enumerate(simplices):
        part = leibniz([[x - c for x, c in zip(points[v], centre, strict=True)] for v in simplex])
        volume += Fraction(part, math.factorial(size))
        assert part > 0 if hull.dimension == size else part == 0
        if hull.dimension == size:
            assert set(simplex) <= set(hull.tight_points(hull.simplex_facets[number]))
        for k, other in enumerate(hull.neighbors[number]):
            ridge = simplex[:k] + simplex[k + 1 :]
            swaps = k + sum(a > b for a, b in combinations(ridge, 2))
            ridges[frozenset(ridge)] += (-1) ** swaps
            assert other != number
            assert set(ridge) <= set(simplices[other])
            assert number in hull.neighbors[other]
    assert not any(ridges.values())
    assert set(hull.simplices.flat) == set(hull.indices if hull.dimension >= size - 1 else ())
    return volume


@pytest.mark.parametrize("size", [3, 4])
@settings(max_examples=40)
@given(data=st.data())
def test_against_double_description(size, mode, by_double_description, data):
    disguise = DISGUISES[data.draw(st.sampled_from(list(DISGUISES)))]
    lattice = lattice_points(size).map(lambda p: disguise(np.array(p)).tolist())
    points = data.draw(lattice | point_lists(size, 1, 8))
    hull, expected = (
        eg.convex_hull(points, mode=mode),
        by_double_description(eg.convex_hull, points),
    )
    assert (hull.indices, fractions(hull.A), fractions([hull.b])) == (
        expected.indices, fractions(expected.A), fractions([expected.b]),
    )  # fmt: skip
    assert all(hull.tight_points(k) == expected.tight_points(k) for k in range(len(hull.b)))
    assert hull.simplices.tolist() == expected.simplices.tolist()
    assert require_closed_and_outward(hull, points) == hull.volume == expected.volume


@pytest.mark.skipif(not shutil.which("lrs"), reason="lrs is not installed")
@settings(max_examples=30)
@given(st.integers(3, 6).flatmap(lambda size: lattice_points(size, 30)))
def test_against_lrs(tmp_path, points):
    size = len(points[0])
    points = [*points, [0] * size, *np.eye(size, dtype=int).tolist()]
    rows = "\n".join(" ".join(map(str, [1, *point])) for point in points)
    (tmp_path / "in.ext").write_text(
        f"V-representation\nbegin\n{len(points)} {size + 1} rational\n{rows}\nend\n"
    )
    subprocess.run(
        ["lrs", tmp_path / "in.ext", tmp_path / "out.ine"], check=True, capture_output=True
    )
    theirs, hull = eg.read_ine(tmp_path / "out.ine"), eg.convex_hull(points)
    assert set(zip(hull.A, hull.b, strict=True)) == set(zip(theirs.A, theirs.b, strict=True))


@pytest.mark.parametrize("name", DISGUISES)
def test_a_grid_in_each_disguise(name, monkeypatch):
    monkeypatch.delattr(cones, "double_description")
    points = DISGUISES[name](np.random.default_rng(0).permutation(np.tile(grid(6), (2, 1))))
    with eg.count_stages() as counts:
        hull = eg.convex_hull(points)
    assert counts.exact < 500 if name in ("long text", "sevenths") else counts.exact == 0
    exact = eg.convex_hull(points, mode="exact")
    assert (hull, hull.indices) == (exact, exact.indices)
    assert len(hull.simplices) == 2 * len(hull.indices) - 4
    assert require_closed_and_outward(hull, points.tolist()) == hull.volume
    assert hull.verify()


@pytest.mark.parametrize("size", [1, 3, 4])
def test_a_large_cloud_loses_no_point_to_the_inner_box(size, monkeypatch):
    points = np.random.default_rng(size).normal(size=(60_000, size)).round(1)
    hull = eg.convex_hull(points)
    monkeypatch.setattr("exactgeo.polytope.hull.boundary._SAMPLE_FROM", math.inf)
    whole = eg.convex_hull(points)
    assert (hull, hull.indices) == (whole, whole.indices)
    assert hull.verify()


@pytest.mark.parametrize("name", ["stanford-bunny", "fandisk", "teapot"])
def test_meshes_against_qhull(name, shared):
    spatial = pytest.importorskip("scipy.spatial")
    lines = (shared / "meshes" / f"{name}.obj").read_text().splitlines()
    texts = [line.split()[1:4] for line in lines if line.startswith("v ")]
    for points in (np.array(texts, float), texts):
        with eg.count_stages() as counts:
            hull = eg.convex_hull(points)
        assert counts.exact <= (100 if points is texts else 0)
        assert float(hull.volume) == pytest.approx(
            spatial.ConvexHull(np.array(texts, float)).volume
        )
        assert len(hull.simplices) == 2 * len(hull.indices) - 4
    assert hull.verify()


def test_a_highly_degenerate_hull_goes_to_double_description():
    hull = eg.convex_hull(grid(2, 8))
    assert isinstance(hull._halfspaces.found, cones.Cone)
    assert (len(hull.A), len(hull.indices), hull.volume) == (16, 256, 1)


def test_float_mode_is_right_for_the_doubles():
    points = DISGUISES["turned"](grid(4))
    rough, exact = eg.convex_hull(points, mode="float"), eg.convex_hull(points)
    assert np.array_equal(rough.simplices, exact.simplices)
    assert rough.volume == float(exact.volume)
    assert np.allclose(np.abs(rough.A).max(axis=1) <= 1, True)
    assert rough.certificate is None


def test_limits():
    points = np.random.default_rng(0).normal(size=(3000, 7))
    for limit in ({"max_facets": 50}, {"time_limit": 0.01}):
        hull = eg.convex_hull(points, **limit)
        assert (hull.status, hull.simplices, hull.neighbors, hull.volume) == ("limit", *[None] * 3)
    assert len(eg.convex_hull(grid(5), max_facets=6).A) == 6
    assert eg.convex_hull(grid(5), max_facets=5).status == "limit"


def test_an_error_in_the_exact_stage_reaches_the_caller(monkeypatch):
    def interrupt(*_arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("exactgeo.numeric.hyperplanes.ExactHyperplanes.height", interrupt)
    with pytest.raises(KeyboardInterrupt):
        eg.convex_hull(DISGUISES["sevenths"](grid(4)))


def test_rows_too_long_for_doubles_become_scaled_floats():
    points = np.random.default_rng(0).normal(size=(12, 4)) * [1e-200, 1, 1e120, 1]
    hull = pickle.loads(pickle.dumps(eg.convex_hull(points)))
    assert max(map(abs, hull.b)) > 2**1024 or max(abs(x) for a in hull.A for x in a) > 2**1024
    assert all(x.denominator == 1 for row in hull.A for x in row)
    A, b = np.array(hull.A, float), np.array(hull.b, float)
    for k, (row, limit) in enumerate(zip(hull.A, hull.b, strict=True)):
        size, exact_size = abs(A[k]).max(), max(map(abs, row))
        assert [*A[k], b[k]] / size == pytest.approx(
            [float(x / exact_size) for x in (*row, limit)], rel=1e-15, abs=1e-300
        )
    assert np.array(hull.A).tolist() == list(map(list, hull.A))
    assert pickle.loads(pickle.dumps(hull.A)) == hull.A


@pytest.mark.parametrize("size", [1, 2, 3, 4])
@settings(max_examples=40)
@given(data=st.data())
def test_edges_against_midpoints(size, data):
    rays = data.draw(st.lists(st.tuples(*[st.integers(-1, 1)] * size), max_size=1))
    polytope = eg.facets(data.draw(lattice_points(size, 9)), rays).to_polytope()
    found = eg.vertices(polytope)
    tight = [set(found.tight_rows(k)) for k in range(len(found.points))]

    def is_edge(i, j):
        rows = [*(polytope.A[k] for k in tight[i] & tight[j]), *polytope.A_eq, [0] * size]
        return np.linalg.matrix_rank(np.array(rows, float)) == size - 1

    assert found.edges.tolist() == [
        [i, j] for i, j in combinations(range(len(tight)), 2) if is_edge(i, j)
    ]


@pytest.mark.parametrize("scale", [1.7e308, 1e-310])
@pytest.mark.parametrize("is_flat", [False, True])
def test_doubles_check_a_hull_at_the_ends_of_their_range(scale, is_flat):
    points = np.random.default_rng(0).uniform(-1, 1, (3000, 3)) * scale
    hull = eg.convex_hull(points[:, [0, 1, 2, 2]] if is_flat else points)
    assert hull.certificate
    with eg.count_stages() as counts:
        assert hull.verify()
    assert counts.exact < counts.total / 10 or counts.exact < 1000


def test_a_repeated_apex_does_not_meet_every_facet():
    angles = np.linspace(0, 6, 300)
    rim = np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    with eg.count_stages() as counts:
        simplices = eg.convex_hull(np.r_[rim, [[0, 0, 1]] * 3000]).simplices
    assert np.array_equal(simplices, eg.convex_hull(np.r_[rim, [[0, 0, 1]]]).simplices)
    assert counts.total < 200_000
