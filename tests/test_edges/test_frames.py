"""Every argument of every call as a data frame or a Series, and what their labels suggest."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import exactgeo as eg

POINTS = [[0, 0], [7, 1], [5, 6], [-1, 4], [2, 2]]
A, B = [[1, 2], [3, -1], [-1, -1]], [9, 8, 5]
BOUNDS = [[-1, 2], [0, 3]]
SET = eg.Polytope(A, B)
CUBE = eg.Polytope.box([0, 0, 0], [1, 2, 3])
SQUARES = [[[0, 0], [1, 0], [1, 1], [0, 1]], [[1, 0], [2, 0], [2, 1], [1, 1]]]
PROGRAM = [-1, -2], A, B, [[1, -1]], [-1]
RATIOS = [[1, 0, 2], [0, 1, 3]], [[0, 0, 30], [0, 0, 20]]
SPACE = [[0, 0, 1], [1, 0, 0], [0, 3, 0], [1, 1, 5]]


def extremes(convex):
    return eg.min_area_rectangle(convex, eps=0.01).corners


# Each call, and its arguments. Every list among them is replaced in turn.
CALLS = {
    "solve_lp": (lambda *a: eg.solve_lp(*a[:5], bounds=a[5]), *PROGRAM, BOUNDS),
    "one pair": (lambda pair: eg.solve_lp([1, -1], bounds=pair), [-1, 2]),
    "a pair each": (lambda *pairs: eg.solve_lp([1, -1], bounds=pairs), *BOUNDS),
    "three pairs": (lambda ends: eg.solve_lp([1, -1, 1], bounds=ends), [*BOUNDS, [4, 5]]),
    "sparse": (lambda ends: eg.solve_lp([1, -1], bounds=ends, method="sparse"), BOUNDS),
    "linprog": (eg.linprog, *PROGRAM, BOUNDS),
    "integrality": (lambda kinds: eg.linprog([1, 1], integrality=kinds), [0, 0]),
    "minimax": (lambda A, b, ends: eg.minimax(A, b, bounds=ends), A, B, [[3, 4], [5, 7]]),
    "halfplanes": (eg.intersect_halfplanes, A, B),
    "batch.solve_lp": (
        lambda *a: list(eg.batch.solve_lp(*a[:3], bounds=a[3])),
        *([[1, -2], [-3, -1]], A, [B, [1, 2, 3]], BOUNDS),
    ),
    "batch.minimax": (
        lambda A, b, ends: list(eg.batch.minimax(A, b, bounds=ends)),
        *([[-1, 2], [-3, 4]], [[0, 1], [5, 2]], [0, 9]),
    ),
    "batch.hull": (lambda *sets: list(eg.batch.convex_hull(sets)), POINTS, A),
    "batch.rectangle": (lambda s, k: list(eg.batch.min_area_rectangle([s], k)), SPACE, [2, 0]),
    "batch.ball": (lambda *sets: list(eg.batch.min_enclosing_ball(sets)), POINTS, A),
    "batch.map": (lambda rows: eg.batch.map(SET.contains, rows), POINTS),
    "hull": (eg.convex_hull, POINTS),
    "rectangle": (eg.min_area_rectangle, SPACE, [2, 0]),
    "swapped": (eg.min_area_rectangle, POINTS, [1, 0]),
    "projected": (lambda m: eg.min_area_rectangle(CUBE, m).area, [[1, 2, 0], [0, 1, 1]]),
    "layers": (eg.convex_layers, POINTS),
    "delaunay": (lambda p, s: eg.delaunay(p, s).simplices, POINTS, [[0, 2], [1, 3]]),
    "triangulate": (lambda p: eg.triangulate(p).simplices, POINTS[:4]),
    "locate": (lambda q: eg.delaunay(POINTS).locate(q), POINTS),
    "interpolate": (lambda v, q: eg.delaunay(POINTS[:3]).interpolate(v, q), [1, 2, 4], POINTS),
    "voronoi": (lambda p, box: list(eg.voronoi(p, box).areas), POINTS, [0, 0, 5, 4]),
    "width": (eg.min_width, POINTS),
    "ball": (lambda p, q: (r := eg.min_enclosing_ball(p), r.contains(q)), POINTS, A),
    "ellipsoid": (lambda p, q: (r := eg.min_volume_ellipsoid(p), r.contains(q)), POINTS, A),
    "volume": (eg.volume, SPACE),
    "facets": (eg.facets, SPACE, [[1, 0, 0]], [[0, 1, 1]]),
    "project": (lambda axes: eg.project(CUBE, axes), [2, 0]),
    "project by a matrix": (lambda m: eg.project(SET, m), [[1, 2], [0, 1]]),
    "nearest": (eg.nearest_point, POINTS, [9, 20]),
    "chebyshev": (eg.chebyshev_center, POINTS),
    "farthest": (lambda c, m: eg.farthest_point(SET, c, m).x, [1, 0], [[2, 1], [1, 3]]),
    "Polytope": (eg.Polytope, *PROGRAM[1:]),
    "from_points": (eg.Polytope.from_points, SPACE, [[1, 0, 0]], [[0, 1, 1]]),
    "box": (eg.Polytope.box, [0, 1], [5, 3]),
    "contains": (SET.contains, POINTS),
    "in": (lambda x: (x in SET, SET.is_vertex(x)), [1, 4]),
    "support": (SET.support, A),
    "subset": (lambda points: (SET.is_subset(points), SET.equals(points)), POINTS),
    "maps": (lambda m, x: (SET.preimage(m), SET.__rmatmul__(m), SET + x, SET - x), BOUNDS, [1, 2]),
    "ratio": (lambda p, q: eg.maximize_ratio(p, q, SET), [1, 0, 2], [1, 1, 30]),
    "ratio sum": (lambda p, q: eg.maximize_ratio_sum(p, q, SET, 0.01).x, *RATIOS),
    "queries": (lambda p, q, w: list(eg.ratio_queries(p, q, SET, without=w)), *RATIOS, [[1], [0]]),
    "convex ball": (lambda c: extremes(eg.ConvexSet.ball(c, 1)), [1, 2]),
    "convex image": (
        lambda m, x: extremes(eg.ConvexSet.ball([0, 0], 1).image(m, x)),
        BOUNDS,
        B[1:],
    ),
    "ellipse": (lambda c, m: extremes(eg.ConvexSet.ellipsoid(c, m)), [1, 2], [[2, 1], [1, 3]]),
    "covers": (lambda p: (eg.star_cover(p).upper, eg.monotone_cover(p).upper), POINTS[:4]),
    "penetration": (lambda p, q, w: eg.best_penetration([p, q], w, 0).upper, *SQUARES, [1, 2]),
    "orient2d": (eg.orient2d, POINTS, [1, 3], POINTS[::-1]),
    "orient3d": (eg.orient3d, *SPACE),
    "orient": (eg.orient, SPACE),
    "incircle": (eg.incircle, *POINTS[:3], POINTS),
    "insphere": (eg.insphere, *SPACE, SPACE),
    "halfspace": (eg.side_of_halfspace, A, B, [1, 4]),
    "slopes": (eg.compare_slopes, *POINTS[:4]),
    "fractions": (eg.compare_fractions, [1, 2], [3, 4], [5, 1], [7, 8]),
    "in polygon": (eg.point_in_convex_polygon, A, POINTS[:4]),
    "hull vertex": (eg.is_hull_vertex, POINTS, POINTS),
    "numbers": (lambda p: (eg.as_decimal(p), eg.rationalize(p, 0.1)), BOUNDS),
    "certify.hull": (eg.certify.hull, POINTS, POINTS[:4]),
    "certify.indices": (eg.certify.hull, POINTS, [0, 1, 2, 3]),
    "certify.rectangle": (eg.certify.rectangle, *[SQUARES[1]] * 2),
    "certify.ball": (lambda p, c: eg.certify.ball(p, c, 9), POINTS, [3, 1]),
    "certify.ellipsoid": (eg.certify.ellipsoid, POINTS, [3, 1], [[2, 1], [1, 3]]),
    "certify.vertices": (lambda p: eg.certify.vertices(SET, p), POINTS),
    "certify.lp": (lambda *a: eg.certify.lp(*a[:4], bounds=a[4]), [1, -1], A, B, [-1, 3], BOUNDS),
    "certify.minimax": (lambda *a: eg.certify.minimax(*a[:3], bounds=a[3]), A, B, [0, 1], BOUNDS),
    "verify": (
        lambda p: eg.verify(eg.convex_hull(POINTS).certificate, problem={"points": p}),
        POINTS,
    ),
}


def framed(values):
    """The list in each library's form. pandas's labels are no row numbers."""
    index = range(len(values))[::-1]
    if not isinstance(values[0], list):
        named = pd.Series(values, list("xyzuv")[: len(values)])
        return [pd.Series(values, index), named, pl.Series(values), pa.array(values)]
    columns = {f"c{k}": list(column) for k, column in enumerate(zip(*values, strict=True))}
    nullable = pd.DataFrame(columns).convert_dtypes()
    return [pd.DataFrame(values, index), nullable, pl.DataFrame(columns), pa.table(columns)]


@pytest.mark.parametrize("name", CALLS)
def test_a_frame_means_what_its_rows_do(name):
    call, *arguments = CALLS[name]
    expected = repr(call(*arguments))
    for k, values in enumerate(arguments):
        for frame in framed(values):
            assert repr(call(*arguments[:k], frame, *arguments[k + 1 :])) == expected, (k, frame)


@pytest.mark.parametrize("solve", [eg.solve_lp, eg.linprog])
def test_a_missing_value_in_a_frame_is_no_bound(solve):
    columns = {"lb": [1, None], "ub": [None, 2**60 + 1]}
    for frame in (pd.DataFrame(columns, dtype="Int64"), pl.DataFrame(columns), pa.table(columns)):
        assert solve([1, -1], bounds=frame).x == (1, 2**60 + 1)
    assert solve([1, -1], bounds=pd.DataFrame([(1, None), (None, 5)])).x == (1, 5)


def test_a_series_names_the_variables_of_a_model(tmp_path):
    (path := tmp_path / "a.lp").write_text("min\n u + v\nst\n u >= 1\n v >= 2\nend\n")
    assert eg.certify.lp(path, pd.Series({"v": 2, "u": 1})).ok


def test_a_series_moves_a_polytope_from_either_side():
    assert pd.Series([1, 2]) + SET == SET + np.array([1, 2])


def test_labels_in_another_order_are_doubted():
    matrix = pd.DataFrame(A, list("pqr"), ["u", "v"])
    cost, right = pd.Series([-1, -2], ["u", "v"]), pd.Series(B, list("pqr"))
    for solve in (eg.solve_lp, eg.linprog):
        assert solve(cost, matrix, right).value == -9
        with pytest.warns(UserWarning, match="c and A"):
            solve(cost[::-1], matrix, right)
        with pytest.warns(UserWarning, match="different orders"):
            solve(cost, matrix, right[::-1])
    with pytest.warns(UserWarning, match="A and b"):
        eg.Polytope(matrix, right[::-1])
    with pytest.warns(UserWarning, match="'upper' stands first"):
        eg.solve_lp([1], bounds=pd.DataFrame({"upper": [3], "lower": [1]}))
    with pytest.warns(UserWarning, match="taken as variables"):
        eg.solve_lp([1, 1], bounds=pd.DataFrame(BOUNDS, ["lb", "ub"], ["u", "v"]))


def structured(columns):
    return np.rec.fromarrays(list(columns.values()), names=list(columns)).view(np.ndarray)


def with_headings(frame, headings):
    rows = np.array([[0, 0, 1, 2], [1, 0, 0, 3], [0, 3, 0, 1], [1, 1, 5, 0]])
    return frame(dict(zip(headings.split(), rows.T, strict=False)))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table, structured])
@pytest.mark.parametrize("headings", ["id x y", "y x", "point_id a b", "x y mass", "x y z red"])
def test_headings_that_name_other_coordinates_are_doubted(frame, headings):
    for call in (eg.convex_hull, eg.min_enclosing_ball, eg.facets, eg.Polytope.from_points):
        with pytest.warns(UserWarning, match="headings suggest") as caught:
            call(with_headings(frame, headings))
        assert [warning.filename for warning in caught] == [__file__]


def test_chosen_axes_and_fitting_headings_raise_no_doubt():
    with pytest.warns(UserWarning, match=r"\['id', 'x'\].*suggest \['x', 'y'\]"):
        eg.min_area_rectangle(with_headings(pd.DataFrame, "id x y"))
    with pytest.warns(UserWarning, match="headings suggest"):
        SET.contains(with_headings(pd.DataFrame, "y x"))
    with warnings.catch_warnings(action="error"):
        eg.min_area_rectangle(with_headings(pd.DataFrame, "id x y"), (1, 2))
        eg.min_area_rectangle(with_headings(pd.DataFrame, "x y id"))
        for headings in ("x y", "X Y Z", "a b c", "x y z w", "lon lat", "red green blue"):
            eg.convex_hull(with_headings(pd.DataFrame, headings))
