"""``exactgeo verify``, with the built-in checker, the reference checker or both."""

import argparse
import json
import math
import time
from dataclasses import asdict
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactgeo.certificates import Certificate, Report, Statement, verify
from exactgeo.certificates.document import parse_certificate
from exactgeo.cli.output import ANSWERED, FAULT, LIMIT, add_parser, warn
from exactgeo.description.text import printable
from exactgeo.io.source import Source
from exactgeo.problems.flags import TIME_LIMIT, add_flags
from exactgeo.problems.stating import problem_in
from predicates.errors import InputError
from predicates.fields import Mode

# Unless a flag says otherwise, the reference checker confirms a file of up to this many bytes. Most
# take it under a second. Size does not bound the work, so it is also given only so many seconds.
_CONFIRMED_BYTES, _CONFIRMING_SECONDS = 100_000, 5
_NO_VERDICT = ("time_limit", "memory_limit", "checker_error")


class _Outcome(NamedTuple):
    """A report, the checkers that it comes from, and why any other is missing."""

    report: Report
    checkers: list[str]
    remark: str = ""


def add_commands(commands: Any, _asked: str | None) -> None:
    summary = "check that a certificate proves its claim"
    epilog = "With --problem, add the flags that the solving command took, such as --columns."
    parser = add_parser(commands, "verify", summary, epilog=epilog)
    add = parser.add_argument
    add("file", metavar="CERTIFICATE", help="a file from --certificate; - is standard input")
    add("--problem", metavar="FILE", help="fail unless the certificate is about this file")
    add("--mode", choices=["filtered", "exact"], help="exact uses no floats")
    add(
        "--reference",
        action=argparse.BooleanOptionalAction,
        help="use the second checker, exactgeo_check, or do not (default: both for a small file)",
    )
    add_flags(parser, [TIME_LIMIT])
    add("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=_run)
    parser.parse_known_args = partial(_keeping_flags, parser.parse_known_args)


def _keeping_flags(parse: Any, *arguments: Any) -> tuple[argparse.Namespace, list[str]]:
    """Which flags go with --problem is known only once the certificate's kind is."""
    options, options.flags = parse(*arguments)
    return options, options.flags if options.problem is None else []


def _run(options: argparse.Namespace) -> int:
    if options.file == options.problem == "-":
        raise InputError("standard input cannot carry both the certificate and the problem")
    if options.reference and options.mode == "filtered":
        raise InputError("the reference checker is always exact: leave out --mode filtered")
    source = Source.open(options.file)
    certificate = parse_certificate(source.data, source.name)
    problem = None
    if options.problem is not None:
        problem = partial(problem_in, options.problem, options.flags, warn)
    if options.reference:
        outcome = _by_reference(source.data, certificate, problem, options.time_limit)
    else:
        deadline = time.monotonic() + (options.time_limit or math.inf)
        mode: Mode = options.mode or "filtered"
        report = verify(certificate, mode, problem=problem, time_limit=options.time_limit)
        outcome = _Outcome(report, ["built-in"])
        if report and options.reference is None:
            outcome = _confirmed(outcome, source.data, deadline - time.monotonic())
    _show(outcome, certificate, options)
    return ANSWERED if outcome.report else LIMIT if outcome.report.failed in _NO_VERDICT else FAULT


def _show(outcome: _Outcome, certificate: Certificate, options: argparse.Namespace) -> None:
    report, checkers, remark = outcome
    if options.json:
        fields = asdict(report)
        statement = fields.pop("statement") or {}
        print(json.dumps({**fields, "kind": certificate.kind, **statement, "checkers": checkers}))
    elif not report:
        word = "STOPPED" if report.failed in _NO_VERDICT else "FAILED"
        print(printable(f"{word} {report.failed}: {report.message}"))
    else:
        about = "" if options.problem is None else f" about {printable(options.problem)}"
        about += " (by the reference checker)" if options.reference else ""
        if certificate.kind == "collection":
            print(f"ok: all {certificate.claim['count']} certificates prove their claims{about}")
        else:
            print(f"ok: the {certificate.kind} certificate proves its claim{about}")
        print(report.statement)
        print(f"checkers {' and '.join(checkers)}{remark}")


def _confirmed(accepted: _Outcome, data: bytes, seconds_left: float) -> _Outcome:
    """Ask the reference checker too. Its refusal stands, but its lack of a verdict does not."""
    if len(data) > _CONFIRMED_BYTES:
        return accepted._replace(remark=" only: the file is large, so the second needs --reference")
    from exactgeo_check.command import check_bytes

    verdict, _ = check_bytes(data, Fraction(max(0, min(seconds_left, _CONFIRMING_SECONDS))))
    if verdict.failed in (*_NO_VERDICT, "unreadable"):
        return accepted._replace(remark=f" only: the second gave no verdict ({verdict.failed})")
    report = accepted.report
    if not verdict:
        message = f"{verdict.message} (by the reference checker; the built-in one accepts it)"
        report = Report(False, verdict.failed, message)
    return _Outcome(report, ["built-in", "reference"])


def _by_reference(
    data: bytes, certificate: Certificate, problem: Any, limit: float | None
) -> _Outcome:
    """Only the built-in checker can compare problems, so with a problem both must accept."""
    from exactgeo_check.command import DEFAULT_SECONDS, check_bytes

    allowed = DEFAULT_SECONDS if limit is None else Fraction(limit)
    deadline = time.monotonic() + allowed
    verdict, _ = check_bytes(data, allowed)
    if not verdict:
        return _Outcome(Report(False, verdict.failed, verdict.message), ["reference"])
    if problem is not None:
        left = max(0, deadline - time.monotonic())
        report = verify(certificate, "exact", problem=problem, time_limit=left)
        return _Outcome(report, ["built-in", "reference"])
    if certificate.kind != "collection":
        return _Outcome(Report(True, statement=Statement.of(certificate)), ["reference"])
    named = zip(certificate.problem["names"], map(Statement.of, certificate.members()), strict=True)
    statement = Statement("collection", members=tuple(named))
    return _Outcome(Report(True, statement=statement), ["reference"])
