"""The checker for sums of ratios. A minimum is checked as the maximum of the negated sum.

It takes the problem to a cube, gives each denominator a positive lower bound there, its floor, and
then follows a tree of boxes, or of ranges of the ratios. Trees are lists of splits, so no leaf can
be left out. The slack of a row (a, b) is the form b − a·x, which is not negative on the domain.
"""

from functools import partial
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import require_gap
from exactgeo.certificates.checkers.ratio import DomainCheck
from exactgeo.certificates.checkers.ratio_boxes import Boxes, Forms
from exactgeo.certificates.checkers.rows import Combination
from exactgeo.certificates.checkers.schema import (
    ANY,
    SOME,
    Conditions,
    Refuted,
    Section,
    refute_first,
)
from exactgeo.numeric import Array
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.running import checkpoint
from predicates.errors import InputError
from predicates.tables import Table


class RatioSumCheck(DomainCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.tops = problem.array("numerators", SOME, self.size + 1)
        self.bottoms = problem.array("denominators", *self.tops.shape)
        size, count = self.size, len(self.tops)
        maximize, self.eps = problem.flag("maximize"), problem.eps()
        self.status = claim.word("status", "optimal", "limit", "infeasible")
        if self.status == "infeasible":
            self.farkas = Combination(self.rows, proof)
            return
        self.x = claim.rationals("x", size)
        self.lower, self.upper = claim.rationals("lower"), claim.rationals("upper")
        self.value, self.bound = (
            (self.lower, self.upper) if maximize else (-self.upper, -self.lower)
        )
        self.tops = self.tops if maximize else -self.tops
        self.flats, self.sides, self.floor_sums = (
            [Combination(self.rows, part) for part in proof.sections(key)]
            for key in ("flats", "sides", "floors")
        )
        self.low = proof.array("low", ANY)
        if len(self.low) > size:
            raise InputError("proof.low has more entries than the problem has variables")
        self.high = proof.array("high", len(self.low))
        self.tree: Boxes | _Ranges = (
            Boxes(self.arithmetic, proof.section("boxes"), len(self.low), len(self.rows), count)
            if proof.has("boxes")
            else _Ranges(proof.sections("ranges"), self.rows, len(self.floor_sums))
        )

    def conditions(self) -> Conditions:
        if self.status == "infeasible":
            return [self.rows_contradict]
        return [
            self.point_is_feasible,
            self.point_attains_its_bound,
            self.gap_is_within_eps,
            self.flats_hold,
            self.box_holds_the_domain,
            self.denominators_keep_their_signs,
            self.leaves_are_bounded,
        ]

    def point_attains_its_bound(self) -> None:
        point = RATIONALS.vector([*self.x, mpq(1)])
        self.denominators = self.bottoms.dot(point)
        refute_first(self.denominators == 0, "denominator {} is zero at x")
        if not _adds_up_to(self.tops.dot(point) / self.denominators, self.value):
            raise Refuted("the sum at x is not the claimed bound")

    def gap_is_within_eps(self) -> None:
        require_gap(self.status, self.upper - self.lower, self.eps * max(1, abs(self.lower)))

    def flats_hold(self) -> None:
        """If positive multiples of slacks add up to zero, each of them is zero."""
        slacks = RATIONALS.array(self.rows).copy()
        slacks[:, :-1] *= -1
        self.forms = Forms(slacks, self.tops, self.bottoms)
        for k, flat in enumerate(self.flats):
            rest = _total(flat, self.forms.slacks)
            if not len(flat.rows) or rest.any() or not all(flat.multipliers):
                raise Refuted(f"the rows of flat {k} do not cancel")
            solutions, _ = RATIONALS.null_space(self.forms.slacks[np.unique(flat.rows)])
            self.forms = Forms(*(forms.dot(solutions.T) for forms in self.forms))

    def box_holds_the_domain(self) -> None:
        size = self.forms.slacks.shape[1] - 1
        if len(self.low) != size or len(self.sides) != 2 * size or (self.low >= self.high).any():
            raise Refuted(f"the box does not have {size} dimensions")
        axes = RATIONALS.identity(size, size)
        walls = np.block([[axes, -self.low[:, None]], [-axes, self.high[:, None]]])
        for k, (wall, side) in enumerate(zip(walls, self.sides, strict=True)):
            rest = wall - _total(side, self.forms.slacks)
            if rest[:-1].any() or rest[-1] < 0:
                raise Refuted(f"the rows do not imply side {k} of the box")
        halves, middle = (self.high - self.low) / 2, np.append((self.high + self.low) / 2, mpq(1))
        slacks, tops, bottoms = (
            np.column_stack([forms[:, :-1] * halves, forms.dot(middle)]) for forms in self.forms
        )
        self.forms = Forms(slacks / _sizes(slacks), tops, bottoms)

    def denominators_keep_their_signs(self) -> None:
        """Ratios whose denominators are multiples of each other are merged first."""
        slacks, tops, bottoms = self.forms
        scales = _sizes(bottoms)
        scales[self.denominators < 0] *= -1
        tops, bottoms = tops / scales, bottoms / scales
        firsts: dict[tuple[mpq, ...], int] = {}
        for k, bottom in enumerate(map(tuple, bottoms.tolist())):
            if (first := firsts.setdefault(bottom, k)) != k:
                tops[first] += tops[k]
        kept = list(firsts.values())
        if len(self.floor_sums) != len(kept):
            raise Refuted(f"there are {len(kept)} different denominators")
        self.forms, floors = Forms(slacks, tops[kept], bottoms[kept]), []
        for k, combination in zip(kept, self.floor_sums, strict=True):
            floors.append(_least(bottoms[k] - _total(combination, slacks)))
            if floors[-1] <= 0:
                raise Refuted(f"the rows do not keep denominator {k} from zero")
        self.floors = RATIONALS.vector(floors)

    def leaves_are_bounded(self) -> None:
        self.tree.require(self.forms, self.floors, self.bound, self.bound - self.value)


class _Ranges:
    """Each open node holds the points above the bound whose ratios lie in some ranges.

    A step replaces a node by none (its rows contradict), by one (narrower ranges) or by two (a
    cut). New nodes are numbered on from 1.
    """

    def __init__(self, steps: list[Section], rows: Table, count: int) -> None:
        self.steps: list[tuple[int, str, Any]] = []
        combination = partial(Combination, rows, extra=2 * count)
        for step in steps:
            node = int(step.indices("node", 2 * len(steps)))
            kind = next(filter(step.has, ("cut", "empty", "lows")), "highs")
            detail: Any
            if kind == "cut":
                detail = int(step.indices("ratio", count)), step.rationals("cut")
            elif kind == "empty":
                detail = combination(step.section("empty"))
            elif kind == "lows":
                detail = step.array("lows", count)
            else:
                reasons = list(map(combination, step.sections("reasons", count)))
                detail = step.array("highs", count), reasons
            self.steps.append((node, kind, detail))

    def require(self, cube: Forms, floors: Array, bound: mpq, _gap: mpq) -> None:
        reach = abs(cube.tops).sum(axis=1) / floors
        nodes, made = {0: (-reach, reach)}, 1
        for k, (node, kind, detail) in enumerate(self.steps):
            checkpoint()
            if node not in nodes:
                raise Refuted(f"step {k} takes a node that is not open")
            for child in self._children(cube, *nodes.pop(node), bound, kind, detail):
                nodes[made], made = child, made + 1
        for node, (_, highs) in nodes.items():
            if highs.sum() > bound:
                raise Refuted(f"leaf {node} may hold a better point than the claim allows")

    def _children(
        self, cube: Forms, lows: Array, highs: Array, bound: mpq, kind: str, detail: Any
    ) -> list[tuple[Array, Array]]:
        if kind == "cut":
            below, above = highs.copy(), lows.copy()
            below[detail[0]] = above[detail[0]] = detail[1]
            return [(lows, below), (above, highs)]
        if kind == "lows":
            allowed = np.maximum(lows, highs + (bound - highs.sum()))
            refute_first(detail > allowed, "the low of ratio {} cuts off points above the bound")
            return [(detail, highs)]
        slacks, tops, bottoms = cube
        slacks = np.vstack(
            [slacks, tops - bottoms * lows[:, None], bottoms * highs[:, None] - tops]
        )
        if kind == "empty":
            if _least(-_total(detail, slacks)) <= 0:
                raise Refuted("the sum of a node's rows is no contradiction")
            return []
        lowered, reasons = detail
        forms = lowered[:, None] * bottoms - tops
        least = [_least(f - _total(r, slacks)) for r, f in zip(reasons, forms, strict=True)]
        refute_first([x < 0 for x in least], "the rows do not imply the high of ratio {}")
        return [(lows, lowered)]


def _adds_up_to(terms: Array, value: mpq) -> bool:
    """The halves are added with no reduction, which for long numbers would cost the most."""

    def fraction(part: Array) -> tuple[Any, Any]:
        if len(part) == 1:
            return part[0].numerator, part[0].denominator
        (p, q), (r, s) = fraction(part[::2]), fraction(part[1::2])
        return p * s + q * r, q * s

    top, bottom = fraction(terms)
    return bool(top * value.denominator == bottom * value.numerator)


def _sizes(forms: Array) -> Array:
    """A column with each form's greatest entry in size, or 1 for the zero form."""
    sizes = abs(forms).max(axis=1, keepdims=True)
    return np.asarray(np.where(sizes == 0, mpq(1), sizes))


def _least(form: Array) -> mpq:
    """Its least value on the cube."""
    return form[-1] - sum(map(abs, form[:-1]))


def _total(combination: Combination, slacks: Array) -> Array:
    """A sum of multiples of slacks, as a form that is not negative on the domain."""
    refute_first(combination.negatives(), "multiplier {} is negative")
    if (combination.rows >= len(slacks)).any():
        raise Refuted("a sum names a row that does not exist")
    return RATIONALS.vector(combination.total(slacks))
