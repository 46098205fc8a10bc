"""The generators of a polytope's image under a matrix.

An image in the plane is found by a sweep. Any other is the hull of the vertices' images, where the
polytope cannot have many vertices, and is left to ``refinement`` where it can. Doubles first
rule out the vertices whose images lie well inside, so few are built exactly.
"""

from contextlib import suppress

import numpy as np

from exactgeo.geometry.incidence import on_or_below
from exactgeo.linear.shadow import Visit, cast_shadow
from exactgeo.linear.solution import require_optimal
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.hyperplanes import ExactHyperplanes, TooDegenerate
from exactgeo.polytope.conversion.enumeration import FEW_VERTICES, list_vertices
from exactgeo.polytope.conversion.halfspaces import Halfspaces
from exactgeo.polytope.conversion.refinement import refine_hull
from exactgeo.polytope.forms import Generators
from exactgeo.polytope.hull.boundary import find_boundary
from exactgeo.polytope.system import System
from exactgeo.results import Status
from exactgeo.running import LimitReached
from predicates.kernels import ROUNDOFF, SAFETY
from predicates.tables import Doubles, Integers, Table, constants


def find_image(system: System, axes: Table, limit: int) -> tuple[Generators, list[Visit]]:
    """The points, rays and lines of the image, and the preimages that were met on the way."""
    arithmetic, matrix = system.arithmetic, system.arithmetic.array(axes)
    if system.minimize().status == Status.INFEASIBLE:
        return Generators.of(constants(0, 0, len(matrix))), []
    if len(matrix) > 2 and (visits := hull_of_images(system, axes, limit)):
        return Generators.of_vectors(
            arithmetic, ([v.image for v in visits], (), ()), len(matrix)
        ), visits
    if len(matrix) != 2:
        return list_vertices(refine_hull(system, matrix, limit), limit)._generators(), []
    (points, rays, lines, _), visits = cast_shadow(arithmetic, system.rows, matrix)
    require_optimal(Status.OPTIMAL if points else Status.INFEASIBLE)
    # Two rays of a half-strip are one direction.
    directions = [
        list(dict.fromkeys(tuple(arithmetic.normalized(arithmetic.vector(v))) for v in part))
        for part in (rays, lines)
    ]
    return Generators.of_vectors(arithmetic, (points, *directions), 2), visits


def hull_of_images(system: System, matrix: Table, limit: int) -> list[Visit] | None:
    """The image's vertices in lexicographic order, each with a preimage. None if this won't do."""
    arithmetic = system.arithmetic
    if not (system.certifiable and matrix.is_rational) or system.most_vertices > FEW_VERTICES:
        return None
    if (found := list_vertices(system, 2**62)).status != Status.OPTIMAL:
        return None
    outer = arithmetic.propose(lambda _: _outer(arithmetic, found._doubles(), matrix.doubles))
    points = [found._point(k) for k in (range(len(found.points)) if outer is None else outer)]
    images = arithmetic.times(np.stack(points), arithmetic.array(matrix).T)
    table = arithmetic.table(images)
    try:
        corners = Halfspaces.find(arithmetic, Generators.of(table), limit).vertices.tolist()
    except LimitReached as reason:
        if reason.argument != "max_facets":
            raise
        corners = None
    if corners is None or len(corners) > limit:
        raise LimitReached(f"it takes more than {limit:,} vertices or facets", "max_vertices")
    corners.sort(key=lambda k: table[k].rationals())
    return [Visit(tuple(images[k]), points[k], []) for k in corners]


def _outer(arithmetic: Arithmetic, points: Doubles, matrix: Doubles) -> Integers | None:
    """The points whose exact images may lie on the boundary of the hull of all.

    Both factors are nearest doubles. So an image's coordinate j is off by at most eⱼ, which is
    (d + 2)·u times the sum of its terms' sizes; 2⁻⁵⁰⁰ in each factor covers underflow. The exact
    hull is then within e of the rounded one, and an exact image is strictly inside it if the box of
    half-widths 2e about its double is strictly inside the rounded one. In k dimensions, that box is
    in the hull of the 2k points at ±2k·eⱼ along each axis j, and 2e more covers their rounding.
    """
    (size, terms), images = matrix.shape, points @ matrix.T
    sizes = (abs(points) + 2.0**-500) @ (abs(matrix.T) + 2.0**-500)
    errors = (sizes.max(axis=0) * (terms + 2) * ROUNDOFF + 2.0**-1000) * SAFETY
    steps = np.diag((2 * size + 2) * errors)
    moved = (images[:, None] + np.concatenate([steps, -steps])).reshape(-1, size)
    with suppress(TooDegenerate):
        if np.isfinite(moved).all() and (
            hull := find_boundary(arithmetic, Table(images), True, 2**62)
        ):
            inner = np.setdiff1d(np.arange(len(points)), hull.simplices[:, :-1])
            table = Table(np.concatenate([images, moved]))
            tested = len(points) + (2 * size * inner[:, None] + np.arange(2 * size)).ravel()
            exact = ExactHyperplanes(arithmetic, table, True)
            near = on_or_below(exact, hull.simplices[hull.roots], tested).right - len(points)
            return np.union1d(hull.simplices[:, :-1], near // (2 * size))
    return None
