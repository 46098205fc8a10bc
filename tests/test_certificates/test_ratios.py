from fractions import Fraction

import pytest
from forging import malformed, nudged, places, replaced
from test_fractional.reference import box, polytope, random_sum, total

import exactgeo as eg

QUADRANT = polytope([(-1, 0, -1), (0, -1, -1)])
RATIOS = {
    "optimal": ((1, 1, 3), (1, 2, 1), QUADRANT),
    "unattained": ((2, 1, 0), (1, 1, 1), QUADRANT),
    "unbounded": ((0, 1, 0), (1, 0, 1), QUADRANT),
    "infeasible": ((0, 1, 0), (1, 0, 1), box((1, 0), (0, 1))),
}
# x + 1/x − 1/(6x − 5/2), on a flat domain.
ON_A_LINE = (
    [(1, 0, 0), (0, 0, 1), (0, 0, "-1/3")],
    [(0, 0, 1), (1, 0, 0), (1, 1, "-5/6")],
    eg.Polytope([[-1, 0], [1, 0]], ["-1/2", 2], [[1, -1]], [0]),
)
METHODS = ["branch", "falk-palocsay"]


def document_of(method, problem=None, eps=1e-3):
    problem = problem or random_sum(5, 3, 5)
    return eg.maximize_ratio_sum(*problem, eps, method).certificate.to_dict()


@pytest.mark.parametrize("status", RATIOS)
def test_corrupt_ratios(status):
    document = eg.maximize_ratio(*RATIOS[status]).certificate.to_dict()
    assert document["claim"]["status"] == status
    assert eg.verify(document, "exact")
    assert not any(eg.verify(forged) for _, forged in malformed(document))
    for path, forged in nudged(document, "proof", "claim"):
        assert not eg.verify(forged) or (path[1] in ("x", "ray") and status != "optimal"), path


def test_honest_looking_claims_about_one_ratio():
    document = eg.maximize_ratio(*RATIOS["optimal"]).certificate.to_dict()
    worse = replaced(replaced(document, ("claim", "x"), ["2", "1"]), ("claim", "value"), "6/5")
    assert eg.verify(worse).failed == "value_is_a_bound"
    vanishing = replaced(document, ("problem", "denominator", 2), "-3")
    assert eg.verify(vanishing).failed == "denominator_keeps_its_sign"

    # 2 is the limit along (1, 0), and is attained as well.
    tied = eg.maximize_ratio((2, 1, 3), (1, 1, 1), QUADRANT).certificate.to_dict()
    tied["claim"] |= {"status": "unattained", "ray": ["1", "0"]}
    assert eg.verify(tied).failed == "value_is_a_bound"
    tied["claim"]["ray"] = ["0", "0"]
    assert eg.verify(tied).failed == "ray_tends_to_value"
    tied["claim"]["ray"] = ["-1", "0"]
    assert eg.verify(tied).failed == "ray_is_feasible"

    finite = eg.maximize_ratio(*RATIOS["unbounded"]).certificate.to_dict()
    assert (
        eg.verify(replaced(finite, ("claim", "ray"), ["1", "1"])).failed == "ray_tends_to_infinity"
    )


@pytest.mark.parametrize("method", METHODS)
def test_rubbish_in_a_sum(method):
    document = document_of(method, ON_A_LINE, 0.5)
    assert eg.verify(document)
    for path, forged in malformed(document):
        assert not eg.verify(forged) or path == ("problem", "maximize"), path


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mode", ["filtered", "exact"])
def test_no_change_to_a_proof_proves_a_false_bound(method, mode):
    document = document_of(method, eps=0.2)
    tops, bottoms = (document["problem"][key] for key in ("numerators", "denominators"))
    tops, bottoms = ([list(map(Fraction, row)) for row in rows] for rows in (tops, bottoms))
    best = Fraction(document["claim"]["lower"])
    document["claim"] |= {
        "status": "limit",
        "x": ["0", "0"],
        "lower": str(total(tops, bottoms, [0, 0])),
    }
    assert eg.verify(document, mode)
    document["claim"]["upper"] = str(best - Fraction(1, 10**30))
    assert eg.verify(document, mode).failed == "leaves_are_bounded"
    for path, value in places(document):
        if path[0] == "proof":
            others = {int: [0, 1, 2], str: ["0", "-1", "1000"], list: [[]]}.get(type(value), [])
            for other in (*others, ...):
                assert not eg.verify(replaced(document, path, other), mode), path


def test_a_tree_of_boxes_with_a_leaf_missing():
    document = document_of("branch")
    tree = document["proof"]["boxes"]
    short = replaced(document, ("proof", "boxes", "rows", -1), ...)
    assert (
        eg.verify(replaced(short, ("proof", "boxes", "multipliers", -1), ...)).failed
        == "well_formed"
    )
    twice = replaced(document, ("proof", "boxes", "parents", -1), tree["parents"][-2])
    assert "tree" in eg.verify(twice).message
    all_empty = replaced(document, ("proof", "boxes", "empty"), list(range(len(tree["rows"]))))
    assert eg.verify(all_empty).failed == "leaves_are_bounded"
    root = {key: [] for key in tree} | {"rows": [[]], "multipliers": [[]]}
    assert eg.verify(replaced(document, ("proof", "boxes"), root)).failed == "leaves_are_bounded"


def test_a_tree_of_ranges_with_a_leaf_missing():
    document = document_of("falk-palocsay")
    steps = document["proof"]["ranges"]
    assert len(steps) > 3
    assert (
        eg.verify(replaced(document, ("proof", "ranges"), steps[:-3])).failed
        == "leaves_are_bounded"
    )
    closed = [{"node": 0, "empty": {"rows": [], "multipliers": []}}]
    assert "contradiction" in eg.verify(replaced(document, ("proof", "ranges"), closed)).message
    raised = [{"node": 0, "lows": ["1000"] * 3}]
    assert "cuts off" in eg.verify(replaced(document, ("proof", "ranges"), raised)).message


@pytest.mark.parametrize(
    ("path", "value", "condition"),
    [
        (("claim", "x"), ["3", "3"], "point_is_feasible"),
        (("claim", "x"), ["1", "1"], "point_attains_its_bound"),
        (("claim", "upper"), "9", "gap_is_within_eps"),
        (("proof", "flats", 0), {"rows": [0], "multipliers": ["1"]}, "flats_hold"),
        (("proof", "flats", 0), {"rows": [0], "multipliers": ["0"]}, "flats_hold"),
        (("proof", "flats"), [], "box_holds_the_domain"),
        (("proof", "low", 0), "1", "box_holds_the_domain"),
        (("proof", "floors", 0), ..., "denominators_keep_their_signs"),
        (
            ("proof", "floors", 1),
            {"rows": [0], "multipliers": ["9"]},
            "denominators_keep_their_signs",
        ),
    ],
)
def test_each_condition_of_a_sum(path, value, condition):
    assert eg.verify(replaced(document_of("branch", ON_A_LINE), path, value)).failed == condition


def test_a_domain_that_is_not_empty():
    document = eg.maximize_ratio_sum([(1, 0)], [(0, 1)], box((1, 0))).certificate.to_dict()
    assert eg.verify(document)
    assert eg.verify(replaced(document, ("problem", "b", 0), "1")).failed == "rows_contradict"


@pytest.mark.parametrize("place", [("multipliers", 0, 0), ("squares", 0, 0, -1)])
def test_a_negative_weight_in_a_leaf(place):
    forged = replaced(document_of("branch"), ("proof", "boxes", *place), "-1e-400")
    assert "negative" in eg.verify(forged).message
