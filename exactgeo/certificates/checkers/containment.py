"""The conditions under which a quadratic form is at most a level on a whole set.

The set is a list of points or a polytope. The proof names equations that hold on it, and writes the
form along them as an offset plus a sum of squares. For a polytope it then gives one of:

- ``bases`` whose ridges balance. Their normal cones cover every direction, so the polytope lies in
  the hull of their basic points, whether or not those are feasible.
- ``vertices``, with the proof that they are all.
- ``boxes``: a tree whose root holds the polytope, and for each leaf some rows. Subtracting those
  rows from the sum of squares can only raise it on the polytope, and leaves a convex function of
  each coordinate alone, which is greatest at one of its ends.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.cones import require_balanced
from exactgeo.certificates.checkers.polytopes import vertices_check
from exactgeo.certificates.checkers.rows import (
    Combination,
    Implication,
    merged,
    read_polytope,
    satisfies,
    signs_at,
)
from exactgeo.certificates.checkers.schema import (
    ANY,
    SOME,
    Conditions,
    Refuted,
    Section,
    refute_first,
)
from exactgeo.numeric import Array
from exactgeo.numeric.bounds import basic_points, squared_length_bounds
from exactgeo.numeric.rounding import RATIONALS, magnitude
from exactgeo.running import checkpoint
from predicates.errors import InputError
from predicates.tables import Table, concatenate, constants


class SetCheck(Checker):
    """A problem's points or polytope. The claim may call a polytope empty or unbounded."""

    statuses: tuple[str, ...] = ("optimal", "limit")

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.points, statuses = None, self.statuses
        if problem.has("points"):
            self.points = problem.numbers("points", SOME, SOME)
            self.size, self.status = self.points.shape[1], claim.word("status", *statuses)
            return
        self.size = problem.count("dimension")
        self.system = read_polytope(problem, self.size)
        self.status = claim.word("status", *statuses, "infeasible", "unbounded")
        if self.status == "infeasible":
            self.conflict = Implication(*self.system, proof)
        elif self.status == "unbounded":
            self.start, self.ray = (proof.rationals(key, self.size) for key in ("point", "ray"))

    @property
    def has_answer(self) -> bool:
        return self.status not in ("infeasible", "unbounded")

    def no_answer_exists(self) -> None:
        if self.status == "infeasible":
            self.conflict.require_contradiction()
        elif not (any(self.ray) and self.keeps([*self.start, -1]) and self.keeps([*self.ray, 0])):
            raise Refuted("the point and the ray are not in the polytope")

    def keeps(self, vector: list[Any]) -> bool:
        return satisfies(self.arithmetic, self.system, vector)

    def read_members(self, proof: Section) -> None:
        """Points of the set, by index or in full, each with a weight."""
        if self.points is None:
            self.members = proof.array("support", SOME, self.size)
            self.weights = listed = proof.array("weights", len(self.members))
        else:
            indices = proof.indices("support", len(self.points), SOME)
            listed = proof.array("weights", len(indices))
            indices, self.weights = merged(indices, listed)
            self.members = RATIONALS.array(self.points.take(indices))
        self.least_weight = min(listed)

    def support_is_a_distribution(self) -> None:
        if self.least_weight < 0 or sum(self.weights) != 1:
            raise Refuted("the weights are not all at least 0, with sum 1")
        if self.points is None:
            outside = [not self.keeps([*x, -1]) for x in self.members]
            refute_first(outside, "support point {} is outside")


class Containment:
    """That (x − center)ᵀ matrix (x − center) ≤ level on a set.

    The section ``hull`` holds the equations, and ``proof`` all the rest. The equations leave the
    coordinates z ``free``, and their solutions are ``start`` + z · ``basis``. There the form is an
    offset plus Σ ``scales`` · y², where y = ``factor`` (z − ``origin``).
    """

    def __init__(
        self,
        subject: SetCheck,
        center: Array,
        matrix: Array,
        level: Any,
        hull: Section,
        proof: Section,
    ) -> None:
        self.subject, self.center, self.matrix, self.level = subject, center, matrix, level
        self.arithmetic = subject.arithmetic
        normals = hull.array("A_eq", ANY, subject.size)
        self.equations = np.column_stack([normals, hull.array("b_eq", len(normals))])
        solutions, pivots = RATIONALS.null_space(self.equations)
        if len(pivots) < len(normals) or subject.size in pivots:
            raise InputError("the equations are not independent, or have no solution")
        self.free = sorted(set(range(subject.size)) - set(pivots))
        self.basis, self.start = solutions[:-1, :-1], -solutions[-1, :-1]
        size = len(self.free)
        self.origin, self.scales = proof.array("origin", size), proof.array("scales", size)
        self.factor = proof.array("factor", size, size)
        self.method = "points"
        if subject.points is not None:
            return
        both_ways = proof.sections("equations", 2 * len(normals))
        self.implied = [Implication(*subject.system, section) for section in both_ways]
        self.rows = subject.system[0]
        if len(normals):
            self.rows = RATIONALS.table(_rewritten(self.rows, self.basis.T, self.start))
        methods = ("bases", "vertices", "boxes") if size else ("point",)
        self.method = proof.word("method", *methods)
        if self.method == "bases":
            self.bases = np.sort(proof.indices("bases", len(self.rows), SOME, size))
        elif self.method == "vertices":
            self.listed = vertices_check(self.arithmetic, (self.rows, self.rows[:0]), proof)
        elif self.method == "boxes":
            self._read_tree(proof, size)

    def conditions(self) -> Conditions:
        listed = self.listed.conditions() if self.method == "vertices" else []
        return [self.equations_hold, self.squares_add_up_to_the_form, *listed, self.set_is_inside]

    def equations_hold(self) -> None:
        if not len(self.equations):
            return
        if (points := self.subject.points) is not None:
            padded = concatenate([points, constants(-1, len(points), 1)], axis=1)
            broken = [bool(signs_at(self.arithmetic, padded, row).any()) for row in self.equations]
        else:
            pairs = zip(self.implied, [*self.equations, *-self.equations], strict=True)
            broken = [not implied.implies(row) for implied, row in pairs]
        refute_first(broken, "equation {} is not shown to hold on the whole set")

    def squares_add_up_to_the_form(self) -> None:
        """The origin must be where the form is least along the equations."""
        away = self.start + RATIONALS.multiply(self.basis.T, self.origin) - self.center
        gradient, along = self.matrix.dot(away), self.matrix
        self.offset = gradient.dot(away)
        if len(self.equations):
            along = RATIONALS.times(self.basis, RATIONALS.times(self.matrix, self.basis.T))
        if (
            (self.matrix != self.matrix.T).any()
            or (RATIONALS.times(self.factor.T * self.scales, self.factor) != along).any()
            or RATIONALS.multiply(self.basis, gradient).any()
            or (self.scales <= 0).any()
        ):
            raise Refuted("the squares, with positive scales, are not the form along the equations")

    def set_is_inside(self) -> None:
        room = self.level - self.offset
        if room < 0:
            raise Refuted("the form exceeds the level everywhere along the equations")
        if not self.free:
            return
        if (points := self.subject.points) is not None:
            self._require_points(points[:, self.free] if len(self.equations) else points, room)
        elif self.method == "vertices":
            if self.listed.status != "optimal":
                raise Refuted("the vertices are not those of a bounded polytope")
            self._require_points(self.listed.generators[0], room)
        else:
            (self._require_bases if self.method == "bases" else self._require_boxes)(room)

    def _squares_at(self, z: Array) -> Any:
        y = RATIONALS.multiply(self.factor, z - self.origin)
        return RATIONALS.multiply((y * y)[None], self.scales)[0]

    def _doubtful(self, points: Table, radii: Any, room: Any) -> Iterator[int]:
        """The points that doubles cannot prove to be inside."""
        bounds = np.full(len(points), np.inf)
        if room:
            root = mpq(2) ** (magnitude(room) // 2)  # It keeps the numbers within range.
            parts = self.origin, self.factor / root, self.scales * (root * root / room)
            bounds = squared_length_bounds(self.arithmetic, points, radii, *parts)
        for k in np.flatnonzero(~(bounds <= 1)).tolist():
            checkpoint()
            yield k

    def _require_points(self, points: Table, room: Any) -> None:
        for k in self._doubtful(points, None, room):
            if self._squares_at(RATIONALS.array(points[k])) > room:
                raise Refuted(f"point {k} is outside")

    def _require_bases(self, room: Any) -> None:
        signs = self.arithmetic.determinant_signs(self.rows[:, :-1], self.bases)
        refute_first(signs == 0, "basis {} is singular")
        require_balanced(self.bases, signs)
        points, radii = basic_points(self.arithmetic, self.rows, self.bases)
        for k in self._doubtful(Table(points), radii, room):
            basis = RATIONALS.array(self.rows.take(self.bases[k]))
            point = RATIONALS.solve(basis[:, :-1], basis[:, -1])
            if point is None or self._squares_at(point) > room:
                raise Refuted(f"the point of basis {k} is outside")

    def _read_tree(self, proof: Section, size: int) -> None:
        self.box = proof.rationals("low", size), proof.rationals("high", size)
        self.sides = [Combination(self.rows, s) for s in proof.sections("sides", 2 * size)]
        axes = proof.indices("axes", size + 1, SOME).tolist()
        cuts = iter(proof.rationals("cuts", len(axes) - axes.count(size)))
        self.splits = [None if axis == size else (axis, next(cuts)) for axis in axes]
        self.leaves = [
            Combination(self.rows, s) for s in proof.sections("leaves", axes.count(size))
        ]

    def _require_boxes(self, room: Any) -> None:
        if (inverse := RATIONALS.inverse(self.factor)) is None:
            raise Refuted("the factor is singular")
        rows = _rewritten(self.rows, inverse, self.origin)
        low, high = self.box
        units = RATIONALS.identity(len(low), len(low))
        wanted = [*zip(units, high, strict=True), *zip(-units, (-x for x in low), strict=True)]
        for k, (side, (normal, limit)) in enumerate(zip(self.sides, wanted, strict=True)):
            total = _total(rows, side)
            if (total[:-1] != normal).any() or total[-1] > limit:
                raise Refuted(f"the rows do not add up to side {k} of the root box")
        for k, (leaf, (low, high)) in enumerate(zip(self.leaves, self._boxes(), strict=True)):
            *slopes, bound = _total(rows, leaf)
            for weight, slope, *ends in zip(self.scales, slopes, low, high, strict=True):
                bound += max((weight * y - slope) * y for y in ends)
            if bound > room:
                raise Refuted(f"the bound of leaf {k} exceeds the level")

    def _boxes(self) -> list[tuple[list[mpq], list[mpq]]]:
        """The leaves of the tree, in which each low part comes before its high part."""
        waiting, leaves = [self.box], []
        for split in self.splits:
            if not waiting:
                raise Refuted("the tree goes on after its last leaf")
            if split is None:
                leaves.append(waiting.pop())
                continue
            (low, high), (axis, cut) = waiting.pop(), split
            top, bottom = high.copy(), low.copy()
            top[axis] = bottom[axis] = cut
            waiting += (bottom, high), (low, top)
        if waiting:
            raise Refuted("the tree lacks a leaf")
        return leaves


def _rewritten(rows: Table, matrix: Array, shift: Array) -> Array:
    """Rows (a, b) on x, as rows on the z with x = matrix · z + shift."""
    exact = RATIONALS.array(rows)
    normals, limits = exact[:, :-1], exact[:, -1]
    limits = limits - RATIONALS.multiply(normals, shift)
    return np.column_stack([RATIONALS.times(normals, matrix), limits])


def _total(rows: Array, combination: Combination) -> Array:
    refute_first(combination.negatives(), "multiplier {} of a box is negative")
    return RATIONALS.vector(combination.total(rows))
