"""A fault that a run has found, and its file."""

import json
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from exactgeo.certify.verdict import Standard
from exactgeo.files import PathLike, parse_json, write_atomically
from exactgeo.testing.generators import Problem
from exactgeo.testing.jobs import job_name, job_named
from predicates.errors import InputError

FORMAT = 1


@dataclass(frozen=True)
class Finding:
    """In its file, a bare number means the nearest double, and a string an exact number."""

    backend: str
    version: str
    job: str
    kind: str
    message: str
    tol: str
    problem: Problem
    answer: Any

    def save(self, path: PathLike) -> None:
        write_atomically(path, json.dumps({"format": FORMAT, **asdict(self)}) + "\n")


def parse_finding(data: bytes, name: str) -> Finding:
    document, keys = parse_json(data, name), [field.name for field in fields(Finding)]
    if not isinstance(document, dict) or set(document) != {"format", *keys}:
        raise InputError(f"{name}: a finding has the keys format, {', '.join(keys)}")
    if document.pop("format") != FORMAT:
        raise InputError(f"{name}: this version of exactgeo reads findings of format {FORMAT}")
    finding = Finding(**document)
    try:
        job = job_named(finding.job)
        finding = replace(finding, job=job_name(finding.job))
        Standard(finding.tol, "float64")
        problem = {key: np.array(finding.problem[key], float).tolist() for key in job.keys}
        if problem != finding.problem:
            raise ValueError
        job.solve(problem)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: the problem needs doubles under the keys of its job") from None
    return finding
