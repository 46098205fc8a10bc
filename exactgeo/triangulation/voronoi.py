"""The Voronoi cells of sites in the plane, within a box.

A site's cell has the circumcentres of the Delaunay triangles round it for its corners. Four
*guards* are added as sites, so far away that their cells miss the box. Then every true site has a
closed fan of triangles, also if the sites are collinear, and its cell needs only to be clipped.
"""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, thinned
from exactgeo.description.shapes import Geometry, as_rational
from exactgeo.description.text import point_text
from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.results import Result, Status, Vectors
from exactgeo.triangulation.cell_rounding import rounded_cells
from exactgeo.triangulation.delaunay import read_sites
from exactgeo.triangulation.duals import Dual, twice_the_area
from exactgeo.triangulation.locating import exact_view
from exactgeo.triangulation.meshes import find_mesh
from exactgeo.triangulation.proofs import voronoi_certificate
from predicates.caching import cached_property
from predicates.coercion import read_vector
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.points import doubt_degrees
from predicates.scalars import nearest_double
from predicates.tables import Doubles, Integers, Table, concatenate, group_starts


def voronoi(points: Any, box: Any = None, *, mode: Mode = "filtered") -> "Voronoi":
    """For each site in the plane, the part of a box that is at least as near to it as to any other.

    Parameters
    ----------
    points
        The sites, of shape (n, 2), or anything with ``__geo_interface__``. They may lie outside.
    box
        (xmin, ymin, xmax, ymax). By default it is the sites' own box, widened on every side by its
        longer side, or by 1 if that is 0.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> cells = voronoi([(0, 0), (2, 0), (0, 2)], box=(0, 0, 3, 3))
    >>> list(cells.areas)
    [mpq(1,1), mpq(4,1), mpq(4,1)]
    """
    arithmetic = arithmetic_for(mode)
    doubt_degrees(points, "points")
    exact, sites = arithmetic.unrounded, read_sites(arithmetic, points)
    if sites.shape[1] != 2:
        raise InputError(Place("points"), f" needs 2 coordinates, but has {sites.shape[1]}")
    if box is None:
        frame = exact_view(arithmetic, _widened(exact, sites, 1).reshape(4))
    else:
        frame = exact_view(arithmetic, _read_box(arithmetic, box))
    # In a square of side w, no place is farther from a site than √2·w. The guards are 2w beyond it.
    outer = _widened(
        exact, concatenate([sites, frame.reshape(2, 2)]), 4, may_round=not sites.rounded
    )
    guards = outer.reshape(-1)[np.array(list(product((0, 2), (1, 3))))]
    mesh = find_mesh(exact, concatenate([sites, guards]))
    return Voronoi(Status.OPTIMAL, arithmetic, Dual(exact, mesh, len(sites), frame))


@dataclass(frozen=True, repr=False, eq=False)
class Voronoi(Result):
    """Convex cells that tile a box, one for each site, in the order of the input.

    Attributes
    ----------
    cells : Sequence
        Each cell's exact corners, counter-clockwise from the lexicographically least, built on
        access. A cell that has no area in the box has none, and nor has that of a later duplicate.
    areas : Sequence
        Their exact areas, which add up to that of the box.
    box : tuple
        (xmin, ymin, xmax, ymax).
    """

    _arithmetic: Arithmetic
    _dual: Dual

    _layout = Layout(fields="box cells areas")

    @cached_property
    def cells(self) -> Vectors:
        return Vectors(self._dual.count, partial(_cell, self._arithmetic, self._dual))

    @cached_property
    def areas(self) -> Vectors:
        return Vectors(self._dual.count, partial(_area, self._arithmetic, self._dual))

    @property
    def box(self) -> tuple[Any, ...]:
        return tuple(_exported(self._arithmetic, x) for x in self._dual.box)

    def to_shapely(self) -> Any:
        """An array of polygons in doubles, one for each site. They are valid, and tile the box.

        Neighbours share their rounded corners. An edge that rounding would turn over is shrunk to a
        point, so a cell that is thinner than the gap between doubles may come out empty.
        """
        try:
            import shapely
        except ImportError:
            raise ImportError("to_shapely needs shapely: pip install shapely") from None
        corners, starts = self._rounded
        is_filled = starts[1:] > starts[:-1]
        ends = starts[np.append(is_filled, True)]
        offsets = ends, np.arange(len(ends))
        polygons = np.full(len(is_filled), shapely.Polygon(), object)
        polygons[is_filled] = shapely.from_ragged_array(
            shapely.GeometryType.POLYGON, corners, offsets
        )
        return polygons

    def __eq__(self, other: object) -> bool:
        return self.cells == other.cells if isinstance(other, Voronoi) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.box)

    @cached_property
    def _rounded(self) -> tuple[Doubles, Integers]:
        """The closed rings of all the cells in one array, and where each starts."""
        return rounded_cells(self._dual)

    def _certify(self) -> Certificate | None:
        dual, exact = self._dual, self._dual.arithmetic
        if not self._arithmetic.certifies(dual.mesh.points, dual.frame):
            return None
        cells = list(map(dual.cell, range(dual.count)))
        corners = exact.column([x for cell in cells for corner in cell for x in corner])
        areas = exact.column([twice_the_area(exact, cell) / exact.element(2) for cell in cells])
        rings = corners.reshape(-1, 2), group_starts(list(map(len, cells)))
        problem = dual.mesh.points[: dual.count], dual.frame
        return voronoi_certificate(problem, rings, areas, dual.rivals())

    def _summary(self) -> dict[str, str]:
        return {"cells": f"<{self._dual.count:,}>"}

    def _lines(self) -> Lines:
        return [("cells", f"{self._dual.count:,}"), ("box", point_text(self.box))]

    def _headline(self) -> dict[str, str]:
        return {"cells": f"{self._dual.count:,}"}

    def _rows(self) -> list[dict[str, Any]]:
        """An exact area has hundreds of digits, more than a Shapefile's field holds."""
        areas = (nearest_double(as_rational(area)) for area in self.areas)
        return [{"site": site, "area": area} for site, area in enumerate(areas)]

    def _shape_found(self) -> Geometry:
        corners, starts = self._rounded
        rings = (ring.tolist() for ring in np.split(corners, starts[1:-1]))
        polygons = [{"type": "Polygon", "coordinates": [ring] if ring else []} for ring in rings]
        return {"type": "GeometryCollection", "geometries": polygons}

    def _draw(self, scene: Scene) -> None:
        dual = self._dual
        scene.cloud(dual.mesh.points[: dual.count], dual.count)
        cells = [self.cells[site] for site in thinned(range(dual.count))]
        ends = [cell[k + step] for cell in cells for k in range(len(cell)) for step in (-1, 0)]
        label = f"{len(cells):,} of the " * (len(cells) < dual.count) + "cells"
        scene.add("segments", "answer", label, scene.project(ends))
        scene.title = f"{dual.count:,} Voronoi cells"


def _exported(arithmetic: Arithmetic, value: Any) -> Any:
    return arithmetic.field.export(value) if arithmetic.field.exact else arithmetic.element(value)


def _cell(arithmetic: Arithmetic, dual: Dual, site: int) -> tuple[Any, ...]:
    return tuple((_exported(arithmetic, x), _exported(arithmetic, y)) for x, y in dual.cell(site))


def _area(arithmetic: Arithmetic, dual: Dual, site: int) -> Any:
    exact = dual.arithmetic
    return _exported(arithmetic, twice_the_area(exact, dual.cell(site)) / exact.element(2))


def _read_box(arithmetic: Arithmetic, box: Any) -> Table:
    table = read_vector(box, "box", arithmetic.extension).copy()
    if table.shape != (4,):
        raise InputError(
            Place("box"), f" must be (xmin, ymin, xmax, ymax), but has shape {table.shape}"
        )
    table.require_finite()
    ends = arithmetic.array(table)
    if (arithmetic.signs(ends[2:] - ends[:2]) <= 0).any():
        raise InputError(
            Place("box"), " must be (xmin, ymin, xmax, ymax), with each min below its max"
        )
    return table


def _widened(exact: Arithmetic, points: Table, times: int, may_round: bool = False) -> Table:
    """Two corners of the points' box, moved out by so many times its longer side, or as many units.

    With ``may_round`` they are doubles, if those are less than half as far from the true corners.
    """
    ends = []
    for way in (1, -1):
        for column in (points[:, 0], points[:, 1]):
            # Rounding is monotone, so the extreme number is among those with the extreme double.
            rows = np.flatnonzero(way * column.doubles == (way * column.doubles).min())
            values = exact.array(column.take(rows if column.rounded else rows[:1]))
            ends.append(values[exact.least(values if way > 0 else -values)])
    low, high = exact.vector(ends).reshape(2, 2)
    side = (high - low)[exact.least(low - high)]
    step = exact.vector([(side if exact.field.sign(side) else exact.one) * exact.element(times)])
    table = exact.table(corners := np.array([low - step, high + step]))
    if may_round and np.isfinite(table.doubles).all():
        errors = (exact.array(rounded := Table(table.doubles)) - corners).ravel()
        if (
            exact.signs(step * step - errors * errors * exact.vector([exact.element(4)])) > 0
        ).all():
            return rounded
    return table
