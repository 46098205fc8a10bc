"""A triangulation of the plane with a height at each point, as the command writes it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.triangulation.locating import at_crossings
from exactgeo.triangulation.result import Triangulation
from predicates.caching import cached_property
from predicates.errors import NumericalError
from predicates.tables import Doubles, Table


@dataclass(frozen=True, repr=False, eq=False)
class Terrain(Triangulation):
    """The certificate is that of the triangulation, in which the heights play no part."""

    _given: Table | None = None

    @classmethod
    def over(cls, plan: Triangulation, heights: Table) -> "Terrain":
        return cls(plan.status, plan._arithmetic, plan._mesh, plan._rule, heights)

    @cached_property
    def heights(self) -> list[mpq]:
        """Those that were given, and then for each crossing a mean that is rounded."""
        assert self._given is not None
        count = len(self._given)
        means = self._corners()[count:, 2].tolist() if len(self.points) > count else []
        return [*self._given.rationals(), *(mpq(repr(mean)) for mean in means)]

    def _corners(self) -> Doubles:
        assert self._given is not None
        heights = at_crossings(self._arithmetic, self._mesh, self._given.doubles)
        if not np.isfinite(heights).all():
            raise NumericalError("a height lies beyond the range of doubles")
        return np.column_stack([super()._corners(), heights])

    def _fields(self) -> dict[str, Any]:
        return super()._fields() | {"heights": list(map(str, self.heights))}
