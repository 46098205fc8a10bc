"""The exact cells that are dual to a Delaunay triangulation, clipped to a box."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactgeo.numeric import Arithmetic
from exactgeo.triangulation.cells import fans
from exactgeo.triangulation.meshes import Mesh
from predicates.formulas import Point, Ratios, cross, difference, inner
from predicates.tables import Integers, Table, group_numbers, group_starts

# An exact point, and the triangle whose centre it is, or −1 if clipping has made it.
Corner = tuple[Point, int]


def circumcentre(a: Point, b: Point, c: Point) -> Ratios:
    u, v, turn = difference(b, a), difference(c, a), cross(a, b, a, c)
    first, second, twice = inner(u, u), inner(v, v), turn + turn
    steps = v[1] * first - u[1] * second, u[0] * second - v[0] * first
    return [(x * twice + step, twice) for x, step in zip(a, steps, strict=True)]


def twice_the_area(arithmetic: Arithmetic, ring: Sequence[Point]) -> Any:
    terms = (cross(ring[0], ring[k - 1], ring[0], ring[k]) for k in range(2, len(ring)))
    return sum(terms, arithmetic.zero)


class Dual:
    """The cells of the first ``count`` points of a mesh, none of which is on its boundary.

    ``fans`` lists the triangles round each site as ``cells.fans`` does, from ``starts``.
    """

    def __init__(self, arithmetic: Arithmetic, mesh: Mesh, count: int, frame: Table) -> None:
        self.arithmetic, self.mesh, self.count, self.frame = arithmetic, mesh, count, frame
        self.box = arithmetic.array(frame).tolist()
        self.fans, self.starts = fans(mesh.simplices, mesh.neighbors, count)
        self._centres: dict[int, Point] = {}
        self._cells: dict[int, list[Point]] = {}

    def centre(self, triangle: int) -> Point:
        if triangle not in self._centres:
            corners, scale = self.arithmetic.cleared(
                self.mesh.points.take(self.mesh.simplices[triangle])
            )
            ratios = circumcentre(*corners)
            self._centres[triangle] = tuple(
                self.arithmetic.quotient(p, q * scale) for p, q in ratios
            )
        return self._centres[triangle]

    def clipped(self, site: int) -> list[Corner]:
        """By Sutherland and Hodgman's method. Corners may repeat. Empty if there is no area."""
        triangles = (self.fans[self.starts[site] : self.starts[site + 1]] // 3).tolist()
        ring, sign = [(self.centre(t), t) for t in triangles], self.arithmetic.field.sign
        is_cut = False
        for side, level in enumerate(self.box):
            axis, way = side % 2, 1 if side < 2 else -1
            signs = [way * sign(point[axis] - level) for point, _ in ring]
            if -1 not in signs:
                continue
            is_cut, whole, ring = True, ring, []
            for k, corner in enumerate(whole):
                if signs[k - 1] * signs[k] < 0:
                    p, q = whole[k - 1][0], corner[0]
                    share = (level - p[axis]) / (q[axis] - p[axis])
                    ring.append((tuple(x + (y - x) * share for x, y in zip(p, q, strict=True)), -1))
                ring += [corner] * (signs[k] >= 0)
        is_flat = is_cut and not sign(twice_the_area(self.arithmetic, [p for p, _ in ring]))
        return [] if is_flat else ring

    def cell(self, site: int) -> list[Point]:
        """The strict corners, counter-clockwise from the lexicographically least."""
        if site not in self._cells:
            ring, sign = [point for point, _ in self.clipped(site)], self.arithmetic.field.sign
            rises = [
                sign(p[0] - ring[k - 1][0]) or sign(p[1] - ring[k - 1][1])
                for k, p in enumerate(ring)
            ]
            kept = [k for k, rise in enumerate(rises) if rise]
            first = (
                next((i for i, k in enumerate(kept) if rises[kept[i - 1]] < 0 < rises[k]), 0) - 1
            )
            self._cells[site] = [ring[k] for k in kept[first:] + kept[:first]]
        return self._cells[site]

    def rivals(self) -> tuple[Integers, Integers]:
        """Each site's neighbours, or a later duplicate's original; and where each list starts."""
        sites, originals = group_numbers(self.starts), self.mesh.originals[: self.count]
        others = self.mesh.simplices[self.fans // 3, (self.fans + 1) % 3]
        copies, is_site = np.flatnonzero(originals != np.arange(self.count)), others < self.count
        sites, others = np.r_[sites[is_site], copies], np.r_[others[is_site], originals[copies]]
        sizes = np.bincount(sites, minlength=self.count)
        return others[np.argsort(sites, kind="stable")].astype(np.int64), group_starts(sizes)
