import io
import xml.etree.ElementTree as ET
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import sympy
from gallery import BRACKET, CLOUD, GALLERY, POINTS, POLYGON
from matplotlib import pyplot
from matplotlib.figure import Figure
from support import ROOT

import exactgeo as eg


def drawn(plot, **options):
    """The axes, and what each label of the legend stands for."""
    ax = plot(Figure().add_subplot(), **options)
    artists, labels = ax.get_legend_handles_labels()
    return ax, dict(zip(labels, artists, strict=True))


@pytest.mark.parametrize("name", GALLERY)
@pytest.mark.parametrize("mode", ["filtered", "float"])
def test_each_result_shows_more_than_its_input(name, mode):
    found = GALLERY[name](mode=mode)
    ax, parts = drawn(found.plot)
    assert len(parts) >= 2
    assert ax.get_title()
    if not isinstance(found, eg.LPResult | eg.ChebyshevCenter) and (
        hasattr(found, "upper") or hasattr(found, "gap")
    ):
        lower, upper = (line.get_ydata() for line in drawn(found.plot_bounds)[1].values())
        assert lower.max() < 1e-12 > -upper.min()
        assert upper[0] - lower[0] > upper[-1] - lower[-1]


def test_the_marks_are_where_the_answer_is():
    found = eg.min_area_rectangle(POINTS)
    _, parts = drawn(found.plot)
    assert np.array_equal(parts["points"].get_xydata(), POINTS)
    assert np.allclose(parts["rectangle"].get_xy()[:4], found.float_corners())
    assert len(np.unique(parts["points that hold it"].get_xydata(), axis=0)) == 4
    _, parts = drawn(GALLERY["lp"]().plot)
    for (x, y), (u, v) in parts["rows that bound the optimum"].get_segments():
        assert (u - x) * (10 - y) == pytest.approx((v - y) * (12.5 - x))


def test_a_projection_onto_chosen_axes():
    found = eg.min_volume_ellipsoid(CLOUD)
    ax, parts = drawn(found.plot, axes=(2, 0))
    reach = np.linalg.inv(np.array(found.matrix, float)).diagonal()[[2, 0]] ** 0.5
    assert np.allclose(np.ptp(parts["ellipsoid, projected"].get_xy(), axis=0), 2 * reach, 1e-3)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x[2]", "x[0]")
    for axes in ((0, 3), (1, 1), 0):
        with pytest.raises(eg.InputError, match="axes must be"):
            drawn(found.plot, axes=axes)


@pytest.mark.parametrize(
    ("scale", "shift", "label"),
    [
        ("1e400", 0, "x / 1e+400"),
        ("1e-320", 0, "x / 1e-320"),
        (1, 10**20, "(x − 100000000000000000000)"),
    ],
)
def test_any_scale(scale, shift, label):
    points = np.array([(0, 0), (2, 0), (1, 1)]) * Fraction(scale) + shift
    ax, parts = drawn(eg.min_enclosing_ball(points).plot)
    assert (parts["points"].get_xydata().tolist(), ax.get_xlabel()) == (
        [[0, 0], [2, 0], [1, 1]],
        label,
    )


EMPTY, PLANE = eg.Polytope([[1, 0], [-1, 0]], [0, -1]), eg.Polytope(np.zeros((0, 2)), [])
LINE, SPACE = eg.Polytope([1, -1], [1, 0]), eg.Polytope([[1, 1, 1], [-1, -1, -1]], [0, -1])
ODD = [
    *(
        lambda solve=solve, points=points: solve(points)
        for solve in (eg.convex_hull, eg.min_enclosing_ball, eg.min_volume_ellipsoid, eg.facets)
        for points in ([(0, 0)], [(1, 1), (3, 3)], [(1,), (2,)], [(1, 2, 3), (1, 2, 5)])
    ),
    *(
        lambda solve=solve, polytope=polytope: solve(polytope)
        for solve in (
            eg.vertices,
            eg.min_enclosing_ball,
            eg.min_volume_ellipsoid,
            eg.remove_redundant_rows,
        )
        for polytope in (EMPTY, PLANE, LINE, SPACE)
    ),
    lambda: eg.min_area_rectangle(EMPTY),
    lambda: eg.min_area_rectangle([(0, 0)]),
    lambda: eg.convex_hull(
        [(0, 0), (sympy.sqrt(2), 0), (0, 1)], mode=eg.AlgebraicField(sympy.sqrt(2))
    ),
    lambda: eg.solve_lp([0, 0]),
    lambda: eg.solve_lp([1], [1], [1]),
    lambda: eg.solve_lp([1, 1], [[0, 0]], [-1]),
    lambda: eg.minimax([1], [0]),
    lambda: eg.minimax([0], [0], True),
    lambda: eg.minimax([[2, 1], [2, 1]], [0, 1], True),
    lambda: eg.maximize_ratio((1, 0), (1, 1), eg.Polytope([-1], [0])),
    lambda: eg.maximize_ratio_sum([(1, 0, 0)], [(0, 0, 1)], EMPTY),
    lambda: eg.star_cover([(0, 0), (1, 0), (0, 1)]),
    lambda: eg.delaunay([(0, 0), (1, 1), (2, 2)]),
    lambda: eg.delaunay([(0,), (1,), (3,)]),
    lambda: eg.triangulate([(0, 0), (2, 2), (2, 0), (0, 2)], "evenodd"),
    lambda: eg.voronoi([(0, 0), (0, 0)]),
]


@pytest.mark.parametrize("solve", ODD, ids=range(len(ODD)))
def test_degenerate_results_are_drawn(solve):
    ax, _ = drawn(solve().plot)
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert ax.get_xlim()[0] < ax.get_xlim()[1]


def test_a_large_set_is_sampled_and_says_so():
    points = np.random.default_rng(0).normal(size=(15_000, 2))
    [(label, dots), *_] = drawn(eg.min_enclosing_ball(points).plot)[1].items()
    assert label.endswith("of 15,000 points")
    assert np.array_equal(dots.get_xydata().max(axis=0), points.max(axis=0))


def test_a_notebook_gets_a_table_and_a_picture(monkeypatch):
    found = GALLERY["star"]()
    page = found._repr_html_()
    assert all(part in page for part in ("StarCover", " vertices&gt;", "data:image/png"))
    monkeypatch.setattr("exactgeo.plot.find_spec", lambda name: None)
    assert found._repr_html_() == page[: page.index("<img")] + "</div>"
    with pytest.raises(ImportError, match=r"exactgeo\[plot\]"):
        found.plot()


@pytest.mark.parametrize(
    ("suffix", "start"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_flag(cli, tmp_path, suffix, start):
    path = tmp_path / f"out.{suffix}"
    assert cli("penetrate", ROOT / "examples" / "strata.geojson", "--plot", path)[0] == 0
    assert path.read_bytes().startswith(start)


def test_names_stay_text(cli, tmp_path):
    names = ['$\\frac{$ --><script>"', "日本\x01"]
    (tmp_path / "in.csv").write_text(
        "g\tx\ty\n" + "".join(f"{n}\t1\t2\n" for n in names).replace("\x01", "\x7f"), "utf-8"
    )
    status, _, err = cli(
        "ball", tmp_path / "in.csv", "--group-by", "g", "--plot", tmp_path / "a.svg"
    )
    assert (status, err) == (0, "")
    assert not [node for node in ET.parse(tmp_path / "a.svg").iter() if "script" in node.tag]
    assert "must end in .png" in cli("ball", tmp_path / "in.csv", "--plot", "a.gif")[2]


@pytest.mark.parametrize("solve", [eg.convex_hull, eg.min_area_rectangle, eg.min_enclosing_ball])
def test_a_polygon_is_drawn_as_one(solve):
    _, parts = drawn(solve(BRACKET).plot)
    assert np.array_equal(parts["polygon"].get_xy(), BRACKET.exterior.coords)
    assert "points" not in parts


@pytest.mark.parametrize("size", [(3, 60), (40, 30), (0.01, 0.01), (5000, 900)])
@pytest.mark.parametrize(
    "corner", [(500_000, 4_000_000), (-8_238_310.2, 4_970_071.6), (13.4, 52.5)]
)
def test_tick_labels_do_not_overlap_at_a_maps_coordinates(size, corner):
    ax, _ = drawn(eg.min_area_rectangle(np.array([(0, 0), (1, 0), (1, 1)]) * size + corner).plot)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert boxes
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))


CUBE = eg.Polytope.box([0, 0, 0], [1, 2, 3])
SOLIDS = {
    "polytope": lambda: CUBE,
    "vertices": lambda: eg.vertices(CUBE),
    "hull": lambda: eg.convex_hull(eg.vertices(CUBE).points),
    "volume": lambda: eg.volume(CUBE),
    "projection": lambda: eg.project(eg.Polytope.box([0] * 4, [1, 2, 3, 4]), (0, 1, 2)),
    "ball": lambda: eg.min_enclosing_ball(CUBE),
    "ellipsoid": lambda: eg.min_volume_ellipsoid(CUBE),
    "inner ball": lambda: eg.chebyshev_center(CUBE),
    "nearest": lambda: eg.nearest_point(CUBE, (2, 3, 4)),
    "subset": lambda: CUBE.is_subset(CUBE),
}


@pytest.mark.parametrize("name", SOLIDS)
def test_a_solid_is_drawn_in_space_with_its_twelve_edges(name):
    ax = SOLIDS[name]().plot()
    ax.figure.draw_without_rendering()
    pyplot.close(ax.figure)
    assert (ax.name, ax.get_zlabel()) == ("3d", "z")
    assert ax.get_zlim()[0] < 0 < 3 < ax.get_zlim()[1]
    edges = [own for own in ax.collections if hasattr(own, "get_segments")]
    assert {len(own.get_segments()) for own in edges} - {1} == {12}


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize(
    "solve",
    [eg.convex_hull, eg.min_enclosing_ball, eg.min_volume_ellipsoid, eg.Polytope.from_points],
)
def test_flat_sets_are_drawn_in_space(solve, count):
    ax = solve(CLOUD[:count]).plot(Figure().add_subplot(projection="3d"))
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert ax.get_zlim()[0] < CLOUD[0, 2] < ax.get_zlim()[1]


def test_the_axes_choose_between_the_plane_and_space():
    assert drawn(CUBE.plot)[0].name == "rectilinear"
    in_space = Figure().add_subplot(projection="3d")
    assert eg.Polytope.box([0] * 5, 1).plot(in_space, axes=(4, 0, 2)).get_xlabel() == "x[4]"
    halfspace = eg.Polytope([[1, 1, 1]], [0])
    assert any("cut off" in own for own in halfspace.plot(in_space).get_legend_handles_labels()[1])
    for drawable in (POLYGON, eg.vertices(halfspace)):
        with pytest.raises(eg.InputError, match="axes must be"):
            drawable.plot(in_space)
    with pytest.raises(eg.InputError, match='projection="3d"'):
        drawn(CUBE.plot, axes=(0, 1, 2))
