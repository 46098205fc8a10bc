"""Solve many small sets of planar points in one pass, as a file of outlines holds them.

Each function gives the results that its solver gives in filtered mode, and with each the shape that
the result would compute for itself. None in place of a shape leaves it to the result.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from exactgeo.description.shapes import Geometry, outline
from exactgeo.numeric import arithmetic_for
from exactgeo.planar.calipers import find_rectangles
from exactgeo.planar.hull import Hulls, find_hulls
from exactgeo.planar.rectangle import rectangle_result
from exactgeo.results import Result
from predicates.errors import NumericalError
from predicates.tables import Doubles, Table, concatenate, group_starts

Solved: TypeAlias = tuple[Result, Geometry | None]

# Beyond so many points a set gains nothing from a batch, and would hold up the others' answers.
_MOST_POINTS = 1000


def suits_batch(problem: Any) -> bool:
    """A set with a NaN or an infinity is left to the solver, which says what is wrong with it."""
    return (
        isinstance(problem, Table)
        and problem.shape[1:] == (2,)
        and 0 < len(problem) <= _MOST_POINTS
        and bool(np.isfinite(problem.doubles).all())
    )


def hulls(sets: Sequence[Table]) -> list[Solved]:
    found, shapes = _hulls(sets), _hulls_of_doubles([own.doubles for own in sets])
    return [(found.only(k).result(), outline(shape)) for k, shape in enumerate(shapes)]


def rectangles(sets: Sequence[Table]) -> list[Solved]:
    """A rectangle's doubles enclose the exact points, but perhaps not the doubles of those."""
    found = find_rectangles(_hulls(sets))
    results = [rectangle_result(found.only(k)) for k in range(len(sets))]
    try:
        corners = list(found.float_corners())
    except NumericalError:
        return [(result, None) for result in results]
    shapes = around = _hulls_of_doubles(corners)
    if found.hulls.points.rounded:
        pairs = zip(corners, sets, strict=True)
        around = _hulls_of_doubles([np.concatenate([four, own.doubles]) for four, own in pairs])
    return [
        (result, outline(shape) if shape is both or np.array_equal(shape, both) else None)
        for result, shape, both in zip(results, shapes, around, strict=True)
    ]


def _hulls(sets: Sequence[Table]) -> Hulls:
    starts = group_starts(list(map(len, sets)))
    return find_hulls(arithmetic_for("filtered"), concatenate(sets), starts)


def _hulls_of_doubles(sets: Sequence[Doubles]) -> list[Doubles]:
    found = _hulls(list(map(Table, sets)))
    return [found.corners.doubles[a:b] for a, b in pairwise(found.corner_starts.tolist())]
