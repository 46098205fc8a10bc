"""Find the simplex that holds a point, and interpolate in it."""

from typing import Any

import numpy as np

from exactgeo.numeric import Arithmetic
from exactgeo.triangulation.cells import Walk
from exactgeo.triangulation.meshes import Mesh
from exactgeo.triangulation.order import SpatialOrder
from predicates.broadcasting import read_operand
from predicates.coercion import read_numbers
from predicates.engines import Operand, Operands
from predicates.errors import InputError, NumericalError, Place
from predicates.fields import OUT_OF_RANGE
from predicates.formulas import Point, Ratios, determinant, difference, dot, orientation
from predicates.tables import Doubles, Flags, Integers, Table, concatenate


def exact_view(arithmetic: Arithmetic, points: Table) -> Table:
    """A field that rounds would contradict itself, so its doubles are taken as exact numbers."""
    if arithmetic.field.exact or not points.rounded:
        return points
    if not np.isfinite(points.doubles).all():
        raise NumericalError(OUT_OF_RANGE)
    return Table(points.doubles)


def locate(
    arithmetic: Arithmetic, mesh: Mesh, chosen: Flags, points: Any
) -> tuple[Integers, Table]:
    """For each point a chosen simplex of the mesh or −1, in the shape of the points; and those."""
    size, exact = mesh.points.shape[1], arithmetic.unrounded
    if isinstance(points, np.ndarray | list) and not len(points):
        return np.zeros(0, np.int64), mesh.points[:0]
    given = read_operand(arithmetic, points, "points", size)
    given.require_finite()
    queries = exact_view(arithmetic, given.reshape(-1, size))
    found = np.full(len(queries), -1)
    if len(mesh.simplices):
        order, own = SpatialOrder(queries.doubles).rows, np.empty(len(queries), np.int64)
        both = concatenate([mesh.points, queries.take(order)])

        def side(cell: int, k: int, p: int) -> int:
            rows = np.where(np.arange(size + 1) == k, p, mesh.simplices[cell])
            return int((-1) ** size * exact.sign(orientation, both.cells[rows].tolist()))

        exact.run(Walk, both, (mesh.simplices, mesh.neighbors, chosen), len(mesh.points), own, side)
        found[order] = own
    return found.reshape(given.shape[:-1]), queries


def interpolate(
    arithmetic: Arithmetic, mesh: Mesh, chosen: Flags, values: Any, points: Any
) -> Doubles:
    """The weights are exact and rounded once, so a thin simplex costs no accuracy."""
    heights = at_crossings(arithmetic, mesh, read_numbers(values, "values").doubles)
    cells, queries = locate(arithmetic, mesh, chosen, points)
    found = np.full((cells.size, *heights.shape[1:]), np.nan)
    if len(inside := np.flatnonzero(cells >= 0)):
        corners = mesh.simplices[cells.ravel()[inside]].T.astype(np.int64)
        operands = [Operand(queries, inside), *Operands(mesh.points, corners)]
        weights = arithmetic.unrounded.round_ratios(_weights, operands)[0]
        weights = weights.reshape(*weights.shape, *[1] * (heights.ndim - 1))
        with np.errstate(all="ignore"):  # A value of weight 0 plays no part, even if it is NaN.
            found[inside] = np.where(weights != 0, weights * heights[corners], 0).sum(axis=0)
    return found.reshape(cells.shape + heights.shape[1:])


def at_crossings(arithmetic: Arithmetic, mesh: Mesh, values: Doubles) -> Doubles:
    """Values for all the points. A crossing that lacks one gets the mean along two segments."""
    if values.shape[:1] == (len(mesh.points),):
        return values
    if values.shape[:1] != (mesh.count,):
        counts = " or ".join(map(str, sorted({mesh.count, len(mesh.points)})))
        raise InputError(Place("values"), f" must have {counts} rows, but has shape {values.shape}")
    tails, heads = mesh.segments[mesh.crossers.T.ravel()].T
    crossings = np.tile(np.arange(mesh.count, len(mesh.points)), 2)
    operands = Operands(mesh.points, np.array([tails, heads, crossings]))
    shares = arithmetic.unrounded.round_ratios(_share, operands)[0].reshape(
        -1, *[1] * (values.ndim - 1)
    )
    first, second = np.split((values[tails] * (1 - shares) + values[heads] * shares) / 2, 2)
    return np.concatenate([values, first + second])


def _weights(point: Point, *corners: Point) -> Ratios:
    """The barycentric coordinates, by Cramer's rule."""
    edges = [difference(corner, corners[0]) for corner in corners[1:]]
    whole, away = determinant(edges), [difference(corner, point) for corner in corners]
    parts = (determinant(away[:k] + away[k + 1 :]) for k in range(len(corners)))
    return [(-part if k % 2 else part, whole) for k, part in enumerate(parts)]


def _share(tail: Point, head: Point, point: Point) -> Ratios:
    return [(dot(tail, head, tail, point), dot(tail, head, tail, head))]
