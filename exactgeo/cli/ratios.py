"""``exactgeo ratios``."""

import argparse
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.solving import add_command
from exactgeo.fractional.sums import RatioSum, maximize_ratio_sum, minimize_ratio_sum
from exactgeo.io.features import Named
from exactgeo.io.linearfiles import (
    POLYTOPE_KEYS,
    RATIO_KEYS,
    Problem,
    holds_json,
    read_json_problems,
)
from exactgeo.io.source import Source
from exactgeo.linear.arguments import read_flag
from exactgeo.polytope.model import Polytope
from predicates.errors import InputError

_FORMS = ("numerators", "denominators")


def add_commands(commands: Any) -> None:
    parser = add_command(_RATIOS, commands)
    parser.add_argument("--eps", default="1e-9", help="the gap allowed (default: 1e-9)")
    parser.add_argument("--method", choices=["auto", "branch", "falk-palocsay"], default="auto")
    parser.add_argument("--max-iterations", type=int, metavar="N", help="stop then, with status 3")
    sense = parser.add_mutually_exclusive_group()
    sense.add_argument("--maximize", action="store_true", default=None, help="the default")
    sense.add_argument(
        "--minimize", action="store_false", default=None, dest="maximize", help="minimise instead"
    )


def _read(source: Source, _options: argparse.Namespace) -> list[Named]:
    if not holds_json(source):
        raise InputError(f"{source.name}: expected JSON with numerators, denominators, A and b")
    return read_json_problems(source, RATIO_KEYS, _FORMS)


def _solve(problem: Problem, options: argparse.Namespace) -> RatioSum:
    rows = {key: value for key, value in problem.items() if key in POLYTOPE_KEYS.values()}
    if not rows:
        raise InputError("the domain is missing: give A and b")
    maximize = problem.get("maximize", True) if options.maximize is None else options.maximize
    solver = maximize_ratio_sum if read_flag(maximize, "maximize") else minimize_ratio_sum
    return solver(
        problem["numerators"],
        problem["denominators"],
        Polytope(**rows),
        options.eps,
        options.method,
        mode=options.mode,
        time_limit=options.time_left,
        max_iterations=options.max_iterations,
    )


_RATIOS = Command(
    "ratios",
    "the global maximum or minimum of a sum of ratios over a polytope",
    "JSON with numerators, denominators, A and b",
    _read,
    _solve,
    keeps_bounds=True,
)
