"""Save and print a command's answers, in the format that was asked for."""

import argparse
import io
import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from exactgeo.certificates import collect
from exactgeo.cli.command import Answer, Unanswered
from exactgeo.cli.destinations import output_format
from exactgeo.cli.output import aligned, warn
from exactgeo.description.text import printable
from exactgeo.files import write_atomically
from exactgeo.io.formats import MESHES, suffix_of
from exactgeo.problems.record import ProblemKind, load
from exactgeo.results import Status, describe
from predicates.errors import InputError


def deliver(
    command: ProblemKind,
    options: argparse.Namespace,
    outcomes: Sequence[Answer | Unanswered],
    several: bool,
    notes: Mapping[str, str],
) -> None:
    """``several`` says that the file has several problems, and ``notes`` how it was read."""
    answers = [outcome for outcome in outcomes if isinstance(outcome, Answer)]
    if options.certificate:
        proofs = [a.result.certificate for a in answers if a.result.certificate is not None]
        if len(proofs) < len(answers):
            warn(f"{options.certificate} is not written, since an answer has no proof")
        else:
            whole = collect([a.label for a in answers], proofs) if several else proofs[0]
            whole.save(options.certificate)
    kind, said = output_format(command, options), [(k, printable(v)) for k, v in notes.items()]
    if kind == "text" and several:
        # Problems that are not features are known by their labels, and need no row if they fail.
        has_features = any(isinstance(own.given.problem, InputError) for own in outcomes)
        text = _table(outcomes if command.is_map or has_features else answers, options.mode)
        text += "\n" + aligned(said) if said else ""
    elif kind == "text":
        [answer] = answers
        heading = [("name", printable(answer.given.name))] if answer.given.name else []
        proof = "proof", _proof(answer, options.mode)
        text = aligned([*heading, *describe(answer.result).lines(), *said, proof])
    elif kind == "json":
        objects = [json.dumps(_as_object(outcome), allow_nan=False) for outcome in outcomes]
        text = "[\n" + ",\n".join(objects) + "\n]\n" if several else objects[0] + "\n"
    elif kind in MESHES and command.has_pieces:
        from exactgeo.io.mesh_writing import WRITERS, surface_of

        text = WRITERS[kind](*surface_of([answer.result for answer in answers]))
    elif kind in ("cdd", *MESHES):
        if several:
            raise InputError(f"one {kind} file holds one answer, but the input has several")
        text = _own_file(command, kind, suffix_of(options.output), answers[0])
    else:
        from exactgeo.cli.records import export  # It would slow down every start.

        text = export(command, outcomes, kind, several, options.output)
    if options.output in (None, "-"):
        if kind == "csv" and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        sys.stdout.write(text)
    elif text:
        write_atomically(options.output, text)
    if options.plot:
        from exactgeo.plot import save_picture

        named = [(a.label if several else a.given.name, describe(a.result)) for a in answers]
        save_picture(options.plot, named, command.is_map)


def _table(outcomes: Sequence[Answer | Unanswered], mode: str) -> str:
    rows = [
        {
            "name": printable(own.label),
            **describe(own.result).headline(),
            "proof": _proof(own, mode),
        }
        if isinstance(own, Answer)
        else {"name": printable(own.label), "proof": "not answered"}
        for own in outcomes
    ]
    names = [*max(rows, key=len)]
    return aligned([names, *([row.get(name, "-") for name in names] for row in rows)])


def _own_file(command: ProblemKind, kind: str, suffix: str, answer: Answer) -> str:
    """The answer as a mesh, or as a file of cdd's."""
    from exactgeo.io.mesh_writing import WRITERS, boundary_of

    if answer.result.status == Status.LIMIT:
        return ""
    if kind in WRITERS:
        return WRITERS[kind](*boundary_of(answer.result))
    writer = command.writers.get(suffix, next(iter(command.writers.values())))
    return str(load(writer)(answer.result))


def _as_object(outcome: Answer | Unanswered) -> dict[str, Any]:
    name = {} if outcome.given.name is None else {"name": outcome.given.name}
    if isinstance(outcome, Unanswered):
        return {**name, "status": "error", "error": outcome.message, "verified": None}
    fields = describe(outcome.result).fields() | outcome.note
    return {**name, "status": outcome.result.status, **fields, "verified": outcome.verified}


def _proof(answer: Answer, mode: str) -> str:
    if answer.report is not None:
        report = answer.report
        return "checked" if report else f"FAILED {report.failed}: {report.message}"
    if mode == "float":
        return "none in float mode"
    return "none at a limit" if answer.result.status == Status.LIMIT else "none: it is too large"
