"""A finite set of points, which is scanned for those that an ellipsoid leaves out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.enclosing.fitting import FormBound, Named
from exactgeo.enclosing.frames import Frame
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.bounds import squared_length_bounds
from exactgeo.numeric.floating import best_of_stretches
from exactgeo.numeric.rounding import above
from exactgeo.running import checkpoint
from predicates.tables import Doubles, Integers, Table, distinct_rows

_EXACT_AT_ONCE = 2000
_WEIGHED_AT_START = 2000


@dataclass(frozen=True)
class Cloud:
    """Points that a table holds, exactly or to within ``radii`` in each coordinate.

    ``exact`` gives the true points of some rows. ``proof`` builds the part of a certificate which
    shows that these points are all there is to the set.
    """

    table: Table
    exact: Callable[[Any], Table]
    radii: Doubles | None = None
    proof: Callable[[], dict[str, Any] | None] = dict


class CloudSeparator:
    """A Separator that scans a cloud.

    Parameters
    ----------
    spanning
        The rows of some points whose affine hull is that of all.
    shorten
        Gives a point of the set that is near a given one, and has shorter numbers.
    """

    def __init__(
        self,
        arithmetic: Arithmetic,
        cloud: Cloud,
        spanning: list[int],
        shorten: Callable[[Array], Array] = np.asarray,
    ) -> None:
        self._arithmetic, self._cloud = arithmetic, cloud
        self._spanning, self._shorten = spanning, shorten
        size = cloud.table.shape[1]
        self._batch = 16 + 2 * size + size * size // 8

    def start(self) -> Named:
        points, batch = self._cloud.table.doubles, self._batch
        sample = list(range(0, len(points), max(1, len(points) // batch)))
        if len(points) > 2 * batch:
            stride = -(-len(points) // _WEIGHED_AT_START)
            guess = self._arithmetic.estimate(lambda _: _outermost(points[::stride], batch))
            sample = sample if guess is None else (guess * stride).tolist()
        rows = list(dict.fromkeys([*self._spanning, *sample]))
        return dict(zip(rows, map(self._shorten, self._points(rows)), strict=True))

    def separate(self, frame: Frame, level: mpq, known: list[Array]) -> Named | FormBound:
        checkpoint()
        cloud, unit = self._cloud, frame.over(self._arithmetic.element(level))
        guesses = self._arithmetic.estimate(lambda rough: self._guesses(rough, unit))
        if guesses is not None and (found := self._outside(unit, guesses)):
            return found
        doubtful = np.flatnonzero(~(unit.upper_bounds(cloud.table, cloud.radii) <= 1))
        doubtful = distinct_rows(cloud.table, doubtful) if cloud.radii is None else doubtful
        stride = -(-len(doubtful) // _EXACT_AT_ONCE)
        for start in range(stride):
            checkpoint()
            if found := self._outside(unit, doubtful[start::stride]):
                return found
        return FormBound(frame, level, cloud.proof)

    def bound(self, frame: Frame) -> FormBound:
        bounds = frame.upper_bounds(self._cloud.table, self._cloud.radii)
        known = np.isfinite(bounds)
        rest: Any = frame.values(self._points(np.flatnonzero(~known))) if not known.all() else []
        levels = [above(self._arithmetic.field, value, 64) for value in rest]
        level = max([mpq(float(bounds[known].max(initial=0))), *levels])
        return FormBound(frame, level, self._cloud.proof)

    def sharpen(self) -> None:
        """A scan is exact already."""

    def _points(self, rows: Any) -> Array:
        return self._arithmetic.array(self._cloud.exact(rows))

    def _guesses(self, rough: Arithmetic, frame: Frame) -> Integers:
        """Rows at which the form exceeds 1 in doubles."""
        parts = map(self._arithmetic.table, (frame.origin, frame.factor, frame.weights))
        values = squared_length_bounds(rough, self._cloud.table, None, *(p.doubles for p in parts))
        best = best_of_stretches(values, self._batch)
        return np.asarray(best[values[best] > 1])

    def _outside(self, frame: Frame, rows: Integers) -> Named:
        """Some of these rows at which the form exceeds 1, the farthest first."""
        if not len(rows):
            return {}
        arithmetic, points = self._arithmetic, self._points(rows)
        excess = frame.values(points) - arithmetic.full(arithmetic.one, 1)
        outside = np.flatnonzero(arithmetic.signs(excess) > 0).tolist()
        outside.sort(key=lambda k: -arithmetic.field.to_float(excess[k]))
        return {int(rows[k]): self._shorten(points[k]) for k in outside[: self._batch]}


def _outermost(points: Doubles, count: int) -> Integers:
    """A guess at the ellipsoid's support, by a few of Titterington's multiplicative steps."""
    lifted = np.vstack([(points - points[0]).T, np.ones(len(points))])
    weights = np.ones(len(points))
    for _ in range(16):
        forms = (np.linalg.inv((lifted * weights).dot(lifted.T)).dot(lifted) * lifted).sum(axis=0)
        weights *= forms / forms.max()
    return np.argsort(-forms)[:count]
