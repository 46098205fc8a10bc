"""The boundary of a hull as outward simplices, the same whatever the mode and the method.

It is the pulling triangulation (see ``pulling``) on the vertices alone, so points within a face
never appear, and neighbouring facets agree on the faces that they share.
"""

from typing import Any, NamedTuple

import numpy as np

from exactgeo.numeric import Arithmetic, Array
from exactgeo.polytope.hull.adjacency import shared_ridges
from exactgeo.polytope.hull.boundary import Boundary, Tight
from exactgeo.polytope.hull.pulling import MOST_SIMPLICES, triangulate
from exactgeo.polytope.hull.sorting import outward_simplices
from predicates.errors import InputError, NumericalError
from predicates.tables import Integers, Table, concatenate, constants


class TooManySimplices(InputError):
    def __init__(self, *_unused: Any) -> None:
        super().__init__(f"the boundary takes more than {MOST_SIMPLICES:,} simplices")


class Mesh(NamedTuple):
    """Simplices, and the facet of each. A simplex lists its vertices in rising order, but with the
    last two swapped where that makes det(v − o for each vertex v) positive for a point o inside.
    """

    simplices: Integers
    facets: Integers


def boundary_mesh(found: Boundary) -> Mesh:
    """The boundary must be in space, or else have only simplices as facets."""
    order, simplices = found.first_lists.order, found.simplices
    if len(order) < len(simplices):
        return _fans(found, np.argsort(order)[found.facets])
    signs = -simplices[:, -1] if found.neighbors.shape[1] % 2 else simplices[:, -1]
    rows = outward_simplices(simplices[:, :-1], signs, order)
    return Mesh(_frozen(rows), _frozen(np.arange(len(order))))


def pulled_simplices(faces: list[Tight], size: int) -> Mesh:
    """The simplices of some facets, not yet oriented."""
    if (parts := triangulate(faces, size, MOST_SIMPLICES)) is None:
        raise TooManySimplices
    simplices = np.array([simplex for part in parts for simplex in part], np.int64)
    return Mesh(simplices, np.repeat(np.arange(len(parts)), list(map(len, parts))))


def inner_points(mesh: Mesh) -> Integers:
    """For each facet, a vertex that is not on it."""
    count, size = int(mesh.facets[-1]) + 1, mesh.simplices.shape[1]
    inner = np.full(count, -1)
    candidate = int(mesh.simplices[0, 0])
    while True:
        is_on = np.zeros(count, np.bool_)
        is_on[mesh.facets[np.flatnonzero(mesh.simplices == candidate) // size]] = True
        inner[(inner < 0) & ~is_on] = candidate
        if not (left := inner < 0).any():
            return inner
        # The facets that are left share a face, which gains a dimension in each round.
        is_outside = np.bincount(mesh.simplices.ravel()) > 0
        is_outside[mesh.simplices[mesh.facets == left.argmax()]] = False
        if not is_outside.any():
            raise NumericalError('rounding has flattened the hull: use mode="filtered"')
        candidate = int(is_outside.argmax())


def opposite_simplices(mesh: Mesh) -> Integers:
    """The two sides of a flat hull share every ridge, so they are paired side by side."""
    count, size = mesh.simplices.shape
    sides = 2 * np.arange(count) // max(count, 1) if (mesh.facets < 0).any() else None
    pairs, neighbors = shared_ridges(mesh.simplices, sides), np.empty((count, size), np.int64)
    neighbors.flat[pairs] = pairs[:, ::-1] // size
    return _frozen(neighbors)


def pulled_mesh(arithmetic: Arithmetic, points: Table, faces: list[Tight]) -> Mesh:
    mesh = pulled_simplices(faces, points.shape[1])
    rows = concatenate([constants(1, len(points), 1), points], axis=1)
    chosen = np.concatenate([inner_points(mesh)[mesh.facets, None], mesh.simplices], axis=1)
    return _in_order(*mesh, arithmetic.determinant_signs(rows, chosen))


def _fans(boundary: Boundary, facets: Integers) -> Mesh:
    """In space: join each facet's lowest vertex to its edges, which run counter-clockwise."""
    simplex, k = np.nonzero(facets[boundary.neighbors] != facets[:, None])
    turn = -boundary.simplices[simplex, 3]
    keys = facets[simplex] * len(facets) + facets[boundary.neighbors[simplex, k]]
    is_vertex = np.zeros(len(boundary.exact.table), np.bool_)
    is_vertex[boundary.vertices] = True
    ends = []
    # An edge may come in pieces, of which one starts at a vertex and one ends at a vertex.
    for step in (turn, -turn):
        points = boundary.simplices[simplex, (k + step) % 3]
        pieces = np.flatnonzero(is_vertex[points])
        pieces = pieces[np.argsort(keys[pieces])]
        ends.append(points[pieces])
    own = facets[simplex[pieces]]
    lowest = np.minimum.reduceat(ends[0], np.flatnonzero(np.diff(own, prepend=-1)))[own]
    is_far = (ends[0] != lowest) & (ends[1] != lowest)
    return _in_order(np.stack([lowest, *ends], axis=1)[is_far], own[is_far], np.ones(len(own)))


def two_sides(arithmetic: Arithmetic, points: Table, faces: list[Tight], normal: Array) -> Mesh:
    """A hull within a hyperplane, triangulated once for each side of it."""
    rim, apex = pulled_simplices(faces, points.shape[1] - 1), min(map(min, faces))
    far = rim.simplices[~np.isin(rim.facets, rim.facets[(rim.simplices == apex).any(axis=1)])]
    simplices = np.concatenate([np.full((len(far), 1), apex), far], axis=1)
    rows = concatenate([constants(1, len(points), 1), points], axis=1)
    rows = concatenate([rows, arithmetic.table(normal)])
    chosen = np.concatenate([np.full((len(far), 1), len(points)), simplices], axis=1)
    signs = arithmetic.determinant_signs(rows, chosen)
    both = _in_order(np.tile(simplices, (2, 1)), np.repeat([0, 1], len(far)), np.r_[signs, -signs])
    return Mesh(both.simplices, _frozen(np.full(2 * len(far), -1)))


def _in_order(simplices: Integers, facets: Integers, orientations: Array) -> Mesh:
    """An orientation is 1 for a simplex that is outward as given, and −1 otherwise."""
    order = np.lexsort([*np.sort(simplices).T[::-1], facets])
    rows = outward_simplices(simplices, orientations.astype(np.int64), order)
    return Mesh(_frozen(rows), _frozen(facets[order]))


def _frozen(array: Integers) -> Integers:
    array.setflags(write=False)
    return array
