import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import shapely
from gmpy2 import mpq
from hypothesis import given, settings
from support import FractionField, fraction

import exactgeo as eg
from exactgeo.covering.star_area import StarArea, TriangleBasis
from exactgeo.covering.windows import SimplePolygon
from exactgeo.geometry.polygonal.arrangement import CROSSING, Arrangement, columns
from exactgeo.geometry.polygonal.rings import doubled_area, simple_ring
from exactgeo.numeric.enclosures import BallRung, RationalRung
from exactgeo.search import BranchAndBound, Gap
from predicates.fields import ExactField
from test_covering import reference
from test_covering.reference import COMB, FAN, SPIRAL, U, grid_polygons

COVERS = pytest.mark.parametrize("cover", [eg.star_cover, eg.monotone_cover])


def attained(ring, found):
    if isinstance(found, eg.StarCover):
        return reference.star_area(ring, found.center)
    return reference.monotone_area(ring, found.direction)


@pytest.mark.slow
@settings(max_examples=20)
@given(grid_polygons)
def test_the_area_formula_and_its_bound_agree_with_the_definition(points):
    """The grid's points lie on vertices, on edges, in pockets and outside the hull."""
    outline = SimplePolygon(simple_ring([tuple(map(mpq, p)) for p in points], "polygon"))
    frame, stages = (
        TriangleBasis(*(outline.ring[k] for k in outline.hull[:3])),
        [BallRung(), RationalRung()],
    )
    area = StarArea(outline, outline.fans(), frame, stages)
    step = 1 + max(map(max, points)) // 6
    grid = list(product(range(-step, 7 * step, step), repeat=2))
    # Cells of three and of four corners share a batch.
    shapes = [[(x, y), (x + 1, y), (x + 1, y + 1), (x, y + mpq(1, 2))] for x, y in grid]
    for shape in shapes[::2]:
        del shape[2]
    cells = area.arrangement.cells([list(map(frame.point, shape)) for shape in shapes])
    true = [2 * reference.star_area(points, point) / fraction(frame.unit) for point in grid]
    assert list(area.values(stages[1], cells, columns([cell.corners[0] for cell in cells]))) == true
    with np.errstate(all="ignore"):
        rough, exact = (n.lower(area.bounds(n, cells).corners).min(axis=0) for n in stages)
    assert (rough <= exact).all()
    assert (exact <= true).all()
    assert list(exact[::5]) == [area.bounds(stages[1], [cell]).corners.min() for cell in cells[::5]]


@COVERS
@pytest.mark.slow
@settings(max_examples=15)
@given(grid_polygons)
def test_no_sample_beats_lower(cover, points):
    found = cover(points, 1e-4)
    assert found.verify()
    assert found.upper == reference.area(found.polygon) <= attained(points, found)
    assert found.upper - found.lower <= mpq(1e-4) * found.lower
    if cover is eg.star_cover:
        samples = (reference.star_area(points, p) for p in [*points, *found.polygon])
    else:
        steps = filter(any, product(range(-4, 5), range(5)))
        samples = (reference.monotone_area(points, step) for step in steps)
    assert found.lower <= min(samples)


@pytest.mark.parametrize("ring", [U, COMB, SPIRAL, FAN], ids=["U", "comb", "spiral", "fan"])
def test_dense_samples_by_shapely(ring):
    star, monotone = eg.star_cover(ring), eg.monotone_cover(ring)
    low, high = np.min(ring, axis=0) - 3, np.max(ring, axis=0) + 3
    centres = np.random.default_rng(0).uniform(low, high, (300, 2))
    assert star.lower <= min(reference.shapely_star(ring, c) for c in centres) + 1e-9
    angles = np.linspace(0.01, np.pi, 100)
    assert monotone.lower <= min(reference.shapely_monotone(ring, a) for a in angles) + 1e-9
    assert [f.upper for f in (star, monotone)] == [attained(ring, f) for f in (star, monotone)]


def test_worked_cases():
    """From the middle of the U's foot, each wall hides a triangle of 2 × 1/3."""
    u = eg.star_cover(U, 1e-9)
    assert u.lower <= Fraction(23, 3) <= u.upper
    comb = eg.monotone_cover(COMB)
    assert (comb.lower, comb.upper, comb.direction) == (23, 23, (1, 0))
    # Along the mouth, the first corridor is 6 long and stays open: 49 − 6.
    assert eg.monotone_cover(SPIRAL).upper == 43
    fan = eg.star_cover(FAN)
    assert (fan.center, fan.upper) == ((0, 0), reference.area(FAN) + 4)


def test_the_best_centre_may_be_inside_a_pocket():
    ring = [*FAN[:-1], (2, 2), (2, 2.25), (-9, 3), (1.75, 2), (1.75, -2), (-9, -3)]
    found = eg.star_cover(ring)
    point, shape = shapely.Point(np.array(found.center, float)), shapely.Polygon(ring)
    assert shape.convex_hull.contains(point)
    assert not shape.covers(point)
    assert found.upper == attained(ring, found)
    assert found.verify()


@COVERS
@pytest.mark.parametrize("mode", ["filtered", "exact", FractionField()], ids=str)
def test_exact_modes(cover, mode):
    found = cover(SPIRAL[::-1], 1e-3, mode=mode)
    assert isinstance(found.upper, mpq if isinstance(mode, str) else Fraction)
    assert found.lower <= cover(SPIRAL, 1e-3).upper <= found.upper * 1.001
    assert found.verify("exact")


@COVERS
def test_float_mode(cover):
    found = cover(SPIRAL, mode="float")
    assert found.certificate is None
    assert type(found.upper) is float
    assert found.upper == pytest.approx(float(cover(SPIRAL).upper), 1e-6)


@COVERS
def test_a_polygon_that_is_its_own_cover(cover):
    """Its kernel has no interior."""
    ring = [(0, 0), (2, 0), (2, 2), (-1, 2), (-1, 0), (-3, 0), (-3, -2), (0, -2)]
    found = cover([*ring, ring[0]])
    assert found.lower == found.upper == 12
    assert (set(found.polygon), found.iterations) == (set(ring), 0)
    assert found.verify()


def test_a_tiny_pocket_does_not_hide_the_one_monotone_direction():
    tiny = Fraction(1, 10**30)
    ring = [
        (0, 0),
        (3, 1),
        (3, 5),
        (1 + tiny, 5),
        (1 + tiny, 5 - tiny),
        (1, 5 - tiny),
        (1, 5),
        (0, 5),
    ]
    assert eg.monotone_cover(ring).upper == reference.area(ring)


@COVERS
@pytest.mark.parametrize(("scale", "shift"), [("1e300", 0), ("1e-300", 0), ("0.1", 10**15)])
def test_any_scale_with_repeats_and_straight_vertices(cover, scale, shift):
    ring = [SPIRAL[0], SPIRAL[0], (3, 0), *SPIRAL[1:]]
    k, plain = Fraction(scale), cover(SPIRAL, 1e-3)
    found = cover([(x * k + shift, y * k) for x, y in ring], 1e-3)
    assert max(found.lower, plain.lower * k * k) <= min(found.upper, plain.upper * k * k)
    assert found.verify()


@COVERS
def test_an_eps_below_double_precision(cover):
    found = cover(
        [(0, 0), (9, 1), (8, 7), (7, 2), (3, 2), (6, 6), (1, 8), (2, 4), (-3, 5)], "1e-22"
    )
    assert found.status == "optimal"
    assert (found.upper - found.lower) * 10**22 <= found.lower
    assert found.verify()


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iterations": 1}])
@COVERS
def test_limits_keep_proven_bounds(cover, limit):
    ring = [(x + y * y / 16, y + x * x / 16) for x, y in SPIRAL]
    found = cover(ring, "1e-12", **limit)
    assert found.status == "limit"
    assert "limit" in found.message
    assert found.lower <= cover(ring, 1e-3).upper
    assert found.verify()


@COVERS
@pytest.mark.parametrize(
    ("polygon", "message"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], r"itself at \(1, 1\).* vertices 0 and 2"),
        ([(0, 0), (4, 0), (4, 2), (2, 0), (0, 2)], r"itself at \(2, 0\)"),
        ([(0, 0), (4, 0), (2, 0), (2, 2)], r"itself at \(2, 0\)"),
        ([(0, 0), (1, 1), (2, 2)], "no area"),
        ([(0, 0), (1, float("nan")), (2, 2)], r"polygon\[1\]\[1\] is NaN"),
        (shapely.box(0, 0, 9, 9) - shapely.box(2, 2, 3, 3), r"a hole, at \([23], [23]\)"),
        (shapely.box(0, 0, 1, 1) | shapely.box(2, 2, 3, 3), "has 2 parts"),
        (shapely.LineString(U), "a line, not a polygon"),
        (shapely.Polygon(), "is empty"),
    ],
)
def test_bad_polygons(cover, polygon, message):
    with pytest.raises(eg.InputError, match=message):
        cover(polygon)


@pytest.mark.parametrize("name", ["Croatia", "Vietnam", "Mozambique"])
def test_countries(shared, name):
    features = json.loads((shared / "countries.geojson").read_text())["features"]
    [feature] = [f for f in features if name in f["properties"].values()]
    ring = feature["geometry"]["coordinates"][0][:-1]
    with pytest.warns(UserWarning, match="degrees"):
        star, monotone = eg.star_cover(feature), eg.monotone_cover(feature)
    centres = np.array(star.center, float) + np.random.default_rng(0).normal(0, 0.2, (60, 2))
    assert star.lower <= min(reference.shapely_star(ring, c) for c in centres)
    assert monotone.lower <= min(reference.shapely_monotone(ring, a / 10) for a in range(32)) + 1e-9
    for found in (star, monotone):
        assert found.upper == attained(ring, found)
        assert found.verify()


class CellWalk(BranchAndBound):
    """Cut along the middle line that crosses a cell, and list the cells that none crosses."""

    newest_first = True

    def __init__(self, lines, rank=lambda cell: mpq(0), goal=1):
        super().__init__(Gap(ExactField(), mpq(goal), None, mpq(0)))
        lines = np.array([list(map(mpq, line)) for line in lines], object)
        self.arrangement = Arrangement(lines, [BallRung()])
        self.rank, self.found, self.stored = rank, [], 0
        box = [(mpq(x), mpq(y)) for x, y in ((-999, -999), (999, -999), (999, 999), (-999, 999))]
        self.add(self.arrangement.cells([box]))

    def bound(self, parts):
        return [(self.rank(cell), cell) for cell in parts]

    def split(self, nodes):
        self.stored = max(self.stored, len(self._open))
        if not len(crossing := np.flatnonzero(nodes[0].sides == CROSSING)):
            self.found += nodes
            return [None], []
        lines = [self.arrangement.lines[crossing[len(crossing) // 2]]]
        return lines, self.arrangement.cut_all(nodes, lines)


def test_cuts_reach_every_cell_once_and_store_few():
    tangents = [(2 * k, -1, -k * k) for k in range(-10, 10)]
    walk = CellWalk(tangents + tangents[:2])
    walk.run()
    assert len({cell.sides.tobytes() for cell in walk.found}) == len(walk.found) == 1 + 20 + 190
    assert sum(doubled_area(cell.corners) for cell in walk.found) == 2 * 1998**2
    assert walk.stored <= 20
    walk = CellWalk([(1, 0, 0), (0, 1, 0), (1, 1, 0), (1, 0, 5)])
    walk.run()
    assert len(walk.found) == 9


def test_the_search_is_lazy_and_skips_cells_that_cannot_win():
    grid = [(1, 0, k) for k in range(30)] + [(0, 1, k) for k in range(30)]
    walk = CellWalk(grid)
    walk.run(until=lambda: walk.found)
    assert len(walk.found) == 1
    assert len(walk.cuts) < 20
    walk = CellWalk(grid, lambda cell: min(x for x, _ in cell.corners), goal=-29)
    walk.run()
    assert len(walk.found) == 31
    assert len(walk.cuts) < 31 * 31 / 8


def test_z_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="Z coordinates"):
        assert eg.monotone_cover(shapely.force_3d(shapely.Polygon(U), 7)).verify()
