"""Read the arguments of set operations."""

from contextlib import suppress
from typing import Any

import numpy as np

from exactgeo.linear.arguments import read_array
from exactgeo.numeric import Array, arithmetic_for
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.polytope.conversion.halfspaces import Halfspaces, Moments
from exactgeo.polytope.forms import READER, Generators, Rows
from exactgeo.polytope.sets.converting import Described
from exactgeo.running import LimitReached
from predicates.coercion import entries, is_nested
from predicates.errors import InputError, Place
from predicates.geometries import geometry_positions, is_point
from predicates.limits import require_dimension
from predicates.points import is_bare, read_any_points
from predicates.tables import Table, concatenate, constants


def read_set(value: Any, name: str) -> Described:
    """A Polytope, a result that turns into one, or the hull of points."""
    if hasattr(value, "to_polytope"):
        value = value.to_polytope()
    if isinstance(value, Described):
        return value
    generators = read_generators(value, name=name)
    if not is_bare(value) and len(generators.points):
        from exactgeo.geometry.convexity import doubt_hull

        doubt_hull(value, generators.points, name, _hull_moments)
    return Described._of(generators)


def _hull_moments(points: Table) -> Moments:
    """The value is None at a limit."""
    with suppress(LimitReached):
        arithmetic = arithmetic_for("filtered")
        return Halfspaces.find(arithmetic, Generators.of(points), computed=False).moments()
    return Moments(None, None)


def read_generators(
    points: Any, rays: Any = None, lines: Any = None, name: str = "points"
) -> Generators:
    shape: Any = getattr(points, "shape", ())
    if len(shape) == 2 and shape[1] > shape[0] == 0:
        table = constants(0, *shape)
    else:
        table = read_any_points(points, name, READER.extension)
    size, directions = table.shape[1], []
    for key, values in (("rays", rays), ("lines", lines)):
        own = read_array(READER, [] if values is None else values, key, may_be_empty=True)
        if own.doubles.size and own.shape[1:] != (size,):
            raise InputError(Place(key), f" must have shape (n, {size}), but has shape {own.shape}")
        if own.doubles.size and not len(table):
            raise InputError(Place(key), " need a point to start from")
        directions.append(own.reshape(-1, size).copy())
    return Generators(table, *directions)


def read_box(low: Any, high: Any) -> Rows:
    low, high = (entries(end) if is_nested(end) else end for end in (low, high))
    sizes = {len(end) for end in (low, high) if is_nested(end)}
    if len(sizes) != 1 or 0 in sizes:
        raise InputError("low and high must be vectors of one length, or a vector and a number")
    require_dimension(size := sizes.pop(), "low")
    ends = [end if is_nested(end) else [end] * size for end in (low, high)]
    rows = []
    for name, sign, values in (("high", 1.0, ends[1]), ("low", -1.0, ends[0])):
        is_open = [
            x is None or (isinstance(x, float | np.floating) and x == sign * np.inf) for x in values
        ]
        finite = [0 if flag else x for flag, x in zip(is_open, values, strict=True)]
        limits = read_shaped(finite, name, size).reshape(size, 1)
        both = concatenate(
            [Table(np.eye(size) * sign + 0.0), limits if sign > 0 else -limits], axis=1
        )
        rows.append(both.take(np.flatnonzero(np.logical_not(is_open))))
    return Rows(concatenate(rows), rows[0][:0])


def require_rational(table: Table) -> None:
    """An operator has no ``mode`` to name a larger field, so it takes rationals alone."""
    if not table.is_rational:
        raise InputError(Place(table.name), " must be rational for this operation")


def rationals(table: Table) -> Array:
    require_rational(table)
    return RATIONALS.array(table)


def read_shaped(values: Any, name: str, *shape: int | None) -> Table:
    """None in the shape stands for any length. A row or a column also serves as a vector."""
    if is_point(values, name):
        values = geometry_positions(values, name)
    table = read_array(READER, values, name)
    if len(shape) == 1 and table.shape in ((1, *shape), (*shape, 1)):
        table = table.reshape(-1)
    if len(table.shape) != len(shape) or any(
        k not in (None, n) for k, n in zip(shape, table.shape, strict=True)
    ):
        wanted = f"of shape ({', '.join(str(k or 'n') for k in shape)})" if shape else "a number"
        raise InputError(Place(name), f" must be {wanted}, but has shape {table.shape}")
    return table.copy()


def require_one_space(first: Described, second: Described) -> int:
    sizes = first.ambient_dimension, second.ambient_dimension
    if sizes[0] != sizes[1]:
        raise InputError(f"the sets lie in {sizes[0]} and in {sizes[1]} dimensions")
    return sizes[0]
