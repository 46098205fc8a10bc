"""Filtered equals exact, proofs verify, and answers survive reordering, moving and scaling."""

from fractions import Fraction

import numpy as np

import exactgeo as eg
from exactgeo.testing import generators

MODES = "filtered", "exact"
SCALE, SHIFT = Fraction(3, 7), Fraction(1, 3)


def fraction(value):
    return Fraction(*map(int, value.as_integer_ratio()))


def moved(points):
    """Reversed, shifted and scaled, exactly."""
    return [[SCALE * fraction(x) + SHIFT for x in point] for point in points[::-1]]


def moved_rows(problem):
    """The same change of x, with each row also multiplied by its own factor."""
    A = [[Fraction(a) * k for a in row] for k, row in enumerate(problem["A"], 1)]
    b = [
        SCALE * Fraction(limit) * k + SHIFT * sum(A[k - 1])
        for k, limit in enumerate(problem["b"], 1)
    ]
    return A[::-1], b[::-1]


def domain(problem):
    return eg.Polytope(problem["A"], problem["b"])


def in_both_modes(solve, *arguments, **options):
    filtered, exact = (solve(*arguments, mode=mode, **options) for mode in MODES)
    assert filtered == exact, "filtered and exact differ"
    assert filtered.verify(), "the proof fails"
    assert eg.verify(exact.certificate.to_dict(), "exact"), "the stored proof fails"
    return filtered


def _signs(predicate, count, size):
    def make(pick):
        return {"corners": generators.points(pick, size=size, least=count, most=count)}

    def check(problem):
        points = problem["corners"]
        sign = predicate(*points, mode="exact")
        assert predicate(*points) == sign
        assert set(predicate(*(np.tile(p, (25_000, 1)) for p in points)).tolist()) == {sign}
        assert predicate(*moved(points)[::-1]) == sign
        assert predicate(points[1], points[0], *points[2:]) == -sign

    return make, check


def other_predicates(problem):
    points = problem["corners"]
    hull = eg.convex_hull(points[1:]).points
    calls = [
        lambda p, mode: eg.side_of_halfspace(p[0], p[1][0], p[2], mode=mode),
        lambda p, mode: eg.point_in_convex_polygon(p[0], hull, mode=mode),
        lambda p, mode: eg.is_hull_vertex(p[0], p, mode=mode),
        lambda p, mode: eg.orient(p[:3], mode=mode),
    ]
    if points[0] != points[1] and points[2] != points[3]:
        calls.append(lambda p, mode: eg.compare_slopes(*p[:4], mode=mode))
        assert calls[-1](points, "filtered") == calls[-1](moved(points)[::-1], "filtered")
    if points[0][1] and points[1][1]:
        calls.append(lambda p, mode: eg.compare_fractions(*p[0], *p[1], mode=mode))
    for call in calls:
        assert call(points, "filtered") == call(points, "exact")


def planar(problem):
    points = problem["points"]
    hull = in_both_modes(eg.convex_hull, points)
    assert len(eg.convex_hull(moved(points)).indices) == len(hull.indices)
    area = in_both_modes(eg.min_area_rectangle, points).area
    assert eg.min_area_rectangle(moved(points)).area == area * SCALE**2
    assert eg.batch.min_area_rectangle([points] * 2)[1].area == area
    assert in_both_modes(eg.convex_layers, points).layers[0] == hull.indices


def spatial(problem):
    points = problem["points"]
    count = len(in_both_modes(eg.convex_hull, points).indices)
    assert len(eg.convex_hull(moved(points)).indices) == count
    squared = in_both_modes(eg.min_enclosing_ball, points).radius_squared
    assert eg.min_enclosing_ball(moved(points)).radius_squared == squared * SCALE**2


def ellipsoid(problem):
    found = [eg.min_volume_ellipsoid(problem["points"], 1e-6, mode=mode) for mode in MODES]
    found.append(eg.min_volume_ellipsoid(moved(problem["points"]), 1e-6))
    assert all(f.status == "optimal" and f.verify() for f in found)
    assert len({f.dimension for f in found}) == 1


def linear(problem):
    c, A, b = problem["c"], problem["A"], problem["b"]
    best, other = in_both_modes(eg.solve_lp, c, A, b), eg.solve_lp(c, *moved_rows(problem))
    assert other.status == best.status
    assert best.value is None or other.value == SCALE * best.value + SHIFT * sum(map(Fraction, c))
    for absolute in (False, True):
        value = in_both_modes(eg.minimax, A, b, absolute).value
        assert eg.minimax(A[::-1], b[::-1], absolute, method="simplex").value == value
    if len(c) == 2:
        assert in_both_modes(eg.solve_lp, c, A, b, method="megiddo") == best
        kind = in_both_modes(eg.intersect_halfplanes, A, b).kind
        assert eg.intersect_halfplanes(*moved_rows(problem)).kind == kind


def polytopes(problem):
    found = in_both_modes(eg.vertices, domain(problem))
    other = eg.vertices(eg.Polytope(*moved_rows(problem)))
    assert other.status == found.status
    assert found.lines or sorted(map(list, other.points)) == sorted(moved(list(found.points)))
    in_both_modes(eg.project, domain(problem), (0, 1))
    in_both_modes(eg.min_area_rectangle, domain(problem))
    assert eg.remove_redundant_rows(domain(problem)).verify()
    assert eg.min_enclosing_ball(domain(problem)).verify()
    assert eg.min_volume_ellipsoid(domain(problem), 1e-3).verify()


def convex_sets(problem):
    first, second = problem["corners"]
    body = eg.ConvexSet.ball(first, 1) + eg.ConvexSet.ball(second, 2)
    found = eg.min_area_rectangle(body, eps=0.01)
    assert found.verify()
    assert found.lower <= 36 <= found.upper


def ratios(problem):
    tops, bottoms, rows = problem["numerators"], problem["denominators"], domain(problem)
    try:
        found = [
            eg.maximize_ratio_sum(tops, bottoms, rows, 1e-6, mode=m, max_iterations=300)
            for m in MODES
        ]
    except eg.InputError as error:  # Shrinking may drop a side of the box.
        if "bounded domain" in str(error) or "is zero at" in str(error):
            return
        raise
    found.append(
        eg.maximize_ratio_sum(
            tops[::-1], bottoms[::-1], rows, 1e-3, "falk-palocsay", max_iterations=6
        )
    )
    assert all(f.verify() for f in found)
    assert found[0].x is None or max(f.lower for f in found) <= min(f.upper for f in found)
    # The box is last, and keeps the denominators from zero.
    free = len(problem["A"]) - 2 * rows.ambient_dimension
    without = [[k % free] if free > 0 else [] for k in range(len(tops))]
    answers = eg.ratio_queries(tops, bottoms, rows, without)
    for top, bottom, gone, answer in zip(tops, bottoms, without, answers, strict=True):
        alone = eg.Polytope(np.delete(problem["A"], gone, 0), np.delete(problem["b"], gone))
        assert in_both_modes(eg.maximize_ratio, top, bottom, alone).value == answer.value
        assert answer.verify()


CAMPAIGNS = {
    "orient2d": _signs(eg.orient2d, 3, 2),
    "orient3d": _signs(eg.orient3d, 4, 3),
    "incircle": _signs(eg.incircle, 4, 2),
    "insphere": _signs(eg.insphere, 5, 3),
    "predicates": (lambda pick: {"corners": generators.points(pick, least=4)}, other_predicates),
    "planar": (lambda pick: {"points": generators.points(pick)}, planar),
    "spatial": (lambda pick: {"points": generators.points(pick, size=pick(1, 4))}, spatial),
    "ellipsoid": (lambda pick: {"points": generators.points(pick, size=pick(1, 3))}, ellipsoid),
    "linear": (lambda pick: generators.system(pick, size=pick(1, 4)), linear),
    "polytopes": (
        lambda pick: generators.polytope(pick, size=pick(2, 4), bounded=False),
        polytopes,
    ),
    "convex": (lambda pick: {"corners": generators.points(pick, least=2, most=2)}, convex_sets),
    "ratios": (lambda pick: generators.ratios(pick, size=pick(1, 3)), ratios),
}
