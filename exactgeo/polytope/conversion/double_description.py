"""The extreme rays of a pointed cone by the double description method (Motzkin and others, 1953).

Start from a simplicial cone, and cut it by one row after another. A cut keeps the rays on its good
side, and adds one for each edge that crosses it. Whether two rays span an edge is read from their
sets of tight rows alone, so degeneracy does no harm.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.numeric import Arithmetic, Array
from exactgeo.polytope.hull.boundary import TooMany
from exactgeo.running import checkpoint
from predicates.errors import NumericalError
from predicates.tables import Flags, Integers, Table
from predicates.threads import spans

# One row of bits for each ray: the rows on which it is tight.
Masks: TypeAlias = NDArray[np.uint64]

_BITS_AT_ONCE = 2**22


def double_description(
    arithmetic: Arithmetic, table: Table, limit: int, budget: float
) -> tuple[Array, Flags]:
    """The rays, and for each of them whether it is tight on each row.

    Raises TooMany past the limit, and also once the rays times the rows exceed the budget while
    most rays are *simple*, which means tight on just size − 1 rows.
    """
    rows, size = arithmetic.array(table), table.shape[1]
    # Any order is right. In this one, degenerate cones tend to stay small on the way.
    order = np.lexsort(table.doubles.T[::-1]).tolist()
    for count in (4 * size, len(order)):
        if len(first := [order[k] for k in arithmetic.echelon(rows[order[:count]].T)[1]]) == size:
            break
    factors = arithmetic.factor(rows[first]) if len(first) == size else None
    if factors is None:
        raise NumericalError('independent rows are singular in doubles: use mode="filtered"')
    rays = np.stack(
        [arithmetic.normalized(factors.solve(unit)) for unit in arithmetic.identity(size, size)]
    )
    masks = np.zeros((size, -(-len(rows) // 64)), np.uint64)
    for k, row in enumerate(first):
        _set_bit(masks, np.arange(size) != k, row)
    for done, row in enumerate(row for row in order if row not in first):
        checkpoint(f"{done + size:,} of {len(rows):,} rows, {len(rays):,} rays")
        if len(rays) * len(rows) > budget:
            simple = np.bitwise_count(masks).sum(axis=1) < size
            if 2 * np.count_nonzero(simple) > len(rays):
                raise TooMany
        values = arithmetic.multiply(rays, rows[row])
        signs = arithmetic.signs(values)
        kept, edges = np.flatnonzero(signs >= 0), []
        for edge in _crossing_edges(masks, signs > 0, np.flatnonzero(signs < 0), size):
            edges.append(edge)
            if len(kept) + len(edges) > limit:
                raise TooMany
        _set_bit(masks, signs == 0, row)
        if len(kept) < len(rays):
            inside, outside = np.array(edges, np.int64).reshape(-1, 2).T
            shared = masks[inside] & masks[outside]
            _set_bit(shared, np.ones(len(edges), np.bool_), row)
            rays = np.concatenate(
                [rays[kept], *_crossings(arithmetic, rays, values, inside, outside)]
            )
            masks = np.concatenate([masks[kept], shared])
    if len(rays) > limit:
        raise TooMany
    # Rounding can make two rays tight on the same rows.
    kept = np.array(list({mask.tobytes(): k for k, mask in enumerate(masks)}.values()), np.int64)
    bits = np.unpackbits(masks[kept].astype("<u8").view(np.uint8), 1, len(rows), "little")
    return rays[kept], bits.view(np.bool_)


def _set_bit(masks: Masks, rays: Flags, row: int) -> None:
    masks[rays, row // 64] |= np.uint64(1 << row % 64)


def _crossing_edges(
    masks: Masks, inside: Flags, outside: Integers, size: int
) -> Iterator[tuple[int, int]]:
    """Two rays span an edge if no third ray is tight on all the rows that they share."""
    for ray in outside.tolist():
        checkpoint()
        shared = masks & masks[ray]
        counts = np.bitwise_count(shared).sum(axis=1)
        near = (counts >= size - 2).nonzero()[0]
        partners = near[inside[near]]
        # A ray with only size − 1 tight rows has independent ones, and any size − 2 give an edge.
        if counts[ray] >= size and len(partners):
            absent, step = ~shared[near], max(1, _BITS_AT_ONCE // len(near) // masks.shape[1])
            covers = [
                (shared[partners[span], None] & absent).any(axis=2).sum(axis=1)
                for span in spans(len(partners), step)
            ]
            partners = partners[np.concatenate(covers) == len(near) - 2]
        yield from ((partner, ray) for partner in partners.tolist())


def _crossings(
    arithmetic: Arithmetic, rays: Array, values: Array, inside: Integers, outside: Integers
) -> Iterator[Array]:
    for span in spans(len(inside), 1024):
        checkpoint()
        p, q = inside[span], outside[span]
        block = arithmetic.subtract(rays[q] * values[p, None], rays[p] * values[q, None])
        yield np.stack([arithmetic.normalized(ray) for ray in block])
