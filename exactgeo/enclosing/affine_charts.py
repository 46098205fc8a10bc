"""Bring points or a polytope into a chart: coordinates in which the set has an interior."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.enclosing.clouds import Cloud
from exactgeo.enclosing.frames import Chart
from exactgeo.linear.active_set import with_last
from exactgeo.linear.solution import deepest_point, require_optimal
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.bounds import basic_points
from exactgeo.numeric.rounding import magnitude, near, truncated
from exactgeo.polytope.conversion.cones import independent_rows
from exactgeo.polytope.conversion.enumeration import Vertices, list_vertices
from exactgeo.polytope.system import System
from exactgeo.results import Status
from predicates.caching import cached_property
from predicates.errors import NumericalError
from predicates.tables import Table, concatenate, constants

_HIDDEN = 'rounding has hidden the interior: use mode="filtered"'


class NoAnswer(Exception):
    """The polytope is empty or unbounded."""

    def __init__(self, status: Status) -> None:
        self.status = status


def chart_of_points(arithmetic: Arithmetic, table: Table) -> tuple[Chart, list[int]]:
    """The chart of the affine hull, and the rows of points that span it."""
    padded = concatenate([constants(-1, len(table), 1), table], axis=1)
    spanning = independent_rows(arithmetic, padded)
    equations = arithmetic.full(arithmetic.zero, 0, padded.shape[1])
    if len(spanning) < padded.shape[1]:
        normals, _ = arithmetic.null_space(arithmetic.array(padded.take(spanning)))
        equations = np.roll(normals, -1, axis=1)
    return Chart(arithmetic, equations), spanning.tolist()


@dataclass(frozen=True)
class ChartedPolytope:
    """A polytope that is not empty: as given, and in its chart, where it has a point inside."""

    given: System
    chart: Chart
    system: System
    inside: Array

    @classmethod
    def of(cls, given: System) -> "ChartedPolytope":
        """Make the least slack of the rows as large as it can be, up to 1.

        If it stays at zero, the rows that hold it there are equations, and the chart shrinks.
        """
        arithmetic, rows = given.arithmetic, given.inequalities
        equations = arithmetic.array(given.equalities)
        for _ in range(given.size + 1):
            chart = Chart(arithmetic, arithmetic.echelon(equations)[0])
            if not chart.is_sound:
                raise NoAnswer(Status.INFEASIBLE)
            own, size = chart.rows(rows), len(chart.free)
            signs = arithmetic.column_signs(own[:, :-1].reshape(-1)).reshape(len(own), size)
            real = np.flatnonzero(signs.any(axis=1) | (arithmetic.column_signs(own[:, -1]) < 0))
            width, widest = deepest_point(arithmetic, own.take(real))
            if width < 0:
                raise NoAnswer(Status.INFEASIBLE)
            if width > 0:
                return cls(given, chart, System(arithmetic, own, own[:0]), widest.point[:-1])
            equations = np.concatenate(
                [chart.equations, arithmetic.array(rows.take(real[list(widest.dual)]))]
            )
        raise NumericalError(_HIDDEN)

    def extremes(self) -> Array:
        """The low ends along each axis, then the high ends, then more points until they span."""
        arithmetic, system, points = self.system.arithmetic, self.system, []
        directions = arithmetic.identity(system.size, system.size)
        for _ in range(system.size + 1):
            for direction in (*directions, *-directions):
                solution = system.minimize(arithmetic.table(direction))
                if solution.status == Status.UNBOUNDED:
                    raise NoAnswer(Status.UNBOUNDED)
                require_optimal(solution.status)
                points.append(solution.point)
            steps = arithmetic.subtract(np.stack(points), points[0])
            if not len(directions := arithmetic.null_space(steps)[0]):
                return np.stack(points)
        raise NumericalError(_HIDDEN)

    def vertices(self, limit: int, lifted: bool = False) -> tuple[Cloud, Callable[[], list[int]]]:
        """The vertices, in the chart or ``lifted`` out of it, and how to find some that span."""
        arithmetic, found = self.given.arithmetic, list_vertices(self.system, limit)
        if found.status != Status.OPTIMAL:
            raise NoAnswer(Status.UNBOUNDED)
        size, tight, rows = self.system.size, found._tight(), self.system.inequalities
        simple = np.array([len(own) == size for own in tight])
        padded = bases = np.array([own[:size] for own in tight], np.int64)
        lift: Callable[[Array], Array] = np.asarray
        if lifted and len(equations := self.chart.equations):
            padded = np.c_[bases, np.tile(len(rows) + np.arange(len(equations)), (len(bases), 1))]
            rows = concatenate([self.given.inequalities, arithmetic.table(equations)])
            lift = self.chart.lift

        def exact(numbers: Any) -> Table:
            return arithmetic.table(np.stack([lift(found._point(k)) for k in numbers]))

        points, radii = basic_points(arithmetic, rows, padded)
        if len(rest := np.flatnonzero(~simple | ~np.isfinite(radii).all(axis=1))):
            points[rest] = exact(rest).doubles
            radii[rest] = abs(points[rest]) * 2.0**-52 + 2.0**-1074
        by_bases: partial[dict[str, Any]] = partial(dict, method="bases", bases=bases)
        proof = by_bases if simple.all() else partial(_listed, found)
        return Cloud(Table(points), exact, radii, proof), partial(
            _spanning, arithmetic, found, size
        )

    def pulled_inside(self, point: Array, shrink: mpq) -> Array:
        """A point with short numbers, moved about a share ``shrink`` of the way to ``inside``."""
        arithmetic, field = self.given.arithmetic, self.given.arithmetic.field
        if not arithmetic.certifies() or None in map(field.to_rational, (*self.inside, *point)):
            return point
        moved = map(
            field.to_rational,
            point + (self.inside - point) * arithmetic.vector([field.from_rational(shrink)]),
        )
        # The move makes room for a copy of the polytope, that much smaller, to round within.
        short = map(truncated, moved, (room * shrink for room in self._room))
        return arithmetic.vector(list(map(field.from_rational, short)))

    @cached_property
    def _room(self) -> list[mpq]:
        """Powers of two: the half-widths of a box around ``inside`` that lies in the polytope."""
        arithmetic, field = self.given.arithmetic, self.given.arithmetic.field
        rows = arithmetic.array(self.system.inequalities)
        slacks = [
            near(field, x, 64)
            for x in -arithmetic.multiply(rows, with_last(arithmetic, self.inside, -1))
        ]
        limits = (
            min(
                slack / abs(near(field, a, 64))
                for a, slack in zip(column, slacks, strict=True)
                if field.sign(a)
            )
            for column in rows[:, :-1].T
        )
        return [mpq(2) ** (magnitude(limit / self.system.size) - 2) for limit in limits]


def _spanning(arithmetic: Arithmetic, found: Vertices, size: int) -> list[int]:
    """A vertex, and for each row in turn one that is on all those before it but not on that."""
    tight = found._tight()
    chosen, face = [0], list(range(len(tight)))
    for row in tight[0]:
        on = [k for k in face if row in tight[k]]
        if len(on) < len(face):
            chosen.append(next(k for k in face if row not in tight[k]))
        face = on
    padded = np.stack([with_last(arithmetic, found._point(k), 1) for k in chosen])
    # Past a degenerate vertex, one row may cut off more than one dimension.
    if len(arithmetic.echelon(padded)[1]) <= size:
        everything = arithmetic.table(
            np.stack([with_last(arithmetic, found._point(k), 1) for k in range(len(tight))])
        )
        return list(independent_rows(arithmetic, everything).tolist())
    return chosen


def _listed(found: Vertices) -> dict[str, Any] | None:
    if (certificate := found.certificate) is None:
        return None
    return {"method": "vertices", **{key: certificate._sections[key] for key in ("claim", "proof")}}
