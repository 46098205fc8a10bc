"""Triangulate the faces of a cone, knowing only which generators each one holds.

A face that is no simplex is split by joining its lowest generator to the triangulations of its own
facets that miss it. That depends on the face alone, so neighbours agree on what they share.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias, TypeVar

from exactgeo.polytope.hull.boundary import Tight
from exactgeo.running import checkpoint

Face: TypeAlias = frozenset[int]
Value = TypeVar("Value")

# Building more simplices than this, beyond one a facet, would take gigabytes.
MOST_SIMPLICES = 5_000_000


class _OverBudget(Exception):
    pass


def triangulate(facets: Sequence[Tight], size: int, budget: int) -> list[list[Tight]] | None:
    """Each facet's simplices of ``size`` generators, or None if that builds over ``budget``."""

    def join(apex: int, parts: list[list[Tight]]) -> list[Tight]:
        nonlocal budget
        if (budget := budget - sum(map(len, parts)) - len(parts)) < 0:
            raise _OverBudget
        return [(apex, *simplex) for part in parts for simplex in part]

    try:
        return pull(facets, size, lambda simplex: [simplex], join)
    except _OverBudget:
        return None


def pull(
    facets: Sequence[Tight],
    size: int,
    of_simplex: Callable[[Tight], Value],
    join: Callable[[int, list[Value]], Value],
    apex: int | None = None,
) -> list[Value]:
    """A value for each facet that misses ``apex``. Each face on the way is visited once.

    ``join`` gives a face's value from its lowest generator and the values of its sides that miss
    it. A facet that is a simplex has ``size`` generators.
    """
    known: dict[Face, Value] = {}

    def value(face: Face, size: int, siblings: Iterable[Face]) -> Value:
        if len(face) == size or size <= 1:
            return of_simplex(tuple(sorted(face)[:size]))
        if face not in known:
            checkpoint()
            lowest, sides = min(face), _largest({face & s for s in siblings} - {face}, size - 1)
            known[face] = join(
                lowest, [value(s, size - 1, sides) for s in sides if lowest not in s]
            )
        return known[face]

    holders, faces = defaultdict(list), list(map(frozenset, facets))
    if any(len(facet) > size for facet in facets):
        for number, facet in enumerate(facets):
            for generator in facet:
                holders[generator].append(number)

    def neighbours(facet: Face) -> Iterable[Face]:
        shared = Counter(number for generator in facet for number in holders[generator])
        yield from (faces[n] for n, count in shared.items() if count >= size - 1)

    return [value(face, size, neighbours(face)) for face in faces if apex not in face]


def _largest(faces: set[Face], least_size: int) -> list[Face]:
    """Those that no other holds, in a fixed order."""
    largest: list[Face] = []
    for face in sorted((f for f in faces if len(f) >= least_size), key=len, reverse=True):
        if not any(face < other for other in largest):
            largest.append(face)
    return sorted(largest, key=sorted)
