"""Read a table whose rows are linear constraints: coefficients, perhaps a relation, and b."""

import re
from collections.abc import Sequence

import numpy as np

from exactgeo.io.columns import (
    find_columns,
    group_column,
    note_columns,
    numeric_columns,
    ordered_columns,
    read_columns,
)
from exactgeo.io.delimited import TextTable, read_text_table
from exactgeo.io.features import Named
from exactgeo.io.npy import read_npy
from exactgeo.io.source import Source
from predicates import headings
from predicates.tables import Table, concatenate

# The sign of b − a·x that each spelling of a relation asks for.
_SIGNS = {
    **dict.fromkeys(("<=", "=<", "<", "≤", "≦", "⩽", "l", "le", "leq", "lte", "lt"), 1),
    **{"atmost": 1, "atleast": -1, "facet": 1, "equation": 0},
    **dict.fromkeys((">=", "=>", ">", "≥", "≧", "⩾", "g", "ge", "geq", "gte", "gt"), -1),
    **dict.fromkeys(("=", "==", "e", "eq", "equal", "equals"), 0),
}
_RELATION = re.compile(r"sense|relation|rel|sign|op|operator|dir|direction|(?:in)?equality")
_RIGHT_SIDE = re.compile(r"rhs|right.hand.side")
_LIKE_RIGHT_SIDE = re.compile(r"b|limit|bound|capacity|constant|const|offset|available")
_BOUND = re.compile(r"[lu]b|(?:lower|upper)(?:.bound)?|min|max|lhs")


def read_constraints(
    source: Source, columns: Sequence[str] | None, decimal: str | None, has_relations: bool
) -> list[Named]:
    """A and b for each group of rows. A column of relations also gives A_eq and b_eq."""
    if source.format == "npy":
        if len((table := read_npy(source)).shape) != 2:
            raise source.error(0, f"the array has shape {table.shape}, but needs two axes")
        if columns is not None:
            table = table[:, find_columns(columns, None, table.shape[1], source)]
        return [Named(None, _arguments(source, table))]
    text = read_text_table(source)
    if text.count is not None and columns is None:
        cause = "a count of rows starts Qhull's files, whose rows mean a.x + b <= 0"
        raise source.error(1, f"{cause}: to read them as a1,...,b, name them with --columns")
    if (relation := _find_relation(text)) is None:
        taken = []
    elif has_relations:
        text, taken = text.whole(), [relation]
    else:
        raise source.error(0, f"{text.label(relation)} holds relations, which this problem has not")
    if columns is None:
        chosen = _choose(text, relation)
    else:
        chosen = [
            k for k in find_columns(columns, text.header, text.width, source) if k not in taken
        ]
    groups, key = read_columns(text, chosen, decimal, columns is not None), group_column(text)
    if relation is None:
        return [own.named(_arguments(source, own.points)) for own in groups]
    note_columns(source, text.header, text.width, [*chosen[:-1], relation, chosen[-1]], key)
    # In "b <= a1 a2", the right-hand side stands on the left.
    is_mirrored = chosen[-1] < relation < min(chosen[:-1], default=0)
    if (
        is_mirrored
        and text.header
        and _RIGHT_SIDE.fullmatch(headings.plain(text.header[chosen[-1]]))
    ):
        is_mirrored = False
        cause = "<= is taken as a.x <= rhs, but with rhs on the left it may mean rhs <= a.x"
        source.doubt(0, f"{cause}: move the column to the right, or head it b")
    signs = _signs(text, relation) * (-1 if is_mirrored else 1)
    rows = [slice(None)] if key is None else text.groups(key).values()
    return [
        own.named(_arguments(source, own.points, signs[part]))
        for own, part in zip(groups, rows, strict=True)
    ]


def _arguments(source: Source, table: Table, signs: np.ndarray | None = None) -> dict[str, Table]:
    """Inequalities keep their order, and those with >= are negated."""
    if table.shape[1] < 2:
        raise source.error(0, "each row needs one or more coefficients and then b")
    if signs is None:
        return {"A": table[:, :-1], "b": table[:, -1]}
    kept = np.flatnonzero(signs)
    rows = concatenate([table, -table]).take(kept + len(table) * (signs[kept] < 0))
    arguments = {"A": rows[:, :-1], "b": rows[:, -1]}
    if len(equations := table.take(np.flatnonzero(signs == 0))):
        arguments |= {"A_eq": equations[:, :-1], "b_eq": equations[:, -1]}
    return arguments


def _spelling(cell: str) -> str:
    """A spreadsheet needs an apostrophe before "=", and may save it."""
    return cell.strip("'\"").replace(" ", "").casefold()


def _find_relation(text: TextTable) -> int | None:
    """The column that is headed as one of relations, or that holds their signs or letters."""
    found = []
    for k in set(range(text.width)) - {group_column(text)}:
        cells = {_spelling(row[k]) for row in text.rows}
        has_sign = any(re.fullmatch("[!<>=≤≥≦≧⩽⩾]{1,2}", cell) for cell in cells)
        is_headed = text.header and _RELATION.fullmatch(headings.plain(text.header[k]))
        is_label = text.header and text.header[k] and headings.is_label(text.header[k])
        if has_sign or is_headed or (cells <= _SIGNS.keys() and not is_label):
            found.append(k)
    if len(found) > 1:
        raise text.source.error(0, "two columns hold relations: write a row for each side")
    return found[0] if found else None


def _signs(text: TextTable, relation: int) -> np.ndarray:
    spellings = [_spelling(row[relation]) for row in text.rows]
    for line, row, spelling in zip(text.lines, text.rows, spellings, strict=True):
        if spelling not in _SIGNS:
            if not spelling.isascii():
                text.source.decode()
            cause = f"{text.label(relation)} must hold <=, >= or =, but has {row[relation]!r}"
            raise text.source.error(line, cause)
        if spelling in ("<", ">", "lt", "gt"):
            text.source.doubt(line, "a strict inequality is taken to allow equality")
    return np.array([_SIGNS[spelling] for spelling in spellings])


def _choose(text: TextTable, relation: int | None) -> list[int]:
    """The columns of the coefficients, and last that of b."""
    offered = numeric_columns(text, *([] if relation is None else [relation]))
    chosen = ordered_columns(text, offered)
    names = {k: headings.plain(name) for k, name in offered.items()}
    advice = "name the coefficients and then b with --columns"
    before, after = ([k for k in chosen if side * (k - (relation or 0)) > 0] for side in (-1, 1))
    # Among a1, a2 and so on, b is the right-hand side. Beside other names it may be a coefficient.
    is_numbered = all(re.fullmatch(r"b|[ax]_?\d*", name) for name in names.values())
    headed = [k for k, n in names.items() if _RIGHT_SIDE.fullmatch(n) or (n == "b" and is_numbered)]
    if not headed and relation is not None and before and after:
        if min(len(before), len(after)) > 1:
            raise text.source.error(0, f"both sides of the relation have several columns: {advice}")
        headed = after if len(after) == 1 else before
    right = (headed or chosen)[-1]
    for k in (k for k in chosen if k != right):
        if _BOUND.fullmatch(names[k]):
            raise text.source.error(0, f"{text.label(k)} looks like a bound on the row: {advice}")
        is_alphabet = names[k] == "b" and "a" in names.values()
        if not headed and not is_alphabet and _LIKE_RIGHT_SIDE.fullmatch(names[k]):
            cause = f"the last column is taken as b, but {text.label(k)} may be meant"
            text.source.doubt(0, f"{cause}: {advice}")
    return [*(k for k in chosen if k != right), right]
