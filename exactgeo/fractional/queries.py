"""The maxima of many ratios over one set of rows, where each query leaves out a few of the rows.

In the plane, the rows are peeled into ``layers`` once, and each query is a ``bisection``. So M
queries over N rows take O((M + N) log N) time, as in Chen et al., "Optimizing the sum of linear
fractional functions and applications". In other dimensions, each query takes linear programs of its
own.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cmp_to_key
from typing import Any, NamedTuple

import numpy as np

from exactgeo.fractional.bisection import AT_INFINITY, ConvexPolygon, Corners
from exactgeo.fractional.charnes_cooper import Supremum, ZeroDenominator, maximize_by_lp
from exactgeo.fractional.layers import Layers
from exactgeo.linear.solution import deepest_point
from exactgeo.numeric import Arithmetic, Array
from exactgeo.results import Status
from exactgeo.running import checkpoint
from predicates.tables import Integers, Table


class Query(NamedTuple):
    """A ratio, what an error calls it, and the rows that it leaves out."""

    name: str
    numerator: Array
    denominator: Array
    without: frozenset[int] = frozenset()


def answer(arithmetic: Arithmetic, rows: Table, queries: Sequence[Query]) -> list[Supremum]:
    """By layers in the plane, and elsewhere by linear programs for each query."""
    numbers = np.arange(len(rows))
    if rows.shape[1] != 3:
        return [answer_alone(arithmetic, rows, numbers, query) for query in queries]
    zero = [arithmetic.column_signs(rows[:, k]) == 0 for k in range(3)]
    suprema = dict(
        _in_plane(arithmetic, rows, numbers[~np.all(zero, axis=0)], dict(enumerate(queries)))
    )
    return [suprema[k] for k in range(len(queries))]


def answer_alone(arithmetic: Arithmetic, rows: Table, among: Integers, query: Query) -> Supremum:
    kept = rows.take(among[~np.isin(among, list(query.without))])
    try:
        return maximize_by_lp(arithmetic, kept, query.numerator, query.denominator)
    except ZeroDenominator as fault:
        raise fault.error(arithmetic, query.name) from None


def answer_on(arithmetic: Arithmetic, polygon: ConvexPolygon, query: Query) -> Supremum:
    try:
        return polygon.maximize(query.numerator.tolist(), query.denominator.tolist())
    except ZeroDenominator as fault:
        raise fault.error(arithmetic, query.name) from None


def _in_plane(
    arithmetic: Arithmetic, table: Table, numbers: Integers, queries: dict[int, Query]
) -> Iterator[tuple[int, Supremum]]:
    """Where two or three rows leave no interior, queries are grouped by which of them they drop."""
    if not queries:
        return
    rows = table.take(numbers)
    depth = max(len(query.without) for query in queries.values())
    room, deepest = deepest_point(arithmetic, rows)
    if room > 0:
        layers, corners = (
            Layers(arithmetic, rows, deepest.point[:2], depth),
            Corners(arithmetic, rows),
        )
        names = [*numbers.tolist(), AT_INFINITY]
        local = {name: k for k, name in enumerate(names)}
        for key, query in queries.items():
            checkpoint()
            sides = layers.sides([local[row] for row in query.without if row in local])
            if len(sides) < 3:
                few = [k for k in map(sides.at, range(len(sides))) if k != AT_INFINITY]
                yield key, answer_alone(arithmetic, table, numbers[few], query)
            else:
                best = answer_on(arithmetic, ConvexPolygon(corners, len(sides), sides.at), query)
                yield key, best._replace(rows=best.rows and [names[k] for k in best.rows])
        return
    tight = list(deepest.dual)
    for row in numbers[tight].tolist():
        freed = {key: query for key, query in queries.items() if row in query.without}
        yield from _in_plane(arithmetic, table, numbers[numbers != row], freed)
        queries = {key: query for key, query in queries.items() if key not in freed}
    if room < 0:
        yield from ((key, Supremum(Status.INFEASIBLE)) for key in queries)
    elif queries:
        near = _nearest_on_line(
            arithmetic, arithmetic.array(rows), tight[0], deepest.point[:2], depth
        )
        few_rows = numbers[sorted({*tight, *near})]
        for key, query in queries.items():
            yield key, answer_alone(arithmetic, table, few_rows, query)


def _nearest_on_line(
    arithmetic: Arithmetic, rows: Array, line: int, x: Array, depth: int
) -> list[int]:
    """The first depth + 1 rows that a feasible point meets each way along a row's line."""
    sign, found = arithmetic.field.sign, []
    by_size: Callable[[Any], Any] = cmp_to_key(lambda p, q: sign(p - q))
    along = arithmetic.vector([-rows[line, 1], rows[line, 0]])
    slacks = rows[:, 2] - arithmetic.multiply(rows[:, :2], x)
    for direction in (along, -along):
        rates = arithmetic.multiply(rows[:, :2], direction)
        steps = {int(k): slacks[k] / rates[k] for k in np.flatnonzero(arithmetic.signs(rates) > 0)}
        ranks = {k: by_size(step) for k, step in steps.items()}
        found += sorted(ranks, key=ranks.__getitem__)[: depth + 1]
    return found
