"""The problem that a file poses, for ``verify --problem``.

The command that writes a kind of certificate is the authority on what a file and some flags mean.
So that command is run again, and the problem is taken from its certificate. Its answer is not used.
"""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from exactgeo.certificates import Certificate, collect
from exactgeo.certificates.checkers.schema import Refuted
from exactgeo.cli import COMMANDS, _parser
from exactgeo.cli.command import Command
from exactgeo.cli.input_files import open_source
from exactgeo.cli.output import warn
from exactgeo.files import parse_json
from exactgeo.io.source import Source
from exactgeo.running import checkpoint
from predicates.errors import InputError
from predicates.limits import one_file

# The command for each kind of certificate, unless a word of the kind's name is a command.
_COMMANDS = {
    "rectangle": ["rect"],
    "projected_rectangle": ["rect"],
    "projection": ["project"],
    "ratio_sum": ["ratios"],
    "monotone_cover": ["cover", "--kind", "monotone"],
    "penetration": ["penetrate"],
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"in the flags for reading the problem: {message}")


def problem_in(path: str, flags: Sequence[str], certificate: Certificate) -> Any:
    """The problem in a file, read as for this well-formed certificate."""
    members = certificate.members()
    words, *others = (_command_for(member.kind) for member in members)
    if any(other != words for other in others):
        raise Refuted("no one command writes all the kinds of certificate in this collection")
    name, *implied = words or ["ball" if "points" in members[0].problem else "vertices"]
    [solving] = (a.choices[name] for a in _parser(name)._actions if isinstance(a.choices, dict))
    parser = _Parser(parents=[solving], add_help=False, allow_abbrev=False)
    options = parser.parse_args([*implied, *flags, "--", path])
    command: Command = vars(options).pop("run").args[0]
    source = open_source(path, options)
    with one_file():
        if not words:
            return _without_command(command, source, options)
        problems = command.read(source, options)
    stated = []
    for number, given in enumerate(problems, 1):
        label = given.name or f"#{number}"
        try:
            stated.append((label, _stated_by(command, given.problem, options)))
        except InputError as error:
            if len(problems) == 1:
                raise InputError(f"{source.name}: {error}") from None
            warn(f"{source.name}: {label!r} poses no problem, and is left out: {error}")
    for _, own in stated:
        if _command_for(own.kind) != words:
            raise Refuted(f"these flags ask for a certificate of the kind {own.kind}")
    if len(problems) == 1:
        return stated[0][1]
    return collect([label for label, _ in stated], [own for _, own in stated])


def _command_for(kind: str) -> list[str]:
    names = {name for own in COMMANDS.values() for name in own}
    return _COMMANDS.get(kind) or [word for word in kind.split("_") if word in names][-1:]


def _stated_by(command: Command, problem: Any, options: argparse.Namespace) -> Certificate:
    """A solver that keeps bounds is stopped at its first, since any certificate will do."""
    if isinstance(problem, InputError):
        raise problem
    for time_left in (0.0, None) if command.keeps_bounds else (None,):
        result = command.solve(problem, argparse.Namespace(**vars(options), time_left=time_left))
        checkpoint()
        if result.certificate is not None:
            return result.certificate
    raise InputError(f"{command.name} reaches a limit on this problem, and so does not state it")


def _without_command(command: Command, source: Source, options: argparse.Namespace) -> Any:
    """For a kind that only Python writes: points, a polytope, or JSON with the problem's keys."""
    if source.data.lstrip().startswith(b"{"):
        document = parse_json(source.data, source.name, parse_float=str, parse_int=str)
        if "type" not in document:  # GeoJSON has one.
            return document
    problems = [given.problem for given in command.read(source, options)]
    problems = [own[0] if isinstance(own, tuple) else own for own in problems]
    if len(problems) > 1:
        raise Refuted(f"{source.name} holds {len(problems):,} problems")
    return problems[0]
