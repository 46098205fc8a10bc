"""The greatest weighted sum of squares on a polytope, by rectangular branch and bound.

On a box, each square lies below its chord, so one linear program bounds the sum. A box with a high
bound is split at that program's point, along the square that its chord overstates most. Each half
starts from the basis of the whole. The number of boxes can grow exponentially with the dimension.
(Phong and others, 1995, as used by Gotoh and Konno.)

The search may run in doubles. Its tree is then made exact afterwards: any multipliers give a valid
bound on a leaf, so rounded ones only make it a little weaker.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.enclosing.frames import Frame, leaves, substituted
from exactgeo.linear.solution import combination, require_optimal
from exactgeo.linear.stacked_simplex import Bases, Optima, StackedSimplex
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.rounding import above, near
from exactgeo.polytope.system import System
from exactgeo.search import BranchAndBound, Gap
from predicates.errors import NumericalError
from predicates.tables import Table

_MOST_ASCENTS = 20
# The work of a round, in entries of the boxes' slacks and inverses.
_ENTRIES_A_ROUND = 2**17
_BITS = 200


class _SolvedBox(NamedTuple):
    """A box, and the basis and the point of its linear program."""

    low: Array
    high: Array
    rows: Array
    inverse: Array
    point: Array
    is_feasible: Any


class BoxSearch(BranchAndBound[_SolvedBox]):
    """A search for values of a frame's form above 1, in the frame's coordinates y.

    Parameters
    ----------
    extremes
        Points of the polytope, as rows, that include its ends along each axis.
    rough
        The arithmetic in which to search.
    shown
        Turns a value of the form into the terms of the caller's history.

    Attributes
    ----------
    gap
        The bounds on the negated form. Its answer is the y of the best value above 1, if any.
    vertices
        The form's value and the y of each vertex of the polytope that the search has met.
    """

    def __init__(
        self,
        system: System,
        extremes: Array,
        frame: Frame,
        rough: Arithmetic,
        tolerance: mpq,
        shown: Callable[[mpq], mpq] = mpq,
    ) -> None:
        super().__init__(Gap(rough.field, mpq(-1), None, tolerance, shown=lambda x: shown(-x)))
        exact, size = system.arithmetic, system.size
        if (inverse := frame.inverse()) is None:
            raise NumericalError('the form is singular in doubles: use mode="filtered"')
        self.frame, self._inverse, self._rough = frame, inverse, rough
        self._rows = substituted(exact, system.inequalities, inverse.T, frame.origin)
        exponents = np.frexp(abs(self._rows.doubles[:, :-1]).max(axis=1))[1]
        self._row_scales = Table(np.ldexp(1.0, -exponents.clip(-1000, 1000)))
        scaled = rough.array(self._rows) * rough.array(self._row_scales)[:, None]
        self.simplex, self._weights = StackedSimplex(rough, scaled), self._roughly(frame.weights)
        # By Cauchy's inequality, |yᵢ| ≤ 1 + yᵢ² stays below this on the polytope's bounding box.
        factor, away = self._roughly(frame.factor), self._roughly(extremes - frame.origin)
        squares = (factor * factor).dot((away * away).sum(axis=0))
        self._reach = squares * rough.vector([rough.element(size)]) + rough.full(rough.one, 1)
        self.batch = 1 + _ENTRIES_A_ROUND // (len(scaled) + 4 * size * size)
        self.vertices: dict[tuple[int, ...], tuple[Any, Array]] = {}
        self._bases: list[Array] = []
        self._multipliers: list[Array] = []

    def place(self, y: Array) -> Array:
        """The point of the system that has these coordinates, exactly."""
        exact = self.frame.arithmetic
        return np.asarray(self.frame.origin + exact.multiply(self._inverse, self._exactly(y)))

    def gradient(self, y: Array) -> Array:
        """The direction in the system's coordinates in which the form rises at y."""
        frame = self.frame
        return frame.arithmetic.multiply(frame.factor.T, frame.weights * self._exactly(y))

    def climb(self, starts: Array) -> None:
        """From each point, go to the vertex that the gradient favours, while that gains."""
        points, heights = self._roughly(self.frame.images(starts)), None
        for _ in range(_MOST_ASCENTS):
            points = self._extremes(self._weights * points)
            before, heights = heights, (self._weights * points * points).sum(axis=1)
            if before is not None:
                gained = self._rough.signs(heights - before) > 0
                points, heights = points[gained], heights[gained]
            if not len(points):
                return

    def run(self, until: Callable[[], bool] = bool) -> bool:
        if not self.node_count:
            unit = self._rough.identity(len(self._reach), len(self._reach))
            ends = self._extremes(np.concatenate([unit, -unit]))
            high, low = (half.diagonal()[None] for half in np.split(ends, 2))
            self.add((low, high, self.simplex.corners(self._weights * (low + high))))
        return super().run(until)

    def bound(self, parts: tuple[Array, Array, Bases]) -> Iterable[tuple[Any, _SolvedBox]]:
        """The chord of y² from l to h is (l + h)·y − l·h."""
        (low, high, bases), rough = parts, self._rough
        offsets = (self._weights * low * high).sum(axis=1)
        enough = offsets + rough.vector([rough.element(-self.gap.goal)])
        found = self.simplex.maximize(bases, self._weights * (low + high), low, high, enough)
        self._offer(found)
        self._bases.append(bases.rows)
        self._multipliers.append(found.multipliers)
        boxes = map(_SolvedBox, low, high, *bases, found.points, found.is_feasible)
        return zip(self._values(offsets - found.bounds), boxes, strict=True)

    def split(self, nodes: list[_SolvedBox]) -> tuple[list[Any], tuple[Array, Array, Bases]]:
        low, high, rows, inverses, points, is_feasible = map(np.array, zip(*nodes, strict=True))
        overstated, each = self._weights * (points - low) * (high - points), np.arange(len(low))
        axes = self._rough.least_in_rows(-overstated)
        at, is_cut = points[each, axes], self._rough.signs(overstated[each, axes]) > 0
        is_cut &= is_feasible
        cuts = [cut if ok else None for ok, *cut in zip(is_cut, axes.tolist(), at, strict=True)]
        wholes = each[is_cut].repeat(2)
        low, high, axes, at = low[wholes], high[wholes], axes[wholes], at[wholes]
        lower = np.arange(0, len(wholes), 2)
        high[lower, axes[lower]] = low[lower + 1, axes[lower]] = at[lower]
        # The chord of a lower half is less steep, so its gain tilts towards the lower wall.
        walls = len(self._rows) + axes
        walls[lower] += low.shape[1]
        bases, gains = Bases(rows[wholes], inverses[wholes]), self._weights * (low + high)
        return cuts, (low, high, self.simplex.tilted(bases, gains, walls))

    def prove(self, bits: int) -> tuple[mpq, dict[str, Any]]:
        """An exact bound on the form from the tree as it stands, and its proof."""
        exact, size = self.frame.arithmetic, len(self._inverse)
        field, system = exact.field, System(exact, self._rows, self._rows[:0])
        sides = [system.minimize(Table(-normal)) for normal in (*np.eye(size), *-np.eye(size))]
        for side in sides:
            require_optimal(side.status)
        high, low = ([sides[k * size + j].point[j] for j in range(size)] for k in (0, 1))
        tree = list(self.preorder())
        at = iter(self._exactly(self._rough.vector([cut[1] for _, cut in tree if cut])))
        splits = [cut and (cut[0], next(at)) for _, cut in tree]
        bases, used, multipliers = self._leaf_rows([number for number, cut in tree if not cut])
        # A leaf's rows, times its multipliers, are taken from the form. The rest is convex in each
        # coordinate alone, and so is greatest at an end.
        totals = (multipliers[:, None, :] @ exact.array(self._rows)[bases])[:, 0]
        ends = np.array([exact.vector(a + b) for a, b in leaves(low, high, splits)])
        ends = ends.reshape(-1, 2, size).transpose(0, 2, 1)
        rests = ((self.frame.weights[:, None] * ends - totals[:, :-1, None]) * ends).reshape(-1, 2)
        rests = rests[np.arange(len(rests)), exact.least_in_rows(-rests)].reshape(-1, size)
        bounds = totals[:, -1] + rests.sum(axis=1)
        chosen = (
            dict(zip(rows[kept].tolist(), own[kept], strict=True))
            for rows, kept, own in zip(bases, used, multipliers, strict=True)
        )
        return max(mpq(0), above(field, bounds[exact.least(-bounds)], bits)), {
            "method": "boxes",
            "low": list(map(field.to_rational, low)),
            "high": list(map(field.to_rational, high)),
            "sides": [combination(field, s.weights()[:1]) for s in sides if exact.certifies()],
            "axes": [split[0] if split else size for split in splits],
            "cuts": [field.to_rational(split[1]) for split in splits if split],
            "leaves": [combination(field, [(0, weights)]) for weights in chosen],
        }

    def _leaf_rows(self, numbers: list[int]) -> tuple[Array, Array, Array]:
        """For each box some rows, which of them count, and multipliers that are 0 for the rest."""
        exact, rough, size = self.frame.arithmetic, self._rough, len(self._inverse)
        bases = np.concatenate([*self._bases, np.zeros((1, size), int)])[numbers]
        found = np.concatenate([*self._multipliers, rough.full(rough.zero, 1, size)])[numbers]
        used = (bases < len(self._rows)) & (rough.signs(found.ravel()).reshape(-1, size) > 0)
        bases, multipliers = bases * used, exact.full(exact.zero, *found.shape)
        multipliers[used] = self._exactly(found[used]) * exact.array(self._row_scales)[bases[used]]
        return bases, used, multipliers

    def _extremes(self, gains: Array) -> Array:
        """The point of the polytope at which each gain is greatest."""
        reach = np.tile(self._reach, (len(gains), 1))
        found = self.simplex.maximize(self.simplex.corners(gains), gains, -reach, reach)
        if not found.is_feasible.all():
            raise NumericalError('rounding has hidden the polytope: use mode="filtered"')
        self._offer(found)
        return found.points

    def _offer(self, found: Optima) -> None:
        points, rows = found.points[found.is_feasible], found.bases.rows[found.is_feasible]
        if len(points):
            heights = (self._weights * points * points).sum(axis=1)
            values, best = self._values(heights), self._rough.least(-heights)
            self.gap.offer(-mpq(values[best]), points[best])
            for k in np.flatnonzero(rows.max(axis=1) < len(self._rows)).tolist():
                self.vertices[tuple(sorted(rows[k].tolist()))] = values[k], points[k]

    def _values(self, elements: Array) -> list[Any]:
        """As doubles or rationals, for the queue."""
        field = self._rough.field
        return [x if type(x) is float else near(field, x, _BITS) for x in elements.tolist()]

    def _roughly(self, elements: Array) -> Array:
        return self._rough.array(self.frame.arithmetic.table(elements))

    def _exactly(self, numbers: Array) -> Array:
        exact = self.frame.arithmetic
        return numbers if self._rough is exact else exact.array(Table(numbers))


def rescaled(tree: dict[str, Any], factor: mpq | None) -> dict[str, Any]:
    """A tree's proof for the form times a factor. An irrational problem needs none."""
    if factor is None or "leaves" not in tree:
        return tree
    scaled = [
        leaf | {"multipliers": [y and y * factor for y in leaf["multipliers"]]}
        for leaf in tree["leaves"]
    ]
    return tree | {"leaves": scaled}
