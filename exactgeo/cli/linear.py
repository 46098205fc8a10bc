"""``exactgeo lp`` and ``exactgeo minimax``."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from exactgeo.cli.command import Command
from exactgeo.cli.solving import add_command, comma_list
from exactgeo.io.cdd import is_cdd, read_cdd
from exactgeo.io.features import Named
from exactgeo.io.linearfiles import (
    LP_KEYS,
    MINIMAX_KEYS,
    Problem,
    read_cells,
    read_end,
    read_problems,
)
from exactgeo.io.lp_models import model_format, read_model, unpacked_model
from exactgeo.io.pointfiles import read_features
from exactgeo.io.source import Source
from exactgeo.linear.lp import LPResult, solve_lp
from exactgeo.linear.minimax import minimax
from exactgeo.linear.model import LinearProgram
from exactgeo.numeric import arithmetic_for
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.tables import Table, concatenate, constants

_MAX_DEGREE = 50


def add_commands(commands: Any) -> None:
    lp, fit = add_command(_LP, commands), add_command(_MINIMAX, commands)
    lp.add_argument("--objective", type=comma_list, metavar="C1,C2,...", help="c, for a table")
    lp.add_argument("--maximize", action="store_true", default=None, help="maximise instead")
    lp.add_argument(
        "--minimize",
        action="store_false",
        dest="maximize",
        default=None,
        help="minimise, whatever the file says",
    )
    lp.add_argument("--method", choices=["auto", "simplex", "megiddo", "sparse"], default="auto")
    lp.add_argument("--relax", action="store_true", help="take integer variables as continuous")
    add = fit.add_argument
    add("--absolute", action="store_true", help="minimise the largest absolute value")
    add(
        "--fit", type=int, metavar="DEGREE", help="FILE holds points: fit a polynomial; 1 is a line"
    )
    add("--method", choices=["auto", "hough", "megiddo", "simplex"], default="auto")
    for parser in (lp, fit):
        parser.add_argument(
            "--bounds",
            type=comma_list,
            action="append",
            metavar="LOW,HIGH",
            help="once for all variables, or once for each",
        )
        parser.add_argument(
            "--columns", type=comma_list, help="a table's columns, by name or number"
        )


def _read_problems(
    source: Source, options: argparse.Namespace, keys: dict[str, str], required: list[str]
) -> list[Named]:
    return read_problems(source, options.columns, options.decimal, keys, required)


def _read_bounds(source: Source, options: argparse.Namespace) -> Problem:
    if options.bounds is None:
        return {}
    if any(len(pair) != 2 for pair in options.bounds):
        raise InputError("--bounds needs two ends, as in --bounds 0,1 or --bounds 0,inf")
    pairs = [
        [read_end(source, end, "--bounds", k) for k, end in enumerate(p)] for p in options.bounds
    ]
    return {"bounds": pairs if len(pairs) > 1 else pairs[0]}


def _read_model(source: Source, options: argparse.Namespace) -> list[Named]:
    source.require_ungrouped()
    for flag in ("objective", "bounds", "columns"):
        if getattr(options, flag) is not None:
            raise InputError(f"{source.name} holds the whole program, so --{flag} has no use")
    if options.method not in ("auto", "sparse"):
        raise InputError(f"{source.name} is a model, which only --method sparse solves")
    model = read_model(source, options.relax, "add --relax", options.maximize)
    return [Named(None, {"model": model})]


def _read_lp(source: Source, options: argparse.Namespace) -> list[Named]:
    if model_format(unpacked := unpacked_model(source)):
        return _read_model(unpacked, options)
    flags = _read_bounds(source, options)
    if options.maximize is not None:
        flags["maximize"] = options.maximize
    if options.objective is not None:
        flags["c"] = read_cells(source, options.objective, "--objective")
    if is_cdd(source):
        file = read_cdd(source)
        problem: Problem = dict(file.rows())
        if file.objective is not None and "c" not in flags:
            [constant] = file.objective[:1].rationals()
            problem |= {"c": file.objective[1:], "maximize": file.maximize, "constant": constant}
        problems = [Named(None, problem)]
    else:
        problems = _read_problems(source, options, LP_KEYS, ["A", "b"] if "c" in flags else ["c"])
    if "c" not in problems[0].problem | flags:
        raise InputError(f"{source.name} has no objective: give c as in --objective 1,2")
    return [given._replace(problem=given.problem | flags) for given in problems]


def _solve_lp(problem: Problem, options: argparse.Namespace) -> LPResult:
    """A cdd objective has a constant. It adds to the value, and the certificate is for the rest."""
    if "model" in problem:
        model: LinearProgram = problem["model"]
        return model.solve(mode=options.mode)
    arguments = {key: value for key, value in problem.items() if key != "constant"}
    result = solve_lp(**arguments, method=options.method, mode=options.mode)
    if result.value is None or not problem.get("constant"):
        return result
    return replace(
        result, value=result.value + arithmetic_for(options.mode).element(problem["constant"])
    )


def _read_minimax(source: Source, options: argparse.Namespace) -> list[Named]:
    flags: Problem = {"absolute": True} if options.absolute or options.fit is not None else {}
    flags |= _read_bounds(source, options)
    if options.fit is None:
        problems = _read_problems(source, options, MINIMAX_KEYS, ["A", "b"])
    elif 0 <= options.fit <= _MAX_DEGREE:
        sets = read_features(source, options.columns, options.decimal)
        problems = [own.named(_fit_problem(own.points, options.fit)) for own in sets]
    else:
        raise InputError(f"--fit needs a degree from 0 to {_MAX_DEGREE}")
    return [given._replace(problem=given.problem | flags) for given in problems]


def _solve_minimax(problem: Any, options: argparse.Namespace) -> Any:
    return minimax(**problem, method=options.method, mode=options.mode)


def _fit_problem(points: Table, degree: int) -> Problem:
    """The residuals of a polynomial whose coefficients run from the highest power down."""
    columns = [points[:, :1], constants(1, len(points), 1)][-1 - degree :]
    if degree > 1:
        xs = np.array(points[:, 0].rationals(), object)[:, None]
        columns.insert(0, read_numbers(xs ** np.arange(degree, 1, -1).astype(object), "x"))
    return {"A": concatenate(columns, axis=1), "b": -points[:, 1]}


_LP = Command(
    "lp",
    "solve a model, or minimise c.x with A x <= b and A_eq x = b_eq, where x may be negative",
    "an MPS, LP or .ine file, JSON with c, A, b, A_eq, b_eq, bounds and maximize, "
    "or a table of rows a1,...,b",
    _read_lp,
    _solve_lp,
)
_MINIMAX = Command(
    "minimax",
    "minimise the largest of A[i].x + b[i], or make a Chebyshev fit",
    "JSON with A, b, absolute and bounds, or a table of rows a1,...,b",
    _read_minimax,
    _solve_minimax,
)
