"""Find the points of a polytope that an ellipsoid leaves out, without listing its vertices.

These are Gotoh and Konno's cutting methods. In Algorithm 1, each round runs a branch and bound for
the point that the ellipsoid leaves out most. We also keep the other vertices outside that the
search has met on its way, which saves most of the rounds. Algorithm 2, the shortcut, first climbs
from the known points, and stops at the first point outside that it finds.
"""

from collections.abc import Hashable, Iterable
from functools import partial

import numpy as np
from gmpy2 import mpq

from exactgeo.enclosing.affine_charts import ChartedPolytope
from exactgeo.enclosing.boxes import BoxSearch, rescaled
from exactgeo.enclosing.fitting import FormBound, Named
from exactgeo.enclosing.frames import Frame
from exactgeo.linear.active_set import with_last
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.rounding import RATIONALS, above, magnitude, near
from predicates.errors import NumericalError

_CLIMBS_AT_ONCE = 8


def searching_arithmetic(arithmetic: Arithmetic, tolerance: mpq) -> Arithmetic:
    """Doubles, if the mode allows them and they can resolve the tolerance."""
    return arithmetic.rough if tolerance > 4 * arithmetic.rough.resolution else arithmetic


class CuttingSeparator:
    """A Separator that gives up to ``batch`` points a round, by Algorithm 1 or the shortcut."""

    def __init__(self, charted: ChartedPolytope, slack: mpq, shortcut: bool, batch: int) -> None:
        self._arithmetic = arithmetic = charted.system.arithmetic
        self._extremes = extremes = charted.extremes()
        middle = extremes.sum(axis=0) / arithmetic.vector([arithmetic.element(len(extremes))])
        self._charted = ChartedPolytope(charted.given, charted.chart, charted.system, middle)
        self._slack, self._shortcut, self._batch = slack, shortcut, batch
        self._rough = searching_arithmetic(arithmetic, slack)
        self._last: BoxSearch | None = None
        self._turn = 0

    def start(self) -> Named:
        return _named(self._pulled(self._extremes))

    def separate(self, frame: Frame, level: mpq, known: list[Array]) -> Named | FormBound:
        try:
            return self._separate(frame, known)
        except NumericalError:
            if self._rough is self._arithmetic:
                raise
            self.sharpen()
            return self._separate(frame, known)

    def bound(self, frame: Frame) -> FormBound:
        """The better of the last search's tree, and the ellipsoid around the bounding box."""
        arithmetic, size = self._arithmetic, len(frame.origin)
        field, middle, scales = arithmetic.field, [], arithmetic.identity(size, size)
        for j in range(size):
            low, high = (near(field, end, 64) for end in self._extremes[[j, size + j], j])
            middle.append(field.from_rational((low + high) / 2))
            scales[j, j] = field.from_rational(above(RATIONALS.field, 2 / (high - low), 24))
        around_box = Frame(arithmetic, arithmetic.vector(middle), scales, frame.weights)
        searches = filter(None, [self._search(around_box), self._last])
        return min(map(self._proven, searches), key=lambda bound: bound.squared_volume)

    def sharpen(self) -> None:
        self._rough = self._arithmetic

    def _search(self, frame: Frame) -> BoxSearch:
        return BoxSearch(self._charted.system, self._extremes, frame, self._rough, self._slack / 4)

    def _separate(self, frame: Frame, known: list[Array]) -> Named | FormBound:
        search = self._last = self._search(frame)
        level = 1 + self._slack / 2  # The other half of the slack is for the search's tolerance.

        def has_found() -> bool:
            return search.gap.is_below(search.gap.upper, -level)

        for _ in range(0, len(known) * self._shortcut, climbs := max(_CLIMBS_AT_ONCE, self._batch)):
            if not has_found():
                search.climb(np.stack([self._next_start(frame, known) for _ in range(climbs)]))
        if not has_found():
            search.run(has_found if self._shortcut else bool)
        if not has_found():
            return self._proven(search)
        ranked = sorted(search.vertices.values(), key=lambda vertex: -vertex[0])
        # A degenerate vertex has many bases, and the best point is usually among the vertices.
        found: dict[Hashable, Array] = {}
        for y in (search.gap.answer, *(y for value, y in ranked if value > level)):
            if len(found) < self._batch:
                found.setdefault(tuple(round(self._rough.field.to_float(x), 9) for x in y), y)
        return _named(self._feasible(search, list(found.values())))

    def _next_start(self, frame: Frame, known: list[Array]) -> Array:
        """Known points are local maxima already, so climb from opposite one, or between two."""
        turn = self._turn = self._turn + 1
        first, second = (known[k % len(known)] for k in (turn, 7 * turn + turn // len(known)))
        middle = frame.origin
        return np.asarray(middle - (first - middle) if turn % 2 else first + second - middle)

    def _feasible(self, search: BoxSearch, found: list[Array]) -> list[Array]:
        """A point in doubles may be just outside. If pulling it in fails, take an exact vertex."""
        arithmetic, system = self._arithmetic, self._charted.system
        points = self._pulled(map(search.place, found))
        if self._rough is not arithmetic:
            padded = arithmetic.table(np.stack([with_last(arithmetic, -x, 1) for x in points]))
            _, numbers, slacks = arithmetic.nonpositive(system.inequalities, padded)
            for k in set(numbers[slacks < 0].tolist()):
                vertex = system.minimize(arithmetic.table(-search.gradient(found[k]))).point
                [points[k]] = self._pulled([vertex])
        return points

    def _pulled(self, points: Iterable[Array]) -> list[Array]:
        return [self._charted.pulled_inside(point, self._slack / 64) for point in points]

    def _proven(self, search: BoxSearch) -> FormBound:
        level, proof = search.prove(32 - magnitude(self._slack))
        return FormBound(search.frame, level, partial(rescaled, proof, 1 / level))


def _named(points: list[Array]) -> Named:
    return {tuple(point): point for point in points}
