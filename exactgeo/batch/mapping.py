"""``batch.map``: any solver on many problems, here or on an executor."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from exactgeo.batch.executors import Failure, chunk_size_for, each_of, spread
from exactgeo.running import read_count
from predicates.coercion import entries
from predicates.columns import is_labelled
from predicates.errors import InputError, Place
from predicates.geometries import geometry_column


def map(
    solver: Callable[..., Any],
    problems: Iterable[Any],
    executor: Any = None,
    *,
    chunk_size: int | None = None,
    progress: Callable[[int, int], Any] | None = None,
    **options: Any,
) -> list[Any]:
    """Call a solver on each problem. A problem that raises an error gives a Failure in its place.

    Parameters
    ----------
    solver
        Any function. For an executor with processes, it must pickle.
    problems
        Each is a dict of keyword arguments, a tuple of arguments, or the one argument. A geometry
        is one argument, and so is a tuple for a solver that starts with points or a polygon.
    executor
        Any ``concurrent.futures`` executor, or a Dask client. It is not shut down. By default the
        problems are solved here, one by one.
    chunk_size
        The problems in one task. By default each worker gets some eight tasks, of 100 at most.
    progress
        Called here after each problem, with the number done and the number in all.
    options
        Keyword arguments for every call, such as ``mode``.

    Examples
    --------
    >>> from exactgeo import solve_lp
    >>> good, bad = map(solve_lp, [([1], [[-1]], [-2]), {"c": ["one"]}])
    >>> good.value, bad
    (mpq(2,1), Failure(index=1, error=InputError("c[0] is not a number: 'one'")))
    """
    if not callable(solver):
        raise InputError(Place("solver"), f" must be a function, not a {type(solver).__name__}")
    if isinstance(problems, Mapping | str) or not (
        isinstance(problems, Iterable) or is_labelled(problems)
    ):
        raise InputError(
            Place("problems"), f" must be a list of problems, not a {type(problems).__name__}"
        )
    listed = entries(geometry_column(problems)) if is_labelled(problems) else list(problems)
    results = list[Any]()
    size = read_count(chunk_size, "chunk_size", chunk_size_for(len(listed), executor))
    work = partial(each_of, partial(_call, solver, _parameters(solver), options))
    with closing(spread(work, listed, executor, size)) as outcomes:
        for index, outcome in enumerate(outcomes):
            results.append(Failure(index, outcome) if isinstance(outcome, Exception) else outcome)
            if progress is not None:
                progress(index + 1, len(listed))
    return results


def _parameters(solver: Callable[..., Any]) -> list[str] | None:
    """Their names, or None if it takes any number."""
    try:
        parameters = inspect.signature(solver).parameters.values()
    except ValueError:
        return None
    is_open = any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in parameters)
    return None if is_open else [p.name for p in parameters]


def _call(solver: Any, names: list[str] | None, options: dict[str, Any], problem: Any) -> Any:
    takes_one = names is not None and len(names) == 1
    if isinstance(problem, Mapping) and "type" not in problem:
        if not takes_one or list(problem) == names:
            return solver(**{**options, **problem})
    elif isinstance(problem, tuple) and not (
        takes_one or (names or [""])[0] in ("points", "polygon")
    ):
        return solver(*problem, **options)
    return solver(problem, **options)
