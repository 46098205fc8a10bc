"""``exactgeo nearest``, ``exactgeo chebyshev`` and ``exactgeo width``."""

import argparse
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.input_files import (
    add_hull_flag,
    add_point_flags,
    as_problems,
    read_points_or_polytope,
)
from exactgeo.cli.solving import add_command, comma_list
from exactgeo.io.features import Named
from exactgeo.io.linearfiles import read_cells
from exactgeo.io.pointfiles import read_features
from exactgeo.io.source import Source
from exactgeo.planar.width import min_width
from exactgeo.polytope.sets.chebyshev import chebyshev_center
from exactgeo.polytope.sets.nearest import nearest_point

_SETS = "points in any file that holds them, or a polytope as .ine or JSON"


def add_commands(commands: Any) -> None:
    nearest, center, width = (add_command(c, commands) for c in (_NEAREST, _CHEBYSHEV, _WIDTH))
    nearest.add_argument(
        "--point", type=comma_list, required=True, metavar="X1,X2,...", help="the given point"
    )
    center.add_argument("--eps", default="1e-9", help="the relative gap allowed (default: 1e-9)")
    for parser in (nearest, center, width):
        add_point_flags(parser)
    for parser in (nearest, center):
        add_hull_flag(parser)


def _read_with_point(source: Source, options: argparse.Namespace) -> list[Named]:
    point = read_cells(source, options.point, "--point")
    sets = read_points_or_polytope(source, options)
    return [
        own if isinstance(own.problem, Exception) else own._replace(problem=(own.problem, point))
        for own in sets
    ]


def _read_points(source: Source, options: argparse.Namespace) -> list[Named]:
    sets = read_features(source, options.columns, options.decimal, keep_faulty=True)
    return as_problems(source, options, sets)


def _nearest(problem: Any, options: argparse.Namespace) -> Any:
    return nearest_point(*problem, mode=options.mode)


def _chebyshev(problem: Any, options: argparse.Namespace) -> Any:
    return chebyshev_center(problem, options.eps, mode=options.mode)


def _width(points: Any, options: argparse.Namespace) -> Any:
    return min_width(points, mode=options.mode)


_NEAREST = Command(
    "nearest",
    "the nearest point of a polytope, or of the convex hull of points",
    _SETS,
    _read_with_point,
    _nearest,
    is_map=True,
)
_CHEBYSHEV = Command(
    "chebyshev",
    "the largest ball inside a polytope, or inside the convex hull of points",
    _SETS,
    read_points_or_polytope,
    _chebyshev,
    is_map=True,
)
_WIDTH = Command(
    "width",
    "the width of the narrowest strip around points in the plane",
    "points in any file that holds them",
    _read_points,
    _width,
    is_map=True,
)
