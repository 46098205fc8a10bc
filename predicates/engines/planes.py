"""Numbered points, and the signs that a planar algorithm may ask about them."""

from collections.abc import Callable

from predicates import formulas
from predicates.fields import Field
from predicates.formulas import Point
from predicates.kernels.cross import cross_estimate
from predicates.tables import Doubles


class Plane:
    """Points p₀, p₁, … of any field.

    An algorithm that asks only these can also be compiled, with a CompiledPlane in
    place of this. It must end, and stay within its arrays, even if the answers contradict each
    other, as they can in float mode.
    """

    def __init__(self, point: Callable[[int], Point], field: Field) -> None:
        self._point = point
        self._sign = field.sign
        self.asked = 0

    def cross(self, i: int, j: int, k: int, m: int) -> int:
        """The sign of (pⱼ − pᵢ) × (pₘ − pₖ): 1 if the second vector points left of the first."""
        self.asked += 1
        point = self._point
        return self._sign(formulas.cross(point(i), point(j), point(k), point(m)))

    def dot(self, i: int, j: int, k: int, m: int) -> int:
        """The sign of (pⱼ − pᵢ) · (pₘ − pₖ): 1 if the vectors make an acute angle."""
        self.asked += 1
        point = self._point
        return self._sign(formulas.dot(point(i), point(j), point(k), point(m)))

    def rise(self, i: int, j: int) -> int:
        """The sign of yⱼ − yᵢ."""
        self.asked += 1
        return self._sign(self._point(j)[1] - self._point(i)[1])


class FilteredPlane(Plane):
    """A Plane that tries doubles first, for inputs too small to be worth compiling."""

    def __init__(
        self, point: Callable[[int], Point], field: Field, xy: Doubles, floor: float
    ) -> None:
        super().__init__(point, field)
        self._xy = xy.tolist()
        self._floor = floor
        self.filtered = 0

    def cross(self, i: int, j: int, k: int, m: int) -> int:
        xy = self._xy
        (ax, ay), (bx, by), (cx, cy), (dx, dy) = xy[i], xy[j], xy[k], xy[m]
        value, bound = cross_estimate(ax, ay, bx, by, cx, cy, dx, dy, self._floor)
        if abs(value) > bound:
            self.filtered += 1
            return 1 if value > 0 else -1
        return super().cross(i, j, k, m)

    def dot(self, i: int, j: int, k: int, m: int) -> int:
        xy = self._xy
        (ax, ay), (bx, by), (cx, cy), (dx, dy) = xy[i], xy[j], xy[k], xy[m]
        value, bound = cross_estimate(ax, ay, bx, by, -cy, cx, -dy, dx, self._floor)
        if abs(value) > bound:
            self.filtered += 1
            return 1 if value > 0 else -1
        return super().dot(i, j, k, m)

    def rise(self, i: int, j: int) -> int:
        # Rounding is monotone, so doubles that differ are in the order of their numbers.
        if self._xy[i][1] != self._xy[j][1]:
            self.filtered += 1
            return 1 if self._xy[j][1] > self._xy[i][1] else -1
        return super().rise(i, j)
