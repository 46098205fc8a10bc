"""Predicates on convex polygons and on the corners of a planar hull."""

from typing import Any

import numpy as np

from predicates.broadcasting import read_operand, shaped
from predicates.engines import Engine, Operand, engine_for
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.formulas import cross, dot
from predicates.geometries import find_gaps
from predicates.locating import CornerTest, Location
from predicates.points import read_points
from predicates.tables import Integers, Signs, Table, concatenate, group_starts


def point_in_convex_polygon(point: Any, polygon: Any, *, mode: Mode = "filtered") -> Any:
    """Where a point, or each of an array of points, lies relative to a convex polygon.

    Takes O(n) for the polygon and O(log n) for each point.

    Parameters
    ----------
    point
        Of shape (2,) or (..., 2).
    polygon
        Its vertices in either winding. Repeated and collinear vertices are fine, and so is a
        segment or a single point. A polygon that is not convex raises an InputError.

    Returns
    -------
    int or numpy.ndarray
        1 strictly inside, 0 on the boundary, −1 outside. A missing or empty geometry is outside.

    Examples
    --------
    >>> point_in_convex_polygon([(1, 1), (2, 2), (3, 3)], [(0, 0), (4, 0), (0, 4)]).tolist()
    [1, 0, -1]
    """
    if gaps := find_gaps(point, "point"):
        return gaps.answers(
            lambda own: point_in_convex_polygon(own, polygon, mode=mode), np.int8(-1)
        )
    engine = engine_for(mode)
    queries = read_operand(engine, point, "point", 2)
    queries.require_finite()
    corners = _strict_corners(engine, read_points(polygon, "polygon", None, engine.extension))
    sides, _ = locate(engine, corners, queries.reshape(-1, 2))
    return shaped(sides, queries.shape[:-1])


def is_hull_vertex(point: Any, points: Any, *, mode: Mode = "filtered") -> Any:
    """Whether a point, or each of an array of points, is a strict corner of a planar set's hull.

    Takes O(n) for each point, and builds no hull. A point in the middle of a hull edge is no
    corner, and neither is a point that is not in the set. Duplicates change nothing.

    Returns
    -------
    bool or numpy.ndarray

    Examples
    --------
    >>> points = [(0, 0), (1, 0), (2, 0), (1, 5)]
    >>> is_hull_vertex(points, points).tolist()
    [True, False, True, True]
    """
    if gaps := find_gaps(point, "point"):
        return gaps.answers(lambda own: is_hull_vertex(own, points, mode=mode), False)
    engine = engine_for(mode)
    queries = read_operand(engine, point, "point", 2)
    queries.require_finite()
    table = read_points(points, "points", None, engine.extension)
    flags = np.empty(queries.doubles.size // 2, np.bool_)
    both = concatenate([table, queries.reshape(-1, 2)])
    engine.run(CornerTest, both, len(table), flags)
    return flags.reshape(queries.shape[:-1]) if queries.shape[:-1] else bool(flags[0])


def first_concave_corner(engine: Engine, polygon: Table) -> int | None:
    """A corner that keeps the polygon from being strictly convex and counter-clockwise, if any.

    Left turns alone would allow a polygon that winds twice. So the other corners must also come in
    order of angle as seen from corner 0, within less than half a turn. One point, or two that
    differ, count as convex.
    """
    count = len(polygon)
    if count < 3:
        ends = Operand(polygon[:1]), Operand(polygon[-1:])
        return 1 if count == 2 and not engine.formula_signs(dot, ends * 2)[0] else None
    corners = np.arange(count)
    before, here, after = (Operand(polygon, (corners + k) % count) for k in (-1, 0, 1))
    convex = engine.formula_signs(cross, [before, here, here, after]) > 0
    origin, first = Operand(polygon[:1]), Operand(polygon[1:2])
    previous, later = Operand(polygon[1:-1]), Operand(polygon[2:])
    if convex.all():
        convex[2:] &= engine.formula_signs(cross, [origin, previous, origin, later]) > 0
        convex[2:] &= engine.formula_signs(cross, [origin, first, origin, later]) > 0
    return None if convex.all() else int(np.argmin(convex))


def locate(engine: Engine, corners: Table, points: Table) -> tuple[Signs, Integers]:
    """Locate points in a strictly convex, counter-clockwise polygon.

    Returns each point's side (1 inside, 0 on the boundary, −1 outside), and the corner that it
    equals, or −1.
    """
    sides, matches = np.ones(len(points), np.int8), np.full(len(points), -1, np.int64)
    rest = np.flatnonzero(~engine.surely_inside(corners, points))
    found = np.empty(len(rest), np.int8), np.empty(len(rest), np.int64)
    engine.run(Location, concatenate([corners, points.take(rest)]), len(corners), *found)
    sides[rest], matches[rest] = found
    return sides, matches


def _strict_corners(engine: Engine, polygon: Table) -> Table:
    """The polygon's strict corners, counter-clockwise, or the ends of one that is flat."""
    rows = np.arange(len(polygon))
    edges = [Operand(polygon), Operand(polygon, np.roll(rows, -1))]
    rows = rows[engine.formula_signs(dot, edges * 2) != 0]
    before, here, after = (Operand(polygon, np.roll(rows, k)) for k in (1, 0, -1))
    turns = engine.formula_signs(cross, [before, here, here, after])
    if not turns.any():
        order, _ = engine.hull_candidates(polygon, group_starts([len(polygon)]))
        return polygon.take(order[[0, -1]] if len(order) > 1 else order)
    doubles_back = (turns == 0) & (engine.formula_signs(dot, [before, here, here, after]) < 0)
    winding = 1 if turns.sum(dtype=np.int64) >= 0 else -1
    corners = rows[turns != 0][::winding]
    if doubles_back.any():
        raise InputError(
            Place("polygon"), f" is not convex at vertex {rows[np.argmax(doubles_back)]}"
        )
    if (fault := first_concave_corner(engine, polygon.take(corners))) is not None:
        raise InputError(Place("polygon"), f" is not convex at vertex {corners[fault]}")
    return polygon.take(corners)
