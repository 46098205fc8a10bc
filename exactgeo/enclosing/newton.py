"""The least ellipsoid around a few points, by Sun and Freund's dual reduced Newton method (2004).

Give the points weights u. Let G be their weighted scatter matrix about their weighted mean, and hⱼ
the value at point j of the form with the matrix G⁻¹. At the optimum, h + t = 1 and u·t = 0 for some
slacks t, with u, t ≥ 0. Newton's method follows the path uⱼtⱼ = θ as θ falls to zero. A step costs
O(l³) for l points. The same code runs on doubles and on longer binary fractions.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from exactgeo.enclosing.precision import Precision
from exactgeo.numeric import Array
from exactgeo.running import checkpoint


class Design(NamedTuple):
    """Weights on the points, as in the optimal design of experiments, and their ellipsoid.

    Attributes
    ----------
    weights
        Their sum is 1.
    root
        The triangular R for which the form |R (y − the weighted mean)|² has the weighted mean 1.
    excess
        How far above 1 the form gets on the points.
    depths
        For each point, the share by which the form there is below its greatest value.
    steps
        For each step so far, a matrix M and a number s with R = M·√s, and the excess.
    """

    weights: Array
    root: Array
    excess: Any
    depths: Array
    steps: list[tuple[Array, Any, Any]]


def dual_reduced_newton(points: Array, precision: Precision, tolerance: Any) -> Design | None:
    """The best design met. Its excess is within the tolerance unless rounding prevents that."""
    count, size = points.shape
    u, t, best, steps = points[:, 0] * 0 + 1, None, None, []
    with suppress(np.linalg.LinAlgError, ZeroDivisionError), np.errstate(all="ignore"):
        for _ in range(40 + 2 * precision.bits):
            total = u.sum()
            spread = points - u.dot(points) / total
            root = precision.whitener((spread.T * u).dot(spread))
            images = spread.dot(root.T)
            h = (images * images).sum(axis=1)
            excess = h.max() * total / size - 1
            if excess < (np.inf if best is None else best.excess):
                steps.append((root, total / size, excess))
                best = Design(
                    u / total, root * (total / size) ** 0.5, excess, 1 - h / h.max(), steps
                )
            if not excess > tolerance:
                break
            if t is None:  # Scale the start so that every point is inside.
                scale = h.max() * 9 / 8
                u, t = u * scale, 1 - h / scale
                continue
            checkpoint()
            # θ falls tenfold at first, and faster once the steps are nearly full.
            share = min(excess, 1 / 10) if count * (u * t).min() * 100 > u.dot(t) else 1 / 10
            products, theta = images.dot(images.T), max(share, 1 / 1000) * u.dot(t) / count
            slope = products * (products + 2 / total)
            slope.flat[:: count + 1] += t / u
            du = precision.solve(slope, theta / u + h - 1)
            dt = theta / u - t - t / u * du
            steepest = max((-du / u).max(), (-dt / t).max()) / (1 - min(share, 1 / 100))
            u, t = (u + du / steepest, t + dt / steepest) if steepest > 1 else (u + du, t + dt)
    return best
