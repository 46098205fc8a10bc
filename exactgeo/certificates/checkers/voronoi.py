"""The checker for Voronoi cells within a box.

The box, clipped by some of a site's bisectors, contains the site's cell. The cells tile the box, so
if the clipped polygons have no more area than the box, they are the cells.
"""

from collections import Counter, deque
from itertools import pairwise
from typing import TypeAlias

from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.schema import ANY, Conditions, Refuted, Section
from exactgeo.numeric.enclosures import RationalRung
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.errors import InputError

Point: TypeAlias = tuple[mpq, mpq]
# The points with a·x + b·y ≤ c.
Halfplane: TypeAlias = tuple[mpq, mpq, mpq]

# So few bisectors do not repay sorting.
_FEW = 16


class VoronoiCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.sites = problem.points("points")
        left, bottom, right, top = problem.rationals("box", 4)
        if not (left < right and bottom < top):
            raise InputError("problem.box must have xmin < xmax and ymin < ymax")
        self.box = [(left, bottom), (right, bottom), (right, top), (left, top)]
        claim.word("status", "optimal")
        count, corners = len(self.sites), claim.points("corners", ANY)
        starts = claim.offsets("cell_starts", count, len(corners)).tolist()
        self.cells = [corners[start:stop] for start, stop in pairwise(starts)]
        self.areas = claim.rationals("areas", count)
        self.neighbors = proof.indices("neighbors", count, ANY)
        self.starts = proof.offsets("neighbor_starts", count, len(self.neighbors))

    def conditions(self) -> Conditions:
        return [self.cells_are_the_clipped_box, self.areas_match_cells, self.areas_fill_the_box]

    def cells_are_the_clipped_box(self) -> None:
        halves = [(x * x + y * y) / 2 for x, y in self.sites]
        for i, (start, stop) in enumerate(pairwise(self.starts.tolist())):
            (x, y), bisectors, is_copy = self.sites[i], [], False
            for j in set(self.neighbors[start:stop].tolist()):
                u, v = self.sites[j]
                if u != x or v != y:
                    bisectors.append((u - x, v - y, halves[j] - halves[i]))
                elif j < i:
                    is_copy = True
            if self.cells[i] != ([] if is_copy else _clipped(self.box, bisectors)):
                raise Refuted(f"cell {i} is not what its bisectors leave of the box")

    def areas_match_cells(self) -> None:
        """Also collect the shoelace terms of all the cells, less those that cancel in pairs.

        The areas have unrelated denominators, so their plain sum would grow as long as all of them.
        """
        self.terms: Counter[mpq] = Counter()
        for i, cell in enumerate(self.cells):
            checkpoint()
            terms = _shoelace_terms(cell)
            if sum(terms) != 2 * self.areas[i]:
                raise Refuted(f"cell {i} has another area")
            for term in terms:
                if times := self.terms.pop(size := abs(term), 0) + (1 if term > 0 else -1):
                    self.terms[size] = times

    def areas_fill_the_box(self) -> None:
        terms = [term * times for term, times in self.terms.items()]
        if RationalRung().total(RATIONALS.vector(terms)[None])[0] != sum(_shoelace_terms(self.box)):
            raise Refuted("the cells overlap")


def _shoelace_terms(ring: list[Point]) -> list[mpq]:
    return [x * v - y * u for (x, y), (u, v) in pairwise(ring + ring[:1])]


def _clipped(box: list[Point], halfplanes: list[Halfplane]) -> list[Point]:
    """The strict corners of what is left, from the least. A polygon without area has none.

    Each cut starts from the corner that is farthest out. With the halfplanes in the order of their
    normals, that corner goes round once, so a cell with many sides takes linear time.
    """
    ring = deque(box)
    for a, b, c in sorted(halfplanes, key=_angle) if len(halfplanes) > _FEW else halfplanes:
        checkpoint()
        highest = a * ring[0][0] + b * ring[0][1]
        while (after := a * ring[1][0] + b * ring[1][1]) >= highest:
            ring.rotate(-1)
            highest = after
        while (before := a * ring[-1][0] + b * ring[-1][1]) > highest:
            ring.rotate(1)
            highest, after = before, highest
        if highest <= c:
            continue
        # Drop the corners that are not strictly inside, and keep in mind the outermost two.
        first = last = ring.popleft()
        first_height = last_height = highest
        while after >= c:
            last, last_height = ring.popleft(), after
            if not ring:
                return []
            after = a * ring[0][0] + b * ring[0][1]
        while before >= c:
            first, first_height = ring.pop(), before
            before = a * ring[-1][0] + b * ring[-1][1]
        leaving = _between(ring[-1], first, (c - before) / (first_height - before))
        ring.appendleft(_between(ring[0], last, (c - after) / (last_height - after)))
        ring.append(leaving)
    ring.rotate(-ring.index(min(ring)))
    return list(ring)


def _between(p: Point, q: Point, share: mpq) -> Point:
    return p[0] + share * (q[0] - p[0]), p[1] + share * (q[1] - p[1])


def _angle(halfplane: Halfplane) -> mpq:
    """A number that rises as the normal turns counter-clockwise."""
    a, b, _ = halfplane
    cosine = a / (abs(a) + abs(b))
    return 1 - cosine if b >= 0 else cosine - 1
