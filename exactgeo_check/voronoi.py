"""The kind voronoi. Specification: docs/format/triangulations.md."""

from .algebra import Matrix, Table, Vector, dot, minus, times, total
from .covers import clipped
from .reading import Section, require, well_formed
from .rings import area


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


def nearer_part(ring: Matrix, site: Vector, other: Vector) -> Matrix:
    """The strict corners of the part that is no farther from the site than from the other."""
    kept = clipped(ring, (*times(2, minus(site, other)), dot(other, other) - dot(site, site)))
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
    return tuple(map(area, cells)) == times(2, areas)


def areas_fill_the_box(box: Matrix, areas: Vector) -> bool:
    return 2 * total(areas) == area(box)
