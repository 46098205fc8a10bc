"""The generators of any cone {z : H z ≥ 0, E z = 0}: take out its lines, and choose a method.

The extreme rays are the facets of the cone that the rows of H span, so Quickhull finds them. It
works in simplices, and gives up if those far outnumber the facets. The double description method
then takes over. Ties cost far more in many dimensions, so there each method first has a brief run:
see ``boundary_or_cone``. A cone whose own rays are all simple, as a box's are, may still be
degenerate on the way, and is left to the walk. Each method names a ray by its tight rows, and the
rays are sorted by those, so the answer does not depend on the method.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from exactgeo.linear.solution import Solution
from exactgeo.numeric import Arithmetic, Array, float_faults
from exactgeo.numeric.hyperplanes import ExactHyperplanes, TooDegenerate
from exactgeo.polytope.conversion.double_description import double_description
from exactgeo.polytope.conversion.walk import simple_ray, walk
from exactgeo.polytope.hull.boundary import Boundary, Lists, Tight, TooMany, find_boundary
from exactgeo.polytope.hull.quickhull import NotPointed
from exactgeo.results import Status
from predicates.caching import cached_property
from predicates.tables import Flags, Integers, Table, concatenate, constants

# The default limit on a list's length is this many coordinates.
MOST_COORDINATES = 10**7
# Above this many columns, each method first has a brief run. Such a cone is *wide* if it has fewer
# rows than this for each column.
_FEW_COLUMNS, _ROWS_A_COLUMN = 8, 6
# The budget of double description's brief run, and the most rays it holds unless the cone is wide.
_BUDGET, _FEW_RAYS = 50_000, 200
# Up to this many rows, arithmetic that rounds starts with such a run, on a budget of its own.
_FEW_ROUNDED_ROWS, _ROUNDED_BUDGET = 200, 1500
# Above this many rows, the cone of a sample is used to drop rows before double description.
_SAMPLE_FROM = 1000
_SAMPLE_STRIDE = 16
_SAMPLE_RAYS = 2000


@dataclass(frozen=True)
class Cone:
    """The extreme rays and the lines of a cone.

    Attributes
    ----------
    lists
        For each ray, the rows on which it is tight, less those on which all are.
    flat
        The rows on which all rays are tight.
    build, keys
        ``build(keys[k])`` is ray k, in the coordinates in which the cone was solved.
    embedding
        The matrix that leads back from those, if any.
    """

    arithmetic: Arithmetic
    lists: Lists
    flat: list[int]
    lines: Array
    build: Callable[[Any], Array]
    keys: Any
    embedding: Array | None = None

    @classmethod
    def of(
        cls,
        arithmetic: Arithmetic,
        shape: tuple[int, ...],
        lists: Lists,
        build: Callable[[Any], Array],
        keys: Any,
    ) -> "Cone":
        """A pointed cone, from all the tight rows of each ray, and its key by its list's number."""
        count, (base, size) = len(lists.order), shape
        is_flat = np.bincount(lists.members, minlength=base) == count
        if flat := is_flat.nonzero()[0].tolist():
            pairs = lists.order[lists.owners()] * base + lists.members
            lists = Lists.of(pairs[~is_flat[lists.members]], base, count)
        no_lines = arithmetic.full(arithmetic.zero, 0, size)
        return cls(arithmetic, lists, flat, no_lines, build, keys[lists.order])

    @classmethod
    def of_boundary(cls, boundary: Boundary) -> "Cone":
        """The cone of the inequalities that hold on a hull."""
        exact, keys = boundary.exact, boundary.simplices[boundary.roots]
        shape = len(exact.table), keys.shape[1]
        return cls.of(exact.arithmetic, shape, boundary.lists, exact.vector, keys)

    @cached_property
    def tight(self) -> list[Tight]:
        return self.lists.tuples()

    def ray(self, index: int) -> Array:
        """A positive multiple of one ray."""
        arithmetic, ray = self.arithmetic, self.build(self.keys[index])
        return ray if self.embedding is None else arithmetic.multiply(self.embedding.T, ray)

    def embedded(self, basis: Array) -> "Cone":
        """The same cone, whose coordinates were the weights of these rows."""
        own = basis if self.embedding is None else self.arithmetic.times(self.embedding, basis)
        return replace(self, embedding=own)


def generate(
    arithmetic: Arithmetic,
    inequalities: Table,
    equalities: Table,
    limit: int,
    on_detour: Callable[[], object] = tuple,
) -> Cone:
    """Raises TooMany if there are more than ``limit`` rays, at the end or on the way.

    Most cones have no line and no equation, and Quickhull takes their rows as they are. For any
    other, ``on_detour`` is called first, and may raise an exception to spare the work.
    """
    count, size = inequalities.shape
    is_plain = not (len(equalities) or is_wide(count, size) or _merges_rays(arithmetic, count))
    if is_plain and (cone := _extreme_rays(arithmetic, inequalities, limit, None, on_detour)):
        return cone
    on_detour()
    both = concatenate([inequalities, equalities]) if len(equalities) else inequalities
    lines, pivots = arithmetic.null_space(
        arithmetic.array(both.take(independent_rows(arithmetic, both)))
    )
    if len(pivots) == size:
        return _pointed(arithmetic, inequalities, equalities, limit)
    # Each point of the cone is, but for lines, one whose other coordinates are zero.
    cone = _pointed(arithmetic, inequalities[:, pivots], equalities[:, pivots], limit)
    return replace(cone.embedded(arithmetic.identity(size, size)[pivots]), lines=lines)


def independent_rows(arithmetic: Arithmetic, rows: Table) -> Integers:
    """A basis of the rows. It converts few of them: a scan finds those that a start misses."""
    chosen = np.arange(0, len(rows), max(1, len(rows) // (2 * rows.shape[1] + 1)))
    for _ in range(rows.shape[1] + 1):
        matrix = arithmetic.array(rows.take(chosen))
        independent = arithmetic.echelon(matrix.T)[1]
        chosen = chosen[independent]
        if len(chosen) == rows.shape[1]:
            break
        missed = (
            np.flatnonzero(arithmetic.row_signs(rows, v))[:1]
            for v in arithmetic.null_space(matrix[independent])[0]
        )
        if not len(more := np.concatenate(list(missed))):
            break
        chosen = np.concatenate([chosen, more])
    return chosen


def _pointed(arithmetic: Arithmetic, rows: Table, equalities: Table, limit: int) -> Cone:
    size = rows.shape[1]
    if len(equalities) and size:
        basis, _ = arithmetic.null_space(arithmetic.array(equalities))
        reduced = arithmetic.table(arithmetic.times(arithmetic.array(rows), basis.T))
        no_lines = arithmetic.full(arithmetic.zero, 0, size)
        return replace(
            _pointed(arithmetic, reduced, reduced[:0], limit).embedded(basis), lines=no_lines
        )
    if not size:
        nothing = np.empty(0, np.int64)
        return Cone.of(arithmetic, rows.shape, Lists.of(nothing, 1, 0), np.asarray, nothing)
    if _merges_rays(arithmetic, len(rows)):
        with suppress(TooMany):
            return _by_cutting(arithmetic, rows, False, limit, _ROUNDED_BUDGET)
    start = _first_copies(arithmetic, rows, independent_rows(arithmetic, rows))
    return _extreme_rays(arithmetic, rows, limit, start) or _by_cutting(
        arithmetic, rows, False, limit
    )


def is_wide(rows: int, columns: int) -> bool:
    return columns > _FEW_COLUMNS and rows < _ROWS_A_COLUMN * columns


def _merges_rays(arithmetic: Arithmetic, rows: int) -> bool:
    """Rounding splits a degenerate ray into a cluster, which a tolerance can merge again."""
    return rows <= _FEW_ROUNDED_ROWS and arithmetic.resolution > 0


def boundary_or_cone(
    arithmetic: Arithmetic, table: Table, affine: bool, limit: int, start: list[int] | None = None
) -> Boundary | Cone | None:
    """As ``find_boundary``, but input that is too degenerate for it gives a Cone.

    In many columns, Quickhull runs until it has met many ties, and then double description until it
    holds many rays. If neither ends, or in few columns, Quickhull runs until its simplices far
    outnumber the facets. Double description comes last. In many columns the walk goes before that,
    and in a wide cone before Quickhull's second run. A wide cone must be known to have no line.
    """
    count, size = len(table), table.shape[1] + affine
    quickhull = partial(find_boundary, arithmetic, table, affine, limit, start)
    has_many_columns, wide = size > _FEW_COLUMNS, is_wide(count, size)
    if has_many_columns:
        with suppress(TooDegenerate):
            if not wide:
                return quickhull(brief=True)
            # Without doubles, its first exact normals alone cost more than a small wide cone.
            if found := arithmetic.estimate(lambda _: quickhull(brief=True)):
                return found
        with suppress(TooMany):
            most = limit if wide else min(limit, _FEW_RAYS)
            return _by_cutting(arithmetic, table, affine, most, _BUDGET)
    if wide and (cone := _by_walking(arithmetic, table, affine, limit)):
        return cone
    with suppress(TooDegenerate):
        return quickhull()
    if has_many_columns and not wide and (cone := _by_walking(arithmetic, table, affine, limit)):
        return cone
    return _by_cutting(arithmetic, table, affine, limit)


def _extreme_rays(
    arithmetic: Arithmetic,
    rows: Table,
    limit: int,
    start: list[int] | None,
    on_detour: Callable[[], object] = tuple,
) -> Cone | None:
    """None if Quickhull finds no independent rows to start from."""
    if not len(rows) >= rows.shape[1] > 1:
        return None
    affine = bool((rows.cells[:, 0] == 1).all())
    try:
        found = boundary_or_cone(arithmetic, rows[:, 1:] if affine else rows, affine, limit, start)
        return Cone.of_boundary(found) if isinstance(found, Boundary) else found
    except NotPointed:
        on_detour()
    nonzero = rows[~_are_zero(arithmetic, rows)]
    at_least_one = -concatenate([nonzero, constants(1, len(nonzero), 1)], axis=1)
    strict = Solution.find(arithmetic, at_least_one, constants(0, rows.shape[1]))
    if strict.status != Status.INFEASIBLE:
        return None  # Rounding hides it.
    # Rows that cannot all be positive are all zero.
    return _pointed(arithmetic, rows, nonzero.take(np.array(list(strict.farkas))), limit)


def _by_cutting(
    arithmetic: Arithmetic, table: Table, affine: bool, limit: int, budget: float = math.inf
) -> Cone:
    rows = _Distinct(arithmetic, table, affine)
    with float_faults():
        rays, is_tight = double_description(arithmetic, rows.table, limit, budget)
    return rows.cone(is_tight, np.asarray, rays)


def _by_walking(arithmetic: Arithmetic, table: Table, affine: bool, limit: int) -> Cone | None:
    """None unless doubles prove each ray simple. A zero row is tight on all, and does not count."""
    rows = _Distinct(arithmetic, table, affine)
    is_zero = _are_zero(arithmetic, rows.table)
    own = rows.table[~is_zero]
    if (bases := arithmetic.estimate(lambda _: walk(arithmetic, own, limit))) is None:
        return None
    is_tight = np.tile(is_zero, (len(bases), 1))
    np.put_along_axis(is_tight, np.flatnonzero(~is_zero)[bases], True, axis=1)
    return rows.cone(is_tight, partial(simple_ray, ExactHyperplanes(arithmetic, own, False)), bases)


class _Distinct:
    """A ``table`` of the rows that may be tight, each once: a copy would make a ray degenerate."""

    def __init__(self, arithmetic: Arithmetic, table: Table, affine: bool) -> None:
        rows = concatenate([constants(1, len(table), 1), table], axis=1) if affine else table
        self._arithmetic, self._shape = arithmetic, rows.shape
        self._kept, numbers = _undominated(arithmetic, rows), dict[tuple[Any, ...], int]()
        cells = rows.take(self._kept).cells.tolist()
        self._copies = [numbers.setdefault((*row, *map(type, row)), len(numbers)) for row in cells]
        self.table = rows.take(self._kept[np.unique(self._copies, return_index=True)[1]])

    def cone(self, is_tight: Flags, build: Callable[[Any], Array], keys: Array) -> Cone:
        """The cone of all the rows, from whether each ray is tight on each row of the table."""
        (owners, members), base = np.nonzero(is_tight[:, self._copies]), self._shape[0]
        lists = Lists.of(owners * base + self._kept[members], base, len(keys))
        return Cone.of(self._arithmetic, self._shape, lists, build, keys)


def _are_zero(arithmetic: Arithmetic, rows: Table) -> Flags:
    return ~np.asarray(arithmetic.column_signs(rows.reshape(-1)).reshape(rows.shape).any(axis=1))


def _first_copies(arithmetic: Arithmetic, rows: Table, chosen: Integers) -> list[int] | None:
    """For each of a basis of rows, the first row that equals it. None if it is no basis."""
    firsts = []
    for row in chosen:
        own = arithmetic.array(rows[row])
        alike = np.flatnonzero((rows.doubles == rows.doubles[row]).all(axis=1)).tolist()
        firsts.append(
            next(k for k in alike if not arithmetic.signs(arithmetic.array(rows[k]) - own).any())
        )
    return firsts if len(firsts) == rows.shape[1] else None


def _undominated(arithmetic: Arithmetic, rows: Table) -> Integers:
    """A row that is positive on all the rays of a sample's cone is tight on no ray of the whole."""
    everything = np.arange(len(rows))
    if len(rows) > _SAMPLE_FROM:
        sample = np.union1d(everything[::_SAMPLE_STRIDE], independent_rows(arithmetic, rows))
        with suppress(TooMany), float_faults():
            cone = _pointed(arithmetic, rows.take(sample), rows[:0], _SAMPLE_RAYS)
            if rays := [
                arithmetic.direction(cone.ray(k)).reshape(1, -1) for k in range(len(cone.tight))
            ]:
                return np.union1d(sample, arithmetic.nonpositive(rows, concatenate(rays)).left)
    return everything
