"""Judge hulls, rectangles and lists of vertices."""

from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certify.answers import (
    area_of,
    extent,
    is_rotated_rectangle,
    is_shape,
    largest,
    numbers,
    part,
    rotated_corners,
)
from exactgeo.certify.solids import simplex_centres
from exactgeo.certify.verdict import Error, Malformed, Standard, Verdict, judging, root
from exactgeo.description.text import brief
from exactgeo.dispatch import convex_hull, min_area_rectangle
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import to_doubles
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.polytope.facets import facets
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.vertices import vertices as list_vertices
from predicates.coercion import entries, is_nested
from predicates.errors import InputError
from predicates.geometries import point_rows
from predicates.kernels import ROUNDOFF
from predicates.points import read_any_points, read_points
from predicates.polygons import point_in_convex_polygon
from predicates.tables import Table


@judging
def rectangle(points: Any, corners: Any, tol: Any = 0, *, precision: str | None = None) -> Verdict:
    """Judge a minimum-area rectangle: its corners, a shapely geometry, or OpenCV's triple.

    ``violation`` is the distance of a point outside, or of the corners from a true rectangle.
    ``excess`` is area / least area − 1. OpenCV's triple is taken to be in float32.

    Examples
    --------
    >>> rectangle([(0, 0), (4, 0), (1, 2)], [(0, 0), (4, 0), (4, 1), (0, 1)])
    Verdict(infeasible: point 2 is outside (0.25))
    """
    rotated = is_rotated_rectangle(corners)
    standard = Standard(tol, precision or ("float32" if rotated else "float64"))
    indices, outer = _hull_of(read_points(points, "points"))
    best, size = min_area_rectangle(outer), extent(outer)
    given = (
        rotated_corners(corners)
        if rotated
        else numbers(part(corners, "corners"), "the corners", -1, 2)
    )
    given = (
        given[:-1]
        if len(given) > 1 and (given[0] == given[-1]).all() and len(given) != 4
        else given
    )
    if not 0 < len(given) <= 4:
        raise Malformed(f"a rectangle has 4 corners, not {len(given)}")
    # Each coordinate is off by half a spacing. In OpenCV's form the centre, a side and an angle of
    # up to 2π radians each add theirs, and a diagonal is under twice the size.
    shift = standard.spacing(largest(np.array(best.corners))) + (
        8 * standard.unit * size if rotated else 0
    )
    distance, k = _farthest_outside(outer, given)
    outside = Error(
        distance / size, shift / size, f"point {indices[k]} is outside", {"point": indices[k]}
    )
    skew = Error(
        _skew(given) / size,
        2 * shift / size,
        "the corners form no rectangle",
        {"better": best.corners},
    )
    area = area_of(given)
    # Moving each side out by the shift adds that times the perimeter, and a square at each corner.
    slack = 2 * shift * (root(best.width_squared) + root(best.height_squared) + 2 * shift)
    scale = best.area or size * size
    excess = Error(
        (area - best.area) / scale,
        slack / scale,
        "a smaller rectangle exists",
        {"better": best.corners},
    )
    return standard.judge([outside, skew], excess)


@judging
def hull(points: Any, answer: Any, tol: Any = 0, *, precision: str = "float64") -> Verdict:
    """Judge a convex hull: indices, corners, a shapely geometry, or SciPy's ``ConvexHull``.

    ``violation`` is the distance of a point outside it. ``excess`` is the distance of a listed
    corner, or of the centre of a listed simplex, from the true boundary. The order of the corners
    is not judged.

    Examples
    --------
    >>> hull([(0, 0), (4, 0), (4, 4), (0, 4)], [0, 1, 2]).witness
    {'point': 3}
    """
    standard, table = Standard(tol, precision), read_any_points(points, "points")
    indices, outer = _hull_of(table)
    if (rows := point_rows(points, "points")) is not None:  # A neighbour fills each missing row.
        indices, table = rows[indices].tolist(), table.take(rows.searchsorted(range(rows[-1] + 1)))
    given, size = listed_points(table, answer), extent(outer)
    # The true corners are input points, so rounding explains nothing if floats hold them.
    with np.errstate(over="ignore"):
        held = to_doubles(outer).astype(precision).astype(float)
    fits = np.isfinite(held).all() and (RATIONALS.array(Table(held)) == outer).all()
    allowance = mpq(0) if fits else outer.shape[1] * standard.spacing(largest(outer)) / size
    distance, k = _farthest_outside(outer, given)
    missed = Error(
        distance / size, allowance, f"point {indices[k]} is outside", {"point": indices[k]}
    )
    excess, corners = Error(), set(map(tuple, outer))
    if others := [p for p in (*given, *simplex_centres(table, answer)) if tuple(p) not in corners]:
        extra, sides = np.array(others), facets(outer)
        distance, k = _farthest_outside(extra, outer)
        if len(sides.A) and not len(sides.A_eq):
            depths = (-_distances(sides.A, sides.b, extra)).min(axis=1)
            distance, k = max((distance, k), (depths.max(), int(depths.argmax())))
        corner = tuple(extra[k])
        excess = Error(
            distance / size, allowance, f"{brief(corner)} is not on the hull", {"corner": corner}
        )
    return standard.judge([missed], excess)


@judging
def vertices(
    polytope: Polytope, points: Any, tol: Any = 0, *, precision: str = "float64"
) -> Verdict:
    """Judge a list of vertices, or SciPy's ``HalfspaceIntersection``. Repeats do no harm.

    ``violation`` is the distance from a vertex to the list, or to its hull if that is far less.
    ``excess`` is the distance from a listed point to the nearest vertex, along the worst axis.
    """
    standard, found = Standard(tol, precision), list_vertices(polytope)
    if found.points is None:
        raise InputError(f"the polytope has too many vertices to judge: {found.message}")
    width = polytope.ambient_dimension
    true = np.array([] if len(found.lines) else list(found.points), object).reshape(-1, width)
    given = numbers(part(points, "intersections", "points"), "the vertices", -1, width)
    size = extent(true)
    allowance = standard.spacing(largest(true)) / size if len(true) and len(given) else mpq(0)
    (gap, vertex), (stray, corner) = _loneliest(true, given, size), _loneliest(given, true, size)
    if len(given) and gap > standard.tol + allowance:
        # A vertex that barely bends the boundary is far from the others, but near their hull.
        distance, k = _farthest_outside(true, given)
        if 0 < distance < gap * size:
            gap, vertex = distance / size, tuple(true[k])
    missing = Error(gap, width * allowance, f"{brief(vertex)} is missing", {"vertex": vertex})
    extra = Error(stray, allowance, f"{brief(corner)} is no vertex", {"corner": corner})
    return standard.judge([missing], extra)


def _loneliest(points: Array, others: Array, size: mpq) -> tuple[mpq, tuple[mpq, ...]]:
    """The point farthest from its nearest other, along the worst axis and relative to the size."""
    if not (len(points) and len(others)):
        return (mpq(1), tuple(points[0])) if len(points) else (mpq(0), ())
    near, far = (to_doubles((part - points[0]) / size) for part in (points, others))
    worst = []
    for point, rounded in zip(points, near, strict=True):
        with np.errstate(all="ignore"):
            gaps = abs(far - rounded).max(axis=1)
            # Three roundings move a gap by under 4u·(gap + |rounded|) + η, so no other is nearer.
            close = ~(gaps > gaps.min() + (gaps.min() + abs(rounded).max() + 1) * 16 * ROUNDOFF)
        worst.append((abs(others[close] - point).max(axis=1).min() / size, tuple(point)))
    return max(worst)


def _hull_of(points: Table) -> tuple[list[int], Array]:
    found = convex_hull(points)
    if found.indices is None:
        raise InputError("the hull has too many facets to judge")
    return found.indices.tolist(), RATIONALS.array(points.take(np.array(found.indices)))


def listed_points(table: Table, answer: Any) -> Array:
    listed = answer if is_shape(answer) else part(answer, "vertices", "indices")
    if (
        is_nested(listed)
        and len(listed := entries(listed))
        and all(np.size(x) == 1 for x in listed)
    ):
        rows = numbers(listed, "the indices", len(listed)).tolist()
        if not all(row.denominator == 1 and 0 <= row < len(table) for row in rows):
            raise Malformed(f"the indices must be whole numbers from 0 to {len(table) - 1}")
        return RATIONALS.array(table.take(np.array(list(map(int, rows)))))
    if not len(given := numbers(listed, "the corners", -1, table.shape[1])):
        raise Malformed("the hull has no corners")
    return given


def _farthest_outside(points: Array, corners: Array) -> tuple[mpq, int]:
    """The greatest distance of a point from the corners' hull, and which point has it.

    Beyond the plane it is a bound from below: the distance from the hull's facets and its box.
    """
    if points.shape[1] != 2:
        sides, axes = facets(corners), RATIONALS.identity(*[points.shape[1]] * 2)
        A = [*sides.A, *sides.A_eq, *(-np.array(row) for row in sides.A_eq), *axes, *-axes]
        b = [
            *sides.b,
            *sides.b_eq,
            *(-x for x in sides.b_eq),
            *corners.max(axis=0),
            *-corners.min(axis=0),
        ]
        distances = _distances(A, b, points).max(axis=1)
        return max(distances.max(), mpq(0)), int(distances.argmax())
    ring = _hull_of(RATIONALS.table(corners))[1]
    edges, worst = np.roll(ring, -1, axis=0) - ring, (mpq(0), 0)
    lengths = (edges * edges).sum(axis=1) + (len(ring) == 1)
    for k in np.flatnonzero(point_in_convex_polygon(points, ring) < 0).tolist():
        offsets = points[k] - ring
        along = np.minimum(np.maximum((offsets * edges).sum(axis=1) / lengths, 0), 1)
        gaps = offsets - along[:, None] * edges
        worst = max(worst, (root((gaps * gaps).sum(axis=1).min()), k))
    return worst


def _distances(A: Any, b: Any, points: Array) -> Array:
    """For each point, its signed distance beyond each row."""
    normals = np.array([list(row) for row in A], object)
    lengths = [root(square) for square in (normals * normals).sum(axis=1)]
    return np.asarray((points.dot(normals.T) - np.array(list(b), object)) / lengths)


def _skew(corners: Array) -> mpq:
    """Zero just if two diagonals bisect each other and are equally long, and else a distance."""
    p = np.concatenate([corners, corners[::-1], corners, corners])[:4]

    def fault(a: int, c: int, b: int, d: int) -> mpq:
        first, second = (root(mpq((v * v).sum())) for v in (p[a] - p[c], p[b] - p[d]))
        return max(largest(p[a] + p[c] - p[b] - p[d]) / 2, abs(first - second) / 2)

    return min(fault(0, 2, 1, 3), fault(0, 1, 2, 3), fault(0, 3, 1, 2))
