"""The minimum-area rectangle around points: their hull, then rotating calipers."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, shown
from exactgeo.description.shapes import Geometry, outline
from exactgeo.description.text import decimal, decimal_and_exact, point_text
from exactgeo.numeric import arithmetic_for
from exactgeo.planar import calipers
from exactgeo.planar.calipers import Rectangles, find_rectangles
from exactgeo.planar.hull import Hulls, find_hull, hull_of_doubles
from exactgeo.planar.streams import Stream
from exactgeo.results import Result, Status
from predicates.caching import cached_property
from predicates.errors import InputError, NumericalError
from predicates.fields import Field, Mode
from predicates.formulas import Ratios, difference
from predicates.points import read_points
from predicates.scalars import square_root
from predicates.tables import Doubles

_EXACT = ("area", "corners", "direction", "width_squared", "height_squared")
_ROUNDED = ("width", "height", "angle")


def min_area_rectangle(
    points: Any, axes: Sequence[int] = (0, 1), *, mode: Mode = "filtered"
) -> "Rectangle":
    """``exactgeo.min_area_rectangle`` for points."""
    arithmetic = arithmetic_for(mode)
    given = Stream.of(points, axes) or read_points(points, "points", axes, arithmetic.extension)
    return rectangle_result(find_rectangles(find_hull(arithmetic, given)))


@dataclass(frozen=True, repr=False)
class Rectangle(Result):
    """A minimum-area rectangle. One side lies along an edge of the hull.

    Where edges tie, it is the first, counter-clockwise from the lexicographically smallest point.
    A single point and a collinear set have area 0 and height 0, and still four corners.

    Attributes
    ----------
    area
        The exact area.
    corners : tuple
        Four (x, y) pairs, counter-clockwise. The first two lie on the line of the hull's edge.
    direction : tuple
        That edge as a vector, not of unit length. (1, 0) for a single point.
    width_squared, height_squared
        The squares of the sides along and across the direction.
    width, height : float
        Their square roots.
    angle : float
        The direction's angle from the x axis, in radians from −π to π.
    """

    area: Any
    corners: tuple[tuple[Any, Any], ...]
    direction: tuple[Any, Any]
    width_squared: Any
    height_squared: Any
    width: float
    height: float
    angle: float
    _rectangle: Rectangles = field(compare=False)

    _layout = Layout(
        fields="area corners direction width_squared height_squared width height angle",
        floats="width height angle",
        shown="area width height angle",
        measures="area width height angle",
    )

    def float_corners(self) -> Doubles:
        """The corners as a (4, 2) array of doubles that still contain every input point.

        Each coordinate moves by a few ulps of its corner's larger coordinate, and a corner
        that is a pair of doubles stays. Float mode makes no such promise.

        Raises
        ------
        NumericalError
            If a corner lies beyond the range of doubles.
        """
        corners: Doubles = self._rectangle.float_corners()[0]
        return corners

    @cached_property
    def center(self) -> Any:
        """The exact midpoint of the diagonals as (x, y), or None if there is no rectangle."""
        return None if self.corners is None else self._measured.exported("center")

    @cached_property
    def _measured(self) -> "_Measures":
        return _Measures(self._rectangle)

    def to_opencv(self) -> tuple[tuple[float, float], tuple[float, float], float]:
        """``((x, y), (width, height), degrees)`` in floats, as ``cv2.boxPoints`` takes it.

        The angle is from −90 up to 0, as ``cv2.minAreaRect`` of OpenCV 5 gives it. The first side
        lies at that angle, so the sides may be this rectangle's ``height`` and ``width``.

        Examples
        --------
        >>> min_area_rectangle([(0, 0), (4, 0), (4, 2), (0, 2)]).to_opencv()
        ((2.0, 1.0), (2.0, 4.0), -90.0)
        """
        if self.corners is None:
            raise InputError(f"there is no rectangle: the status is {self.status}")
        measures, sides = self._measured, (self.width, self.height)
        field, (x, y) = measures.field, measures.direction
        while not field.sign(y) < 0 <= field.sign(x):
            x, y, sides = -y, x, sides[::-1]
        center_x, center_y = map(field.to_float, measures.center)
        return (center_x, center_y), sides, math.degrees(_angle(field, x, y))

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """A field that ``rectangle_result`` has left out is computed on first use."""
            if name not in _EXACT + _ROUNDED:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            return vars(self).setdefault(name, self._measured.exported(name))

    def _certify(self) -> Certificate | None:
        return self._certificate_on(self._rectangle.hulls.whole())

    def _certificates(self) -> Iterator[Certificate | None]:
        if self.status != Status.OPTIMAL or self._rectangle.hulls.stream is None:
            return super()._certificates()
        return map(self._certificate_on, self._rectangle.hulls.parts())

    def _certificate_on(self, hull: Hulls) -> Certificate | None:
        if not hull.certifiable:
            return None
        rectangle = self._rectangle
        measures, rational = self._measured, hull.arithmetic.field.to_rational
        claim = {key: _convert(getattr(measures, key), rational) for key in _EXACT[:3]}
        proof = {
            "polygon": hull.rows,
            "supports": rectangle.frames[3:].T,
            "edge": int(rectangle.edges[0]),
        }
        return Certificate(
            "rectangle", {"points": hull.points}, {"status": self.status, **claim}, proof
        )

    def _fields(self) -> dict[str, Any]:
        corners = None
        with suppress(InputError, NumericalError):
            corners = self.float_corners().tolist()
        return {**super()._fields(), "float_corners": corners}

    def _lines(self) -> Lines:
        if self.corners is None:
            return super()._lines()
        return [
            ("area", decimal_and_exact(self.area)),
            ("width", decimal(self.width)),
            ("height", decimal(self.height)),
            ("angle", f"{decimal(math.degrees(self.angle), 12)} degrees"),
            *(("" if k else "corners", point_text(p)) for k, p in enumerate(self.corners)),
        ]

    def _headline(self) -> dict[str, str]:
        columns = {name: decimal(x, 10) for name, x in self._values("area width height").items()}
        return {**columns, "degrees": decimal(math.degrees(self.angle), 6)}

    def _shape_found(self) -> Geometry:
        """The outward corners, or wider ones if rounding the input moves a point beyond them."""
        corners = hull_of_doubles(self.float_corners())
        both = hull_of_doubles(corners, self._rectangle.hulls.points.doubles)
        if not np.array_equal(corners, both):
            corners = hull_of_doubles(min_area_rectangle(both).float_corners())
        return outline(corners)

    def _draw(self, scene: Scene) -> None:
        scene.title = f"Least rectangle: {self.status}"
        if self.corners is not None:
            self._draw_input(scene)
            scene.add("polygon", "answer", "rectangle", scene.project(self.corners))
            scene.title = f"Least rectangle, of area {shown(self.area)}"

    def _draw_input(self, scene: Scene) -> None:
        scene.add("polygon", "guide", "hull", self._rectangle.hulls.draw_points(scene))
        self._draw_supports(scene)

    def _draw_supports(self, scene: Scene) -> None:
        touching = [scene.project(operand.gather())[0] for operand in self._rectangle.operands]
        scene.add("dots", "proof", "points that hold it", touching)


def rectangle_result(rectangle: Rectangles) -> Rectangle:
    """The public form of the only rectangle. Its fields cost as much as finding it, so they wait.

    In rounded arithmetic they cannot wait, since an overflow is an error of the call.
    """
    result = object.__new__(Rectangle)
    result.__dict__.update(status=Status.OPTIMAL, _rectangle=rectangle)
    if not rectangle.hulls.arithmetic.field.exact:
        measures = result._measured
        vars(result).update({name: measures.exported(name) for name in _EXACT + _ROUNDED})
    return result


class _Measures:
    """The fields of the only rectangle: elements, or floats where they may be irrational."""

    def __init__(self, rectangle: Rectangles) -> None:
        arithmetic = rectangle.hulls.arithmetic
        self.field, self._quotient = arithmetic.field, arithmetic.quotient
        self._points, self._scale = rectangle.touching()

    def exported(self, name: str) -> Any:
        value = getattr(self, name)
        return value if name in _ROUNDED else _convert(value, self.field.export)

    @cached_property
    def area(self) -> Any:
        return self._square(*calipers.area(*self._points)[0])

    @cached_property
    def corners(self) -> tuple[tuple[Any, ...], ...]:
        points = self._points
        ratios = (
            calipers.corner(points[0], points[1], points[side], points[end])
            for side, end in calipers.CORNER_SUPPORTS
        )
        return tuple(tuple(self._quotient(p, q * self._scale) for p, q in xy) for xy in ratios)

    @cached_property
    def center(self) -> tuple[Any, ...]:
        two = self.field.from_rational(mpq(2))
        return tuple((p + q) / two for p, q in zip(*self.corners[::2], strict=True))

    @cached_property
    def direction(self) -> tuple[Any, ...]:
        steps = difference(self._points[1], self._points[0])
        return tuple(self._quotient(step, self._scale) for step in steps)

    @cached_property
    def width_squared(self) -> Any:
        return self._square(*self._sides[0])

    @cached_property
    def height_squared(self) -> Any:
        return self._square(*self._sides[1])

    @cached_property
    def width(self) -> float:
        return _root(self.field, self.width_squared)

    @cached_property
    def height(self) -> float:
        return _root(self.field, self.height_squared)

    @cached_property
    def angle(self) -> float:
        return _angle(self.field, *self.direction)

    @cached_property
    def _sides(self) -> Ratios:
        return calipers.squared_sides(*self._points)

    def _square(self, numerator: Any, denominator: Any) -> Any:
        return self._quotient(numerator, denominator * self._scale * self._scale)


def _convert(value: Any, convert: Any) -> Any:
    if type(value) is not tuple:
        return convert(value)
    return tuple(
        map(convert, value)
        if type(value[0]) is not tuple
        else [tuple(map(convert, p)) for p in value]
    )


def _root(field: Field, square: Any) -> float:
    rational = field.to_rational(square)
    return math.sqrt(field.to_float(square)) if rational is None else square_root(rational)


def _angle(field: Field, x: Any, y: Any) -> float:
    """Dividing by the larger first keeps both within the range of doubles."""
    larger = x if field.sign(x * x - y * y) >= 0 else y
    way = field.sign(larger)
    return math.atan2(way * field.to_float(y / larger) + 0.0, way * field.to_float(x / larger))
