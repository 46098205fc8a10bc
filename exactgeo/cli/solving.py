"""What every solving command does: its flags, and solve, check, save and print."""

import argparse
import json
import math
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactgeo.certificates import Report, collect
from exactgeo.cli.output import (
    ANSWERED,
    FAULT,
    LIMIT,
    aligned,
    complain,
    printable,
    showing_progress,
    warn,
)
from exactgeo.cli.stopping import OutOfTime, stopping
from exactgeo.files import write_atomically
from exactgeo.io.source import Source
from exactgeo.results import Result, Status
from exactgeo.running import checkpoint, uninterrupted
from predicates.errors import InputError, NumericalError


@dataclass(frozen=True)
class Command:
    """A solving command.

    Attributes
    ----------
    read
        The named problems in a file.
    solve
        The result for one of them.
    fields
        A result's fields for ``--json``.
    describe
        A result as (label, text) lines for a person.
    summarize
        A result as the columns of one line, for a file of several problems.
    keeps_bounds
        Whether the solver answers with its best bounds when time runs out or Ctrl-C is pressed.
    writers
        A result as a file of each suffix that the command can write. The first is that of
        ``--cdd``.
    """

    name: str
    summary: str
    file_help: str
    read: Callable[[Source, argparse.Namespace], Sequence[tuple[Any, ...]]]
    solve: Callable[[Any, argparse.Namespace], Result]
    fields: Callable[[Any], dict[str, Any]]
    describe: Callable[[Any], list[tuple[str, str]]]
    summarize: Callable[[Any], dict[str, str]]
    writers: dict[str, Callable[[Any], str]] = field(default_factory=dict)
    keeps_bounds: bool = False

    def add_to(self, commands: Any) -> Any:
        """Add the command with the common flags, and return its parser."""
        parser = commands.add_parser(
            self.name, help=self.summary, description=self.summary, allow_abbrev=False
        )
        add = parser.add_argument
        add("file", metavar="FILE", help=f"{self.file_help}; - is standard input")
        add("--mode", choices=["float", "filtered", "exact"], default="filtered",
            help="the arithmetic (default: filtered, which is exact and fast)")  # fmt: skip
        add("--json", action="store_true", help="print JSON, with exact numbers as strings")
        add("--certificate", metavar="FILE", help="save the proof, for exactgeo verify")
        add("--output", metavar="FILE", help="write the answer there instead of printing it")
        add("--as-doubles", action="store_true", help="round the numbers to doubles first")
        add("--time-limit", type=seconds, metavar="SECONDS", help="stop then, with status 3")
        add("--decimal", choices=["point", "comma"], help="a table's decimal mark, if in doubt")
        add("--encoding", metavar="NAME", help="the file's code page, if it is not Unicode")
        if self.writers:
            add(
                "--cdd",
                action="store_true",
                help=f"print as a cdd and lrs {next(iter(self.writers))} file",
            )
        parser.set_defaults(cdd=False, run=lambda options: _run(self, options))
        return parser


def comma_list(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


class _Answer(NamedTuple):
    name: str | None
    result: Result
    report: Report | None


def _run(command: Command, options: argparse.Namespace) -> int:
    _check_destinations(options)
    problems: Sequence[tuple[Any, ...]] = []
    answers: list[_Answer] = []
    status = ANSWERED
    try:
        with stopping(options.time_limit, command.keeps_bounds) as time_left, showing_progress():
            source = Source.open(options.file, options.as_doubles, options.encoding)
            problems = command.read(source, options)
            for number, (name, problem, *_) in enumerate(problems, 1):
                options.time_left = time_left()
                try:
                    result = command.solve(problem, options)
                except (InputError, NumericalError) as error:
                    where = source.name + (f", problem {number}" if len(problems) > 1 else "")
                    raise type(error)(f"{where}: {error}") from None
                if result.status == Status.LIMIT:
                    status = complain(_flag_names(getattr(result, "message", "")), LIMIT)
                with uninterrupted():
                    checkpoint("checking the proof")
                    report = None if result.certificate is None else result.verify(options.mode)
                answers.append(_Answer(name, result, report))
    except OutOfTime as reason:
        done = f"{len(answers)} of {len(problems)} answered" if problems else "nothing answered"
        status = complain(f"{reason}: {done}", LIMIT)
    if answers:
        _deliver(command, options, answers, several=len(problems) > 1)
    return FAULT if any(a.report is not None and not a.report for a in answers) else status


def _deliver(
    command: Command, options: argparse.Namespace, answers: list[_Answer], several: bool
) -> None:
    names = [answer.name or f"#{number}" for number, answer in enumerate(answers, 1)]
    if options.certificate:
        proofs = [a.result.certificate for a in answers if a.result.certificate is not None]
        if len(proofs) < len(answers):
            warn(f"{options.certificate} is not written, since an answer has no proof")
        else:
            (collect(names, proofs) if several else proofs[0]).save(options.certificate)
    suffix = os.path.splitext(options.output or "")[1].lower()
    if (suffix in command.writers or options.cdd) and not options.json:
        if several:
            raise InputError("a cdd file holds one answer, but the input has several problems")
        if answers[0].result.status == Status.LIMIT:
            return
        text = command.writers.get(suffix, next(iter(command.writers.values())))(answers[0].result)
    elif options.json:
        objects = [json.dumps(_as_object(command, answer), allow_nan=False) for answer in answers]
        text = "[\n" + ",\n".join(objects) + "\n]\n" if several else objects[0] + "\n"
    elif several:
        rows = [
            {
                "name": printable(name),
                **command.summarize(answer.result),
                "proof": _proof(answer, options),
            }
            for name, answer in zip(names, answers, strict=True)
        ]
        text = aligned([list(rows[0]), *(list(row.values()) for row in rows)])
    else:
        [answer] = answers
        heading = [("name", printable(answer.name))] if answer.name else []
        text = aligned(
            [*heading, *command.describe(answer.result), ("proof", _proof(answer, options))]
        )
    if options.output in (None, "-"):
        sys.stdout.write(text)
    else:
        write_atomically(options.output, text)


def _as_object(command: Command, answer: _Answer) -> dict[str, Any]:
    return {
        **({} if answer.name is None else {"name": answer.name}),
        "status": answer.result.status,
        **command.fields(answer.result),
        "verified": None if answer.report is None else answer.report.ok,
    }


def _flag_names(message: str) -> str:
    return message.replace("max_", "--max-")


def _proof(answer: _Answer, options: argparse.Namespace) -> str:
    if answer.report is None:
        if options.mode == "float":
            return "none in float mode"
        return (
            "none at a limit" if answer.result.status == Status.LIMIT else "none: it is too large"
        )
    return "checked" if answer.report else f"FAILED {answer.report.failed}: {answer.report.message}"


def _check_destinations(options: argparse.Namespace) -> None:
    """Refuse before the work what would fail, or would destroy a file, after it."""
    if options.certificate is not None and options.mode == "float":
        raise InputError("float mode gives no certificate: drop --certificate or --mode float")
    if options.certificate == "-":
        raise InputError("--certificate needs a file: standard output carries the answer")
    taken = {} if options.file == "-" else {os.path.realpath(options.file): "the input"}
    for flag, path in (("--certificate", options.certificate), ("--output", options.output)):
        if path in (None, "-"):
            continue
        real = os.path.realpath(path)
        if real in taken:
            raise InputError(f"{flag} {path} would overwrite {taken[real]}")
        if os.path.isdir(real) or not os.path.isdir(os.path.dirname(real)):
            raise InputError(f"{flag} {path} is not a file in a folder that exists")
        taken[real] = f"the file of {flag}"


def seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")
