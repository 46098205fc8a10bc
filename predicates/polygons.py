"""Predicates on convex polygons and on the corners of a planar hull."""

from typing import Any

import numpy as np

from predicates.broadcasting import read_operand, shaped
from predicates.engines import Engine, Operand, Plane, engine_for
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.formulas import cross, dot
from predicates.geometries import find_gaps
from predicates.kernels.jit import compilable, kernel
from predicates.points import read_points
from predicates.tables import Flags, Integers, Signs, Table, concatenate, group_starts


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
    engine.run(_flag_vertices, both, len(table), flags, work=len(table) * len(flags) // 8)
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
    engine.run(_locate, concatenate([corners, points.take(rest)]), len(corners), *found)
    sides[rest], matches[rest] = found
    return sides, matches


@kernel("plane int signs_out ints_out", saves=5e-6, plain=True)
def _locate(plane: Plane, count: int, sides: Signs, matches: Integers) -> None:
    for query in range(len(sides)):
        if count < 3:
            sides[query], matches[query] = _locate_on_segment(plane, count - 1, count + query)
        else:
            sides[query], matches[query] = _locate_in_fan(plane, count - 1, count + query)


@compilable
def _locate_on_segment(plane: Plane, end: int, p: int) -> tuple[int, int]:
    if plane.dot(0, p, 0, p) == 0:
        return 0, 0
    between = plane.dot(p, 0, p, end)
    if end == 0 or between > 0 or plane.cross(0, end, 0, p) != 0:
        return -1, -1
    return 0, end if between == 0 else -1


@compilable
def _locate_in_fan(plane: Plane, last: int, p: int) -> tuple[int, int]:
    """Find the triangle (0, low, low + 1) whose angle at corner 0 holds p, by bisection."""
    low, high = 1, last
    past_low, before_high = plane.cross(0, low, 0, p), plane.cross(0, p, 0, high)
    if past_low < 0 or before_high < 0:
        return -1, -1
    if past_low == 0 and before_high == 0:
        return 0, 0
    on_first_or_last_edge = past_low == 0 or before_high == 0
    while high - low > 1:
        middle = (low + high) // 2
        side = plane.cross(0, middle, 0, p)
        if side >= 0:
            low, past_low = middle, side
        else:
            high, before_high = middle, 1
    side = plane.cross(low, high, low, p)
    if side == 0:
        return 0, low if past_low == 0 else high if before_high == 0 else -1
    return (0 if side > 0 and on_first_or_last_edge else side), -1


@kernel("plane int flags_out", saves=8e-6, plain=True)
def _flag_vertices(plane: Plane, count: int, flags: Flags) -> None:
    """A member is a corner if it sees all the others within an angle of less than half a turn."""
    for query in range(len(flags)):
        p = count + query
        member, narrow = False, True
        right = left = -1
        for q in range(count):
            if right < 0:
                if plane.dot(p, q, p, q) == 0:
                    member = True
                else:
                    right = left = q
                continue
            past_right, before_left = plane.cross(p, right, p, q), plane.cross(p, q, p, left)
            if past_right == 0 and before_left == 0:
                along = plane.dot(p, right, p, q)
                member, narrow = member or along == 0, along >= 0
            elif past_right < 0 < before_left:
                right = q
            elif before_left < 0 < past_right:
                left = q
            else:
                narrow = past_right >= 0 and before_left >= 0
            if not narrow:
                break
        flags[query] = member and narrow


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
