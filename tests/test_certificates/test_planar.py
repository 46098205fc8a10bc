from fractions import Fraction

import pytest
from forging import malformed, nudged, replaced
from support import fractions

from exactgeo import convex_hull, min_area_rectangle, verify

POINTS = [(0, 0), (7, 1), (9, 5), (4, 8), (-1, 4), (3, 3), (7, 1)]
SETS = {"polygon": POINTS, "segment": [(0, 0), (2, 1), (4, 2)], "point": [(1, 2)]}


def rectangle_proof(points, polygon, edge):
    """An honest-looking certificate for the tightest rectangle on any edge of any polygon."""
    corners = [fractions(points)[i] for i in polygon]

    def frame(k):
        (x, y), (hx, hy) = corners[k], corners[(k + 1) % len(corners)]
        ux, uy = hx - x, hy - y
        return (
            (ux, uy),
            [p * ux + q * uy for p, q in corners],
            [q * ux - p * uy for p, q in corners],
        )

    frames = [frame(k) for k in range(len(corners))]
    (ux, uy), along, across = frames[edge]
    s0, s1, t0, t1, scale = min(along), max(along), min(across), max(across), ux * ux + uy * uy
    box = [(s0, t0), (s1, t0), (s1, t1), (s0, t1)]
    return {
        "format": 1,
        "kind": "rectangle",
        "problem": {"points": [[str(x) for x in point] for point in points]},
        "claim": {
            "status": "optimal",
            "area": str((s1 - s0) * (t1 - t0) / scale),
            "corners": [
                [str((s * ux - t * uy) / scale), str((s * uy + t * ux) / scale)] for s, t in box
            ],
            "direction": [str(ux), str(uy)],
        },
        "proof": {
            "polygon": polygon,
            "supports": [[s.index(max(s)), t.index(max(t)), s.index(min(s))] for _, s, t in frames],
            "edge": edge,
        },
    }


def hull_proof(points, indices):
    text = [[str(x) for x in point] for point in points]
    claim = {"status": "optimal", "indices": indices, "points": [text[i] for i in indices]}
    return {"format": 1, "kind": "hull", "problem": {"points": text}, "claim": claim, "proof": {}}


@pytest.mark.parametrize("solve", [convex_hull, min_area_rectangle])
@pytest.mark.parametrize("shape", SETS)
def test_no_claim_survives_a_nudge(solve, shape, mode):
    document = solve(SETS[shape]).certificate.to_dict()
    assert verify(document, mode)
    for path, forged in nudged(document, "claim"):
        # The length of a direction means nothing, and neither does the direction of a point.
        if not (path[1] == "direction" and shape == "point"):
            assert not verify(forged, mode), path


def test_no_proof_survives_a_nudge(mode):
    for path, forged in nudged(min_area_rectangle(POINTS).certificate.to_dict(), "proof"):
        assert not verify(forged, mode), path


@pytest.mark.parametrize("solve", [convex_hull, min_area_rectangle])
def test_rubbish_anywhere_is_malformed(solve):
    for path, forged in malformed(solve(POINTS).certificate.to_dict()):
        assert verify(forged).failed == "well_formed", path


def test_only_the_least_of_the_edges_rectangles_passes(mode):
    least = min_area_rectangle(POINTS).area
    documents = [rectangle_proof(POINTS, [4, 0, 1, 2, 3], edge) for edge in range(5)]
    outcomes = [verify(document, mode).failed for document in documents]
    expected = [
        None if Fraction(d["claim"]["area"]) == least else "no_edge_gives_less_area"
        for d in documents
    ]
    assert outcomes == expected
    assert outcomes.count(None) == 1


def test_a_rectangle_that_is_larger_by_a_hair(mode):
    points = [(0, 0), (4, 0), (Fraction(-1, 10**40), 3)]
    outcomes = {verify(rectangle_proof(points, [0, 1, 2], edge), mode).failed for edge in range(3)}
    assert outcomes == {None, "no_edge_gives_less_area"}


@pytest.mark.parametrize(
    ("polygon", "condition"),
    [
        ([4, 0, 1, 2], "polygon_contains_all_points"),
        ([0, 2], "polygon_contains_all_points"),
        ([3, 2, 1, 0, 4], "polygon_is_strictly_convex"),
        ([4, 1, 3, 0, 2], "polygon_is_strictly_convex"),
        ([4, 0, 1, 2, 3] * 2, "polygon_is_strictly_convex"),
        ([4, 0, 5, 1, 2, 3], "polygon_is_strictly_convex"),
    ],
    ids=["corner missing", "segment", "clockwise", "pentagram", "twice round", "dent"],
)
def test_false_polygons(polygon, condition, mode):
    assert verify(rectangle_proof(POINTS, polygon, 0), mode).failed == condition
    assert verify(hull_proof(POINTS, polygon), mode).failed == condition


def test_false_hulls(mode):
    def failed(points, indices):
        return verify(hull_proof(points, indices), mode).failed

    assert failed(POINTS, [4, 0, 1, 2, 3]) is None
    assert failed(POINTS, [0, 1, 2, 3, 4]) == "first_corner_is_smallest"
    assert failed(SETS["segment"], [0, 1, 2]) == "polygon_is_strictly_convex"
    assert failed(SETS["segment"], [0, 1]) == "polygon_contains_all_points"
    assert failed(SETS["segment"], [0]) == "polygon_contains_all_points"
    assert failed([(1, 1), (1, 1)], [0, 1]) == "polygon_is_strictly_convex"
    for points in SETS.values():
        honest = list(convex_hull(points).indices)
        for k in range(len(honest)):
            later = [i + len(points) * (j == k) for j, i in enumerate(honest)]
            assert failed(points * 2, later) == "corners_are_first_of_duplicates"


@pytest.mark.parametrize(
    ("corners", "area", "direction", "condition"),
    [
        ([(0, 0), (2, 0), (2, 1), (0, 1)], 2, (5, 0), None),
        ([(0, 0), (3, 0), (3, 1), (0, 1)], 3, (1, 0), "rectangle_is_tight"),
        ([(0, 0), (1, 0), (1, 1), (0, 1)], 1, (1, 0), "rectangle_contains_polygon"),
        ([(5, 0), (7, 0), (7, 1), (5, 1)], 2, (1, 0), "rectangle_contains_polygon"),
        ([(0, 0), (2, 0), (3, 1), (1, 1)], 2, (1, 0), "corners_form_a_rectangle"),
        ([(0, 1), (2, 1), (2, 0), (0, 0)], -2, (1, 0), "corners_form_a_rectangle"),
        ([(0, 0), (2, 0), (2, 1), (0, 1)], 2, (0, 0), "corners_form_a_rectangle"),
        ([(0, 0), (2, 0), (2, 1), (0, 1)], 1, (1, 0), "area_matches_corners"),
        ([(2, 0), (2, 1), (0, 1), (0, 0)], 2, (0, 1), "rectangle_follows_its_edge"),
    ],
)
def test_false_rectangles(corners, area, direction, condition, mode):
    document = min_area_rectangle([(0, 0), (2, 0), (2, 1), (0, 1)]).certificate.to_dict()
    document["claim"] |= {
        "corners": [[str(x) for x in corner] for corner in corners],
        "area": str(area),
        "direction": [str(x) for x in direction],
    }
    assert verify(document, mode).failed == condition


@pytest.mark.parametrize("solve", [convex_hull, min_area_rectangle])
def test_a_point_added_just_outside(solve, mode):
    document = solve(POINTS).certificate.to_dict()
    forged = replaced(document, ("problem", "points", 5), ["3.5", "0." + "4" + "9" * 40])
    assert verify(forged, mode).failed == "polygon_contains_all_points"
    assert verify(replaced(document, ("problem", "points", 5), ["3.5", "0.5"]), mode)
