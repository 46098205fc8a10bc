import json
import math
import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from forging import malformed, nudged, replaced
from hypothesis import given, settings
from hypothesis import strategies as st
from support import point_lists, report

import exactgeo as eg
from test_polytope.shapes import cross_polytope, cube, tangent_rows
from test_polytope.test_hulls import grid, lattice_points, require_closed_and_outward

CORNERS = [(0, 0, 0), (3, 0, 0), (0, 3, 0), (3, 3, 0), (1, 1, 4), (1, 1, 1), (1, 0, 0)]


@pytest.mark.parametrize("size", [1, 2, 3, 4])
@settings(max_examples=25)
@given(data=st.data())
def test_points_and_rows_agree(size, mode, data):
    """They take different ways: determinants of simplices, and pyramids over faces."""
    points = data.draw(lattice_points(size, 9) | point_lists(size, 1, 6))
    found, rows = eg.volume(points, mode=mode), eg.facets(points)
    again = eg.volume(rows.to_polytope(), mode=mode)
    assert (found.value, found.centroid) == (again.value, again.centroid)
    assert (found.centroid is None) == (found.value == 0) == (rows.dimension < size)
    if size > 2:
        assert found.value == require_closed_and_outward(eg.convex_hull(points), points)
    assert found.verify(mode)
    assert again.verify(mode)


def test_known_solids(mode):
    pyramid = eg.volume(CORNERS, mode=mode)
    assert (pyramid.value, pyramid.centroid) == (12, (Fraction(11, 8), Fraction(11, 8), 1))
    assert eg.volume(cross_polytope(5), mode=mode).value == Fraction(32, 120)
    simplex = eg.volume(np.r_[np.zeros((1, 9)), np.eye(9), np.full((60, 9), 0.01)], mode=mode)
    assert (simplex.value, simplex.centroid) == (
        Fraction(1, math.factorial(9)),
        (Fraction(1, 10),) * 9,
    )
    assert simplex.verify(mode)


@pytest.mark.parametrize("side", [200, 300, 2**53 + 1])
@pytest.mark.parametrize("size", [7, 8, 9])
def test_determinants_do_not_overflow(size, side, mode):
    corners = [[side * (i == j) for j in range(size)] for i in range(-1, size)]
    inner = np.random.default_rng(0).integers(1, 21, (60, size)).tolist()
    found = eg.volume(corners + inner, mode=mode)
    assert found.value == Fraction(side**size, math.factorial(size))
    assert found.centroid == (Fraction(side, size + 1),) * size
    assert found.verify(mode)


def test_a_volume_that_overflowed_is_refused(shared, mode):
    verdict = eg.verify(shared / "forgeries" / "volume-overflow.json", mode)
    assert verdict.failed == "moments_match_the_simplices"


def test_a_cube_in_ten_dimensions_needs_no_triangulation():
    found = eg.volume(cube(10))
    assert (found.value, found.centroid) == (1024, (0,) * 10)


@pytest.mark.parametrize(
    ("polytope", "status", "value"),
    [
        (eg.Polytope([[1, 0], [-1, 0]], [0, -1]), "infeasible", 0),
        (eg.Polytope([[1, 0]], [0]), "unbounded", None),
        (eg.Polytope([[1, 0], [-1, 0]], [2, -2]), "unbounded", 0),
        (eg.Polytope([[1, 0], [-1, 0]], [1, 1], [[1, 1]], [1]), "optimal", 0),
    ],
)
def test_sets_without_a_centroid(polytope, status, value, mode):
    found = eg.volume(polytope, mode=mode)
    assert (found.status, found.value, found.centroid) == (status, value, None)
    assert found.verify(mode)
    assert not eg.verify(replaced(found.certificate.to_dict(), ("claim", "value"), "1"))


def test_other_arithmetic():
    polytope = eg.Polytope(*tangent_rows(3, 20))
    for given_set in (polytope, CORNERS):
        rough, exact = eg.volume(given_set, mode="float"), eg.volume(given_set)
        assert (rough.value, rough.certificate) == (float(exact.value), None)
        assert pickle.loads(pickle.dumps(exact)) == exact
    root = sympy.sqrt(2)
    field = eg.AlgebraicField(root)
    found = eg.volume([(0, 0, 0), (root, 0, 0), (0, 1, 0), (0, 0, 3)], mode=field)
    assert (found.value, found.centroid[0], found.certificate) == (root / 2, root / 4, None)
    assert (
        eg.volume(eg.Polytope([[-1, 0], [0, -1], [root, 1]], [0, 0, 1]), mode=field).value
        == root / 4
    )
    assert eg.volume(CORNERS, mode=field).verify()
    assert eg.volume(cube(14), time_limit=0.01).status == "limit"


def test_public_reports(shared, mode):
    case = report(shared, "polytope-81-volume")
    found = eg.volume(eg.Polytope(case["A"], case["b"]), mode=mode)
    assert found.value == Fraction(case["expected"]["as_decimals"]["volume"])
    case = report(shared, "polyhedra-224-flat-volume")
    thin = eg.volume(case["points"], mode=mode)
    assert thin.value == Fraction(case["expected"]["volume"])
    assert found.verify(mode)
    assert thin.verify(mode)


def test_the_command(cli, tmp_path):
    np.savetxt(tmp_path / "points.csv", CORNERS, delimiter=",")
    eg.write_ine(tmp_path / "cube.ine", cube(3))
    for name, value in (("points.csv", "12"), ("cube.ine", "8")):
        proof = tmp_path / "proof.json"
        status, output, _ = cli("volume", tmp_path / name, "--json", "--certificate", proof)
        assert (status, json.loads(output)["value"]) == (0, value)
        assert cli("verify", proof, "--problem", tmp_path / name)[0] == 0


def triangulated_cube():
    return eg.convex_hull(grid(4)).certificate.to_dict()


def failed(document, mode, **changes):
    for key, value in changes.items():
        document = replaced(document, ("proof" if key == "inner" else "claim", key), value)
    return eg.verify(document, mode).failed


def test_each_condition_of_a_triangulated_hull_can_fail(mode):
    document = triangulated_cube()
    claim, inner = document["claim"], document["proof"]["inner"]
    simplices, facets = claim["simplices"], claim["facets"]
    assert (document["kind"], failed(document, mode)) == ("triangulated_hull", None)
    assert failed(document, mode, inner=[0] * 6) == "simplices_are_not_flat"
    outside = replaced(document, ("problem", "points", 21, 0), "-1e-400")
    assert failed(outside, mode) == "points_are_inside"
    tilted = [simplices[0], [*simplices[1][:2], 22], *simplices[2:]]
    assert failed(document, mode, simplices=tilted) == "simplices_lie_on_their_facets"
    split = {"facets": list(range(12)), "inner": [inner[f] for f in facets]}
    assert failed(document, mode, **split) == "facets_are_in_order"
    assert (
        failed(document, mode, simplices=simplices[1:], facets=facets[1:]) == "ridges_are_balanced"
    )
    twice = {key: [x for x in claim[key] for _ in "ab"] for key in ("simplices", "facets")}
    assert failed(document, mode, **twice) == "boundary_is_covered_once"
    turned = [simplex[::-1] for simplex in simplices]
    assert failed(document, mode, simplices=turned) == "simplices_face_outward"
    for indices in (claim["indices"][1:], sorted([1, *claim["indices"]])):
        assert failed(document, mode, indices=indices) == "indices_are_the_vertices"


@pytest.mark.parametrize(
    "solve",
    [
        lambda: eg.volume(CORNERS),
        lambda: eg.volume([(0, 0, 1), (2, 0, 1), (0, 3, 1)]),
        lambda: eg.volume(eg.Polytope([[-1, 0], [0, -1], [1, 2]], [0, 0, 3])),
        lambda: eg.convex_hull([*CORNERS, *product((1, 1.25, 1.5), repeat=3)]),
    ],
)
def test_no_nudged_claim_passes_and_no_rubbish_crashes(solve):
    document = solve().certificate.to_dict()
    for path, forged in nudged(document, "claim"):
        assert not eg.verify(forged), path
    for path, forged in malformed(document):
        if path[0] != "problem" and len(path) < 4:
            assert not eg.verify(forged), path
