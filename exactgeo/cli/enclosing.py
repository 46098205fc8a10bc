"""``exactgeo ellipsoid`` and ``exactgeo ball``."""

import argparse
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.input_files import POINT_FILES, add_point_flags, read_points_or_polytope
from exactgeo.cli.solving import add_command
from exactgeo.enclosing.ball import min_enclosing_ball
from exactgeo.enclosing.ellipsoid import min_volume_ellipsoid

_FILES = f"{POINT_FILES}, .ext or JSON, or a polytope as .ine or JSON"


def add_commands(commands: Any) -> None:
    ellipsoid, ball = add_command(_ELLIPSOID, commands), add_command(_BALL, commands)
    ellipsoid.add_argument(
        "--eps", default="1e-9", help="the excess volume allowed (default: 1e-9)"
    )
    ellipsoid.add_argument(
        "--method", choices=["auto", "drn", "enumerate", "cutting", "shortcut"], default="auto"
    )
    ball.add_argument("--max-vertices", type=int, metavar="N", help="the limit for a polytope")
    add_point_flags(ellipsoid)
    add_point_flags(ball)


def _solve_ellipsoid(problem: Any, options: argparse.Namespace) -> Any:
    return min_volume_ellipsoid(
        problem, options.eps, options.method, mode=options.mode, time_limit=options.time_left
    )


def _solve_ball(problem: Any, options: argparse.Namespace) -> Any:
    return min_enclosing_ball(problem, mode=options.mode, max_vertices=options.max_vertices)


_ELLIPSOID = Command(
    "ellipsoid",
    "the minimum-volume ellipsoid around points or a polytope",
    _FILES,
    read_points_or_polytope,
    _solve_ellipsoid,
    is_map=True,
    keeps_bounds=True,
)
_BALL = Command(
    "ball",
    "the least ball around points or a polytope",
    _FILES,
    read_points_or_polytope,
    _solve_ball,
    is_map=True,
)
