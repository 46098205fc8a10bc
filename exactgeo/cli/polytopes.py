"""``exactgeo vertices``, ``facets``, ``project`` and ``volume``."""

import argparse
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.input_files import (
    POINT_FILES,
    add_hull_flag,
    add_point_flags,
    comma_list,
    holds_features,
    read_points_or_polytope,
)
from exactgeo.cli.solving import add_command
from exactgeo.io.cdd import is_cdd, read_cdd
from exactgeo.io.cdd_writing import ext_text, ine_text
from exactgeo.io.features import Named
from exactgeo.io.linearfiles import (
    POLYTOPE_KEYS,
    read_json_problems,
    read_problems,
)
from exactgeo.io.pointfiles import read_point_sets
from exactgeo.io.source import Source
from exactgeo.polytope.facets import facets
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.projection import project
from exactgeo.polytope.vertices import vertices
from exactgeo.polytope.volume import volume
from predicates.errors import InputError

_GENERATORS = ("points", "rays", "lines")
_ROW_FILES = "an .ine file, JSON with A, b, A_eq and b_eq, or a table of rows a1,...,b"


def add_commands(commands: Any) -> None:
    for command, limit in ((_VERTICES, "vertices"), (_FACETS, "facets"), (_PROJECT, "vertices")):
        add = add_command(command, commands).add_argument
        add("--columns", type=comma_list, help="a table's columns, by name or by number from 1")
        add(
            f"--max-{limit}",
            type=int,
            metavar="N",
            help="the limit (default: 10,000,000 / dimension)",
        )
        if command is _PROJECT:
            add("--axes", type=comma_list, metavar="I,J,...", help="the variables to keep, from 1")
    add_point_flags(parser := add_command(_VOLUME, commands))
    add_hull_flag(parser)


def read_polytopes(source: Source, options: argparse.Namespace) -> list[Named]:
    """Each polytope, and the axes that its file names, if any."""
    if is_cdd(source):
        file = read_cdd(source)
        return [Named(None, (file.polytope(), file.axes))]
    problems = read_problems(source, options.columns, options.decimal, POLYTOPE_KEYS, [])
    try:
        return [given._replace(problem=(Polytope(**given.problem), None)) for given in problems]
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def choose_axes(options: argparse.Namespace, from_file: list[int] | None, size: int) -> list[int]:
    if options.axes is None:
        return [0, 1] if from_file is None else from_file
    numbers = [str(k) for k in range(1, size + 1)]
    if not set(options.axes) <= set(numbers) or len(set(options.axes)) < len(options.axes):
        raise InputError(f"--axes needs different numbers from 1 to {size}")
    return [int(axis) - 1 for axis in options.axes]


def _read_generators(source: Source, options: argparse.Namespace) -> list[Named]:
    if is_cdd(source):
        return [Named(None, dict(zip(_GENERATORS, read_cdd(source).generators(), strict=True)))]
    if not holds_features(source):
        return read_json_problems(
            source, dict(zip(_GENERATORS, _GENERATORS, strict=True)), ["points"]
        )
    features = read_point_sets(source, options.columns, options.decimal)
    return [feature.named({"points": feature.points}) for feature in features]


def _solve_vertices(problem: Any, options: argparse.Namespace) -> Any:
    return vertices(problem[0], mode=options.mode, max_vertices=options.max_vertices)


def _solve_facets(problem: Any, options: argparse.Namespace) -> Any:
    return facets(**problem, mode=options.mode, max_facets=options.max_facets)


def _project(problem: Any, options: argparse.Namespace) -> Any:
    polytope, axes = problem
    axes = choose_axes(options, axes, polytope.ambient_dimension)
    return project(polytope, axes, mode=options.mode, max_vertices=options.max_vertices)


def _solve_volume(problem: Any, options: argparse.Namespace) -> Any:
    return volume(problem, mode=options.mode)


_VOLUME = Command(
    "volume",
    "the volume and the centroid of a polytope, or of the hull of points",
    f"an .ine or .ext file, JSON with A and b or with points, or {POINT_FILES}",
    read_points_or_polytope,
    _solve_volume,
    is_map=True,
)
_VERTICES = Command(
    "vertices",
    "the vertices, rays and lines of a polytope",
    _ROW_FILES,
    read_polytopes,
    _solve_vertices,
    writers={".ext": ext_text},
)
_FACETS = Command(
    "facets",
    "the inequalities and equations of a hull",
    f"an .ext file, JSON with points, rays and lines, or {POINT_FILES}",
    _read_generators,
    _solve_facets,
    writers={".ine": ine_text},
)
_PROJECT = Command(
    "project",
    "the projection of a polytope onto some of its axes",
    _ROW_FILES,
    read_polytopes,
    _project,
    writers={".ine": ine_text, ".ext": ext_text},
)
