"""Covers and penetrations beside an unproven search by samples with shapely."""

from benchmarks.harness import (
    checked,
    first_calls,
    heading,
    megabytes,
    ratio_row,
    row,
    seconds,
    sized,
)
from benchmarks.inputs import outline, triangles


def beside_samples(work, solve, search, samples, *problem):
    ours, peer = first_calls(
        f"eg.{solve}(*x)", f"with_shapely.sampled_{search}(*x, {sized(samples)})", x=problem
    )
    found, value = ours.answer, peer.answer
    assert found.lower <= value * (1 + 1e-12)
    assert found.upper <= value * (1 + 1e-6)
    assert found.verify()
    name = f"{samples:,} samples, {value / float(found.upper) - 1:.4%} worse, in"
    ratio_row(work, ours.seconds, name, peer.seconds, 1)


def run():
    heading()
    beside_samples("Star cover, 50 vertices", "star_cover", "star", 5000, outline(50))
    beside_samples("Monotone cover, 500 vertices", "monotone_cover", "monotone", 500, outline(500))
    for metric in ("l1", "l2"):
        work, problem = f"Penetration, 100 triangles, {metric}", (*triangles(100), metric)
        beside_samples(work, "best_penetration", "penetration", 10_000, *problem)
    heading("Solver", "Vertices or triangles", "Time", "`verify`", "Memory")
    for solve, make, least in (
        ("star_cover", lambda size: [outline(size)], 50),
        ("monotone_cover", lambda size: [outline(size)], 500),
        ("best_penetration", triangles, 100),
    ):
        for size in (least, 2 * least, 4 * least):
            found = checked(f"eg.{solve}(*x)", processes=1, x=make(size))
            row(f"`{solve}`", f"{size:,}", *map(seconds, found.stages), megabytes(found.memory))
