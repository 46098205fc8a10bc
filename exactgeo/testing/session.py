"""One run of the fuzzer: judge each case, and shrink and save the first of each kind of fault."""

import re
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from exactgeo.testing.adapters import BACKENDS
from exactgeo.testing.callables import Local
from exactgeo.testing.findings import Finding
from exactgeo.testing.generators import Problem
from exactgeo.testing.jobs import JOBS
from exactgeo.testing.process import Process
from exactgeo.testing.shrinking import shrink
from predicates.errors import InputError

HARMLESS = ("correct", "rounding", "declined")
_SECONDS_TO_SHRINK = 5


@dataclass
class Session:
    """``counts`` has the number of cases of each job, kind of input and outcome.

    ``as_lists`` says that the backend is a function that is handed lists.
    """

    backend: str
    tol: str
    process: Process | Local
    as_lists: bool = False
    counts: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    findings: dict[tuple[str, str], tuple[Path, Finding]] = field(default_factory=dict)

    def attempt(self, job: str, problem: Problem) -> Finding:
        """The outcome, whose kind may be harmless."""
        precision = BACKENDS[self.backend].precision if self.backend in BACKENDS else "float64"
        with np.errstate(over="ignore"):
            seen = {key: np.array(value).astype(precision) for key, value in problem.items()}
        answer: Any = None
        kind, message = "declined", "the input overflows"
        if all(np.isfinite(value).all() for value in seen.values()):
            problem = {key: value.tolist() for key, value in seen.items()}
            kind, answer = self.process.ask(job, problem)
            if kind == "answer":
                verdict = JOBS[job].verdict(problem, answer, self.tol, precision)
                kind, message = verdict.kind, verdict.message
            else:
                message, answer = str(answer)[:300], None
        return Finding(
            self.backend, self.process.version, job, kind, message, self.tol, problem, answer
        )

    def take(self, shape: str, first: Finding, stem: Path, deadline: float) -> None:
        """Count an outcome. Save it if it is the first of its kind of fault, and shrink it."""
        job, self.process.version = first.job, first.version
        self.counts[job, shape, first.kind] += 1
        if first.kind in HARMLESS or (job, first.kind) in self.findings:
            return
        path = stem.with_name(f"{stem.name}-{job}-{first.kind}.json")

        def keep(finding: Finding) -> None:
            path.parent.mkdir(parents=True, exist_ok=True)
            finding.save(path)
            self.findings[job, first.kind] = path, finding

        def fails(smaller: Problem) -> bool:
            try:
                if not _is_posed(job, smaller):
                    return False
                found = self.attempt(job, smaller)
            except InputError:
                return False
            if found.kind == first.kind:
                keep(found)
            return found.kind == first.kind

        keep(first)
        shrink(first.problem, fails, min(_SECONDS_TO_SHRINK, deadline - time.time()))


def totals_of(counts: Mapping[tuple[str, str, str], int], job: str) -> Counter[str]:
    """A job's number of cases for each outcome."""
    totals: Counter[str] = Counter()
    for (name, _, outcome), count in counts.items():
        totals[outcome] += count * (name == job)
    return +totals


def summary_rows(counts: Mapping[tuple[str, str, str], int]) -> list[list[str]]:
    """A heading, and a row of totals for each job."""
    rows = [["job", "cases", *HARMLESS, "wrong"]]
    for job in dict.fromkeys(job for job, _, _ in counts):
        totals = totals_of(counts, job)
        harmless = [totals[kind] for kind in HARMLESS]
        rows.append([job, *map(str, (totals.total(), *harmless, totals.total() - sum(harmless)))])
    return rows


def free_stem(folder: Path, backend: str, seed: int) -> Path:
    """The start of this run's file names, which no earlier run has taken."""
    label = re.sub(r"[^A-Za-z0-9]+", "_", backend).strip("_")[-40:]
    taken = [path.name for path in folder.glob("*")]
    stems = (f"{label}-{seed}" + (f".{k}" if k else "") for k in range(len(taken) + 1))
    return folder / next(
        stem for stem in stems if not any(name.startswith(f"{stem}-") for name in taken)
    )


def _is_posed(job: str, problem: Problem) -> bool:
    """Backends are promised a bounded polytope, and denominators that do not vanish."""
    if "polytope" not in JOBS[job].record.arguments:
        return True
    return bool(JOBS[job].solve(problem).status != "unbounded")
