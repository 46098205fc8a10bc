"""Judge enclosing balls and ellipsoids."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certify.answers import area_of, extent, is_shape, largest, numbers, part
from exactgeo.certify.verdict import Error, Malformed, Standard, Verdict, judging, root
from exactgeo.enclosing.ball import min_enclosing_ball
from exactgeo.enclosing.ellipsoid import min_volume_ellipsoid
from exactgeo.numeric import Array
from exactgeo.numeric.bareiss import determinant, is_semidefinite
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.planar.outlines import ELLIPSE_SIDES
from predicates.coercion import entries, is_nested
from predicates.points import read_any_points
from predicates.tables import Table

# The polygon that exactgeo draws around a circle touches it, so its corners lie this far out.
_CORNER = mpq(1 / math.cos(math.pi / ELLIPSE_SIDES))


@judging
def ball(
    points: Any, center: Any, radius: Any = None, tol: Any = 0, *, precision: str = "float64"
) -> Verdict:
    """Judge a least ball. Without a radius, ``center`` holds both: a pair, or shapely's circle.

    ``violation`` is the distance of a point outside, and ``excess`` the radius less the least.

    Examples
    --------
    >>> ball([(0, 0), (4, 0)], (2, 1), 3)
    Verdict(suboptimal: a smaller ball exists (0.25))
    """
    standard, table = Standard(tol, precision), read_any_points(points, "points")
    cloud, best = RATIONALS.array(table), min_enclosing_ball(table)
    middle, squared = read_ball(center if radius is None else (center, radius), table.shape[1])
    drawn = mpq(0)
    if is_shape(center) and squared > best.radius_squared * _CORNER:
        squared, drawn = squared / _CORNER**2, root(squared) / 2**38  # Its sides touch the circle.
    reaches = ((cloud - middle) * (cloud - middle)).sum(axis=1)
    k, size, least = int(reaches.argmax()), extent(cloud), root(best.radius_squared)
    # The radius and each coordinate of the centre are off by half a spacing.
    allowance = len(middle) * standard.spacing(largest(np.array(best.center)) + least) / size
    allowance += drawn / size + 2 * allowance * bool(drawn)
    outside = Error(
        _gap(reaches[k], squared) / size, allowance, f"point {k} is outside", {"point": k}
    )
    better = {"better": (best.center, best.radius_squared)}
    excess = Error(
        _gap(squared, best.radius_squared) / size, allowance, "a smaller ball exists", better
    )
    return standard.judge([outside], excess)


@judging
def ellipsoid(
    points: Any, center: Any, matrix: Any = None, tol: Any = 0, *, precision: str = "float64"
) -> Verdict:
    """Judge a least ellipsoid, (x − center)ᵀ matrix (x − center) ≤ 1. ``center`` may hold both.

    ``violation`` is the factor by which it must grow to hold the points, less 1. ``excess`` is
    volume / least volume − 1, less at most 1e-12 of that ratio. Volumes are in the points' own
    flat. A geometry stands for the ellipse that it outlines.
    """
    standard, table = Standard(tol, precision), read_any_points(points, "points")
    if matrix is None and is_shape(center):
        return _outlined_ellipse(
            table, numbers(center, "the ellipse", -1, table.shape[1]), standard
        )
    cloud, best, width = (
        RATIONALS.array(table),
        min_volume_ellipsoid(table, "1e-12"),
        table.shape[1],
    )
    center, matrix = read_pair(center, "matrix") if matrix is None else (center, matrix)
    middle, form = numbers(center, "the centre", width), numbers(matrix, "the matrix", width, width)
    form, offsets = (form + form.T) / 2, cloud - middle
    levels = (offsets.dot(form) * offsets).sum(axis=1)
    k = int(levels.argmax())

    basis = RATIONALS.null_space(np.array(best.A_eq, object).reshape(-1, width))[0]
    own, true = np.array(best.matrix, object), np.array(best.center, object)
    ratio = mpq(1)
    if len(basis):
        inner, slope = basis.dot(form).dot(basis.T), basis.dot(form).dot(offsets[0])
        ratio = _determinant(basis.dot(own).dot(basis.T)) / _determinant(inner)
        # Off the centre, the flat cuts out a smaller ellipsoid.
        height = levels[0] - slope.dot(RATIONALS.inverse(inner)).dot(slope)
        ratio *= max(1 - height, 0) ** len(basis)
    # Rounding the true matrix and centre moves the form at a point by at most this.
    reach = abs(cloud - true).max(axis=0)
    moved = abs(true) * standard.unit
    allowance = standard.unit * reach.dot(abs(own)).dot(reach) + (2 * reach + moved).dot(
        abs(own)
    ).dot(moved)
    outside = Error(_gap(levels[k], mpq(1)), allowance, f"point {k} is outside", {"point": k})
    better = {"better": (best.center, best.matrix)}
    # The form's mean over the support is k, so the determinant moves by k times as much.
    excess = Error(_gap(ratio, mpq(1)), width * allowance, "a smaller ellipsoid exists", better)
    return standard.judge([outside], excess)


def _outlined_ellipse(points: Table, corners: Array, standard: Standard) -> Verdict:
    """Judge the ellipse through a polygon's corners, or the one that its sides touch."""
    if not len(corners):
        raise Malformed("the ellipse is empty")
    fitted = min_volume_ellipsoid(corners, "1e-12")
    form = np.array(fitted.matrix, object)
    # A step of one spacing moves the square root of the form by at most this.
    blur = 8 * standard.spacing(largest(corners)) * root(mpq(abs(form).sum())) + mpq(1, 10**10)
    # The product is π² for an ellipse, and less for a polygon inside it.
    if fitted.dimension == 2 and area_of(corners) ** 2 * _determinant(form) < 9 * (1 - blur):
        raise Malformed("the polygon is no ellipse")
    readings = [form, form * _CORNER**2][: max(fitted.dimension, 1)]
    verdicts = (ellipsoid(points, fitted.center, own, standard.tol) for own in readings)
    best = min(verdicts, key=lambda v: (v.kind == "malformed", max(v.violation, v.excess)))
    if best.kind in ("infeasible", "suboptimal") and best.violation <= standard.tol + blur:
        is_near = best.excess <= standard.tol + blur
        excess = best.excess if is_near else best.excess - blur
        return replace(best, kind="rounding" if is_near else "suboptimal", excess=excess)
    return best


def read_pair(answer: Any, second: str) -> tuple[Any, Any]:
    if is_nested(answer) and len(answer) == 2:
        first, last = entries(answer)
        return first, last
    if (found := part(answer, second, default=None)) is None:
        raise Malformed(f"the answer needs a center and a {second}")
    return part(answer, "center"), found


def read_ball(answer: Any, width: int) -> tuple[Array, mpq]:
    if is_shape(answer):
        # shapely's polygon has a corner at each end of both axes.
        if not len(ring := numbers(answer, "the circle", -1, width)):
            raise Malformed("the circle is empty")
        low, high = ring.min(axis=0), ring.max(axis=0)
        return (low + high) / 2, (largest(high - low) / 2) ** 2
    exact = part(answer, "radius_squared", default=None) is not None
    center, size = read_pair(answer, "radius_squared" if exact else "radius")
    if (size := numbers(size, "the radius").item()) < 0:
        raise Malformed("the radius is negative")
    return numbers(center, "the centre", width), size if exact else size * size


def _gap(first: mpq, second: mpq) -> mpq:
    """√first − √second where that is positive, to 128 bits and from below."""
    return (first - second) / (root(first) + root(second)) if first > second else mpq(0)


def _determinant(matrix: Array) -> mpq:
    if not (is_semidefinite(matrix) and (value := determinant(matrix))):
        raise Malformed("the matrix is not positive definite")
    return value
