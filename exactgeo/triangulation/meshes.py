"""Find the Delaunay triangulation of a table of points, with segments in the plane.

Two and three dimensions go by ``insertion``. In any other, the triangulation is the lower hull of
the points lifted to the paraboloid. Pulling its facets in lexicographic order breaks ties by the
same rule.

Segments that cross meet at new, exact points. All of those are found first, from the segments' own
ends, so a crossing is never computed from another. Then no piece of a segment crosses any other.
"""

from dataclasses import dataclass, field, replace
from functools import cmp_to_key

import numpy as np

from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.hyperplanes import short_denominator
from exactgeo.polytope.conversion.cones import independent_rows
from exactgeo.polytope.facets import spatial_hull
from exactgeo.polytope.hull.quickhull import spanning_rows
from exactgeo.triangulation.constraints import Constraints
from exactgeo.triangulation.insertion import Insertion
from exactgeo.triangulation.order import SpatialOrder
from predicates.engines import Operands
from predicates.formulas import Point, Ratios, cross, difference, orientation
from predicates.tables import Integers, Table, concatenate, constants

NO_PAIRS = np.zeros((0, 2), np.int64)


@dataclass(frozen=True)
class Mesh:
    """A triangulation of the hull of some points. Flat points have no simplices.

    Attributes
    ----------
    points, count
        The ``count`` given points, and then the crossings.
    simplices, neighbors
        As ``cells`` defines them, in 32 bits.
    originals
        For each given point the first that equals it. For flat points, some that span them all.
    chains
        Rows (segment, vertex) that list the vertices along each segment in turn.
    crossers, overlaps
        Two segments that meet at each crossing, and some pairs that share a piece.
    windings
        For segments that form rings, how often they wind round each simplex.
    """

    points: Table
    count: int
    simplices: Array
    neighbors: Array
    originals: Integers
    segments: Integers = field(default_factory=NO_PAIRS.view)
    chains: Integers = field(default_factory=NO_PAIRS.view)
    crossers: Integers = field(default_factory=NO_PAIRS.view)
    overlaps: Integers = field(default_factory=NO_PAIRS.view)
    windings: Integers | None = None

    @property
    def dimension(self) -> int:
        return self.points.shape[1] if len(self.simplices) else len(self.originals) - 1


def find_mesh(arithmetic: Arithmetic, points: Table) -> Mesh:
    """The arithmetic must be exact."""
    count, size = points.doubles.shape
    if size not in (2, 3):
        return _flat(arithmetic, points) or _by_lifting(arithmetic, points)
    order = SpatialOrder((whole := on_a_grid(points)).doubles)
    table = Table(order.doubles) if whole.source is None else whole.take(order.rows)
    first = spanning_rows(order.doubles[:256], True)
    if not (first and arithmetic.sign(orientation, table.cells[first].tolist())):
        first = _spanning(arithmetic, table).tolist()
    if len(first) <= size:
        return _no_simplices(points, order.rows[first])
    return Mesh(
        points, count, *arithmetic.run(Insertion, table, np.array(first), order.rows).mesh()
    )


def constrained_mesh(
    arithmetic: Arithmetic, points: Table, segments: Integers, are_rings: bool = False
) -> Mesh:
    mesh, loop = _with_segments(arithmetic, points, segments)
    if loop is None:
        return mesh
    chains, blocked, crossers, overlaps = loop.listed()
    if len(blocked):
        crossers = _all_crossers(arithmetic, points, segments, blocked[:, 0], crossers)
        crossings = _crossings(arithmetic, points, segments, crossers)
        mesh, loop = _with_segments(arithmetic, concatenate([points, crossings]), segments)
        assert loop is not None
        chains, _, _, overlaps = loop.listed()
        # Of crossings that coincide with each other or with a point, only the first stays.
        is_kept = mesh.originals == np.arange(len(mesh.points))
        is_kept[: len(points)] = True
        numbers, crossers = (
            (is_kept.cumsum() - 1).astype(np.int32),
            crossers[is_kept[len(points) :]],
        )
        chains[:, 1], kept = numbers[chains[:, 1]], mesh.points.take(np.flatnonzero(is_kept))
        originals = mesh.originals[: len(points)]
        mesh = Mesh(kept, len(points), numbers[mesh.simplices], mesh.neighbors, originals, segments)
    windings = loop.windings() if are_rings else None
    return replace(mesh, chains=chains, crossers=crossers, overlaps=overlaps, windings=windings)


def on_a_grid(points: Table) -> Table:
    """Short decimals as whole numbers of their last digit, whose ties need no rationals."""
    if points.rounded and points.is_rational and (scale := short_denominator(points)):
        return Table(np.rint(points.doubles * scale))
    return points


def orientations(arithmetic: Arithmetic, points: Table, simplices: Integers) -> Array:
    """The sign of det(vᵢ − v₀) for each simplex."""
    operands = Operands(points, simplices.T.astype(np.int64))
    signs = arithmetic.formula_signs(orientation, operands)
    return -signs if points.shape[1] % 2 else signs


def _spanning(arithmetic: Arithmetic, points: Table) -> Integers:
    return independent_rows(arithmetic, concatenate([constants(1, len(points), 1), points], axis=1))


def _flat(arithmetic: Arithmetic, points: Table) -> Mesh | None:
    rows = _spanning(arithmetic, points)
    return _no_simplices(points, rows) if len(rows) <= points.shape[1] else None


def _no_simplices(points: Table, spanning: Integers) -> Mesh:
    empty = np.zeros((0, points.shape[1] + 1), np.int32)
    return Mesh(points, len(points), empty, empty, spanning)


def _by_lifting(arithmetic: Arithmetic, points: Table) -> Mesh:
    exact, sign, size = arithmetic.array(points), arithmetic.field.sign, points.shape[1]

    def compare(i: int, j: int) -> int:
        return next(filter(None, map(sign, exact[i] - exact[j])), 0)

    rows = np.array(sorted(range(len(points)), key=cmp_to_key(compare)))
    is_new = np.array([True, *map(compare, rows[1:], rows[:-1])], bool)
    distinct, originals = rows[is_new], np.empty_like(rows)
    originals[rows] = distinct[is_new.cumsum() - 1]
    heights = (exact[distinct] * exact[distinct]).sum(axis=1, keepdims=True)
    lifted = concatenate([points.take(distinct), arithmetic.table(heights)], axis=1)
    hull = spatial_hull(arithmetic, lifted, None, 2**62)
    assert hull.simplices is not None
    assert hull.neighbors is not None
    # The hull's simplices face outward, so all the lower ones project with one orientation.
    is_lower = orientations(arithmetic, points, distinct[hull.simplices]) == (-1) ** (size + 1)
    numbers = np.where(is_lower, is_lower.cumsum() - 1, -1)
    columns = np.arange(size + 1) if size % 2 else np.r_[1, 0, 2 : size + 1]
    arrays = distinct[hull.simplices[is_lower]], numbers[hull.neighbors[is_lower]]
    simplices, neighbors = (np.ascontiguousarray(x[:, columns], np.int32) for x in arrays)
    return Mesh(points, len(points), simplices, neighbors, originals)


def _with_segments(
    arithmetic: Arithmetic, points: Table, segments: Integers
) -> tuple[Mesh, Constraints | None]:
    """The mesh with the segments that are not blocked, and the loop, unless it is flat."""
    mesh = replace(find_mesh(arithmetic, points), segments=segments)
    if not len(mesh.simplices):
        return mesh, None
    arrays = mesh.simplices, mesh.neighbors, mesh.originals[segments]
    return mesh, arithmetic.run(Constraints, on_a_grid(points), *arrays)


def _all_crossers(
    arithmetic: Arithmetic, points: Table, segments: Integers, blocked: Integers, found: Integers
) -> Integers:
    """Pairs of segments that meet at every crossing, given the pairs of a first round.

    That has found where the blocked segments cross the others. Each further round does the same
    among the blocked ones alone. A segment stays only by finding a crossing, which bounds the work.
    """
    pairs = [found]
    while len(blocked) > 1:
        rows, ends = np.unique(segments[blocked].ravel(), return_inverse=True)
        if (loop := _with_segments(arithmetic, points.take(rows), ends.reshape(-1, 2))[1]) is None:
            break
        _, again, crossers, _ = loop.listed()
        pairs.append(blocked[crossers])
        blocked = blocked[again[:, 0]]
    return np.unique(np.sort(np.concatenate(pairs)), axis=0)


def _crossings(arithmetic: Arithmetic, points: Table, segments: Integers, pairs: Integers) -> Table:
    operands = Operands(points, segments[pairs].reshape(-1, 4).T)
    ratios = (ratio for ends in arithmetic.arguments(operands) for ratio in _crossing(*ends))
    return arithmetic.column([top / bottom for top, bottom in ratios]).reshape(-1, 2)


def _crossing(a: Point, b: Point, c: Point, d: Point) -> Ratios:
    """Where the line ab meets the line cd."""
    part, whole = cross(a, c, c, d), cross(a, b, c, d)
    return [(x * whole + step * part, whole) for x, step in zip(a, difference(b, a), strict=True)]
