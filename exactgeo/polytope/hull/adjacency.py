"""Which simplices share a ridge, and which extreme rays share an edge."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from exactgeo.polytope.hull.boundary import Tight
from predicates.tables import Integers


def shared_ridges(simplices: Integers, ties: Integers | None = None) -> Integers:
    """Pairs of flat positions in ``simplices``, whose rows are equal but for the entries there.

    A ridge that more than two rows hold is paired up in the order of the rows' ``ties``.
    """
    count, size = simplices.shape
    others = [[j for j in range(size) if j != k] for k in range(size)]
    ridges = np.sort(simplices[:, np.array(others, np.int64)].reshape(count * size, size - 1))
    order = np.lexsort([np.zeros(len(ridges)) if ties is None else ties.repeat(size), *ridges.T])
    is_new = np.diff(ridges[order], axis=0, prepend=-1).any(axis=1)
    ranks = np.arange(len(order))
    ranks -= np.maximum.accumulate(ranks * is_new)
    seconds = np.flatnonzero(ranks % 2)
    return np.stack([order[seconds - 1], order[seconds]], axis=1)


def adjacent_rays(tight: Sequence[Tight], size: int) -> Integers:
    """The sorted pairs of rays that span an edge, where a simple ray has ``size`` tight rows.

    Two simple rays do if they share all rows but one. Any two do if no third is tight on all the
    rows that they share.
    """
    simple = np.flatnonzero([len(rows) == size for rows in tight])
    found = [np.empty((0, 2), np.int64)]
    if size and len(simple):
        found.append(simple[shared_ridges(np.array([tight[k] for k in simple.tolist()])) // size])
    if len(simple) < len(tight):
        holders = defaultdict(list)
        for ray, rows in enumerate(tight):
            for row in rows:
                holders[row].append(ray)
        sets = list(map(frozenset, tight))
        for ray in np.setdiff1d(np.arange(len(tight)), simple).tolist():
            counts = Counter(other for row in tight[ray] for other in holders[row])
            near = [k for k in (counts if size > 1 else range(len(tight))) if counts[k] >= size - 1]
            shared = {other: sets[ray] & sets[other] for other in near if other != ray}
            ends = [k for k, own in shared.items() if sum(map(own.issubset, shared.values())) == 1]
            found.append(np.array([(ray, other) for other in ends], np.int64).reshape(-1, 2))
    return np.unique(np.sort(np.concatenate(found)), axis=0)
