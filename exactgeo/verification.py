"""The public ``verify``: the checkers, joined to the readers of files."""

import os
import shlex
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from exactgeo import certificates
from exactgeo.certificates import Certificate, Report
from exactgeo.files import PathLike
from predicates.errors import InputError, warn_the_caller
from predicates.fields import Mode


def verify(
    certificate: Certificate | Mapping[str, Any] | PathLike | None,
    mode: Mode = "filtered",
    *,
    problem: Any = None,
    flags: str | Sequence[str] = (),
    time_limit: float | None = None,
) -> Report:
    """Check that a certificate proves its claim about its problem, and that the problem is yours.

    Parameters
    ----------
    certificate
        A Certificate, the same document as a dict, or the path of its file. One that is malformed
        fails the condition ``well_formed``.
    mode
        ``"filtered"``, or ``"exact"`` for a check in which no float decides anything.
    problem
        The problem that you meant. Any other fails the condition ``problem_matches``. It may be
        the path of a file, points, a polygon, a Polytope, another result or certificate, or a dict
        with the keys of ``certificate.problem``. For a collection, give a list of these, or a
        dict of them by name.
    flags
        If ``problem`` is a path, the flags of the solving command, such as ``"--columns x,y"``.
    time_limit
        In seconds. The report is then not ok, and ``failed`` is ``time_limit``. Give one for a
        certificate from a stranger.

    Examples
    --------
    >>> from exactgeo import min_area_rectangle
    >>> document = min_area_rectangle([(0, 0), (2, 0), (0, 1)]).certificate.to_dict()
    >>> verify(document, problem=[(0, 0), (2, 0), (0, 1)])
    Report(ok=True)
    >>> verify(document, problem=[(0, 0), (2, 0), (0, 3)]).message
    'problem.points[2][1] is 1, and yours is 3'
    >>> document["claim"]["area"] = "1"
    >>> verify(document).failed
    'area_matches_corners'
    """
    if isinstance(problem, str | os.PathLike):
        from exactgeo.problems.stating import problem_in

        words = shlex.split(flags) if isinstance(flags, str) else flags
        problem = partial(problem_in, os.fspath(problem), words, warn_the_caller)
    elif flags:
        raise InputError("flags say how to read a file, so problem must be a path")
    return certificates.verify(certificate, mode, problem=problem, time_limit=time_limit)
