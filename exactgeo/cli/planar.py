"""``exactgeo rect`` and ``exactgeo hull``."""

import argparse
import math
from typing import Any

from exactgeo.cli.output import decimal, decimal_and_exact, exact_strings, json_float, point_text
from exactgeo.cli.solving import Command, comma_list
from exactgeo.io.pointfiles import read_point_file
from exactgeo.io.source import Source
from exactgeo.planar.hull import Hull, convex_hull
from exactgeo.planar.rectangle import Rectangle, min_area_rectangle
from predicates.errors import NumericalError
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
            help="the two coordinates, by name or by number from 1",
        )
        add("--merge", action="store_true", help="take all the file's features as one set")


def _read(source: Source, options: argparse.Namespace) -> list[tuple[str | None, Table]]:
    sets = read_point_file(source, options.columns, options.decimal)
    return [(None, concatenate([table for _, table in sets]))] if options.merge else sets


def _rectangle_fields(rectangle: Rectangle) -> dict[str, Any]:
    exact = ("area", "corners", "direction", "width_squared", "height_squared")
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


def _describe_hull(hull: Hull) -> list[tuple[str, str]]:
    shown = zip(hull.indices[:_CORNERS_SHOWN], hull.points, strict=False)
    lines = [(f"point {index}", point_text(point)) for index, point in shown]
    if len(hull.indices) > _CORNERS_SHOWN:
        lines.append(("...", "--json lists them all"))
    return [("corners", f"{len(hull.indices)}, counter-clockwise; points count from 0"), *lines]


_RECTANGLE = Command(
    "rect",
    "the minimum-area rectangle around points",
    _FORMATS,
    _read,
    lambda points, options: min_area_rectangle(points, mode=options.mode),
    _rectangle_fields,
    _describe_rectangle,
    _summarize_rectangle,
)
_HULL = Command(
    "hull",
    "the convex hull of points in the plane",
    _FORMATS,
    _read,
    lambda points, options: convex_hull(points, mode=options.mode),
    lambda hull: {"indices": hull.indices.tolist(), "points": exact_strings(hull.points)},
    _describe_hull,
    lambda hull: {"corners": str(len(hull.indices)), "indices": repr(hull.indices)},
)
