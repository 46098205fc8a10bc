"""Orientation, in-sphere and half-space predicates, with Shewchuk's signs.

Each takes single points and returns an int, or takes arrays of points (coordinates along the last
axis), which broadcast, and returns an int8 array.
"""

from typing import Any

import numpy as np

from predicates.broadcasting import NUMBER, Arguments, shaped
from predicates.coercion import read_numbers
from predicates.engines import Operand, engine_for
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.formulas import Point, cross, inner, lifted_orientation, orientation
from predicates.kernels.pointsets import plain_turn
from predicates.points import query_coordinates
from predicates.processor import flushes, rounds_to_nearest
from predicates.stages import active_counts, record
from predicates.tables import concatenate, constants

# Expansion by minors takes d·2ᵈ steps. Above this dimension, elimination is cheaper.
_LARGEST_BY_MINORS = 8
_counting = active_counts.get


def orient2d(a: Any, b: Any, c: Any, *, mode: Mode = "filtered") -> Any:
    """Which way the path a → b → c turns.

    Returns
    -------
    int or numpy.ndarray
        1 for counter-clockwise, −1 for clockwise, 0 for collinear.

    Examples
    --------
    >>> orient2d((0, 0), (1, 0), (0, 1))
    1
    >>> orient2d((0, 0), (1, 1), [(2, 2), (2, 1), (0.3, 0.1 + 0.2)]).tolist()
    [0, -1, 1]
    """
    if (
        mode == "filtered"
        and (sign := plain_turn(a, b, c))
        and rounds_to_nearest()
        and not flushes()
    ):
        if _counting():
            record("filter")
        return sign
    return Arguments(engine_for(mode), {"a": a, "b": b, "c": c}, (2, 2, 2)).signs(cross, "abac")


def orient3d(a: Any, b: Any, c: Any, d: Any, *, mode: Mode = "filtered") -> Any:
    """On which side of the plane through a, b and c the point d lies.

    Returns
    -------
    int or numpy.ndarray
        1 if d is below the plane, where a, b, c run counter-clockwise as seen from above; −1 if it
        is above; 0 if the four points are coplanar.

    Examples
    --------
    >>> orient3d((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, -1))
    1
    """
    points = {"a": a, "b": b, "c": c, "d": d}
    return Arguments(engine_for(mode), points, [3] * 4).signs(orientation, "abcd")


def incircle(a: Any, b: Any, c: Any, d: Any, *, mode: Mode = "filtered") -> Any:
    """Where d lies relative to the circle through a, b and c.

    Returns
    -------
    int or numpy.ndarray
        1 inside, −1 outside, 0 on it, if a, b, c run counter-clockwise. Otherwise the signs swap.

    Examples
    --------
    >>> incircle((1, 0), (0, 1), (-1, 0), [(0, 0), ("0.6", "-0.8"), (2, 0)]).tolist()
    [1, 0, -1]
    """
    points = {"a": a, "b": b, "c": c, "d": d}
    return Arguments(engine_for(mode), points, [2] * 4).signs(lifted_orientation, "abcd")


def insphere(a: Any, b: Any, c: Any, d: Any, e: Any, *, mode: Mode = "filtered") -> Any:
    """Where e lies relative to the sphere through a, b, c and d.

    Returns
    -------
    int or numpy.ndarray
        1 inside, −1 outside, 0 on it, if ``orient3d(a, b, c, d)`` is 1. Otherwise the signs swap.

    Examples
    --------
    >>> insphere((1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, 0, -1), (0, 0, 0))
    1
    """
    points = {"a": a, "b": b, "c": c, "d": d, "e": e}
    return Arguments(engine_for(mode), points, [3] * 5).signs(lifted_orientation, "abcde")


def orient(points: Any, *, mode: Mode = "filtered") -> Any:
    """The orientation of d + 1 points in d dimensions: the sign of det[pᵢ − p_last].

    Parameters
    ----------
    points
        Of shape (d + 1, d), or (..., d + 1, d) for many simplices.

    Returns
    -------
    int or numpy.ndarray
        0 if the points lie in one hyperplane. It equals ``orient2d`` and ``orient3d`` for d = 2, 3.

    Examples
    --------
    >>> orient([(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1), (0, 0, 0, 0)])
    1
    """
    engine = engine_for(mode)
    width = len(points) - 1 if isinstance(points, list | tuple) else 2
    table = read_numbers(query_coordinates(points, "points", width), "points", engine.extension)
    if len(table.shape) < 2 or table.shape[-2] != table.shape[-1] + 1:
        raise InputError(
            Place("points"), f" must have shape (..., d + 1, d), but has shape {table.shape}"
        )
    table.require_finite()
    dimension = table.shape[-1]
    simplices = table.reshape(-1, dimension + 1, dimension)
    if dimension <= _LARGEST_BY_MINORS:
        signs = engine.formula_signs(
            orientation, [Operand(simplices[:, k]) for k in range(dimension + 1)]
        )
    else:  # Subtracting the last row (p, 1) from the others leaves the same determinant.
        rows = simplices.reshape(-1, dimension)
        rows = concatenate([rows, constants(1, len(rows), 1)], axis=1)
        chosen = np.arange(len(rows)).reshape(-1, dimension + 1)
        with np.errstate(all="ignore"):
            signs = engine.determinant_signs(rows, chosen)
    return shaped(signs, table.shape[:-2])


def side_of_halfspace(normal: Any, offset: Any, point: Any, *, mode: Mode = "filtered") -> Any:
    """Where a point lies relative to the half-space normal · x ≤ offset, in any dimension.

    Returns
    -------
    int or numpy.ndarray
        1 strictly inside, 0 on the boundary, −1 outside.

    Examples
    --------
    >>> side_of_halfspace((1, 1), "0.3", [("0.1", "0.2"), (0.1, 0.2), (0, 0)]).tolist()
    [0, -1, 1]
    """
    engine = engine_for(mode)
    normals = read_numbers(normal, "normal", engine.extension)
    if not normals.shape:
        raise InputError(Place("normal"), " must be a vector, or an array of vectors")
    values = {"normal": normals, "offset": offset, "point": point}
    widths = normals.shape[-1], NUMBER, normals.shape[-1]
    return Arguments(engine, values, widths).signs(_slack, list(values))


def _slack(normal: Point, offset: Point, point: Point) -> Any:
    return offset[0] - inner(normal, point)
