"""``exactgeo rect`` and ``exactgeo hull``."""

import argparse
import math
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.output import decimal, decimal_and_exact, exact_strings, json_float, point_text
from exactgeo.cli.polytopes import choose_axes, coordinates
from exactgeo.cli.solving import add_command, comma_list
from exactgeo.dispatch import convex_hull, min_area_rectangle
from exactgeo.io.cdd import is_cdd, read_cdd
from exactgeo.io.columns import read_tables
from exactgeo.io.features import Feature, Named
from exactgeo.io.pointfiles import mapped_points, read_features
from exactgeo.io.source import Source
from exactgeo.planar.hull import Hull
from exactgeo.planar.rectangle import Rectangle
from exactgeo.results import Status
from predicates.errors import InputError, NumericalError

_FORMATS = "points as CSV, text, .npy, GeoJSON or WKT"
_CORNERS_SHOWN = 20


def add_commands(commands: Any) -> None:
    for command in (_RECTANGLE, _HULL):
        add = add_command(command, commands).add_argument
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


def _read(source: Source, options: argparse.Namespace) -> list[Named]:
    if (mapped := mapped_points(source, options.columns)) is not None:
        return [Named(None, mapped)]
    features = read_features(source, options.columns, options.decimal)
    if options.merge:
        features = [Feature.of_group(None, features)]
    return [feature.named() for feature in features]


def _read_for_hull(source: Source, options: argparse.Namespace) -> list[Named]:
    if is_cdd(source):
        return [Named(None, read_cdd(source).only_points())]
    if options.columns is not None and len(options.columns) != 2:
        return [group.named() for group in read_tables(source, options.columns, options.decimal)[0]]
    return _read(source, options)


def _read_for_rectangle(source: Source, options: argparse.Namespace) -> list[Named]:
    """Each set or polytope, with its axes."""
    if not is_cdd(source):
        if options.axes is not None:
            raise InputError("--axes is for .ine and .ext files: a table has --columns")
        return [given._replace(problem=(given.problem, (0, 1))) for given in _read(source, options)]
    file = read_cdd(source)
    axes = choose_axes(
        options, file.axes if len(file.axes or ()) == 2 else None, file.table.shape[1] - 1
    )
    return [Named(None, (file.polytope() if file.holds_rows else file.only_points(), axes))]


def _solve_rectangle(problem: Any, options: argparse.Namespace) -> Any:
    return min_area_rectangle(*problem, mode=options.mode)


def _solve_hull(points: Any, options: argparse.Namespace) -> Any:
    return convex_hull(points, mode=options.mode)


def _corner_rows(hull: Any) -> list[dict[str, Any]]:
    corners = zip(hull.indices or (), hull.points or (), strict=True)
    return [{"index": index, **coordinates(point)} for index, point in corners]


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
    _solve_rectangle,
    _rectangle_fields,
    _describe_rectangle,
    _summarize_rectangle,
    ("area", "width", "height", "angle"),
    is_map=True,
)
_HULL = Command(
    "hull",
    "the convex hull of points",
    f"{_FORMATS}, or an .ext file",
    _read_for_hull,
    _solve_hull,
    lambda hull: {
        "indices": hull.indices and hull.indices.tolist(),
        "points": exact_strings(hull.points),
    },
    _describe_hull,
    lambda hull: {"corners": str(len(hull.indices or ())), "indices": repr(hull.indices)},
    rows=_corner_rows,
    is_map=True,
)
