"""The checker of the cheapest line to a target.

The claimed line gives ``upper``. Some best line passes through a vertex, so for ``lower`` a line is
turned about each. docs/format/covers.md defines the *steps*, the edges at which the weight changes.
"""

from collections import defaultdict
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.covers import BoundsCheck, simple
from exactgeo.certificates.checkers.directions import (
    Ratios,
    Turn,
    covered,
    direction_at,
    position_of,
)
from exactgeo.certificates.checkers.schema import (
    ANY,
    SOME,
    Conditions,
    Refuted,
    Section,
    refute_first,
)
from exactgeo.geometry.polygonal.rings import Point, cross, edges, find_clash, minus, point_text
from exactgeo.numeric.enclosures import Rung
from exactgeo.numeric.rounding import RATIONALS, magnitude
from exactgeo.running import checkpoint
from predicates.formulas import inner
from predicates.tables import Integers


class PenetrationCheck(BoundsCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.weights = problem.rationals("weights", SOME)
        self.given = [part.points("points") for part in problem.sections("polygons", SOME)]
        self.owners = problem.indices("regions", len(self.weights), len(self.given)).tolist()
        self.target = int(problem.indices("target", len(self.weights)))
        self.metric = problem.word("metric", "l1", "linf", "l2")
        self.start, self.end = claim.points("line", 2)
        self.cuts = proof.rationals("cuts", ANY)
        self.pivots = proof.indices("pivots", sum(map(len, self.given)), len(self.cuts))

    def conditions(self) -> Conditions:
        return [
            self.regions_are_valid,
            self.line_meets_target,
            self.upper_is_the_cost,
            self.gap_is_within_eps,
            self.no_edge_line_does_better,
            self.no_other_line_does_better,
        ]

    def regions_are_valid(self) -> None:
        """Also finds the steps, in the order of their ``slopes``, and the target's ``outline``."""
        refute_first([weight < 0 for weight in self.weights], "weight {} is negative")
        if self.target not in self.owners:
            raise Refuted("the target has no polygon")
        rings = [simple(points, f"polygon {k}") for k, points in enumerate(self.given)]
        if clash := find_clash(rings, lambda inside: len(inside) > 1):
            raise Refuted(f"polygons overlap at {point_text(clash[0])}")
        drops: dict[tuple[Point, Point], mpq] = defaultdict(mpq)
        outline: list[tuple[Point, Point]] = []
        for ring, owner in zip(rings, self.owners, strict=True):
            if owner == self.target:
                outline += edges(ring)
                continue
            for p, q in edges(ring):
                drops[min(p, q), max(p, q)] += self.weights[owner] * (1 if p < q else -1)
        slopes = {step: position_of(minus(*step)) for step, drop in drops.items() if drop}
        steps = sorted(slopes, key=slopes.__getitem__)
        self.slopes, self.drops = [slopes[s] for s in steps], [drops[s] for s in steps]
        self.vertices = sorted({p for edge in (*steps, *outline) for p in edge})
        number = {p: k for k, p in enumerate(self.vertices)}
        # Each edge is a column with the numbers of its two ends.
        self.steps, self.outline = (
            np.array([number[p] for edge in part for p in edge], np.int64).reshape(-1, 2).T
            for part in (steps, outline)
        )
        self.xy = np.array(self.vertices, object).T

    def line_meets_target(self) -> None:
        self.cost = self._squared_cost(self.start, minus(self.end, self.start))
        if self.start == self.end or self.cost is None:
            raise Refuted("the two points do not give a line that meets the target")

    def upper_is_the_cost(self) -> None:
        """A Euclidean cost may be irrational, and upper then lies above it."""
        if self.cost > self.upper**2 or (self.cost < self.upper**2 and self.metric != "l2"):
            raise Refuted("the line's cost is not upper")

    def no_edge_line_does_better(self) -> None:
        lines = {}
        for k, slope in zip(self.steps[0].tolist(), self.slopes, strict=True):
            start, step = self.vertices[k], direction_at(slope)
            lines[step, cross(step, start)] = start, step
        for start, step in lines.values() if self.lower else ():
            checkpoint()
            if (cost := self._squared_cost(start, step)) is not None and cost < self.lower**2:
                raise Refuted(f"the line along an edge from {point_text(start)} costs less")

    def no_other_line_does_better(self) -> None:
        """Lengths and weights are taken in units that keep the numbers near 1."""
        if not self.lower:
            return
        cuts = defaultdict(list)
        for pivot, cut in zip(self.pivots.tolist(), self.cuts, strict=True):
            cuts[pivot].append(cut)
        scaled = self.xy - self.xy[:, :1]
        length, weight = mpq(2) ** magnitude(abs(scaled).max()), max([0, *map(abs, self.drops)])
        weight, u = weight or mpq(1), list(map(direction_at, self.slopes))
        signed = [
            (w if inner(d, minus(self.vertices[q], self.vertices[p])) > 0 else -w) / weight
            for d, w, (p, q) in zip(u, self.drops, self.steps.T, strict=True)
        ]
        parts = scaled / length, np.array(u, object).reshape(-1, 2).T, RATIONALS.vector(signed)
        self._lifted = cache(lambda rung: list(map(rung.lift, parts)))
        # A step's class is the first step with its slope.
        first: dict[mpq, int] = {}
        self._classes = np.array([first.setdefault(s, k) for k, s in enumerate(self.slopes)], int)
        for pivot in range(len(self.vertices)):
            self._turn_about(pivot, cuts[pivot], self.lower / (length * weight))

    def _turn_about(self, pivot: int, cuts: list[mpq], least: mpq) -> None:
        arms = (self.xy - self.xy[:, pivot, None]).T.tolist()
        arms[pivot] = mpq(1), mpq(0)  # Any direction will do, as the edges here are left out.
        turn = Turn(list(map(position_of, arms)), cuts)
        # The arms that point against the direction of their position.
        is_opposed = np.array([x < -y or (x == -y and x < 0) for x, y in arms], np.bool_)

        def arcs(ends: Integers) -> tuple[Integers, Integers]:
            """The edges that some lines through the pivot cross, and the arc of those lines."""
            ranks = turn.ranks[ends]
            kept = np.flatnonzero((ranks[0] != ranks[1]) & (ends != pivot).all(axis=0))
            ranks, wraps = np.sort(ranks[:, kept], axis=0), np.not_equal(*is_opposed[ends[:, kept]])
            return kept, np.where(wraps, ranks[::-1], ranks)

        @cache
        def numbers(rung: Rung) -> tuple[Any, list[Any]]:
            points, u, drops = self._lifted(rung)
            arm, own = points[:, self.steps[0, kept]] - points[:, [pivot]], u[:, kept]
            return u, [drops[kept] * (arm[0] * own[1] - arm[1] * own[0])]

        kept, crossing = arcs(self.steps)
        wanted = np.arange(len(turn.stops) - 1)
        if pivot not in self.outline:
            wanted = wanted[covered(arcs(self.outline)[1], wanted).any(axis=1)]
        ratios = Ratios(crossing, self._classes[kept], numbers, self.metric)
        what = f"the lines through {point_text(self.vertices[pivot])}"
        turn.require(self.rungs, wanted, ratios, least, what)

    def _squared_cost(self, start: Point, step: Point) -> Any:
        """None if the line misses the target. It pays the lesser weight of its two sides."""
        (x, y), level = step, cross(step, start)
        heights = x * self.xy[1, self.outline] - y * self.xy[0, self.outline]
        if ((heights > level).all(axis=0) | (heights < level).all(axis=0)).all():
            return None
        heights = x * self.xy[1] - y * self.xy[0]
        is_left, is_right = heights > level, heights < level
        # How the weights just to the left and just to the right change, at each step.
        lefts, rights = (-np.diff(s[self.steps] * 1, axis=0)[0] for s in (is_left, ~is_right))
        changes = []
        for k in np.flatnonzero(lefts | rights).tolist():
            p, q = (self.vertices[end] for end in self.steps[:, k])
            at = cross(minus(p, start), minus(q, p)) / cross(step, minus(q, p))
            changes.append((at, self.drops[k] * int(lefts[k]), self.drops[k] * int(rights[k])))
        cost = left = right = mpq(0)
        for (at, on_left, on_right), (until, _, _) in pairwise(sorted(changes)):
            left, right = left + on_left, right + on_right
            cost += min(left, right) * (until - at)
        norms = {"l1": (abs(x) + abs(y)) ** 2, "linf": max(x * x, y * y), "l2": x * x + y * y}
        return cost * cost * norms[self.metric]
