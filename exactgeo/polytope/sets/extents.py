"""How far a polytope reaches: its support function, and whether it is empty or bounded."""

import math
from typing import Any

import numpy as np

from exactgeo.linear.arguments import read_array
from exactgeo.linear.solution import Solution, float_faults
from exactgeo.numeric import Arithmetic, Array, arithmetic_for
from exactgeo.polytope.conversion.cones import independent_rows
from exactgeo.polytope.forms import READER, form_in_field, in_field
from exactgeo.polytope.model import Polytope, system_of
from exactgeo.polytope.sets.converting import known_generators
from exactgeo.polytope.sets.operands import read_shaped
from exactgeo.results import Status
from predicates.fields import Mode
from predicates.tables import concatenate, constants


class SupportFunction:
    """The support function h(a) = max a·x: from the generators if known, or else by LP."""

    def __init__(self, polytope: Polytope, mode: Mode = "filtered") -> None:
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


def support(polytope: Polytope, direction: Any, mode: Mode) -> Any:
    arithmetic, size = arithmetic_for(mode), polytope.ambient_dimension
    table = read_array(READER, direction, "direction")
    is_matrix = table.shape[1:] == (size,)
    rows = table if is_matrix else read_shaped(table, "direction", size).reshape(1, size)
    found = map(SupportFunction(polytope, mode), arithmetic.array(in_field(arithmetic, rows)))
    values = tuple(arithmetic.field.export(x) if is_finite(x) else x for x in found)
    return values if is_matrix else values[0]


def is_empty(polytope: Polytope, mode: Mode) -> bool:
    if (known := known_generators(polytope, mode)) is not None:
        return not len(known.points)
    return system_of(polytope, mode).minimize().status == Status.INFEASIBLE


def is_bounded(polytope: Polytope, mode: Mode) -> bool:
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
