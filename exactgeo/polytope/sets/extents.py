"""How far a polytope reaches: its support function, its points, and whether it has a bound."""

import math
from functools import partial
from typing import Any

import numpy as np

from exactgeo.linear.arguments import read_array, read_vector
from exactgeo.linear.solution import Solution
from exactgeo.numeric import Arithmetic, Array, arithmetic_for, float_faults
from exactgeo.polytope.conversion.cones import independent_rows
from exactgeo.polytope.forms import READER, form_in_field, in_field
from exactgeo.polytope.sets.converting import Described, known_generators, system_of
from exactgeo.polytope.sets.operands import read_shaped
from exactgeo.results import Status
from predicates.broadcasting import read_operand
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.geometries import find_gaps
from predicates.tables import concatenate, constants


class SupportFunction:
    """The support function h(a) = max a·x: from the generators if known, or else by LP."""

    def __init__(self, polytope: Described, mode: Mode = "filtered") -> None:
        self._arithmetic = arithmetic = arithmetic_for(mode)
        self._generators = known = known_generators(polytope, mode)
        if known is None:
            self._system = system_of(polytope, mode)
        else:
            self._generators = form_in_field(arithmetic, known)
            self._rows, self._count = self._generators.one_sided, len(known.points)

    def __call__(self, direction: Array) -> Any:
        """An element of the field, or the float ±inf."""
        arithmetic = self._arithmetic
        with float_faults():
            if self._generators is not None:
                return self._on_generators(arithmetic, direction)
            best = self._system.minimize(arithmetic.table(-direction))
            if best.status == Status.OPTIMAL:
                return best.point.dot(direction)
        return math.inf if best.status == Status.UNBOUNDED else -math.inf

    def _on_generators(self, arithmetic: Arithmetic, direction: Array) -> Any:
        """Doubles guess the best point, and only those that beat it are worked out."""
        if not self._count:
            return -math.inf
        points = self._rows[: self._count, :-1]
        guess = int(np.argmax(points.doubles @ arithmetic.direction(direction).doubles))
        value = arithmetic.array(points[guess]).dot(direction)
        row = np.concatenate([direction, arithmetic.vector([-value])])
        better = np.flatnonzero(arithmetic.row_signs(self._rows, row) > 0)
        if not len(better):
            return value
        if better[-1] >= self._count:
            return math.inf
        values = arithmetic.multiply(arithmetic.array(points.take(better)), direction)
        return values[arithmetic.least(-values)]


def is_finite(value: Any) -> bool:
    return not (isinstance(value, float) and math.isinf(value))


def support(polytope: Described, direction: Any, mode: Mode) -> Any:
    arithmetic, size = arithmetic_for(mode), polytope.ambient_dimension
    table = read_array(READER, direction, "direction")
    is_matrix = table.shape[1:] == (size,)
    rows = table if is_matrix else read_shaped(table, "direction", size).reshape(1, size)
    found = map(SupportFunction(polytope, mode), arithmetic.array(in_field(arithmetic, rows)))
    values = tuple(arithmetic.field.export(x) if is_finite(x) else x for x in found)
    return values if is_matrix else values[0]


def is_empty(polytope: Described, mode: Mode) -> bool:
    if (known := known_generators(polytope, mode)) is not None:
        return not len(known.points)
    return system_of(polytope, mode).minimize().status == Status.INFEASIBLE


def is_bounded(polytope: Described, mode: Mode) -> bool:
    """A set of rows is bounded if its normals span the space, and no ray lowers their sum."""
    arithmetic, size = arithmetic_for(mode), polytope.ambient_dimension
    if (known := known_generators(polytope, mode)) is not None:
        return not arithmetic.column_signs(in_field(arithmetic, known.directions).reshape(-1)).any()
    if is_empty(polytope, mode):
        return True
    normals = system_of(polytope, mode).rows[:, :-1]
    with float_faults():
        if len(independent_rows(arithmetic, normals)) < size:
            return False
        cone = concatenate([normals, constants(0, len(normals), 1)], axis=1)
        total = arithmetic.table(arithmetic.array(normals).sum(axis=0))
    return Solution.find(arithmetic, cone, total).status == Status.OPTIMAL


def contains(polytope: Described, points: Any, mode: Mode) -> Any:
    if gaps := find_gaps(points, "points"):
        return gaps.answers(partial(contains, polytope, mode=mode), False)
    system = system_of(polytope, mode)
    table = read_operand(system.arithmetic, points, "points", polytope.ambient_dimension)
    table.require_finite()
    flat = table.reshape(-1, polytope.ambient_dimension)
    with np.errstate(all="ignore"):
        pairs = system.arithmetic.nonpositive(
            concatenate([-flat, constants(1, len(flat), 1)], axis=1), system.rows
        )
    inside = np.ones(len(flat), np.bool_)
    inside[pairs.left[pairs.signs < 0]] = False
    return inside.reshape(table.shape[:-1]) if table.shape[:-1] else bool(inside[0])


def is_vertex(polytope: Described, x: Any, mode: Mode) -> bool:
    system = system_of(polytope, mode)
    arithmetic, size = system.arithmetic, polytope.ambient_dimension
    point = read_vector(arithmetic, x, "x")
    if len(point) != size:
        raise InputError(Place("x"), f" must have {size} coordinates, but has {len(point)}")
    with np.errstate(all="ignore"):
        signs = arithmetic.row_signs(
            system.rows, arithmetic.array(concatenate([point, constants(-1, 1)]))
        )
        tight = system.rows.take(np.flatnonzero(signs == 0))[:, :-1]
        return not (signs > 0).any() and len(independent_rows(arithmetic, tight)) == size
