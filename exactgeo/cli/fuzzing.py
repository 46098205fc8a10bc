"""``exactgeo fuzz`` and ``exactgeo vectors``. They import their machinery only when they run."""

import argparse
import json
import sys
from contextlib import closing
from typing import TYPE_CHECKING, Any

from exactgeo.cli.output import (
    ANSWERED,
    FAULT,
    INTERRUPTED,
    LIMIT,
    add_parser,
    aligned,
    showing_progress,
    warn,
)
from exactgeo.cli.workers import executor_for
from exactgeo.description.text import printable
from exactgeo.files import write_atomically
from exactgeo.io.source import Source
from exactgeo.problems import JUDGED
from exactgeo.problems.flags import WORKERS, add_flags, comma_list, seconds
from exactgeo.running import checkpoint, read_count
from predicates.errors import InputError

if TYPE_CHECKING:
    from exactgeo.testing.campaign import FuzzRun

_JOBS = ", ".join(JUDGED)


def add_commands(commands: Any, _asked: str | None) -> None:
    summary = "look for wrong answers from another library, a function or a program"
    add = (fuzz := add_parser(commands, "fuzz", summary)).add_argument
    backends = "shapely, opencv, scipy, cdd, float, filtered, module:function or exec:COMMAND"
    add("backend", metavar="BACKEND", help=backends)
    jobs = f"{_JOBS} (default: all that a library has)"
    add("--job", type=comma_list, metavar="JOB,...", help=jobs)
    add("--time-limit", type=seconds, metavar="SECONDS", help="start no case after that")
    hang = "a slower reply is a hang (default: 10)"
    add("--timeout", type=seconds, default=10.0, metavar="SECONDS", help=hang)
    add("--tol", help="the error allowed beyond rounding (default: the library's own, or 1e-9)")
    folder = "for the findings and the report (default: findings)"
    add("--output", default="findings", metavar="FOLDER", help=folder)
    add("--replay", nargs="+", metavar="FILE", help="run saved findings instead")
    add("--lists", action="store_true", help="with --replay: hand a function lists, not arrays")
    add("--json", action="store_true", help="print JSON")
    add_flags(fuzz, [WORKERS])
    fuzz.set_defaults(run=_fuzz)

    summary = "write seeded cases with their exact answers, as JSON Lines"
    vectors = add_parser(commands, "vectors", summary)
    vectors.add_argument("job", metavar="JOB", help=_JOBS)
    vectors.add_argument("--output", metavar="FILE", help="write them there instead of printing")
    vectors.set_defaults(run=_vectors)
    for parser in (fuzz, vectors):
        parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
        parser.add_argument(
            "--examples", type=int, metavar="N", help="cases for each job (default: 500)"
        )
        parser.add_argument(
            "--kinds", type=comma_list, metavar="KIND,...", help="only these kinds of input"
        )


def _fuzz(options: argparse.Namespace) -> int:
    from exactgeo.testing.campaign import fuzz

    if options.replay:
        return _replay(options)
    if options.lists:
        raise InputError("--lists goes with --replay")
    read_count(options.examples, "--examples", 1)
    names = "seed", "examples", "kinds", "tol", "timeout", "time_limit", "output"
    with executor_for(options) as executor, showing_progress():
        run = fuzz(
            options.backend,
            options.job,
            **{name: getattr(options, name) for name in names},
            executor=executor,
            progress=lambda cases, faults: checkpoint(f"{cases:,} cases, {faults} kinds of fault"),
        )
    for message in run.lost:
        warn(f"not judged: {message}")
    sys.stdout.write(_as_json(run, options) if options.json else _as_text(run))
    if run.findings:
        return FAULT
    return INTERRUPTED if run.interrupted else LIMIT if run.lost else ANSWERED


def _as_text(run: "FuzzRun") -> str:
    from exactgeo.testing.session import summary_rows

    lines = ["{job}, {kind}: {message}: {file}".format(**finding) for finding in run.findings]
    lines.append(f"report: {run.report}")
    return aligned(summary_rows(run.counts)) + "".join(printable(line) + "\n" for line in lines)


def _as_json(run: "FuzzRun", options: argparse.Namespace) -> str:
    names = "job", "input", "outcome", "cases"
    counts = [dict(zip(names, (*key, n), strict=True)) for key, n in sorted(run.counts.items())]
    summary = {"backend": options.backend, "version": run.version, "seed": options.seed}
    summary |= {"tol": run.tol, "counts": counts, "findings": run.findings}
    return json.dumps(summary | {"report": str(run.report)}) + "\n"


def _replay(options: argparse.Namespace) -> int:
    """The backend is the one on the command line. A file never chooses what runs."""
    from exactgeo.testing.campaign import jobs_of, tolerance_of
    from exactgeo.testing.findings import parse_finding
    from exactgeo.testing.process import Process
    from exactgeo.testing.session import HARMLESS, Session

    outcomes = []
    with closing(Process(options.backend, options.timeout, options.lists)) as process:
        for source in map(Source.open, options.replay):
            saved = parse_finding(source.data, source.name)
            jobs_of(options.backend, [saved.job], None)
            tol = tolerance_of(options.backend, options.tol or saved.tol)
            found = Session(options.backend, tol, process).attempt(saved.job, saved.problem)
            outcomes.append({"file": source.name, "kind": found.kind, "message": found.message})
    lines = (printable(": ".join(outcome.values())) for outcome in outcomes)
    print(json.dumps(outcomes) if options.json else "\n".join(lines))
    return ANSWERED if all(outcome["kind"] in HARMLESS for outcome in outcomes) else FAULT


def _vectors(options: argparse.Namespace) -> int:
    from exactgeo.testing.callables import to_json
    from exactgeo.testing.jobs import job_name, job_named, seeded_case

    job, lines = job_named(options.job), []
    if unknown := set(options.kinds or ()) - set(job.kinds):
        raise InputError(f"{options.job} has no kind of input {min(unknown)!r}")
    with showing_progress():
        for number in range(read_count(options.examples, "--examples", 500)):
            checkpoint(f"{number:,} cases")
            kind, problem = seeded_case(options.job, options.seed, number, options.kinds)
            answer = to_json(job.answer(problem, "filtered"))
            case = {
                "format": 1,
                "job": job_name(options.job),
                "input": kind,
                "problem": problem,
                "answer": answer,
            }
            lines.append(json.dumps(case) + "\n")
    if options.output in (None, "-"):
        sys.stdout.writelines(lines)
    else:
        write_atomically(options.output, "".join(lines))
    return ANSWERED
