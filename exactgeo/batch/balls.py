"""The least balls of many point sets."""

from functools import partial
from typing import Any

import numpy as np

from exactgeo.batch.geometries import outlines
from exactgeo.batch.sequence import SetBatch
from exactgeo.description.shapes import require_plane
from exactgeo.enclosing.ball import Ball, ball_result
from exactgeo.enclosing.least_ball import LeastBalls
from exactgeo.numeric import Array, arithmetic_for, float_faults
from predicates.caching import cached_property
from predicates.errors import NumericalError
from predicates.fields import Mode
from predicates.points import doubt_degrees, read_point_sets
from predicates.tables import Doubles, group_starts

_SIDES = 64


def min_enclosing_ball(
    sets: Any, *, mode: Mode = "filtered", threads: int | None = None
) -> "BallBatch":
    """The least ball around each set of points.

    Arguments are as for ``convex_hull``, but the points may have any one dimension.

    Examples
    --------
    >>> balls = min_enclosing_ball([[(0, 0), (6, 8), (3, 3)], [(1, 1)]])
    >>> balls.radii, balls.centers.tolist()
    (array([5., 0.]), [[3.0, 4.0], [1.0, 1.0]])
    >>> balls[0].verify()
    Report(ok=True)
    """
    arithmetic = arithmetic_for(mode)
    doubt_degrees(sets, "sets")
    given = read_point_sets(sets, "sets", None, arithmetic.extension, any_dimension=True)
    return BallBatch._solve(partial(LeastBalls, arithmetic), given, arithmetic.threads(threads))


class BallBatch(SetBatch[LeastBalls, Ball]):
    """A sequence of Ball results, with arrays for the whole batch that are built on first use."""

    @cached_property
    def centers(self) -> Doubles:
        """The doubles nearest to each exact centre, of shape (m, d)."""
        return self._each(_centers, np.nan)

    @cached_property
    def radii(self) -> Doubles:
        """The double nearest to each exact radius."""
        return self._each(_radii, np.nan)

    def _build(self, chunk: LeastBalls, position: int) -> Ball:
        return ball_result(chunk, position)

    def _shapes(self, chunk: LeastBalls) -> Array:
        """A polygon around each circle, or a point for one of no radius."""
        require_plane(chunk.points.shape[1])
        centers, radii = _centers(chunk), _radii(chunk)
        corners, is_point = _circles(centers, radii), radii == 0
        corners[is_point, 0] = centers[is_point]
        counts = np.where(is_point, 1, _SIDES)
        return outlines(corners[np.arange(_SIDES) < counts[:, None]], group_starts(counts))


def _radii(balls: LeastBalls) -> Doubles:
    radii = balls.nearest[:, 0].copy()
    for k in np.flatnonzero(np.isnan(radii)).tolist():
        radii[k] = ball_result(balls, k).radius
    return radii


def _centers(balls: LeastBalls) -> Doubles:
    centers = balls.nearest[:, 1:].copy()
    with float_faults():
        for k in np.flatnonzero(np.isnan(centers).any(axis=1)).tolist():
            centers[k] = list(map(balls.arithmetic.field.to_float, balls.solve(k).center))
    return centers


def _circles(centers: Doubles, radii: Doubles) -> Doubles:
    """The corners of regular polygons that cover the circles, whatever has been rounded.

    The input, the centre, the radius and each corner are off by a few times 2⁻⁵³ of the size
    |x| + |y| + radius. The polygons keep 2⁻⁴⁵ of that size clear of the circles, which also makes
    their sides too long for rounding to fold them.
    """
    angles = np.arange(_SIDES) * (2 * np.pi / _SIDES)
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) / np.cos(np.pi / _SIDES)
    with np.errstate(all="ignore"):
        reach = radii + (abs(centers).sum(axis=1) + radii) * 2.0**-45 + 2.0**-1060
        polygons = centers[:, None] + reach[:, None, None] * corners
    if np.isinf(polygons).any() or np.isinf(reach).any():
        raise NumericalError("a ball reaches beyond the range of doubles")
    return np.asarray(polygons)
