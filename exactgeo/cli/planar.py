"""``exactgeo rect`` and ``exactgeo hull``."""

import argparse
import math
from typing import Any

from exactgeo.cli.output import decimal, decimal_and_exact, exact_strings, json_float, point_text
from exactgeo.cli.polytopes import choose_axes
from exactgeo.cli.solving import Command, comma_list
from exactgeo.dispatch import convex_hull, min_area_rectangle
from exactgeo.io.cdd import is_cdd, read_cdd
from exactgeo.io.linearfiles import read_table
from exactgeo.io.pointfiles import read_point_file
from exactgeo.io.source import Source
from exactgeo.planar.hull import Hull
from exactgeo.planar.rectangle import Rectangle
from exactgeo.results import Status
from predicates.errors import InputError, NumericalError
from predicates.tables import Table, concatenate

_FORMATS = "points as CSV, text, .npy, GeoJSON or WKT"
_CORNERS_SHOWN = 20


def add_commands(commands: Any) -> None:
    for command in (_RECTANGLE, _HULL):
        add = command.add_to(commands).add_argument
        add(
            "--columns",
            type=comma_list,
            metavar="X,Y",
            help="the coordinates, by name or by number from 1",
        )
        add("--merge", action="store_true", help="take all the file's features as one set")
        if command is _RECTANGLE:
            add(
                "--axes",
                type=comma_list,
                metavar="I,J",
                help="the plane, for .ine and .ext; from 1",
            )


def _read(source: Source, options: argparse.Namespace) -> list[tuple[str | None, Table]]:
    sets = read_point_file(source, options.columns, options.decimal)
    return [(None, concatenate([table for _, table in sets]))] if options.merge else sets


def _read_for_hull(source: Source, options: argparse.Namespace) -> list[tuple[str | None, Table]]:
    if is_cdd(source):
        return [(None, read_cdd(source).only_points())]
    if options.columns is not None and len(options.columns) != 2:
        return [(None, read_table(source, options.columns, options.decimal)[0])]
    return _read(source, options)


def _read_for_rectangle(
    source: Source, options: argparse.Namespace
) -> list[tuple[str | None, Any]]:
    """Each set or polytope, with its axes."""
    if not is_cdd(source):
        if options.axes is not None:
            raise InputError("--axes is for .ine and .ext files: a table has --columns")
        return [(name, (points, (0, 1))) for name, points in _read(source, options)]
    file = read_cdd(source)
    axes = choose_axes(
        options, file.axes if len(file.axes or ()) == 2 else None, file.table.shape[1] - 1
    )
    return [(None, (file.polytope() if file.holds_rows else file.only_points(), axes))]


def _rectangle_fields(rectangle: Rectangle) -> dict[str, Any]:
    exact = ("area", "corners", "direction", "width_squared", "height_squared")
    if rectangle.status != Status.OPTIMAL:
        return dict.fromkeys((*exact, "width", "height", "angle", "float_corners"))
    try:
        float_corners = rectangle.float_corners().tolist()
    except NumericalError:
        float_corners = None
    return {
        **{name: exact_strings(getattr(rectangle, name)) for name in exact},
        **{name: json_float(getattr(rectangle, name)) for name in ("width", "height", "angle")},
        "float_corners": float_corners,
    }


def _describe_rectangle(rectangle: Rectangle) -> list[tuple[str, str]]:
    if rectangle.status != Status.OPTIMAL:
        return [("status", str(rectangle.status))]
    return [
        ("area", decimal_and_exact(rectangle.area)),
        ("width", decimal(rectangle.width)),
        ("height", decimal(rectangle.height)),
        ("angle", f"{decimal(math.degrees(rectangle.angle), 12)} degrees"),
        *(("" if k else "corners", point_text(p)) for k, p in enumerate(rectangle.corners)),
    ]


def _summarize_rectangle(rectangle: Rectangle) -> dict[str, str]:
    columns = {name: decimal(getattr(rectangle, name), 10) for name in ("area", "width", "height")}
    return {**columns, "degrees": decimal(math.degrees(rectangle.angle), 6)}


def _describe_hull(hull: Any) -> list[tuple[str, str]]:
    if hull.status == Status.LIMIT:
        return [("status", str(hull.status))]
    shown = zip(hull.indices[:_CORNERS_SHOWN], hull.points, strict=False)
    lines = [(f"point {index}", point_text(point)) for index, point in shown]
    if len(hull.indices) > _CORNERS_SHOWN:
        lines.append(("...", "--json lists them all"))
    order = ", counter-clockwise" if isinstance(hull, Hull) else ""
    return [("corners", f"{len(hull.indices)}{order}; points count from 0"), *lines]


_RECTANGLE = Command(
    "rect",
    "the minimum-area rectangle around points, or around the projection of a polytope",
    f"{_FORMATS}, or an .ine or .ext file",
    _read_for_rectangle,
    lambda problem, options: min_area_rectangle(*problem, mode=options.mode),
    _rectangle_fields,
    _describe_rectangle,
    _summarize_rectangle,
)
_HULL = Command(
    "hull",
    "the convex hull of points",
    f"{_FORMATS}, or an .ext file",
    _read_for_hull,
    lambda points, options: convex_hull(points, mode=options.mode),
    lambda hull: {
        "indices": hull.indices and hull.indices.tolist(),
        "points": exact_strings(hull.points),
    },
    _describe_hull,
    lambda hull: {"corners": str(len(hull.indices)), "indices": repr(hull.indices)},
)
