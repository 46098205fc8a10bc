"""The area of the cover that each line of some direction meets in one interval.

It is the polygon's area and the pockets of all the windows along that direction, either way.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.covering.pencils import Pencil, position, ranked
from exactgeo.covering.windows import SimplePolygon, WindowRange
from exactgeo.numeric.enclosures import Rung
from predicates.tables import Integers


class MonotoneArea(Pencil):
    """The unit is the polygon's own area. That is four terms, each 1 on a quarter of the range."""

    def __init__(self, polygon: SimplePolygon, fans: Iterable[list[WindowRange]]) -> None:
        self.windows = [window for fan in fans for window in fan if window.edge is not None]
        terms = [((mpq(s < 1), mpq(s >= 1)),) * 2 + (mpq(s), mpq(s + 1)) for s in range(-1, 3)]
        for window in self.windows:
            (a, b), (p, q), scale = window.reach, window.pocket, max(window.reach, key=abs)
            size = scale * polygon.area
            bottom, top = (a / scale, b / scale), (p / size, q / size)
            terms.append((bottom, top, position(*window.first)[0], position(*window.last)[0]))
        bottoms, tops, firsts, lasts = zip(*sorted(terms), strict=True)
        self.events, ranks = ranked([*firsts, *lasts])
        self.firsts, self.lasts = ranks.reshape(2, -1)
        self.wanted = np.ones(len(self.events) - 1, np.bool_)
        first_of: dict[Any, int] = {}
        self.classes = np.array([first_of.setdefault(d, k) for k, d in enumerate(bottoms)])
        self._forms = np.array([tops, bottoms], object).transpose(0, 2, 1)
        self._lifted: dict[Rung, Any] = {}

    def coefficients(self, rung: Rung) -> list[Any]:
        if rung not in self._lifted:
            self._lifted[rung] = rung.lift(self._forms)
        return [self._lifted[rung][0, k] for k in (0, 1)]

    def ratios(
        self, rung: Rung, coefficients: list[Any], classes: Integers, x: Any, y: Any
    ) -> tuple[Any, Any]:
        bottoms = self._lifted[rung][1][:, classes]
        return x * coefficients[0] + y * coefficients[1], x * bottoms[0] + y * bottoms[1]
