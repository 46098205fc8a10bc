"""Linear problems beside SciPy's HiGHS, and where they are installed, CGAL and pycddlib."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import agreement
from benchmarks.harness import (
    checked,
    close,
    compare,
    compare_loops,
    first_calls,
    heading,
    megabytes,
    ratio_row,
    row,
    seconds,
    sized,
)

rng = np.random.default_rng(0)
LP = "eg.solve_lp(*x).value", "HiGHS", "with_scipy.lp(*x)"


def gaussian(*shape):
    """Grushko's distribution: variance 10."""
    return rng.normal(0, np.sqrt(10), shape)


def program(rows, size):
    """Gaussian rows with the origin inside, and an objective that they bound."""
    rows, size = sized(rows, 60), sized(size, 12)
    A = gaussian(rows, size)
    return -rng.random(rows) @ A / rows, A, 1 + abs(gaussian(rows))


def cgal_minimax(a, b):
    """CGAL's seconds for each problem and its values, or None if it cannot be built."""
    with tempfile.TemporaryDirectory() as folder:
        source, binary = Path(__file__).with_name("cgal_minimax.cpp"), Path(folder, "minimax")
        build = ["g++", "-O2", "-DNDEBUG", source, "-o", binary, "-lgmp", "-lmpfr"]
        try:
            subprocess.run(build, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            return None
        text = " ".join(map(repr, [*a.shape, *np.stack([a, b], axis=-1).ravel().tolist()]))
        output = subprocess.run([binary], input=text, text=True, check=True, capture_output=True)
    taken, *values = map(float, output.stdout.split())
    return taken / len(a), values


def run():
    heading()
    batches()
    for size, target in ((2, 1 / 30), (5, 1 / 10)):
        compare(f"`solve_lp`, 10⁵ rows, {size} variables", *LP, target, x=program(10**5, size))
    compare("`solve_lp`, dense 200 × 100", *LP, 20, x=program(200, 100))
    exact = LP[0], "pycddlib, exact", "with_cdd.exact_lp(*x)"
    compare("`solve_lp`, dense 100 × 50", *exact, 1, lambda p, q: p == q, x=program(100, 50))
    for rows, size, target in ((20, 4, 1 / 3), (60, 12, 1)):
        problems = [program(rows, size) for _ in range(sized(100))]
        compare_loops(f"A loop of LPs, {rows} × {size}", *LP, target, problems)
    near_ties()
    growth()
    heading("Work", "Solve", "Certificate and `verify`")
    for name, call, problem in (
        ("10⁶ rows, 10 variables", "solve_lp", program(10**6, 10)),
        ("dense 200 × 100", "solve_lp", program(200, 100)),
        ("10⁵ rows", "minimax", gaussian(2, sized(10**5))),
        ("10⁵ rows", "intersect_halfplanes", program(10**5, 2)[1:]),
    ):
        row(f"`{call}`, {name}", *map(seconds, checked(f"eg.{call}(*x)", x=problem).stages))


def batches():
    """HiGHS takes the problems of a batch one by one, so a sample gives its time for each."""
    a, b = gaussian(2, sized(10_000), 100)
    sample = sized(200)
    ours, peer = first_calls(
        "eg.batch.minimax(a, b).values",
        f"list(map(with_scipy.minimax, a[:{sample}], b[:{sample}]))",
        a=a,
        b=b,
    )
    assert close(ours.answer[:sample], peer.answer)
    work, each = "`batch.minimax`, each of 10⁴ problems of 100 rows", ours.seconds / len(a)
    ratio_row(work, each, "HiGHS", peer.seconds / sample, 1 / 300)
    if peer := cgal_minimax(a, b):
        assert close(ours.answer, peer[1], 1e-14)
        ratio_row(work, each, "CGAL, exact", peer[0], 1 / 50)
    else:
        row(work, seconds(each), "g++ or CGAL is not installed", "", "", "")


def near_ties():
    for size in (2, 3, 10):
        _, A, _ = generic = program(10**5, size)
        tied = -abs(A).mean(axis=0), abs(A), abs(A) @ gaussian(size)
        work = f"10⁵ rows through the optimum up to rounding, {size} variables"
        calls = "eg.solve_lp(*x)", "generic rows", "eg.solve_lp(*y)"
        compare(work, *calls, 10, agreement.both_verify, x=tied, y=generic)


def growth():
    for method in ("hough", "megiddo"):
        call = f"eg.minimax(*x, method={method!r})"
        large, less = (checked(call, x=gaussian(2, sized(rows))) for rows in (10**6, 10**5))
        ratio_row(f"`{method}`, time at 10⁶ rows", large.stages[0], "at 10⁵:", less.stages[0], 13)
        work = f"`{method}` and its check, memory at 10⁶ rows"
        ratio_row(work, large.memory, "at 10⁵:", less.memory, 13, megabytes)
