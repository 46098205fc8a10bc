import pytest
from forging import malformed, nudged, places, replaced

import exactgeo as eg

SQUARE = [[1, 0], [0, 1], [-1, 0], [0, -1]], [1, 1, 0, 0]
RESULTS = {
    "lp optimal": lambda: eg.solve_lp(
        [1, 2, 1], [[3, 1, 1], [1, 2, 0], [-1, -1, 0]], [4, 3, 9], [[1, 1, 2]], [1], True
    ),
    "lp infeasible": lambda: eg.solve_lp(
        [1, 1], [[1, 2], [5, 5], [1, -1]], [1, 9, 1], [[2, 1]], [7]
    ),
    "minimax": lambda: eg.minimax(
        [[1, 1], [-2, 1], [1, -3], [0, 0]], [0, 1, 2, -9], bounds=[(-5, 5), (None, "1/4")]
    ),
    "minimax absolute": lambda: eg.minimax([1, 2, 1], [-1, 0, 0], absolute=True),
    "polygon": lambda: eg.intersect_halfplanes(
        [[2, 1], [-1, 3], [-1, -2], [1, -3], [3, 1]], [4, 5, 1, 4, 50]
    ),
    "open": lambda: eg.intersect_halfplanes([[2, 1], [-1, 3], [1, 2]], [4, 5, 4]),
    "segment": lambda: eg.intersect_halfplanes([[1, 2], [-1, -2], [1, 0], [0, 1]], [1, -1, 3, 2]),
    "point": lambda: eg.intersect_halfplanes([[1, 2], [-3, 1], [1, -2]], [3, -2, -1]),
    "strip": lambda: eg.intersect_halfplanes([[1, 2], [-1, -2]], [3, 1]),
    "empty": lambda: eg.intersect_halfplanes([[1, 2], [-3, 1], [1, -2]], [0, -2, -1]),
}
OPEN_ENDED = {
    "lp unbounded": lambda: eg.solve_lp([1, 1], [[0, 1]], [1], [[1, -1]], [3]),
    "minimax unbounded": lambda: eg.minimax([[1, 1], [2, -1]], [0, 1], bounds=[(None, 5), (1, 2)]),
    "minimax crossed": lambda: eg.minimax([[1, 1]], [0], bounds=[(0, 1), (2, 1)]),
}


def document(name):
    return (RESULTS | OPEN_ENDED)[name]().certificate.to_dict()


def failed(original, mode, claim=None, proof=None, problem=None):
    changes = {"claim": claim, "proof": proof, "problem": problem}
    return eg.verify(original | {k: original[k] | v for k, v in changes.items() if v}, mode).failed


@pytest.mark.parametrize("name", RESULTS)
def test_no_claim_or_proof_survives_a_nudge(name, mode):
    assert eg.verify(document(name), mode)
    for path, forged in nudged(document(name), "claim", "proof"):
        # Both ends of an edge are supports of its row.
        if path[1] != "supports" or path[2] == 4:
            assert not eg.verify(forged, mode), path


@pytest.mark.parametrize("name", RESULTS | OPEN_ENDED)
def test_rubbish_and_missing_keys_are_malformed(name):
    original = document(name)
    values = dict(places(original))
    for path, forged in malformed(original):
        rubbish = dict(places(forged))[path]
        is_valid = (rubbish is True and type(values[path]) is bool) or (
            rubbish is None and len(path) == 4 and path[1] == "bounds"
        )
        assert (
            is_valid
            or eg.verify(forged).failed == "well_formed"
            or rubbish == {"a": 1} == values[path]
        ), path
    for path in values:
        if isinstance(path[-1], str):
            assert eg.verify(replaced(original, path, ...)).failed == "well_formed"
            assert eg.verify(replaced(original, (*path[:-1], "extra"), "1")).failed == "well_formed"


@pytest.mark.parametrize("name", RESULTS | OPEN_ENDED)
def test_no_other_status_passes(name):
    for status in {"optimal", "infeasible", "unbounded", "limit"} - {
        document(name)["claim"]["status"]
    }:
        assert failed(document(name), "filtered", {"status": status})


def test_false_optima(mode):
    best = eg.solve_lp([1, 1], *SQUARE, maximize=True).certificate.to_dict()
    corner = {"x": ["1", "0"], "value": "1"}
    assert failed(best, mode, {"x": ["2", "0"]}) == "point_is_feasible"
    assert failed(best, mode, {"x": ["1", "0"]}) == "value_matches_point"
    assert failed(best, mode, corner) == "bound_equals_value"
    assert (
        failed(best, mode, corner, {"rows": [0, 3], "multipliers": ["1", "-1"]})
        == "multipliers_are_not_negative"
    )
    assert (
        failed(best, mode, corner, {"rows": [0], "multipliers": ["1"]})
        == "rows_add_up_to_objective"
    )
    assert failed(best, mode, problem={"maximize": False}) == "rows_add_up_to_objective"
    assert failed(best, mode, problem={"A_eq": [["1", "1"]], "b_eq": ["3"]}) == "point_is_feasible"


def test_false_conflicts(mode):
    empty = eg.solve_lp([1, 1], SQUARE[0], [1, 1, -2, 0]).certificate.to_dict()
    feasible = {"b": ["1", "1", "-1", "0"]}
    assert failed(empty, mode, problem=feasible) == "bound_is_negative"
    assert failed(empty, mode, None, {"rows": [], "multipliers": []}) == "bound_is_negative"
    assert failed(empty, mode, None, {"rows": [2], "multipliers": ["1"]}, feasible) == "rows_cancel"
    assert (
        failed(empty, mode, None, {"rows": [1, 3], "multipliers": ["-1", "-1"]}, feasible)
        == "multipliers_are_not_negative"
    )


def test_false_rays(mode):
    open_lp, open_minimax = document("lp unbounded"), document("minimax unbounded")
    assert failed(open_lp, mode, {"ray": ["0", "0"]}) == "ray_improves"
    assert failed(open_lp, mode, {"ray": ["-1", "0"]}) == "ray_is_feasible"
    assert (
        failed(open_lp, mode, {"ray": ["1", "1"]}, problem={"maximize": True}) == "ray_is_feasible"
    )
    assert failed(open_lp, mode, {"x": ["5", "2"]}) == "point_is_feasible"
    assert failed(open_minimax, mode, {"ray": ["0", "0"]}) == "every_row_falls"
    assert failed(open_minimax, mode, {"ray": ["-9", "-1"]}) == "ray_is_within_bounds"
    assert failed(open_minimax, mode, {"x": ["0", "0"]}) == "point_is_within_bounds"
    assert failed(open_minimax, mode, problem={"absolute": True}) == "every_row_falls"
    assert failed(document("minimax crossed"), mode, None, {"variable": 0}) == "bounds_cross"


def test_false_minima(mode):
    best = eg.minimax([1, -1, 2], [0, 0, -1], bounds=(-9, None)).certificate.to_dict()
    higher = {"x": ["1"], "value": "1", "active": [0, 2]}
    assert failed(best, mode, {"value": "-1"}) == "no_row_exceeds_value"
    assert failed(best, mode, {"active": [0]}) == "active_rows_reach_value"
    assert failed(best, mode, higher) == "mean_is_never_below_value"
    assert (
        failed(best, mode, higher, {"rows": [0], "weights": ["1"]}) == "mean_is_never_below_value"
    )
    assert (
        failed(best, mode, higher, {"rows": [0, 2], "weights": ["2", "-1"]})
        == "weights_form_a_mean"
    )
    assert failed(best, mode, None, {"rows": [1], "weights": ["1"]}) == "mean_is_never_below_value"
    assert failed(best, mode, problem={"absolute": True}) == "no_row_exceeds_value"


def test_false_regions(mode):
    square = eg.intersect_halfplanes(*SQUARE).certificate.to_dict()
    triangle = {"points": [["0", "0"], ["1", "0"], ["1", "1"]]}
    assert (
        failed(square, mode, triangle, {"edges": [3, 0, 1], "supports": [1, 2, 0, 0]})
        == "edges_lie_on_rows"
    )
    assert (
        failed(square, mode, {"points": square["claim"]["points"][::-1]}) == "boundary_turns_left"
    )
    cut = {"A": [*square["problem"]["A"], ["1", "1"]], "b": ["1", "1", "0", "0", "3/2"]}
    for support in range(4):
        proof = {"supports": [*square["proof"]["supports"], support]}
        assert failed(square, mode, None, proof, cut) == "supports_keep_their_rows"
    zero_row = {"A": [*square["problem"]["A"], ["0", "0"]], "b": ["1", "1", "0", "0", "0"]}
    assert (
        failed(square, mode, triangle, {"edges": [3, 0, 4], "supports": [1, 2, 0, 0, 0]}, zero_row)
        == "edges_lie_on_rows"
    )
    segment, strip = document("segment"), document("strip")
    end = segment["claim"]["points"][0]
    assert failed(segment, mode, {"points": [end], "kind": "point"}) == "rows_imply_each_side"
    assert failed(segment, mode, {"points": [end, end]}) == "parts_are_independent"
    assert failed(segment, mode, {"kind": "polygon"}) == "kind_matches_shape"
    assert (
        failed(strip, mode, {"lines": [["0", "0"]]}, {"combinations": []})
        == "parts_are_independent"
    )
    assert failed(strip, mode, {"points": strip["claim"]["points"][:1]}) == "rows_imply_each_side"
    assert failed(document("empty"), mode, problem={"b": ["3", "-2", "-1"]}) == "rows_conflict"
