from fractions import Fraction

import pytest
from forging import malformed, nudged, replaced
from gallery import HOOK
from test_covering.reference import SPIRAL, U
from test_covering.reference import area as area_of
from test_covering.test_penetration import SQUARES, box, ring

import exactgeo as eg

WALLS = ring(box(0, 0), [(-4, -2), (7, -6), (5, 7), (-7, 8)]), [0, 1, 1, 1, 1], 0
SOLVERS = {
    "star": (lambda **o: eg.star_cover(U, **o), "no_centre_does_better"),
    "monotone": (lambda **o: eg.monotone_cover(HOOK, **o), "no_direction_does_better"),
    "line": (lambda **o: eg.best_penetration(*WALLS, "l2", **o), "no_other_line_does_better"),
}
EACH = pytest.mark.parametrize(("solve", "condition"), SOLVERS.values(), ids=SOLVERS)


def claiming(document, **claim):
    return document | {"claim": document["claim"] | claim}


@EACH
@pytest.mark.parametrize("mode", ["filtered", "exact"])
def test_a_worse_answer_with_an_honest_proof(solve, condition, mode):
    worse, best = solve(time_limit=0).certificate.to_dict(), solve(eps=1e-4).certificate.to_dict()
    assert Fraction(worse["claim"]["upper"]) > Fraction(best["claim"]["upper"])
    assert eg.verify(claiming(worse, status="optimal"), mode).failed == "gap_is_within_eps"
    forged = claiming(worse, status="optimal", lower=worse["claim"]["upper"])
    for proof in (worse["proof"], best["proof"]):
        assert eg.verify(forged | {"proof": proof}, mode).failed == condition


@EACH
def test_the_cuts_are_needed(solve, condition):
    document = solve(eps=1e-4).certificate.to_dict()
    half = {k: v if k == "frame" else v[: len(v) // 3] for k, v in document["proof"].items()}
    assert eg.verify(document | {"proof": half}).failed == condition


@EACH
def test_rubbish_never_passes_or_raises(solve, condition):
    document = solve(max_iterations=1).certificate.to_dict()
    assert [path for path, forged in malformed(document) if eg.verify(forged)] == []


@pytest.mark.parametrize("kind", ["star", "monotone"])
def test_a_nudged_cover_fails(kind):
    document = SOLVERS[kind][0](eps=0.05).certificate.to_dict()
    area = Fraction(document["claim"]["upper"])
    for path, forged in nudged(document, "claim"):
        if path[1] in ("polygon", "upper") and eg.verify(forged):
            assert area_of(forged["claim"]["polygon"]) == Fraction(forged["claim"]["upper"]) == area


def test_each_condition_of_a_cover():
    star = eg.star_cover(U, 0.05).certificate.to_dict()
    own = claiming(star, polygon=star["problem"]["polygon"], lower="7", upper="7")
    small = claiming(own, polygon=[["0", "0"], ["3", "0"], ["0", "3"]], center=["1", "1"])
    assert eg.verify(own).failed == "cover_is_star_shaped"
    assert eg.verify(small).failed == "cover_contains_polygon"
    assert eg.verify(claiming(star, upper="7")).failed == "upper_is_the_area"
    crossed = replaced(star, ("problem", "polygon", 0), ["9", "2"])
    assert eg.verify(crossed).failed == "polygons_are_simple"
    for path, value in [
        (("proof", "frame", 0), ["-50", "-50"]),
        (("proof", "frame"), star["proof"]["frame"][::-1]),
        (("proof", "parents", 1), 0),
        (("proof", "lines", 0), ["0", "0", "0"]),
    ]:
        assert eg.verify(replaced(star, path, value)).failed == "no_centre_does_better"
    monotone = eg.monotone_cover(SPIRAL).certificate.to_dict()
    for direction in (["1", "0"], ["0", "0"]):
        assert eg.verify(claiming(monotone, direction=direction)).failed == "cover_is_monotone"


def test_each_condition_of_a_penetration():
    weights = [1, 9, 9, 9, 0, 9, 9, 1, 9]
    document = eg.best_penetration(SQUARES, weights, 4).certificate.to_dict()
    for path, value, condition in [
        (("problem", "weights", 1), "-1", "regions_are_valid"),
        (("problem", "regions", 4), 3, "regions_are_valid"),
        (("problem", "polygons", 0), document["problem"]["polygons"][1], "regions_are_valid"),
        (("claim", "line"), [["0", "0"], ["1", "0"]], "line_meets_target"),
        (("claim", "line"), [["1", "1"], ["1", "1"]], "line_meets_target"),
        (("claim", "upper"), "1", "upper_is_the_cost"),
        (("claim", "upper"), "3", "upper_is_the_cost"),
    ]:
        assert eg.verify(replaced(document, path, value)).failed == condition
    beside = claiming(document, line=[["0", "3/2"], ["1", "3/2"]], lower="10", upper="10")
    assert eg.verify(beside).failed == "no_edge_line_does_better"
