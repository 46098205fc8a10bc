"""A polytope's projection onto any number of axes, by the convex hull method (Lassez, 1992).

Keep a hull of images. Push each of its facets outward by a linear program, and add the point or the
ray that gets beyond it. When none does, the hull is the projection.
"""

import numpy as np

from exactgeo.linear.active_set import solve_all_rows, started, with_last
from exactgeo.numeric import Array
from exactgeo.polytope.conversion.halfspaces import Halfspaces
from exactgeo.polytope.forms import Generators
from exactgeo.polytope.system import System
from exactgeo.results import Status
from exactgeo.running import checkpoint
from predicates.tables import constants


def refine_hull(system: System, matrix: Array, limit: int) -> System:
    """The rows of the image of a system that is not empty."""
    arithmetic, size = system.arithmetic, len(matrix)
    simplex = started(arithmetic, system.rows, constants(0, system.size))
    solve_all_rows(simplex, arithmetic.full(arithmetic.zero, system.size))
    points = [arithmetic.multiply(matrix, simplex.point)]
    rays: list[Array] = []
    tried: set[tuple[object, ...]] = set()

    while True:
        generators = Generators.of_vectors(arithmetic, (points, rays, ()), size)
        hull = Halfspaces.find(arithmetic, generators, limit).system
        known = len(points) + len(rays)
        for row in arithmetic.array(hull.rows):
            if tuple(row) in tried:
                continue
            tried.add(tuple(row))
            checkpoint(f"{len(tried):,} facets tried")
            status = solve_all_rows(
                simplex, -arithmetic.multiply(matrix.T, row[:-1]), break_ties=False
            )
            image = arithmetic.multiply(matrix, simplex.point)
            if status == Status.UNBOUNDED:
                rays.append(arithmetic.multiply(matrix, np.asarray(simplex.ray)))
            elif (
                arithmetic.row_signs(arithmetic.table(row[None]), with_last(arithmetic, image, -1))[
                    0
                ]
                > 0
            ):
                points.append(image)
        if len(points) + len(rays) == known:
            return hull
