"""Run Quickhull on points or on the generators of a cone, and read its facets and vertices."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias

import numpy as np

from exactgeo.geometry.cones import essential_rows, grouped
from exactgeo.geometry.incidence import on_or_below
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.hyperplanes import ExactHyperplanes, TooDegenerate
from exactgeo.polytope.hull.quickhull import Quickhull, spanning_rows
from exactgeo.polytope.hull.sorting import sorted_lists
from predicates.caching import cached_property
from predicates.kernels.interior import outside_box
from predicates.tables import Doubles, Integers, Table, concatenate, distinct_rows

# The points on a facet, or the rows on which a ray is tight, in rising order.
Tight: TypeAlias = tuple[int, ...]

# From this many points in up to four dimensions, those in a box within a sample's hull are dropped.
_SAMPLE_FROM, _SAMPLE_STRIDE = 50_000, 64
# A facet with many vertices in many dimensions has far more simplices than vertices. Quickhull
# gives up once it has made this many simplices, and this many for each distinct hyperplane.
_FEW_SIMPLICES, _SIMPLICES_A_PLANE = 1000, 6
# A brief run gives up once its ties have taken this many normals in exact arithmetic.
_FEW_NORMALS = 20
# From so many points that touch the boundary, it pays to look for copies among them.
_FEW_TOUCHING = 1000


class TooMany(Exception):
    """There are more facets or rays than the limit allows."""


class Lists(NamedTuple):
    """Rising lists of numbers in lexicographic order, such as the points on each facet.

    The k-th is ``members[starts[k] : starts[k + 1]]``, and was given as number ``order[k]``.
    """

    order: Integers
    starts: Integers
    members: Integers

    @classmethod
    def of(cls, keys: Integers, base: int, count: int) -> "Lists":
        """So many lists, from keys list · base + member, which this sorts in place."""
        keys.sort()
        return cls(*sorted_lists(keys, base, count))

    def owners(self) -> Integers:
        """The position of each member's list."""
        return np.repeat(np.arange(len(self.order)), self.starts[1:] - self.starts[:-1])

    def tuples(self) -> list[Tight]:
        members = tuple(self.members.tolist())
        return [members[start:stop] for start, stop in pairwise(self.starts.tolist())]


@dataclass
class Boundary:
    """The boundary of a hull that has an interior, in simplices that depend on Quickhull's path.

    Attributes
    ----------
    simplices
        Each one's vertices and orientation, with the hull above it.
    neighbors
        The simplex opposite each vertex.
    facets, roots
        The facet of each simplex, and the first simplex of each facet.
    touching
        The points that are in no simplex, and may still lie on the boundary.
    """

    exact: ExactHyperplanes
    simplices: Integers
    neighbors: Integers
    facets: Integers
    roots: Integers
    touching: Integers

    @cached_property
    def vertices(self) -> Integers:
        """The extreme points, in rising order. A simplex may also use points within a face."""
        if len(self.roots) == len(self.simplices):
            return np.flatnonzero(np.bincount(self.simplices[:, :-1].ravel()))
        own, size = self._lists(self.touching[:0]), self.neighbors.shape[1]
        is_candidate = np.bincount(own.members) >= size
        if size <= 3:  # There, so many facets meet at a vertex and nowhere else.
            return np.flatnonzero(is_candidate)
        useful = is_candidate[own.members]
        return np.array(list(essential_rows(grouped(own.owners()[useful], own.members[useful]))))

    @cached_property
    def lists(self) -> Lists:
        """All the points on each facet."""
        return self._lists(self.touching)

    @property
    def first_lists(self) -> Lists:
        """The same without most later copies of a point, which never change the facets' order."""
        if len(self.touching) < _FEW_TOUCHING:
            return self.lists
        rows = distinct_rows(self.exact.table, np.union1d(self.simplices[:, :-1], self.touching))
        return self._lists(np.intersect1d(rows, self.touching, assume_unique=True))

    def _lists(self, others: Integers) -> Lists:
        """The points of each facet's simplices, and those of ``others`` that lie on it."""
        base = len(self.exact.table)
        keys = (self.facets[:, None] * base + self.simplices[:, :-1]).ravel()
        if len(others):
            pairs = on_or_below(self.exact, self.simplices[self.roots], others)
            keys = np.concatenate([keys, pairs.left * base + pairs.right])
        return Lists.of(keys, base, len(self.roots))


def find_boundary(
    arithmetic: Arithmetic,
    table: Table,
    affine: bool,
    limit: int,
    start: list[int] | None = None,
    brief: bool = False,
) -> Boundary | None:
    """The boundary of the hull of points (``affine``), or of the cone of some generators.

    ``start`` names rows that span the space, none of them a copy of an earlier row. The answer is
    None if doubles find no such rows. Raises TooMany if there are more than ``limit`` facets, at
    the end or clearly on the way. Raises NotPointed for a cone that holds a line, and TooDegenerate
    if the simplices far outnumber the facets, or if a ``brief`` run meets many ties.
    """
    exact, rows = ExactHyperplanes(arithmetic, table, affine), None
    if affine and len(table) >= _SAMPLE_FROM and table.shape[1] <= 4 and start is None:
        rows = arithmetic.estimate(lambda _: _outside_inner_box(exact))
    own = exact if rows is None else ExactHyperplanes(arithmetic, table.take(rows), affine)
    if (start := start or _spanning_rows(own.table.doubles, affine)) is None:
        return None
    review = partial(_review, len(start) - 1, limit)
    most_normals = _FEW_NORMALS if brief else math.inf
    fields = own.run(Quickhull, start, review, most_normals=most_normals).boundary()
    if fields is None:
        return None
    found = Boundary(exact, *fields)
    if len(found.roots) > limit:
        raise TooMany
    if rows is not None:
        found.simplices[:, :-1], found.touching = (
            rows[found.simplices[:, :-1]],
            rows[found.touching],
        )
    return found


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
    sample, size = exact.table[::_SAMPLE_STRIDE].copy(), exact.table.shape[1]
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
