"""The kind voronoi. Specification: docs/format/triangulations.md."""

from fractions import Fraction
from itertools import pairwise

from .algebra import Matrix, Table, Vector, dot, minus, plus, times, total
from .reading import Section, require, well_formed


def voronoi(problem: Section, claim: Section, proof: Section) -> None:
    sites = problem["points"].matrix("+", 2)
    left, bottom, right, top = problem["box"].vector(4)
    well_formed(left < right and bottom < top, "the box must have an area")
    box: Matrix = [(left, bottom), (right, bottom), (right, top), (left, top)]
    claim["status"].one_of("optimal")
    n = len(sites)
    cells = claim["cell_starts"].groups(n, claim["corners"].matrix("*", 2))
    areas = claim["areas"].vector(n)
    neighbors = proof["neighbor_starts"].groups(n, proof["neighbors"].indices("*", n))
    require(cells_are_the_clipped_box, sites, box, neighbors, cells)
    require(areas_match_cells, cells, areas)
    require(areas_fill_the_box, box, areas)


def area(ring: Matrix) -> Fraction:
    return total(p[0] * q[1] - p[1] * q[0] for p, q in pairwise(ring + ring[:1])) / 2


def nearer_part(ring: Matrix, site: Vector, other: Vector) -> Matrix:
    """The strict corners of the part that is no farther from the site than from the other."""
    heights = [(p, dot(minus(other, site), minus(times(2, p), plus(site, other)))) for p in ring]
    kept = []
    for (p, g), (q, h) in pairwise(heights + heights[:1]):
        if g <= 0:
            kept.append(p)
        if g * h < 0:
            kept.append(plus(p, times(g / (g - h), minus(q, p))))
    return kept if len(kept) > 2 else []


def cells_are_the_clipped_box(
    sites: Matrix, box: Matrix, neighbors: Table, cells: list[Matrix]
) -> bool:
    for i, site in enumerate(sites):
        ring = box
        for j in neighbors[i]:
            ring = [] if j < i and sites[j] == site else nearer_part(ring, site, sites[j])
        least = ring.index(min(ring)) if ring else 0
        if cells[i] != ring[least:] + ring[:least]:
            return False
    return True


def areas_match_cells(cells: list[Matrix], areas: Vector) -> bool:
    return tuple(map(area, cells)) == areas


def areas_fill_the_box(box: Matrix, areas: Vector) -> bool:
    return total(areas) == area(box)
