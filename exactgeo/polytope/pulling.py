"""Triangulate the faces of a cone, knowing only which generators each one holds.

A face that is no simplex is split by joining its lowest generator to the triangulations of its own
facets that miss it. That depends on the face alone, so neighbours agree on what they share.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from exactgeo.polytope.double_description import Tight
from exactgeo.running import checkpoint

Face: TypeAlias = frozenset[int]


class _OverBudget(Exception):
    pass


def triangulate(facets: Sequence[Tight], size: int, budget: int) -> list[list[Tight]] | None:
    """Each facet's simplices of ``size`` generators, or None if that builds over ``budget``."""
    known: dict[Face, list[Tight]] = {}
    spent = 0

    def pull(face: Face, size: int, siblings: Iterable[Face]) -> list[Tight]:
        nonlocal spent
        if len(face) == size or size <= 1:
            return [tuple(sorted(face)[:size])]
        if face not in known:
            checkpoint()
            apex, sides = (
                min(face),
                _largest({face & other for other in siblings} - {face}, size - 1),
            )
            parts = [pull(side, size - 1, sides) for side in sides if apex not in side]
            spent += sum(map(len, parts)) + len(sides)
            if spent > budget:
                raise _OverBudget
            known[face] = [(apex, *simplex) for part in parts for simplex in part]
        return known[face]

    holders = defaultdict(list)
    if any(len(facet) > size for facet in facets):
        for number, facet in enumerate(facets):
            for generator in facet:
                holders[generator].append(number)

    def neighbours(facet: Tight) -> Iterable[Face]:
        shared = Counter(number for generator in facet for number in holders[generator])
        yield from (frozenset(facets[n]) for n, count in shared.items() if count >= size - 1)

    try:
        return [pull(frozenset(facet), size, neighbours(facet)) for facet in facets]
    except _OverBudget:
        return None


def _largest(faces: set[Face], least_size: int) -> list[Face]:
    """Those that no other holds, in a fixed order."""
    largest: list[Face] = []
    for face in sorted((f for f in faces if len(f) >= least_size), key=len, reverse=True):
        if not any(face < other for other in largest):
            largest.append(face)
    return sorted(largest, key=sorted)
