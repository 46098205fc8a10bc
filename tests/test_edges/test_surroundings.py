"""Results do not depend on the process around them, and leave it as it was."""

import decimal
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import gmpy2
import numpy as np
import pytest
from gallery import CAPSULE, CLOUD, GALLERY, POINTS, ROOF

import exactgeo as eg

EACH = pytest.mark.parametrize("name", GALLERY)


def outcome(name, mode="filtered"):
    found = GALLERY[name](mode=mode)
    return repr(found), found.certificate and found.certificate.to_dict(), bool(found.verify())


expected = cache(outcome)


@EACH
def test_results_and_certificates_pickle(name):
    found = GALLERY[name]()
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found
    assert pickle.loads(pickle.dumps(copy.certificate)) == found.certificate
    assert pickle.loads(pickle.dumps(found)).verify()


def test_problems_and_batches_pickle():
    def copied(value):
        return pickle.loads(pickle.dumps(value))

    assert eg.vertices(copied(ROOF)) == eg.vertices(ROOF)
    assert eg.min_area_rectangle(copied(CAPSULE), eps=0.01).verify()
    for batch in (
        eg.batch.min_area_rectangle([POINTS] * 3),
        eg.batch.minimax(CLOUD.T, CLOUD.T + 1),
    ):
        assert list(copied(batch)) == list(batch)
    verdict = eg.certify.hull(POINTS, POINTS[:3])
    assert copied(verdict) == verdict


@EACH
@pytest.mark.parametrize("mode", ["filtered", "float"])
def test_the_callers_contexts_neither_count_nor_change(name, mode):
    usual = expected(name, mode)
    hostile = gmpy2.context(
        precision=2, round=gmpy2.RoundUp, emax=9, emin=-9, trap_inexact=True, rational_division=True
    )
    with hostile, decimal.localcontext(prec=1, traps=[decimal.Inexact]), np.errstate(all="raise"):
        before = repr(gmpy2.get_context())
        assert outcome(name, mode) == usual
        assert repr(gmpy2.get_context()) == before


def test_long_precision_ignores_the_callers_context():
    usual = eg.min_volume_ellipsoid(POINTS[:9], "1e-30")
    with gmpy2.context(precision=2, emax=9, trap_inexact=True):
        found = eg.min_volume_ellipsoid(POINTS[:9], "1e-30")
        assert (found, found.volume, found.to_shapely()) == (
            usual,
            usual.volume,
            usual.to_shapely(),
        )


def test_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(6) as pool:
            found = list(pool.map(outcome, GALLERY))
            shared = eg.vertices(ROOF)
            assert all(pool.map(lambda _: shared.verify(), range(12)))
    finally:
        sys.setswitchinterval(interval)
    assert found == [expected(name, "filtered") for name in GALLERY]


FORKING = """
import os, signal, threading
import numpy as np
import exactgeo as eg

points = np.random.default_rng(0).normal(size=(300_000, 2))
area = eg.min_area_rectangle(points).area
assert threading.active_count() == 1
if not (child := os.fork()):
    signal.alarm(50)
    found = eg.min_area_rectangle(points)
    os._exit(0 if found.area == area and found.verify() else 1)
assert os.waitpid(child, 0)[1] == 0
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_fork_between_calls():
    assert subprocess.run([sys.executable, "-c", FORKING], timeout=60).returncode == 0
