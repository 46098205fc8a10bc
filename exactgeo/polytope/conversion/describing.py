"""Text, tables and scenes of a polytope's generators (points, rays and lines) and of its rows."""

from functools import partial
from itertools import combinations
from typing import Any

from exactgeo.description import Lines
from exactgeo.description.scene import Scene
from exactgeo.description.text import coordinates, listing, number_text
from exactgeo.numeric import Array

MOST_VERTICES = 2000
MOST_VERTICES_WITH_EDGES = 150
_GENERATORS = ("points", "rays", "lines")


def counts(result: Any, *names: str) -> dict[str, str]:
    return {"status": result.status, **{n: str(len(getattr(result, n) or ())) for n in names}}


def generator_lines(result: Any) -> Lines:
    def show(vectors: Any, k: int) -> str:
        return f"({', '.join(map(number_text, vectors[k]))})"

    parts = ((name, getattr(result, name) or ()) for name in _GENERATORS)
    return [line for name, part in parts for line in listing(name, len(part), partial(show, part))]


def generator_rows(result: Any) -> list[dict[str, Any]]:
    kinds = [name for name in _GENERATORS if getattr(result, name)]
    return [
        ({"kind": name[:-1]} if len(kinds) > 1 else {}) | coordinates(vector)
        for name in kinds
        for vector in getattr(result, name)
    ]


def row_text(normal: Any, relation: str, limit: Any) -> str:
    terms = (
        f"{'-' if a < 0 else '+'} {'' if abs(a) == 1 else number_text(abs(a)) + ' '}x{j}"
        for j, a in enumerate(normal, 1)
        if a
    )
    return f"{' '.join(terms).removeprefix('+ ') or 0} {relation} {number_text(limit)}"


def facet_lines(result: Any) -> Lines:
    def show(A: Any, relation: str, b: Any, k: int) -> str:
        return row_text(A[k], relation, b[k])

    A, b, A_eq, b_eq = result.A or (), result.b, result.A_eq or (), result.b_eq
    facets = listing("facets", len(A), partial(show, A, "<=", b))
    return facets + listing("equations", len(A_eq), partial(show, A_eq, "=", b_eq))


def facet_rows(result: Any) -> list[dict[str, Any]]:
    return [
        ({"kind": kind} if result.A_eq else {}) | {"a": normal, "b": limit}
        for kind, A, b in (("facet", result.A, result.b), ("equation", result.A_eq, result.b_eq))
        for normal, limit in zip(A or (), b or (), strict=True)
    ]


def draw_edges(scene: Scene, points: Array, tight: list[set[int]]) -> None:
    """Two vertices share an edge if no third lies on all the facets that they share."""
    if len(points) <= MOST_VERTICES_WITH_EDGES:
        ends = [
            points[k]
            for i, j in combinations(range(len(points)), 2)
            if sum(map((tight[i] & tight[j]).issubset, tight)) == 2
            for k in (i, j)
        ]
        scene.add("segments", "input", "edges", ends)
