"""Read linear programs and min-max problems, from JSON or from tables."""

import re
from argparse import Namespace
from collections.abc import Collection
from typing import Any

import numpy as np

from exactgeo.io.constraints import read_constraints
from exactgeo.io.features import Named
from exactgeo.io.geojson import read_json
from exactgeo.io.source import Source
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.tables import Table

Problem = dict[str, Any]

# Each key as it compares, in lower case and without marks, and the argument that it stands for.
POLYTOPE_KEYS = {"a": "A", "b": "b", "aub": "A", "bub": "b", "aeq": "A_eq", "beq": "b_eq"}
_SENSE_KEYS = {"maximize": "maximize", "maximise": "maximize"}
LP_KEYS = {"c": "c", **POLYTOPE_KEYS, "bounds": "bounds", **_SENSE_KEYS}
MINIMAX_KEYS = {"a": "A", "b": "b", "absolute": "absolute", "bounds": "bounds"}
RATIO_KEYS = {"numerators": "numerators", "denominators": "denominators", **POLYTOPE_KEYS}
RATIO_KEYS |= _SENSE_KEYS
# Keys that change a problem in other tools. To pass over one would answer another question.
_REFUSED = {*LP_KEYS, *MINIMAX_KEYS, "integrality", "lb", "ub", "sense", "minimize", "minimise"}


def read_json_problems(
    source: Source, keys: dict[str, str], required: Collection[str]
) -> list[Named]:
    """The name and the solver's arguments of one object, or of each in a list."""
    source.require_ungrouped()
    document = read_json(source)
    entries = document if isinstance(document, list) else [document]
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        wanted = f"an object with the keys {', '.join(required)}, or a list of such objects"
        raise InputError(f"{source.name}: expected {wanted}")
    problems, ignored = [], set()
    for number, entry in enumerate(entries, 1):
        where = source.name + (f", problem {number}" if len(entries) > 1 else "")
        problem: Problem = {}
        for key, value in entry.items():
            plain = re.sub(r"[\W_]", "", key).lower()
            if plain in keys and keys[plain] not in problem:
                problem[keys[plain]] = _argument(source, value, keys[plain], where)
            elif plain in _REFUSED:
                known = ", ".join(dict.fromkeys(keys.values()))
                raise InputError(
                    f"{where}: cannot use the key {key!r}: give each of {known} once at most"
                )
            elif plain != "name":
                ignored.add(key)
        for key in set(required) - set(problem):
            raise InputError(f"{where}: the key {key!r} is missing")
        problems.append(
            Named(entry.get("name") if isinstance(entry.get("name"), str) else None, problem)
        )
    if ignored:
        source.warn(f"{source.name}: ignoring the keys {', '.join(map(repr, sorted(ignored)))}")
    return problems


def read_problems(
    source: Source, options: Namespace, keys: dict[str, str], required: Collection[str]
) -> list[Named]:
    """From JSON, or from a table in which each row holds the coefficients and then b."""
    if source.format == "json":
        if options.columns is not None or options.decimal is not None:
            raise InputError(f"{source.name}: --columns and --decimal are for tables, not JSON")
        return read_json_problems(source, keys, required)
    return read_constraints(source, options.columns, options.decimal, has_relations="aeq" in keys)


def read_end(source: Source, text: Any, name: str, side: int) -> Table | None:
    """One end of a variable's bounds. Nothing, or the infinity on its side, is no bound."""
    words = (
        "",
        "none",
        "null",
        *(sign + word for sign in (("-",), ("", "+"))[side] for word in ("inf", "infinity")),
    )
    if text is None or (isinstance(text, str) and text.strip().lower() in words):
        return None
    return read_cells(source, text, name)


def read_cells(source: Source, value: Any, name: str) -> Table:
    """Numerals in nested lists. JSON's true and false are not numbers."""
    table = read_numbers(value, name, may_be_empty=True)
    if bool in set(map(type, np.array(value, object).flat)):
        raise InputError(f"{name} holds true or false in place of a number")
    if source.as_doubles:
        if not np.isfinite(table.doubles).all():
            raise InputError(f"{name} is beyond the range of doubles: drop --as-doubles")
        return Table(table.doubles, None, name)
    return table


def _argument(source: Source, value: Any, name: str, where: str) -> Any:
    def ends(pair: Any, label: str) -> Any:
        if not (isinstance(pair, list) and len(pair) == 2):
            raise InputError(f"{label} must be a [low, high] pair")
        return [read_end(source, end, f"{label}[{side}]", side) for side, end in enumerate(pair)]

    try:
        if name in ("maximize", "absolute") or value is None:
            return value
        if name != "bounds":
            return read_cells(source, value, name)
        if isinstance(value, list) and value and isinstance(value[0], list):
            return [ends(pair, f"bounds[{j}]") for j, pair in enumerate(value)]
        return ends(value, "bounds")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
