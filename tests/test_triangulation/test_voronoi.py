import json
import pickle
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg

from . import brute
from .test_delaunay import DISGUISES, lattice

shapely = pytest.importorskip("shapely")


@settings(max_examples=40)
@given(
    sites=st.lists(st.tuples(*[st.integers(0, 5)] * 2), min_size=1, max_size=8),
    box=st.sampled_from([(0, 0, 5, 5), (1, 2, 3, 3), (0, 0, 20, 9), (7, 7, 9, 8)]),
    disguise=st.sampled_from(DISGUISES),
)
def test_against_the_definition(mode, sites, box, disguise):
    sites, box = [tuple(map(disguise, site)) for site in sites], tuple(map(disguise, box))
    found, [box], sites = eg.voronoi(sites, box, mode=mode), brute.exact([box]), brute.exact(sites)
    for k, (site, cell) in enumerate(zip(sites, map(brute.exact, found.cells), strict=True)):
        assert sorted(cell) == sorted(
            brute.cell(site, sites, box) if sites.index(site) == k else []
        )
        assert cell[:1] == sorted(cell)[:1]
    assert sum(found.areas) == (box[2] - box[0]) * (box[3] - box[1])
    assert found.verify()


def require_a_tiling(found):
    """In exact arithmetic on the rounded corners."""
    polygons, edges = found.to_shapely(), set()
    assert len(polygons) == len(found.cells)
    for polygon in polygons[~shapely.is_empty(polygons)]:
        ring = list(map(tuple, shapely.get_coordinates(polygon).tolist()))
        assert eg.triangulate(ring).area > 0
        edges |= set(pairwise(ring))
    left, low, right, high = map(float, found.box)
    for p, q in edges:
        assert (q, p) in edges or p[0] == q[0] in (left, right) or p[1] == q[1] in (low, high)
    area = sum(eg.triangulate(polygon).area for polygon in polygons if not polygon.is_empty)
    assert area == (Fraction(right) - Fraction(left)) * (Fraction(high) - Fraction(low))
    return polygons


ANGLES = np.linspace(0, 2 * np.pi, 60, endpoint=False)
RANDOM = np.random.default_rng(0).normal(size=(100, 2))
HARD = {
    "random": RANDOM,
    "grid": lattice(9, 2) * 0.1 + 5e5,
    "turned grid": lattice(9, 2) @ [[0.6, 0.8], [-0.8, 0.6]],
    "turned grid far out": lattice(9, 2) @ [[0.06, 0.08], [-0.08, 0.06]] + 4e6,
    "circle": np.c_[np.cos(ANGLES), np.sin(ANGLES)],
    "line": ANGLES[:, None] * [1, 0.3],
    "twins": np.r_[RANDOM[:30], np.nextafter(RANDOM[:30], 9), RANDOM[:5]],
    "huge": RANDOM[:30] * 1e300,
    "tiny": RANDOM[:30] * 1e-300,
    "text": np.char.mod("%.1f", RANDOM),
    "one": [(3, 4)],
}


@pytest.mark.parametrize("name", HARD)
def test_rounded_cells_are_valid_and_tile_the_box(name):
    polygons = require_a_tiling(found := eg.voronoi(HARD[name]))
    if name not in ("huge", "tiny"):
        assert shapely.is_valid(polygons).all()
        assert shapely.area(polygons) == pytest.approx(np.array(found.areas, float), 1e-6, 1e-9)


def test_the_cells_of_a_grid_have_four_corners():
    assert {*shapely.get_num_coordinates(eg.voronoi(HARD["grid"]).to_shapely())} == {5}


def test_cells_thinner_than_doubles_still_tile():
    require_a_tiling(eg.voronoi(1 + lattice(4, 2) * 2.0**-52, (0, 0, 2, 2)))
    require_a_tiling(eg.voronoi(1 + RANDOM * 2.0**-49, (0, 0, 2, 2)))


def test_the_default_box_and_float_mode():
    assert eg.voronoi([(0, 0), (2, 1)]).box == (-2, -2, 4, 3)
    rough = eg.voronoi([("0.1", 0), (2, 1)], mode="float")
    assert (type(rough.areas[0]), type(rough.cells[0][0][0]), rough.certificate) == (
        float,
        float,
        None,
    )
    assert pickle.loads(pickle.dumps(rough)) == rough


@pytest.mark.parametrize("box", [(0, 0, 0, 1), (2, 0, 1, 1), (0, 0, 1), (0, 0, np.inf, 1)])
def test_a_bad_box_is_named(box):
    with pytest.raises(eg.InputError, match="box"):
        eg.voronoi([(0, 0)], box)


@pytest.mark.parametrize("reading", ["as_doubles", "as_decimals"])
def test_public_reports(shared, reading):
    reports = [json.loads(path.read_text()) for path in (shared / "reports").glob("*.json")]
    jobs = [r for r in reports if r["job"] in ("delaunay", "constrained_delaunay", "voronoi")]
    assert len(jobs) == 7
    for report in jobs:
        expected, kind = report["expected"][reading], float if reading == "as_doubles" else str
        if report["job"] == "voronoi":
            found = eg.voronoi(np.array(report["points"], kind), np.array(report["box"], kind))
            assert list(found.areas) == list(map(Fraction, expected["cell_areas"]))
            require_a_tiling(found)
        else:
            if "polygons" in report:
                found = eg.triangulate(report["polygons"][0])
            else:
                found = eg.delaunay(np.array(report["points"], kind), report.get("segments"))
            assert len(found.simplices) == expected.get("triangle_count", len(found.simplices))
            assert found.area == (Fraction(expected["area"]) if "area" in expected else None)
        assert found.verify()
