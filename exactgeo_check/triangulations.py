"""The kinds delaunay and triangulated_shape. Specification: docs/format/triangulations.md."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

from .algebra import ONE, Matrix, Table, Vector, dot, echelon, mean, minus, total
from .boundaries import content, parity
from .reading import Section, require, well_formed

# The index of a simplex, and a slot in it. They name the facet opposite that slot's vertex.
Facet = tuple[int, int]
Steps = Counter[tuple[int, int]]


class Mesh:
    """What a claim lists. The vertices are the points, and then the crossings."""

    def __init__(self, points: Matrix, claim: Section) -> None:
        claim["status"].one_of("optimal")
        d = len(points[0])
        self.vertices = points + claim["crossings"].matrix("*", d)
        self.simplices = claim["simplices"].index_matrix("*", d + 1, len(self.vertices))
        m = len(self.simplices)
        rows = claim["neighbors"].items(m)
        self.neighbors = [[t.integer(-1, m - 1) for t in row.items(d + 1)] for row in rows]
        self.links = {(s, j): t for s, row in enumerate(self.neighbors) for j, t in enumerate(row)}

    def corners(self, s: int) -> Matrix:
        return [self.vertices[i] for i in self.simplices[s]]

    def facet(self, s: int, j: int) -> frozenset[int]:
        return frozenset(self.simplices[s]) - {self.simplices[s][j]}

    def side(self, facet: Facet, point: Vector) -> Fraction:
        """Positive if the point is on the same side of the facet as its simplex."""
        return content(replaced(self.corners(facet[0]), facet[1], point))


def replaced(corners: Matrix, slot: int, point: Vector) -> Matrix:
    return [*corners[:slot], point, *corners[slot + 1 :]]


def delaunay(problem: Section, claim: Section, proof: Section) -> None:
    points = problem["points"].matrix("+", "+")
    well_formed(len(points[0]) <= 8, "the points must have at most 8 coordinates")
    segments = problem["segments"].index_matrix("*" if len(points[0]) == 2 else 0, 2, len(points))
    proven_mesh(points, segments, claim, proof)


def proven_mesh(
    points: Matrix, segments: Table, claim: Section, proof: Section
) -> tuple[Mesh, Steps]:
    """The triangulation, and how often the chains step from one vertex to another."""
    mesh, n, d = Mesh(points, claim), len(points), len(points[0])
    if (dimension := claim["dimension"].integer(0, d)) < d:
        is_bare = not mesh.simplices and len(mesh.vertices) == n
        well_formed(is_bare, "flat points have no simplices and no crossings")
        require(points_have_the_dimension, points, proof["spanning"].indices(dimension + 1, n))
        return mesh, Counter()
    well_formed(bool(mesh.simplices), "there must be a simplex")
    originals = proof["originals"].indices(n, n)
    listed = proof["chains"].indices("*", len(mesh.vertices))
    chains = proof["chain_starts"].groups(len(segments), listed)
    require_tiling(mesh)
    require(copies_equal_their_originals, points, originals)
    require(vertices_are_the_points, mesh, originals)
    ends = [[originals[i] for i in segment] for segment in segments]
    require(chains_follow_their_segments, mesh.vertices, ends, chains)
    steps = Counter(step for chain in chains for step in pairwise(chain))
    constrained = {frozenset(step) for step in steps}
    require(chains_are_edges, mesh, constrained)
    require(segments_cross_at_the_crossings, constrained, range(n, len(mesh.vertices)))
    require(free_facets_are_delaunay, mesh, constrained)
    return mesh, steps


def points_have_the_dimension(points: Matrix, spanning: list[int]) -> bool:
    rows = [(ONE, *p) for p in points]
    return len(echelon([rows[i] for i in spanning])) == len(spanning) == len(echelon(rows))


def require_tiling(mesh: Mesh) -> None:
    require(simplices_are_positive, mesh)
    require(neighbors_are_mutual, mesh)
    boundary = [facet for facet, t in mesh.links.items() if t < 0]
    # For each ridge of the boundary, its facets there, each with its one further vertex.
    ridges: dict[frozenset[int], list[tuple[Facet, int]]] = {}
    for facet in boundary:
        for tip in mesh.facet(*facet):
            ridges.setdefault(mesh.facet(*facet) - {tip}, []).append((facet, tip))
    require(boundary_is_closed, list(ridges.values()))
    require(boundary_is_convex, mesh, list(ridges.values()))
    require(center_is_inside, mesh, boundary)
    require(boundary_goes_round_once, mesh, boundary)


def simplices_are_positive(mesh: Mesh) -> bool:
    return all(content(mesh.corners(s)) > 0 for s in range(len(mesh.simplices)))


def neighbors_are_mutual(mesh: Mesh) -> bool:
    for (s, j), t in mesh.links.items():
        if t >= 0:
            if s not in mesh.neighbors[t]:
                return False
            own, other = mesh.simplices[s], list(mesh.simplices[t])
            other[mesh.neighbors[t].index(s)] = own[j]
            if sorted(own) != sorted(other) or parity(own) == parity(other):
                return False
    return True


def boundary_is_closed(ridges: list[list[tuple[Facet, int]]]) -> bool:
    return all(len(facets) == 2 for facets in ridges)


def boundary_is_convex(mesh: Mesh, ridges: list[list[tuple[Facet, int]]]) -> bool:
    return all(mesh.side(facet, mesh.vertices[tip]) >= 0 for (facet, _), (_, tip) in ridges)


def center_is_inside(mesh: Mesh, boundary: list[Facet]) -> bool:
    center = mean(mesh.corners(0))
    return all(mesh.side(facet, center) > 0 for facet in boundary)


def boundary_goes_round_once(mesh: Mesh, boundary: list[Facet]) -> bool:
    center = mean(mesh.corners(0))
    target = mean([mesh.vertices[i] for i in mesh.facet(*boundary[0])])
    cones = [(j, replaced(mesh.corners(s), j, center)) for s, j in boundary[1:]]
    return all(
        any(content(replaced(cone, k, target)) < 0 for k in range(len(cone)) if k != j)
        for j, cone in cones
    )


def copies_equal_their_originals(points: Matrix, originals: list[int]) -> bool:
    return all(
        first <= i and originals[first] == first and points[first] == points[i]
        for i, first in enumerate(originals)
    )


def vertices_are_the_points(mesh: Mesh, originals: list[int]) -> bool:
    used = {i for simplex in mesh.simplices for i in simplex}
    return used == {*originals, *range(len(originals), len(mesh.vertices))}


def chains_follow_their_segments(vertices: Matrix, ends: Table, chains: Table) -> bool:
    for (a, b), chain in zip(ends, chains, strict=True):
        if chain[:1] + chain[-1:] != [a, b]:
            return False
        way = minus(vertices[b], vertices[a])
        for step in (minus(vertices[q], vertices[p]) for p, q in pairwise(chain)):
            if way[0] * step[1] != way[1] * step[0] or dot(way, step) <= 0:
                return False
    return True


def chains_are_edges(mesh: Mesh, constrained: set[frozenset[int]]) -> bool:
    return constrained <= {mesh.facet(*facet) for facet in mesh.links}


def segments_cross_at_the_crossings(constrained: set[frozenset[int]], crossings: range) -> bool:
    degrees = Counter(i for edge in constrained for i in edge)
    return all(degrees[i] >= 3 for i in crossings)


def free_facets_are_delaunay(mesh: Mesh, constrained: set[frozenset[int]]) -> bool:
    lifted = [(*p, dot(p, p)) for p in mesh.vertices]
    return all(
        content([lifted[i] for i in (*mesh.simplices[s], apex)]) >= 0
        for (s, j), t in mesh.links.items()
        if t > s and mesh.facet(s, j) not in constrained
        for apex in set(mesh.simplices[t]) - mesh.facet(s, j)
    )


def triangulated_shape(problem: Section, claim: Section, proof: Section) -> None:
    points = problem["points"].matrix("+", 2)
    segments = problem["segments"].index_matrix("*", 2, len(points))
    rule = problem["rule"].one_of("evenodd", "nonzero")
    inside, area, k = Mesh(points, claim), claim["area"].number(), len(segments)
    whole, steps = proven_mesh(points, segments, *proof["whole"].section().claim_and_proof())
    windings = [w.integer(-k, k) for w in proof["windings"].items(len(whole.simplices))]
    require(windings_change_across_segments, whole, steps, windings)
    chosen = [s for s, w in enumerate(windings) if (w % 2 if rule == "evenodd" else w)]
    require(claim_is_the_selection, inside, whole, chosen)
    require(area_is_the_total, inside, area)


def windings_change_across_segments(whole: Mesh, steps: Steps, windings: list[int]) -> bool:
    for (s, j), t in whole.links.items():
        p, q = (whole.simplices[s][(j + k) % 3] for k in (1, 2))
        if windings[s] - (windings[t] if t >= 0 else 0) != steps[p, q] - steps[q, p]:
            return False
    return True


def claim_is_the_selection(inside: Mesh, whole: Mesh, chosen: list[int]) -> bool:
    renamed = {s: k for k, s in enumerate(chosen)}
    return (
        inside.vertices == whole.vertices
        and inside.simplices == [whole.simplices[s] for s in chosen]
        and inside.neighbors == [[renamed.get(t, -1) for t in whole.neighbors[s]] for s in chosen]
    )


def area_is_the_total(inside: Mesh, area: Fraction) -> bool:
    return 2 * area == total(content(inside.corners(s)) for s in range(len(inside.simplices)))
