"""Certificates of triangulations and Voronoi cells, made by hand or by brute force."""

from fractions import Fraction
from itertools import accumulate, combinations, pairwise

from exactgeo_check.boundaries import content

from .costly import OPTIMAL, document


def numerals(rows):
    return [list(map(str, row)) for row in rows]


def offsets(groups):
    return [0, *accumulate(map(len, groups))]


def volume(vertices, simplex):
    return content([tuple(map(Fraction, vertices[i])) for i in simplex])


def positive(vertices, simplex):
    first, second, *rest = simplex
    return [first, second, *rest] if volume(vertices, simplex) > 0 else [second, first, *rest]


def links(simplices):
    """The simplex that shares each facet, or −1."""
    owners = {}
    for s, simplex in enumerate(simplices):
        for i in simplex:
            owners.setdefault(frozenset(simplex) - {i}, set()).add(s)
    return [
        [min(owners[frozenset(simplex) - {i}] - {s}, default=-1) for i in simplex]
        for s, simplex in enumerate(simplices)
    ]


def empty_spheres(points):
    """The Delaunay simplices of distinct points. Ever smaller lifts break the ties."""
    hair, every = Fraction(1, 10**12), range(len(points))
    lifted = [(*p, sum(x * x for x in p) + hair ** (k + 1)) for k, p in enumerate(points)]
    solid = [positive(points, s) for s in combinations(every, len(lifted[0])) if volume(points, s)]
    return [s for s in solid if all(volume(lifted, [*s, i]) >= 0 for i in every)]


def mesh(points, simplices, chains=(), crossings=()):
    """A certificate that is right in all that follows from its arguments."""
    simplices = [positive([*points, *crossings], simplex) for simplex in simplices]
    problem = {"points": numerals(points), "segments": [[c[0], c[-1]] for c in chains]}
    claim = OPTIMAL | {"dimension": len(points[0]), "crossings": numerals(crossings)}
    claim |= {"simplices": simplices, "neighbors": links(simplices)}
    proof = {"originals": list(map(points.index, points))}
    proof |= {"chains": [i for chain in chains for i in chain], "chain_starts": offsets(chains)}
    return document("delaunay", problem, claim, proof)


def flat(points, spanning):
    claim = OPTIMAL | {"crossings": [], "simplices": [], "neighbors": []}
    claim["dimension"] = len(spanning) - 1
    problem = {"points": numerals(points), "segments": []}
    return document("delaunay", problem, claim, {"spanning": spanning})


def shape(whole, windings, rule, area):
    chosen = [w % 2 if rule == "evenodd" else w for w in windings]
    simplices = [s for s, w in zip(whole["claim"]["simplices"], chosen, strict=True) if w]
    claim = OPTIMAL | {"crossings": whole["claim"]["crossings"], "area": str(area)}
    claim |= {"simplices": simplices, "neighbors": links(simplices)}
    proof = {"whole": {key: whole[key] for key in ("claim", "proof")}, "windings": windings}
    return document("triangulated_shape", whole["problem"] | {"rule": rule}, claim, proof)


def cells(sites, box, neighbors):
    """Each cell is the hull of the meeting points of its lines that keep to all of them."""
    left, bottom, right, top = box
    sides = [(-1, 0, -left), (0, -1, -bottom), (1, 0, right), (0, 1, top)]
    rings = []
    for i, ((x, y), others) in enumerate(zip(sites, neighbors, strict=True)):
        rivals = [sites[j] for j in others]
        rows = sides + [
            (2 * (u - x), 2 * (v - y), u * u + v * v - x * x - y * y) for u, v in rivals
        ]
        meetings = {
            (Fraction(c * e - b * f) / det, Fraction(a * f - c * d) / det)
            for (a, b, c), (d, e, f) in combinations(rows, 2)
            if (det := a * e - b * d)
        }
        ring = sorted(p for p in meetings if all(a * p[0] + b * p[1] <= c for a, b, c in rows))
        if len(ring) < 3 or any(j < i and sites[j] == sites[i] for j in others):
            rings.append([])
            continue
        below = [p for p in ring if volume([ring[0], ring[-1], p], range(3)) <= 0]
        rings.append(below + [p for p in ring[::-1] if p not in below])
    areas = [sum(volume([r[0], *e], range(3)) for e in pairwise(r)) * Fraction(1, 2) for r in rings]
    claim = OPTIMAL | {"corners": numerals(p for ring in rings for p in ring)}
    claim |= {"cell_starts": offsets(rings), "areas": list(map(str, areas))}
    proof = {"neighbors": [j for each in neighbors for j in each]}
    proof["neighbor_starts"] = offsets(neighbors)
    return document(
        "voronoi", {"points": numerals(sites), "box": list(map(str, box))}, claim, proof
    )
