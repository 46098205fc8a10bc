import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import encloses, fractions, report
from test_linear.reference import row_lists, split, zero_heavy

import exactgeo as eg
from exactgeo.linear.simplex import Simplex
from exactgeo.polytope.conversion import images
from test_polytope.shapes import cross_polytope, cube, tangent_rows
from test_polytope.test_vertices import loosened


def check(polytope, matrix, mode):
    found, whole = eg.project(polytope, matrix, mode=mode), eg.vertices(polytope, mode="exact")
    assert found.verify(mode)
    if whole.status == "infeasible":
        assert (found.status, found.points, found.A) == ("infeasible", (), None)
        return
    images = [
        [np.dot(fractions(matrix), v) for v in fractions(part)]
        for part in (whole.points, whole.rays, whole.lines)
    ]
    expected = eg.facets(*images)
    assert found.status == expected.status
    for names in (("A", "b"), ("A_eq", "b_eq")):
        ours, theirs = (
            set(zip(*(getattr(r, n) for n in names), strict=True)) for r in (found, expected)
        )
        assert ours == theirs


@pytest.mark.parametrize("axes", [1, 2, 3])
@given(data=st.data())
def test_against_the_images_of_all_vertices(axes, mode, data):
    rows = data.draw(row_lists(4, max_size=7))
    rows = data.draw(st.sampled_from([rows, loosened(rows), loosened(rows)]))
    polytope = eg.Polytope(*split(rows), *split(data.draw(zero_heavy(4, max_size=1))))
    check(polytope, data.draw(zero_heavy(3, axes, axes)), mode)


@pytest.mark.parametrize(
    "polytope",
    [cube(4), cross_polytope(5), eg.Polytope(*tangent_rows(4, 30))],
    ids=["cube", "cross", "random"],
)
@pytest.mark.parametrize(
    "matrix", [[[1, 0, 0, 0, 0], [0, 0, 1, 0, 0]], [[1, 2, 3, 4, 0], [1, -1, 1, -1, 2]]]
)
def test_algorithm_a_equals_calipers_on_the_vertices(polytope, matrix, mode):
    matrix = np.array(matrix, object)[:, : polytope.ambient_dimension]
    shadow = [matrix.dot(point) for point in eg.vertices(polytope).points]
    found, expected = (
        eg.min_area_rectangle(polytope, matrix, mode=mode),
        eg.min_area_rectangle(shadow),
    )
    assert (found.area, found.corners, found.direction) == (
        expected.area,
        expected.corners,
        expected.direction,
    )
    assert found.projection.points == eg.convex_hull(shadow).points
    assert encloses(found.float_corners(), shadow)
    assert found.verify(mode)
    assert eg.min_area_rectangle(polytope, matrix, mode="float").area == pytest.approx(
        float(found.area)
    )


def test_an_optimum_that_is_parallel_to_the_axes(mode):
    """The paper leaves λ = 0 out of its candidates."""
    cut_box = eg.Polytope(
        [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [1, 1, 0]], [4, 0, 2, 0, 5.5]
    )
    assert eg.min_area_rectangle(cut_box, mode=mode).area == 8


@pytest.mark.parametrize(
    ("polytope", "status"),
    [
        (eg.Polytope([[1, 0, 1], [-1, 0, -1]], [0, -1]), "infeasible"),
        (eg.Polytope([[1, 0, 0], [-1, 0, 0]], [0, 0]), "unbounded"),
    ],
)
def test_a_projection_without_a_rectangle(polytope, status, mode):
    found = eg.min_area_rectangle(polytope, mode=mode)
    assert (found.status, found.area, found.corners) == (status, None, None)
    assert found.verify(mode)
    with pytest.raises(eg.InputError, match=status):
        found.float_corners()


def test_fifty_dimensions_by_sweeps_alone(monkeypatch):
    sweeps, sweep = [], Simplex.sweep
    monkeypatch.setattr(Simplex, "sweep", lambda *arguments: sweeps.append(1) or sweep(*arguments))
    monkeypatch.setattr(images, "list_vertices", None)
    angles = np.arange(50) / 16
    matrix = np.round([100 * np.cos(angles), 100 * np.sin(angles)])
    zonogon = eg.project(cube(50), matrix)
    assert (len(zonogon.points), len(zonogon.A), len(sweeps)) == (100, 100, 4)
    assert zonogon.verify()


def test_long_numbers_in_many_dimensions():
    found = eg.min_area_rectangle(
        eg.Polytope(*tangent_rows(14, 60)), np.random.default_rng(0).normal(size=(2, 14))
    )
    assert len(found.projection.points) > 8
    assert found.verify()


def test_a_time_limit():
    found = eg.min_area_rectangle(eg.Polytope(*tangent_rows(30, 300)), time_limit=0.05)
    assert (found.status, found.area, found.certificate) == ("limit", None, None)


@pytest.mark.parametrize(
    "matrix", [np.eye(5)[:3], np.cos(np.arange(15)).reshape(3, 5), np.eye(5)[:4]]
)
def test_the_hull_of_images_equals_refinement(matrix, monkeypatch):
    polytope = eg.Polytope(*tangent_rows(5, 16))
    with monkeypatch.context() as patch:
        patch.delattr(images, "refine_hull")
        found = eg.project(polytope, matrix)
        assert found == eg.project(polytope, matrix, mode="exact")
        assert "max_vertices" in eg.project(polytope, matrix, max_vertices=5).message
    monkeypatch.setattr(images, "hull_of_images", lambda *_: None)
    assert list(found.points) == sorted(eg.project(polytope, matrix).points)
    assert found.verify()


@pytest.mark.slow
def test_the_sum_that_lazysets_did_not_finish(shared):
    case = report(shared, "lazysets-1476-sum")
    A, b, axes = (np.array(case[key], float) for key in ("A", "b", "axes"))
    found = eg.project(eg.Polytope(A, b), axes)
    assert {"vertices": len(found.points), "facets": len(found.A)} == case["expected"]["as_doubles"]
