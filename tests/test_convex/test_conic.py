import numpy as np
import pytest

import exactgeo as eg

cp = pytest.importorskip("cvxpy")

FAR = np.array([5e5, 4e6])
TURN = np.array([[0.6, 0.8], [-0.8, 0.6]])
# The constraints on a vector x in the plane, and the least area.
SETS = {
    "far disc": (lambda x: [cp.norm(x - FAR) <= 1], 4),
    "far squares": (lambda x: [cp.sum_squares(x - FAR) <= 1], 4),
    "far, with idle rows": (lambda x: [cp.norm(x - FAR) <= 1, x >= 0, x <= np.inf], 4),
    "far and small": (lambda x: [cp.norm(x - FAR) <= 2**-10], 2**-18),
    "farther": (lambda x: [cp.norm(x - 1e5 * FAR) <= 1], 4),
    "tiny": (lambda x: [cp.norm(x) <= 1e-12], 4e-24),
    "tiny squares": (lambda x: [cp.sum_squares(x) <= 1e-16], 4e-16),
    "huge": (lambda x: [cp.norm(x) <= 1e12], 4e24),
    "huge squares": (lambda x: [cp.sum_squares(x - FAR) <= 1e12], 4e12),
    "thin": (lambda x: [cp.norm(np.diag([1e4, 1e-4]) @ TURN @ x) <= 1], 4),
    "far slab": (lambda x: [cp.abs(TURN @ (x - FAR)) <= [1e3, 1e-2]], 40),
    "far diamond": (lambda x: [cp.norm1(x - FAR) <= 1], 2),
    "far half disc": (lambda x: [cp.norm(x - FAR) <= 1, x[0] >= FAR[0]], 2),
    "far exponential": (lambda x: [cp.exp(cp.abs(x - FAR)) <= np.e], 4),
    "far powers": (lambda x: [cp.PowCone3D(np.ones(2), np.ones(2), x - FAR, 0.3)], 4),
    "far semidefinite": (
        lambda x: [cp.lambda_max(cp.bmat([[(y := x - FAR)[0], y[1]], [y[1], -y[0]]])) <= 1],
        4,
    ),
}


def area(variable, constraints, **options):
    found = eg.min_area_rectangle(
        eg.ConvexSet.from_cvxpy(variable, constraints, **options), eps=1e-2
    )
    assert found.status == "optimal"
    return float(found.upper)


@pytest.mark.parametrize("name", SETS)
def test_place_size_and_shape_do_not_matter(name):
    x, (constraints, least) = cp.Variable(2), SETS[name]
    # Here the data's own rounding moves the set by more than the solver's tolerance.
    rounding = 1e-5 if name in ("farther", "thin") else 0
    assert 1 - rounding <= area(x, constraints(x)) / least < 1.01


@pytest.mark.parametrize("size", [3, 20, 250])
def test_a_far_ball_in_more_dimensions(size):
    x = cp.Variable(size, nonneg=True)
    assert area(3 * x[:2], [cp.norm(x - 1e6 * np.arange(1, size + 1)) <= 1]) == pytest.approx(36)


def test_flat_sets_and_other_solvers():
    x = cp.Variable(3)
    disc = [cp.norm(x[:2] - FAR) <= 1, x[2] == 7e6]
    assert area(x, disc, solver="SCS", eps=1e-8) == pytest.approx(4)
    assert area(x[1:], disc) < 1e-6
    assert area(x, [cp.norm1(x - 4e6) <= 1], solver="SCIPY") == pytest.approx(2)


def test_a_parameter_may_change():
    x, radius = cp.Variable(2), cp.Parameter(value=1)
    disc = eg.ConvexSet.from_cvxpy(x, [cp.norm(x - FAR) <= radius])
    for radius.value in (1, 3):
        upper = eg.min_area_rectangle(disc, eps=0.1).upper
        assert float(upper) == pytest.approx(4 * radius.value**2)


def test_far_discs_that_just_miss_each_other_are_empty():
    x = cp.Variable(2)
    with pytest.raises(eg.InputError, match="CVXPY says infeasible"):
        area(x, [cp.norm(x - FAR) <= 1, cp.norm(x - FAR - [2.01, 0]) <= 1])


@pytest.mark.parametrize("size", [199, 200, 201])
def test_dense_and_sparse_changes_of_variables(size):
    x = cp.Variable(size)
    body = eg.ConvexSet.from_cvxpy(x, [cp.norm(x - 3) <= 1])
    found = eg.min_area_rectangle(body, axes=(0, 1), eps=0.05)
    assert float(found.area) == pytest.approx(4, rel=1e-4)
