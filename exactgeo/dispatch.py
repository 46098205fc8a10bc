"""The public calls that take several kinds of input, and hand each to its solver.

Only the planar solvers are imported up front, so that a short run on points starts quickly.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from exactgeo.numeric import arithmetic_for
from exactgeo.planar import hull, rectangle
from exactgeo.planar.streams import Stream
from exactgeo.results import Indices
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.geometries import point_rows
from predicates.points import FIRST_TWO, doubt_degrees, read_any_points

if TYPE_CHECKING:
    from exactgeo.polytope.facets import SpatialHull


def convex_hull(
    points: Any,
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_facets: int | None = None,
) -> "hull.Hull | SpatialHull":
    """The convex hull of points: a Hull in the plane, and a SpatialHull in any other dimension.

    Parameters
    ----------
    points
        Of shape (n, d), or anything with ``__geo_interface__``, which counts as planar. In the
        plane, a memory-mapped or Dask array is read in chunks.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.
    time_limit, max_facets
        As for ``facets``. The planar method takes O(n log n), and needs neither.

    Examples
    --------
    >>> convex_hull([(2, 0), (0, 0), (1, 0), (1, 1), (1, 3), (0, 0)])
    Hull(status='optimal', indices=[1, 0, 4])
    >>> convex_hull([(0, 0, 0), (1, 1, 1), (4, 0, 0), (0, 4, 0), (0, 0, 4)])
    SpatialHull(status='optimal', indices=[0, 2, 3, 4])
    """
    arithmetic = arithmetic_for(mode)
    if (stream := Stream.of(points, (0, 1))) and points.shape[1] == 2:
        return hull.find_hull(arithmetic, stream).result()
    points = list(points) if isinstance(points, Iterator) else points
    table = read_any_points(points, "points", arithmetic.extension)
    if table.shape[1] == 2:
        found, rows = hull.find_hull(arithmetic, table).result(), point_rows(points, "points")
        return found if rows is None else replace(found, indices=Indices(rows[found.indices]))
    from exactgeo.polytope.facets import spatial_hull

    return spatial_hull(arithmetic, table, time_limit, max_facets)


def min_area_rectangle(
    points: Any,
    axes: Any = FIRST_TWO,
    *,
    mode: Mode = "filtered",
    eps: Any = None,
    method: Literal["auto", "polygons", "lipschitz"] = "auto",
    time_limit: float | None = None,
    max_iterations: int | None = None,
) -> rectangle.Rectangle:
    """The rectangle of least area, at any angle, around points or around a set's projection.

    Parameters
    ----------
    points
        Points of shape (n, d), or anything with ``__geo_interface__``, are solved exactly in
        O(n log n). A memory-mapped or Dask array is read in chunks. A Polytope is solved exactly
        too, and gives a ProjectedRectangle. A ConvexSet is solved within ``eps``, and gives a
        BoundedRectangle.
    axes
        The two coordinates that make the plane. For a set, also a matrix of two rows.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.
    eps
        For a ConvexSet, the relative gap between the bounds on the area. The default is 1e-6.
    method
        For a ConvexSet, ``"polygons"`` (the default) or ``"lipschitz"``.
    max_iterations
        For a ConvexSet, the most directions to try. The default is 200,000.
    time_limit
        For a set, in seconds.

    Examples
    --------
    >>> found = min_area_rectangle([(0, 0), (4, 3), (1, 7), (-3, 4), (1, 2)])
    >>> found.area, found.width
    (mpq(25,1), 5.0)
    >>> found.float_corners().tolist()
    [[-3.0, 4.0], [0.0, 0.0], [4.0, 3.0], [1.0, 7.0]]
    >>> found.verify()
    Report(ok=True)
    """
    if type(points) is np.ndarray and points.dtype != object and method == "auto":
        return rectangle.min_area_rectangle(points, axes, mode=mode)
    if _is_a(points, "exactgeo.convex.sets", "ConvexSet"):
        from exactgeo.convex.rectangle import convex_rectangle

        return convex_rectangle(points, axes, mode, eps, method, time_limit, max_iterations)
    if method != "auto":
        raise InputError(f"method={method!r} is for a ConvexSet: see ConvexSet.from_polytope")
    if _is_a(points, "exactgeo.polytope.model", "Polytope"):
        from exactgeo.polytope.rectangle import polytope_rectangle

        return polytope_rectangle(points, axes, mode, time_limit)
    doubt_degrees(points, "points")
    return rectangle.min_area_rectangle(points, axes, mode=mode)


def _is_a(value: Any, module: str, name: str) -> bool:
    """A value can be of a class only if the class's module has been imported."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
