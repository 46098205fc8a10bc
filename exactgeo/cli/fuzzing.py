"""``exactgeo fuzz`` and ``exactgeo vectors``. They import their machinery only when they run."""

import argparse
import json
import math
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactgeo.cli.output import ANSWERED, FAULT, INTERRUPTED, aligned, printable, showing_progress
from exactgeo.cli.solving import comma_list, seconds
from exactgeo.files import write_atomically
from exactgeo.io.source import Source
from exactgeo.running import checkpoint, read_count
from predicates.errors import InputError

if TYPE_CHECKING:
    from exactgeo.testing.session import Session

_JOBS = "hull, rectangle, ball, ellipsoid, lp, minimax, vertices, ratio_sum, orient2d or incircle"


def add_commands(commands: Any) -> None:
    summary = "look for wrong answers from another library, a function or a program"
    fuzz = commands.add_parser("fuzz", help=summary, description=summary, allow_abbrev=False)
    add = fuzz.add_argument
    add(
        "backend",
        metavar="BACKEND",
        help="shapely, opencv, scipy, cdd, float, filtered, module:function or exec:COMMAND",
    )
    add(
        "--job",
        type=comma_list,
        metavar="JOB,...",
        help=f"{_JOBS} (default: all that a library has)",
    )
    add("--time-limit", type=seconds, metavar="SECONDS", help="start no case after that")
    add(
        "--timeout",
        type=seconds,
        default=10.0,
        metavar="SECONDS",
        help="a slower reply is a hang (default: 10)",
    )
    add("--tol", help="the error allowed beyond rounding (default: the library's own, or 1e-9)")
    add(
        "--output",
        default="findings",
        metavar="FOLDER",
        help="for the findings and the report (default: findings)",
    )
    add("--replay", nargs="+", metavar="FILE", help="run saved findings instead")
    add("--json", action="store_true", help="print JSON")
    fuzz.set_defaults(run=_fuzz)

    summary = "write seeded cases with their exact answers, as JSON Lines"
    vectors = commands.add_parser("vectors", help=summary, description=summary, allow_abbrev=False)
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
    from exactgeo.certify.verdict import Standard
    from exactgeo.testing.adapters import BACKENDS
    from exactgeo.testing.process import Process
    from exactgeo.testing.session import Session

    built_in = BACKENDS.get(options.backend)
    tol = options.tol or (built_in.tol if built_in else "1e-9")
    Standard(tol, "float64")
    session = Session(options.backend, tol, Process(options.backend, options.timeout))
    try:
        return (_replay if options.replay else _search)(session, options)
    finally:
        session.process.stop()


def _search(session: "Session", options: argparse.Namespace) -> int:
    from exactgeo.testing.jobs import JOBS, seeded_case
    from exactgeo.testing.report import page
    from exactgeo.testing.session import free_stem

    jobs = _jobs(options.backend, options.job)
    if options.kinds:
        if unknown := set(options.kinds).difference(*(JOBS[job].kinds for job in jobs)):
            raise InputError(f"these jobs have no kind of input {min(unknown)!r}")
        jobs = [job for job in jobs if set(options.kinds) & set(JOBS[job].kinds)]
    examples = read_count(options.examples, "--examples", 10**12 if options.time_limit else 500)
    folder, deadline = Path(options.output), time.monotonic() + (options.time_limit or math.inf)
    folder.mkdir(parents=True, exist_ok=True)
    stem, finished = free_stem(folder, options.backend, options.seed), False
    with showing_progress(), suppress(KeyboardInterrupt):
        for number in range(examples * len(jobs)):
            if number and time.monotonic() >= deadline:
                break
            checkpoint(f"{number:,} cases, {len(session.findings)} kinds of fault")
            job = jobs[number % len(jobs)]
            case = seeded_case(job, options.seed, number // len(jobs), options.kinds)
            session.run_case(job, *case, stem, deadline)
        finished = True
    report = stem.with_name(f"{stem.name}-report.html")
    write_atomically(report, page(session, options.seed))
    sys.stdout.write(
        _as_json(session, options.seed, report) if options.json else _as_text(session, jobs, report)
    )
    return FAULT if session.findings else ANSWERED if finished else INTERRUPTED


def _jobs(backend: str, asked: list[str] | None) -> list[str]:
    from exactgeo.testing.adapters import BACKENDS
    from exactgeo.testing.jobs import JOBS

    offered = list(BACKENDS[backend].calls if backend in BACKENDS else JOBS)
    if not asked and backend not in BACKENDS:
        raise InputError(f"say with --job what {backend} solves: {_JOBS}")
    for job in set(asked or ()) - set(offered):
        raise InputError(f"{backend} has no job {job!r}, but only {', '.join(offered)}")
    return list(dict.fromkeys(asked or offered))


def _as_text(session: "Session", jobs: list[str], report: Path) -> str:
    from exactgeo.testing.session import HARMLESS

    rows = [["job", "cases", *HARMLESS, "wrong"]]
    for job in jobs:
        totals = session.totals(job)
        counts = [totals[kind] for kind in HARMLESS]
        rows.append([job, *map(str, (totals.total(), *counts, totals.total() - sum(counts)))])
    lines = [f"{f.job}, {f.kind}: {f.message}: {path}" for path, f in session.findings.values()]
    return aligned(rows) + "".join(printable(line) + "\n" for line in [*lines, f"report: {report}"])


def _as_json(session: "Session", seed: int, report: Path) -> str:
    names = "job", "input", "outcome", "cases"
    summary = {
        **{
            "backend": session.backend,
            "version": session.process.version,
            "seed": seed,
            "tol": session.tol,
        },
        "counts": [
            dict(zip(names, (*key, n), strict=True)) for key, n in sorted(session.counts.items())
        ],
        "findings": [
            {"job": f.job, "kind": f.kind, "message": f.message, "file": str(path)}
            for path, f in session.findings.values()
        ],
        "report": str(report),
    }
    return json.dumps(summary) + "\n"


def _replay(session: "Session", options: argparse.Namespace) -> int:
    """The backend is the one on the command line. A file never chooses what runs."""
    from exactgeo.testing.findings import parse_finding
    from exactgeo.testing.session import HARMLESS

    outcomes = []
    for source in map(Source.open, options.replay):
        saved = parse_finding(source.data, source.name)
        _jobs(options.backend, [saved.job])
        session.tol = options.tol or saved.tol
        found = session.attempt(saved.job, saved.problem)
        outcomes.append({"file": source.name, "kind": found.kind, "message": found.message})
    lines = (printable(": ".join(outcome.values())) for outcome in outcomes)
    print(json.dumps(outcomes) if options.json else "\n".join(lines))
    return ANSWERED if all(outcome["kind"] in HARMLESS for outcome in outcomes) else FAULT


def _vectors(options: argparse.Namespace) -> int:
    from exactgeo.testing.jobs import job_named, seeded_case
    from exactgeo.testing.worker import to_json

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
                "job": options.job,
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
