"""The least ball around each set of points: pivot on the point farthest outside, until none is.

Where the mode allows doubles, ``enclosing.ball_search`` runs first. As a rule it proves a support
and rounds the answer, and the exact answer then takes one linear system. The pivots of
``enclosing.pivoting`` settle whatever it leaves in doubt, and do all the work in other modes.
"""

import math
from collections.abc import Callable
from functools import partial
from operator import mul, sub
from typing import Any

import numpy as np

from exactgeo.enclosing.ball_search import BallSearch, pool_size
from exactgeo.enclosing.pivoting import Circumball, Pivoting
from exactgeo.numeric import Arithmetic
from exactgeo.running import checkpoint
from predicates.engines import Operand
from predicates.formulas import Point, inner
from predicates.stages import record
from predicates.tables import Integers, Table, distinct_rows

_EXACT_AT_ONCE = 4096
# Up to so many rows, a pass of the engine costs more to set up than it saves.
_FEW = 16


class LeastBalls:
    """Set k has the rows from starts[k] to starts[k + 1].

    Each number of the table may be up to ``blur`` from the true one.

    Attributes
    ----------
    nearest
        For each set, the doubles nearest to its radius and its centre, or NaN where in doubt.
    """

    def __init__(
        self, arithmetic: Arithmetic, points: Table, starts: Integers, blur: float = 0.0
    ) -> None:
        self.arithmetic, self.points, self.starts = arithmetic, points, starts
        if arithmetic.on_doubles:
            rounded = points.rounded and arithmetic.certifies()
            search = BallSearch(np.ascontiguousarray(points.doubles), starts, rounded, blur)
            search.run(points.doubles.size > _EXACT_AT_ONCE)
            record("filter", search.filtered * arithmetic.certifies())
            supports, powers, found = search.supports, search.powers, search.found
        else:
            supports, powers = np.zeros((len(self), 1), np.int64), np.empty(0)
            found = np.full((len(self), points.shape[1] + 2), np.nan)
        self._supports, self._powers, found = map(np.asarray, (supports, powers, found))
        self._depths, self.nearest = found[:, 0], found[:, 1:]

    def __len__(self) -> int:
        return len(self.starts) - 1

    def table(self, k: int) -> Table:
        return self.points if len(self) == 1 else self.points[self.starts[k] : self.starts[k + 1]]

    def is_settled(self, k: int) -> bool:
        """Whether the support is proven, and no point is in doubt."""
        return bool(self._depths[k] == 0)

    def solve(self, k: int, exact: Callable[[Any], Table] | None = None) -> Circumball:
        """The exact ball of a set. With a blur, ``exact`` gives the true points of some rows."""
        table, (count, *support) = self.table(k), self._supports[k].tolist()
        scans = _Scans(self.arithmetic, table, exact)
        ball = scans.pivoting.start(support[:count]) if count else None
        if ball is None or math.isnan(self._depths[k]) or len(ball.rows) < count:
            return scans.solve(np.arange(len(table)), ball)
        if self.is_settled(k):
            return ball
        powers = self._powers[self.starts[k] : self.starts[k + 1]]
        if not scans.outside(np.flatnonzero(~(powers <= 0)), 1, ball):
            return ball
        return scans.solve(np.flatnonzero(~(powers < self._depths[k])), ball)


class _Scans:
    """Find the points outside a ball in the field's own arithmetic, and pivot on them."""

    def __init__(
        self, arithmetic: Arithmetic, table: Table, exact: Callable[[Any], Table] | None
    ) -> None:
        self._arithmetic, self._table = arithmetic, table
        self._exact: Callable[[Any], Table] = exact or table.take
        self._is_blurred = exact is not None
        self._noise = arithmetic.element(arithmetic.resolution / 64)
        self.pivoting = Pivoting(arithmetic, self._points)

    def solve(self, rows: Integers, ball: Circumball | None) -> Circumball:
        """The least ball of some rows. Many are solved by way of a pool, as in the search."""
        pivoting, batch = self.pivoting, pool_size(len(rows), self._table.shape[1])
        pool = rows[:: len(rows) // batch] if len(rows) > 4 * batch else rows
        ball = ball or pivoting.start(self.outside(pool, 1, pivoting.start([0])) or [0])
        while True:
            ball = pivoting.settle(ball, partial(self.outside, pool, 1))
            new = self.outside(rows, batch, ball) if len(pool) < len(rows) else []
            if not new or np.isin(new, pool).all():
                return ball
            pool = np.concatenate([pool, new])

    def outside(self, rows: Integers, most: int, ball: Circumball) -> list[int]:
        """Up to ``most`` of some rows that are outside a ball, the farthest first."""
        checkpoint()
        arithmetic = self._arithmetic
        level = ball.square + ball.square * self._noise
        if len(rows) <= len(ball.rows) + _FEW:
            return self._farthest([k for k in rows.tolist() if k not in ball.rows], ball, level)
        rows = rows if self._is_blurred else distinct_rows(self._table, rows)
        sphere = Operand(arithmetic.column([*ball.center, level]))
        stride = -(-len(rows) // _EXACT_AT_ONCE)
        for part in (rows[start::stride] for start in range(stride)):
            checkpoint()
            found = part[arithmetic.formula_signs(_power, [Operand(self._exact(part)), sphere]) > 0]
            if len(found):
                sample = found[:: 1 + len(found) // (most + 64)].tolist()
                return self._farthest(sample, ball, level)[:most]
        return []

    def _farthest(self, rows: list[int], ball: Circumball, level: Any) -> list[int]:
        """Those of a few rows whose squared distance exceeds a level, the farthest first."""
        arithmetic, outside = self._arithmetic, {}
        for row, point in zip(rows, self._points(rows) if rows else [], strict=True):
            away = [*map(sub, point, ball.center)]
            room = level - sum(map(mul, away, away), arithmetic.zero)
            if arithmetic.field.sign(room) < 0:
                outside[row] = room
        if not (rows := [*outside]):
            return []
        return [rows.pop(arithmetic.least(arithmetic.vector([*outside.values()]))), *rows]

    def _points(self, rows: list[int]) -> list[Point]:
        return [*self._arithmetic.array(self._exact(rows)).tolist()]


def _power(point: Point, sphere: Point) -> Any:
    """A sphere is its centre, and then its squared radius."""
    away = list(map(sub, point, sphere))
    return inner(away, away) - sphere[-1]
