"""Degenerate problems in doubles, built from a stream of whole numbers.

The stream comes from Hypothesis or from a seed. Smaller numbers give simpler problems, which is
what lets Hypothesis shrink them. Only correctly rounded operations are used, so a seed gives the
same problem on every machine.
"""

import math
import random
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias, TypeVar

Item = TypeVar("Item")
# Gives a whole number from the first argument to the second.
Pick: TypeAlias = Callable[[int, int], int]
Rows: TypeAlias = list[list[float]]
Problem: TypeAlias = dict[str, Any]

POINT_KINDS = (
    "grid",
    "general",
    "duplicates",
    "collinear",
    "cocircular",
    "ulp",
    "sliver",
    "far",
    "mixed",
)
ROW_KINDS = ("grid", "parallel", "pencil", "point", "tied", "ulp", "far", "mixed")


def seeded(*seed: object) -> Pick:
    """Python keeps ``random()`` the same from version to version, but not ``randint``."""
    chance = random.Random("/".join(map(str, seed)))
    return lambda low, high: low + int(chance.random() * (high - low + 1))


def one_of(pick: Pick, items: Sequence[Item]) -> Item:
    return items[pick(0, len(items) - 1)]


def points(
    pick: Pick, kinds: Sequence[str] = POINT_KINDS, size: int = 2, least: int = 1, most: int = 12
) -> Rows:
    kind, count = one_of(pick, kinds), pick(least, most)
    if kind in ("collinear", "ulp", "sliver"):
        start, step = _grid(pick, size), _direction(pick, size)
        places = [pick(-20, 20) for _ in range(count)]
        line = [[s + t * d for s, d in zip(start, step, strict=True)] for t in places]
        if kind == "sliver":
            width = 2.0 ** -pick(20, 45)
            return [[x + width * pick(-9, 9) for x in point] for point in line]
        return line if kind == "collinear" else [_nudged(pick, point) for point in line]
    if kind == "cocircular":
        centre, offsets = _grid(pick, size), [_on_sphere(pick, size) for _ in range(count)]
        return [[c + x for c, x in zip(centre, offset, strict=True)] for offset in offsets]
    if kind == "duplicates":
        few = [_general(pick, size) for _ in range(max(1, count // 2))]
        return [list(one_of(pick, few)) for _ in range(count)]
    if kind == "far":
        origin = [(1 + pick(0, 999) / 100) * 10 ** pick(5, 9) for _ in range(size)]
        return [
            [c + x for c, x in zip(origin, _general(pick, size), strict=True)] for _ in range(count)
        ]
    if kind == "mixed":
        reach = one_of(pick, (30, 200, 996))
        return [
            [math.ldexp(x, pick(-reach, reach)) for x in _grid(pick, size)] for _ in range(count)
        ]
    return [(_grid if kind == "grid" else _general)(pick, size) for _ in range(count)]


def system(
    pick: Pick, kinds: Sequence[str] = ROW_KINDS, size: int = 2, bounded: bool = False
) -> Problem:
    """c, A and b. If ``bounded``, the rows include a box."""
    kind, centre, c = one_of(pick, kinds), _grid(pick, size), _grid(pick, size)
    A = [_grid(pick, size) for _ in range(pick(1, 8))]
    slacks = [float(pick(-1 if kind == "grid" else 1, 9)) for _ in A]
    if kind == "parallel":
        A += [[k * a for a in row] for row in A for k in [one_of(pick, (1, 2, -1, 3))]]
        slacks += [float(pick(0, 9)) for _ in slacks]
    if kind in ("pencil", "ulp"):
        # Each of these rows falls along the last axis, so they meet in the tip of a cone.
        through = [[*_grid(pick, size - 1), float(pick(1, 4))] for _ in range(size + pick(1, 4))]
        A, slacks = A + through, slacks + [0.0] * len(through)
        c = [-sum(column) for column in zip(*through, strict=True)]
    if kind == "point":
        simplex = [[-float(j == k) * pick(1, 3) for j in range(size)] for k in range(size)]
        A, slacks = (
            [*A, *simplex, [float(pick(1, 4)) for _ in range(size)]],
            slacks + [0.0] * (size + 1),
        )
    if kind == "tied":
        A, slacks = [*A, _direction(pick, size)], [*slacks, 0.0]
        c = [-a for a in A[-1]]
    if bounded or pick(0, 1):
        for axis, way in product(range(size), (1.0, -1.0)):
            A.append([way if j == axis else 0.0 for j in range(size)])
            slacks.append(float(pick(1, 9)))
    if kind == "far":
        centre = [x * 10 ** pick(5, 9) + pick(0, 9) / 10 for x in centre]
    b = [
        math.fsum([s, *(a * x for a, x in zip(row, centre, strict=True))])
        for row, s in zip(A, slacks, strict=True)
    ]
    rows = [[*row, limit] for row, limit in zip(A, b, strict=True)]
    if kind == "ulp":
        rows = [_nudged(pick, row) for row in rows]
    if kind == "mixed":
        reach = one_of(pick, (10, 30, 990))
        rows = [[math.ldexp(a, k) for a in row] for row in rows for k in [pick(-reach, reach)]]
    return {"c": c, "A": [row[:-1] for row in rows], "b": [row[-1] for row in rows]}


def polytope(
    pick: Pick, kinds: Sequence[str] = ROW_KINDS, size: int = 2, bounded: bool = True
) -> Problem:
    rows = system(pick, kinds, size, bounded)
    return {"A": rows["A"], "b": rows["b"]}


def ratios(pick: Pick, kinds: Sequence[str] = ROW_KINDS, size: int = 2) -> Problem:
    """No denominator vanishes, though some nearly do, and some are multiples of others."""
    rows = polytope(pick, kinds, size)
    A, b = rows["A"][-2 * size :], rows["b"][-2 * size :]
    # The box's rows give its reach, to within the rounding that the margin covers.
    ends = [limit / row[k // 2] for k, (row, limit) in enumerate(zip(A, b, strict=True))]
    bottoms: Rows = []
    for _ in range(pick(1, 4)):
        slope, sign = _grid(pick, size), one_of(pick, (1, -1))
        terms = [min(a * ends[2 * j], a * ends[2 * j + 1]) for j, a in enumerate(slope)]
        margin = 2.0 ** -one_of(pick, (0, 0, 3, 20)) + 2.0**-40 * max(map(abs, terms))
        form = bottoms[-1] if bottoms and not pick(0, 3) else [*slope, margin - math.fsum(terms)]
        bottoms.append([sign * a for a in form])
    return {"numerators": [_grid(pick, size + 1) for _ in bottoms], "denominators": bottoms, **rows}


class Generator(NamedTuple):
    """The kinds of input of a fuzzer's job, and what makes a case of one of some kinds."""

    kinds: tuple[str, ...]
    make: Callable[[Pick, list[str]], Problem]


def _of_points(size: int, most: int) -> Generator:
    return Generator(POINT_KINDS, lambda pick, kind: {"points": points(pick, kind, size, 1, most)})


def _of_named_points(names: str) -> Generator:
    def make(pick: Pick, kinds: list[str]) -> Problem:
        return dict(zip(names, points(pick, kinds, 2, len(names), len(names)), strict=True))

    return Generator(POINT_KINDS, make)


def _of_rows(make: Callable[..., Problem]) -> Generator:
    return Generator(ROW_KINDS, lambda pick, kinds: make(pick, kinds, pick(2, 3)))


PLANAR_POINTS, SPATIAL_POINTS = _of_points(2, 12), _of_points(3, 20)
THREE_POINTS, FOUR_POINTS = _of_named_points("abc"), _of_named_points("abcd")
SYSTEMS, POLYTOPES, RATIOS = _of_rows(system), _of_rows(polytope), _of_rows(ratios)


def _grid(pick: Pick, size: int) -> list[float]:
    return [float(pick(-4, 4)) for _ in range(size)]


def _general(pick: Pick, size: int) -> list[float]:
    return [pick(-9999, 9999) / 1000 for _ in range(size)]


def _direction(pick: Pick, size: int) -> list[float]:
    step = _grid(pick, size)
    return step if any(step) else [1.0] * size


def _on_sphere(pick: Pick, size: int) -> list[float]:
    """A whole point at distance 65 from the origin, in the plane of two axes."""
    pair = one_of(pick, ((65, 0), (63, 16), (60, 25), (56, 33), (52, 39)))
    point = [float(x * one_of(pick, (1, -1))) for x in pair] + [0.0] * size
    turn = pick(0, size - 1)
    return point[turn:size] + point[:turn]


def _nudged(pick: Pick, values: list[float]) -> list[float]:
    """Move one number that is not zero by one ulp."""
    places = [k for k, x in enumerate(values) if x]
    k = one_of(pick, places) if places else None
    towards = one_of(pick, (math.inf, -math.inf))
    return [math.nextafter(x, towards) if j == k else x for j, x in enumerate(values)]
