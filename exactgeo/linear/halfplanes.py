"""``intersect_halfplanes``: drop the rows that plainly cannot matter, and intersect the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description.scene import Scene
from exactgeo.description.shapes import Geometry, outline
from exactgeo.linear.arguments import read_rows
from exactgeo.linear.envelopes import Shape, intersect_rows
from exactgeo.linear.pictures import MOST_LINES, draw_rows
from exactgeo.linear.solution import Solution, combination, require_optimal
from exactgeo.numeric import Arithmetic, arithmetic_for, float_faults
from exactgeo.planar import outlines
from exactgeo.results import Indices, Result, Status
from predicates.caching import cached_property
from predicates.engines import Operand
from predicates.fields import Mode
from predicates.formulas import Point, difference, inner
from predicates.tables import Integers, Table, constants


def intersect_halfplanes(A: Any, b: Any, *, mode: Mode = "filtered") -> "Region":
    """The region of the plane where A x ≤ b. Takes O(n log n), and needs no interior point.

    Parameters
    ----------
    A, b
        Of shapes (n, 2) and (n,).
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> region = intersect_halfplanes([[-1, 0], [0, -1], [2, 3], [1, 1]], [0, 0, 1, 9])
    >>> region.kind, region.rows
    ('polygon', [1, 2, 0])
    >>> region.points[1]
    (mpq(1,2), mpq(0,1))
    """
    arithmetic = arithmetic_for(mode)
    rows = read_rows(arithmetic, A, b, ("A", "b"), 2)
    with float_faults():
        shape = intersect_rows(arithmetic, rows, np.arange(len(rows)))
    points, rays, lines = (
        tuple(tuple(map(arithmetic.field.export, v)) for v in part) for part in shape[:3]
    )
    if not points:
        status, kind, dimension = Status.INFEASIBLE, "empty", -1
    elif rays or lines:
        status, kind = Status.UNBOUNDED, "unbounded"
        dimension = 2 if len(points) + len(rays) + len(lines) > 2 else 1
    else:
        status, dimension = Status.OPTIMAL, min(len(points) - 1, 2)
        kind = ("point", "segment", "polygon")[dimension]
    return Region(status, kind, dimension, points, rays, lines, arithmetic, rows, shape)


@dataclass(frozen=True, repr=False)
class Region(Result):
    """The hull of ``points``, extended along ``rays`` and both ways along ``lines``.

    Attributes
    ----------
    status : Status
        Infeasible if it is empty, unbounded if it is, and otherwise optimal.
    kind : str
        ``"empty"``, ``"point"``, ``"segment"``, ``"polygon"`` or ``"unbounded"``.
    dimension : int
        −1 if it is empty.
    points : tuple
        The corners, counter-clockwise: from the lexicographically smallest, or if unbounded from
        where the boundary comes in along ``rays[0]`` to where it leaves along ``rays[1]``. A region
        that holds a whole line has no corners, and lists a point on each of its sides.
    rays, lines : tuple
        The directions in which the region is unbounded: one way, and both ways.
    rows : Indices
        Rows that alone give the same region. If it has an interior and a corner, they are its
        edges in order.
    """

    kind: str
    dimension: int
    points: tuple[tuple[Any, Any], ...]
    rays: tuple[tuple[Any, Any], ...]
    lines: tuple[tuple[Any, Any], ...]
    _arithmetic: Arithmetic = field(compare=False)
    _table: Table = field(compare=False)
    _shape: Shape = field(compare=False)

    @cached_property
    def rows(self) -> Indices:
        if self._shape.edges is not None:
            return Indices(self._shape.edges)
        return Indices(sorted({row for weights in self._multipliers for row in weights}))

    @cached_property
    def _multipliers(self) -> list[dict[int, Any]]:
        """For a region without edges: Farkas multipliers, or those that imply each of its sides."""
        arithmetic, (points, rays, lines, _) = self._arithmetic, self._shape
        if not points:
            return [Solution.find(arithmetic, self._table, constants(0, 2)).farkas]
        field = arithmetic.field
        normals = box_sides(points, rays, lines, field.sign, (arithmetic.one, arithmetic.zero))
        solutions = [Solution.find(arithmetic, self._table, -arithmetic.column(n)) for n in normals]
        for solution in solutions:
            require_optimal(solution.status)
        return [solution.dual for solution in solutions]

    def _certify(self) -> Certificate | None:
        field, table = self._arithmetic.field, self._table
        if not self._arithmetic.certifies(table):
            return None
        claim: dict[str, Any] = {"status": self.status, "kind": self.kind}
        for name, part in zip(("points", "rays", "lines"), self._shape[:3], strict=True):
            claim[name] = [list(map(field.to_rational, vector)) for vector in part]
        proof: dict[str, Any]
        if self._shape.edges is None:
            proof = {"combinations": [combination(field, [(0, w)]) for w in self._multipliers]}
        else:
            proof = {"edges": self._shape.edges, "supports": self._supports()}
        return Certificate("halfplanes", {"A": table[:, :2], "b": table[:, 2]}, claim, proof)

    def _supports(self) -> Integers:
        """For each row, the corner farthest along its normal, by bisection on all rows at once."""
        arithmetic, normals = self._arithmetic, self._table[:, :2]
        corners = arithmetic.column([x for point in self._shape.points for x in point]).reshape(
            -1, 2
        )
        order, _ = arithmetic.hull_candidates(corners, np.array([0, len(corners)]))
        count, first = len(corners), order[0]
        turn = (order[-1] - first) % count
        # Counting from the smallest corner, the lower chain ends at turn and the upper at count.
        across, along = (
            arithmetic.column_signs(normals[:, 1]),
            arithmetic.column_signs(normals[:, 0]),
        )
        lower = (across < 0) | ((across == 0) & (along > 0))
        low, high = np.where(lower, 0, turn), np.where(lower, turn, count if count > 1 else 0)
        while len(rows := np.flatnonzero(low < high)):
            middle = (low[rows] + high[rows]) // 2
            edge = [Operand(corners, (first + middle + k) % count) for k in (0, 1)]
            gains = arithmetic.formula_signs(_gain, [Operand(normals, rows), *edge]) > 0
            low[rows[gains]], high[rows[~gains]] = middle[gains] + 1, middle[~gains]
        return np.asarray((first + low) % count, np.int64)

    def _summary(self) -> dict[str, str]:
        sizes = {
            name: f"<{len(part)}>"
            for name in ("points", "rays", "lines")
            if (part := getattr(self, name))
        }
        return {"kind": repr(self.kind), **sizes}

    def _shape_found(self) -> Geometry:
        return outline(outlines.around_corners(self.points))

    def _draw(self, scene: Scene) -> None:
        why = "rows that bound it" if self.points else "ruled out by the rows in conflict"
        draw_rows(scene, self._table, "answer", "region", self.rows[:MOST_LINES], why)
        scene.title = f"Intersection of half-planes: {self.kind}"


def _gain(normal: Point, tail: Point, head: Point) -> Any:
    return inner(normal, difference(head, tail))


def box_sides(
    points: Sequence[Point],
    rays: Sequence[Point],
    lines: Sequence[Point],
    sign: Callable[[Any], int],
    axis: Point,
) -> list[Point]:
    """The outward normals of a box's sides. A single point takes the frame of the axis."""
    x, y = [*lines, *rays, *(difference(p, points[0]) for p in points[1:]), axis][0]
    return [
        normal
        for normal in ((x, y), (-y, x), (-x, -y), (y, -x))
        if all(sign(inner(normal, ray)) <= 0 for ray in rays)
        and not any(sign(inner(normal, line)) for line in lines)
    ]
