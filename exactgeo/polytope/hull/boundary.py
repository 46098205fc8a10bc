"""Run Quickhull on points or on the generators of a cone, and read its facets and vertices."""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TypeAlias

import numpy as np

from exactgeo.geometry.cones import extreme_points, grouped, list_order
from exactgeo.geometry.incidence import on_or_below
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from exactgeo.polytope.hull.quickhull import Quickhull, spanning_rows
from predicates.caching import cached_property
from predicates.kernels.interior import outside_box
from predicates.tables import Doubles, Integers, Table, concatenate

# The points on a facet, or the rows on which a ray is tight, in rising order.
Tight: TypeAlias = tuple[int, ...]

# From this many points in up to four dimensions, those in a box within a sample's hull are dropped.
_SAMPLE_FROM, _SAMPLE_STRIDE = 50_000, 64
# A facet with many vertices in many dimensions has far more simplices than vertices. Quickhull
# gives up once it has made this many simplices, and this many for each distinct hyperplane.
_FEW_SIMPLICES, _SIMPLICES_A_PLANE = 1000, 6


class TooMany(Exception):
    """There are more facets or rays than the limit allows."""


class TooDegenerate(Exception):
    """The facets take far more simplices than there are facets."""


@dataclass(frozen=True)
class Boundary:
    """The boundary of a hull that has an interior, in simplices that depend on Quickhull's path.

    Attributes
    ----------
    simplices
        Each one's vertices and orientation, with the hull above it.
    neighbors
        The simplex opposite each vertex.
    firsts
        For each simplex, the first one of the same facet.
    touching
        The points that are in no simplex, and may still lie on the boundary.
    """

    exact: ExactHyperplanes
    simplices: Integers
    neighbors: Integers
    firsts: Integers
    touching: Integers

    @cached_property
    def roots(self) -> Integers:
        """The first simplex of each facet."""
        return np.flatnonzero(self.firsts == np.arange(len(self.firsts)))

    @cached_property
    def vertices(self) -> Integers:
        """The extreme points, in rising order. A simplex may also use points within a face."""
        if len(self.roots) == len(self.simplices):
            return np.flatnonzero(np.bincount(self.simplices[:, :-1].ravel()))
        return extreme_points(*self._incidences(self.touching[:0]), self.neighbors.shape[1])

    @cached_property
    def ordered_roots(self) -> Integers:
        """The first simplex of each facet, in the order of the facets' lists of points."""
        if self._is_simplicial:
            return np.lexsort(np.sort(self.simplices[:, :-1]).T[::-1])
        return np.asarray(self.roots[list_order(*self._all_incidences)[0]])

    def tight(self) -> list[Tight]:
        """Those lists."""
        if self._is_simplicial:
            return list(
                zip(*np.sort(self.simplices[self.ordered_roots, :-1]).T.tolist(), strict=True)
            )
        return sorted(grouped(*self._all_incidences))

    @property
    def _is_simplicial(self) -> bool:
        return len(self.roots) == len(self.simplices) and not len(self.touching)

    @cached_property
    def _all_incidences(self) -> tuple[Integers, Integers]:
        return self._incidences(self.touching)

    def _incidences(self, others: Integers) -> tuple[Integers, Integers]:
        """Sorted pairs of a facet's root and a point on it: its own, or of ``others``."""
        count = len(self.exact.table)
        keys = (self.firsts[:, None] * count + self.simplices[:, :-1]).ravel()
        if len(others):
            pairs = on_or_below(self.exact, self.simplices[self.roots], others)
            keys = np.concatenate([keys, self.roots[pairs.left] * count + pairs.right])
        keys.sort()
        return np.divmod(keys[np.append(True, keys[1:] != keys[:-1])], count)


def find_boundary(
    arithmetic: Arithmetic, table: Table, affine: bool, limit: int, start: list[int] | None = None
) -> Boundary | None:
    """The boundary of the hull of points (``affine``), or of the cone of some generators.

    ``start`` names rows that span the space, none of them a copy of an earlier row. The answer is
    None if doubles find no such rows. Raises TooMany if there are clearly more than ``limit``
    facets on the way, or else NotPointed or TooDegenerate.
    """
    exact, rows = ExactHyperplanes(arithmetic, table, affine), None
    if affine and len(table) >= _SAMPLE_FROM and table.shape[1] <= 4 and start is None:
        rows = arithmetic.estimate(lambda _: _outside_inner_box(exact))
    own = exact if rows is None else ExactHyperplanes(arithmetic, table.take(rows), affine)
    if (start := start or _spanning_rows(own.table.doubles, affine)) is None:
        return None
    if (
        fields := own.run(Quickhull, start, partial(_review, len(start) - 1, limit)).boundary()
    ) is None:
        return None
    simplices, neighbors, firsts, touching = fields
    if rows is not None:
        simplices[:, :-1], touching = rows[simplices[:, :-1]], rows[touching]
    return Boundary(exact, simplices, neighbors, firsts, touching)


def _review(size: int, limit: int, alive: int, made: int, planes: int) -> None:
    """Give up on simplices of this size, once they are too many."""
    if size > 3 and made > _FEW_SIMPLICES + _SIMPLICES_A_PLANE * planes:
        raise TooDegenerate
    if alive > 1.25 * limit + _FEW_SIMPLICES:
        raise TooMany if made < 1.1 * planes else TooDegenerate


def _spanning_rows(doubles: Doubles, affine: bool) -> list[int] | None:
    """Of many rows, the first and the extreme ones mostly suffice."""
    if len(doubles) > 2000 + 2 * doubles.shape[1]:
        extremes = {int(find(x)) for x in doubles.T for find in (np.argmin, np.argmax)}
        few = sorted(extremes.union(range(64)))
        if found := spanning_rows(doubles[few], affine):
            return [few[k] for k in found]
    return spanning_rows(doubles, affine)


def _outside_inner_box(exact: ExactHyperplanes) -> Integers | None:
    """The points outside a box that doubles propose, and whose corners prove to be in the hull.

    Rounding is monotone, so a point whose doubles lie strictly inside the box does so itself.
    """
    sample, size = exact.table[::_SAMPLE_STRIDE], exact.table.shape[1]
    if (hull := find_boundary(exact.arithmetic, sample, True, 2**62)) is None:
        return None
    centre, reach = sample.doubles.mean(axis=0), sample.doubles.std(axis=0)
    facets = hull.simplices[hull.roots]
    normals = np.linalg.inv((sample.doubles[facets[:, :-1]] - centre) / reach).sum(axis=2)
    reach *= 0.999 / abs(normals).sum(axis=1).max()
    corners = centre + reach * np.array(list(product((-1, 1), repeat=size)))
    if not np.isfinite(corners).all():
        return None
    both = ExactHyperplanes(exact.arithmetic, concatenate([sample, Table(corners)]), True)
    if len(on_or_below(both, facets, np.arange(len(sample), len(both.table))).left):
        return None
    rows = np.empty(len(exact.table), np.int64)
    return rows[: outside_box(exact.table.doubles, corners[0], corners[-1], rows)]
