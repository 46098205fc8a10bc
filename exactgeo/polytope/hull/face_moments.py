"""The volume and the centroid of a polytope, from its vertices and its facets' lists of them.

A face of k dimensions is a union of pyramids, whose apex is its lowest vertex and whose bases are
its sides that miss the apex. Each face is measured once, after projection onto the first k
coordinates on which it is not flat, where its volume is rational. A cube in d dimensions then takes
2^d faces instead of d! simplices. This is the hybrid of Büeler, Enge and Fukuda (2000).
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from exactgeo.numeric import Arithmetic, Array
from exactgeo.polytope.hull.boundary import Tight
from exactgeo.polytope.hull.pulling import pull
from exactgeo.polytope.hull.simplex_moments import sum_in_pairs
from exactgeo.running import checkpoint
from predicates.tables import Table


class _Face(NamedTuple):
    """A projected volume, its moment, one vertex, and the directions in echelon form.

    The moment is the volume times the centroid. Each direction comes with the column of its leading
    entry, which is 1, and 0 in the later ones.
    """

    volume: Array
    moment: Array
    vertex: Array
    directions: list[tuple[int, Array]]


def face_moments(arithmetic: Arithmetic, points: Table, facets: list[Tight]) -> tuple[Any, Any]:
    """The arithmetic must not round, and the polytope must have an interior."""
    point = cache(lambda k: arithmetic.array(points[k]))
    number = cache(lambda n: arithmetic.vector([arithmetic.element(n)]))

    def join(apex: int, bases: list[_Face]) -> _Face:
        checkpoint()
        size = len(bases[0].directions) + 1
        pyramids = []
        for base in bases:
            rise = point(apex) - base.vertex
            for column, direction in base.directions:
                rise = rise - direction * rise[column : column + 1]
            column = int((signs := arithmetic.signs(rise)).nonzero()[0][0])
            height = rise[column : column + 1] * number(int(signs[column]))
            pyramids.append(np.concatenate([base.volume, base.moment]) * height)
        total = sum_in_pairs(np.stack(pyramids))
        volume = total[:1] / number(size)
        moment = (point(apex) * volume + total[1:]) / number(size + 1)
        directions = [*base.directions, (column, rise / rise[column : column + 1])]
        return _Face(volume, moment, point(apex), directions)

    @cache
    def of_simplex(vertices: Tight) -> _Face:
        if len(vertices) > 1:
            return join(vertices[0], [of_simplex(vertices[1:])])
        return _Face(number(1), point(vertices[0]), point(vertices[0]), [])

    apex = min(map(min, facets))
    whole = join(apex, pull(facets, points.shape[1], of_simplex, join, apex))
    return whole.volume[0], (whole.moment / whole.volume).tolist()
