"""The least width of points in the plane, by rotating calipers (Houle and Toussaint, 1988).

The narrowest strip that holds a convex polygon has one side along an edge. The calipers give the
corner farthest from each edge in O(h), for h corners, after the O(n log n) of the hull.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, exact, shown_root
from exactgeo.description.shapes import Geometry, planar_doubles
from exactgeo.description.text import decimal
from exactgeo.numeric import Array, arithmetic_for
from exactgeo.numeric.rounding import near
from exactgeo.planar.calipers import find_rectangles
from exactgeo.planar.hull import Hulls, find_hull
from exactgeo.results import Result, Status
from predicates.engines import Operand
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE, Mode
from predicates.formulas import Point, Ratios, cross, dot
from predicates.points import doubt_degrees, read_points
from predicates.scalars import square_root
from predicates.tables import Integers


def min_width(points: Any, *, mode: Mode = "filtered") -> "Width":
    """The width of the narrowest strip, at any angle, that holds some points in the plane.

    Parameters
    ----------
    points
        Of shape (n, 2), or anything with ``__geo_interface__``.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> min_width([(0, 0), (4, 0), (0, 3)])
    Width(status='optimal', width_squared=144/25, direction=(-3, -4))
    """
    arithmetic = arithmetic_for(mode)
    doubt_degrees(points, "points")
    hull = find_hull(arithmetic, read_points(points, "points", None, arithmetic.extension))
    _, heads, _, _, supports, _ = find_rectangles(hull).frames
    operands = [
        Operand(hull.corners),
        Operand(hull.corners, heads),
        Operand(hull.corners, supports),
    ]
    [edge] = arithmetic.least_ratios(_squared_height, operands, hull.corner_starts)
    frame = np.array([edge, heads[edge], supports[edge]])
    tail, head, support = arithmetic.elements(hull.corners.take(frame))
    square, direction = arithmetic.zero, (arithmetic.zero, arithmetic.one)
    if len(heads) > 1:
        [(numerator, denominator)] = _squared_height(tail, head, support)
        if not arithmetic.field.sign(denominator):  # Only underflow can cause this.
            raise NumericalError(OUT_OF_RANGE)
        square, direction = numerator / denominator, (tail[1] - head[1], head[0] - tail[0])
    own = arithmetic.field
    shown_values = (
        own.export(square),
        square_root(near(own, square, 64)),
        tuple(map(own.export, direction)),
    )
    return Width(Status.OPTIMAL, *shown_values, hull, supports, int(edge), (square, *direction))


def _squared_height(tail: Point, head: Point, support: Point) -> Ratios:
    height = cross(tail, head, tail, support)
    return [(height * height, dot(tail, head, tail, head))]


@dataclass(frozen=True, repr=False)
class Width(Result):
    """The narrowest strip around points. Collinear points have the width 0.

    Attributes
    ----------
    width_squared
        The exact square of the distance between the two lines.
    width : float
        Its square root.
    direction : tuple
        The direction across the strip, in which the width is measured. It is not of unit length.
        It points inward from an edge of the hull: of edges that tie, the first.
    """

    width_squared: Any
    width: float
    direction: tuple[Any, ...]
    _hull: Hulls = field(compare=False)
    _supports: Integers = field(compare=False)
    _edge: int = field(compare=False)
    _elements: tuple[Any, ...] = field(compare=False)

    _layout = Layout(
        fields="width_squared width direction",
        floats="width",
        shown="width_squared direction",
        measures="width width_squared direction",
        headline="width",
    )

    def _lines(self) -> Lines:
        return [("width", decimal(self.width)), *super()._lines()[1:]]

    def _certify(self) -> Certificate | None:
        hull = self._hull
        if not hull.arithmetic.certifies(hull.points):
            return None
        square, *direction = map(hull.arithmetic.field.to_rational, self._elements)
        claim = {"status": self.status, "width_squared": square, "direction": direction}
        proof = {"polygon": hull.rows, "supports": self._supports}
        return Certificate("width", {"points": hull.points}, claim, proof)

    def _ends(self) -> Array:
        """The corner farthest from the edge, and the point of the edge's line across from it."""
        tail, support = exact(
            self._hull.corners.take(np.array([self._edge, self._supports[self._edge]]))
        )
        normal = exact(self.direction)
        return np.stack(
            [support - normal * (support - tail).dot(normal) / normal.dot(normal), support]
        )

    def _shape_found(self) -> Geometry:
        return {"type": "LineString", "coordinates": planar_doubles(self._ends()).tolist()}

    def _draw(self, scene: Scene) -> None:
        scene.add("polygon", "guide", "hull", self._hull.draw_points(scene))
        ends, [normal] = scene.project(self._ends()), scene.project([self.direction])
        scene.add("lines", "answer", "strip", [(*normal, normal.dot(end)) for end in ends])
        scene.add("segments", "proof", "width", ends)
        scene.title = f"Least width: {shown_root(self.width_squared)}"
