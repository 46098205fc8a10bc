"""A rounding mode or a flush to zero that other code has left in the processor."""

import ctypes
import ctypes.util
import platform
import struct
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg

pytestmark = pytest.mark.skipif(
    (platform.system(), platform.machine(), platform.libc_ver()[0]) != ("Linux", "x86_64", "glibc"),
    reason="the layout of fenv_t is that of glibc on x86-64",
)
# Bits of the control register MXCSR, which ends that structure.
ROUNDINGS = {"down": 0x2000, "up": 0x4000, "toward zero": 0x6000}
FLUSHINGS = {"results": 0x8000, "operands": 0x0040, "both": 0x8040}
TRIANGLE = np.array([[0, 0], [3, 0], [0, 5]]) * 5e-324
CLOUD = np.random.default_rng(0).integers(-9, 9, (600, 3)) * 0.1


@contextmanager
def control_bits(bits):
    libm, before = ctypes.CDLL(ctypes.util.find_library("m")), ctypes.create_string_buffer(32)
    libm.fegetenv(before)
    libm.fesetenv(before.raw[:28] + struct.pack("I", struct.unpack("I", before.raw[28:])[0] | bits))
    try:
        yield
    finally:
        libm.fesetenv(before)


def answers(points):
    plane, rectangle = points[:, :2], eg.min_area_rectangle(points)
    hull, ball = eg.convex_hull(points), eg.min_enclosing_ball(points)
    assert all(result.verify() for result in (rectangle, hull, ball))
    return [
        eg.orient2d(*plane.reshape(3, -1, 2)).tolist(),
        eg.insphere(*points.reshape(5, -1, 3)).tolist(),
        eg.orient2d(*plane[:3].tolist()),
        rectangle.area,
        rectangle.float_corners().tolist(),
        hull.simplices.tolist(),
        ball.radius_squared,
        eg.minimax(*plane.T).value,
    ]


@pytest.mark.parametrize("mode", ["filtered", "exact"])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_another_rounding_mode_is_named(rounding, mode):
    hull = eg.convex_hull(CLOUD)
    calls = [
        lambda: eg.orient2d(*CLOUD.reshape(3, -1, 2), mode=mode),
        lambda: eg.orient2d((0.0, 0.0), (1.0, 0.0), (0.0, 1.0), mode=mode),
        lambda: eg.solve_lp([1], [[-1]], [0], mode=mode),
        lambda: eg.verify(hull.certificate, mode),
    ]
    for call in calls:
        with (
            pytest.raises(eg.NumericalError, match="rounding mode"),
            control_bits(ROUNDINGS[rounding]),
        ):
            call()


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
@pytest.mark.parametrize("flushing", FLUSHINGS)
def test_ordinary_numbers_work_under_a_flush_to_zero(flushing, scale):
    points = CLOUD * scale
    expected = answers(points)
    with control_bits(FLUSHINGS[flushing]):
        found = answers(points)
    assert found == expected


@pytest.mark.parametrize(
    "points",
    [
        TRIANGLE,
        TRIANGLE.tolist(),
        TRIANGLE.astype(str).tolist(),
        [[Fraction(x) for x in point] for point in TRIANGLE.tolist()],
        np.array([[0, 0], [3e-45, 0], [0, 5e-45]], np.float32),
        np.array([[0, 0], [1e300, 1e-20], [2e300, 3e-20]]),
    ],
    ids=["array", "floats", "text", "fractions", "float32", "far apart"],
)
@pytest.mark.parametrize("flushing", FLUSHINGS)
def test_numbers_that_would_be_flushed_are_right_or_refused(flushing, points):
    for call in (
        lambda: len(eg.convex_hull(points).indices) == 3,
        lambda: eg.orient2d(*points) == 1,
    ):
        with control_bits(FLUSHINGS[flushing]):
            try:
                outcome = call()
            except eg.NumericalError as error:
                outcome = "flushes subnormal numbers" in str(error)
        assert outcome
