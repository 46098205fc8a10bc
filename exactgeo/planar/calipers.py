"""The least rectangle around a convex polygon, by Toussaint's rotating calipers (1983), in O(h).

Some least rectangle has a side along an edge of the polygon. As that edge moves round, the corners
that touch the other three sides move round too, and never back. Of edges that tie, the first wins.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exactgeo.planar.hull import Hulls
from exactgeo.planar.outward import plain_corners, push_outward
from exactgeo.planar.rotation import Rotation
from predicates.caching import cached_property
from predicates.engines import Operand
from predicates.errors import NumericalError
from predicates.formulas import Point, Ratios, cross, dot
from predicates.tables import SMALL, Doubles, Integers, Table, concatenate

# For each corner in turn, the operands that touch its side and its end.
CORNER_SUPPORTS = ((2, 5), (2, 3), (4, 3), (4, 5))
# The row of the frames for each operand. The first and the third are the edge's tail instead.
_ARGUMENTS = np.array([0, 0, 0, 1, 2, 3])


def find_rectangles(hulls: Hulls) -> "Rectangles":
    arithmetic, corners, starts = hulls.arithmetic, hulls.corners, hulls.corner_starts
    frames = np.empty((4, len(corners)), np.int64)
    arithmetic.run(Rotation, corners, starts, frames)
    operands = [Operand(corners), *[Operand(corners, frames[k]) for k in range(4)]]
    return Rectangles(hulls, frames, arithmetic.least_ratios(edge_area, operands, starts))


@dataclass
class Rectangles:
    """The least rectangle of each hull: ``frames`` for every edge, and each hull's best edge."""

    hulls: Hulls
    frames: Integers
    edges: Integers

    def __len__(self) -> int:
        return len(self.hulls)

    def only(self, group: int) -> "Rectangles":
        start, stop = self.hulls.corner_starts[group : group + 2]
        frames, edges = self.frames[:, start:stop] - start, self.edges[group : group + 1] - start
        return Rectangles(self.hulls.only(group), frames, edges)

    @cached_property
    def _arguments(self) -> tuple[Table, Integers]:
        """Some points, and their rows for each argument of the formulas below."""
        points, rows = self.hulls.corners, self.frames.take(self.edges, 1).take(_ARGUMENTS, 0)
        rows[0] = rows[2] = self.edges
        if np.count_nonzero(single := rows[0] == rows[1]):
            # A single point takes the direction of the x axis.
            rows[:2, single] = [[len(points)], [len(points) + 1]]
            points = concatenate([points, Table(np.array([[0.0, 0.0], [1.0, 0.0]]))])
        return points, rows

    @property
    def operands(self) -> list[Operand]:
        points, rows = self._arguments
        return [Operand(points, own) for own in rows]

    def float_corners(self) -> Doubles:
        """Doubles that enclose each rectangle, in an array of shape (rectangles, 4, 2)."""
        (points, rows), count, known = self._arguments, len(self.edges), None
        if points.source is None:
            known = np.empty((12, count)), np.empty((12, count), np.int8)
            plain_corners(points.doubles, rows, *known)
        rounding = self.hulls.arithmetic.round_ratios(outline, self.operands, known)
        if not push_outward(*rounding, corners := np.empty((count, 4, 2))):
            raise NumericalError("a corner of the rectangle lies beyond the range of doubles")
        return corners

    def touching(self) -> tuple[list[Point], Any]:
        """The ``operands`` of the only rectangle as exact points, times a scale; and that scale."""
        arithmetic, corners = self.hulls.arithmetic, self.hulls.corners
        if not 1 < len(corners.doubles) <= SMALL:
            points, scale = arithmetic.cleared(concatenate([x.gather() for x in self.operands]))
            return list(points), scale
        (rows, scale), tail = arithmetic.cleared(corners), self.edges.item()
        head, ahead, across, behind = self.frames[:, tail].tolist()
        return [rows[tail], rows[head], rows[tail], rows[ahead], rows[across], rows[behind]], scale


def area(
    tail: Point, head: Point, base: Point, ahead: Point, across: Point, behind: Point
) -> Ratios:
    """The area of the rectangle along tail → head whose sides touch the other four points."""
    width, height = dot(tail, head, behind, ahead), cross(tail, head, base, across)
    return [(width * height, dot(tail, head, tail, head))]


def squared_sides(
    tail: Point, head: Point, base: Point, ahead: Point, across: Point, behind: Point
) -> Ratios:
    sides = dot(tail, head, behind, ahead), cross(tail, head, base, across)
    return [(side * side, dot(tail, head, tail, head)) for side in sides]


def corner(tail: Point, head: Point, on_side: Point, on_end: Point) -> Ratios:
    """Where a line along tail → head, through one point, meets one across it, through another."""
    scale, step = dot(tail, head, tail, head), dot(tail, head, on_side, on_end)
    x = on_side[0] * scale + step * (head[0] - tail[0])
    y = on_side[1] * scale + step * (head[1] - tail[1])
    return [(x, scale), (y, scale)]


def outline(*points: Point) -> Ratios:
    """The eight coordinates of the corners. Then, for the edge's angle θ, numbers with the signs of
    cos θ and sin θ; cos² θ − sin² θ; and sin θ · cos θ.
    """
    tail, head = points[:2]
    corners = (corner(tail, head, points[side], points[end]) for side, end in CORNER_SUPPORTS)
    run, rise, square = head[0] - tail[0], head[1] - tail[1], dot(tail, head, tail, head)
    angle = run, rise, run * run - rise * rise, run * rise
    return [ratio for xy in corners for ratio in xy] + [(x, square) for x in angle]


def edge_area(tail: Point, head: Point, ahead: Point, across: Point, behind: Point) -> Ratios:
    return area(tail, head, tail, ahead, across, behind)
