"""The pivots of ``enclosing.pivoting`` in doubles. Their outcome is a guess, and nothing more."""

from predicates.kernels import INFINITE
from predicates.kernels.build import doubles, integers, view
from predicates.kernels.loops import Loop
from predicates.tables import Doubles

# An edge depends on the earlier ones if its squared distance from them is this share of its own.
_FLAT = 2.0**-80


class RoughSupport(Loop):
    """The first ``count`` of ``rows`` are a support among the points times ``scale``.

    Edge i goes from the first of them to number i + 1. Gram-Schmidt writes it as axes[i] plus
    Σ slopes[i, k]·axes[k] over k < i, where the axes are orthogonal and have the squared lengths
    ``norms``. The circumcentre is the first point plus Σ reaches[i]·axes[i], and ``target`` has its
    weights. So in d dimensions a point joins at a cost of O(d²).
    """

    def __init__(self, points: Doubles, most: int) -> None:
        """A support has room for ``most`` rows, and one more that is joining."""
        Loop.__init__(self)
        self.points, self.size, self.most = view(points), points.shape[1], most
        self.scale = 1.0
        self.rows, self.weights = integers(most + 1), doubles(most + 1)
        self.axes, self.slopes = doubles(most, self.size), doubles(most, most)
        self.norms, self.reaches, self.target = doubles(most), doubles(most), doubles(most + 1)

    def coordinate(self, row: int, j: int) -> float:
        value: float = self.points[row, j]
        return value * self.scale

    def edge(self, i: int, j: int) -> float:
        return self.coordinate(self.rows[i + 1], j) - self.coordinate(self.rows[0], j)

    def start(self, row: int) -> None:
        self.rows[0], self.weights[0], self.count, self.known = row, 1.0, 1, 0

    def admit(self, row: int) -> int:
        """Let a point outside join. Rounding may spoil the support, but it stays independent."""
        self.rows[self.count], self.weights[self.count] = row, 0.0
        self.count += 1
        while True:
            is_flat = not self._aim()
            leaving, step = -1, INFINITE if is_flat else 1.0
            for i in range(self.count):
                self.target[i] -= 0.0 if is_flat else self.weights[i]
                rate = self.target[i]
                if i < self.count - 1 and rate < 0 and self.weights[i] < -rate * step:
                    leaving, step = i, self.weights[i] / -rate
            if is_flat and leaving < 0:
                leaving, step = self.count - 1, 0.0
            for i in range(self.count):
                self.weights[i] += step * self.target[i]
            if leaving < 0:
                return 0
            self._remove(leaving)

    def drop(self, position: int) -> int:
        """Let a point leave whose weight is about zero."""
        self._remove(position)
        while not self._aim():
            self._remove(self.known + 1)
        for i in range(self.count):
            self.weights[i] = self.target[i]
        return 0

    def _remove(self, position: int) -> None:
        self.count, self.known = self.count - 1, max(0, min(self.known, position - 1))
        for i in range(position, self.count):
            self.rows[i], self.weights[i] = self.rows[i + 1], self.weights[i + 1]

    def _aim(self) -> int:
        """Set the target, and give 1 if the points are independent.

        If they are not, the target is a change of weights that keeps their sum and their mean.
        """
        while self.known < self.count - 1 and self._add_axis(self.known):
            self.known += 1
        known = self.known
        is_flat = known < self.count - 1
        for i in range(known + 1, self.count):
            self.target[i] = 1.0 if i == known + 1 else 0.0
        self.target[0] = -1.0 if is_flat else 1.0
        for i in range(known - 1, -1, -1):
            share = -self.slopes[known, i] if is_flat else self.reaches[i]
            for k in range(i + 1, known):
                share -= self.slopes[k, i] * self.target[k + 1]
            self.target[i + 1] = share
            self.target[0] -= share
        return 0 if is_flat else 1

    def _add_axis(self, i: int) -> int:
        """Give 1 if edge i has an axis. Its product with the centre is half its squared length."""
        self.spend((i + 1) * self.size)
        length = norm = reached = 0.0
        for j in range(self.size):
            self.axes[i, j] = self.edge(i, j)
            length += self.axes[i, j] * self.axes[i, j]
        for k in range(i):
            product = 0.0
            for j in range(self.size):
                product += self.axes[i, j] * self.axes[k, j]
            slope = self.slopes[i, k] = product / self.norms[k]
            reached += product * self.reaches[k]
            for j in range(self.size):
                self.axes[i, j] -= slope * self.axes[k, j]
        for j in range(self.size):
            norm += self.axes[i, j] * self.axes[i, j]
        if i + 1 == self.most or not norm > _FLAT * length:
            return 0
        self.norms[i], self.reaches[i] = norm, (0.5 * length - reached) / norm
        return 1
