"""The tree of boxes in the proof for a sum of ratios, and the bound on each of its leaves.

docs/format/ratios.md derives the bound, and its letters are used here. On a leaf with the centre c
and the half-widths h, it is a polynomial K + Σ gⱼ δⱼ + Σ Bⱼₗ δⱼ δₗ in δ = z − c.
"""

from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.schema import ANY, Refuted, Section
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.enclosures import RationalRung, Rung
from exactgeo.numeric.rounding import RATIONALS, magnitude
from exactgeo.running import checkpoint
from predicates.errors import InputError
from predicates.tables import Flags, Integers, Table
from predicates.threads import spans

_MOST_HALVINGS = 4000
# Leaves are bounded in batches with at most so many ratios, and so many entries of squares.
_TERMS_AT_ONCE, _SQUARES_AT_ONCE = 2**14, 2**19


class Forms(NamedTuple):
    """The slacks, numerators and denominators. Each is a row of coefficients and a constant."""

    slacks: Array
    tops: Array
    bottoms: Array


class Boxes:
    """Box 0 is the cube. Split k halves a box along an axis, into boxes 2k + 1 and 2k + 2.

    The leaves, in the order of their numbers, each have rows and multipliers. Those that are
    curved take the quadratic bound, and have a slot among the tilted rows and the squares.
    """

    def __init__(
        self, arithmetic: Arithmetic, proof: Section, size: int, rows: int, ratios: int
    ) -> None:
        self.arithmetic, self.size = arithmetic, size
        self.axes = proof.indices("axes", size, ANY)
        count = len(self.axes)
        self.parents = proof.indices("parents", 2 * count, count)
        if (self.parents > 2 * np.arange(count)).any() or len(np.unique(self.parents)) < count:
            raise InputError("the splits do not form a tree")
        self.rows = proof.indices("rows", rows, count + 1, ANY)
        self.multipliers = proof.numbers("multipliers", *self.rows.shape)
        self.empty = np.isin(np.arange(count + 1), proof.indices("empty", count + 1, ANY))
        self.flat_leaves = proof.indices("flat_leaves", count + 1, ANY)
        self.flat_ratios = proof.indices("flat_ratios", ratios, len(self.flat_leaves))
        curved = proof.indices("curved", count + 1, ANY)
        self.squares = proof.numbers("squares", len(curved), size, size + 2)
        self.tilts = proof.numbers("tilts", len(curved), size)
        self.tilted_rows = proof.indices("tilted_rows", rows, len(curved))
        self.slots = np.full(count + 1, -1)
        self.slots[curved] = np.arange(len(curved))
        self.slots[self.empty] = -1

    def require(self, forms: Forms, floors: Array, bound: mpq, gap: mpq) -> None:
        """One formula decides. Doubles, and then short rationals, settle what they can prove."""
        for weights in (self.multipliers, self.squares[:, :, -1]):
            if (self.arithmetic.column_signs(weights.reshape(-1)) < 0).any():
                raise Refuted("a leaf has a negative multiplier")
        if (self.flat_ratios >= len(floors)).any():
            raise Refuted("a leaf names a ratio that does not exist")
        self.centres, self.halves = self._leaves()
        rungs = self.arithmetic.rungs()[:-1]
        if gap > 0:
            rungs.append(RationalRung(mpq(2) ** (magnitude(gap) - 60)))
        is_open, is_curved = np.ones(len(self.rows), np.bool_), self.slots >= 0
        batch = max(1, min(_TERMS_AT_ONCE // len(floors), _SQUARES_AT_ONCE // (self.size + 1) ** 2))
        for rung in (*rungs, RationalRung()):
            lifted = [rung.lift(part.T) for part in (*forms, floors)]
            for kind in (self.empty, is_curved, ~self.empty & ~is_curved):
                for span in spans(len(leaves := np.flatnonzero(is_open & kind)), batch):
                    checkpoint()
                    with np.errstate(all="ignore"):
                        holds = self._hold(rung, lifted, len(floors), leaves[span], bound)
                    is_open[leaves[span]] = ~holds
            if not is_open.any():
                return
        raise Refuted(f"leaf {is_open.argmax()} may hold a better point than the claim allows")

    def _leaves(self) -> tuple[Array, Array]:
        """The centres and half-widths. Splits of boxes that exist already are made together."""
        count, done = len(self.axes), 0
        centres, halves = (RATIONALS.full(mpq(x), 2 * count + 1, self.size) for x in (0, 1))
        latest = np.maximum.accumulate(self.parents)
        while done < count:
            checkpoint()
            splits = np.arange(done, done := int(np.searchsorted(latest, 2 * done, "right")))
            parents, axes = self.parents[splits], self.axes[splits]
            half = halves[parents, axes] / 2
            if magnitude(half.min()) < -_MOST_HALVINGS:
                raise Refuted(f"a box is halved more than {_MOST_HALVINGS:,} times along one axis")
            for children, step in ((2 * splits + 1, -half), (2 * splits + 2, half)):
                centres[children], halves[children] = centres[parents], halves[parents]
                centres[children, axes] += step
                halves[children, axes] = half
        return np.delete(centres, self.parents, 0), np.delete(halves, self.parents, 0)

    def _hold(
        self, rung: Rung, lifted: list[Any], ratios: int, leaves: Integers, bound: mpq
    ) -> Flags:
        """Whether each of some leaves of one kind is proven to be empty or within the bound."""

        def numbers(table: Table) -> Array:
            return RATIONALS.array(table) if isinstance(rung, RationalRung) else table.doubles

        slacks, *rest = lifted
        is_empty, slots = self.empty[leaves[0]], self.slots[leaves]
        polynomial = _Polynomials(rung, self.centres[leaves], self.halves[leaves], slots[0] >= 0)
        if not is_empty:
            chosen, flat = np.isin(self.flat_leaves, leaves), np.zeros((len(leaves), ratios), bool)
            flat[np.searchsorted(leaves, self.flat_leaves[chosen]), self.flat_ratios[chosen]] = True
            polynomial.add_ratios(flat, *rest)
        # A multiplier that has underflowed to zero only leaves its row out, which is sound.
        multipliers = numbers(self.multipliers.take(leaves))
        for k in np.flatnonzero((multipliers != 0).any(axis=0)):
            polynomial.add_slack(slacks[:, self.rows[leaves, k]], rung.lift(multipliers[:, k]))
        if slots[0] >= 0:
            tilts = rung.lift(numbers(self.tilts.take(slots)).T)
            polynomial.add_product(slacks[:, self.tilted_rows[slots]], tilts)
            for square in numbers(self.squares.take(slots)).transpose(1, 2, 0):
                polynomial.add_square(rung.lift(square))
        values = rung.upper(polynomial.greatest())
        return np.asarray(values < 0, np.bool_) if is_empty else rung.at_most(values, bound)


class _Polynomials:
    """One polynomial for each of some leaves, at first zero. Only a curved one has terms B."""

    def __init__(self, rung: Rung, centres: Array, halves: Array, is_curved: bool) -> None:
        self.rung, self.axes = rung, range(centres.shape[1])
        self.c, self.h = rung.lift(centres.T), rung.lift(halves.T)
        self.K = self.zero = rung.lift(np.zeros(len(centres)))
        self.g = [self.zero for _ in self.axes]
        self.B = dict.fromkeys(product(self.axes, repeat=2) if is_curved else (), self.zero)

    def add_ratios(self, flat: Flags, n: Any, d: Any, floors: Any) -> None:
        """Arrays here have a row for each leaf and a column for each ratio."""
        rung, axes = self.rung, self.axes
        c, h, zero = self.c[:, :, None], self.h[:, :, None], self.zero[:, None]

        def total(terms: Any, if_flat: Any = zero) -> Any:
            return rung.total(rung.where(flat, if_flat, terms))

        def reach(slopes: Any, start: Any) -> Any:
            return sum((abs(slopes[j]) * h[j] for j in axes), start)

        top, bottom = (sum((f[j] * c[j] for j in axes), zero + f[-1]) for f in (n, d))
        spread, most = reach(d, zero), reach(n, top)
        lo, e, hi = (rung.maximum(x, floors) for x in (bottom - spread, bottom, bottom + spread))
        t, q0 = top / e, (bottom - e) / e
        p0, p = -t * q0, [(n[j] - t * d[j]) / e for j in axes]
        error = (P := reach(p, abs(p0))) * spread / lo
        if self.B:
            error = (error + abs(p0)) * spread / e + P * abs(q0)
            rates = [-d[k] / e for k in axes]
            self.B = {(j, k): total(p[j] * rates[k]) for j, k in self.B}
        self.g = list(map(total, p))
        self.K = total(t + p0 + error, rung.maximum(most / lo, most / hi))
        if rung.loss:  # Each term of each total may fall short by that, and no |δⱼ| exceeds 1.
            self.K = self.K + rung.loss * flat.shape[1] * (1 + len(self.g) + len(self.B))

    def add_slack(self, slack: Any, y: Any) -> None:
        self.K = self.K + y * self._at_centre(slack)
        self.g = [self.g[j] + y * slack[j] for j in self.axes]

    def add_product(self, slack: Any, tilt: Any) -> None:
        """The slack times Σ |tiltⱼ| hⱼ + tilt·δ, which is not negative on the leaf."""
        self.add_slack(slack, sum((abs(tilt[j]) * self.h[j] for j in self.axes), self.zero))
        middle = self._at_centre(slack)
        self.g = [self.g[j] + middle * tilt[j] for j in self.axes]
        self.B = {(j, k): b + slack[j] * tilt[k] for (j, k), b in self.B.items()}

    def add_square(self, v: Any) -> None:
        """w (v·δ + u)², where u and w follow the entries of v."""
        u, w = v[-2], v[-1]
        weighted = [w * v[j] for j in self.axes]
        self.K = self.K + w * u * u
        self.g = [self.g[j] + (u + u) * weighted[j] for j in self.axes]
        self.B = {(j, k): b + weighted[j] * v[k] for (j, k), b in self.B.items()}

    def greatest(self) -> Any:
        """At least the maximum on each leaf."""
        h, B = self.h, self.B
        bound = sum((abs(self.g[j]) * h[j] for j in self.axes), self.K)
        for j in self.axes if B else ():
            bound = bound + self.rung.maximum(B[j, j], self.zero) * h[j] * h[j]
        for j, k in combinations(self.axes if B else (), 2):
            bound = bound + abs(B[j, k] + B[k, j]) * h[j] * h[k]
        return bound

    def _at_centre(self, form: Any) -> Any:
        return sum((form[j] * self.c[j] for j in self.axes), form[-1])
