from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from forging import malformed, nudged, places, replaced
from test_polytope.shapes import cross_polytope, cube

import exactgeo as eg
from test_certificates.test_linear import failed

WEDGE = eg.Polytope([[2, 1, 1], [-1, 3, 1], [-1, -2, 1], [1, 1, -3], [9, 1, 1]], [4, 5, 3, 4, 99])
FLAT = eg.Polytope([[1, 2, 1], [-1, -2, -1], [1, -1, 2], [2, 1, -3], [-3, 1, 1]], [1, -1, 3, 2, 4])
SPOT = eg.ConvexSet.quadratic([(np.eye(2), [0, 0], -1)], [[1, 2]], [1])
RESULTS = {
    "vertices": lambda: eg.vertices(WEDGE),
    "flat vertices": lambda: eg.vertices(FLAT),
    "no vertices": lambda: eg.vertices(eg.Polytope([[1, 2], [-3, 1], [1, -2]], [0, -2, -1])),
    "facets": lambda: eg.facets([(1, 0, 2), (3, 1, 1), (0, 2, 5), (2, 3, 9)], [(1, 1, 7)]),
    "hull": lambda: eg.convex_hull([(0, 0, 1), (5, 1, 0), (1, 6, 2), (2, 2, 7), (2, 2, 2)]),
    "projection": lambda: eg.project(WEDGE, [[1, 2, 3], [-2, 1, 1]]),
    "rectangle": lambda: eg.min_area_rectangle(WEDGE, [[1, 2, 3], [-2, 1, 1]]),
    "reduction": lambda: eg.remove_redundant_rows(WEDGE),
    "convex": lambda: eg.min_area_rectangle(SPOT + cube(2), eps=1),
}


@cache
def _certificate(name):
    return RESULTS[name]().certificate


def document(name):
    return _certificate(name).to_dict()


@pytest.mark.parametrize("name", RESULTS)
def test_no_claim_survives_a_nudge(name):
    assert eg.verify(document(name), "exact")
    for path, forged in nudged(document(name), "claim"):
        if path[1] != "lower":  # A weaker bound is still true.
            assert not eg.verify(forged), path


@pytest.mark.parametrize("name", ["vertices", "flat vertices", "no vertices", "facets"])
def test_no_proof_survives_a_nudge(name):
    for path, forged in nudged(document(name), "proof"):
        assert not eg.verify(forged), path


@pytest.mark.parametrize("name", RESULTS)
def test_rubbish_and_missing_keys_are_malformed(name):
    original = document(name)
    for path, forged in malformed(original):
        if all(key in (0, 1) for key in path if type(key) is int):
            assert eg.verify(forged).failed == "well_formed", path
    for path, _ in places(original):
        if isinstance(path[-1], str):
            assert eg.verify(replaced(original, path, ...)).failed == "well_formed"
            assert eg.verify(replaced(original, (*path[:-1], "extra"), "1")).failed == "well_formed"


@pytest.mark.parametrize(
    "polytope", [cube(3), cross_polytope(3), WEDGE, FLAT, eg.Polytope([[1], [-1]], [1, 1])]
)
def test_a_list_with_one_vertex_missing(polytope, mode):
    whole = eg.vertices(polytope).certificate.to_dict()
    points, proof = whole["claim"]["points"], whole["proof"]
    assert proof["triangulated"] == "rows"
    for k in range(len(points)):
        short = {"points": points[:k] + points[k + 1 :]}
        kept = [
            (s, o - (o > k))
            for s, o in zip(proof["simplices"], proof["owners"], strict=True)
            if o != k
        ]
        without = {"simplices": [s for s, _ in kept], "owners": [o for _, o in kept]}
        assert failed(whole, mode, short, without) == "ridges_are_balanced"
        assert (
            failed(whole, mode, short, {key: part * 2 for key, part in without.items()})
            == "ridges_are_balanced"
        )
        lent = {"owners": [0 if o == k else o - (o > k) for o in proof["owners"]]}
        assert failed(whole, mode, short, lent) == "simplices_lie_on_their_owners"


def test_a_missing_vertex_where_the_vertices_are_triangulated(mode):
    whole = eg.vertices(cross_polytope(7)).certificate.to_dict()
    proof = whole["proof"]
    assert proof["triangulated"] == "generators"
    kept = [k for k, simplex in enumerate(proof["simplices"]) if 13 not in simplex]
    without = {key: [proof[key][k] for k in kept] for key in ("simplices", "owners")}
    short = {"points": whole["claim"]["points"][:13]}
    assert (
        failed(whole, mode, short, without | {"bases": proof["bases"][:13]})
        == "ridges_are_balanced"
    )
    inner = {"points": [*whole["claim"]["points"], ["0"] * 7]}
    assert (
        failed(whole, mode, inner, {"bases": [*proof["bases"], proof["bases"][0]]})
        == "generators_are_extreme"
    )
    assert failed(whole, mode, inner) == "generators_are_extreme"


def test_false_vertex_lists(mode):
    square = eg.vertices(cube(2)).certificate.to_dict()
    points, proof = square["claim"]["points"], square["proof"]
    assert failed(square, mode, {"points": [*points, ["1", "0"]]}) == "generators_are_extreme"
    assert failed(square, mode, {"points": [*points, ["2", "0"]]}) == "generators_keep_every_row"
    twice = {"simplices": proof["simplices"] * 2, "owners": list(range(8))}
    assert failed(square, mode, {"points": points * 2}, twice) == "generators_are_distinct"
    assert failed(square, mode, {"status": "unbounded"}) == "status_matches_generators"
    assert (
        failed(square, mode, {"points": points[:1]}, {"simplices": [[0, 0]], "owners": [0]})
        == "simplices_are_not_flat"
    )
    side = {
        "flat": [
            {"row": 0, "rows": [0], "multipliers": ["-1"], "rows_eq": [], "multipliers_eq": []}
        ],
        "simplices": [[1], [3]],
        "owners": [0, 1],
    }
    assert (
        failed(square, mode, {"points": [["1", "1"], ["1", "-1"]]}, side)
        == "flat_rows_are_equations"
    )
    strip = eg.vertices(eg.Polytope([[1, 0], [-1, 0]], [1, 1])).certificate.to_dict()
    assert failed(strip, mode, {"lines": [["0", "0"]]}) == "simplices_are_not_flat"
    assert failed(strip, mode, {"lines": [["1", "1"]]}) == "generators_keep_every_row"


def test_false_facets_and_hulls(mode):
    wedge = eg.facets([(0, 0)], [(1, 0), (0, 1)]).certificate.to_dict()
    trivial = {"A": [*wedge["claim"]["A"], ["0", "0"]], "b": ["0", "0", "1"]}
    assert failed(wedge, mode, trivial) == "facets_touch_points"
    hull = document("hull")
    inner = {"indices": [0, 1, 2, 3, 4], "points": hull["problem"]["points"]}
    assert failed(hull, mode, inner) == "indices_are_the_vertices"


def test_the_proof_of_another_polytopes_projection(mode):
    for name in ("projection", "rectangle"):
        assert (
            failed(document(name), mode, problem={"b": ["5", "5", "3", "4", "99"]})
            == "rows_are_implied"
        )
        assert (
            failed(document(name), mode, problem={"b": ["3", "5", "3", "4", "99"]})
            == "generators_have_preimages"
        )
    assert failed(document("rectangle"), mode, {"status": "unbounded"}) == "well_formed"


def test_a_projection_with_a_point_that_is_no_corner(mode):
    square = eg.project(cube(3)).certificate.to_dict()
    points = [*square["claim"]["points"], ["0", "0"]]
    assert (
        failed(square, mode, {"points": points}, {"points": [[*p, "0"] for p in points]})
        == "generators_are_needed"
    )


def test_false_reductions(mode):
    twice = eg.remove_redundant_rows(eg.Polytope([[1], [1]], [1, 1])).certificate.to_dict()
    [implied], [witness] = twice["proof"]["implications"], twice["proof"]["witnesses"]
    circle = {"witnesses": [], "implications": [implied | {"rows": [1]}, implied]}
    assert failed(twice, mode, {"rows": []}, circle) == "dropped_rows_are_implied"
    assert (
        failed(twice, mode, {"rows": [0, 1]}, {"witnesses": [witness] * 2, "implications": []})
        == "kept_rows_are_needed"
    )


def test_false_bounds_for_a_convex_set(mode):
    honest = document("convex")

    def with_change(path, value):
        return eg.verify(replaced(honest, path, value), mode).failed

    curve = ("problem", "terms", 0, "quadratics", 0)
    assert with_change(("claim", "lower"), honest["claim"]["upper"]) == "lower_is_proven"
    assert with_change(("claim", "lower"), "0") == "gap_is_within_eps"
    assert (
        with_change(("claim", "upper"), str(Fraction(honest["claim"]["upper"]) - 1))
        == "upper_is_the_area"
    )
    assert with_change((*curve, "r"), "-1/2") == "points_are_in_the_set"
    assert with_change((*curve, "r"), "-2") == "sides_bound_the_set"
    assert with_change((*curve, "Q", 1, 1), "-1") == "constraints_are_convex"
    assert with_change((*curve, "Q", 0, 1), "1/9") == "constraints_are_convex"
    assert (
        with_change(("proof", "terms", 0, "sides", 1, "weights", 0), "0") == "sides_bound_the_set"
    )
    assert with_change(("proof", "direction"), ["0", "0"]) == "sides_bound_the_set"
