"""A fault in a solver fools neither checker, and one in shared code does not fool the second."""

import sys
from fractions import Fraction
from pkgutil import resolve_name

import numpy as np
import pytest
from gallery import BOTTOMS, CAPSULE, CLOUD, POLYGON, ROOF, TOPS, WALLS
from gmpy2 import mpq
from support import fractions, turn

import exactgeo as eg
from exactgeo_check import check

EXACT = {"mode": "exact"}
SHORT = {"mode": "exact", "max_iterations": 200}
COMB = [(0, 0), (9, 1), (10, 7), (8, 8), (7, 3), (5, 9), (4, 2), (2, 8), (1, 5), (-3, 6), (1, 3)]
SLOPE = eg.Polytope(-np.eye(3), [0, 0, 0], [[1, 2, 3]], [6])
GRID = np.indices((4, 4, 4)).reshape(3, -1).T

PROBLEMS = {
    "monotone": lambda: eg.monotone_cover(COMB, 1e-4, **SHORT),
    "star": lambda: eg.star_cover(COMB, 1e-3, **SHORT),
    "line": lambda: eg.best_penetration(WALLS, [0, 1, 1, 1, 1], 0, "l2", 1e-6, **SHORT),
    "sum": lambda: eg.minimize_ratio_sum(TOPS, BOTTOMS, POLYGON, 1e-4, **SHORT),
    "ranges": lambda: eg.minimize_ratio_sum(TOPS, BOTTOMS, POLYGON, 1e-2, "falk-palocsay", **SHORT),
    "farthest": lambda: eg.farthest_point(SLOPE, (5, 0, 0), **EXACT),
    "vertices": lambda: eg.vertices(ROOF, **EXACT),
    "ellipse": lambda: eg.min_volume_ellipsoid(CLOUD, 1e-3),
    "flat hull": lambda: eg.convex_hull(GRID[:16], **EXACT),
    "grid hull": lambda: eg.convex_hull(np.random.default_rng(0).permutation(GRID), **EXACT),
    "volume": lambda: eg.volume(CLOUD[:12], **EXACT),
    "capsule": lambda: eg.min_area_rectangle(CAPSULE, eps="1e-2", **EXACT),
}


def result(change):
    """A fault that changes what a function returns."""
    return lambda honest: lambda *given, **named: change(honest(*given, **named))


def tightened(rows):
    """Each right-hand side is halved."""
    return type(rows)(rows.doubles * np.r_[np.ones(rows.shape[1] - 1), 0.5])


def tightening_first(honest):
    return lambda rows, equalities: honest(tightened(rows), equalities)


def dropping_a_ratio(honest):
    def merge(cube, signs):
        honest(cube, signs)
        cube.numerators[-1] = cube.denominators[-1] * -99

    return merge


def missing_a_vertex(honest):
    return property(lambda boundary: honest.func(boundary)[1:])


def half_blind(pairs):
    """Every other point goes unseen."""
    return type(pairs)(*(part[pairs.right % 2 == 1] for part in pairs))


twice = result(lambda x: x + x)
first_twice = result(lambda parts: (parts[0] + parts[0], *parts[1:]))
never_positive = result(lambda x: x - abs(x))

FAULTS = [
    ("covering.windows:SimplePolygon.gain", result(lambda area: area + 9), "star"),
    ("geometry.polygonal.rings:doubled_area", result(lambda area: area * mpq(7, 8)), "monotone"),
    ("covering.pencils:Pencil.bound", first_twice, "line"),
    ("covering.monotone_area:MonotoneArea.ratios", first_twice, "monotone"),
    (
        "covering.star_area:StarArea.bounds",
        result(lambda b: b._replace(corners=b.corners + b.corners)),
        "star",
    ),
    ("covering.star_area:StarArea.values", twice, "star"),
    ("covering.weighted_regions:WeightedRegions.cost", result(lambda c: c / 4), "line"),
    ("covering.weighted_regions:LinesThrough.coefficients", first_twice, "line"),
    ("fractional.ratio_bounds:BoxBounds.greatest", never_positive, "sum"),
    ("fractional.ratio_bounds:RatioExpansion._constant", never_positive, "sum"),
    ("fractional.ratio_sums:SumOnCube.merge", dropping_a_ratio, "sum"),
    ("fractional.ratio_sums:SumOnCube.ratio_limits", result(lambda limits: limits / 100), "ranges"),
    ("fractional.ratio_sums:sum_at", result(lambda value: value + 1), "sum"),
    ("enclosing.frames:Chart.rows", result(tightened), "farthest"),
    ("enclosing.frames:Frame.images", result(lambda images: images / 2), "ellipse"),
    ("enclosing.frames:substituted", result(tightened), "farthest"),
    ("geometry.cones:homogeneous_rows", tightening_first, "vertices"),
    (
        "geometry.cones:essential_rows",
        result(lambda rows: dict(list(rows.items())[1:])),
        "flat hull",
    ),
    ("polytope.hull.boundary:Boundary.vertices", missing_a_vertex, "grid hull"),
    ("geometry.incidence:on_or_below", result(half_blind), "grid hull"),
    ("polytope.hull.simplex_moments:simplex_moments", first_twice, "volume"),
    (
        "convex.rectangle:box_corners",
        result(lambda corners: [[x / 2, y / 2] for x, y in corners]),
        "capsule",
    ),
]
SHARED = {"geometry.cones:homogeneous_rows", "geometry.incidence:on_or_below"}


def plant(monkeypatch, place, fault):
    """Put the fault in the function, under every name by which it has been imported."""
    module, _, path = f"exactgeo.{place}".partition(":")
    holder, _, name = path.rpartition(".")
    owner = resolve_name(f"{module}:{holder}")
    honest = getattr(owner, name)
    importers = [each for key, each in sys.modules.items() if key.startswith("exactgeo.")]
    for each in [owner, *importers]:
        if vars(each).get(name) is honest:
            monkeypatch.setattr(each, name, fault(honest))


def contradicts(claim, truth):
    """Two ranges for the optimum must be apart. Any other claim has only one right form."""
    if "corners" in truth:
        a, b, _, d = fractions(claim["corners"])
        return turn(a, b, d) < Fraction(truth["lower"])
    if "lower" not in truth:
        return claim != truth
    (a, b), (c, d) = ((Fraction(each["lower"]), Fraction(each["upper"])) for each in (claim, truth))
    return b < c or d < a


@pytest.mark.parametrize(("place", "fault", "name"), FAULTS, ids=[f"{f[0]}-{f[2]}" for f in FAULTS])
def test_the_wrong_answer_is_refused(monkeypatch, place, fault, name):
    truth = PROBLEMS[name]().certificate.to_dict()
    assert eg.verify(truth)  # This also imports the checker, so that it takes the fault too.
    assert check(truth)
    plant(monkeypatch, place, fault)
    wrong = PROBLEMS[name]().certificate.to_dict()
    assert wrong["problem"] == truth["problem"]
    assert contradicts(wrong["claim"], truth["claim"])
    assert check(wrong).failed not in (None, "well_formed")
    if place not in SHARED:
        assert eg.verify(wrong).failed == check(wrong).failed
