"""Polytopes as cones in one more dimension, and which rows of a cone are facets."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from predicates.tables import Integers, Table, concatenate, constants


def essential_rows(tight: Sequence[Sequence[int]]) -> dict[int, tuple[int, ...]]:
    """The first row of each facet, and the rays on it, given each extreme ray's tight rows.

    A row is a facet if no other row has more rays, all of its own among them.
    """
    rays_on = defaultdict(list)
    for ray, rows in enumerate(tight):
        for row in rows:
            rays_on[row].append(ray)
    firsts = {tuple(rays_on[row]): row for row in sorted(rays_on, reverse=True)}
    sets = list(map(frozenset(firsts.values()).intersection, tight))
    return {
        row: rays
        for row, rays in sorted(zip(firsts.values(), firsts, strict=True))
        if len(frozenset.intersection(*sorted(map(sets.__getitem__, rays), key=len))) == 1
    }


def grouped(groups: Integers, members: Integers) -> list[tuple[int, ...]]:
    """The members of each run of equal group numbers."""
    ends, listed = (np.flatnonzero(groups[1:] != groups[:-1]) + 1).tolist(), tuple(members.tolist())
    return [listed[start:stop] for start, stop in pairwise([0, *ends, len(listed)])]


def list_order(groups: Integers, members: Integers) -> tuple[Integers, bool]:
    """The lexicographic order of the lists that ``grouped`` gives, and whether all differ."""
    starts = np.flatnonzero(np.diff(groups, prepend=-1, append=-1))
    places = starts[:-1] + np.arange(min(8, np.diff(starts).max()))[:, None]
    keys = np.where(places < starts[1:], members.take(places, mode="clip"), -1)
    order, differ = np.lexsort(keys[::-1]), True
    # Lists that agree on their first members are few, and are compared in full.
    is_tied = np.count_nonzero(np.diff(keys[:, order], prepend=-2, append=-2), axis=0) == 0
    if len(tied := np.flatnonzero(is_tied[1:] | is_tied[:-1])):
        lists = sorted((members[starts[k] : starts[k + 1]].tolist(), k) for k in order[tied])
        order[tied] = [k for _, k in lists]
        differ = all(left[0] != right[0] for left, right in pairwise(lists))
    return order, differ


def sorting_signs(simplices: Integers) -> Integers:
    """The sign of the permutation that sorts each row."""
    odd = np.zeros(len(simplices), np.bool_)
    for left, right in combinations(simplices.T, 2):
        odd ^= left > right
    return np.where(odd, -1, 1)


def homogeneous_rows(inequalities: Table, equalities: Table) -> tuple[Table, Table]:
    """Each row (a, b) as (b, −a). The last inequality is an added (1, 0), for 0 ≤ 1."""
    if not (inequalities.rounded or len(equalities)):  # The same, and quicker for a few rows.
        (count, size), given = inequalities.shape, inequalities.doubles
        doubles = np.eye(count + 1, size, -count)
        doubles[:-1, 0], doubles[:-1, 1:] = given[:, -1], -given[:, :-1]
        return Table(doubles), equalities
    rows, equations = (
        concatenate([t[:, -1:], -t[:, :-1]], axis=1) for t in (inequalities, equalities)
    )
    return concatenate([rows, Table(np.eye(1, rows.shape[1]))]), equations


def homogeneous_generators(points: Table, rays: Table, lines: Table) -> tuple[Table, Table]:
    """(1, point) and then (0, ray); and (0, line)."""
    first, second, third = (
        concatenate([constants(lead, len(table), 1), table], axis=1)
        for lead, table in ((1, points), (0, rays), (0, lines))
    )
    return concatenate([first, second]), third
