"""Find the points that can be hull corners, in sorted order, by looking at doubles."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from predicates.engines.base import Operand
from predicates.engines.doubles import filtered_cross_signs
from predicates.kernels import TINY, UNDECIDED
from predicates.kernels.interior import OuterPoints
from predicates.kernels.loops import sampled_sizes
from predicates.kernels.sorting import GroupSort
from predicates.scalars import to_rational
from predicates.tables import Doubles, Flags, Integers, Signs, Table, group_numbers

# Gives the right sign of each cross product, or UNDECIDED.
Crosses = Callable[[Sequence[Operand]], Signs]

# Groups with fewer points are sorted whole: looking for points to drop would cost more.
_DISCARD_FROM = 300
# From this many rounded points, ties are settled sooner in bulk than one by one in rationals.
_THIN_FROM = 400
_SAMPLE = 2048


def hull_candidates(
    points: Table, starts: Integers, crosses: Crosses
) -> tuple[Integers, Integers, int]:
    """As ``Engine.hull_candidates``; also the number of signs that the octagons decided."""
    signs, rows, outer = 0, None, points
    if len(points.doubles) >= _DISCARD_FROM:
        rows, signs = _outer_rows(points, starts)
    if rows is not None:
        outer, starts = points.take(rows), np.searchsorted(rows, starts)
    order, kept = GroupSort(_keys(outer), starts).sorted()
    if points.source is not None and len(order) >= _THIN_FROM:
        thinned = _thinned(crosses, outer.take(order), group_numbers(kept))
        order, kept = order[thinned], np.searchsorted(thinned, kept)
    return order if rows is None else rows[order], kept, signs


def rescale(points: Table) -> tuple[Doubles, float]:
    """The doubles, brought near 1 if their products would overflow or underflow, and their floor.

    Scaling by a power of two changes no predicate's sign. The floor is that of a FilteredPointSet:
    it scales with the doubles, and covers what scaling down loses. Scaling serves only to keep the
    filter useful, so a sample may tell whether it is needed.
    """
    floor, largest = 0.0 if points.source is None else TINY, sampled_sizes(points.doubles)[1]
    if not 0 < largest < math.inf or 2.0**-150 < largest < 2.0**150:
        return np.ascontiguousarray(points.doubles), floor
    shift = -math.frexp(largest)[1]
    with np.errstate(all="ignore"):
        scaled = np.ldexp(points.doubles, shift, order="C")
        if points.rounded or not np.array_equal(np.ldexp(scaled, -shift), points.doubles):
            floor = max(TINY, math.ldexp(1.0, shift - 1074))
    return scaled, floor


def _outer_rows(points: Table, starts: Integers) -> tuple[Integers | None, int]:
    """All rows but those inside an octagon of their own large group; and the signs that took."""
    parts, signs, done = [], 0, 0
    for group in np.flatnonzero(starts[1:] - starts[:-1] >= _DISCARD_FROM).tolist():
        start, stop = starts[group : group + 2].tolist()
        (xy, floor), rows = rescale(points[start:stop]), np.empty(stop - start, np.int64)
        (outer := OuterPoints(xy, xy[:: max(1, len(xy) // _SAMPLE)], floor, rows)).run(True)
        parts += [np.arange(done, start), rows[: outer.count] + start]
        signs, done = signs + (len(xy) - outer.count) * outer.edges, stop
    return np.concatenate([*parts, np.arange(done, len(points))]) if parts else None, signs


def surely_inside(corners: Table, points: Table) -> Flags:
    """Points that the filter proves strictly inside a convex, counter-clockwise polygon.

    Most are inside an octagon of its corners. For each of the others, angles from corner 0 propose
    a triangle of corners that holds it.
    """
    inside = np.zeros(len(points), np.bool_)
    if len(points) < _THIN_FROM or len(corners) < 3:
        return inside
    floor = TINY if points.rounded or corners.rounded else 0.0
    rest = np.empty(len(points), np.int64)
    (outer := OuterPoints(points.doubles, corners.doubles, floor, rest)).run(True)
    inside[:], rest = True, rest[: outer.count]
    inside[rest] = False
    if len(rest) > _THIN_FROM + 2 * len(corners):
        with np.errstate(all="ignore"):
            fan, others = (
                xy[:, 0] + 1j * xy[:, 1] for xy in (corners.doubles, points.doubles[rest])
            )
            angles = [np.angle((z - fan[0]) / (fan[1] - fan[0])) for z in (fan[2:-1], others)]
        low = np.searchsorted(angles[0], angles[1]) + 1
        a, b, c = Operand(corners[:1]), Operand(corners, low), Operand(corners, low + 1)
        p = Operand(points, rest)
        sides = [filtered_cross_signs([s, t, s, p]) == 1 for s, t in ((a, b), (b, c), (c, a))]
        inside[rest] = sides[0] & sides[1] & sides[2]
    return inside


def _thinned(crosses: Crosses, points: Table, groups: Integers) -> Integers:
    """Of sorted and distinct points, the rows that may be on the lower or the upper chain.

    A point on or above the segment between an earlier and a later one of its group is no corner of
    the lower chain. Each pass drops all those that their two neighbours rule out in this way.
    """
    kept = np.zeros(len(points), np.bool_)
    for way in (1, -1):
        rows = np.arange(len(points))
        while len(rows) >= _THIN_FROM // 4:
            chain, own = points.take(rows), groups[rows]
            before, here, after = Operand(chain[:-2]), Operand(chain[1:-1]), Operand(chain[2:])
            stays = np.ones(len(rows), np.bool_)
            turns = crosses([before, here, before, after])
            stays[1:-1] = (turns == way) | (turns == UNDECIDED) | (own[:-2] != own[2:])
            rows = rows[stays]
            if len(rows) > 0.9 * len(stays):
                break
        kept[rows] = True
    return np.flatnonzero(kept)


def _keys(points: Table) -> Doubles:
    """Doubles that are ordered, and equal, exactly as the coordinates are."""
    if points.source is None:
        return np.ascontiguousarray(points.doubles)
    keys = np.empty(points.shape)
    for axis in range(2):
        order = np.argsort(points.doubles[:, axis])
        doubles, cells = points.doubles[order, axis], points.source[order, axis]
        ranks = np.searchsorted(doubles, doubles)
        # Only numbers that round alike, and are not plainly the same, need their exact values.
        doubtful = np.flatnonzero(doubles[1:] == doubles[:-1])
        if cells.dtype == object:  # Equality across types can round, as NumPy's scalars do.
            pairs = zip(cells[doubtful], cells[doubtful + 1], strict=True)
            alike = np.fromiter((type(p) is type(q) and p == q for p, q in pairs), np.bool_)
        else:
            alike = cells[doubtful] == cells[doubtful + 1]
        for start in set(ranks[doubtful[~alike]].tolist()):
            stop = np.searchsorted(doubles, doubles[start], "right")
            values = [to_rational(cell) for cell in cells[start:stop].tolist()]
            rank = {value: start + k for k, value in enumerate(sorted(set(values)))}
            ranks[start:stop] = [rank[value] for value in values]
        keys[order, axis] = ranks
    return keys
