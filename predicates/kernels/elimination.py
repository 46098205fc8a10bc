"""Gaussian elimination on balls: proven determinant signs, and enclosures of solutions."""

from predicates.kernels import INFINITE, SAFETY, UNDECIDED
from predicates.kernels.balls import ball_product, ball_quotient, ball_sum, input_radius
from predicates.kernels.build import doubles, integers, view
from predicates.kernels.loops import Loop
from predicates.tables import Doubles, Integers, Signs, Table


class BallMatrix:
    """A matrix of balls that has at least as many columns as rows."""

    def __init__(self, order: int, width: int) -> None:
        self.values, self.radii = doubles(order, width), doubles(order, width)
        self.used = integers(width)

    def put(self, i: int, j: int, value: float, rounded: bool) -> None:
        self.values[i, j], self.radii[i, j] = value, input_radius(value, rounded)

    def eliminate(self, upward: bool) -> int:
        """Reduce the leading square. Gives its determinant's sign, or UNDECIDED.

        The exact matrix takes the same steps, so the balls go on enclosing it. With ``upward``,
        the square becomes the identity, and the other columns the solutions.
        """
        return _eliminate(self.values, self.radii, self.used, upward)


def _eliminate(values: Doubles, radii: Doubles, used: Integers, upward: bool) -> int:
    order, width, sign = values.shape[0], values.shape[1], 1
    for k in range(order):
        best, largest = k, 0.0
        for i in range(k, order):
            if abs(values[i, k]) > largest:
                best, largest = i, abs(values[i, k])
        pivot, pivot_radius = values[best, k], radii[best, k]
        if not 4 * pivot_radius < largest < INFINITE:
            return UNDECIDED
        sign = -sign if (pivot < 0) != (best != k) else sign
        values[best, k], radii[best, k] = values[k, k], radii[k, k]
        count = 0
        for j in range(k + 1, width):
            entry, radius = values[best, j], radii[best, j]
            values[best, j], radii[best, j] = values[k, j], radii[k, j]
            if entry != 0 or radius != 0:  # Exact zeros stay exact, and cost nothing.
                entry, radius = ball_quotient(entry, radius, pivot, pivot_radius)
                used[count] = j
                count += 1
            values[k, j], radii[k, j] = entry, radius
        for i in range(0 if upward else k + 1, order):
            factor, factor_radius = -values[i, k], radii[i, k]
            if i != k and (factor != 0 or factor_radius != 0):
                for n in range(count):
                    j = used[n]
                    ball = ball_product(factor, factor_radius, values[k, j], radii[k, j])
                    ball = ball_sum(values[i, j], radii[i, j], ball[0], ball[1])
                    values[i, j], radii[i, j] = ball[0], ball[1]
    return sign


class Eliminations(Loop):
    """Reduce the matrix of each list of chosen rows, and set the filter's sign of its square.

    For rows (a, b), it also sets each x with a·x = b that it can enclose, and its errors.
    """

    def __init__(self, rows: Table, chosen: Integers, signs: Signs, *solutions: Doubles) -> None:
        Loop.__init__(self)
        self.rows, self.rounded = view(rows.doubles), rows.rounded
        self.chosen, self.signs = view(chosen), view(signs)
        self.matrix, self.solves = BallMatrix(chosen.shape[1], rows.shape[1]), bool(solutions)
        if solutions:
            self.points, self.errors = map(view, solutions)

    def steps(self) -> int:
        order = self.chosen.shape[1]
        for n in range(len(self.signs)):
            self.spend(order * order * order)
            for i in range(order):
                for j in range(self.rows.shape[1]):
                    self.matrix.put(i, j, self.rows[self.chosen[n, i], j], self.rounded)
            self.signs[n] = self.matrix.eliminate(self.solves)
            for i in range(order if self.solves and self.signs[n] != UNDECIDED else 0):
                self.points[n, i] = self.matrix.values[i, order]
                self.errors[n, i] = self.matrix.radii[i, order] * SAFETY
        return 0
