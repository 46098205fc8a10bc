"""The problem that a file poses, for ``verify`` to compare with that of a certificate.

The record for the certificate's kind has the reader and the flags.
"""

import argparse
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from exactgeo.certificates import Certificate
from exactgeo.certificates.checkers.schema import Refuted
from exactgeo.files import parse_json
from exactgeo.problems import CERTIFIED, COMMANDS
from exactgeo.problems.flags import joined_to_flags, open_source
from exactgeo.problems.record import ProblemKind, load
from exactgeo.running import checkpoint, read_eps
from predicates.errors import InputError
from predicates.limits import one_file


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"in the flags for reading the problem: {message}")


def parse_flags(kind: ProblemKind, words: Sequence[str]) -> argparse.Namespace:
    """The flags of a kind's command, with the defaults of those that are not given."""
    kind.add_flags(parser := _Parser(add_help=False, allow_abbrev=False))
    return parser.parse_args(joined_to_flags(words))


def problem_in(
    path: str, flags: Sequence[str], warn: Callable[[str], None], certificate: Certificate
) -> Any:
    """The problem in a file, or the list of them, read as for this well-formed certificate."""
    first, *others = certificate.members()
    own = CERTIFIED.get(first.kind)
    if any(CERTIFIED.get(other.kind) is not own for other in others):
        raise Refuted("no one command writes all the kinds of certificate in this collection")
    # For a kind that only Python writes, the file holds points, a polytope, or the problem's keys.
    kind = own or COMMANDS["ball" if "points" in first.problem else "vertices"]
    options = parse_flags(kind, flags)
    source = open_source(path, options, warn)
    with one_file():
        if own is None and source.data.lstrip().startswith(b"{"):
            document = parse_json(source.data, source.name, parse_float=str, parse_int=str)
            if "type" not in document:  # GeoJSON has one.
                return document
        problems = kind.read(source, options)
    settings = kind.settings(options)
    if "eps" in settings:
        settings["eps"] = read_eps(settings["eps"])
    names, stated, members = list[str](), list[Any](), [first, *others]
    for number, given in enumerate(problems, 1):
        checkpoint()
        if isinstance(problem := given.problem, InputError):
            if len(problems) == 1:
                raise problem
        elif kind.statement:
            member = members[min(len(stated), len(others))]
            try:
                problem = load(kind.statement)(member.kind, **kind.by_name(problem), **settings)
            except InputError as error:
                if len(problems) == 1:
                    raise source.error(0, str(error)) from None
                problem = error
        if isinstance(problem, InputError):
            label = f"{source.name}: {given.label(number)!r}"
            warn(f"{label} poses no problem, and is left out: {problem}")
        else:
            names.append(given.label(number))
            stated.append(problem)
    if len(problems) == 1:
        return stated if certificate.kind == "collection" else stated[0]
    _require_names(certificate, names)
    return stated


def _require_names(certificate: Certificate, names: list[str]) -> None:
    """Names may repeat, so a dict could not hand them to the comparison."""
    if certificate.kind != "collection":
        raise Refuted(f"the certificate holds one problem, and yours are {len(names):,}")
    if len(own := certificate.problem["names"]) == len(names):
        for number, (name, given) in enumerate(zip(own, names, strict=True), 1):
            if name != given:
                cause = f"your problem in its place is named {given!r}"
                raise Refuted(f"certificate {number} ({name!r}): {cause}")
