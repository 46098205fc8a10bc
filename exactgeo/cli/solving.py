"""What every solving command does: read, solve and check."""

import argparse
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from functools import partial
from itertools import groupby, islice
from typing import Any

from exactgeo.certificates import Report, check_own
from exactgeo.cli.answers import deliver
from exactgeo.cli.command import Answer, Unanswered
from exactgeo.cli.destinations import check_destinations
from exactgeo.cli.output import (
    ANSWERED,
    BAD_INPUT,
    FAULT,
    LIMIT,
    add_parser,
    complain,
    showing_progress,
    warn,
)
from exactgeo.cli.stopping import OutOfTime, checking, stopping, stopping_at_once
from exactgeo.cli.workers import executor_for
from exactgeo.io.features import Named
from exactgeo.io.source import Source
from exactgeo.problems import COMMANDS
from exactgeo.problems.flags import open_source
from exactgeo.problems.record import ProblemKind, load
from exactgeo.results import Result, Status
from exactgeo.running import LimitMessage, checkpoint, progress
from predicates.errors import InputError, NumericalError
from predicates.fields import Mode
from predicates.limits import one_file
from predicates.systems import is_in_degrees
from predicates.tables import Table

_BATCH = 256


def add_commands(commands: Any, asked: str | None) -> None:
    """Add the solving command that is asked for, or all of them if it is none of them."""
    kinds = [COMMANDS[asked]] if asked in COMMANDS else COMMANDS.values()
    for kind in {own.name: own for own in kinds}.values():
        parser = add_parser(commands, kind.name, kind.summary, aliases=kind.aliases)
        parser.add_argument("file", metavar="FILE", help=f"{kind.files}; - is standard input")
        kind.add_flags(parser)
        parser.set_defaults(run=partial(_run, kind))


def _run(command: ProblemKind, options: argparse.Namespace) -> int:
    """A problem that fails is reported, and the others are answered."""
    check_destinations(command, options)
    problems: Sequence[Named] = []
    outcomes: list[Answer | Unanswered] = []
    statuses = {ANSWERED}
    deadline = options.time_limit and time.time() + options.time_limit
    work = partial(_answer, command, command.settings(options), options.mode, deadline)
    try:
        with (
            executor_for(options) as executor,
            stopping(options.time_limit, command.keeps_bounds) as require_time,
            showing_progress(),
        ):
            with one_file():
                problems = command.read(source := open_source(options.file, options, warn), options)
            _doubt_degrees(command, source, problems)
            several = len(problems) > 1
            executor = executor if several else None
            items = [own.problem for own in problems if not isinstance(own.problem, InputError)]
            if command.batch and several and executor is None and options.mode == "filtered":
                solved = _in_batches(work, items, load(command.batch))
            else:
                solved = _each(work, items, executor, one_at_a_time=command.keeps_bounds)
            with closing(solved), stopping_at_once() if executor else nullcontext():
                for number, given in enumerate(problems, 1):
                    if executor is None:
                        require_time()
                    if isinstance(given.problem, InputError):
                        outcomes.append(Unanswered(number, given, str(given.problem)))
                        statuses.add(complain(str(given.problem), BAD_INPUT))
                    elif (found := next(solved)) is None:
                        raise OutOfTime(f"the time limit of {options.time_limit:g} s ran out")
                    elif isinstance(found, Exception):
                        cause, status = _failure(found, is_local=executor is None)
                        outcomes.append(Unanswered(number, given, cause))
                        where = given.place(source, number if several else None)
                        statuses.add(complain(f"{where}: {cause}", status))
                    else:
                        outcomes.append(answer := Answer(number, given, *found))
                        statuses.add(_status(answer, several))
                    if show := progress.get():
                        show(f"{number:,} of {len(problems):,} problems")
    except OutOfTime as reason:
        count = sum(isinstance(outcome, Answer) for outcome in outcomes)
        done = f"{count} of {len(problems)} answered" if problems else "nothing answered"
        statuses.add(complain(f"{reason}: {done}", LIMIT))
    if any(isinstance(outcome, Answer) for outcome in outcomes):
        deliver(command, options, outcomes, len(problems) > 1, source.notes)
    return min(statuses - {ANSWERED}, default=ANSWERED)


def _each(
    work: Callable[[Any], Any], items: list[Any], executor: Any, one_at_a_time: bool
) -> Generator[Any, None, None]:
    """What the work gives or raises for each item. Only an executor needs the batch package."""
    if executor is not None:
        from exactgeo.batch.executors import chunk_size_for, each_of, spread

        size = 1 if one_at_a_time else chunk_size_for(len(items), executor)
        yield from spread(partial(each_of, work), items, executor, size)
        return
    for item in items:
        try:
            yield work(item)
        except Exception as error:
            yield error


def _in_batches(
    work: Callable[[Any], Any], items: list[Any], solve: Callable[[list[Any]], Any]
) -> Generator[Any, None, None]:
    """As ``_each``, but the sets that suit a batch are solved together. Each is checked alone."""
    from exactgeo.problems.batches import suits_batch

    for suits, run in groupby(items, suits_batch):
        while sets := list(islice(run, _BATCH)):
            if not suits:
                yield from _each(work, sets, None, one_at_a_time=True)
                continue
            results, shapes = zip(*solve(sets), strict=True)
            proofs = [result.certificate for result in results]
            reports = [check_own(proof, "filtered") for proof in proofs]
            yield from zip(results, reports, shapes, strict=True)


def _doubt_degrees(command: ProblemKind, source: Source, problems: Sequence[Named]) -> None:
    """A hull is the same in any units. The other shapes minimise an area or a length."""
    if (
        command.is_map
        and command.name != "hull"
        and any(is_in_degrees(p.members) for p in problems)
    ):
        cause = "the coordinates are longitude and latitude, so areas and lengths are in degrees"
        source.doubt(0, f"{cause}: project the data first, for metres and true angles")


def _answer(
    command: ProblemKind,
    settings: dict[str, Any],
    mode: Mode,
    deadline: float | None,
    problem: Any,
) -> tuple[Result, Report | None] | None:
    """None if the time is up already."""
    if (time_left := deadline and deadline - time.time()) is not None and time_left <= 0:
        return None
    limits = {"time_limit": time_left} if command.keeps_bounds else {}
    solver = command.adapter or command.solver
    result = command.call(solver, problem, mode=mode, **settings, **limits)
    if mode == "float":
        return result, None
    with checking():
        checkpoint("checking the proof")
        # Any other problem may be too large for one certificate, and is then checked in parts.
        if isinstance(problem, Table) and result.certificate is not None:
            return result, check_own(result.certificate, mode)
        report = result.verify(mode)
    return result, None if report.failed == "has_certificate" else report


def _status(answer: Answer, several: bool) -> int:
    if answer.verified is False:
        return FAULT
    if answer.result.status == Status.LIMIT:
        cause = _limit_text(getattr(answer.result, "message", ""))
        return complain(f"{answer.label}: " * several + cause, LIMIT)
    return ANSWERED


def _limit_text(message: str) -> str:
    if not (isinstance(message, LimitMessage) and message.argument):
        return message
    if message.argument == "time_limit":  # A solver knows only the seconds that were left for it.
        return "the time limit ran out"
    return f"{message.cause}: raise --{message.argument.replace('_', '-')}"


def _failure(error: Exception, is_local: bool) -> tuple[str, int]:
    """The cause to report, and the exit status. A fault of our own is raised."""
    if isinstance(error, InputError | NumericalError):
        return str(error), BAD_INPUT
    if isinstance(error, MemoryError):
        return "out of memory", LIMIT
    if is_local:
        raise error
    return f"its worker failed: {type(error).__name__}: {error}", LIMIT
