import json
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import dask.array
import numpy as np
import pytest
from distributed import Client, LocalCluster
from gallery import BRACKET, POINTS
from support import ROOT

import exactgeo as eg
from exactgeo import testing
from exactgeo.cli.workers import RenewingPool
from exactgeo.planar import streams
from test_edges import errands

BUILDINGS = ROOT / "examples" / "buildings.geojson"


def test_forms_of_problems():
    pairs = tuple(map(tuple, POINTS))
    sets = [POINTS, pairs, {"points": pairs}, {"type": "MultiPoint", "coordinates": pairs}]
    assert eg.batch.map(eg.convex_hull, iter(sets)) == [eg.convex_hull(POINTS)] * 4
    [found] = eg.batch.map(eg.minimax, [((1, -1), (0, 2))], mode="float")
    assert (found.value, found.certificate) == (1.0, None)
    assert eg.batch.map(lambda problem: len(problem), [(1, 2), {"a": 1}, "abc"]) == [2, 1, 3]
    assert eg.batch.map(eg.convex_hull, []) == []
    for arguments in [(None, []), (len, BRACKET), (len, [], "pool")]:
        with pytest.raises(eg.InputError, match="must"):
            eg.batch.map(*arguments)


def test_chunks_order_and_progress():
    """The first chunk cannot end before the last has started."""
    last, seen = threading.Event(), []

    def solve(k):
        assert last.wait(60) if k == 0 else True
        if k == 9:
            last.set()
        return 12 // (k - 4)

    with ThreadPoolExecutor(2) as pool:
        submit, sizes = pool.submit, []
        pool.submit = lambda work, chunk: sizes.append(len(chunk.items)) or submit(work, chunk)
        found = eg.batch.map(
            solve, range(10), pool, chunk_size=3, progress=lambda *n: seen.append(n)
        )
    assert found[:4] + found[5:] == [-3, -4, -6, -12, 12, 6, 4, 3, 2]
    assert (found[4].index, type(found[4].error), bool(found[4])) == (4, ZeroDivisionError, False)
    assert (sizes, seen) == ([3, 3, 3, 1], [(k + 1, 10) for k in range(10)])


def outcomes(found):
    return [answer.value if answer else type(answer.error).__name__ for answer in found]


def test_what_does_not_pickle_loses_no_other():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        problems = [1, "raise", 2, threading.Lock(), 3, "closure", 4]
        found = eg.batch.map(errands.moody, problems, pool, chunk_size=4)
    assert outcomes(found)[::2] == [1, 2, 3, 4]
    assert outcomes(found)[1:4:2] == ["RuntimeError", "TypeError"]
    assert not found[5]


def test_a_problem_that_ends_its_process_loses_no_other():
    pool = RenewingPool(2)
    try:
        found = eg.batch.map(errands.moody, [1, 2, "end", 3, 4, 5, 6], pool, chunk_size=2)
    finally:
        pool.stop()
    assert outcomes(found) == [1, 2, "BrokenProcessPool", 3, 4, 5, 6]


def test_jobs(cli):
    assert cli("ball", BUILDINGS, "--jobs", 2, "--json") == cli("ball", BUILDINGS, "--json")
    assert "--jobs must be a positive" in cli("ball", BUILDINGS, "--jobs", 0)[2]


def test_fuzzing_on_an_executor(tmp_path):
    options = {"jobs": ["rectangle", "hull"], "examples": 15, "kinds": ["far"], "output": tmp_path}
    alone = testing.fuzz("shapely", **options)
    with ThreadPoolExecutor(2) as pool:
        spread = testing.fuzz("shapely", **options, executor=pool)
        with pytest.raises(eg.InputError, match="cannot load"):
            testing.fuzz("absent:solve", **options, executor=pool)
    assert (spread.counts, spread.version, spread.lost) == (alone.counts, alone.version, [])
    assert sum(spread.counts.values()) == 30
    assert [f["kind"] for f in spread.findings] == [f["kind"] for f in alone.findings] != []


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_a_dask_cluster_that_loses_a_worker(cli, tmp_path):
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    local |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        started = {str(worker.pid) for worker in cluster.workers.values()}
        found = eg.batch.map(errands.ending_once, range(30), client, folder=tmp_path)
        assert (tmp_path / "ended").read_text() in started
        assert [(answer.area, answer.verify().ok) for answer in found] == [
            (k, True) for k in range(30)
        ]

        assert eg.convex_hull(dask.array.from_array(POINTS, 9)) == eg.convex_hull(POINTS)
        address = ["--scheduler", cluster.scheduler_address]
        assert cli("rect", BUILDINGS, *address)[:2] == cli("rect", BUILDINGS)[:2]
        flags = ["--job", "hull", "--examples", 6, "--json", "--output", tmp_path]
        counts = json.loads(cli("fuzz", "filtered", *flags, *address)[1])["counts"]
        assert sum(count["cases"] for count in counts) == 6


@pytest.fixture(params=["file", "dask"])
def chunked(request, tmp_path, monkeypatch):
    def store(points, rows):
        if request.param == "dask":
            return dask.array.from_array(points, (rows, 1))
        monkeypatch.setattr(streams, "CHUNK", rows)
        np.save(tmp_path / "points.npy", points)
        return np.load(tmp_path / "points.npy", "r")

    with dask.config.set(scheduler="synchronous"):
        yield store


@pytest.mark.parametrize("mode", ["filtered", "exact", "float"])
@pytest.mark.parametrize("solve", [eg.convex_hull, eg.min_area_rectangle])
def test_chunks_give_the_answer_and_the_proof_of_the_whole(chunked, solve, mode):
    points = np.random.default_rng(0).integers(6, size=(100, 2)) + (mode != "float") * 2**60
    found, whole = solve(chunked(points, 17), mode=mode), solve(points, mode=mode)
    assert (found, found.verify()) == (whole, whole.verify())
    assert found.certificate == whole.certificate


def test_chunks_take_little_memory(chunked):
    points = np.random.default_rng(0).normal(size=(1_000_000, 2))
    stored = chunked(points, 25_000)
    expected = eg.min_area_rectangle(points)
    assert expected.verify()
    assert eg.min_area_rectangle(stored).verify()  # Compiling would count too.
    tracemalloc.start()
    try:
        found = eg.min_area_rectangle(stored)
        assert (found, found.verify().ok) == (expected, True)
        assert tracemalloc.get_traced_memory()[1] < points.nbytes / 3
    finally:
        tracemalloc.stop()


def test_faults_in_chunks(chunked):
    points = POINTS.copy()
    points[25, 1] = np.nan
    with pytest.raises(eg.InputError, match=r"points\[20:30\]\[5\]\[1\] is NaN"):
        eg.convex_hull(chunked(points, 10))


def test_every_chunk_is_checked(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK", 10)
    stored = np.memmap(tmp_path / "points", float, "w+", shape=POINTS.shape)
    stored[:] = POINTS
    found = eg.convex_hull(stored)
    stored[max(set(range(40)) - set(found.indices))] = 99
    assert found.verify().failed == "polygon_contains_all_points"


def test_chunks_of_unknown_size():
    array = dask.array.from_array(POINTS, (7, 2))
    assert eg.convex_hull(array[array[:, 0] > 0]) == eg.convex_hull(POINTS[POINTS[:, 0] > 0])
