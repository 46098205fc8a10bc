"""Few points are checked in whole numbers. Exact mode never does so, and must say the same."""

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.certificates.checkers.hull import _FEW

SOLVERS = [eg.convex_hull, eg.min_area_rectangle, eg.min_width]


def forgeries(document, chance):
    """Copies with one point moved, or one index or number of the claim or the proof changed."""
    for _ in range(25):
        forged = eg.Certificate.from_dict(document).to_dict()
        section = forged[
            chance.choice([name for name in ("problem", "claim", "proof") if forged[name]])
        ]
        holder, key = section, chance.choice([key for key in section if key != "status"])
        while isinstance(holder[key], list):
            holder, key = holder[key], chance.integers(len(holder[key]))
        holder[key] = type(holder[key])(chance.integers(5))
        yield forged


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("count", [1, 2, 3, 4, 6, 9, _FEW, _FEW + 1])
def test_both_ways_of_checking_give_one_report(solve, count):
    chance, failures = np.random.default_rng(count), set()
    for scale in (1, 0.1, 1e-300, 1e300):
        result = solve(chance.integers(0, 5, (count, 2)) * scale)
        assert result.verify()
        for forged in forgeries(result.certificate.to_dict(), chance):
            report = eg.verify(forged)
            assert report == eg.verify(forged, "exact")
            failures.add(report.failed)
    assert failures - {None, "well_formed"}


def test_a_polygon_that_winds_twice_is_refused():
    document = eg.convex_hull([(0, 0), (2, 0), (3, 2), (1, 3), (-1, 2)]).certificate.to_dict()
    for key in ("indices", "points"):
        document["claim"][key] = [document["claim"][key][k] for k in (0, 2, 4, 1, 3)]
    assert eg.verify(document).failed == "polygon_is_strictly_convex"
