"""The greatest sum of ratios on a polytope, by Falk and Palocsay's iteration.

A node of the search gives each ratio a range, from a *low* to a *high*. To beat the best sum so
far, a ratio must make up what the highs of the others leave. That is its new low, which is a linear
inequality in the variables. Its new high is its maximum within the other ratios' inequalities. When
an iteration stalls, the widest range is halved.

For m ratios, the m maxima are one batch of ratio queries, as in Chen et al., "Optimizing the sum of
linear fractional functions and applications". So with n rows, an iteration in the plane takes
O((m + n) log(m + n)) operations on numbers of a fixed length. Nothing bounds the number of
iterations.
"""

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.fractional.charnes_cooper import Supremum, minimize_form
from exactgeo.fractional.normal_form import Incumbent, as_proof, as_rows, homogeneous
from exactgeo.fractional.queries import Query, answer
from exactgeo.linear.solution import Solution
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.enclosures import RationalRung, to_doubles
from exactgeo.numeric.ordered import rational
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.results import Status
from exactgeo.search import BranchAndBound
from predicates.tables import Flags, constants

# An iteration has stalled if it leaves more than this share of its node's gap.
_STALL = mpq(3, 4)
# The sum takes O(m) at each point, so only so many of the m maxima's points are looked at.
_POINTS_RANKED, _POINTS_TRIED = 256, 4


class _RatioRanges(NamedTuple):
    """A node of the search: a range for each ratio.

    ``number`` is the node's number in the proof, where raising the lows makes a new node too.
    """

    number: int
    lows: Array
    highs: Array
    # Which highs come from a cut. The others follow from the rows, and need no row of their own.
    is_cut: Flags


class _Maxima(NamedTuple):
    """A node's new highs, or None if it is empty, and the rows that bound each ratio, if known."""

    node: _RatioRanges
    highs: Array | None
    supports: list[Any]


class FalkPalocsay(BranchAndBound[Any]):
    """The search. Each cut is the list of an iteration's steps.

    The multipliers that prove those steps are found only when the certificate is built.
    """

    gap: Incumbent

    def __init__(self, arithmetic: Arithmetic, gap: Incumbent) -> None:
        super().__init__(gap)
        self._arithmetic, self._cube, self._numbered = arithmetic, gap.form.cube, 1
        cube = self._cube
        tops, bottoms = (
            arithmetic.array(RATIONALS.table(f)) for f in (cube.numerators, cube.denominators)
        )
        # Each ratio leaves out the row of its own low.
        self._queries = [
            Query(f"ratio {name}", tops[k], bottoms[k], frozenset([len(cube.slacks) + k]))
            for k, name in enumerate(cube.first_ratios)
        ]
        limits = cube.ratio_limits(gap.form.least_denominators)
        self.add([_RatioRanges(0, -limits, limits, np.zeros(len(limits), np.bool_))])

    @staticmethod
    def default_limit(ratios: int) -> dict[str, Any]:
        return {"most": max(10, 4000 // ratios), "steps_are": "iterations"}

    def bound(self, parts: list[Any]) -> list[tuple[mpq, Any]]:
        """A part is a node, or the bound of the points that raised lows have cut off."""
        return [(-self._total(p.highs) if isinstance(p, _RatioRanges) else p, p) for p in parts]

    def split(self, nodes: list[_RatioRanges]) -> tuple[list[Any], list[Any]]:
        [node], gap, number = nodes, self.gap, self._numbered
        steps: list[Any] = []
        parts: list[Any] = []
        excess = self._total(node.highs) + gap.goal
        needed = (node.highs - excess) // gap.grid * gap.grid
        if (needed > node.lows).any():
            lows = np.maximum(node.lows, needed)
            steps, parts = [{"node": node.number, "lows": list(lows)}], [gap.goal]
            node, number = node._replace(number=number, lows=lows), number + 1
        steps.append(maxima := self._maximize_each(node))
        if maxima.highs is not None:
            children = [node := node._replace(number=number, highs=maxima.highs)]
            if self._total(node.highs) + gap.goal > _STALL * excess:
                k = int((node.highs - node.lows).argmax())
                below, above, is_cut = node.highs.copy(), node.lows.copy(), node.is_cut.copy()
                below[k] = above[k] = (node.lows[k] + node.highs[k]) / 2
                is_cut[k] = True
                steps.append({"node": number, "ratio": k, "cut": below[k]})
                children = [
                    _RatioRanges(number + 1, node.lows, below, is_cut),
                    _RatioRanges(number + 2, above, node.highs, node.is_cut),
                ]
            parts, number = parts + children, children[-1].number + 1
        self._numbered = number
        return [steps], parts

    def proof(self) -> dict[str, Any]:
        steps = (step for cut in self.cuts for step in cut)
        return {"ranges": [self._reasons(s) if isinstance(s, _Maxima) else s for s in steps]}

    def _total(self, highs: Array) -> mpq:
        """A short upper bound on the sum. The exact sum is as long as all its terms together."""
        if len(highs) == 1:
            return mpq(highs[0])
        return mpq(-RationalRung(self.gap.grid / 2**64).total(-highs[None])[0])

    def _maximize_each(self, node: _RatioRanges) -> _Maxima:
        slacks, grid = self._cube.ratio_slacks(node.lows, node.highs), self.gap.grid
        names = np.flatnonzero(np.append(np.ones(len(slacks) - len(node.is_cut)), node.is_cut))
        rows, nothing = as_rows(slacks[names]), constants(0, self._cube.dimension)
        if Solution.find(self._arithmetic, rows, nothing).status == Status.INFEASIBLE:
            return _Maxima(node, None, [])
        suprema = answer(self._arithmetic, rows, self._queries)
        self._try_best(suprema)
        pairs = zip(suprema, node.highs, strict=True)
        highs = RATIONALS.vector(
            [old if s.value is None else rational(s.value) for s, old in pairs]
        )
        if len(highs) > 1:
            highs = np.minimum(node.highs, -(-highs // grid) * grid)
        return _Maxima(node, highs, [s.rows and names[list(s.rows)] for s in suprema])

    def _try_best(self, suprema: list[Supremum]) -> None:
        """Try the best of the points at which single ratios are greatest. Doubles rank them."""
        found = [s.x for s in suprema if s.x is not None]
        points = np.array([homogeneous(x) for x in found[:: len(found) // _POINTS_RANKED + 1]])
        if len(points) > _POINTS_TRIED:
            tops, bottoms, at = map(
                to_doubles, (self._cube.numerators, self._cube.denominators, points)
            )
            sums = (tops @ at.T / (bottoms @ at.T)).sum(axis=0)
            points = points[np.argsort(-sums)[:_POINTS_TRIED]]
        for point in points:
            self.gap.try_point(point[:-1])

    def _reasons(self, step: _Maxima) -> dict[str, Any]:
        arithmetic, cube, node = self.gap.form.arithmetic, self._cube, step.node
        rows = as_rows(cube.ratio_slacks(node.lows, node.highs))
        if step.highs is None:
            empty = Solution.find(arithmetic, rows, constants(0, cube.dimension))
            return {"node": node.number, "empty": as_proof(empty.farkas)}
        reasons, every_row = [], np.arange(len(rows))
        forms = step.highs[:, None] * cube.denominators - cube.numerators
        for form, support in zip(forms, step.supports, strict=True):
            # Once the high is rounded, the two rows that fixed it may no longer prove it.
            for names in [every_row] if support is None else [support, every_row]:
                least = minimize_form(arithmetic, rows.take(names), form)
                if least.status == Status.OPTIMAL:
                    break
            reasons.append(as_proof({int(names[row]): y for row, y in least.dual.items()}))
        return {"node": node.number, "highs": list(step.highs), "reasons": reasons}
