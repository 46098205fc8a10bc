"""What both methods for a sum of ratios start from, and the best point that they have found.

Linear programs bring the problem to a normal form, in new coordinates z. There the domain has an
interior, each coordinate lies between −1 and 1, and each denominator has a positive lower bound.
The multipliers of those programs are the first part of the proof. A *homogeneous* point is (z, 1),
so that a linear form's value is a dot product.
"""

from functools import partial
from operator import mul
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.description.text import brief
from exactgeo.fractional.charnes_cooper import ZeroDenominator, minimize_form, require_positive
from exactgeo.fractional.multipliers import maximize_in_boxes
from exactgeo.fractional.ratio_sums import SumOnCube, flipped, least_on_cube
from exactgeo.linear.solution import Solution, deepest_point
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.enclosures import RationalRung, to_rationals
from exactgeo.numeric.lifting import common_denominator
from exactgeo.numeric.ordered import rational
from exactgeo.numeric.rounding import RATIONALS, magnitude
from exactgeo.results import Status
from exactgeo.search import Gap
from predicates.errors import InputError
from predicates.fields import Field
from predicates.tables import Table
from predicates.threads import spans

# A smaller bound from doubles may be far below the true one, so an exact program replaces it.
_LEAST_TRUSTED_DENOMINATOR = mpq(1, 2**16)
_SLACKS_AT_ONCE = 2**19


def as_rows(slacks: Array) -> Table:
    """Slacks b − a·x as the rows (a, b) of a linear program."""
    return RATIONALS.table(flipped(slacks))


def as_proof(multipliers: dict[int, Any]) -> dict[str, Any]:
    return {"rows": list(multipliers), "multipliers": list(map(rational, multipliers.values()))}


def homogeneous(point: Any, weight: int = 1) -> Array:
    return RATIONALS.vector([*map(rational, point), mpq(weight)])


class NormalForm:
    """A sum of ratios on a domain that is not empty. The arithmetic is exact.

    Attributes
    ----------
    cube, rows
        The problem in the new coordinates, and its domain as a linear program's rows.
    inside
        A homogeneous interior point.
    least_denominators
        A positive lower bound on each denominator.
    near_poles
        Points at which a denominator nearly vanishes. The sum may have a narrow peak there.
    """

    def __init__(self, arithmetic: Arithmetic, rows: Table, tops: Array, bottoms: Array) -> None:
        self.arithmetic, self.cube = arithmetic, SumOnCube(rows, tops, bottoms)
        self.proof: dict[str, Any] = {"flats": [], "sides": [], "floors": []}
        self.inside = self._fit_to_cube(*self._find_interior())
        self.rows = as_rows(self.cube.slacks)
        signs = arithmetic.signs(self.cube.denominators.dot(self.inside))
        for k in np.flatnonzero(signs == 0):
            raise self._error(ZeroDenominator(list(self.inside)), int(k))
        self.cube.merge(signs.astype(object))
        self.near_poles: list[Array] = []
        forms = zip(self.cube.first_ratios, self.cube.denominators, self._guesses(), strict=True)
        self.least_denominators = RATIONALS.vector([self._least_denominator(*f) for f in forms])

    def _find_interior(self) -> tuple[Table, Array]:
        """Eliminate variables until the domain has an interior. Gives its rows, and a point."""
        cube = self.cube
        while cube.dimension:
            slacks = cube.slacks.copy()
            slacks[~slacks[:, :-1].astype(np.bool_).any(axis=1), -1] = mpq(1)
            room, deepest = deepest_point(self.arithmetic, rows := as_rows(slacks))
            if room:
                return rows, to_rationals(deepest.point[:-1])
            self.proof["flats"].append(as_proof(deepest.dual))
            cube.restrict(np.array(list(deepest.dual)))
        return as_rows(cube.slacks), RATIONALS.vector([])

    def _fit_to_cube(self, rows: Table, inside: Array) -> Array:
        size = self.cube.dimension
        axes, ends = RATIONALS.identity(size, size + 1), []
        for form in (*axes, *-axes):
            self._require_bounded(least := minimize_form(self.arithmetic, rows, form))
            self.proof["sides"].append(as_proof(least.dual))
            ends.append(to_rationals(least.point))
        low, high = (RATIONALS.vector([ends[k + j][j] for j in range(size)]) for k in (0, size))
        grid = RATIONALS.vector([mpq(2) ** (magnitude(width) - 8) for width in high - low])
        low, high = low // grid * grid, -(-high // grid) * grid
        self.proof |= {"low": list(low), "high": list(high)}
        self.cube.fit_to_box(low, high)
        # The deepest point may hug a side of a large domain. The mean with the ends does less so.
        inside = sum(ends, inside) / (2 * size + 1)
        return homogeneous((2 * inside - low - high) / (high - low))

    def _require_bounded(self, least: Solution) -> None:
        if least.status == Status.UNBOUNDED:
            ray = RATIONALS.normalized(self.cube.original(homogeneous(least.ray, 0))[:-1])
            raise InputError(
                f"a sum of ratios needs a bounded domain, but this one goes on along "
                f"{brief(tuple(ray))}: add rows that bound it"
            )

    def _least_denominator(self, ratio: int, form: Array, multipliers: dict[int, Any]) -> mpq:
        """On the domain, a form is at least itself less any multiples of slacks."""

        def proven(weights: dict[int, Any]) -> mpq:
            slacks = self.cube.slacks
            return least_on_cube(form - sum(rational(y) * slacks[k] for k, y in weights.items()))

        if (bound := proven(multipliers)) < _LEAST_TRUSTED_DENOMINATOR:
            try:
                least = require_positive(self.arithmetic, self.rows, form, self.inside)
            except ZeroDenominator as fault:
                raise self._error(fault, ratio) from None
            multipliers, bound = least.dual, proven(least.dual)
            self.near_poles.append(least.point)
        self.proof["floors"].append(as_proof(multipliers))
        return bound

    def _guesses(self) -> list[dict[int, mpq]]:
        """Multipliers that bound each denominator. Most need none, and pivots propose the rest."""
        forms, rung = self.cube.denominators, self.arithmetic.rough.rungs()[-1]
        guesses: list[dict[int, mpq]] = [{} for _ in forms]
        low = np.flatnonzero([least_on_cube(form) < mpq(1, 4) for form in forms])
        slacks = rung.plain(self.cube.slacks)
        for span in spans(len(low), max(1, _SLACKS_AT_ONCE // len(slacks))):
            slopes = rung.plain(-forms[low[span], :-1])
            found = maximize_in_boxes(slacks, slopes, 0 * slopes, 0 * slopes + 1)
            multipliers = to_rationals(found.multipliers)
            for k, rows, weights in zip(low[span], found.rows.tolist(), multipliers, strict=True):
                guesses[k] = {row: y for row, y in zip(rows, weights, strict=True) if y}
        return guesses

    def _error(self, fault: ZeroDenominator, ratio: int) -> InputError:
        point = self.cube.original(homogeneous(fault.point))
        return ZeroDenominator(list(point)).error(RATIONALS, f"ratio {ratio}")


class Incumbent(Gap[Array]):
    """The best homogeneous point so far, with the bounds on the optimum.

    The search minimises, so the bounds are on the negated sum. ``sense`` is 1 if the caller
    maximises, and else −1.

    The sum is rounded down to a multiple of ``grid``, which keeps it short. The search closes the
    relative gap to less than eps. That leaves room for this rounding, and for measuring from either
    bound: together they stay within k = 2·eps/(3 + 3·eps), and k/(1 − k) < eps.
    """

    def __init__(self, field: Field, form: NormalForm, eps: mpq, sense: int, **limit: Any) -> None:
        self.form, share = form, eps / (2 + 2 * eps)
        self.grid = mpq(2) ** (magnitude(share / len(form.least_denominators)) - 16)
        upper, shown = -self._sum_at(form.inside), partial(mul, -sense)
        super().__init__(field, upper, form.inside, share, 1, shown=shown, **limit)
        for point in form.near_poles:
            self.try_point(point)

    def try_point(self, z: Array) -> None:
        """Offer a point, after drawing it into the domain towards the interior point."""
        form, point = self.form, homogeneous(z)
        outside = form.cube.slacks[form.arithmetic.row_signs(form.rows, homogeneous(z, -1)) > 0]
        if len(outside):
            here, there = outside.dot(form.inside), outside.dot(point)
            point = form.inside + (point - form.inside) * (here / (here - there)).min()
        self.offer(-self._sum_at(point), point)

    def _sum_at(self, point: Array) -> mpq:
        cube, point = self.form.cube, common_denominator(point)[0]
        terms = cube.numerators.dot(point) / cube.denominators.dot(point)
        return mpq(RationalRung(self.grid).total(terms[None])[0])
