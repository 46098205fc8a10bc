"""``exactgeo check``: judge the answers in one file against the problems in another."""

import argparse
import json
from typing import Any

from gmpy2 import mpq

from exactgeo.certify.verdict import Verdict
from exactgeo.cli.judging import judge_claim, points_of
from exactgeo.cli.output import ANSWERED, BAD_INPUT, FAULT, add_parser, aligned, complain, warn
from exactgeo.description.text import brief, decimal, decimal_and_exact, exact_strings, printable
from exactgeo.io.answers import Claim, read_claims, read_solution_claim
from exactgeo.io.features import Named
from exactgeo.io.lp_solutions import read_solution
from exactgeo.io.source import Source
from exactgeo.problems import JOB_NAMES, JUDGED
from exactgeo.problems.flags import JSON, Flag, add_flags, add_reading_flags, open_source
from exactgeo.problems.points import read_points_or_polytope
from exactgeo.problems.stating import parse_flags
from predicates.errors import InputError
from predicates.limits import one_file
from predicates.points import read_points


def add_commands(commands: Any, _asked: str | None) -> None:
    summary = "judge another tool's answers; the status is 1 if one is wrong"
    add = (parser := add_parser(commands, "check", summary)).add_argument
    kinds = {name: JUDGED[job] for name, job in JOB_NAMES.items() if JUDGED[job].reader}
    add("job", choices=list(kinds))
    add("problem", metavar="PROBLEM", help="a file as the solving command reads it")
    add("answer", metavar="ANSWER", help="an answer for each problem; - is standard input")
    add("--tol", help="the error allowed, relative to the problem's size (default: 0, or the eps)")
    add("--strict", action="store_true", help="count an error of rounding as wrong")
    add("--float32", action="store_true", help="the tool rounds to single precision")
    # The volume that is judged is always that of the hull, so --hull would have nothing to confirm.
    reading = [own for kind in kinds.values() for own in kind.reading if isinstance(own, Flag)]
    add_flags(parser, [JSON, *{own.name: own for own in reading if own.name != "--hull"}.values()])
    add_reading_flags(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    kind = JUDGED[JOB_NAMES[options.job]]
    options = argparse.Namespace(**kind.settings(parse_flags(kind, [])) | vars(options))
    options.job = JOB_NAMES[kind.name]
    with one_file():
        source = open_source(options.problem, options, warn)
        answers = Source.open(options.answer, options.as_doubles, options.encoding, None, warn)
        problems, claims = _read(source, answers, options)
    if len(claims) != len(problems):
        counts = f"{len(claims):,} answers, but {source.name} holds {len(problems):,} problems"
        raise answers.error(0, f"the file holds {counts}")
    verdicts = [_verdict(source, *pair, options) for pair in zip(problems, claims, strict=True)]
    if len(verdicts) == 1 and isinstance(verdicts[0], InputError):
        raise verdicts[0]
    statuses = set()
    for verdict in verdicts:
        if isinstance(verdict, InputError):
            statuses.add(complain(str(verdict), BAD_INPUT))
        elif verdict.wrong or (options.strict and verdict.kind == "rounding"):
            statuses.add(FAULT)
            if verdict.kind == "malformed":
                warn(f"{options.answer}: {verdict.message}")
    labels = [given.label(number) for number, given in enumerate(problems, 1)]
    print((_as_json if options.json else _as_text)(labels, verdicts), end="")
    return min(statuses, default=ANSWERED)


def _read(
    source: Source, answers: Source, options: argparse.Namespace
) -> tuple[list[Named], list[Claim]]:
    job, kind = options.job, JUDGED[options.job]
    problems = (read_points_or_polytope if job == "hull" else kind.read)(source, options)
    if job == "lp" and not isinstance(model := problems[0].problem, dict):
        if b'"SolutionInfo"' in answers.data[:100]:
            return problems, [Claim(read_solution(answers, model))]
        return problems, [read_solution_claim(answers, model)]
    claims = read_claims(answers, len(problems), options.decimal, is_planar=job == "rectangle")
    if job == "rectangle":
        problems = [own.posed(_on_axes) for own in problems]
    elif job == "hull" and source.format == "table" and any(own.is_planar for own in claims):
        problems = kind.read(source, options)  # The command leaves out a column z.
    return problems, claims


def _on_axes(problem: Any) -> Any:
    if isinstance(problem, dict):
        return read_points(points_of(problem["points"]), "points", problem["axes"])
    return problem


def _verdict(source: Source, given: Named, claim: Claim, options: Any) -> Verdict | InputError:
    if isinstance(given.problem, InputError):
        return given.problem
    try:
        return judge_claim(given.problem, claim, options)
    except InputError as error:
        return source.error(0, str(error))


def _as_json(labels: list[str], verdicts: list[Verdict | InputError]) -> str:
    def fields(verdict: Verdict | InputError) -> dict[str, Any]:
        if isinstance(verdict, InputError):
            return {"ok": False, "wrong": False, "kind": "error", "message": str(verdict)}
        witness = (verdict.witness or {}).items()
        return {
            **{name: getattr(verdict, name) for name in ("ok", "wrong", "kind", "message")},
            **{name: exact_strings(getattr(verdict, name)) for name in ("violation", "excess")},
            "witness": {k: _witness_as_json(v) for k, v in witness} or None,
            **{name: exact_strings(value) for name, value in _figures(verdict).items()},
        }

    if len(verdicts) == 1:
        return json.dumps(fields(verdicts[0])) + "\n"
    named = ({"name": label, **fields(own)} for label, own in zip(labels, verdicts, strict=True))
    return "[\n" + ",\n".join(map(json.dumps, named)) + "\n]\n"


def _as_text(labels: list[str], verdicts: list[Verdict | InputError]) -> str:
    def cells(verdict: Verdict | InputError) -> list[str]:
        if isinstance(verdict, InputError):
            return ["not judged", "-", "-"]
        sizes = (decimal(size, 3) for size in (verdict.violation, verdict.excess))
        return [printable(f"{verdict.kind}: {verdict.message}"), *sizes]

    names = ["verdict", "violation", "excess"]
    if len(verdicts) > 1:
        rows = ([printable(k), *cells(own)] for k, own in zip(labels, verdicts, strict=True))
        return aligned([["name", *names], *rows])
    witness = getattr(verdicts[0], "witness", None) or {}
    lines = [*zip(names, cells(verdicts[0]), strict=True)]
    lines += ((name, decimal_and_exact(value)) for name, value in _figures(verdicts[0]).items())
    return aligned([*lines, *((key, printable(brief(value))) for key, value in witness.items())])


def _figures(verdict: Verdict | InputError) -> dict[str, mpq]:
    """The exact figures that the verdict on a linear program has."""
    names = "infeasibility", "objective", "optimum", "gap"
    return {name: own for name in names if (own := getattr(verdict, name, None)) is not None}


def _witness_as_json(value: Any) -> Any:
    if isinstance(value, tuple):
        return [part if isinstance(part, str) else exact_strings(part) for part in value]
    return value if type(value) in (int, str) else exact_strings(value)
