"""Hulls and rectangles of many point sets."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactgeo.batch.geometries import hull_outlines, outlines
from exactgeo.batch.sequence import SetBatch
from exactgeo.numeric import arithmetic_for
from exactgeo.planar import calipers
from exactgeo.planar.calipers import Rectangles, find_rectangles
from exactgeo.planar.hull import Hull, Hulls, find_hulls
from exactgeo.planar.rectangle import Rectangle, rectangle_result
from predicates.caching import cached_property
from predicates.fields import Mode
from predicates.points import FIRST_TWO, doubt_degrees, read_point_sets
from predicates.tables import Doubles, Integers, group_numbers, group_starts


def convex_hull(sets: Any, *, mode: Mode = "filtered", threads: int | None = None) -> "HullBatch":
    """The convex hull of each set of points.

    Parameters
    ----------
    sets
        An array of shape (m, n, 2), a list of sets of any sizes, OpenCV's contours, or geometries:
        a GeoDataFrame, a GeoSeries, or an array of shapely's. Where a geometry is missing or empty,
        the result is None.
    threads
        By default ``EXACTGEO_THREADS``, or else one for each core.

    Examples
    --------
    >>> hulls = convex_hull([[(0, 0), (2, 2), (1, 1)], [(0, 0), (0, 1), (1, 0), (0, 0)]])
    >>> [hull.indices for hull in hulls]
    [[0, 1], [0, 2, 1]]
    """
    arithmetic = arithmetic_for(mode)
    given = read_point_sets(sets, "sets", None, arithmetic.extension)
    return HullBatch._solve(partial(find_hulls, arithmetic), given, arithmetic.threads(threads))


def min_area_rectangle(
    sets: Any,
    axes: Sequence[int] = FIRST_TWO,
    *,
    mode: Mode = "filtered",
    threads: int | None = None,
) -> "RectangleBatch":
    """The minimum-area rectangle of each set of points. Arguments are as for ``convex_hull``.

    Examples
    --------
    >>> rectangles = min_area_rectangle([[(0, 0), (2, 0), (0, 1)], [(1, 1), (5, 5)]])
    >>> rectangles.areas
    array([2., 0.])
    >>> rectangles[0].verify()
    Report(ok=True)
    """
    arithmetic = arithmetic_for(mode)
    doubt_degrees(sets, "sets")
    return RectangleBatch._solve(
        lambda points, starts: find_rectangles(find_hulls(arithmetic, points, starts)),
        read_point_sets(sets, "sets", axes, arithmetic.extension),
        arithmetic.threads(threads),
    )


class HullBatch(SetBatch[Hulls, Hull]):
    """A sequence of Hull results, with arrays for the whole batch that are built on first use."""

    @cached_property
    def counts(self) -> Integers:
        """The number of corners of each hull, and 0 for a missing set."""
        return self._each(lambda hulls: np.diff(hulls.corner_starts), 0)

    @cached_property
    def corners(self) -> Doubles:
        """The nearest doubles of the corners of one hull after another, of shape (total, 2)."""
        return self._array(lambda hulls: hulls.corners.doubles)[: self.counts.sum()]

    def _shapes(self, chunk: Hulls) -> NDArray[np.object_]:
        if _is_hull_of_doubles(chunk):
            return outlines(chunk.corners.doubles, chunk.corner_starts)
        return hull_outlines(chunk.points.doubles, group_numbers(chunk.starts))

    def _build(self, chunk: Hulls, position: int) -> Hull:
        return chunk.only(position).result()


class RectangleBatch(SetBatch[Rectangles, Rectangle]):
    """A sequence of Rectangle results, with arrays for the whole batch, built on first use."""

    @cached_property
    def areas(self) -> Doubles:
        """The double nearest to each exact area, and NaN for a missing set."""
        return self._each(
            lambda r: r.hulls.arithmetic.round_ratios(calipers.area, r.operands)[0][0], np.nan
        )

    @cached_property
    def corners(self) -> Doubles:
        """The ``float_corners()`` of each rectangle, of shape (m, 4, 2). NaN for a missing set."""
        return self._each(Rectangles.float_corners, np.nan)

    def _shapes(self, chunk: Rectangles) -> NDArray[np.object_]:
        hulls, corners = chunk.hulls, chunk.float_corners()
        if _is_hull_of_doubles(hulls):
            # A flat rectangle is its hull, whose ends are its first two corners.
            counts = np.diff(hulls.corner_starts)
            counts[counts > 2] = 4
            return outlines(corners[np.arange(4) < counts[:, None]], group_starts(counts))
        # Rounding the input may have moved a point beyond the corners.
        groups = np.arange(len(chunk)).repeat(4), group_numbers(hulls.starts)
        both = corners.reshape(-1, 2), hulls.points.doubles
        return hull_outlines(np.concatenate(both), np.concatenate(groups))

    def _build(self, chunk: Rectangles, position: int) -> Rectangle:
        return rectangle_result(chunk.only(position))


def _is_hull_of_doubles(hulls: Hulls) -> bool:
    """Whether these are the true hulls of the doubles, which are what other tools see."""
    return not hulls.points.rounded and hulls.arithmetic.certifies()
