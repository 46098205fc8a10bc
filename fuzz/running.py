"""Run campaigns in turn, and add what fails to the corpus, shrunk."""

import hashlib
import json
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path

from exactgeo import batch
from exactgeo.batch.executors import worker_count
from exactgeo.files import write_atomically
from exactgeo.testing.generators import seeded
from exactgeo.testing.shrinking import shrink
from fuzz import files, polygons, solvers, verdicts

CAMPAIGNS = solvers.CAMPAIGNS | polygons.CAMPAIGNS | files.CAMPAIGNS | verdicts.CAMPAIGNS
CORPUS = Path(__file__).with_name("corpus")


def case(name, seed, number):
    return CAMPAIGNS[name][0](seeded(seed, name, number))


def fault(name, problem):
    """What failed and where, or None."""
    try:
        CAMPAIGNS[name][1](problem)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} in {frame.name}: {frame.line}"
    return None


def run(seconds, seed, names):
    """Each campaign gets about the same time. Returns the number of different faults."""
    spent, cases, faults = dict.fromkeys(names, 0.0), Counter(), set()
    for number in count():
        if sum(spent.values()) >= seconds:
            break
        name, start = min(spent, key=spent.get), time.monotonic()
        problem = case(name, seed, cases[name])
        if (found := fault(name, problem)) and (name, found) not in faults:
            faults.add((name, found))
            small = shrink(problem, lambda p: fault(name, p) == found, 10)  # noqa: B023
            text = json.dumps({"campaign": name, "problem": small}) + "\n"
            path = CORPUS / f"{name}-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
            CORPUS.mkdir(exist_ok=True)
            write_atomically(path, text)
            print(f"case {number}, {path.name}: {found}", flush=True)
        if (took := time.monotonic() - start) > 20:
            print(f"{name} case {cases[name]} took {took:.0f} s", flush=True)
        spent[name] += took
        cases[name] += 1
    print(f"{len(faults)} faults in", ", ".join(f"{n:,} {name}" for name, n in cases.items()))
    return len(faults)


def run_on(executor, seconds, seed, names):
    """Each worker takes a seed of its own, counting up. Tells whether anything failed."""
    seeds = range(seed, seed + worker_count(executor))
    outcomes = batch.map(run, [(seconds, own, names) for own in seeds], executor, chunk_size=1)
    for failure in (outcome for outcome in outcomes if isinstance(outcome, batch.Failure)):
        print(f"seed {seeds[failure.index]} did not finish: {failure.error!r}")
    return any(outcome != 0 for outcome in outcomes)
