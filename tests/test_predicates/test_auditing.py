import pytest
from gmpy2 import mpq

import exactgeo as eg

NEARLY_COLLINEAR = [(0.5, 0.5000000000000001), (12, 12), (24, 24)]
TRIANGLE = eg.Polytope([[-1, 0], [0, -1], ["0.1", "0.2"], ["0.3", "0.6"]], [0, 0, "0.3", "0.9"])


def test_the_first_wrong_sign_and_its_operands():
    audit = eg.AuditField()
    assert eg.orient2d((0, 0), (1, 0), (0, 1), mode=audit) == 1
    assert (audit.signs, audit.wrong, audit.first) == (1, 0, None)
    for _ in range(2):
        assert eg.orient2d(*NEARLY_COLLINEAR, mode=audit) == 1
    first = audit.first
    (left, rounded_left), (right, rounded_right) = first.operands
    assert (audit.wrong, first.index, first.operation) == (2, 1, "-")
    assert first.exact == left - right == 12 * mpq(2) ** -53
    assert (
        first.rounded
        == rounded_left - rounded_right
        == eg.orient2d(*NEARLY_COLLINEAR, mode="float")
    )


def test_overflow_is_a_wrong_sign():
    audit = eg.AuditField()
    assert eg.orient2d((0, 0), (1e300, 1e300), (1e300, 2e300), mode=audit) == 1
    assert audit.wrong == 1


def test_it_names_the_solver_s_function():
    audit = eg.AuditField()
    eg.convex_hull(NEARLY_COLLINEAR, mode=audit)
    assert audit.first.function.startswith("exactgeo.planar.hull.")


@pytest.mark.parametrize(
    "solve",
    [
        lambda mode: eg.min_area_rectangle(NEARLY_COLLINEAR, mode=mode).area,
        lambda mode: eg.convex_layers(NEARLY_COLLINEAR, mode=mode).layers,
        lambda mode: eg.solve_lp([-1, -2], TRIANGLE.A, TRIANGLE.b, mode=mode).x,
        lambda mode: eg.solve_lp([-1, -2], TRIANGLE.A, TRIANGLE.b, method="megiddo", mode=mode).x,
        lambda mode: eg.minimax(TRIANGLE.A, TRIANGLE.b, True, mode=mode).value,
        lambda mode: eg.intersect_halfplanes(TRIANGLE.A, TRIANGLE.b, mode=mode).points,
        lambda mode: eg.vertices(TRIANGLE, mode=mode).points,
        lambda mode: eg.facets(NEARLY_COLLINEAR, mode=mode).b,
        lambda mode: eg.min_area_rectangle(TRIANGLE, mode=mode).area,
        lambda mode: eg.min_enclosing_ball(NEARLY_COLLINEAR, mode=mode).radius_squared,
        lambda mode: eg.min_volume_ellipsoid(TRIANGLE, mode=mode).dimension,
        lambda mode: eg.maximize_ratio((1, 0, 0), (1, 1, 1), TRIANGLE, "search", mode=mode).value,
    ],
)
def test_solvers_run_through_it(solve):
    audit = eg.AuditField()
    assert solve(audit) == solve("exact")
    assert audit.signs > 0
