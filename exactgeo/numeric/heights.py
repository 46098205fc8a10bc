"""On which side of a simplex's hyperplane a point lies, in any dimension.

A simplex is a row of integers: its vertices, its orientation ±1, and a number that it may share
with other simplices in the same oriented hyperplane. Its anchor a is its first vertex, or the
origin if the points are the generators of a cone. The *height* of a point y has the sign of

    orientation · det(v − a for each vertex v but the anchor; y − a).
"""

from typing import Any

import numpy as np

from predicates.kernels import INFINITE, ROUNDOFF, SAFETY, UNDECIDED
from predicates.kernels.build import doubles, grown, integers, view
from predicates.kernels.dyadic import Dyadics
from predicates.tables import Doubles, Integers

# Stands for η in the bounds. The product of two is still a normal number, and so fast.
_FLOOR = 2.0**-400
# How the doubles stand to the numbers: equal; rounded, but equal only where the numbers are; or
# rounded in any way.
_UNROUNDED, _DISTINCT, _ROUNDED = range(3)
ROUNDINGS = _UNROUNDED, _DISTINCT, _ROUNDED
# The cofactors take 2^width minors, so wider points leave their ties to elimination.
_MOST_EXPANDED = 8
# How many hyperplanes keep their cofactors.
_SLOTS = 128


class Heights:
    """Holds the simplices of an algorithm, and asks an ``ExactHyperplanes`` for every height.

    Each simplex has ``size`` vertices. Only a subclass that ``has_doubles`` has ``points``.
    """

    def __init__(self, exact: Any) -> None:
        self.exact, self.width, self.affine = exact, exact.table.doubles.shape[1], exact.affine
        self.capacity, self.size = 0, self.width if self.affine else self.width - 1
        self.array: Any = None
        self.has_doubles = False

    def reserve(self, capacity: int) -> int:
        """Make room for so many simplices, and keep those that there are."""
        self.array = grown(self.array, capacity, self.size + 2)
        self.simplices, self.capacity = view(self.array), capacity
        return 0

    def prepare(self, simplex: int, twin: int) -> None:
        """Take note of a new simplex. ``twin`` is one in the same oriented hyperplane, or −1."""

    def height(self, simplex: int, point: int) -> float:
        """A double with the exact sign of the height, and roughly in proportion to it."""
        return self._exact_height(simplex, point)

    def measure(self, simplex: int, points: Integers, count: int, heights: Doubles) -> int:
        """Set the heights of the first so many points."""
        for i in range(count):
            heights[i] = self.height(simplex, points[i])
        return 0

    def is_above(self, simplex: int, box: Doubles) -> bool:
        """Whether every height is surely positive between the rows of a box of ``points``."""
        return False

    def _exact_height(self, simplex: int, point: int) -> float:
        value: float = self.exact.height(self.array, simplex, point)
        return value


class FilteredHeights(Heights):
    """Tries a normal in doubles with proven errors, then exact cofactors, and then its parent.

    Parameters
    ----------
    points
        The doubles, scaled at will. A cone has a last row of zeros for the origin.
    slack
        A rounded coordinate x is off by at most u·|x| + slack.
    unit
        The size among the points of a length of 1.

    Attributes
    ----------
    planes
        For each simplex its normal, margins and anchor, and one more cell for a floor.
    asked, ties
        How many heights were asked for, and how many of them doubles have left.
    """

    def __init__(
        self, exact: Any, points: Doubles, rounding: int, slack: float, unit: float
    ) -> None:
        Heights.__init__(self, exact)
        self.points, self.rounding, self.slack, self.unit = view(points), rounding, slack, unit
        self.matrix, self.columns = doubles(2, self.width, self.width), integers(self.width)
        self.asked, self.ties, self.has_cofactors, self.has_doubles = 0, 0, False, True
        # A run that counts its exact normals leaves them all to the parent.
        is_short = rounding == _UNROUNDED and self.width <= _MOST_EXPANDED
        self.expands = is_short and exact.most_normals == INFINITE
        self.plane_array: Any = None

    def reserve(self, capacity: int) -> int:
        self.plane_array = grown(self.plane_array, capacity, 3 * self.width + 1, np.float64)
        self.planes = view(self.plane_array)
        return Heights.reserve(self, capacity)

    def prepare(self, simplex: int, twin: int) -> None:
        if twin >= 0 and self.planes[twin, 3 * self.width] < INFINITE:
            for j in range(3 * self.width + 1):
                self.planes[simplex, j] = self.planes[twin, j]
        else:
            self._enclose_normal(simplex)

    def height(self, simplex: int, point: int) -> float:
        self.asked += 1
        return self._height(simplex, point)

    def measure(self, simplex: int, points: Integers, count: int, heights: Doubles) -> int:
        self.asked += count
        for i in range(count):
            heights[i] = self._height(simplex, points[i])
        return 0

    def _height(self, simplex: int, point: int) -> float:
        value, error, width = 0.0, self.planes[simplex, 3 * self.width], self.width
        if width == 3:  # The same sum, in an order whose terms need not wait for each other.
            x = self.points[point, 0] - self.planes[simplex, 6]
            y = self.points[point, 1] - self.planes[simplex, 7]
            z = self.points[point, 2] - self.planes[simplex, 8]
            value = self.planes[simplex, 0] * x + self.planes[simplex, 1] * y
            value += self.planes[simplex, 2] * z
            error += self.planes[simplex, 3] * abs(x)
            error += self.planes[simplex, 4] * abs(y) + self.planes[simplex, 5] * abs(z)
        else:
            for j in range(width):
                step = self.points[point, j] - self.planes[simplex, 2 * width + j]
                value += self.planes[simplex, j] * step
                error += self.planes[simplex, width + j] * abs(step)
        return value if error < abs(value) < INFINITE else self._tied_height(simplex, point)

    def is_above(self, simplex: int, box: Doubles) -> bool:
        """Rounding a difference is monotone.

        So the bound of ``height`` at the box's greatest distances covers the least value, and the
        error of every point in the box.
        """
        value, error, width = 0.0, self.planes[simplex, 3 * self.width], self.width
        for j in range(width):
            anchor, normal = self.planes[simplex, 2 * width + j], self.planes[simplex, j]
            value += normal * ((box[0, j] if normal > 0 else box[1, j]) - anchor)
            error += self.planes[simplex, width + j] * max(box[1, j] - anchor, anchor - box[0, j])
        return bool(error < value < INFINITE)

    def _anchor(self, simplex: int) -> int:
        anchor: int = self.simplices[simplex, 0] if self.affine else self.points.shape[0] - 1
        return anchor

    def _enclose_normal(self, simplex: int) -> None:
        """Enclose a normal n of the edges from the anchor, and derive the margins of ``height``.

        Let r be the radii of n, and d = fl(y − a). The sum of w products n·d is off by w·u·|n|·|d|
        to first order, and r·|d| more. The subtraction moves d by u·|d|. Rounded input moves it by
        u·(|y| + |a|) + 2·slack, where |y| ≤ |a| + |d| to first order. The margins hold the factors
        of |d|, and the floor the rest. SAFETY covers the higher orders and the bounds' rounding.
        """
        width, anchor, sign = self.width, self._anchor(simplex), self.simplices[simplex, self.size]
        rounded, slack = (
            ROUNDOFF if self.rounding else 0.0,
            2 * self.slack if self.rounding else 0.0,
        )
        for j in range(width):
            self.columns[j] = j
            a = self.planes[simplex, 2 * width + j] = self.points[anchor, j]
            for i in range(width - 1):
                x = self.points[self.simplices[simplex, self.affine + i], j]
                self.matrix[0, i, j] = x - a
                self.matrix[1, i, j] = ROUNDOFF * abs(x - a) + rounded * (abs(x) + abs(a)) + slack
        if width == 3:
            _cross_product(self.matrix, sign)
        elif not _null_vector(self.matrix, self.columns, sign):
            self.planes[simplex, 3 * width] = INFINITE
            return
        floor = _FLOOR
        for k in range(width):
            n, radius = self.matrix[0, width - 1, k], self.matrix[1, width - 1, k]
            column, size = self.columns[k], abs(n) + radius
            self.planes[simplex, column] = n
            self.planes[simplex, width + column] = (radius + (width + 2) * ROUNDOFF * size) * SAFETY
            floor += size * (2 * rounded * abs(self.points[anchor, column]) + slack)
        self.planes[simplex, 3 * width] = floor * SAFETY

    def _tied_height(self, simplex: int, point: int) -> float:
        self.ties += 1
        if self.rounding != _ROUNDED and self._is_plainly_on(simplex, point):
            return 0.0
        if self.expands:
            if not self.has_cofactors:
                self._make_registers()
            value = self._expanded_height(simplex, point)
            if abs(value) < INFINITE:
                return value
        value = self._exact_height(simplex, point)
        return value if value >= 0 else min(-_FLOOR, value * self.unit)

    def _is_plainly_on(self, simplex: int, point: int) -> bool:
        """The commonest ties make a column of zeros, or two equal rows."""
        anchor = self._anchor(simplex)
        for j in range(self.width):
            x = self.points[anchor, j]
            is_level = self.points[point, j] == x
            for i in range(self.size if is_level else 0):
                is_level &= self.points[self.simplices[simplex, i], j] == x
            if is_level:
                return True
        for i in range(self.size):
            j = 0
            while (
                j < self.width
                and self.points[self.simplices[simplex, i], j] == self.points[point, j]
            ):
                j += 1
            if j == self.width:
                return True
        return False

    def _make_registers(self) -> int:
        """First the minors, then a row of steps, a spare, and the cofactors in each slot."""
        self.exactly = Dyadics((1 << self.width) + self.width + 1 + _SLOTS * self.width)
        self.owners, self.has_cofactors = view(np.full(_SLOTS, -2, np.int64)), True
        return 0

    def _expanded_height(self, simplex: int, point: int) -> float:
        """The height by Laplace's expansion, or infinity if its numbers are too long.

        Register s is the minor of the first rows on the set of columns whose bits are in s. The
        cofactors of the last row, times the orientation, stay in the slot of the hyperplane.
        """
        width, every = self.width, (1 << self.width) - 1
        plane = self.simplices[simplex, self.size + 1]
        steps, spare, slot = every + 1, every + 1 + width, (plane + 1) % _SLOTS
        kept = spare + 1 + slot * width
        # On a line, the minor of no rows is the only cofactor.
        self.exactly.load(kept if width == 1 else 0, self.simplices[simplex, self.size] * 1.0)
        for order in range(width if self.owners[slot] == plane else 1, width + 1):
            row = point if order == width else self.simplices[simplex, self.affine + order - 1]
            for j in range(width):
                self.exactly.load_difference(
                    steps + j, self.points[row, j], self.points[self._anchor(simplex), j], spare
                )
            for columns in range(every if order == width else 1, every + 1):
                count = missing = 0
                for j in range(width):
                    count += columns >> j & 1
                    missing = missing if columns >> j & 1 else j
                if count != order:
                    continue
                target, sign = kept + missing if order == width - 1 else columns, 1
                self.exactly.load(target, 0.0)
                for j in range(width - 1, -1, -1):
                    if columns >> j & 1 and self.exactly.sign(steps + j):
                        minor = kept + j if order == width else columns ^ (1 << j)
                        self.exactly.multiply(spare, steps + j, minor)
                        self.exactly.add(target, target, spare, sign)
                    sign = -sign if columns >> j & 1 else sign
        self.owners[slot], sign = plane, self.exactly.sign(every)
        if sign == 0 or sign == UNDECIDED:
            return INFINITE if sign else 0.0
        size = 1 / _FLOOR
        for j in range(width):
            if self.exactly.sign(kept + j):
                size = min(size, self.exactly.ratio(every, kept + j))
        return sign * max(_FLOOR, size)


def _null_vector(m: Doubles, columns: Integers, sign: int) -> bool:
    """Eliminate on balls, pivoting on columns, and solve for the normal with a last entry of ±1.

    m[0] holds the values and m[1] the radii, and the normal goes to their last row. The exact
    matrix takes the same steps, so each radius goes on enclosing its entry: a step adds the radii
    that it carries over, u times each rounded result, and FLOOR for underflow. The determinant is
    n·(y − a) times the product of the pivots and the sign of the column swaps.
    """
    width, last = m.shape[1], m.shape[1] - 1
    for k in range(last):
        best = k
        for j in range(k + 1, width):
            best = j if abs(m[0, k, j]) > abs(m[0, k, best]) else best
        pivot, pivot_radius = m[0, k, best], m[1, k, best]
        if not 4 * pivot_radius + _FLOOR < abs(pivot) < INFINITE:
            return False
        sign = -sign if (pivot < 0) != (best != k) else sign
        columns[k], columns[best] = columns[best], columns[k]
        for i in range(last):
            m[0, i, k], m[0, i, best] = m[0, i, best], m[0, i, k]
            m[1, i, k], m[1, i, best] = m[1, i, best], m[1, i, k]
        # |(x + e)/(p + f) − x/p| ≤ (|e| + |x/p|·|f|) / (|p| − |f|), and |x/p| ≤ 1.
        spread = 1 / (abs(pivot) - pivot_radius * SAFETY)
        for j in range(k + 1, width):
            q = m[0, k, j] = m[0, k, j] / pivot
            m[1, k, j] = (m[1, k, j] + abs(q) * pivot_radius) * spread + ROUNDOFF * abs(q) + _FLOOR
        for i in range(k + 1, last):
            factor, radius = m[0, i, k], m[1, i, k]
            size, margin = abs(factor) + radius, radius + ROUNDOFF * abs(factor)
            for j in range(k + 1, width):
                q = m[0, k, j]
                x = m[0, i, j] = m[0, i, j] - factor * q
                m[1, i, j] += size * m[1, k, j] + margin * abs(q) + ROUNDOFF * abs(x) + _FLOOR
    m[0, last, last], m[1, last, last] = sign * 1.0, 0.0
    for k in range(last - 1, -1, -1):
        n, radius = 0.0, _FLOOR
        for j in range(k + 1, width):
            q, known = m[0, k, j], m[0, last, j]
            n -= q * known
            radius += (abs(q) + m[1, k, j]) * m[1, last, j] + m[1, k, j] * abs(known)
            radius += ROUNDOFF * (abs(q * known) + abs(n))
        m[0, last, k], m[1, last, k] = n, radius
    return True


def _cross_product(m: Doubles, sign: int) -> None:
    """In space, the normal is the cross product of the two rows, scaled to about 1.

    A product of balls p and q carries over (|p| + rp)·rq + rp·|q|. Rounding both products, their
    difference and its scaling adds 3u times their sizes.
    """
    size = _FLOOR
    for j in range(3):
        k, n = (j + 1) % 3, (j + 2) % 3
        p, q, r, s = m[0, 0, k], m[0, 1, n], m[0, 0, n], m[0, 1, k]
        radius = (abs(p) + m[1, 0, k]) * m[1, 1, n] + m[1, 0, k] * abs(q)
        radius += (abs(r) + m[1, 0, n]) * m[1, 1, k] + m[1, 0, n] * abs(s)
        m[0, 2, j] = sign * (p * q - r * s)
        m[1, 2, j] = radius + 3 * ROUNDOFF * (abs(p * q) + abs(r * s)) + _FLOOR
        size += abs(m[0, 2, j])
    scale = 1 / size + _FLOOR
    for j in range(3):
        m[0, 2, j], m[1, 2, j] = m[0, 2, j] * scale, m[1, 2, j] * scale + _FLOOR
