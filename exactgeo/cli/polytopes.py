"""``exactgeo vertices``, ``facets`` and ``project``."""

import argparse
from collections.abc import Sequence
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.output import exact_strings, number_text
from exactgeo.cli.solving import add_command, comma_list
from exactgeo.io.cdd import is_cdd, read_cdd
from exactgeo.io.cdd_writing import ext_text, ine_text
from exactgeo.io.columns import read_tables
from exactgeo.io.features import Named
from exactgeo.io.linearfiles import (
    POLYTOPE_KEYS,
    holds_json,
    read_json_problems,
    read_problems,
)
from exactgeo.io.source import Source
from exactgeo.polytope.facets import facets
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.projection import project
from exactgeo.polytope.vertices import vertices
from predicates.errors import InputError

_SHOWN = 12
_GENERATORS = ("points", "rays", "lines")
_ROWS = ("A", "b", "A_eq", "b_eq")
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
    if holds_json(source):
        return read_json_problems(
            source, dict(zip(_GENERATORS, _GENERATORS, strict=True)), ["points"]
        )
    groups, _ = read_tables(source, options.columns, options.decimal)
    return [group.named({"points": group.points}) for group in groups]


def _solve_vertices(problem: Any, options: argparse.Namespace) -> Any:
    return vertices(problem[0], mode=options.mode, max_vertices=options.max_vertices)


def _solve_facets(problem: Any, options: argparse.Namespace) -> Any:
    return facets(**problem, mode=options.mode, max_facets=options.max_facets)


def _project(problem: Any, options: argparse.Namespace) -> Any:
    polytope, axes = problem
    axes = choose_axes(options, axes, polytope.ambient_dimension)
    return project(polytope, axes, mode=options.mode, max_vertices=options.max_vertices)


def fields_named(*names: str) -> Any:
    return lambda result: {name: exact_strings(getattr(result, name)) for name in names}


def coordinates(vector: Sequence[Any]) -> dict[str, Any]:
    """As the columns of a table: x, y and z, or for more, x1, x2 and so on."""
    return dict(zip("xyz", vector, strict=False)) if len(vector) < 4 else {"x": tuple(vector)}


def _generator_rows(found: Any) -> list[dict[str, Any]]:
    kinds = [name for name in _GENERATORS if getattr(found, name)]
    return [
        ({"kind": name[:-1]} if len(kinds) > 1 else {}) | coordinates(vector)
        for name in kinds
        for vector in getattr(found, name)
    ]


def _facet_rows(found: Any) -> list[dict[str, Any]]:
    return [
        ({"kind": kind} if found.A_eq else {}) | {"a": normal, "b": limit}
        for kind, A, b in (("facet", found.A, found.b), ("equation", found.A_eq, found.b_eq))
        for normal, limit in zip(A or (), b or (), strict=True)
    ]


def _listing(label: str, items: Sequence[Any] | None, show: Any) -> list[tuple[str, str]]:
    if not items:
        return []
    lines = [(label, f"{len(items):,}"), *(("", show(item)) for item in items[:_SHOWN])]
    return lines + [("", "... --json or --cdd lists them all")] * (len(items) > _SHOWN)


def describe_generators(result: Any) -> list[tuple[str, str]]:
    def show(vector: Sequence[Any]) -> str:
        return f"({', '.join(map(number_text, vector))})"

    return [
        line for name in _GENERATORS for line in _listing(name, getattr(result, name, None), show)
    ]


def describe_rows(result: Any) -> list[tuple[str, str]]:
    lines = []
    for label, relation, A, b in (
        ("facets", "<=", result.A, result.b),
        ("equations", "=", result.A_eq, result.b_eq),
    ):

        def show(row: tuple[Any, Any], relation: str = relation) -> str:
            terms = (
                f"{'-' if a < 0 else '+'} {'' if abs(a) == 1 else number_text(abs(a)) + ' '}x{j}"
                for j, a in enumerate(row[0], 1)
                if a
            )
            return f"{' '.join(terms).removeprefix('+ ')} {relation} {number_text(row[1])}"

        lines += _listing(label, list(zip(A or (), b or (), strict=True)), show)
    return lines


def _describe(*parts: Any) -> Any:
    return lambda result: [
        ("status", str(result.status)),
        *(line for part in parts for line in part(result)),
    ]


def _counts(*names: str) -> Any:
    return lambda result: {
        "status": result.status,
        **{n: str(len(getattr(result, n) or ())) for n in names},
    }


_VERTICES = Command(
    "vertices",
    "the vertices, rays and lines of a polytope",
    _ROW_FILES,
    read_polytopes,
    _solve_vertices,
    fields_named(*_GENERATORS),
    _describe(describe_generators),
    _counts(*_GENERATORS),
    rows=_generator_rows,
    writers={".ext": ext_text},
)
_FACETS = Command(
    "facets",
    "the inequalities and equations of a hull",
    "an .ext file, JSON with points, rays and lines, or a table of points",
    _read_generators,
    _solve_facets,
    fields_named(*_ROWS),
    _describe(describe_rows),
    _counts("A", "A_eq"),
    rows=_facet_rows,
    writers={".ine": ine_text},
)
_PROJECT = Command(
    "project",
    "the projection of a polytope onto some of its axes",
    _ROW_FILES,
    read_polytopes,
    _project,
    fields_named(*_GENERATORS, *_ROWS),
    _describe(describe_generators, describe_rows),
    _counts("points", "A"),
    rows=_generator_rows,
    writers={".ine": ine_text, ".ext": ext_text},
)
