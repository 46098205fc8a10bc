"""Signals, limits and threads around HiGHS."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import highspy
import numpy as np
import pytest
from support import fraction, python

import exactgeo as eg
from exactgeo.linear.sparse import highs
from test_linear.test_sparse import transport

# The signal is sent from HiGHS's first report of progress, so it arrives in the middle of a run.
_SIGNALLED = """
import os, signal, sys, threading, numpy as np, scipy.sparse, exactgeo as eg
from exactgeo.linear.sparse.highs import Proposer
watch, sent = Proposer._watch, []
def signalling(*given):
    if not sent:
        sent.append(os.kill(os.getpid(), signal.{name}))
    watch(*given)
Proposer._watch = signalling
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGALRM, lambda *_: [][0])
signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))
A = scipy.sparse.random(2000, 2000, 0.004, random_state=1) + scipy.sparse.eye(2000)
try:
    eg.solve_lp(-np.ones(2000), A, np.ones(2000), bounds=(0, None))
except (KeyboardInterrupt, IndexError) as error:
    print(type(error).__name__, eg.linprog([-1], [[2]], [1], method="sparse").fun)
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("name", "status", "printed"),
    [
        ("SIGINT", 0, "KeyboardInterrupt -1/2\n"),
        ("SIGALRM", 0, "IndexError -1/2\n"),
        ("SIGTERM", 7, ""),
    ],
)
def test_the_exception_of_a_signal_reaches_the_caller(name, status, printed):
    command = [sys.executable, "-c", _SIGNALLED.format(name=name)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (status, printed, "")


def test_a_time_limit_does_not_wait_for_highs_and_then_stops_it(monkeypatch):
    run, released, statuses = highspy.Highs.run, threading.Event(), []

    def late(self):
        released.wait(60)
        run(self)
        statuses.append(self.getModelStatus())

    monkeypatch.setattr(highspy.Highs, "run", late)
    before = set(threading.enumerate())
    result = eg.linprog(**transport(70), time_limit=1)
    assert (result.status, statuses) == ("limit", [])
    released.set()
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert statuses == [highspy.HighsModelStatus.kInterrupt]


def test_the_users_own_runs_keep_their_threads():
    python("""
import highspy, exactgeo as eg
for _ in range(2):
    assert eg.linprog([-1], [[2]], [1], method="sparse").fun == -0.5
    own = highspy.Highs()
    own.setOptionValue("threads", 2)
    own.addVar(0, 1)
    assert own.run() == highspy.HighsStatus.kOk
""")


def test_several_threads_solve_at_once():
    problems = [transport(12, seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda problem: eg.linprog(**problem), problems))
    assert results == [eg.linprog(**problem) for problem in problems]


def test_a_system_without_a_thread_to_spare_gets_its_answer(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    expected = eg.linprog(**transport(9))
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert eg.linprog(**transport(9)) == expected


@pytest.mark.parametrize(
    ("size", "presolve", "solver"),
    [(3100, "choose", "choose"), (3200, "off", "choose"), (3201, "off", "ipm")],
)
def test_a_long_row_avoids_the_steps_that_cannot_be_stopped(size, presolve, solver, monkeypatch):
    run, options = highspy.Highs.run, []

    def noting(self):
        options.append((self.getOptions().presolve, self.getOptions().solver))
        run(self)

    monkeypatch.setattr(highspy.Highs, "run", noting)
    monkeypatch.setattr(highs, "_MOST_BOXED", 3200)
    gains, weights = np.random.default_rng(0).integers(1, 1000, (2, size)).tolist()
    room, best = 200 * size, 0
    result = eg.solve_lp(gains, [weights], [room], maximize=True, bounds=(0, 1))
    for rate, weight in sorted(zip(map(Fraction, gains, weights), weights, strict=True))[::-1]:
        best, room = best + rate * min(weight, room), max(room - weight, 0)
    assert (fraction(result.value), options) == (best, [(presolve, solver)])
    assert eg.solve_lp(gains, [weights], [-1], bounds=(0, 1)).verify()
