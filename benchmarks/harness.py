"""Time calls as the first of a new process, compare their answers, and print tables.

A call is a Python expression, as for ``timeit``. Its input is built here and handed over, so the
timed process has done nothing but load that and import the packages that the call names.
"""

import math
import os
import pickle
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from fractions import Fraction
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import process

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
PYTHON = [sys.executable, "-P"]
EXACTGEO = [*PYTHON, "-m", "exactgeo"]
COLUMNS = ("Work", "exactgeo", "Peer", "Ratio", "Target", "Met")
# A call gets no further process once it has taken this many seconds in all.
ENOUGH_SECONDS = 1.5

small = False
printed = []


class Run(NamedTuple):
    """The seconds of each stage, and the last one's answer.

    ``again`` is that stage's best time if it was repeated. ``missing`` names an absent peer.
    """

    stages: Any = (math.nan,)
    answer: Any = None
    memory: float = math.nan
    again: float = math.nan
    missing: str | None = None

    @property
    def seconds(self):
        return self.stages[-1]


def sized(count, least=30):
    return min(count, least) if small else count


def describe_machine():
    found = [subprocess.check_output([*EXACTGEO, "--version"], text=True).strip()]
    for package in ("numpy", "gmpy2", "shapely", "scipy", "pycddlib"):
        with suppress(PackageNotFoundError):
            found.append(f"{package} {version(package)}")
    machine = f"{platform.system()} on {platform.machine()} with {os.cpu_count()} cores"
    return f"{machine}, Python {platform.python_version()}, {', '.join(found)}."


def first_calls(*calls, processes=3, is_repeated=False, patience=None, **given):
    """A Run for each call, which is an expression or a list of stages.

    A process that outlasts ``patience`` is stopped, and counts with that many seconds.
    """
    with tempfile.TemporaryDirectory() as folder:
        attempts = []
        for number, call in enumerate(calls):
            stages, request = [call] if isinstance(call, str) else call, Path(folder, str(number))
            own = {name: given[name] for name in process.names_in(stages) & set(given)}
            with request.open("wb") as file:
                pickle.dump((stages, own, is_repeated), file, 5)
            attempts.append(partial(_attempt, request, patience))
        return _in_turns(attempts, processes)


def whole_processes(*commands, processes=5, patience=None):
    """A Run for each command, from its start to its exit. The answer is what it prints."""
    return _in_turns([partial(_execute, command, patience) for command in commands], processes)


def _attempt(request, patience):
    response = request.with_suffix(".out")
    whole = _execute([*PYTHON, process.__file__, request, response], patience)
    if whole.answer is None:
        return whole._replace(again=patience)
    return Run(**pickle.loads(response.read_bytes()))


def _execute(command, patience):
    if not shutil.which(command[0]):
        return Run(missing=command[0])
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=patience)
    except subprocess.TimeoutExpired:
        return Run([patience])
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    return Run([time.perf_counter() - start], done.stdout)


def _in_turns(attempts, processes):
    """The median run of each. They take turns, so that a slow spell of the machine hits all."""
    runs = [[] for _ in attempts]
    for _ in range(sized(processes, 1)):
        for attempt, own in zip(attempts, runs, strict=True):
            if sum(sum(run.stages) for run in own) < ENOUGH_SECONDS:
                own.append(attempt())
    return [
        own[0]._replace(stages=np.median([run.stages for run in own], axis=0).tolist())
        for own in runs
    ]


def close(ours, peer, tolerance=1e-6):
    ours, peer = np.asarray(ours, float), np.asarray(peer, float)
    return ours.shape == peer.shape and np.allclose(ours, peer, tolerance, 1e-9)


def compare(work, ours, peer_name, peer, target, same=close, per=1, **given):
    """Print the row of two calls, whose answers must be the ``same``, and return their Runs."""
    mine, other = runs = first_calls(ours, peer, **given)
    if other.missing:
        row(work, seconds(mine.seconds / per), f"{other.missing} is not installed", "", "", "")
    else:
        assert same(mine.answer, other.answer), f"the answers differ: {work}"
        ratio_row(work, mine.seconds / per, peer_name, other.seconds / per, target)
    return runs


def compare_loops(work, ours, peer_name, peer, target, xs, same=close, **options):
    """The mean time of a call on each ``x`` in ``xs``, after one call that is not timed."""
    ours, peer = ([f"[{c} for x in xs[:1]]", f"[{c} for x in xs]"] for c in (ours, peer))
    compare(work, ours, peer_name, peer, target, same, len(xs), xs=xs, **options)


def checked(call, processes=3, **given):
    """The Run of a call and then of its result's ``verify``, which must accept."""
    [run] = first_calls([call, "bool(answer.verify())"], processes=processes, **given)
    assert run.answer, f"the proof fails: {call}"
    return run


def seconds(value):
    unit, scale = ("s", 1) if value >= 1 else ("ms", 1e3) if value >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{value * scale:.3g}'):g} {unit}"


def megabytes(value):
    return f"{value / 1e6:,.1f} MB"


def times(ratio):
    return f"{float(f'{ratio:.2g}'):,g}×"


def say(line):
    printed.append(line)
    print(line, flush=True)


def row(*cells):
    say("| " + " | ".join(map(str, cells)) + " |")


def heading(*columns):
    say("")
    row(*(columns or COLUMNS))
    row(*["---"] * len(columns or COLUMNS))


def ratio_row(work, ours, peer_name, peer, target, show=seconds):
    """The target is the most that our figure may be, as a multiple of the peer's."""
    verdict = "", ""
    if target:
        met = "yes" if ours <= target * peer else "**no**"
        verdict = (
            str(Fraction(target).limit_denominator(1000)) if target < 1 else f"{target:g}",
            met,
        )
    row(work, show(ours), f"{peer_name} {show(peer)}", times(ours / max(peer, 1e-12)), *verdict)
