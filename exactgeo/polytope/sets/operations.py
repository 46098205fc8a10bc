"""Intersections, Minkowski sums, Pontryagin differences and linear maps of polytopes.

Each operation works in the form in which it is cheap. Rows intersect by joining, and take a
preimage by one product. Generators add pair by pair, and take an image by one product.
"""

import math
from typing import Any

import numpy as np

from exactgeo.linear.arguments import read_array
from exactgeo.numeric import Array, arithmetic_for, float_faults
from exactgeo.polytope.conversion.cones import MOST_COORDINATES
from exactgeo.polytope.conversion.images import find_image
from exactgeo.polytope.forms import READER, Generators, Rows
from exactgeo.polytope.sets.converting import (
    Described,
    known_generators,
    no_solution,
    system_of,
)
from exactgeo.polytope.sets.extents import SupportFunction, is_empty
from exactgeo.polytope.sets.operands import rationals, read_shaped, require_one_space
from exactgeo.running import LimitReached
from predicates.errors import InputError
from predicates.tables import Table, concatenate, constants

_EXACT = arithmetic_for("filtered")


def intersection(first: Described, second: Described) -> Rows | Generators:
    """A row that both have stands once, so that a loop of intersections does not double them."""
    require_one_space(first, second)
    pairs = zip(first._rows(), second._rows(), strict=True)
    return Rows(*(_distinct(concatenate(pair)) for pair in pairs))


def minkowski_sum(first: Described, second: Described) -> Rows | Generators:
    size = require_one_space(first, second)
    for whole, step in ((first, second), (second, first)):
        known = known_generators(step)
        if known and len(known.points) == 1 and not len(known.directions):
            return translated(whole, known.points[0], 1)
    left, right = first._extreme(), second._extreme()
    if not (len(left.points) and len(right.points)):
        return Generators.of(constants(0, 0, size))
    sums = (rationals(left.points)[:, None] + rationals(right.points)).reshape(-1, size)
    rays, lines = (_distinct(concatenate(pair)) for pair in zip(left[1:], right[1:], strict=True))
    return Generators(_distinct(_EXACT.table(sums)), rays, lines)


def pontryagin_difference(first: Described, second: Described) -> Rows | Generators:
    """Each row of the first set moves in by as much as the second reaches along its normal."""
    size, support = require_one_space(first, second), SupportFunction(second)
    rows, nothing = rationals(first._rows().one_sided), constants(0, 0, size + 1)
    if is_empty(second, "filtered"):
        return Rows(nothing, nothing)
    for row in rows:
        if (reach := support(row[:-1])) == math.inf:
            return no_solution(size)
        row[-1] -= reach
    count, equalities = map(len, first._rows())
    if (rows[count : count + equalities] != -rows[count + equalities :]).any():
        return no_solution(size)  # The first set is flat where the second is not.
    return _from_rows(rows[:count], rows[count : count + equalities])


def translated(polytope: Described, vector: Any, sign: int) -> Rows | Generators:
    given = polytope._given
    step = rationals(read_shaped(vector, "the vector", given.size)) * sign
    if isinstance(given, Generators):
        return given._replace(points=_EXACT.table(rationals(given.points) + step))
    parts = list(map(rationals, given))
    for rows in parts:
        rows[:, -1] += rows[:, :-1].dot(step)
    return _from_rows(*parts)


def scaled(polytope: Described, number: Any, power: int) -> Rows | Generators:
    """The polytope times the number to the power 1 or −1."""
    if isinstance(number, Described):
        raise InputError("a Polytope can be scaled by a number, and not by another Polytope")
    if len(read_array(READER, number, "the factor").shape) == 2:
        raise InputError("the factor must be a number: for the image under a matrix, write M @ P")
    factor = rationals(read_shaped(number, "the factor")).item()
    if power < 0 and not factor:
        raise InputError("a Polytope cannot be divided by zero")
    given, factor = polytope._given, factor**power
    if isinstance(given, Generators):
        return Generators(*(_EXACT.table(rationals(t) * factor) for t in given))
    if not factor:
        return Generators.of(constants(0, int(not is_empty(polytope, "filtered")), given.size))
    scales = np.array([1 if factor > 0 else -1] * given.size + [abs(factor)], object)
    return _from_rows(*(rationals(table) * scales for table in given))


def preimage(polytope: Described, matrix: Any) -> Rows | Generators:
    mapping = rationals(read_shaped(matrix, "matrix", polytope.ambient_dimension, None))
    return _from_rows(*(_substituted(rationals(table), mapping) for table in polytope._rows()))


def image(polytope: Described, matrix: Any) -> Rows | Generators:
    given = polytope._given
    table = read_array(READER, matrix, "the matrix")
    if table.shape == (given.size,):  # As in NumPy, a vector on the left is a row.
        table = table.reshape(1, -1)
    table = read_shaped(table, "the matrix", None, given.size)
    mapping = rationals(table)
    if isinstance(given, Rows):
        # Where M is one to one, some L has L M = I. Then y = M x means x = L y and y = M L y.
        both = np.concatenate([mapping, _EXACT.identity(len(mapping), len(mapping))], axis=1)
        reduced, pivots = _EXACT.echelon(both)
        if pivots[: given.size] == list(range(given.size)):
            inverse, normals = np.split(reduced[:, given.size :], [given.size])
            rows, equalities = (_substituted(rationals(t), inverse) for t in given)
            span = np.column_stack([normals, _EXACT.full(_EXACT.zero, len(normals))])
            return _from_rows(rows, np.concatenate([equalities, span]))
    if (known := known_generators(polytope)) is not None:
        images = (_EXACT.table(_EXACT.times(rationals(t), mapping.T)) for t in known)
        return Generators(*images)
    try:
        with float_faults():
            system, limit = system_of(polytope, "filtered"), MOST_COORDINATES // len(table)
            return find_image(system, table, limit)[0]
    except LimitReached as reason:
        raise InputError(f"the image has too many vertices to list: {reason}") from None


def _substituted(rows: Array, matrix: Array) -> Array:
    """The rows (a M, b)."""
    return np.column_stack([_EXACT.times(rows[:, :-1], matrix), rows[:, -1]])


def _from_rows(inequalities: Array, equalities: Array) -> Rows:
    return Rows(_EXACT.table(inequalities), _EXACT.table(equalities))


def _distinct(table: Table) -> Table:
    first: dict[tuple[Any, ...], int] = {}
    for k, row in enumerate(READER.elements(table)):
        first.setdefault(row, k)
    return table.take(np.array(list(first.values()), np.int64))
