"""Set operations in a loop, beside the polytope package, and nearest points beside CVXPY."""

import numpy as np

from benchmarks.harness import close, compare, first_calls, heading, ratio_row, sized
from benchmarks.inputs import normal


def run():
    heading()
    for size in (4, 5, 6)[: sized(3, 1)]:
        M = normal(size, size, seed=size)
        compare(
            f"Maximal invariant set in {size} dimensions, proof checked",
            "calls.invariant_set(M)",
            "polytope",
            "with_polytope.invariant_set(M)",
            1,
            lambda X, Y: close(X.bounding_box(), np.squeeze(Y.bounding_box)),
            M=M * 0.9 / abs(np.linalg.eigvals(M)).max(),
        )
    [steps] = first_calls(f"calls.reachability({sized(30, 3)})")
    _, middle, late = np.reshape(steps.answer, (3, -1, 2))
    work, before = "X ← (M @ X + W).simplify(0.01) in 3-D, steps 21 to 30", "steps 11 to 20"
    ratio_row(f"{work}: a step", late[:, 0].mean(), before, middle[:, 0].mean(), 1.5)
    show = "{:g} characters".format
    ratio_row(f"{work}: longest number", late[:, 1].max(), before, middle[:, 1].max(), 1.5, show)
    for name, reach in (("far outside", 3), ("just outside", 0.7), ("inside", 0.1)):
        compare(
            f"Nearest point of 1,000 in 40 dimensions, from {name}",
            "eg.nearest_point(p, x).distance_squared",
            "CVXPY",
            "with_cvxpy.distance_squared(p, x)",
            1,
            lambda exact, rough: np.isclose(float(exact), rough, 1e-3, 1e-3),
            p=normal(1000, 40),
            x=reach * normal(1, 40, seed=1)[0],
        )
