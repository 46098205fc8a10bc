"""Hyperplanes through the rows of a table, and algorithms that ask on which side other rows lie.

The rows are points (``affine``), or else the generators of a cone, whose hyperplanes pass through
the origin. ``heights`` defines simplices and heights.
"""

import math
from collections.abc import Callable, Sequence
from operator import mul
from typing import Any, TypeVar

import numpy as np
from gmpy2 import lcm, mpq

from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.bareiss import Echelon
from exactgeo.numeric.heights import ROUNDINGS, FilteredHeights, Heights
from exactgeo.running import checkpoint
from predicates.fields import ExactField, FilteredField
from predicates.kernels.loops import Loop, sampled_sizes
from predicates.scalars import nearest_double, to_rational
from predicates.stages import active_counts, record
from predicates.tables import Doubles, Integers, Table

Algorithm = TypeVar("Algorithm", bound=Loop)

_UNROUNDED, _DISTINCT, _ROUNDED = ROUNDINGS
# The least depth of a point below a hyperplane, and the least slack of a rounded coordinate.
_FLOOR = 2.0**-400
# Rows and normals are forgotten beyond this number, which keeps the memory of a long run bounded.
_MOST_KEPT = 200_000
# Decimals of up to this many digits that differ have different nearest doubles.
_DIGITS = 15


class TooDegenerate(Exception):
    """So many rows share hyperplanes that a method which needs no simplices will be quicker."""


class ExactHyperplanes:
    """Normals and heights without rounding: in integers, or in the elements of a user's field."""

    def __init__(self, arithmetic: Arithmetic, table: Table, affine: bool) -> None:
        field = arithmetic.field
        self.arithmetic, self.affine = arithmetic, affine
        # A field that rounds would contradict itself, so its doubles are taken as they are.
        self.table = table if field.exact else Table(table.doubles)
        self.in_integers = not field.exact or type(field) in (ExactField, FilteredField)
        self.asked, self.most_normals = 0, math.inf
        self._rows: dict[int, list[Any]] = {}
        self._normals: dict[int, tuple[list[Any], Any]] = {}

    def run(
        self, algorithm: Callable[..., Algorithm], *arguments: Any, most_normals: float = math.inf
    ) -> Algorithm:
        """Run an algorithm whose first argument is a Heights of these rows, and return it.

        Raises TooDegenerate once it has needed more than so many normals in exact arithmetic.
        """
        arithmetic = self.arithmetic
        # The numbers of the hyperplanes belong to one run, and several may be under way.
        own = ExactHyperplanes(arithmetic, self.table, self.affine)
        own._rows, own.most_normals = self._rows, most_normals
        if arithmetic.on_doubles:
            heights: Heights = FilteredHeights(own, *_prepared(self.table, self.affine))
        else:
            heights = Heights(own)
        (loop := algorithm(heights, *arguments)).run(arithmetic.on_doubles)
        if active_counts.get():
            arithmetic.count(own.asked)
            if isinstance(heights, FilteredHeights) and arithmetic.field.exact:
                record("filter", heights.asked - heights.ties)
                record("expansion", heights.ties - own.asked)
        return loop

    def row(self, index: int) -> list[Any]:
        """A positive multiple of a generator, or of a point with a 1 before it."""
        if (row := self._rows.get(index)) is None:
            given = [1] * self.affine + self.table.cells[index].tolist()
            if not self.in_integers:
                row = list(map(self.arithmetic.element, given))
            else:
                numbers = map(to_rational, given) if self.table.rounded else given
                ratios = [number.as_integer_ratio() for number in numbers]
                common = lcm(*[denominator for _, denominator in ratios])
                row = [numerator * (common // denominator) for numerator, denominator in ratios]
            self._rows[index] = row
        return row

    def normal(self, vertices: Sequence[int], orientation: int = 1) -> list[Any]:
        return self.cofactors(list(map(self.row, vertices)), orientation)

    def cofactors(self, rows: list[list[Any]], orientation: int = 1) -> list[Any]:
        """The z with z·y = orientation · det(rows; y)."""
        if len(rows) == 3:
            return _cofactors(*(rows if orientation > 0 else rows[::-1]))
        field = None if self.in_integers else self.arithmetic.field
        return Echelon([row.copy() for row in rows], [], field).cofactors(orientation)

    def vector(self, simplex: Integers) -> Array:
        """The normal of a simplex that is given as its vertices and its orientation."""
        *vertices, orientation = simplex.tolist()
        return self.as_array(self.normal(vertices, orientation))

    def as_array(self, normal: list[Any]) -> Array:
        """A positive multiple of a normal, in the elements of the arithmetic."""
        arithmetic = self.arithmetic
        if arithmetic.field.exact:
            return arithmetic.vector(list(map(mpq, normal)) if self.in_integers else normal)
        # With a first entry of 1, the others are the nearest doubles of a vertex.
        largest = max(map(abs, normal))
        scale = abs(normal[0]) if largest < abs(normal[0]) << 500 else largest
        return arithmetic.vector([arithmetic.element(mpq(x, scale)) for x in normal])

    def height(self, simplices: Integers, simplex: int, point: int) -> float:
        """A double with the sign of the height. If negative, it is in proportion to it."""
        self.asked += 1
        if not self.asked % 1024:
            checkpoint()
            for kept in (self._rows, self._normals):
                if len(kept) > _MOST_KEPT:
                    kept.clear()
        if (known := self._normals.get(plane := simplices.item(simplex, -1))) is None:
            checkpoint()
            if len(self._normals) >= self.most_normals:
                raise TooDegenerate
            *vertices, orientation = simplices[simplex, :-1].tolist()
            normal = self.normal(vertices, orientation)
            size = max(map(abs, normal[self.affine :])) if self.in_integers else None
            known = self._normals[plane] = normal, size
        row = self._rows.get(point) or self.row(point)
        if not self.in_integers:
            field, value = self.arithmetic.field, _dot(known[0], row)
            sign = field.sign(value)
            return float(sign) if sign >= 0 else min(-_FLOOR, field.to_float(value))
        if (value := sum(map(mul, known[0], row))) >= 0:
            return 1.0 if value else 0.0
        try:
            scale = known[1] * (row[0] if self.affine else max(map(abs, row)))
            return int(value) / int(scale) or -5e-324
        except OverflowError:
            return -math.inf


def _dot(left: list[Any], right: list[Any]) -> Any:
    products = map(mul, left, right)
    return sum(products, next(products))


def _cofactors(p: list[Any], q: list[Any], r: list[Any]) -> list[Any]:
    """The normal of three rows, written out since three dimensions are the commonest."""
    (a, b, c, d), (e, f, g, h), (w, x, y, z) = p, q, r
    wx, wy, wz = a * f - b * e, a * g - c * e, a * h - d * e
    xy, xz, yz = b * g - c * f, b * h - d * f, c * h - d * g
    return [
        y * xz - x * yz - z * xy,
        w * yz - y * wz + z * wy,
        x * wz - w * xz - z * wx,
        w * xy - x * wy + y * wx,
    ]


def _prepared(table: Table, affine: bool) -> tuple[Doubles, int, float, float]:
    """The arguments of FilteredHeights: the points, their rounding, the slack and the unit.

    Scaling a column, or a generator of a cone, by a positive number changes no sign.
    """
    doubles, rounding, slack, unit = table.doubles, _UNROUNDED, _FLOOR, 1.0
    if table.rounded and (denominator := short_denominator(table)):
        doubles, unit = np.rint(doubles * denominator), float(denominator) if affine else 1.0
    elif table.rounded:
        rounding = _DISTINCT if affine and _rounds_apart(table) else _ROUNDED
        doubles = doubles if affine else within_range(table)
    # Points need scaling only to keep the filter useful, so a sample may tell whether they do.
    least, most = sampled_sizes(doubles)
    is_moderate = least >= 2.0**-60 and most <= 2.0**60
    if affine and is_moderate:
        return np.ascontiguousarray(doubles), rounding, slack, unit
    points = np.zeros((len(doubles) + 1, doubles.shape[1]))
    sizes = abs(doubles)
    shifts: Any = 0 if affine else -np.frexp(sizes.max(axis=1, keepdims=True))[1]
    if sizes.max() > 2.0**60 or np.count_nonzero(sizes[sizes < 2.0**-60]):
        exponents = np.where(doubles == 0, -5000, np.frexp(doubles)[1] + shifts)
        largest = np.where(doubles.any(axis=0), exponents.max(axis=0), 0)
        shifts, unit = shifts - largest, 2.0 ** -int(np.clip(largest.max(), -1000, 1000))
        with np.errstate(all="ignore"):
            points[:-1] = np.ldexp(doubles, shifts)
            if not np.array_equal(np.ldexp(points[:-1], -shifts), doubles):
                rounding = _ROUNDED
    else:
        points[:-1] = np.ldexp(doubles, shifts)
    if rounding != _UNROUNDED and (tiny := abs(doubles) < 2.0**-1022).any():
        # Scaling up magnifies the η by which a tiny double may be off.
        slack += 2.0 ** min(1000, int(np.where(tiny, shifts, 0).max()) - 1074)
    return points, rounding, slack, unit


def within_range(table: Table) -> Doubles:
    """The nearest doubles, where each row that would overflow is first divided by a power of two.

    Its largest entry then lies between 1/2 and 2.
    """
    doubles = table.doubles.copy()
    for k in np.flatnonzero(np.isinf(doubles).any(axis=1)):
        row = table[k].rationals()
        bits = max(x.numerator.bit_length() - x.denominator.bit_length() for x in row)
        doubles[k] = [nearest_double(x / 2**bits) for x in row]
    return doubles


def short_denominator(table: Table) -> int | None:
    """A common denominator over which all the numbers are below 10¹⁵, if there is one.

    The nearest double times that is within 2u·10¹⁵ < 1/2 of the numerator, and so rounds to it.
    """
    doubles, numbers = table.doubles, table.cells.ravel().tolist()
    most = min(10**22, 10**_DIGITS / max(abs(doubles).max(), 1e-30))
    if set(map(type, numbers)) in ({str}, {bytes}) and max(map(len, numbers)) <= _DIGITS:
        # A short decimal that rounds to the same normal double as a short text is that text. This
        # is false for a fraction such as 1130/2247, but a table keeps only decimals as text.
        tiny = set(table.cells[abs(doubles) < 1e-300].tolist())
        for scale in (10**k for k in range(_DIGITS) if 10**k < most):
            parts = doubles[:16], doubles
            if all((np.rint(part * scale) / scale == part).all() for part in parts):
                return None if any(map(to_rational, tiny)) else scale
    common = 1
    for part in (numbers[:64], numbers):
        for number in set(part):
            if (common := lcm(common, to_rational(number).denominator)) >= min(most, 2**53):
                return None
    return int(common)


def _rounds_apart(table: Table) -> bool:
    """Whether different cells have different doubles."""
    return len(set(table.cells.ravel().tolist())) == len(np.unique(table.doubles))
