"""The generators of any cone {z : H z ≥ 0, E z = 0}: take out its lines, and choose a method.

The extreme rays are the facets of the cone that the rows of H span, so Quickhull finds them. Few
rows in many dimensions go to the walk first, and a highly degenerate cone goes to the double
description method. Each names a ray by its tight rows, and the rays are sorted by those, so the
answer does not depend on the method.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from exactgeo.linear.solution import Solution
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from exactgeo.polytope.conversion import walk
from exactgeo.polytope.conversion.double_description import double_description
from exactgeo.polytope.hull.boundary import Boundary, Tight, TooDegenerate, TooMany, find_boundary
from exactgeo.polytope.hull.quickhull import NotPointed
from exactgeo.results import Status
from predicates.tables import Integers, Table, concatenate, constants

# How many rays, and how many products, the double description method may use before another method
# takes over: if the mode allows the walk, which works on doubles, and if it does not.
_BUDGET, _BUDGET_WITHOUT_WALK = (40, 1500), (1000, 100_000)
# Quickhull goes first up to this many columns, or from this many rows for each column.
_FEW_COLUMNS, _ROWS_A_COLUMN = 8, 6
# Double description is quick on a degenerate cone while it holds no more rays than this.
_FEW_RAYS = 200
# Up to this many rows, arithmetic that rounds tries double description first, where its tolerance
# can tell a degenerate ray from a cluster of simple ones.
_FEW_ROUNDED_ROWS = 200
# Above this many rows, the cone of a sample is used to drop rows before double description.
_SAMPLE_FROM = 1000
_SAMPLE_STRIDE = 16
_SAMPLE_RAYS = 2000


@dataclass(frozen=True)
class Cone:
    """The extreme rays and the lines of a cone.

    Attributes
    ----------
    tight
        For each ray, the rows on which it is tight, less those on which all are.
    flat
        The rows on which all rays are tight.
    build, keys
        ``build(keys[k])`` is ray k, in the coordinates in which the cone was solved.
    embedding
        The matrix that leads back from those, if any.
    """

    arithmetic: Arithmetic
    tight: list[Tight]
    flat: list[int]
    lines: Array
    build: Callable[[Any], Array]
    keys: Any
    embedding: Array | None = None

    @classmethod
    def of(cls, boundary: Boundary) -> "Cone":
        """The cone of the inequalities that hold on a hull. Only a zero row can be flat."""
        exact, tight, roots = boundary.exact, boundary.tight(), boundary.ordered_roots
        flat = sorted(set(tight[0]).intersection(*tight)) if len(boundary.touching) else []
        if flat:
            tight = [tuple(row for row in rows if row not in flat) for rows in tight]
            order = sorted(range(len(tight)), key=tight.__getitem__)
            tight, roots = [tight[k] for k in order], roots[order]
        lines: Array = np.empty((0, boundary.simplices.shape[1]), exact.arithmetic.dtype)
        return cls(exact.arithmetic, tight, flat, lines, exact.vector, boundary.simplices[roots])

    def ray(self, index: int) -> Array:
        """A positive multiple of one ray."""
        arithmetic, ray = self.arithmetic, self.build(self.keys[index])
        return ray if self.embedding is None else arithmetic.multiply(self.embedding.T, ray)

    def embedded(self, basis: Array) -> "Cone":
        """The same cone, whose coordinates were the weights of these rows."""
        own = basis if self.embedding is None else self.arithmetic.times(self.embedding, basis)
        return replace(self, embedding=own)


def generate(arithmetic: Arithmetic, inequalities: Table, equalities: Table, limit: int) -> Cone:
    """Raises TooMany if there are more than ``limit`` rays, at the end or on the way."""
    size = inequalities.shape[1]
    is_plain = not len(equalities) and _suits_quickhull(arithmetic, inequalities)
    if is_plain and (cone := _by_quickhull(arithmetic, inequalities, limit)):
        return cone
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
    no_lines = arithmetic.full(arithmetic.zero, 0, size)
    if len(equalities) and size:
        basis, _ = arithmetic.null_space(arithmetic.array(equalities))
        reduced = arithmetic.table(arithmetic.times(arithmetic.array(rows), basis.T))
        return replace(
            _pointed(arithmetic, reduced, reduced[:0], limit).embedded(basis), lines=no_lines
        )
    if not size:
        return Cone(arithmetic, [], list(range(len(rows))), no_lines, np.asarray, [])
    if _suits_quickhull(arithmetic, rows):
        start = _first_copies(arithmetic, rows, independent_rows(arithmetic, rows))
        if cone := _by_quickhull(arithmetic, rows, limit, start):
            return cone
    return _without_quickhull(arithmetic, rows, limit)


def has_few_rows(rows: int, columns: int) -> bool:
    """Whether a cone is one in many dimensions for which other methods go before Quickhull."""
    return columns > _FEW_COLUMNS and rows < _ROWS_A_COLUMN * columns


def _suits_quickhull(arithmetic: Arithmetic, rows: Table) -> bool:
    count, size = rows.shape
    tolerant = count <= _FEW_ROUNDED_ROWS and not arithmetic.certifies()
    return count >= size > 1 and not (tolerant or has_few_rows(count, size))


def _by_quickhull(
    arithmetic: Arithmetic, rows: Table, limit: int, start: list[int] | None = None
) -> Cone | None:
    """None if doubles find no independent rows to start from."""
    affine = bool((rows.cells[:, 0] == 1).all())
    try:
        found = boundary_or_cone(arithmetic, rows[:, 1:] if affine else rows, affine, limit, start)
    except NotPointed:
        nonzero = rows.take(np.flatnonzero(_is_nonzero(arithmetic, rows)))
        at_least_one = -concatenate([nonzero, constants(1, len(nonzero), 1)], axis=1)
        strict = Solution.find(arithmetic, at_least_one, constants(0, rows.shape[1]))
        if strict.status != Status.INFEASIBLE:
            return None  # Rounding hides it.
        # Rows that cannot all be positive are all zero.
        return _pointed(arithmetic, rows, nonzero.take(np.array(list(strict.farkas))), limit)
    if isinstance(found, Boundary) and len(found.roots) > limit:
        raise TooMany
    return Cone.of(found) if isinstance(found, Boundary) else found


def boundary_or_cone(
    arithmetic: Arithmetic, table: Table, affine: bool, limit: int, start: list[int] | None = None
) -> Boundary | Cone | None:
    """As ``find_boundary``. Input that is too degenerate for Quickhull goes to the others."""
    with suppress(TooDegenerate):
        return find_boundary(arithmetic, table, affine, limit, start)
    rows = concatenate([constants(1, len(table), 1), table], axis=1) if affine else table
    return _without_quickhull(arithmetic, rows, limit, degenerate=True)


def _without_quickhull(
    arithmetic: Arithmetic, rows: Table, limit: int, degenerate: bool = False
) -> Cone:
    """A pointed cone. Unless it is known to be degenerate, Quickhull may still come second."""
    kept = _undominated(arithmetic, rows)
    own = rows.take(kept)
    copies = _copies(own)
    cone = _distinct(
        arithmetic, own.take(np.array([group[0] for group in copies])), limit, degenerate
    )
    if len(copies) == len(rows):
        return cone
    names = [kept[group].tolist() for group in copies]
    tight = [
        tuple(sorted(name for row in own_rows for name in names[row])) for own_rows in cone.tight
    ]
    order = sorted(range(len(tight)), key=tight.__getitem__)
    flat = (
        sorted(name for row in cone.flat for name in names[row])
        if tight
        else list(range(len(rows)))
    )
    return replace(
        cone, tight=[tight[k] for k in order], flat=flat, keys=[cone.keys[k] for k in order]
    )


def _distinct(arithmetic: Arithmetic, rows: Table, limit: int, degenerate: bool) -> Cone:
    """A pointed cone whose rows all differ."""
    count, size = rows.shape
    found: dict[Tight, Array] | None = None
    if size > 2 and limit > _FEW_RAYS:
        budget = _BUDGET if arithmetic.on_doubles else _BUDGET_WITHOUT_WALK
        if count * size < budget[1]:
            found = double_description(arithmetic, rows, limit, budget)
        if found is None and (cone := _by_walking(arithmetic, rows, limit)):
            return cone
        if found is None and not degenerate and (cone := _by_quickhull(arithmetic, rows, limit)):
            return cone
    if found is None:
        found = double_description(arithmetic, rows, limit) or {}
    if len(found) > limit:
        raise TooMany
    flat = set(range(len(rows))).intersection(*found)
    named = sorted((tuple(row for row in key if row not in flat), key) for key in found)
    no_lines = arithmetic.full(arithmetic.zero, 0, size)
    return Cone(
        arithmetic,
        [t for t, _ in named],
        sorted(flat),
        no_lines,
        found.__getitem__,
        [key for _, key in named],
    )


def _by_walking(arithmetic: Arithmetic, rows: Table, limit: int) -> Cone | None:
    nonzero = _is_nonzero(arithmetic, rows)
    names = np.flatnonzero(nonzero)
    own = rows.take(names)
    if not arithmetic.on_doubles or not (keys := walk.walk(arithmetic, own, limit)):
        return None
    tight = keys if len(own) == len(rows) else [tuple(names[list(k)].tolist()) for k in keys]
    flat, no_lines = np.flatnonzero(~nonzero).tolist(), arithmetic.array(rows[:0])
    build = partial(_simple_ray, ExactHyperplanes(arithmetic, own, False))
    return Cone(arithmetic, tight, flat, no_lines, build, keys)


def _simple_ray(exact: ExactHyperplanes, tight: Tight) -> Array:
    normal, other = exact.normal(tight), min({*range(len(tight) + 1)} - {*tight})
    return exact.as_array(normal if exact.side(normal, other) > 0 else [-x for x in normal])


def _is_nonzero(arithmetic: Arithmetic, rows: Table) -> Array:
    return np.asarray(arithmetic.column_signs(rows.reshape(-1)).reshape(rows.shape).any(axis=1))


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


def _copies(rows: Table) -> list[list[int]]:
    """The rows in groups of equal ones. A repeated row would make its rays look degenerate."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for number, row in enumerate(rows.cells.tolist()):
        groups.setdefault((*row, *map(type, row)), []).append(number)
    return list(groups.values())


def _undominated(arithmetic: Arithmetic, rows: Table) -> Integers:
    """A row that is positive on all the rays of a sample's cone is tight on no ray of the whole."""
    everything = np.arange(len(rows))
    if len(rows) > _SAMPLE_FROM:
        sample = np.union1d(everything[::_SAMPLE_STRIDE], independent_rows(arithmetic, rows))
        with suppress(TooMany):
            cone = _pointed(arithmetic, rows.take(sample), rows[:0], _SAMPLE_RAYS)
            if rays := [
                arithmetic.direction(cone.ray(k)).reshape(1, -1) for k in range(len(cone.tight))
            ]:
                return np.union1d(sample, arithmetic.nonpositive(rows, concatenate(rays)).left)
    return everything
