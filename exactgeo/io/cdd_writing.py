"""Write the ``.ine`` and ``.ext`` files of cddlib and lrs."""

from collections.abc import Sequence
from typing import Any

from exactgeo.files import PathLike, write_atomically
from predicates.coercion import read_numbers
from predicates.errors import InputError


def write_ine(path: PathLike, rows: Any) -> None:
    """Write a Polytope, or the result of ``facets`` or ``project``, for cdd and lrs."""
    write_atomically(path, ine_text(rows))


def write_ext(path: PathLike, generators: Any) -> None:
    """Write the result of ``vertices`` or ``project``, for cdd and lrs."""
    write_atomically(path, ext_text(generators))


def ine_text(rows: Any) -> str:
    _require_answer(rows)
    size = rows.ambient_dimension
    if rows.A is None:
        return _text("H", [[-1, *[0] * size]], [], size)
    plain, marked = (
        [[limit, *(-x for x in normal)] for normal, limit in zip(*pair, strict=True)]
        for pair in ((rows.A, rows.b), (rows.A_eq, rows.b_eq))
    )
    return _text("H", plain or [[1, *[0] * size]], marked, size)


def ext_text(found: Any) -> str:
    _require_answer(found)
    plain = [*([1, *point] for point in found.points), *([0, *ray] for ray in found.rays)]
    return _text("V", plain, [[0, *line] for line in found.lines], found.ambient_dimension)


def _require_answer(result: Any) -> None:
    if getattr(result, "status", None) == "limit":
        raise InputError("the run reached a limit, so there is nothing to write")


def _text(
    kind: str, plain: Sequence[Sequence[Any]], marked: Sequence[Sequence[Any]], size: int
) -> str:
    rows = [*plain, *marked]
    numbers = list(map(str, read_numbers(rows, "rows", may_be_empty=True).rationals()))
    lines = [f"{kind}-representation"]
    if marked:
        lines.append(
            " ".join(map(str, ["linearity", len(marked), *range(len(plain) + 1, len(rows) + 1)]))
        )
    lines += "begin", f"{len(rows)} {size + 1} rational"
    lines += (" ".join(numbers[k : k + size + 1]) for k in range(0, len(numbers), size + 1))
    return "\n".join([*lines, "end", ""])
