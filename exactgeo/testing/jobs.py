"""The jobs that a backend can be given: how to pose each, solve it, and judge an answer to it."""

from typing import Any, NamedTuple

import exactgeo
from exactgeo.certify.verdict import Verdict
from exactgeo.problems import JOB_NAMES, JUDGED
from exactgeo.problems.record import ProblemKind
from exactgeo.testing import generators
from exactgeo.testing.generators import Generator, Problem
from predicates.errors import InputError


class Job(NamedTuple):
    """A kind of problem, and a generator of its cases. A case has a polytope as A and b."""

    record: ProblemKind
    generator: Generator

    @property
    def keys(self) -> list[str]:
        """The arguments that a backend gets, in their order."""
        names = self.record.arguments
        return [key for name in names for key in (("A", "b") if name == "polytope" else [name])]

    @property
    def kinds(self) -> tuple[str, ...]:
        return self.generator.kinds

    def arguments(self, problem: Problem) -> list[Any]:
        return [problem[key] for key in self.keys]

    def solve(self, problem: Problem, mode: str = "filtered") -> Any:
        return self.record.call(self.record.solver, self._posed(problem), mode=mode)

    def answer(self, problem: Problem, mode: str) -> Any:
        found, fields = self.solve(problem, mode), self.record.answer
        return {name: getattr(found, name) for name in fields} if fields else found

    def verdict(
        self, problem: Problem, answer: Any, tol: Any, precision: str = "float64"
    ) -> Verdict:
        verdict: Verdict = self.record.call(
            self.record.judge, self._posed(problem), answer, tol=tol, precision=precision
        )
        return verdict

    def _posed(self, problem: Problem) -> Problem:
        posed = {key: problem[key] for key in self.keys}
        if "polytope" in self.record.arguments:
            posed["polytope"] = exactgeo.Polytope(posed.pop("A"), posed.pop("b"))
        return posed


JOBS = {job: Job(own, getattr(generators, own.jobs[job])) for job, own in JUDGED.items()}


def job_name(name: Any) -> str:
    """The key in JOBS for a job's name or for that of its command."""
    if not isinstance(name, str) or name not in JOB_NAMES:
        raise InputError(f"the job must be one of {', '.join(JOBS)}, not {name!r}")
    return JOB_NAMES[name]


def job_named(name: Any) -> Job:
    return JOBS[job_name(name)]


def seeded_case(
    name: str, seed: int, number: int, kinds: list[str] | None = None
) -> tuple[str, Problem]:
    """The kind and the problem. Cases take the kinds in turn."""
    job = job_named(name)
    chosen = [kind for kind in job.kinds if kinds is None or kind in kinds]
    if not chosen:
        raise InputError(f"the kinds of {name} are {', '.join(job.kinds)}")
    kind = chosen[number % len(chosen)]
    made = job.generator.make(generators.seeded(seed, job_name(name), number), [kind])
    return kind, {key: made[key] for key in job.keys}
