"""The nearest point of a polytope, by Lawson and Hanson's non-negative least squares (1974).

Both forms of a polytope lead to one problem: among the sums of some columns with weights u ≥ 0,
find the one nearest to a target. The method keeps a set of columns with positive weights. Each
step adds a column that would bring the sum nearer, solves for the weights of the set, and drops
those that reach zero on the way. The distance falls at each step, so no set recurs. A step costs
one pass over the columns and one linear system of at most d + 1 unknowns, in d dimensions.
"""

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.linear.active_set import with_last
from exactgeo.linear.simplex import pivot_limit
from exactgeo.numeric import Arithmetic, Array, float_faults
from exactgeo.polytope.forms import Generators
from exactgeo.running import checkpoint
from predicates.errors import NumericalError
from predicates.tables import Table

_CANDIDATES = 8


class Nearest(NamedTuple):
    """The nearest point, or None in an empty set, and whether it differs from the one asked for.

    ``weights`` are by row of the form's ``one_sided`` table. They sum generators to the point. Or
    they sum rows to one that touches the set at the point and faces the one asked for.
    """

    point: Array | None
    is_apart: bool
    weights: dict[int, Any]


def nearest_in_hull(arithmetic: Arithmetic, generators: Generators, x: Array) -> Nearest:
    """The columns are ((p − x)/s, 1) for a point p and (r/s, 0) for a direction r, for any s > 0.

    The sum nearest to (0, 1) is a multiple of ((y − x)/s, 1), where y is the nearest point.
    """
    rows, size = generators.one_sided, len(x)
    if not len(rows):
        return Nearest(None, True, {})
    with float_faults():
        scale = _near(
            arithmetic, abs(generators.points.doubles - arithmetic.table(x).doubles).max()
        )
        transform = arithmetic.identity(size + 1, size + 1)
        transform[:, -1] = np.concatenate([-x, scale])
        target = arithmetic.identity(size + 1, size + 1)[-1]
        weights, residual = nearest_in_cone(arithmetic, rows, transform / scale, target)
        share = target[-1:] - residual[-1:]
        step = -residual[:-1] * scale / share
        weights = {row: weight / share[0] for row, weight in weights.items()}
        return Nearest(x + step, bool(arithmetic.signs(step).any()), weights)


def nearest_in_rows(arithmetic: Arithmetic, rows: Table, x: Array) -> Nearest:
    """The columns are (−a, (a·x − b)/s) for each row (a, b) and any s > 0, and the target (0, 1).

    The residual is a multiple of (x − y, s), where y is the nearest point. It is zero only if the
    weights sum the rows to a contradiction.
    """
    size = len(x)
    with float_faults():
        excess = rows.doubles @ np.append(arithmetic.table(x).doubles, -1)
        lengths = abs(rows.doubles[:, :-1]).max(axis=1, initial=0)
        scale = _near(arithmetic, np.fmax.reduce(excess / lengths, initial=0))
        transform = -arithmetic.identity(size + 1, size + 1)
        transform[-1] = with_last(arithmetic, x, -1) / scale
        target = arithmetic.identity(size + 1, size + 1)[-1]
        weights, residual = nearest_in_cone(arithmetic, rows, transform, target)
        if arithmetic.signs(residual[-1:])[0] <= 0:
            return Nearest(None, True, weights)
        factor = scale / residual[-1:]
        scaled = {row: weight * factor[0] for row, weight in weights.items()}
        return Nearest(x - residual[:-1] * factor, bool(weights), scaled)


def nearest_in_cone(
    arithmetic: Arithmetic, rows: Table, transform: Array, target: Array
) -> tuple[dict[int, Any], Array]:
    """The positive weights by row, and the target less their sum. A column is transform @ row."""
    matrix, vector = arithmetic.table(transform), arithmetic.table(target)
    guess = arithmetic.propose(
        lambda rough: _descend(rough, rows, rough.array(matrix), rough.array(vector), [])
    )
    return _descend(arithmetic, rows, transform, target, list(guess[0]) if guess else [])


def _descend(
    arithmetic: Arithmetic, rows: Table, transform: Array, target: Array, used: list[int]
) -> tuple[dict[int, Any], Array]:
    """Start from those of the rows ``used`` that can have positive weights together."""

    def columns_of(chosen: Any) -> Array:
        return arithmetic.times(
            arithmetic.array(rows.take(np.array(chosen, np.int64))), transform.T
        )

    columns = columns_of(used)
    while (weights := _fit(arithmetic, columns, target)) is None or (
        arithmetic.signs(weights) <= 0
    ).any():
        keep = np.zeros(len(used), bool) if weights is None else arithmetic.signs(weights) > 0
        used, columns = np.array(used)[keep].tolist(), columns[keep]
    steps = 0
    while (steps := steps + 1) < pivot_limit(arithmetic, len(target)):
        checkpoint()
        residual = arithmetic.subtract(target, arithmetic.multiply(columns.T, weights))
        gain = arithmetic.multiply(transform.T, residual)
        candidates = [
            r for r in arithmetic.positive_rows(rows, gain, _CANDIDATES).tolist() if r not in used
        ]
        if not candidates:
            return dict(zip(used, weights, strict=True)), residual
        offered = columns_of(candidates)
        best = arithmetic.least(-arithmetic.multiply(offered, residual))
        wider = np.concatenate([columns, offered[best, None]])
        goal = _fit(arithmetic, wider, target)
        if goal is None or arithmetic.signs(goal[-1:])[0] <= 0:  # The gain was rounding error.
            return dict(zip(used, weights, strict=True)), residual
        used, columns, weights = [*used, candidates[best]], wider, with_last(arithmetic, weights, 0)
        while goal is not None and len(falling := np.flatnonzero(arithmetic.signs(goal) <= 0)):
            shares = weights[falling] / (weights[falling] - goal[falling])
            first = arithmetic.least(shares)
            weights = weights + (goal - weights) * shares[first : first + 1]
            keep = arithmetic.signs(weights) > 0
            keep[falling[first]] = False
            used, columns, weights = np.array(used)[keep].tolist(), columns[keep], weights[keep]
            goal = _fit(arithmetic, columns, target)
        weights = weights if goal is None else goal
    raise NumericalError('rounding keeps the nearest point from settling: use mode="filtered"')


def _fit(arithmetic: Arithmetic, columns: Array, target: Array) -> Array | None:
    """The weights of least squares, of any sign. None if the columns are dependent."""
    if not len(columns):
        return arithmetic.vector([])
    return arithmetic.solve(
        arithmetic.times(columns, columns.T), arithmetic.multiply(columns, target)
    )


def _near(arithmetic: Arithmetic, length: float) -> Array:
    """A power of two near a length, as a vector of one. It only keeps doubles well scaled."""
    return arithmetic.vector([arithmetic.element(mpq(2) ** int(np.frexp(length)[1] - 1))])
