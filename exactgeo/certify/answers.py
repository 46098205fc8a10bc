"""Read answers as other tools return them."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactgeo.certify.verdict import Malformed
from exactgeo.dispatch import convex_hull
from exactgeo.numeric import Array
from exactgeo.numeric.rounding import RATIONALS
from predicates.coercion import is_nested, read_numbers
from predicates.columns import is_labelled
from predicates.errors import InputError, Place
from predicates.points import geometry_positions

_SCIPY_STATUSES = {"0": "optimal", "2": "infeasible", "3": "unbounded"}


def part(answer: Any, *names: str, default: Any = ...) -> Any:
    """The first of some keys or attributes that the answer has, or else the answer itself."""
    for name in () if is_labelled(answer) else names:  # A frame's attributes are its columns.
        found = answer.get(name) if isinstance(answer, Mapping) else getattr(answer, name, None)
        if found is not None:
            return found
    return answer if default is ... else default


def is_shape(answer: Any) -> bool:
    return hasattr(answer, "__geo_interface__") or (
        isinstance(answer, Mapping) and "type" in answer
    )


def numbers(value: Any, name: str, *shape: int) -> Array:
    """Exact numbers. Only axes of length 1 may differ from the shape, where −1 is any length."""
    try:
        if is_shape(value):
            if shape[-1:] != (2,):
                raise InputError(Place(name), " is a planar shape, but the problem is not planar")
            value = [position[:2] for position in geometry_positions(value, name)]
        table = read_numbers(value, name, may_be_empty=True)
        table.require_finite()
    except InputError as error:
        raise Malformed(str(error)) from None
    count = table.doubles.size
    wanted = tuple(count // shape[-1] if n < 0 else n for n in shape)
    if count != np.prod(wanted) or (
        count and [n for n in table.shape if n != 1] != [n for n in wanted if n != 1]
    ):
        text = ", ".join("n" if n < 0 else str(n) for n in shape)
        raise Malformed(f"{name} has the shape {table.shape}, but needs ({text})")
    return RATIONALS.array(table).reshape(wanted)


def status_of(answer: Any) -> str:
    """SciPy's code, or a word. A bare point says that it is optimal."""
    status = answer if isinstance(answer, str) else part(answer, "status", default="optimal")
    word = _SCIPY_STATUSES.get(str(status), str(status))
    if word not in _SCIPY_STATUSES.values():
        raise Malformed(f"the status {word!r} is no answer")
    return word


def is_rotated_rectangle(answer: Any) -> bool:
    """OpenCV's ((x, y), (width, height), degrees)."""
    return isinstance(answer, list | tuple) and list(map(is_nested, answer)) == [True, True, False]


def rotated_corners(answer: Any) -> Array:
    """An exact rectangle, whose angle is the given one to 200 bits."""
    centre, (width, height) = numbers(answer[0], "the centre", 2), numbers(answer[1], "the size", 2)
    quarters, degrees = divmod(numbers(answer[2], "the angle").item(), 90)
    with gmpy2.context(precision=210):
        t = mpq(gmpy2.tan(gmpy2.const_pi() * degrees / 360))
    if quarters % 2:
        width, height = height, width
    along = np.array([1 - t * t, 2 * t]) / (1 + t * t)
    axes = np.array([along * width / 2, along[::-1] * [-height / 2, height / 2]])
    return np.asarray(centre + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]], object).dot(axes))


def area_of(corners: Array) -> mpq:
    """The area of the hull of points in the plane."""
    ring = list(convex_hull(RATIONALS.table(corners)).points or ())
    return sum((p[0] * q[1] - p[1] * q[0] for p, q in pairwise([*ring, ring[0]])), mpq(0)) / 2


def largest(values: Array) -> mpq:
    return mpq(abs(values).max(initial=0))


def extent(points: Array) -> mpq:
    """The size of a set: the longest side of its box, or failing that its distance from 0, or 1."""
    return (
        (largest(points.max(axis=0) - points.min(axis=0)) if len(points) else 0)
        or largest(points)
        or mpq(1)
    )
