"""Polynomials, written once and evaluated in any arithmetic.

A formula is a function that takes points (sequences of numbers) and uses only +, − and ×, with no
constants and no branches. Called on field elements, it gives its value. Called on the nodes below,
it leaves a tape of its operations, which the kernels run on doubles with error bounds. So a new
formula needs no new error analysis, and no new compiled code.

The build reads this module, so it imports the standard library alone.

A ratio formula returns a list of (numerator, denominator) pairs in place of one value.
"""

import math
from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain, combinations
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, TypeVar


class Scalar(Protocol):
    """An element of a field. It has no order of its own: ask the field for its sign."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def __truediv__(self, other: Self, /) -> Any: ...  # Integers stand in where none divides.
    def __neg__(self) -> Self: ...


S = TypeVar("S", bound=Scalar)
Point: TypeAlias = Sequence[Scalar]
Formula: TypeAlias = Callable[..., Any]
Ratios: TypeAlias = list[tuple[Scalar, Scalar]]

ADD, SUBTRACT, MULTIPLY = range(3)


def difference(p: Sequence[S], q: Sequence[S]) -> list[S]:
    return [x - y for x, y in zip(p, q, strict=True)]


def inner(p: Sequence[S], q: Sequence[S]) -> S:
    total = p[0] * q[0]
    for k in range(1, len(p)):
        total = total + p[k] * q[k]
    return total


def cross(a: Sequence[S], b: Sequence[S], c: Sequence[S], d: Sequence[S]) -> S:
    """(b − a) × (d − c): positive if cd points to the left of ab."""
    return (b[0] - a[0]) * (d[1] - c[1]) - (b[1] - a[1]) * (d[0] - c[0])


def dot(a: Sequence[S], b: Sequence[S], c: Sequence[S], d: Sequence[S]) -> S:
    """(b − a) · (d − c): positive if cd points forward along ab."""
    return (b[0] - a[0]) * (d[0] - c[0]) + (b[1] - a[1]) * (d[1] - c[1])


def excess(a: Sequence[S], b: Sequence[S]) -> S:
    """How far the first coordinate of a exceeds that of b."""
    return a[0] - b[0]


def determinant(rows: Sequence[Sequence[S]]) -> S:
    """Expand by minors, from the bottom row up, computing each minor once."""
    size = len(rows)
    if size == 3:  # The same steps, without the bookkeeping that would outweigh them.
        (a, b, c), (d, e, f), (g, h, i) = rows
        return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    minors: dict[tuple[int, ...], S] = {(column,): rows[-1][column] for column in range(size)}
    for order in range(2, size + 1):
        row, smaller, minors = rows[-order], minors, {}
        for columns in combinations(range(size), order):
            total = row[columns[0]] * smaller[columns[1:]]
            for k in range(1, order):
                term = row[columns[k]] * smaller[columns[:k] + columns[k + 1 :]]
                total = total - term if k % 2 else total + term
            minors[columns] = total
    return minors[tuple(range(size))]


def orientation(*points: Sequence[S]) -> S:
    """det[pᵢ − p_last], for d + 1 points in d dimensions."""
    return determinant([difference(point, points[-1]) for point in points[:-1]])


def lifted_orientation(*points: Sequence[S]) -> S:
    """The same for d + 2 points, lifted to the paraboloid: the test against a sphere."""
    rows = [difference(point, points[-1]) for point in points[:-1]]
    return determinant([[*row, inner(row, row)] for row in rows])


class Tape(NamedTuple):
    """A straight-line program. The inputs are the first registers, and each step adds one.

    Attributes
    ----------
    inputs
        How many there are.
    steps
        The operation, the left register and the right register of each step.
    code
        The same numbers in one array, for compiled loops.
    outputs
        The register of the value, or of each numerator and denominator in turn.
    degree
        The degree of every term of the first output, or None if some step mixes degrees.
    error
        A bound on that output's error in doubles, for rounded inputs of size 1 at most.
    """

    inputs: int
    steps: list[tuple[int, int, int]]
    code: "array[int]"
    outputs: "array[int]"
    degree: int | None
    error: float


class _Node:
    def __init__(self, steps: dict[tuple[int, int, int], int], inputs: int, register: int) -> None:
        self.steps, self.inputs, self.register = steps, inputs, register

    def _apply(self, operation: int, other: "_Node") -> "_Node":
        step = operation, self.register, other.register
        register = self.steps.setdefault(step, self.inputs + len(self.steps))
        return _Node(self.steps, self.inputs, register)

    def __add__(self, other: "_Node") -> "_Node":
        return self._apply(ADD, other)

    def __sub__(self, other: "_Node") -> "_Node":
        return self._apply(SUBTRACT, other)

    def __neg__(self) -> "_Node":
        return self - self - self

    def __mul__(self, other: "_Node") -> "_Node":
        return self._apply(MULTIPLY, other)


@lru_cache(maxsize=256)
def trace(formula: Formula, widths: tuple[int, ...]) -> Tape:
    """Record a formula on points of these widths, without repeated or unused steps."""
    steps: dict[tuple[int, int, int], int] = {}
    inputs = sum(widths)
    nodes = (_Node(steps, inputs, register) for register in range(inputs))
    value = formula(*([next(nodes) for _ in range(width)] for width in widths))
    results = [value] if isinstance(value, _Node) else [node for pair in value for node in pair]
    used = {*range(inputs), *(node.register for node in results)}
    for (_, left, right), register in reversed(steps.items()):
        if register in used:
            used |= {left, right}
    renamed = {register: k for k, register in enumerate(sorted(used))}
    kept = [(op, renamed[a], renamed[b]) for (op, a, b), r in steps.items() if r in used]
    outputs = [renamed[node.register] for node in results]
    program = inputs, kept, array("q", chain.from_iterable(kept)), array("q", outputs)
    return Tape(*program, *_degree_and_error(kept, inputs, outputs[0]))


def _degree_and_error(
    steps: list[tuple[int, int, int]], inputs: int, output: int
) -> tuple[int | None, float]:
    """Bound each register's size and error. A step carries both errors on, and adds u·size."""
    registers = [(1, 1.0, 2.0**-53)] * inputs
    for operation, left, right in steps:
        (m, x, e), (n, y, f) = registers[left], registers[right]
        if operation == MULTIPLY:
            degree, size, error = m + n, x * y, (x + e) * f + y * e
        elif m == n:
            degree, size, error = m, x + y, e + f
        else:
            return None, math.inf
        registers.append((degree, size, error + size * 2.0**-53))
    return registers[output][0], registers[output][2]
