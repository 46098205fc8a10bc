"""The stages that decide a point's side of a hyperplane, against Leibniz's formula."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import leibniz

import exactgeo as eg
from exactgeo.geometry.incidence import on_or_below
from exactgeo.numeric import arithmetic_for
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from predicates.coercion import read_numbers
from predicates.kernels import build

MANTISSAS = st.integers(-3, 3) | st.integers(-(2**53), 2**53)
EXPONENTS = st.sampled_from([0, 0, -53, -53, -30, 20]) | st.integers(-1130, 960)


def signs(points, size, affine):
    """The sign of each point's height over the simplex of the first ones."""
    exact = ExactHyperplanes(arithmetic_for("filtered"), read_numbers(points, "points"), affine)
    pairs = on_or_below(exact, np.array([[*range(size), 1]]), np.arange(len(points)))
    found = np.ones(len(points), int)
    found[pairs.right] = pairs.signs
    return found.tolist()


@pytest.mark.parametrize("width", [1, 2, 3, 4])
@settings(max_examples=120)
@given(data=st.data(), affine=st.booleans(), rounded=st.booleans(), apart=st.booleans())
def test_over_the_whole_exponent_range(width, data, affine, rounded, apart):
    size, common = width - 1 + affine, data.draw(EXPONENTS)

    def number():
        exponent = data.draw(EXPONENTS) if apart else common
        return data.draw(MANTISSAS) * Fraction(2) ** exponent / (3 if rounded else 1)

    rows = [[number() for _ in range(width)] for _ in range(size + 1)]
    # Points on the hyperplane, and the doubles nearest to them.
    for share in (Fraction(1, 2), Fraction(1, 7), Fraction(-3, 5)):
        on = [p + share * (q - p) for p, q in zip(rows[0], rows[size - 1], strict=True)]
        rows += [on, [Fraction(float(x)) for x in on]]
    rows = rows if rounded else [[Fraction(float(x)) for x in row] for row in rows]
    padded = [[1] * affine + row for row in rows]
    values = [leibniz([*padded[:size], row]) for row in padded]
    assert signs(rows, size, affine) == [(value > 0) - (value < 0) for value in values]


@pytest.mark.parametrize("rubbish", [0, -1, 7])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_scratch_space_is_written_before_it_is_read(width, rubbish, monkeypatch):
    spoiled = SimpleNamespace(**vars(np))
    spoiled.empty = lambda shape, dtype=float: np.full(shape, rubbish, dtype)
    monkeypatch.setattr(build, "np", spoiled)
    corners, near = np.eye(width)[: width - 1].tolist(), np.eye(width)[-1] * 2.0**-500
    points = [[0] * width, *corners, near, -near, [1] * width]
    with eg.count_stages() as counts:
        found = signs(points, width, True)
    assert found == [0] * width + [1, -1, 1]
    assert counts.expansion >= 2


@pytest.mark.parametrize(
    ("point", "stage"),
    [((0, 0, 9), "filter"), ((0.1, 0.2, 0.7), "expansion"), (("1e-40", 0, 1), "exact")],
)
def test_which_stage_decides(point, stage):
    with eg.count_stages() as counts:
        signs([(1, 0, 0), (0, 1, 0), (0, 0, 1), point], 3, True)
    counts.expansion -= 3  # Each corner is a tie.
    assert getattr(counts, stage) == counts.total == 1


@pytest.mark.parametrize("scale", [0.1, 1e-320, 1e300, Fraction(1, 3)])
@pytest.mark.parametrize("affine", [True, False])
def test_many_pairs_meet_the_filter(scale, affine):
    rng = np.random.default_rng(0)
    table = read_numbers((rng.integers(-2, 3, (300, 3)) * scale).tolist(), "points")
    simplices = np.c_[rng.integers(0, 300, (20, 2 + affine)), rng.choice([-1, 1], 20)]

    def pairs(mode):
        exact = ExactHyperplanes(arithmetic_for(mode), table, affine)
        return set(zip(*on_or_below(exact, simplices, np.arange(50, 300)), strict=True))

    with eg.count_stages() as counts:
        found = pairs("filtered")
    assert counts.filter > 2000 or not 1e-9 < scale < 1e9
    assert found == pairs("exact")
