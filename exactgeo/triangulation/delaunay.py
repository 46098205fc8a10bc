"""``delaunay``, and the triangulation of a shape's inside."""

from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.results import Status
from exactgeo.triangulation.constraints import RingTurns
from exactgeo.triangulation.locating import exact_view
from exactgeo.triangulation.meshes import NO_PAIRS, Mesh, constrained_mesh, find_mesh
from exactgeo.triangulation.result import Triangulation
from predicates.coercion import read_numbers
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.geometries import require_aligned
from predicates.points import read_any_points
from predicates.tables import Flags, Integers, Table, group_numbers, group_starts, place

Rule: TypeAlias = Literal["evenodd", "nonzero"]

# The test against a sphere takes d·2ᵈ steps.
MOST_DIMENSIONS = 8


def delaunay(points: Any, segments: Any = None, *, mode: Mode = "filtered") -> Triangulation:
    """The Delaunay triangulation: no simplex has a point strictly inside its circumsphere.

    Every distinct point is a vertex, and no simplex is flat. Where points share a sphere, the
    simplices are those that join the lexicographically least of them to the rest, and so on. So
    they depend on neither the mode nor the order of the input.

    Parameters
    ----------
    points
        Of shape (n, d) for d up to 8, or anything with ``__geo_interface__``, which counts as
        planar.
    segments
        In the plane, pairs of indices of points. Each becomes a chain of edges, and the rest is as
        Delaunay as that allows. They may overlap, repeat, pass through points, and cross. A
        crossing becomes a new, exact point.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field. Float mode triangulates the nearest
        doubles of the points.

    Examples
    --------
    >>> square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    >>> sorted(map(sorted, delaunay(square).simplices.tolist()))
    [[0, 1, 2], [0, 2, 3]]
    >>> delaunay(square, [(0, 2), (1, 3)]).points[4]
    (mpq(1,2), mpq(1,2))
    """
    arithmetic = arithmetic_for(mode)
    table = read_sites(arithmetic, points)
    if (size := table.shape[1]) > MOST_DIMENSIONS:
        fault = f" has {size} coordinates, and a triangulation may have {MOST_DIMENSIONS} at most"
        raise InputError(Place("points"), fault)
    if segments is None or not len(pairs := _read_segments(segments, table)):
        return Triangulation(Status.OPTIMAL, arithmetic, find_mesh(arithmetic.unrounded, table))
    mesh = constrained_mesh(arithmetic.unrounded, table, pairs)
    return Triangulation(Status.OPTIMAL, arithmetic, mesh)


def read_sites(arithmetic: Arithmetic, points: Any) -> Table:
    """Indices name the rows of a column of geometries, so it may have no gap."""
    table = read_any_points(points := _listed(points), "points", arithmetic.extension)
    if type(points) is not np.ndarray or points.dtype == object:
        require_aligned(points, "points")
    return exact_view(arithmetic, table)


class Rings(NamedTuple):
    """Closed rings of consecutive points, from ``starts``, and which of them are holes."""

    points: Table
    starts: Integers
    are_holes: Flags

    @classmethod
    def of(cls, points: Table, polygons: list[list[int]]) -> "Rings":
        """From each polygon's sizes of rings. A ring's last point goes if it repeats the first."""
        starts = group_starts([size for sizes in polygons for size in sizes])
        firsts, lasts = starts[:-1], starts[1:] - 1
        is_closed = (points.cells[firsts] == points.cells[lasts]).all(axis=1) & (firsts < lasts)
        kept = points.take(np.delete(np.arange(len(points)), lasts[is_closed]))
        are_holes = np.array([k > 0 for sizes in polygons for k in range(len(sizes))], bool)
        return cls(kept, starts - group_starts(is_closed), are_holes)

    def edges(self) -> Integers:
        heads = np.arange(1, len(self.points) + 1)
        heads[self.starts[1:] - 1] = self.starts[:-1]
        return np.column_stack([np.arange(len(heads)), heads])

    def name(self, corner: int) -> str:
        """Where an edge starts, in words."""
        ring = int(np.searchsorted(self.starts, corner, "right")) - 1
        return f"the edge from corner {corner - self.starts[ring]} of ring {ring}"


def triangulate_rings(arithmetic: Arithmetic, rings: Rings, rule: Rule | None) -> Triangulation:
    if rule not in (None, *get_args(Rule)):
        raise InputError(Place("rule"), f' must be "evenodd", "nonzero" or None, not {rule!r}')
    exact, points, edges = arithmetic.unrounded, exact_view(arithmetic, rings.points), rings.edges()
    if rule is None:  # With outlines counter-clockwise and holes clockwise, each winding is 0 or 1.
        exact.run(
            RingTurns, points, rings.starts, turns := np.empty(len(rings.are_holes), np.int64)
        )
        is_reversed = ((turns < 0) != rings.are_holes)[group_numbers(rings.starts)]
        edges[is_reversed] = edges[is_reversed, ::-1]
    mesh = constrained_mesh(exact, points, edges, are_rings=True)
    if rule is None and (fault := _fault(mesh, rings)):
        cure = 'To read it anyway, pass rule="evenodd" or rule="nonzero"'
        raise InputError(Place("shape"), f" is not valid: {fault}. {cure}")
    return Triangulation(Status.OPTIMAL, arithmetic, mesh, rule or "evenodd")


def _fault(mesh: Mesh, rings: Rings) -> str | None:
    """Rings may touch themselves and each other at single points."""
    if mesh.windings is None:
        return "all its corners lie on one line"
    if len(mesh.crossers):
        first, second = map(rings.name, mesh.crossers[0])
        return f"{first} crosses {second} at {_text(mesh.points.doubles[mesh.count])}"
    if len(mesh.overlaps):
        return "{} runs along {}".format(*map(rings.name, mesh.overlaps[0]))
    for cell in np.flatnonzero((mesh.windings < 0) | (mesh.windings > 1))[:1]:
        where = _text((mesh.points.doubles[mesh.simplices[cell]] / 3).sum(axis=0))
        if mesh.windings[cell] > 1:
            return f"it covers the place {where} twice"
        return f"a hole, or a loop of a ring, takes away the place {where}, which is not covered"
    return None


def _text(point: Any) -> str:
    return f"({point[0]:.15g}, {point[1]:.15g})"


def _listed(points: Any) -> Any:
    return list(points) if hasattr(points, "__next__") else points


def _read_segments(segments: Any, points: Table) -> Integers:
    table = read_numbers(segments, "segments", may_be_empty=True)
    if not table.doubles.size:
        return NO_PAIRS
    if points.shape[1] != 2:
        raise InputError(
            Place("segments"), f" need points in the plane, not in {points.shape[1]}-D"
        )
    if table.shape[1:] != (2,):
        fault = f" must hold pairs of indices, of shape (k, 2), but has shape {table.shape}"
        raise InputError(Place("segments"), fault)
    table.require_finite()
    doubles, last = table.doubles, len(points) - 1
    is_faulty = (doubles != np.rint(doubles)) | (doubles < 0) | (doubles > last)
    if table.rounded:
        is_faulty |= np.array([x.denominator != 1 for x in table.rationals()]).reshape(-1, 2)
    if is_faulty.any():
        where = place("segments", table.shape, position := int(is_faulty.argmax()))
        raise InputError(where, f" is {doubles.flat[position]:.15g}, not an index from 0 to {last}")
    return doubles.astype(np.int64)
