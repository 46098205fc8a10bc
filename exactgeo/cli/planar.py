"""``exactgeo rect`` and ``exactgeo hull``. They import what polytopes need only for such a file."""

import argparse
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.input_files import POINT_FILES, add_point_flags, as_problems, comma_list
from exactgeo.cli.solving import add_command
from exactgeo.dispatch import convex_hull, min_area_rectangle
from exactgeo.io.features import Named
from exactgeo.io.pointfiles import mapped_points, read_features, read_point_sets
from exactgeo.io.source import Source
from predicates.errors import InputError


def add_commands(commands: Any) -> None:
    rectangle, hull = add_command(RECTANGLE, commands), add_command(HULL, commands)
    add_point_flags(rectangle)
    add_point_flags(hull)
    rectangle.add_argument(
        "--axes", type=comma_list, metavar="I,J", help="the plane, for .ine and .ext; from 1"
    )


def _read_for_hull(source: Source, options: argparse.Namespace) -> list[Named]:
    if source.format == "cdd":
        from exactgeo.io.cdd import read_cdd

        return [Named(None, read_cdd(source).only_points())]
    if (mapped := mapped_points(source, options.columns)) is not None:
        return [Named(None, mapped)]
    sets = read_point_sets(source, options.columns, options.decimal, prefer_plane=True)
    return as_problems(source, options, sets)


def _read_for_rectangle(source: Source, options: argparse.Namespace) -> list[Named]:
    """Each set or polytope, with its axes."""
    if source.format == "cdd":
        from exactgeo.cli.polytopes import choose_axes
        from exactgeo.io.cdd import read_cdd

        file = read_cdd(source)
        named = file.axes if len(file.axes or ()) == 2 else None
        axes = choose_axes(options, named, file.table.shape[1] - 1)
        return [Named(None, (file.polytope() if file.holds_rows else file.only_points(), axes))]
    if options.axes is not None:
        raise InputError("--axes is for .ine and .ext files: a table has --columns")
    if (mapped := mapped_points(source, options.columns)) is not None:
        return [Named(None, (mapped, (0, 1)))]
    sets = read_features(source, options.columns, options.decimal, keep_faulty=True)
    return [
        own if isinstance(own.problem, InputError) else own._replace(problem=(own.problem, (0, 1)))
        for own in as_problems(source, options, sets)
    ]


def _solve_rectangle(problem: Any, options: argparse.Namespace) -> Any:
    return min_area_rectangle(*problem, mode=options.mode)


def _solve_hull(points: Any, options: argparse.Namespace) -> Any:
    return convex_hull(points, mode=options.mode)


RECTANGLE = Command(
    "rect",
    "the minimum-area rectangle around points, or around the projection of a polytope",
    f"{POINT_FILES}, or an .ine or .ext file",
    _read_for_rectangle,
    _solve_rectangle,
    is_map=True,
    aliases=("rectangle",),
)
HULL = Command(
    "hull",
    "the convex hull of points",
    f"{POINT_FILES}, or an .ext file",
    _read_for_hull,
    _solve_hull,
    is_map=True,
)
