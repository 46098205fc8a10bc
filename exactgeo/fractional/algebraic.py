"""The optimum of a sum of ratios in one or two variables, as an algebraic number.

It is the value at a corner, or a critical value along an edge or inside. Each of those is a root of
a polynomial, and proven bounds on the optimum then single out the one root. The polynomial is a
determinant from Macaulay's elimination theory (1902). Its size grows quickly with the number of
ratios, which ``MOST_RATIOS`` therefore limits.

In n homogeneous variables, write a sum of m ratios as P/Q, of degree m. If z is a critical value,
the form G = z·Q − P has a singular point that it does not have for nearby z. Take the Macaulay
matrix whose rows are the monomial multiples of G's derivatives in degree n·(m − 2) + 1. If the
singular points are isolated, its corank is their number, counted with multiplicity. That number is
upper semicontinuous in z, so the rank drops at a critical value, and any minor of the usual rank
vanishes there. This holds however the denominators' lines meet.

If a plane curve G = 0 has a double component, that is a line or a conic, as m ≤ 4. A line of optima
reaches an edge. In the other cases the corank exceeds 9, the most that isolated points can give.
"""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, pairwise
from math import prod
from typing import Any

import numpy as np
import sympy
from gmpy2 import mpq, mpz

from exactgeo.fractional.ratio_sums import SumOnCube, flipped, sum_at
from exactgeo.linear.envelopes import intersect
from exactgeo.numeric import Array
from exactgeo.numeric.bareiss import Echelon, determinant, scaled_to_integers
from exactgeo.numeric.rounding import RATIONALS, magnitude
from exactgeo.running import checkpoint
from predicates.algebraic import teach_sympy
from predicates.errors import InputError

# For each dimension, the most ratios with different denominators.
MOST_RATIOS = {1: 12, 2: 4}
MOST_EDGES = 200


def exact_optimum(cube: SumOnCube, sense: int, bounds: Callable[[mpq], tuple[mpq, mpq]]) -> Any:
    """The optimum of the caller's sum, as a SymPy number.

    ``cube`` holds that sum times ``sense``, which is 1 for a maximum and −1 for a minimum.
    ``bounds`` takes an eps, and gives bounds on the optimum to that accuracy.
    """
    teach_sympy()
    size, count = cube.dimension, len(cube.numerators)
    if size and count > MOST_RATIOS.get(size, 0):
        raise InputError(
            f"algebraic() takes up to {MOST_RATIOS[1]} different denominators in one variable and "
            f"{MOST_RATIOS[2]} in two, but this sum has {count} in {size}"
        )
    # A sum of an extreme size is scaled, which keeps the coefficients short.
    shift = magnitude(abs(cube.numerators).max() or mpq(1))
    unit = mpq(2) ** (shift if abs(shift) > 32 else 0)
    polynomials, digits = list(_candidates(cube, cube.numerators * (sense / unit))), 6
    while True:
        checkpoint()
        lower, upper = (end / unit for end in bounds(min(unit, mpq(1)) / 10**digits))
        near = (p for p in polynomials if _most_roots(p, lower, upper))
        factors = {f for p in near for f, _ in p.factor_list()[1]}
        polynomials = [f for f in factors if _most_roots(f, lower, upper)]
        if len(polynomials) == 1 and _most_roots(polynomials[0], lower, upper) == 1:
            return _sympy(unit) * _last_root(polynomials[0], upper)
        digits += max(6, digits // 2)


def _candidates(cube: SumOnCube, tops: Array) -> Iterator[sympy.Poly]:
    """Polynomials, of which one has the optimum as a root."""
    corners, bottoms = _corners(cube), cube.denominators
    for corner in corners:
        value = sum_at(tops, bottoms, corner)
        yield _line(value.denominator, -value.numerator)
    # On a segment of a level line of one ratio, another is monotone. So one ratio is best at a
    # corner, and two are best on the boundary.
    if cube.dimension == 2 and len(tops) > 1:
        for ends in pairwise([*corners, corners[0]]):
            edge = np.column_stack([RATIONALS.normalized(end) for end in ends])
            yield _critical_values(tops.dot(edge), bottoms.dot(edge))
    if 0 < cube.dimension < len(tops):
        yield _critical_values(tops, bottoms)


def _corners(cube: SumOnCube) -> list[Array]:
    size, rows = cube.dimension, flipped(cube.slacks).tolist()
    if size == 2:
        points = intersect(RATIONALS, dict(enumerate(map(tuple, rows)))).points
        if len(points) > MOST_EDGES:
            raise InputError(
                f"algebraic() takes up to {MOST_EDGES} edges, but there are {len(points):,}"
            )
        return [RATIONALS.vector([*point, mpq(1)]) for point in points]
    if size == 1:
        ends = max(b / a for a, b in rows if a < 0), min(b / a for a, b in rows if a > 0)
        return [RATIONALS.vector([end, mpq(1)]) for end in ends]
    return [RATIONALS.vector([mpq(1)])]


def _critical_values(tops: Array, bottoms: Array) -> sympy.Poly:
    """A polynomial whose roots include the sum's critical values: a minor of Macaulay's matrix."""
    size = tops.shape[1]
    forms, *variables = sympy.ring(f"x:{size}", sympy.ZZ)
    p, q = forms.zero, forms.one
    for ratio in np.concatenate([tops, bottoms], axis=1):
        terms = [
            int(a) * x for a, x in zip(RATIONALS.normalized(ratio), variables * 2, strict=True)
        ]
        p, q = p * sum(terms[size:]) + q * sum(terms[:size]), q * sum(terms[size:])
    degree = size * (len(tops) - 2) + 1
    multiples, columns = (
        [prod(factors, start=forms.one) for factors in combinations_with_replacement(variables, k)]
        for k in (degree - len(tops) + 1, degree)
    )

    def macaulay(form: Any) -> Array:
        rows = [m * form.diff(x) for x in variables for m in multiples]
        return np.array([[mpz(int(row.coeff(c))) for c in columns] for row in rows], object)

    return _greatest_minor(macaulay(q), macaulay(p))


def _greatest_minor(slope: Array, start: Array) -> sympy.Poly:
    """A minor of z·slope − start that is not zero for all z, and has the greatest such order."""
    # The rank drops at no more values of z than there are columns.
    width, rows, columns = slope.shape[1], list[int](), list[int]()
    for z in range(width + 1):
        checkpoint()
        if len(found := Echelon.of(matrix := z * slope - start).columns) > len(columns):
            rows, columns = Echelon.of(matrix.T).columns, found
        if len(columns) == width:
            break
    slope, start, values = slope[np.ix_(rows, columns)], start[np.ix_(rows, columns)], []
    for z in range(len(rows) + 1):
        checkpoint()
        values.append(determinant(z * slope - start).numerator)
    # Newton's interpolation. The divided differences of a polynomial over the integers are whole.
    minor, product = _line(0, 0), _line(0, 1)
    for k in range(len(values)):
        minor, product = minor + product * int(values[0]), product * _line(1, -k)
        values = [(after - before) // (k + 1) for before, after in pairwise(values)]
    return minor.primitive()[1]


def _most_roots(p: sympy.Poly, low: mpq, high: mpq) -> int:
    """Descartes' bound on the roots in a closed interval. If it is 0 or 1, it is their number."""
    # As z runs over the positive numbers, (low + high·z) / (1 + z) runs from low to high.
    (first, last), scale = scaled_to_integers([low, high])
    moved = p.transform(_line(last, first), _line(scale, scale))
    if low == high:
        return int(moved.is_zero)
    signs = [bool(c > 0) for c in moved.coeffs()]
    at_ends = (moved.TC() == 0) + (moved.degree() < p.degree())
    return int(at_ends) + sum(a != b for a, b in pairwise(signs))


def _last_root(irreducible: sympy.Poly, limit: mpq) -> Any:
    """The greatest real root that is at most the limit."""
    if irreducible.degree() == 1:
        return -irreducible.TC() / irreducible.LC()
    below = irreducible.intervals(sup=_sympy(limit), sqf=True, fast=True)
    return sympy.rootof(irreducible, len(below) - 1)


def _line(slope: Any, start: Any) -> sympy.Poly:
    return sympy.Poly([int(slope), int(start)], sympy.Symbol("z"))


def _sympy(value: mpq) -> Any:
    return sympy.Rational(int(value.numerator), int(value.denominator))
