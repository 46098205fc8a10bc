"""Polytopes beside Qhull and HiGHS, and where they are installed, lrs and cddlib."""

import shutil
import tempfile
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np

import exactgeo as eg
from benchmarks import agreement
from benchmarks.harness import (
    checked,
    compare,
    first_calls,
    heading,
    ratio_row,
    row,
    seconds,
    sized,
    times,
    whole_processes,
)
from benchmarks.inputs import normal, tangent_rows

VERTICES = "eg.vertices(eg.Polytope(*x))"


def run():
    heading()
    if shutil.which("lrs") and shutil.which("scdd_gmp"):
        with tempfile.TemporaryDirectory() as folder:
            beside_exact_tools(Path(folder))
    else:
        row("`vertices` and `facets`", "", "lrs or scdd_gmp is not installed", "", "", "")
    calls = "calls.float_vertices(*x)", "Qhull", "with_qhull.vertices(*x)"
    compare(
        "`vertices` as floats, (7, 100)", *calls, 3, agreement.same_rows, x=tangent_rows(7, 100)
    )
    size = sized(20, 4)
    for name, plane in (("two axes", np.eye(size)[:2]), ("a random plane", normal(2, size))):
        compare(
            f"Rectangle of (20, 200), along {name}",
            "eg.min_area_rectangle(eg.Polytope(*x), plane).area",
            "360 × HiGHS",
            "with_scipy.sampled_area(*x, plane)",
            1,
            lambda area, sampled: 1 - 1e-9 <= sampled / area <= 1.02,
            x=tangent_rows(size, 200),
            plane=plane,
        )
    heading("Work", "Solve", "Certificate and `verify`")
    for name, call, shape in (
        ("`vertices`, (5, 200)", VERTICES, (5, 200)),
        ("`vertices`, (7, 100)", VERTICES, (7, 100)),
        ("Rectangle of (20, 200)", "eg.min_area_rectangle(eg.Polytope(*x))", (size, 200)),
    ):
        row(name, *map(seconds, checked(call, x=tangent_rows(*shape)).stages))
    support_calls()


def outside(tool, source):
    """The seconds that a tool takes on a file, as a whole process, and the rows that it finds."""
    target = source.with_suffix(".ext" if source.suffix == ".ine" else ".ine")
    [whole] = whole_processes([tool, source, *[target] * (tool == "lrs")], processes=3)
    found = eg.read_ext(target)[0] if target.suffix == ".ext" else eg.read_ine(target).A
    return whole.seconds, tool, found


def beside_exact_tools(folder):
    rows = [np.round(part * 1e6).astype(int) for part in tangent_rows(5, 200)]
    eg.write_ine(folder / "random.ine", eg.Polytope(*rows))
    [ours] = first_calls([VERTICES, "list(answer.points)"], x=rows)
    peer, _, found = outside("lrs", folder / "random.ine")
    assert set(ours.answer) == set(found)
    ratio_row("`vertices`, (5, 200)", ours.stages[0], "lrs", peer, 1 / 5)
    ratio_row("The same, with every coordinate built", sum(ours.stages), "lrs", peer, 1)

    sides = list(product((0, 1), repeat=5))[:16]
    cuts = [[int(s[i] != s[j]) for i, j in combinations(range(5), 2)] for s in sides]
    eg.write_ext(folder / "cuts.ext", eg.vertices(eg.facets(cuts).to_polytope()))
    cases = [("`facets`, cut polytope of 5 nodes", "cuts.ext", "eg.facets(x).A", cuts)]
    for size in (6, 8):
        rows, file = (list(product((-1, 1), repeat=size)), [1] * 2**size), f"cross{size}.ine"
        eg.write_ine(folder / file, eg.Polytope(*rows))
        work = f"`vertices`, {size}-dimensional cross-polytope"
        cases.append((work, file, f"list({VERTICES}.points)", rows))
    for work, file, call, given in cases[: sized(3, 2)]:
        [ours] = first_calls(call, x=given)
        peer, tool, found = min(outside(tool, folder / file) for tool in ("lrs", "scdd_gmp"))
        assert len(found) == len(ours.answer)
        met = "yes" if ours.seconds <= max(peer, 0.2) else "**no**"
        cells = seconds(ours.seconds), f"{tool} {seconds(peer)}", times(ours.seconds / peer)
        row(work, *cells, "1, or 0.2 s", met)


def support_calls():
    """These are counts, so they need no process of their own."""
    heading("Set in 10 dimensions", "eps", "`polygons`", "`lipschitz`")
    root, center = normal(10, 10), np.zeros(10)
    ellipsoid, ball = eg.ConvexSet.ellipsoid(center, root @ root.T), eg.ConvexSet.ball(center, 1)
    for name, body, eps in (
        ("ellipsoid", ellipsoid, "1e-6"),
        ("ball", ball, "1e-3"),
        ("ball", ball, "1e-6"),
    ):
        solve = partial(eg.min_area_rectangle, body, eps=eps, max_iterations=sized(15_000))
        ours, other = both = solve(), solve(method="lipschitz")
        assert ours.verify()
        assert max(ours.lower, other.lower) <= min(ours.upper, other.upper)
        row(
            name,
            eps,
            *(f"{'over ' * (r.status == 'limit')}{r.support_calls:,} calls" for r in both),
        )
