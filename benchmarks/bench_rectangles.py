"""Rectangles beside shapely's oriented_envelope. Both sides start from the same NumPy array."""

import numpy as np

from benchmarks import inputs
from benchmarks.harness import (
    compare,
    first_calls,
    heading,
    megabytes,
    ratio_row,
    row,
    seconds,
    sized,
)
from benchmarks.inputs import normal

PEER = "shapely", "shapely.area(with_shapely.rectangle(p))"


def run():
    cloud, sets = normal(10**6, 2), normal(10**5, 12, 2)
    angles = np.linspace(0, 2 * np.pi, sized(10**5), endpoint=False)
    regular = np.c_[np.cos(angles), np.sin(angles)]
    heading()
    single = "eg.min_area_rectangle(p).area"
    ours, _ = compare("10⁶ Gaussian points", single, *PEER, 1 / 5, p=cloud)
    ratio_row("The same, extra memory", ours.memory, "the input", cloud.nbytes, 2, megabytes)
    compare("10⁵ corners of a regular polygon", single, *PEER, 1 / 3, p=regular)
    batch = "eg.batch.min_area_rectangle(p)"
    compare("10⁵ sets of 12, with `areas`", f"{batch}.areas", *PEER, 1 / 5, p=sets)
    both = f"[(found := {batch}).areas, found.corners][0]"
    compare("10⁵ sets of 12, with `areas` and `corners`", both, *PEER, 1 / 5, p=sets)

    heading("Certificate of", "`verify`", '`verify(mode="exact")`')
    for name, points in {
        "100 Gaussian points": cloud[:100],
        "10⁶ Gaussian points": cloud,
        "10⁵ points on a circle": inputs.points("cospherical", 10**5, 2),
    }.items():
        solve = "eg.min_area_rectangle(p)"
        runs = first_calls(
            *([solve, f"answer.verify({mode!r})"] for mode in ("filtered", "exact")), p=points
        )
        assert all(own.answer for own in runs)
        row(name, *(seconds(own.seconds) for own in runs))
