"""Lower bounds on sums of ratios over the directions of lines: see docs/format/covers.md."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.schema import Refuted
from exactgeo.geometry.polygonal.rings import Point, point_text
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import Rung
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.tables import Flags, Integers
from predicates.threads import spans

_PAIRS_AT_ONCE = 2**18


def position_of(vector: Point) -> mpq:
    """From −1 up to 3, as the vector's line turns counter-clockwise."""
    x, y = vector
    return 2 - x / y if abs(x) < abs(y) else y / x


def direction_at(position: mpq) -> Point:
    return (mpq(1), position) if position <= 1 else (2 - position, mpq(1))


class Turn:
    """Half a turn, divided into intervals at some events, at the proof's cuts and at whole numbers.

    Interval k runs from ``stops[k]`` to ``stops[k + 1]``. ``ranks`` has each event's place there.
    An arc is a first and a last rank, and wraps round if the last is the lesser.
    """

    def __init__(self, events: Sequence[mpq], cuts: Sequence[mpq]) -> None:
        if not all(-1 < cut < 3 for cut in cuts):
            raise Refuted("a cut is not between -1 and 3")
        positions = [*events, *cuts, *map(mpq, range(-1, 4))]
        stops, ranks = [mpq(-1)], [0] * len(positions)
        for k in sorted(range(len(positions)), key=positions.__getitem__):
            if positions[k] != stops[-1]:
                stops.append(positions[k])
            ranks[k] = len(stops) - 1
        self.stops, self.ranks = RATIONALS.vector(stops), np.array(ranks[: len(events)], np.int64)

    def require(
        self,
        rungs: list[Rung],
        intervals: Integers,
        ratios: "Ratios",
        least: mpq,
        what: str,
    ) -> None:
        """That the sum of the ratios is at least ``least`` on each of these intervals."""
        for span in spans(len(intervals), max(16, _PAIRS_AT_ONCE // max(1, len(ratios.classes)))):
            checkpoint()
            left = intervals[span]
            for rung in rungs:
                if len(left):
                    with np.errstate(all="ignore"):
                        squares = rung.lower(ratios.squared_bounds(rung, self.stops, left))
                    left = left[~rung.at_least(squares, least**2)]
            if len(left):
                ends = point_text((self.stops[left[0]], self.stops[left[0] + 1]))
                raise Refuted(f"the bound for {what} with positions in {ends} is below lower")


def covered(arcs: Integers, intervals: Integers) -> Flags:
    """Whether each arc, a column of ``arcs``, covers each interval. Rows are intervals."""
    has_begun, has_ended = (ends <= intervals[:, None] for ends in arcs)
    return np.asarray((has_begun != has_ended) != (arcs[1] < arcs[0]))


class Ratios:
    """Terms N / |d × u| in the direction d, each of which counts on an arc.

    Terms with one u form a class. They stand together, and are merged before they are bounded. In a
    rung, ``numbers`` gives the u of each class as a column, and a list of arrays with an entry for
    each term. With a ``metric``, N is the one such entry times the length of d. Without, the two
    entries are a vector k, and the term is k·d / (d × u).
    """

    def __init__(
        self,
        arcs: Integers,
        classes: Integers,
        numbers: Callable[[Rung], tuple[Any, list[Any]]],
        metric: str | None = None,
    ) -> None:
        self.arcs, self.classes, self.numbers, self.metric = arcs, classes, numbers, metric

    def squared_bounds(self, rung: Rung, stops: Array, intervals: Integers) -> Any:
        """Each ratio lies above the line whose ends are the lesser of its own and its tangent's."""
        rows, terms = np.nonzero(covered(self.arcs, intervals))
        classes, is_new = self.classes[terms], np.ones(len(terms), np.bool_)
        is_new[1:] = (np.diff(rows) != 0) | (np.diff(classes) != 0)
        merged, rows, (u, entries) = np.cumsum(is_new) - 1, rows[is_new], self.numbers(rung)
        k = [rung.totals(entry[terms], merged, len(rows))[None] for entry in entries]
        u = u[:, classes[is_new]]

        # From here on, the first axis holds the two ends of an interval.
        ends, one = rung.lift(stops[[intervals, intervals + 1]]), rung.lift(np.ones((1, 1)))
        xs, ys = rung.minimum(one + one - ends, one), rung.minimum(ends, one)
        x, y = xs[:, rows], ys[:, rows]
        top, bottom = k[0], x * u[1] - y * u[0]
        if self.metric is None:
            top = k[0] * x + k[1] * y
        else:
            top = top * (abs(x) + abs(y)) if self.metric == "l1" else top[[0, 0]]
            bottom = abs(bottom)
        both = bottom[:1] + bottom[1:]
        middle = (top[:1] + top[1:]) / both
        rise = (top - middle * bottom) / both
        lines = rung.minimum(top / bottom, middle + rise + rise)
        low, high = (rung.totals(lines[e], rows, len(intervals)) for e in (0, 1))
        scale = one[0]
        if self.metric == "l2":  # The length of d is at least d·c/|c|, for any c.
            cx, cy = xs[0] + xs[1], ys[0] + ys[1]
            low, high = low * (xs[0] * cx + ys[0] * cy), high * (xs[1] * cx + ys[1] * cy)
            scale = cx * cx + cy * cy
        least = rung.maximum(rung.minimum(low, high), one[0] - one[0])
        return least * least / scale
