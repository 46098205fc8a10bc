"""A polytope in the form that an operation needs: as rows, or as generators."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.polytope.conversion.enumeration import find_vertices
from exactgeo.polytope.conversion.halfspaces import Halfspaces
from exactgeo.polytope.forms import Form, Generators, Rows, form_in_field, in_field
from exactgeo.polytope.sets.projecting import nearest_in_hull
from exactgeo.polytope.system import System
from exactgeo.results import Status
from exactgeo.running import LimitReached
from predicates.caching import cached_property
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.tables import Integers, Table, constants

# Above this dimension a hull has so many facets that it pays to test points one by one instead.
HULL_DIMENSIONS = 6


class Described:
    """A polytope in the form in which it was given. It finds the other form, and remembers it.

    This is all that an operation needs of a ``Polytope``, which extends it.
    """

    _given: Rows | Generators

    @classmethod
    def _of(cls, form: Rows | Generators) -> Self:
        polytope = cls.__new__(cls)
        polytope._given = form
        return polytope

    @property
    def ambient_dimension(self) -> int:
        return self._given.size

    def _rows(self, mode: Mode = "filtered") -> Rows:
        """The rows as given, or else the facets and equations."""
        if isinstance(self._given, Rows):
            return self._given
        return remembered(self, rows_of, mode)

    def _generators(self, mode: Mode = "filtered") -> Generators:
        """The generators as given, or else the vertices, extreme rays and lines."""
        return self._given if isinstance(self._given, Generators) else self._extreme(mode)

    def _extreme(self, mode: Mode = "filtered") -> Generators:
        """Generators with no point to spare."""
        return remembered(self, extreme_generators, mode)

    @cached_property
    def _converted(self) -> dict[Any, Any]:
        return {}


def system_of(polytope: Any, mode: Mode) -> System:
    if not isinstance(polytope, Described):
        raise InputError(Place("polytope"), f" must be a Polytope, not {type(polytope).__name__}")
    arithmetic = arithmetic_for(mode)
    return System(arithmetic, *form_in_field(arithmetic, polytope._rows(mode)))


def exact_mode(mode: Mode) -> Mode:
    """For a set that becomes the input of later work: it is exact even in float mode."""
    return "filtered" if arithmetic_for(mode).unrounded is arithmetic_for("filtered") else "exact"


def remembered(polytope: Described, convert: Callable[[Described, Mode], Form], mode: Mode) -> Form:
    """Rationals are converted once. Other numbers need the caller's field, each time."""
    if not all(table.is_rational for table in polytope._given):
        return convert(polytope, mode)
    mode = exact_mode(mode)
    if (key := (convert.__name__, mode)) not in polytope._converted:
        polytope._converted[key] = convert(polytope, mode)
    form: Form = polytope._converted[key]
    return form


def known_generators(polytope: Described, mode: Mode = "filtered") -> Generators | None:
    """The generators, if they cost nothing."""
    given = polytope._given if isinstance(polytope._given, Generators) else None
    key = extreme_generators.__name__, exact_mode(mode)
    found: Generators | None = polytope._converted.get(key, given)
    return found


def no_solution(size: int) -> Rows:
    """The row 0 ≤ −1."""
    return Rows(Table(np.array([[0.0] * size + [-1.0]])), constants(0, 0, size + 1))


def rows_of(polytope: Described, mode: Mode) -> Rows:
    given = polytope._generators(mode)
    if not len(given.points):
        return no_solution(given.size)
    arithmetic = arithmetic_for(mode)
    return _hull(arithmetic, form_in_field(arithmetic, given)).rows()


def _hull(arithmetic: Arithmetic, given: Generators) -> Halfspaces:
    try:
        return Halfspaces.find(arithmetic, given, computed=False)
    except LimitReached as reason:
        raise InputError(f"the polytope has too many facets to list: {reason}") from None


def extreme_generators(polytope: Described, mode: Mode) -> Generators:
    given = polytope._given
    if isinstance(given, Generators):
        if len(given.points) < 2:
            return given
        if not len(given.directions) or given.size > HULL_DIMENSIONS:
            return given._replace(points=given.points.take(_corners(given, mode)))
    found = find_vertices(system_of(polytope, mode))
    if found.status == Status.LIMIT:
        raise InputError(f"the polytope has too many vertices to list: {found.message}")
    return found._generators()


def _corners(given: Generators, mode: Mode) -> Integers:
    """The points that the set needs. Of duplicates, the first stays."""
    arithmetic = arithmetic_for(mode)
    points = in_field(arithmetic, given.points)
    if given.size <= HULL_DIMENSIONS:
        return _hull(arithmetic, given._replace(points=points)).vertices
    kept = np.ones(len(points), np.bool_)
    for k in reversed(range(len(points))):
        kept[k] = False
        others, point = given._replace(points=points[kept]), arithmetic.array(points[k])
        kept[k] = not kept.any() or nearest_in_hull(arithmetic, others, point).is_apart
    return np.flatnonzero(kept)
