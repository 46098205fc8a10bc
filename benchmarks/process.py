"""The program of a timed process: ``python -P process.py REQUEST RESPONSE``.

The request holds some expressions, the *stages*, and the values of the names in them. Every other
name is a module, and is imported before the clock starts. A stage knows
the value of the one before it as ``answer``.
"""

import ast
import builtins
import importlib
import math
import pickle
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

ALIASES = {"eg": "exactgeo", "cli": "exactgeo.cli", "np": "numpy", "calls": "benchmarks.calls"}
# A call is repeated for so many seconds, unless it took longer than the second figure.
REPEATING, TOO_SLOW_TO_REPEAT = 0.03, 0.5


def names_in(stages):
    """The names that the stages read and do not bind."""
    nodes = [node for stage in stages for node in ast.walk(ast.parse(stage))]
    names = [node for node in nodes if isinstance(node, ast.Name)]
    bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    return {name.id for name in names} - bound - {"answer", *dir(builtins)}


def module(name):
    is_peer = name.startswith("with_")
    return importlib.import_module(
        f"benchmarks.peers.{name}" if is_peer else ALIASES.get(name, name)
    )


def held_bytes(field):
    """The process's memory without the files that it maps, or NaN if this is not Linux."""
    with suppress(OSError):
        status = dict(
            line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines()
        )
        return 1024 * (int(status[field].split()[0]) - int(status["RssFile"].split()[0]))
    return math.nan


def run(stages, given, is_repeated):
    # A copy owns its memory, as a user's array does.
    scope = {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in given.items()}
    given.clear()
    try:
        scope |= {name: module(name) for name in names_in(stages) - set(scope)}
    except ModuleNotFoundError as error:
        return {"missing": error.name}

    def timed(code):
        start = time.perf_counter()
        answer = eval(code, scope)
        return time.perf_counter() - start, answer

    codes, times = [compile(stage, "<stage>", "eval") for stage in stages], []
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # This resets the peak.
    before = held_bytes("VmRSS")
    for code in codes:
        taken, scope["answer"] = timed(code)
        times.append(taken)
    memory, again = held_bytes("VmHWM") - before, taken
    end = time.perf_counter() + REPEATING
    while is_repeated and taken < TOO_SLOW_TO_REPEAT and time.perf_counter() < end:
        again = min(again, timed(code)[0])
    return {"stages": times, "answer": scope["answer"], "memory": memory, "again": again}


if __name__ == "__main__":
    # The checkout comes last, so that an installed build is the one that is timed.
    sys.path.append(str(Path(__file__).resolve().parents[1]))
    with open(sys.argv[1], "rb") as request, open(sys.argv[2], "wb") as response:
        pickle.dump(run(*pickle.load(request)), response, 5)
