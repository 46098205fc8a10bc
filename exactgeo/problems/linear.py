"""Read and state linear programs and min-max problems."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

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
from exactgeo.linear.arguments import read_bounds, read_box, read_flag, read_rows, read_vector
from exactgeo.linear.lp import LPResult, read_program, solve_lp
from exactgeo.linear.model import LinearProgram
from exactgeo.linear.sparse.program import Program
from exactgeo.numeric import arithmetic_for
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.tables import Table, concatenate, constants

_MAX_DEGREE = 50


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
    return [Named(None, read_model(source, options.relax, "add --relax", options.maximize))]


def read_programs(source: Source, options: argparse.Namespace) -> list[Named]:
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
        problems = read_problems(source, options, LP_KEYS, ["A", "b"] if "c" in flags else ["c"])
    if "c" not in problems[0].problem | flags:
        raise InputError(f"{source.name} has no objective: give c as in --objective 1,2")
    return [given._replace(problem=given.problem | flags) for given in problems]


def solve_program(c: Any, *rows: Any, constant: Any = 0, mode: Any, **others: Any) -> LPResult:
    """A cdd objective has a constant. It adds to the value, and the certificate is for the rest."""
    if isinstance(c, LinearProgram):
        return c.solve(mode=mode)
    result = solve_lp(c, *rows, **others, mode=mode)
    if result.value is None or not constant:
        return result
    return replace(result, value=result.value + arithmetic_for(mode).element(constant))


def state_program(kind: str, /, c: Any, **given: Any) -> dict[str, Any]:
    """The kind ``lp`` has no bounds of its own: each is a row after those of A, the lower first."""
    if isinstance(c, LinearProgram):
        return _state_sparse(c.program)
    exact = arithmetic_for("exact")
    cost = read_vector(exact, c, "c")
    low, high = box = read_box(exact, given.get("bounds"), len(cost))
    maximize = read_flag(given.get("maximize", False), "maximize")
    pairs = [(given.get(A), given.get(b), (A, b)) for A, b in (("A", "b"), ("A_eq", "b_eq"))]
    if kind == "sparse_lp":
        return _state_sparse(read_program(exact, cost, pairs, box, maximize))
    rows, equations = (read_rows(exact, *pair, len(cost)) for pair in pairs)
    units = Table(np.eye(len(cost)))
    return {
        "c": cost,
        "A": concatenate([rows[:, :-1], -units.take(low.variables), units.take(high.variables)]),
        "b": concatenate([rows[:, -1], -low.ends, high.ends]),
        "A_eq": equations[:, :-1],
        "b_eq": equations[:, -1],
        "maximize": maximize,
    }


def _state_sparse(program: Program) -> dict[str, Any]:
    size, columns = len(program.columns), enumerate(program.columns)
    entries = [(i, j, value) for j, column in columns for i, value in sorted(column.items())]
    lower, upper = (
        list(map(side.get, range(size + program.height))) for side in (program.lower, program.upper)
    )
    return {
        "c": [program.cost.get(j, 0) for j in range(size)],
        "constant": program.constant,
        "maximize": program.maximize,
        "lower": lower[:size],
        "upper": upper[:size],
        "row_lower": lower[size:],
        "row_upper": upper[size:],
        "A": {key: [e[k] for e in entries] for k, key in enumerate(("rows", "columns", "values"))},
    }


def read_minimax(source: Source, options: argparse.Namespace) -> list[Named]:
    flags: Problem = {"absolute": True} if options.absolute or options.fit is not None else {}
    flags |= _read_bounds(source, options)
    if options.fit is None:
        problems = read_problems(source, options, MINIMAX_KEYS, ["A", "b"])
    elif 0 <= options.fit <= _MAX_DEGREE:
        sets = read_features(source, options.columns, options.decimal)
        problems = [own.named(_fit_problem(own.points, options.fit)) for own in sets]
    else:
        raise InputError(f"--fit needs a degree from 0 to {_MAX_DEGREE}")
    return [given._replace(problem=given.problem | flags) for given in problems]


def state_minimax(_kind: str, /, A: Any, b: Any, **given: Any) -> dict[str, Any]:
    rows = read_rows(exact := arithmetic_for("exact"), A, b, ("A", "b"), None)
    bounds = read_bounds(exact, given.get("bounds"), rows.shape[1] - 1)
    return {
        "A": rows[:, :-1],
        "b": rows[:, -1],
        "absolute": read_flag(given.get("absolute", False), "absolute"),
        "bounds": [[end and end.rationals()[0] for end in pair] for pair in bounds],
    }


def _fit_problem(points: Table, degree: int) -> Problem:
    """The residuals of a polynomial whose coefficients run from the highest power down."""
    columns = [points[:, :1], constants(1, len(points), 1)][-1 - degree :]
    if degree > 1:
        xs = np.array(points[:, 0].rationals(), object)[:, None]
        columns.insert(0, read_numbers(xs ** np.arange(degree, 1, -1).astype(object), "x"))
    return {"A": concatenate(columns, axis=1), "b": -points[:, 1]}
