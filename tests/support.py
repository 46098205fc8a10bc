"""Slow, plain references over Fraction that share no code with the product, and hard inputs."""

import json
import math
import subprocess
import sys
from fractions import Fraction
from itertools import permutations
from pathlib import Path

from hypothesis import strategies as st

from exactgeo import Field

ROOT = Path(__file__).resolve().parents[1]


class FractionField(Field):
    def from_rational(self, value):
        return Fraction(int(value.numerator), int(value.denominator))


def fraction(value):
    if isinstance(value, str):
        return Fraction(value)
    return Fraction(*map(int, value.as_integer_ratio()))


def fractions(points):
    points = points.tolist() if hasattr(points, "tolist") else points
    return [tuple(map(fraction, point)) for point in points]


def sign(value):
    return (value > 0) - (value < 0)


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def leibniz(rows):
    total = 0
    for order in permutations(range(len(rows))):
        inversions = sum(a > b for i, a in enumerate(order) for b in order[i + 1 :])
        total += (-1) ** inversions * math.prod(row[k] for row, k in zip(rows, order, strict=True))
    return total


def orientation(points, lifted=False):
    *others, last = fractions(points)
    rows = [[x - y for x, y in zip(point, last, strict=True)] for point in others]
    return sign(leibniz([[*row, sum(x * x for x in row)] for row in rows] if lifted else rows))


def hull_by_wrapping(points):
    """Indices of the strict corners, in the documented order."""
    points = fractions(points)
    corners = [min(points)]
    while True:
        here = corners[-1]
        ahead = [p for p in points if p != here and all(turn(here, p, q) >= 0 for q in points)]
        best = max(ahead, key=lambda p: abs(p[0] - here[0]) + abs(p[1] - here[1]), default=here)
        if best == corners[0]:
            return [points.index(corner) for corner in corners]
        corners.append(best)


def area_along(points, direction):
    ux, uy = direction
    along = [x * ux + y * uy for x, y in points]
    across = [y * ux - x * uy for x, y in points]
    return (max(along) - min(along)) * (max(across) - min(across)) / (ux * ux + uy * uy)


def least_area(points):
    """The least area over the directions of all pairs of points."""
    points = sorted(set(fractions(points)))
    directions = [(q[0] - p[0], q[1] - p[1]) for i, p in enumerate(points) for q in points[:i]]
    return min((area_along(points, direction) for direction in directions), default=0)


def encloses(corners, points):
    corners, points = fractions(corners), fractions(points)
    in_box = all(
        min(c[k] for c in corners) <= p[k] <= max(c[k] for c in corners)
        for p in points
        for k in range(2)
    )
    return in_box and all(
        turn(corners[k - 1], corners[k], p) >= 0 for k in range(4) for p in points
    )


def report(shared, name):
    return json.loads((shared / "reports" / f"{name}.json").read_text())


def python(code, **options):
    """Run code in a new interpreter, and return what it prints."""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def nudge(value, steps):
    for _ in range(abs(steps)):
        value = math.nextafter(value, math.copysign(sys.float_info.max, steps))
    return value


doubles = st.floats(allow_nan=False, allow_infinity=False)
_EXTREMES = [0.0, -0.0, 5e-324, -5e-324, 2.0**-1022, 1e-300, 1.0, 1e300, -1e308, sys.float_info.max]


@st.composite
def point_lists(draw, dimension=2, min_size=1, max_size=9):
    """Points that are often equal, collinear or an ulp from it, at any scale, of any type."""

    def points(cell):
        return draw(st.lists(st.tuples(*[cell] * dimension), min_size=min_size, max_size=max_size))

    def each(change, grid):
        return [tuple(change(x) for x in point) for point in grid]

    kind = draw(
        st.sampled_from(["any", "extreme", "scaled", "far", "nudged", "text", "long", "hair"])
    )
    if kind in ("any", "extreme"):
        return points(doubles if kind == "any" else st.sampled_from(_EXTREMES))
    grid = points(st.integers(-3, 3))
    if kind == "scaled":
        exponent = draw(st.integers(-1074, 1021))
        return each(lambda x: math.ldexp(x, exponent), grid)
    if kind == "far":
        return each(lambda x: 4e9 + x / 10, grid)
    if kind == "nudged":
        return each(lambda x: nudge(0.7 + x / 10, draw(st.integers(-1, 1))), grid)
    if kind == "text":
        exponent = draw(st.sampled_from([-400, -323, -310, -1, 307, 400]))
        return each(lambda x: f"{x}e{exponent}", grid)
    if kind == "long":
        return each(lambda x: 2**62 + 301 * x, grid)
    return each(lambda x: Fraction(x, 3) + Fraction(draw(st.integers(-1, 1)), 10**30), grid)
