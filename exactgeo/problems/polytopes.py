"""Read and state the problems that are about rows or generators, and sums of ratios over them."""

import argparse
from typing import Any

import exactgeo
from exactgeo.io.cdd import is_cdd, read_cdd
from exactgeo.io.features import Named
from exactgeo.io.linearfiles import POLYTOPE_KEYS, RATIO_KEYS, read_json_problems, read_problems
from exactgeo.io.pointfiles import read_point_sets
from exactgeo.io.source import Source
from exactgeo.linear.arguments import read_flag
from exactgeo.problems.points import choose_axes, holds_features
from predicates.errors import InputError

_GENERATORS = {key: key for key in ("points", "rays", "lines")}


def read_polytopes(source: Source, options: argparse.Namespace) -> list[Named]:
    if is_cdd(source):
        return [Named(None, read_cdd(source).polytope())]
    problems = read_problems(source, options, POLYTOPE_KEYS, [])
    try:
        return [given.posed(lambda rows: exactgeo.Polytope(**rows)) for given in problems]
    except InputError as error:
        raise source.error(0, str(error)) from None


def read_projections(source: Source, options: argparse.Namespace) -> list[Named]:
    """Each polytope with the axes of ``--axes``, or else those that its file names."""
    file = read_cdd(source) if is_cdd(source) else None

    def with_axes(polytope: Any) -> dict[str, Any]:
        axes = choose_axes(options, None if file is None else file.axes, polytope.ambient_dimension)
        return {"points": polytope, "axes": axes}

    sets = read_polytopes(source, options) if file is None else [Named(None, file.polytope())]
    return _each_posed(source, sets, with_axes)


def read_generators(source: Source, options: argparse.Namespace) -> list[Named]:
    if is_cdd(source):
        return [Named(None, dict(zip(_GENERATORS, read_cdd(source).generators(), strict=True)))]
    if not holds_features(source):
        return read_json_problems(source, _GENERATORS, ["points"])
    return [own.named() for own in read_point_sets(source, options.columns, options.decimal)]


def read_ratios(source: Source, options: argparse.Namespace) -> list[Named]:
    if source.format != "json":
        raise InputError(f"{source.name}: expected JSON with numerators, denominators, A and b")

    def with_domain(keys: dict[str, Any]) -> dict[str, Any]:
        if not (rows := {key: keys.pop(key) for key in POLYTOPE_KEYS.values() if key in keys}):
            raise InputError("the domain is missing: give A and b")
        sense = keys.get("maximize", True) if options.maximize is None else options.maximize
        sense = read_flag(sense, "maximize")
        return keys | {"maximize": sense, "polytope": exactgeo.Polytope(**rows)}

    problems = read_json_problems(source, RATIO_KEYS, ("numerators", "denominators"))
    return _each_posed(source, problems, with_domain)


def solve_ratios(*problem: Any, maximize: bool = True, **settings: Any) -> Any:
    solver = exactgeo.maximize_ratio_sum if maximize else exactgeo.minimize_ratio_sum
    return solver(*problem, **settings)


def state_ratios(_kind: str, /, **given: Any) -> dict[str, Any]:
    return {key: given[key] for key in given.keys() - {"method", "max_iterations"}}


def _each_posed(source: Source, problems: list[Named], change: Any) -> list[Named]:
    """A problem that cannot be posed keeps its place, so that the others are still answered."""
    posed = []
    for number, given in enumerate(problems, 1):
        try:
            posed.append(given.posed(change))
        except InputError as error:
            where = given.place(source, number if problems[1:] else None)
            posed.append(given._replace(problem=InputError(f"{where}: {error}")))
    return posed
