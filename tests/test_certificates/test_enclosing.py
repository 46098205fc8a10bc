from fractions import Fraction
from functools import cache

import pytest
from forging import malformed, nudged, places, replaced
from test_polytope.shapes import cross_polytope

import exactgeo as eg
from test_certificates.test_linear import failed

POINTS = [(0, 0), (7, 1), (9, 5), (4, 8), (3, 3)]
PENTAGON = eg.Polytope([[2, 1], [-1, 3], [-1, -2], [1, -3], [-4, 1]], [4, 5, 1, 4, 5])
TILTED = eg.Polytope([[-1, 0, 0], [0, -1, 0], [0, 0, -1]], [0, 0, 0], [[1, 2, 3]], [6])
RESULTS = {
    "points": lambda: eg.min_volume_ellipsoid(POINTS),
    "flat points": lambda: eg.min_volume_ellipsoid([(x, y, 2 * x - y + 1) for x, y in POINTS]),
    "bases": lambda: eg.min_volume_ellipsoid(PENTAGON),
    "boxes": lambda: eg.min_volume_ellipsoid(PENTAGON, method="shortcut"),
    "vertices": lambda: eg.min_enclosing_ball(cross_polytope(3)),
    "ball": lambda: eg.min_enclosing_ball(POINTS),
    "flat ball": lambda: eg.min_enclosing_ball(TILTED),
    "farthest": lambda: eg.farthest_point(TILTED, [1, 1, 5]),
    "open": lambda: eg.min_enclosing_ball(eg.Polytope([[1, 1]], [1])),
}


@cache
def _certificate(name):
    return RESULTS[name]().certificate


def document(name):
    return _certificate(name).to_dict()


def with_change(name, path, value, mode):
    return eg.verify(replaced(document(name), path, value), mode).failed


@pytest.mark.parametrize("name", RESULTS)
def test_no_claim_survives_a_nudge(name):
    assert eg.verify(document(name), "exact")
    for path, forged in nudged(document(name), "claim"):
        if path[1] not in ("gap", "upper"):  # These are bounds, with some room.
            assert not eg.verify(forged), path


@pytest.mark.parametrize("name", RESULTS)
def test_rubbish_and_missing_keys_are_malformed(name):
    original = document(name)
    for path, forged in malformed(original):
        if all(key == 0 for key in path if type(key) is int):
            assert eg.verify(forged).failed == "well_formed", path
    for path, _ in places(original):
        if isinstance(path[-1], str) and all(key == 0 for key in path if type(key) is int):
            assert eg.verify(replaced(original, path, ...)).failed == "well_formed"
            assert eg.verify(replaced(original, (*path[:-1], "extra"), "1")).failed == "well_formed"


def scaled(name, factor):
    forged = document(name)
    forged["claim"]["matrix"] = [
        [str(Fraction(x) * factor) for x in row] for row in forged["claim"]["matrix"]
    ]
    inside = forged["proof"]["containment"]
    inside["scales"] = [str(Fraction(x) * factor) for x in inside["scales"]]
    for leaf in inside.get("leaves", ()):
        leaf["multipliers"] = [str(Fraction(x) * factor) for x in leaf["multipliers"]]
    return forged


@pytest.mark.parametrize("name", ["points", "flat points", "bases", "boxes"])
def test_ellipsoids_that_are_too_small_or_too_large(name, mode):
    assert eg.verify(scaled(name, 1 + Fraction(1, 10**8)), mode).failed == "set_is_inside"
    loose = scaled(name, Fraction(1, 2))
    assert eg.verify(loose, mode).failed == "gap_is_proven"
    assert failed(loose, mode, {"gap": "2"}) == "gap_is_within_eps"
    assert failed(loose, mode, {"gap": "2", "status": "limit"}) is None
    assert with_change(name, ("claim", "gap"), "0", mode) == "gap_is_proven"
    assert with_change(name, ("claim", "gap"), "-3", mode) == "gap_is_proven"
    assert with_change(name, ("proof", "weights", 0), "5", mode) == "support_is_a_distribution"
    assert (
        with_change(name, ("proof", "containment", "scales", 0), "-1", mode)
        == "squares_add_up_to_the_form"
    )


def test_a_set_that_is_not_as_flat_as_claimed(mode):
    assert with_change("flat points", ("problem", "points", 4, 2), "99", mode) == "equations_hold"
    assert (
        with_change("flat points", ("claim", "center", 2), "99", mode)
        == "ellipsoid_lies_in_the_hull"
    )
    assert (
        with_change(
            "flat ball", ("proof", "containment", "equations", 0, "multipliers_eq", 0), "7", mode
        )
        == "equations_hold"
    )


@pytest.mark.parametrize("name", ["bases", "boxes"])
def test_the_whole_polytope_must_be_inside(name, mode):
    assert with_change(name, ("problem", "b", 0), "5", mode) == "set_is_inside"
    assert with_change(name, ("problem", "b", 0), "3", mode) == "support_is_a_distribution"


def test_a_basis_or_a_leaf_missing(mode):
    inside = document("bases")["proof"]["containment"]
    for k in range(len(inside["bases"])):
        assert (
            with_change("bases", ("proof", "containment", "bases", k), ..., mode) == "set_is_inside"
        )
    inside, path = document("boxes")["proof"]["containment"], ("proof", "containment")
    assert len(inside["leaves"]) > 2
    for change in (
        {"axes": inside["axes"][:-1], "leaves": inside["leaves"][:-1]},
        {"axes": [*inside["axes"], 2], "leaves": [*inside["leaves"], inside["leaves"][0]]},
        {"axes": [2], "cuts": [], "leaves": inside["leaves"][:1]},
        {"low": ["0", "0"], "high": ["0", "0"]},
        {"leaves": [{"rows": [0], "multipliers": ["-9"]}] * len(inside["leaves"])},
    ):
        assert with_change("boxes", path, inside | change, mode) == "set_is_inside"


def test_false_balls(mode):
    honest = eg.min_enclosing_ball([(0, 0), (4, 0), (2, 1)]).certificate.to_dict()
    inside = honest["proof"]["containment"] | {"origin": ["2", "-3/2"]}
    through_all = {"center": ["2", "-3/2"], "radius_squared": "25/4"}
    proof = {"support": [0, 1, 2], "weights": ["5/4", "5/4", "-3/2"], "containment": inside}
    assert failed(honest, mode, through_all, proof) == "support_is_a_distribution"
    assert failed(honest, mode, through_all, {"containment": inside}) == "center_is_their_mean"
    assert failed(honest, mode, {"radius_squared": "5"}) == "support_is_on_the_sphere"
    assert (
        failed(
            honest,
            mode,
            problem={"points": [["0", "0"], ["4", "0"], ["2", "2.000000000000000000001"]]},
        )
        == "set_is_inside"
    )
    assert with_change("open", ("proof", "ray"), ["0", "0"], mode) == "no_answer_exists"
    assert with_change("open", ("proof", "ray"), ["1", "1"], mode) == "no_answer_exists"


def test_false_farthest_points(mode):
    honest = document("farthest")
    near = {"x": ["0", "0", "2"], "lower": "11"}
    assert failed(honest, mode, near) == "gap_is_within_eps"
    assert failed(honest, mode, near | {"upper": "11"}) == "set_is_inside"
    assert failed(honest, mode, {"lower": honest["claim"]["upper"] + "1"}) == "point_attains_lower"
