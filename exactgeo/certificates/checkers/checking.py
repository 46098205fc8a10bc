"""Run a certificate's conditions in turn, and report the first that fails."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from exactgeo.certificates.checkers.confinement import confined
from exactgeo.certificates.checkers.kinds import checker_of
from exactgeo.certificates.checkers.matching import require_same_problem
from exactgeo.certificates.checkers.schema import Refuted, Section
from exactgeo.certificates.checkers.statement import Statement
from exactgeo.certificates.document import SECTIONS, Certificate, load_certificate
from exactgeo.files import PathLike
from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.running import LimitReached, checkpoint, read_seconds, within
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.limits import one_file


@dataclass(frozen=True)
class Report:
    """The outcome of checking a certificate. Its truth value is ``ok``.

    Attributes
    ----------
    ok : bool
        Whether the claim is proved, which is also the truth value of the report.
    failed : str or None
        The name of the first condition that does not hold. It is ``time_limit`` or
        ``memory_limit`` if the check was stopped, which neither proves nor refutes the claim.
    message : str
        Where and how it fails.
    statement : Statement or None
        If ``ok``, what was proved: the kind, the status, the claim and the problem's size.
    """

    ok: bool
    failed: str | None = None
    message: str = ""
    statement: Statement | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        reason = "" if self.ok else f", failed={self.failed!r}, message={self.message!r}"
        return f"Report(ok={self.ok}{reason})"


def verify(
    certificate: Certificate | Mapping[str, Any] | PathLike | None,
    mode: Mode = "filtered",
    *,
    problem: Any = None,
    time_limit: float | None = None,
) -> Report:
    """As ``exactgeo.verify``, which adds the reading of a problem's file.

    For that, ``problem`` may be a function that takes the certificate and returns the problem. It
    is called within the time limit, once the proof is checked.
    """
    arithmetic, seconds = arithmetic_for(mode), read_seconds(time_limit)
    if not arithmetic.certifies():
        raise InputError('rounded arithmetic proves nothing: verify in mode "filtered" or "exact"')
    if certificate is None:
        return Report(False, "has_certificate", "this result has no certificate")
    try:
        if isinstance(certificate, str | os.PathLike):
            certificate = load_certificate(certificate)
        if not isinstance(certificate, Certificate):
            certificate = Certificate.from_dict(certificate)
    except InputError as error:
        return Report(False, "well_formed", str(error))
    if seconds == math.inf:
        return _verify(arithmetic, certificate, problem)
    try:
        # A caller's own field may keep records, which another process would take with it. The
        # problem may be any object, or standard input, so it is always compared here.
        apart = isinstance(mode, str) and confined(partial(verify, mode=mode), certificate, seconds)
        with within(seconds, max(0, 1 - apart[1] / seconds) if apart else 1):
            if apart:
                return _matched(apart[0], certificate, problem)
            checkpoint()
            return _verify(arithmetic, certificate, problem)
    except LimitReached as reason:
        return Report(False, "time_limit", reason.cause)
    except MemoryError as reason:
        return Report(False, "memory_limit", str(reason) or "out of memory")


def check_own(certificate: Certificate, mode: Mode) -> Report:
    """As ``verify`` for a solver's own certificate, without the time that a statement takes."""
    try:
        return _check(arithmetic_for(mode), certificate, is_stated=False)
    except InputError as error:
        return Report(False, "well_formed", str(error))


def _verify(arithmetic: Arithmetic, certificate: Certificate, problem: Any) -> Report:
    check = _check_collection if certificate.kind == "collection" else _check
    try:
        with one_file():
            report = check(arithmetic, certificate)
    except InputError as error:
        return Report(False, "well_formed", str(error))
    return _matched(report, certificate, problem)


def _matched(report: Report, certificate: Certificate, problem: Any) -> Report:
    if report and problem is not None:
        try:
            require_same_problem(
                certificate, problem(certificate) if callable(problem) else problem
            )
        except Refuted as reason:
            return Report(False, "problem_matches", str(reason))
    return report


def _sections(certificate: Certificate) -> list[Section]:
    return [Section(name, certificate._sections[name]) for name in SECTIONS]


def _check(arithmetic: Arithmetic, certificate: Certificate, is_stated: bool = True) -> Report:
    problem, claim, proof = sections = _sections(certificate)
    check = checker_of(certificate.kind)(arithmetic, problem, claim, proof)
    for section in sections:
        section.require_all_read()
    for condition in check.conditions():
        checkpoint()
        try:
            condition()
        except Refuted as reason:
            return Report(False, condition.__name__, str(reason))
    return Report(True, statement=Statement.of(certificate) if is_stated else None)


def _check_collection(arithmetic: Arithmetic, certificate: Certificate) -> Report:
    problem, claim, proof = sections = _sections(certificate)
    names, count = problem.value("names"), claim.value("count")
    members = proof.value("certificates")
    for section in sections:
        section.require_all_read()
    if not (isinstance(names, list) and names and all(isinstance(name, str) for name in names)):
        raise InputError("problem.names must be a list of one or more strings")
    if not (
        isinstance(members, list) and type(count) is int and count == len(names) == len(members)
    ):
        raise InputError("a collection needs as many names and certificates as its claim counts")
    proved = []
    for number, (name, member) in enumerate(zip(names, members, strict=True), 1):
        where = f"certificate {number} ({name!r})"
        try:
            report = _check(arithmetic, Certificate.from_dict(member))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if report.statement is None:
            return replace(report, message=f"{where}: {report.message}")
        proved.append((name, report.statement))
    return Report(True, statement=Statement("collection", members=tuple(proved)))
