"""Settle most rows of a polytope as needed or redundant: doubles propose, and signs confirm.

Seen from a point x₀ inside, row i is pᵢ·y ≤ 1, with y = x − x₀. It is needed if pᵢ·y can exceed 1
under the other rows. The dual simplex method solves all these programs at once, in arrays.
"""

import numpy as np

from exactgeo.geometry.cones import homogeneous_rows
from exactgeo.numeric import Arithmetic
from exactgeo.polytope.system import System
from exactgeo.results import Status
from exactgeo.running import checkpoint
from predicates.tables import Doubles, Flags, Integers, Table
from predicates.threads import spans

_PRODUCTS_AT_ONCE = 2**20
# The programs start from a box that is this many times as far away as the nearest row.
_BOX = 1e6
_NOISE = 1e-9


def screen_rows(system: System, rough: Arithmetic) -> tuple[Flags, Flags] | None:
    """The rows that some point breaks alone, and those that touch less than a facet.

    Neither depends on which other redundant rows are dropped. None if no inner point is confirmed.
    """
    arithmetic, rows, size = system.arithmetic, system.inequalities, system.size
    scaled = rows.doubles / (np.linalg.norm(rows.doubles[:, :-1], axis=1, keepdims=True) + 1e-150)
    if len(system.equalities) or (centre := _inner_point(rough, scaled)) is None:
        return None
    if (arithmetic.row_signs(rows, arithmetic.array(Table(np.append(centre, -1)))) >= 0).any():
        return None
    polar = scaled[:, :-1] / (scaled[:, -1] - scaled[:, :-1] @ centre)[:, None]
    unit, cone = abs(polar).max(), homogeneous_rows(rows, rows[:0])[0]
    needed, spare = np.zeros((2, len(rows)), np.bool_)
    for span in spans(len(rows), max(1, _PRODUCTS_AT_ONCE // len(rows))):
        own = np.arange(span.start, span.stop)
        points, values, bases = _push_all(polar / unit, own)
        # Part of the way to the optimum, the row is broken and every other is kept strictly.
        witnesses = centre + points * (2 / (1 + values) / unit)[:, None]
        tried = np.flatnonzero((values > 1) & np.isfinite(witnesses).all(axis=1))
        pairs = arithmetic.nonpositive(Table(np.c_[-witnesses[tried], np.ones(len(tried))]), rows)
        points_of, broken = pairs.left[pairs.signs < 0], pairs.right[pairs.signs < 0]
        is_alone = (np.bincount(points_of)[points_of] == 1) & (own[tried[points_of]] == broken)
        needed[broken[is_alone]] = True
        # By Cramer's rule, the row is a sum of a basis and of 0 ≤ 1, with weights ≥ 0. It is slack
        # if the last is positive, and touches less than a facet if two of the others are.
        tried = np.flatnonzero((values < 1 + _NOISE) & (bases >= 0).all(axis=1))
        chosen = np.tile(np.c_[bases[tried], np.full(len(tried), len(rows))], (size + 2, 1, 1))
        chosen[np.arange(size + 1), :, np.arange(size + 1)] = own[tried]
        signs = arithmetic.determinant_signs(cone, chosen.reshape(-1, size + 1))
        weights = (signs := signs.reshape(size + 2, -1))[:-1] * signs[-1]
        is_no_facet = (weights[-1] > 0) | ((weights > 0).sum(axis=0) > 1)
        spare[own[tried]] = (weights >= 0).all(axis=0) & is_no_facet
    return needed, spare


def _inner_point(rough: Arithmetic, rows: Doubles) -> Doubles | None:
    """The centre of a large ball in rows whose normals have the length 1."""
    if not np.isfinite(rows).all():
        return None
    radius = np.eye(rows.shape[1])[-1]
    cap = np.append(radius, np.median(abs(rows[:, -1])) or 1)
    lifted = Table(np.vstack([np.insert(rows, -1, rows[:, :-1].any(axis=1), axis=1), cap]))
    widest = System(rough, lifted, lifted[:0]).minimize(Table(-radius))
    is_found = widest.status == Status.OPTIMAL and np.isfinite(widest.point).all()
    return widest.point[:-1] if is_found else None


def _push_all(polar: Doubles, own: Integers) -> tuple[Doubles, Doubles, Integers]:
    """For each of these rows: the last point, its value, and its basis, with −1 for the box."""
    size, costs = polar.shape[1], polar[own]
    inverses = np.eye(size) * np.where(costs < 0, -1.0, 1.0)[:, None]
    bases, limits = np.full(costs.shape, -1), np.full(costs.shape, _BOX)
    points, live = np.zeros(costs.shape), np.arange(len(own))
    for _ in range(50 + 20 * size):
        checkpoint()
        inverse = inverses[live]
        points[live] = np.einsum("nij,nj->ni", inverse, limits[live])
        excess, each = points[live] @ polar.T, np.arange(len(live))
        excess[each, own[live]] = 0
        entering = excess.argmax(axis=1)
        is_implied = (points[live] * costs[live]).sum(axis=1) < 1 - _NOISE
        goes_on = (excess[each, entering] > 1 + _NOISE) & ~(is_implied & (bases[live].min(1) >= 0))
        live, inverse, entering = live[goes_on], inverse[goes_on], entering[goes_on]
        if not len(live):
            break
        each = np.arange(len(live))
        duals, weights = (
            np.einsum("ni,nij->nj", v, inverse) for v in (costs[live], polar[entering])
        )
        can_leave = weights > _NOISE * abs(weights).max(axis=1, keepdims=True)
        leaving = np.where(can_leave, duals / weights, np.inf).argmin(axis=1)
        column = inverse[each, :, leaving] / weights[each, leaving, None]
        inverse -= column[:, :, None] * weights[:, None]
        inverse[each, :, leaving] = column
        inverses[live], bases[live, leaving], limits[live, leaving] = inverse, entering, 1
    return points, (points * costs).sum(axis=1), bases
