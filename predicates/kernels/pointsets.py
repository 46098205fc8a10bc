"""Numbered points, and the signs that an algorithm may ask about them.

An algorithm that asks only these serves every mode and every field. It must end, and stay within
its arrays, even if the answers contradict each other, as they can in float mode.
"""

from array import array
from functools import cache
from typing import Any

from predicates import formulas
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE, Field
from predicates.kernels import (
    INFINITE,
    UNDECIDED,
    Pair,
    Triple,
    nearest_whole,
    sign_of,
)
from predicates.kernels.build import kernel, view
from predicates.kernels.dyadic import Dyadics
from predicates.kernels.estimates import (
    cross_estimate,
    cross_wide,
    dot_estimate,
    dot_wide,
    incircle_estimate,
    incircle_wide,
    insphere_estimate,
    insphere_wide,
    orient3d_estimate,
    orient3d_wide,
)
from predicates.kernels.wide import wide_sign
from predicates.tables import Doubles, Signs
from predicates.threads import handle_signals, nogil

_CROSS, _DOT, _INCIRCLE, _ORIENT, _INSPHERE = range(5)
# For each question in turn, its formula and the widths of its points.
_QUESTIONS: list[tuple[formulas.Formula, tuple[int, ...]]] = [
    (formulas.cross, (2, 2, 2, 2)),
    (formulas.dot, (2, 2, 2, 2)),
    (formulas.lifted_orientation, (2, 2, 2, 2)),
    (formulas.orientation, (3, 3, 3, 3)),
    (formulas.lifted_orientation, (3, 3, 3, 3, 3)),
]
# The first grain to try. Its fifth power is still a double.
_COARSEST = 2.0**200
# Once wide balls have failed on so many ties in a row, they get only one row in so many.
_PATIENCE = 64
# Ctrl-C is looked for after so many signs, and after so many ties. Each is 2ⁿ − 1.
_SIGNS_BETWEEN_PAUSES, _TIES_BETWEEN_PAUSES = (1 << 22) - 1, (1 << 15) - 1


class PointSet:
    """Points p₀, p₁, … of any field, which may all be scaled by one positive factor.

    ``exact`` counts the signs that the field has decided.
    """

    def __init__(self, points: Any, field: Field) -> None:
        self.points, self.field_sign, self.exact = points, field.sign, 0

    def cross(self, i: int, j: int, k: int, m: int) -> int:
        """The sign of (pⱼ − pᵢ) × (pₘ − pₖ): 1 if the second vector points left of the first."""
        return self._in_field(_CROSS, i, j, k, m, 0)

    def dot(self, i: int, j: int, k: int, m: int) -> int:
        """The sign of (pⱼ − pᵢ) · (pₘ − pₖ): 1 if the vectors make an acute angle."""
        return self._in_field(_DOT, i, j, k, m, 0)

    def rise(self, i: int, j: int, axis: int) -> int:
        """The sign of one coordinate of pⱼ − pᵢ."""
        return self._rise_in_field(i, j, axis)

    def incircle(self, i: int, j: int, k: int, m: int) -> int:
        """This and the next two have the signs of the public predicates."""
        return self._in_field(_INCIRCLE, i, j, k, m, 0)

    def orient3d(self, i: int, j: int, k: int, m: int) -> int:
        return self._in_field(_ORIENT, i, j, k, m, 0)

    def insphere(self, i: int, j: int, k: int, m: int, n: int) -> int:
        return self._in_field(_INSPHERE, i, j, k, m, n)

    def ask(self, name: str, i: int, j: int, k: int = 0, m: int = 0, n: int = 0) -> int:
        """One of the signs above, for code that is not compiled and so cannot call them."""
        if name == "cross":
            return self.cross(i, j, k, m)
        if name == "dot":
            return self.dot(i, j, k, m)
        if name == "rise":
            return self.rise(i, j, k)
        if name == "incircle":
            return self.incircle(i, j, k, m)
        return self.orient3d(i, j, k, m) if name == "orient3d" else self.insphere(i, j, k, m, n)

    def _rise_in_field(self, i: int, j: int, axis: int) -> int:
        self.exact += 1
        sign: int = self.field_sign(self.points[j][axis] - self.points[i][axis])
        return sign

    def _in_field(self, question: int, i: int, j: int, k: int, m: int, n: int) -> int:
        formula, widths = _QUESTIONS[question]
        self.exact += 1
        sign: int = self.field_sign(
            formula(*[self.points[row] for row in (i, j, k, m, n)[: len(widths)]])
        )
        return sign


class FilteredPointSet(PointSet):
    """Tries doubles, then wide balls, then dyadic numbers, and only then the field.

    A ``floor`` of 0 says that the doubles are exact. Any other says that each coordinate x is off
    by at most u·|x| + floor, and then only the field can decide a tie. ``asked`` counts all signs,
    and ``ties`` those that doubles have left.
    """

    def __init__(self, points: Any, field: Field, doubles: Doubles, floor: float) -> None:
        PointSet.__init__(self, points, field)
        self.doubles, self.floor = view(doubles), floor
        self.asked, self.ties, self.is_prepared, self.grain = 0, 0, False, _COARSEST

    def cross(self, i: int, j: int, k: int, m: int) -> int:
        a, b, c, d = self._pair(i), self._pair(j), self._pair(k), self._pair(m)
        return self._decide(cross_estimate(a, b, c, d, self.floor), _CROSS, i, j, k, m, 0)

    def dot(self, i: int, j: int, k: int, m: int) -> int:
        a, b, c, d = self._pair(i), self._pair(j), self._pair(k), self._pair(m)
        return self._decide(dot_estimate(a, b, c, d, self.floor), _DOT, i, j, k, m, 0)

    def rise(self, i: int, j: int, axis: int) -> int:
        """Rounding is monotone, so doubles that differ are in the order of their numbers."""
        self.asked += 1
        first, second = self.doubles[i, axis], self.doubles[j, axis]
        if first != second or self.floor == 0:
            return 1 if second > first else -1 if second < first else 0
        self.ties += 1
        return self._rise_in_field(i, j, axis)

    def incircle(self, i: int, j: int, k: int, m: int) -> int:
        a, b, c, d = self._pair(i), self._pair(j), self._pair(k), self._pair(m)
        return self._decide(incircle_estimate(a, b, c, d, self.floor), _INCIRCLE, i, j, k, m, 0)

    def orient3d(self, i: int, j: int, k: int, m: int) -> int:
        a, b, c, d = self._triple(i), self._triple(j), self._triple(k), self._triple(m)
        return self._decide(orient3d_estimate(a, b, c, d, self.floor), _ORIENT, i, j, k, m, 0)

    def insphere(self, i: int, j: int, k: int, m: int, n: int) -> int:
        a, b, c, d = self._triple(i), self._triple(j), self._triple(k), self._triple(m)
        estimate = insphere_estimate(a, b, c, d, self._triple(n), self.floor)
        return self._decide(estimate, _INSPHERE, i, j, k, m, n)

    def _pair(self, i: int) -> Pair:
        return self.doubles[i, 0], self.doubles[i, 1]

    def _triple(self, i: int) -> Triple:
        return self.doubles[i, 0], self.doubles[i, 1], self.doubles[i, self.doubles.shape[1] - 1]

    def _decide(self, estimate: Pair, question: int, i: int, j: int, k: int, m: int, n: int) -> int:
        self.asked += 1
        if not self.asked & _SIGNS_BETWEEN_PAUSES:
            _pause()
        if abs(estimate[0]) > estimate[1]:
            return 2 * (estimate[0] > 0) - 1
        return self._tie(estimate, question, i, j, k, m, n)

    def _tie(self, estimate: Pair, question: int, i: int, j: int, k: int, m: int, n: int) -> int:
        a, b, c, d = self._triple(i), self._triple(j), self._triple(k), self._triple(m)
        if self.floor == 0:
            self.grain = _grain(self.grain, question, estimate[1], a, b, c, d, self._triple(n))
            if _is_below_grain(self.grain, question, estimate[1]):
                return 0
        self.ties += 1
        if not self.ties & _TIES_BETWEEN_PAUSES:
            _pause()
        sign = _wide_sign(question, a, b, c, d, self._triple(n)) if self.floor == 0 else UNDECIDED
        if self.floor == 0 and sign == UNDECIDED:
            if not self.is_prepared:
                self._prepare()
            width = 3 if question >= _ORIENT else 2
            count = 5 if question == _INSPHERE else 4
            for place in range(count):
                row = i if place == 0 else j if place == 1 else k if place == 2 else m
                row = n if place == 4 else row
                for axis in range(width):
                    self.dyadics.load(place * width + axis, self.doubles[row, axis])
            start, stop = self.code_starts[question], self.code_starts[question + 1]
            sign = self.dyadics.run(self.code, start, stop, count * width)
        return self._in_field(question, i, j, k, m, n) if sign == UNDECIDED else sign

    def _prepare(self) -> int:
        """Most sets never get this far, so they do not pay for the tapes and the registers."""
        self.code, self.code_starts, registers = _all_tapes()
        self.dyadics, self.is_prepared = Dyadics(registers), True
        return 0


class FloatPointSet(FilteredPointSet):
    """Takes the sign of the value in doubles, right or wrong."""

    def _tie(self, estimate: Pair, question: int, i: int, j: int, k: int, m: int, n: int) -> int:
        return sign_of(estimate[0]) if abs(estimate[0]) < INFINITE else _out_of_range()


def question_of(formula: formulas.Formula, widths: tuple[int, ...]) -> int:
    """The question that ``row_signs`` takes for a formula, or −1 if it has none."""
    return _QUESTIONS.index((formula, widths)) if (formula, widths) in _QUESTIONS else -1


@kernel
def row_signs(
    question: int,
    a: Doubles,
    b: Doubles,
    c: Doubles,
    d: Doubles,
    e: Doubles,
    floor: float,
    signs: Signs,
) -> tuple[int, int]:
    """The sign of a question for each row of its points, or UNDECIDED after the first two stages.

    Returns how many rows doubles have left, and how many remain. Only insphere looks at ``e``.
    """
    ties, left, grain, misses = 0, 0, _COARSEST, 0
    with nogil:
        for i in range(len(signs)):
            if question == _CROSS:
                estimate = cross_estimate(_xy(a, i), _xy(b, i), _xy(c, i), _xy(d, i), floor)
            elif question == _DOT:
                estimate = dot_estimate(_xy(a, i), _xy(b, i), _xy(c, i), _xy(d, i), floor)
            elif question == _INCIRCLE:
                estimate = incircle_estimate(_xy(a, i), _xy(b, i), _xy(c, i), _xy(d, i), floor)
            elif question == _ORIENT:
                estimate = orient3d_estimate(_xyz(a, i), _xyz(b, i), _xyz(c, i), _xyz(d, i), floor)
            else:
                p, q = _xyz(a, i), _xyz(b, i)
                estimate = insphere_estimate(p, q, _xyz(c, i), _xyz(d, i), _xyz(e, i), floor)
            if abs(estimate[0]) > estimate[1]:
                signs[i] = 2 * (estimate[0] > 0) - 1
                continue
            sign = UNDECIDED
            if floor == 0:
                p, q, r, s, t = _xyz(a, i), _xyz(b, i), _xyz(c, i), _xyz(d, i), _xyz(e, i)
                grain = _grain(grain, question, estimate[1], p, q, r, s, t)
                if _is_below_grain(grain, question, estimate[1]):
                    sign = 0
                elif misses < _PATIENCE or not i % _PATIENCE:
                    sign = _wide_sign(question, p, q, r, s, t)
                    ties, misses = ties + (sign != UNDECIDED), (misses + 1) * (sign == UNDECIDED)
            ties += sign == UNDECIDED
            left += sign == UNDECIDED
            signs[i] = sign
    return ties, left


def plain_turn(a: Any, b: Any, c: Any) -> int:
    """orient2d of three tuples or lists of two floats, if doubles decide it. Otherwise 0."""
    if not (_is_plain(a) and _is_plain(b) and _is_plain(c)):
        return 0
    ax, ay, bx, by, cx, cy = a[0], a[1], b[0], b[1], c[0], c[1]
    estimate = cross_estimate((ax, ay), (bx, by), (ax, ay), (cx, cy), 0.0)
    return sign_of(estimate[0]) if abs(estimate[0]) > estimate[1] else 0


def _is_plain(point: Any) -> bool:
    is_pair = (type(point) is tuple or type(point) is list) and len(point) == 2
    return is_pair and type(point[0]) is float and type(point[1]) is float


def _xy(points: Doubles, i: int) -> Pair:
    return points[i, 0], points[i, 1]


def _xyz(points: Doubles, i: int) -> Triple:
    """In the plane, y stands in for z."""
    return points[i, 0], points[i, 1], points[i, points.shape[1] - 1]


def _is_below_grain(grain: float, question: int, bound: float) -> bool:
    """Whether a value that is within its bound of zero is zero, for multiples of a grain.

    A formula of degree n then has a multiple of grainⁿ for its value. This settles the ties of
    small integers and the like with no further arithmetic.
    """
    power = grain * grain * (grain if question >= _INCIRCLE else 1.0)
    power *= grain if question == _INCIRCLE else grain * grain if question == _INSPHERE else 1.0
    return 2 * bound < power


def _grain(
    grain: float, question: int, bound: float, a: Triple, b: Triple, c: Triple, d: Triple, e: Triple
) -> float:
    """Halve a power of two until all the coordinates are its multiples, or it is of no use."""
    while _is_below_grain(grain, question, bound):
        scale = 1 / grain
        are_on = _is_on_grid(a, grain, scale) & _is_on_grid(b, grain, scale)
        are_on &= _is_on_grid(c, grain, scale) & _is_on_grid(d, grain, scale)
        if are_on and (question != _INSPHERE or _is_on_grid(e, grain, scale)):
            break
        grain /= 2
    return grain


def _is_on_grid(point: Triple, grain: float, scale: float) -> bool:
    """Of any positive number, ``nearest_whole`` makes some whole one."""
    x, y, z = abs(point[0]), abs(point[1]), abs(point[2])
    is_on = (nearest_whole(x * scale) * grain == x) & (nearest_whole(y * scale) * grain == y)
    return is_on & (nearest_whole(z * scale) * grain == z)


def _takes_two_values(a: float, b: float, c: float, d: float, e: float) -> bool:
    """Both must be finite, since bad input is looked for only where a sign stays undecided."""
    other = b if b != a else c if c != a else d if d != a else e
    if not (abs(a) < INFINITE and abs(other) < INFINITE):
        return False
    return ((c == a) | (c == other)) & ((d == a) | (d == other)) & ((e == a) | (e == other))


def _wide_sign(question: int, a: Triple, b: Triple, c: Triple, d: Triple, e: Triple) -> int:
    """The corners of a box share a sphere. That commonest tie of a grid needs no ball."""
    if question in (_INCIRCLE, _INSPHERE):
        if question == _INCIRCLE:
            e = d
        is_box = _takes_two_values(a[0], b[0], c[0], d[0], e[0])
        is_box = is_box and _takes_two_values(a[1], b[1], c[1], d[1], e[1])
        if is_box and _takes_two_values(a[2], b[2], c[2], d[2], e[2]):
            return 0
    if question == _ORIENT:
        return wide_sign(orient3d_wide(a, b, c, d))
    if question == _INSPHERE:
        return wide_sign(insphere_wide(a, b, c, d, e))
    p, q, r, s = (a[0], a[1]), (b[0], b[1]), (c[0], c[1]), (d[0], d[1])
    if question == _INCIRCLE:
        return wide_sign(incircle_wide(p, q, r, s))
    return wide_sign(cross_wide(p, q, r, s) if question == _CROSS else dot_wide(p, q, r, s))


@cache
def _all_tapes() -> tuple[Any, Any, int]:
    """The code of all the questions in one array, where each starts, and the most registers."""
    code, starts, registers = array("q"), array("q", [0]), 0
    for formula, widths in _QUESTIONS:
        tape = formulas.trace(formula, widths)
        code.extend(tape.code)
        starts.append(len(code))
        registers = max(registers, sum(widths) + len(tape.steps))
    return code, starts, registers


def _pause() -> int:
    handle_signals()
    return 0


def _out_of_range() -> int:
    raise NumericalError(OUT_OF_RANGE)
