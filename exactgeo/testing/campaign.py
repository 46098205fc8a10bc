"""``fuzz``: run a backend on seeded cases, here or on an executor, and report its faults."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from exactgeo.batch.executors import each_of, spread, worker_count
from exactgeo.certify.verdict import Standard
from exactgeo.files import PathLike, write_atomically
from exactgeo.running import read_count, read_seconds
from exactgeo.testing.adapters import BACKENDS
from exactgeo.testing.callables import Local, is_importable, name_of
from exactgeo.testing.findings import Finding
from exactgeo.testing.jobs import JOBS, job_name, seeded_case
from exactgeo.testing.process import Process
from exactgeo.testing.report import page
from exactgeo.testing.session import Session, free_stem
from predicates.errors import InputError, Place

# Each chunk starts the backend anew, which takes about as long as a hundred cases.
_LARGEST_CHUNK = 500


@dataclass(frozen=True)
class FuzzRun:
    """What a run has found.

    Attributes
    ----------
    counts : dict
        The number of cases for each (job, kind of input, outcome).
    findings : list of dict
        For each job and kind of fault: ``job``, ``kind``, ``message``, and the shrunk ``file``.
    lost : list of str
        The cases whose worker failed, which were not judged.
    report : pathlib.Path
        The HTML page.
    version, tol : str
        The backend's version, and the error that was allowed.
    interrupted : bool
        Whether the run was stopped before its end.
    """

    counts: dict[tuple[str, str, str], int]
    findings: list[dict[str, str]]
    lost: list[str]
    report: Path
    version: str
    tol: str
    interrupted: bool


def fuzz(
    backend: str | Callable[..., Any],
    jobs: Sequence[str] | None = None,
    *,
    seed: int = 0,
    examples: int | None = None,
    kinds: Sequence[str] | None = None,
    tol: Any = None,
    timeout: float = 10,
    time_limit: float | None = None,
    output: PathLike = "findings",
    executor: Any = None,
    progress: Callable[[int, int], Any] | None = None,
) -> FuzzRun:
    """Look for wrong answers, as ``exactgeo fuzz`` does with the flags of the same names.

    Parameters
    ----------
    backend
        A function, a library's name, ``"module:function"`` or ``"exec:COMMAND"``. A function is
        handed lists, as the strategies give them. It runs in a process of its own if it can be
        imported. A lambda, a local function or one in a notebook runs in this process.
    executor
        As for ``batch.map``. Its workers judge the cases, and faults are shrunk and saved here. The
        counts and the first fault of each kind are those of a run without it.
    progress
        Called after each case, with the number of cases done and of kinds of fault found.
    """
    function = backend if callable(backend) else None
    backend = name_of(backend) if callable(backend) else backend
    if not isinstance(backend, str):
        raise InputError(Place("backend"), f" must be a function or a name, not {backend!r}")
    names = jobs_of(backend, [jobs] if isinstance(jobs, str) else jobs, kinds)
    count = len(names) * read_count(examples, "examples", 500 if time_limit is None else 10**12)
    deadline = time.time() + read_seconds(time_limit)
    tol = tolerance_of(backend, tol)
    cases = _Cases(backend, function, tol, timeout, names, seed, kinds, deadline)
    session, folder, lost, finished = cases.session(), Path(output), [], False
    folder.mkdir(parents=True, exist_ok=True)
    stem = free_stem(folder, backend, seed)
    workers = worker_count(executor)
    work = cases.judge if executor else lambda numbers: cases.judge_in(session, numbers)
    outcomes = spread(work, range(count), executor, min(-(-count // workers), _LARGEST_CHUNK))
    with closing(session.process), closing(outcomes), suppress(KeyboardInterrupt):
        for number, outcome in enumerate(outcomes):
            if isinstance(outcome, Exception):
                if executor is None or isinstance(outcome, InputError):
                    raise outcome
                lost.append(f"case {number}: {type(outcome).__name__}: {outcome}")
            elif outcome is None:
                break
            else:
                session.take(outcome[0], outcome[1], stem, deadline)
            if progress is not None:
                progress(number + 1, len(session.findings))
        finished = True
    report = stem.with_name(f"{stem.name}-report.html")
    write_atomically(report, page(session, seed))
    findings = [
        {"job": f.job, "kind": f.kind, "message": f.message, "file": str(path)}
        for path, f in session.findings.values()
    ]
    version = session.process.version
    return FuzzRun(dict(session.counts), findings, lost, report, version, cases.tol, not finished)


def tolerance_of(backend: str, tol: Any) -> str:
    own = str(BACKENDS[backend].tol if backend in BACKENDS else "1e-9") if tol is None else str(tol)
    Standard(own, "float64")
    return own


def jobs_of(backend: str, asked: Sequence[str] | None, kinds: Sequence[str] | None) -> list[str]:
    """The jobs of a run: those asked for, or all that a library has, that have these kinds."""
    asked = [job_name(name) for name in asked or ()]
    offered = list(BACKENDS[backend].calls if backend in BACKENDS else JOBS)
    if not asked and backend not in BACKENDS and ":" in backend:
        raise InputError(f"say what {backend} solves, with --job or jobs=: {', '.join(JOBS)}")
    for job in set(asked) - set(offered):
        raise InputError(f"{backend} has no job {job!r}, but only {', '.join(offered)}")
    jobs = list(dict.fromkeys(asked or offered))
    if unknown := set(kinds or ()).difference(*(JOBS[job].kinds for job in jobs)):
        raise InputError(f"these jobs have no kind of input {min(unknown)!r}")
    return [job for job in jobs if not kinds or set(kinds) & set(JOBS[job].kinds)]


class _Cases(NamedTuple):
    """All that a worker needs to pose and judge the cases of a run, given their numbers."""

    backend: str
    function: Callable[..., Any] | None
    tol: str
    timeout: float
    jobs: list[str]
    seed: int
    kinds: Any
    deadline: float

    def session(self) -> Session:
        as_lists = self.function is not None
        if self.function is None or is_importable(self.function):
            process = Process(self.backend, self.timeout, as_lists)
            return Session(self.backend, self.tol, process, as_lists)
        return Session(self.backend, self.tol, Local(self.function, self.timeout), as_lists)

    def judge(self, numbers: list[int]) -> list[Any]:
        session = self.session()
        with closing(session.process):
            first = self.judge_in(session, numbers[:1])
            # A backend that cannot start would fail in the same way for each case.
            if isinstance(first[0], InputError):
                return first * len(numbers)
            return first + self.judge_in(session, numbers[1:])

    def judge_in(self, session: Session, numbers: list[int]) -> list[Any]:
        """Each case's kind of input and outcome, or None once the time is up."""

        def attempt(number: int) -> tuple[str, Finding] | None:
            if number and time.time() >= self.deadline:
                return None
            turn, job = divmod(number, len(self.jobs))
            shape, problem = seeded_case(self.jobs[job], self.seed, turn, self.kinds)
            return shape, session.attempt(self.jobs[job], problem)

        return each_of(attempt, numbers)
