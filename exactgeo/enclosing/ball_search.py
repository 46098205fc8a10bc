"""Search sets of points for their least balls in doubles, and prove what bounds can prove.

The *power* of a point is its squared distance from a sphere's centre c less the squared radius r².
The search pivots on the point of greatest power until none is surely outside. Many points are not
all scanned at each pivot. A pool of them is solved, and a scan of all then adds to the pool
(Clarkson, 1995). Wide balls enclose the sphere and the weights of the support.

If those weights are positive, the support has no ball around a centre c + δ whose squared radius is
below r² + |δ|². So if no power exceeds ε, the least ball of all has a squared radius from r² to
r² + ε, and |δ|² ≤ ε. That rounds its radius even where ties stay in doubt. A point whose power is
below −2r·√ε is nearer to c than r − √ε, so it is strictly inside the least ball.

The notation for rounding errors is that of ``predicates.kernels``, and d is the dimension.
"""

import math

import numpy as np

from exactgeo.enclosing.rough_support import RoughSupport
from exactgeo.running import checkpoint
from predicates.kernels import (
    INFINITE,
    NOT_A_NUMBER,
    ROUNDOFF,
    SAFETY,
    TINY,
    UNDECIDED,
    Pair,
    Triple,
)
from predicates.kernels.balls import ball_product, ball_quotient, ball_sum, input_radius
from predicates.kernels.build import doubles, integers, view
from predicates.kernels.elimination import BallMatrix
from predicates.kernels.wide import (
    product_error,
    two_sum,
    wide_difference,
    wide_product,
    wide_sign,
    wide_sum,
)
from predicates.tables import Doubles, Integers

# Sets are scaled by powers of this, until squares are far from overflow and underflow.
_STEP = 2.0**200
# The share of its radius by which a sphere in plain doubles is taken to be off.
_NOISE = 2.0**-42
# Elimination cannot pause, so a support of more edges is left unproven.
_MOST_EDGES = 256
_MOST_SCANS = 32


def pool_size(count: int, size: int) -> int:
    """How many of some points to start with. Up to four times as many are solved all at once."""
    return 16 * size + 6 * math.isqrt(count)


class BallSearch(RoughSupport):
    """Set g has the rows from starts[g] to starts[g + 1].

    Each coordinate may be off by ``blur``, and also by its rounding if it is ``rounded``.

    Attributes
    ----------
    supports
        For each set, the number of rows in its support, and then those rows, counted in the set.
    powers
        For each row, a bound from above on its power, unless its set's first number is NaN.
    found
        For each set, a power below which a point is strictly inside the least ball, and then the
        doubles nearest to that ball's radius and centre. Each is NaN if it is in doubt.
    filtered
        How many rows have a proven bound.
    """

    def __init__(self, points: Doubles, starts: Integers, rounded: bool, blur: float) -> None:
        sets, size = len(starts) - 1, points.shape[1]
        longest = int(np.diff(starts).max()) if sets > 1 else len(points)
        RoughSupport.__init__(self, points, min(size + 1, longest))
        self.starts, self.rounded, self.given_blur = view(starts), rounded, blur
        self.pool, self.batch = integers(longest), pool_size(longest, size)
        self.center, self.order = doubles(size, 3), min(self.most - 1, _MOST_EDGES)
        self.matrix = BallMatrix(self.order, self.order + 1)
        self.supports = self._supports = integers(sets, self.most + 1)
        self.powers = self._powers = doubles(len(points))
        self.found = self._found = doubles(sets, size + 2)
        self.filtered = 0
        self.excess = self.reach = self.relative = self.absolute = 0.0

    def steps(self) -> int:
        for g in range(len(self.starts) - 1):
            first, count = self.starts[g], self.starts[g + 1] - self.starts[g]
            stride = count // self.batch if count > 4 * self.batch else 1
            self._choose_scale(first, first + count, 1 if self.rounded else stride)
            self.pooled: int = (count - 1) // stride + 1
            for k in range(self.pooled):
                self.pool[k] = first + k * stride
            self.start(first)
            self._estimate()
            self.start(max(first, self._scan(0, self.pooled, True)))
            self._settle()
            for scans_left in range(_MOST_SCANS if stride > 1 else 0, 0, -1):
                if not self._add_to_pool(first, count) or scans_left == 1:
                    break
                self._settle()
            self._report(g, first, count)
        return 0

    def pause(self) -> int:
        checkpoint()
        return 0

    def _choose_scale(self, first: int, stop: int, stride: int) -> None:
        """Scaling by a power of two is exact, unless it scales down and a number underflows."""
        largest, scale, row = 0.0, 1.0, first
        while row < stop:
            for j in range(self.size):
                largest = max(largest, abs(self.points[row, j]))
            row += stride
        for _ in range(5):
            size = largest * scale
            scale *= 1 / _STEP if size > _STEP else _STEP if 0 < size < 1 / _STEP else 1.0
        blur = (self.given_blur + input_radius(largest, self.rounded)) * scale
        self.scale, self.blur = scale, blur + TINY if scale < 1 else blur

    def _settle(self) -> int:
        """Pivot among the pool. This ends with a scan of it, also if rounding causes a cycle."""
        for pivots_left in range(32 + 16 * self.most, 0, -1):
            self._estimate()
            row = self._scan(0, self.pooled, True) if pivots_left > 1 else -1
            if row < 0:
                self._enclose()
                row = self._scan(0, self.pooled, True)
            if row < 0 or pivots_left == 1:
                break
            self.admit(row)
        return 0

    def _add_to_pool(self, first: int, count: int) -> int:
        """Add the farthest point outside from each stretch of rows, and give their number."""
        before, length, self.excess = self.pooled, count // self.batch, 0.0
        for k in range((count - 1) // length + 1):
            row = self._scan(first + k * length, first + min((k + 1) * length, count), False)
            if row >= 0 and self.pooled < count:
                self.pool[self.pooled] = row
                self.pooled += 1
        return self.pooled - before

    def _estimate(self) -> None:
        """Set the sphere from the rough weights."""
        square = 0.0
        for j in range(self.size):
            offset = 0.0
            for i in range(self.count - 1):
                offset += self.weights[i + 1] * self.edge(i, j)
            high, low = two_sum(self.coordinate(self.rows[0], j), offset)
            self._set_center(j, (high, low, 0.0))
            square += offset * offset
        self.square, self.is_enclosed = (square, 0.0, 0.0), False
        self.relative, self.absolute = _NOISE, _NOISE * square

    def _enclose(self) -> int:
        """Enclose the sphere, once the points whose weights may not be positive have left.

        Let D bound the error of the centre and that of a point together. A distance y that is off
        by D has a square that is off by 2y·D + D² ≤ (y²/t + t)·D + D², for any t > 0. The roundings
        in ``_scan`` and ``_fine_power`` that involve the centre's low parts count towards D.
        """
        while self.count > 2:
            if self.count - 1 > self.order or not self._solve_for_weights():
                self._estimate()
                return 0
            weakest = self._correct_center()
            if weakest < 0:
                break
            self.drop(weakest)
        off = 0.0
        for j in range(self.size):
            if self.count <= 2:  # A midpoint is often a tie of rounding, so it must stay exact.
                x = wide_product(self._point(self.rows[0], j), (0.5, 0.0, 0.0))
                y = wide_product(self._point(self.rows[self.count - 1], j), (0.5, 0.0, 0.0))
                high, low = two_sum(x[0], y[0])
                self._set_center(j, (high, low, x[2] + y[2] + abs(x[1]) + abs(y[1])))
            off += (self.center[j, 2] + 2 * ROUNDOFF * abs(self.center[j, 1]) + self.blur) * SAFETY
        self.square, self.is_enclosed = self._squared_distance(self.rows[0]), True
        self.reach = _root(self.square[0] + self.square[2] + TINY) + off
        self.relative = off / self.reach
        self.absolute = (self.reach + off) * off + self.square[2] + TINY
        self.excess = 0.0
        return 0

    def _solve_for_weights(self) -> bool:
        """Enclose what the rough weights lack, in the last column of the matrix.

        Moving the centre by Σ δₖ·eₖ lowers the power of the end of edge eᵢ, against that of its
        start, by 2·Σ δₖ·eᵢ·eₖ. The identity fills the rest of the matrix.
        """
        edges, order = self.count - 1, self.order
        for j in range(self.size):
            self._set_center(j, self._point(self.rows[0], j))
        for i in range(edges):
            self._move_center(i, (self.weights[i + 1], 0.0, 0.0))
        square = self._squared_distance(self.rows[0])
        for i in range(order):
            for k in range(order + 1):
                self.matrix.put(i, k, 1.0 if i == k else 0.0, False)
        for i in range(edges):
            for k in range(i + 1):
                total = 0.0, 0.0
                for j in range(self.size):
                    x, y = self.edge(i, j), self.edge(k, j)
                    x_radius = ROUNDOFF * abs(x) + 2 * self.blur
                    term = ball_product(x, x_radius, y, ROUNDOFF * abs(y) + 2 * self.blur)
                    total = ball_sum(total[0], total[1], term[0], term[1])
                self.matrix.values[i, k] = self.matrix.values[k, i] = 2 * total[0]
                self.matrix.radii[i, k] = self.matrix.radii[k, i] = 2 * total[1]
            power = wide_difference(self._squared_distance(self.rows[i + 1]), square)
            self.matrix.values[i, order] = power[0]
            self.matrix.radii[i, order] = abs(power[1]) + power[2]
        return self.matrix.eliminate(True) != UNDECIDED

    def _correct_center(self) -> int:
        """Give the position of the least weight that is not surely positive, or else −1."""
        rest, weakest, least = (1.0, 0.0, 0.0), -1, INFINITE
        for i in range(self.count - 1, -1, -1):
            weight = rest
            if i:
                lack = self.matrix.values[i - 1, self.order]
                change = lack, 0.0, self.matrix.radii[i - 1, self.order]
                self._move_center(i - 1, change)
                weight = wide_sum((self.weights[i], 0.0, 0.0), change)
                rest = wide_difference(rest, weight)
            if wide_sign(weight) != 1 and not weight[0] > least:
                weakest, least = i, weight[0]
        return weakest

    def _scan(self, start: int, stop: int, in_pool: bool) -> int:
        """Bound some powers, and give the row that is farthest outside, or −1 if none surely is.

        Two roundings move each difference by 2u of itself, and so its square by 4u. The sum q of
        the squares takes d·u·q more. Leaving out the low part of r² and subtracting take
        2u·(q + r²). Unless the sphere is enclosed, this is only a guess.
        """
        self.spend((stop - start) * self.size)
        size, scale, square, farthest, most = self.size, self.scale, self.square[0], -1, 0.0
        rounding = (size + 8) * ROUNDOFF
        relative = (self.relative + rounding) * SAFETY
        absolute = (self.absolute + rounding * square) * SAFETY
        points, center, powers = self.points, self.center, self._powers
        for k in range(start, stop):
            row, distance = self.pool[k] if in_pool else k, 0.0
            for j in range(size):
                away = (points[row, j] * scale - center[j, 0]) - center[j, 1]
                distance += away * away
            power, error = distance - square, distance * relative + absolute
            bound = powers[row] = power + error
            if bound < 0:
                continue
            if self.is_enclosed and not power > error:
                power, error = self._fine_power(row, distance)
                bound = powers[row] = power + error
            if not bound <= self.excess:
                self.excess = bound if bound > 0 else INFINITE
            if power - error > most:
                farthest, most = row, power - error
        return farthest

    def _fine_power(self, row: int, distance: float) -> Pair:
        """A power and its error, for a squared distance q.

        Each difference is h + l with |l| ≤ u·|h|, up to u² of itself. The squares h² and their sum
        are split exactly. What is split off, with the 2h·l, is at most (d + 4)·u·(q + r²) in all,
        and goes through 3d additions. With the l² and the other roundings, that loses less than
        4·(d + 4)²·u²·(q + r²). The last addition adds u times the power.
        """
        total, rest = -self.square[0], -self.square[1]
        for j in range(self.size):
            high, low = two_sum(self.points[row, j] * self.scale, -self.center[j, 0])
            high, low = two_sum(high, low - self.center[j, 1])
            total, lost = two_sum(total, high * high)
            rest += lost + (product_error(high, high, high * high) + 2 * high * low)
        power, unit = total + rest, 2 * (self.size + 4) * ROUNDOFF
        error = unit * unit * (distance + self.square[0]) + ROUNDOFF * abs(power)
        error = (error + distance * self.relative + self.absolute) * SAFETY
        if not abs(power) > error and self._is_on_sphere(row):
            return 0.0, 0.0
        return power, error

    def _is_on_sphere(self, row: int) -> bool:
        """Prove the common ties: a copy of a support point, and a right angle over a diameter."""
        for i in range(self.count):
            j, other = 0, self.rows[i]
            while j < self.size and self.points[row, j] == self.points[other, j]:
                j += 1
            if row == other or (j == self.size and not self.rounded and self.given_blur == 0):
                return True
        total = 0.0, 0.0, 0.0
        for j in range(self.size if self.count == 2 else 0):
            x = wide_difference(self._point(row, j), self._point(self.rows[0], j))
            y = wide_difference(self._point(row, j), self._point(self.rows[1], j))
            total = wide_sum(total, wide_product(x, y))
        return self.count == 2 and wide_sign(total) == 0

    def _report(self, g: int, first: int, count: int) -> None:
        """For a guess t at the root of s, and x = (s − t²) / 2t, √s is within 2x²/t of t + x."""
        self._supports[g, 0] = self.count
        for i in range(self.count):
            self._supports[g, i + 1] = self.rows[i] - first
        excess = self.excess if self.is_enclosed else NOT_A_NUMBER
        self.filtered += count if self.is_enclosed else 0
        shift = 2 * _root(excess)
        self._found[g, 0] = -2 * self.reach * shift
        root = self.square[0], self.square[1], self.square[2] + 2 * excess
        if root[0] > 0:
            guess = _root(root[0])
            rest = wide_difference(root, wide_product((guess, 0.0, 0.0), (guess, 0.0, 0.0)))
            step, error = ball_quotient(rest[0], abs(rest[1]) + rest[2], 2 * guess, 0.0)
            high, low = two_sum(guess, step)
            root = high, low, error + 3 * (abs(step) + error) * ((abs(step) + error) / guess)
        self._found[g, 1] = self._nearest(root) if root[0] > 0 or root[2] == 0 else NOT_A_NUMBER
        for j in range(self.size):
            x = self._center(j)
            self._found[g, j + 2] = self._nearest((x[0], x[1], x[2] + shift))

    def _nearest(self, x: Triple) -> float:
        """Rounding is monotone, so if both ends of a ball round to one double, all of it does.

        Undoing the scale is exact, unless that gives a number which is not normal.
        """
        reach, value = (x[2] + 2 * ROUNDOFF * abs(x[1])) * SAFETY, x[0] / self.scale
        is_sure = x[2] == 0 or x[0] + (x[1] - reach) == x[0] == x[0] + (x[1] + reach)
        return value + 0.0 if is_sure and (x[0] == 0 or abs(value) > TINY) else NOT_A_NUMBER

    def _point(self, row: int, j: int) -> Triple:
        return self.points[row, j] * self.scale, 0.0, self.blur

    def _center(self, j: int) -> Triple:
        return self.center[j, 0], self.center[j, 1], self.center[j, 2]

    def _set_center(self, j: int, x: Triple) -> None:
        self.center[j, 0], self.center[j, 1], self.center[j, 2] = x[0], x[1], x[2]

    def _move_center(self, i: int, share: Triple) -> None:
        for j in range(self.size):
            edge = wide_difference(self._point(self.rows[i + 1], j), self._point(self.rows[0], j))
            self._set_center(j, wide_sum(self._center(j), wide_product(share, edge)))

    def _squared_distance(self, row: int) -> Triple:
        total = 0.0, 0.0, 0.0
        for j in range(self.size):
            away = wide_difference(self._point(row, j), self._center(j))
            total = wide_sum(total, wide_product(away, away))
        return total


def _root(value: float) -> float:
    """Within a few ulps. No bound counts on more than a few bits of it."""
    root: float = abs(value) ** 0.5
    return root
