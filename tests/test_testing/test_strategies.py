from itertools import combinations

import pytest
from hypothesis import find, given, settings
from support import fractions, turn

import exactgeo as eg
from exactgeo import testing

EXAMPLES = 400


def rates(strategy, tests):
    hits = []

    @settings(max_examples=EXAMPLES)
    @given(strategy)
    def tally(problem):
        hits.append([bool(test(problem)) for test in tests.values()])

    tally()
    return {
        name: sum(column) / len(hits)
        for name, column in zip(tests, zip(*hits, strict=True), strict=True)
    }


def distinct(points):
    return sorted(set(map(tuple, points)))


def thinness(points):
    found = eg.min_area_rectangle(points)
    sides = sorted([found.width_squared, found.height_squared])
    return sides[1] and sides[0] / sides[1]


def spread(points):
    sizes = [abs(x) for point in points for x in point if x]
    return sizes and max(sizes) / 1e12 > min(sizes)


def test_points_reach_each_degeneracy():
    found = rates(
        testing.point_sets(),
        {
            "duplicates": lambda p: len(distinct(p)) < len(p),
            "collinear": lambda p: len(distinct(p)) > 2 and not thinness(p),
            "cocircular": lambda p: (
                len(q := distinct(p)) > 3
                and turn(*fractions(q[:3]))
                and not any(eg.incircle(*q[:3], q[3:]))
            ),
            "ulp": lambda p: 0 < thinness(p) < 1e-29 and not spread(p),
            "sliver": lambda p: 1e-29 < thinness(p) < 1e-10 and not spread(p),
            "far": lambda p: len(distinct(p)) > 2 and min(map(min, p)) > 9e4 and not spread(p),
            "mixed": spread,
        },
    )
    assert min(found.values()) >= 0.02, found


def tight(problem):
    x = eg.solve_lp(**problem).x or ()
    rows = zip(problem["A"], problem["b"], strict=True)
    return sum(eg.side_of_halfspace(a, b, x) == 0 for a, b in rows if any(a)) if x else 0


def corners(problem):
    return eg.intersect_halfplanes(problem["A"], problem["b"])


def tied(problem):
    value = eg.solve_lp(**problem).value
    points = corners(problem).points if value is not None and any(problem["c"]) else ()
    return sum(eg.side_of_halfspace(problem["c"], value, p) == 0 for p in points) > 1


def test_programs_reach_each_degeneracy():
    found = rates(
        testing.linear_programs(),
        {
            "parallel": lambda p: any(any(a) and [2 * x for x in a] in p["A"] for a in p["A"]),
            "pencil": lambda p: tight(p) > 3,
            "point": lambda p: corners(p).kind == "point",
            "tied": tied,
        },
    )
    assert min(found.values()) >= 0.02, found


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_programs_reach_each_status_and_shrink(status):
    least = find(
        testing.linear_programs(),
        lambda p: eg.solve_lp(**p).status == status,
        settings=settings(max_examples=2000),
    )
    assert len(least["A"]) <= 2


def test_points_shrink():
    least = find(testing.point_sets(), lambda p: len(eg.convex_hull(p).indices) > 2)
    assert sorted(abs(x) for point in least for x in point) == [0, 0, 0, 0, 1, 1]


@settings(max_examples=300)
@given(testing.polygons())
def test_polygons_are_simple_and_counter_clockwise(polygon):
    ring = fractions(polygon)
    edges = list(zip(ring, [*ring[1:], ring[0]], strict=True))
    assert sum(a[0] * b[1] - a[1] * b[0] for a, b in edges) > 0
    for (a, b), (c, d) in combinations(edges, 2):
        assert not (turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0)
    assert len(distinct(polygon)) == len(polygon)
    assert not any(not turn(a, b, p) and min(a, b) < p < max(a, b) for a, b in edges for p in ring)


@given(testing.polytopes(3))
def test_polytopes_are_bounded(rows):
    assert eg.vertices(eg.Polytope(**rows)).status != "unbounded"


@settings(max_examples=50)
@given(testing.ratio_sums())
def test_no_denominator_vanishes(problem):
    domain = eg.Polytope(problem["A"], problem["b"])
    found = eg.ratio_queries(problem["numerators"], problem["denominators"], domain)
    assert {query.status for query in found} <= {"optimal", "infeasible"}


@given(testing.point_sets())
def test_a_library_in_five_lines(points):
    testing.assert_correct("rectangle", points, eg.min_area_rectangle(points), exact=True)


def test_assertions_and_bad_arguments():
    third = {"c": [-1], "A": [[3]], "b": [1]}
    testing.assert_correct("lp", third, [1 / 3])
    with pytest.raises(AssertionError, match="lp is inexact"):
        testing.assert_correct("lp", third, [1 / 3], exact=True)
    with pytest.raises(eg.InputError, match="has the keys"):
        testing.assert_correct("hull", third, [])
    with pytest.raises(eg.InputError, match="kinds must be"):
        testing.point_sets(kinds=["odd"])
