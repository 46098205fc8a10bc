"""A polytope as text, as a picture, and as rows of floats."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.description.scene import Role, Scene, thinned
from exactgeo.description.shapes import as_rational
from exactgeo.description.text import number_text
from exactgeo.linear.pictures import draw_rows
from exactgeo.numeric import arithmetic_for
from exactgeo.numeric.rounding import magnitude
from exactgeo.planar.hull import find_hull
from exactgeo.polytope.conversion.describing import row_text
from exactgeo.polytope.conversion.solids import draw_solid
from exactgeo.polytope.forms import READER, Generators, Rows
from exactgeo.polytope.sets.converting import Described
from exactgeo.polytope.sets.extents import is_bounded
from exactgeo.polytope.sets.operands import read_box
from exactgeo.polytope.sets.operations import intersection
from predicates.errors import NumericalError
from predicates.scalars import nearest_double
from predicates.tables import Doubles

# The most numbers that a repr spells out.
_MOST_NUMBERS = 32


def summary(form: Rows | Generators) -> str:
    parts = {name: table for name, table in form._asdict().items() if len(table)}
    if not parts:
        text = "the whole space" if isinstance(form, Rows) else "empty"
    elif sum(table.doubles.size for table in form) > _MOST_NUMBERS or not all(
        t.is_rational for t in form
    ):
        text = ", ".join(f"{len(table):,} {name}" for name, table in parts.items())
    elif isinstance(form, Rows):
        pairs = zip(map(READER.elements, form), ("<=", "="), strict=True)
        text = ", ".join(row_text(row[:-1], sign, row[-1]) for rows, sign in pairs for row in rows)
    else:
        text = "; ".join(
            f"{name} "
            + ", ".join(f"({', '.join(map(number_text, v))})" for v in READER.elements(table))
            for name, table in parts.items()
        )
    return f"<Polytope in {form.size} dimension{'s' * (form.size > 1)}: {text}>"


def float_rows(polytope: Described) -> tuple[Doubles, Doubles]:
    table = polytope._rows().one_sided
    rows = np.empty(table.shape)
    for k, row in enumerate(READER.elements(table)):
        numbers = list(map(as_rational, row))
        largest = max(map(abs, numbers[:-1])) or abs(numbers[-1]) or mpq(1)
        unit = mpq(2) ** magnitude(largest)
        rows[k] = [nearest_double(x / (unit if largest <= unit else 2 * unit)) for x in numbers]
    if not np.isfinite(rows).all():
        raise NumericalError("a facet lies beyond the range of doubles")
    return rows[:, :-1].copy(), rows[:, -1].copy()


def plot(polytope: Described, ax: Any, axes: Sequence[int] | None) -> Any:
    from exactgeo.plot import plot_scene

    def draw(scene: Scene) -> None:
        draw_sets(scene, [(polytope, "answer", "polytope")])
        scene.marks = [mark for mark in scene.marks if mark.role != "guide"]
        scene.title = (
            "Polytope" if any(m.role == "answer" for m in scene.marks) else "Empty polytope"
        )

    return plot_scene(draw, ax, axes)


def draw_sets(scene: Scene, sets: list[tuple[Described, Role, str]], *shown: Any) -> None:
    """Draw in three dimensions if the sets allow it. There a box cuts off the unbounded ones.

    The box holds the points in ``shown``, which the caller draws. None stands for no point.
    """
    polytopes = [polytope for polytope, _, _ in sets]
    is_rational = all(table.is_rational for own in polytopes for table in own._given)
    if is_rational and scene.enter_space(polytopes[0].ambient_dimension):
        scene.labels = ("x", "y", "z")
    for polytope, role, label in sets:
        if scene.is_spatial and not is_bounded(polytope, "filtered"):
            part = Described._of(intersection(polytope, _frame(polytopes, shown)))
            _draw_set(scene, part, role, f"{label}, cut off")
        else:
            _draw_set(scene, polytope, role, label)


def _frame(polytopes: list[Described], shown: Sequence[Any]) -> Described:
    """A box with room around some points, and around those that generate the sets."""
    listed = [point for own in polytopes for point in READER.elements(own._generators().points)]
    listed += [tuple(map(as_rational, point)) for point in shown if point is not None]
    points = np.array(listed, object)
    low, high = points.min(axis=0), points.max(axis=0)
    room = (high - low).max() or abs(low).max() or 1
    return Described._of(read_box(low - room, high + room))


def _draw_set(scene: Scene, polytope: Described, role: Role, label: str) -> None:
    form = polytope._given
    if scene.is_spatial:
        if len(points := polytope._generators().points):
            draw_solid(scene, role, label, points)
    elif isinstance(form, Rows):
        draw_rows(scene, form.one_sided, role, label)
    elif len(points := form.points):
        if form.size > 1 and points.is_rational:
            plane = points[:, scene.plane(form.size)]
            points = points.take(thinned(find_hull(arithmetic_for("filtered"), plane).rows))
        label += ", projected" * (form.size > 2)
        scene.generated(role, label, *map(scene.project, (points, form.rays, form.lines)))
