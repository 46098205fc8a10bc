"""The least rectangle around a convex polygon, by Toussaint's rotating calipers (1983), in O(h).

Some least rectangle has a side along an edge of the polygon. As that edge moves round, the corners
that touch the other three sides move round too, and never back. Of edges that tie, the first wins.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactgeo.planar.hull import Hulls
from exactgeo.planar.outward import plain_corners, push_outward
from exactgeo.planar.rotation import Rotation
from predicates.engines import Operands
from predicates.formulas import Point, Ratios, cross, dot
from predicates.tables import Doubles, Integers, Table, concatenate

# For each corner in turn, the operands that touch its side and its end.
CORNER_SUPPORTS = ((2, 5), (2, 3), (4, 3), (4, 5))


def find_rectangles(hulls: Hulls) -> "Rectangles":
    arithmetic, corners, starts = hulls.arithmetic, hulls.corners, hulls.corner_starts
    rotation = arithmetic.run(Rotation, corners, starts)
    edges = arithmetic.least_ratios(area, Operands(corners, rotation.array), starts)
    return Rectangles(hulls, rotation.array, edges, rotation.has_single)


@dataclass
class Rectangles:
    """The least rectangle of each hull: ``frames`` for every edge, and each hull's best edge.

    ``has_single`` tells whether any of the hulls may be a single point.
    """

    hulls: Hulls
    frames: Integers
    edges: Integers
    has_single: bool

    def __len__(self) -> int:
        return len(self.hulls)

    def only(self, group: int) -> "Rectangles":
        start, stop = self.hulls.corner_starts[group : group + 2].tolist()
        frames, edges = self.frames[:, start:stop] - start, self.edges[group : group + 1] - start
        return Rectangles(self.hulls.only(group), frames, edges, stop - start == 1)

    @property
    def operands(self) -> Operands:
        """The arguments of the formulas below, for each rectangle."""
        points, rows = self.hulls.corners, self.frames.take(self.edges, 1)
        if self.has_single:  # A single point takes the direction of the x axis.
            rows[:2, rows[0] == rows[1]] = [[len(points)], [len(points) + 1]]
            points = concatenate([points, Table(np.array([[0.0, 0.0], [1.0, 0.0]]))])
        return Operands(points, rows)

    def float_corners(self) -> Doubles:
        """Doubles that enclose each rectangle, in an array of shape (rectangles, 4, 2)."""
        points = (operands := self.operands).table
        known = plain_corners(points.doubles, operands.rows) if points.source is None else None
        return push_outward(*self.hulls.arithmetic.round_ratios(outline, operands, known))

    def touching(self) -> tuple[Sequence[Point], Any]:
        """The ``operands`` of the only rectangle as exact points, times a scale; and that scale."""
        operands = self.operands
        return self.hulls.arithmetic.cleared(operands.table.take(operands.rows[:, 0]))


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
