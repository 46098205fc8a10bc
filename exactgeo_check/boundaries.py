"""The kinds triangulated_hull and volume. Specification: docs/format/boundaries.md."""

from fractions import Fraction
from itertools import combinations, pairwise
from math import factorial

from . import algebra, cones
from .algebra import ONE, Matrix, Table, Vector, integer_determinant, mean, sign, times, total
from .cones import Incidence, converse, maximal, proven_generators, ridges_are_balanced, zeros
from .reading import Section, require, well_formed
from .systems import Generators, read_polytope

# The simplices, their orientations, and the points on each facet.
Boundary = tuple[Table, list[int], Incidence]


def proven_boundary(points: Matrix, listing: Section, proof: Section) -> Boundary:
    """Check that the listed simplices cover the boundary of the points' hull just once."""
    n, d = len(points), len(points[0])
    simplices = listing["simplices"].index_matrix("+", d, n)
    inner = proof["inner"].indices("+", n)
    facets = listing["facets"].indices(len(simplices), len(inner))
    in_order = facets == sorted(facets) and len(set(facets)) == len(inner)
    well_formed(in_order, "the simplices must be listed facet by facet, with none left out")
    lifted = [algebra.integral((ONE, *p)) for p in points]
    signs = [
        sign(integer_determinant([lifted[i] for i in [*simplex, inner[f]]]))
        for simplex, f in zip(simplices, facets, strict=True)
    ]
    require(cones.simplices_are_not_flat, signs)
    first: dict[Vector, int] = {}
    originals = [first.setdefault(p, i) for i, p in enumerate(points)]
    distinct = list(first.values())
    rows = [lifted[i] for i in distinct]
    on_facets: Incidence = []
    pairs_left = 10**7 + 8 * d * (n + len(simplices))
    for simplex, f, side in zip(simplices, facets, signs, strict=True):
        if f == len(on_facets):
            plane = [side * a for a in cofactors([lifted[i] for i in simplex])]
            heights = algebra.products(plane, rows)
            on_facets.append(frozenset(distinct[k] for k in zeros(heights)))
            pairs_left -= len(on_facets[-1])
            require(points_are_inside, heights, pairs_left)
    corners = [[originals[i] for i in simplex] for simplex in simplices]
    require(simplices_lie_on_their_facets, corners, facets, on_facets)
    require(facets_are_in_order, on_facets)
    once_sorted = [side * parity(simplex) for simplex, side in zip(simplices, signs, strict=True)]
    require(ridges_are_balanced, [sorted(simplex) for simplex in simplices], once_sorted)
    first_facet = [[points[i] for i in simplex] for simplex in simplices[: facets.count(0)]]
    require(boundary_is_covered_once, first_facet, signs, points[inner[0]])
    return simplices, signs, on_facets


def cofactors(rows: Table) -> list[int]:
    """The vector whose product with any u is the determinant of the rows and then u."""
    size = len(rows) + 1
    return [integer_determinant([*rows, [int(i == j) for i in range(size)]]) for j in range(size)]


def parity(indices: list[int]) -> int:
    """The sign of the permutation that sorts them."""
    return -1 if sum(i > j for i, j in combinations(indices, 2)) % 2 else 1


def content(corners: Matrix) -> Fraction:
    """The signed volume of d + 1 points in d dimensions, times d!."""
    return algebra.determinant([(ONE, *p) for p in corners])


def points_are_inside(heights: list[int], pairs_left: int) -> bool:
    return min(heights) >= 0 and pairs_left >= 0


def simplices_lie_on_their_facets(simplices: Table, facets: list[int], on: Incidence) -> bool:
    return all(on[f].issuperset(each) for each, f in zip(simplices, facets, strict=True))


def facets_are_in_order(on_facets: Incidence) -> bool:
    return all(sorted(a) < sorted(b) for a, b in pairwise(on_facets))


def boundary_is_covered_once(facet: list[Matrix], signs: list[int], inner: Vector) -> bool:
    """The middle of the first simplex must lie beyond a ridge of each other one."""
    middle, d = mean(facet[0]), len(inner)
    return all(
        any(side * content([*each[:k], middle, *each[k + 1 :], inner]) < 0 for k in range(d))
        for each, side in zip(facet[1:], signs[1:], strict=False)
    )


def triangulated_hull(problem: Section, claim: Section, proof: Section) -> None:
    points = problem["points"].matrix("+", "+")
    claim["status"].one_of("optimal")
    indices = claim["indices"].indices("+", len(points))
    simplices, signs, on_facets = proven_boundary(points, claim, proof)
    require(simplices_face_outward, signs, len(points[0]))
    require(indices_are_the_vertices, simplices, on_facets, indices, len(points))


def simplices_face_outward(signs: list[int], d: int) -> bool:
    return d == 1 or set(signs) == {-1 if d % 2 else 1}


def indices_are_the_vertices(simplices: Table, on: Incidence, indices: list[int], n: int) -> bool:
    corners = {i for simplex in simplices for i in simplex}
    return indices == maximal(converse(on, n), len(on)) and corners <= set(indices)


def volume(problem: Section, claim: Section, proof: Section) -> None:
    if "points" in problem:
        points = problem["points"].matrix("+", "+")
        given, status = Generators(len(points[0]), points, [], []), "optimal"
    else:
        inner = proof["vertices"].section().claim_and_proof()
        given, status = proven_generators(read_polytope(problem), *inner), inner[0]["status"].text()
    claim["status"].one_of(status)
    if status == "unbounded" and "value" not in claim:
        return
    value = claim["value"].number()
    if status == "optimal" and "centroid" in claim:
        centroid = claim["centroid"].vector(given.dimension)
        simplices, _, _ = proven_boundary(given.points, proof, proof)
        corners = [[given.points[i] for i in simplex] for simplex in simplices]
        require(moments_match_the_simplices, corners, value, centroid)
        return
    if status != "infeasible":
        require(set_is_flat, given, proof["equation"].vector(given.dimension + 1))
    require(value_is_zero, value)


def set_is_flat(given: Generators, equation: Vector) -> bool:
    return any(equation[:-1]) and given.keeps(equation) and given.keeps(times(-1, equation))


def value_is_zero(value: Fraction) -> bool:
    return value == 0


def moments_match_the_simplices(simplices: list[Matrix], value: Fraction, centroid: Vector) -> bool:
    d = len(centroid)
    solids = [[*corners, simplices[0][0]] for corners in simplices]
    volumes = [abs(content(solid)) / factorial(d) for solid in solids]
    moment = algebra.weighted_sum(volumes, [mean(solid) for solid in solids], d)
    return value == total(volumes) and times(value, centroid) == moment
