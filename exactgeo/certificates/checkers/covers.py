"""The checkers of star-shaped and monotone covers.

The claimed cover gives ``upper``. For ``lower``, the checker finds all centres or directions anew
from the problem, divides them as the proof says, and bounds each part.
"""

from functools import cache
from itertools import takewhile
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.centres import Centres
from exactgeo.certificates.checkers.checker import Checker, require_gap
from exactgeo.certificates.checkers.directions import Ratios, Turn, direction_at, position_of
from exactgeo.certificates.checkers.schema import ANY, Conditions, Refuted, Section, refute_first
from exactgeo.certificates.checkers.windows import Areas, fans_of
from exactgeo.geometry.polygonal.arrangement import Arrangement, Cell
from exactgeo.geometry.polygonal.rings import (
    Point,
    Ring,
    cross,
    edges,
    find_clash,
    hull_positions,
    point_text,
    simple_ring,
    turn,
)
from exactgeo.numeric.enclosures import Rung
from exactgeo.running import checkpoint
from predicates.errors import InputError
from predicates.formulas import inner
from predicates.threads import spans

_CELLS_AT_ONCE = 128


class BoundsCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.rungs, self.eps = self.arithmetic.rungs(), problem.eps()
        self.status = claim.word("status", "optimal", "limit")
        self.lower, self.upper = claim.rationals("lower"), claim.rationals("upper")

    def gap_is_within_eps(self) -> None:
        if not 0 <= self.lower <= self.upper:
            raise Refuted("the bounds are negative, or in the wrong order")
        require_gap(self.status, self.upper - self.lower, self.eps * self.lower)


class _CoverCheck(BoundsCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.given, self.claimed = (part.points("polygon") for part in (problem, claim))

    def polygons_are_simple(self) -> None:
        self.polygon = Areas(simple(self.given, "the polygon"))
        self.cover = simple(self.claimed, "the cover")

    def cover_contains_polygon(self) -> None:
        if clash := find_clash([self.polygon.ring, self.cover], lambda inside: inside == {0}):
            raise Refuted(f"the polygon leaves the cover at {point_text(clash[0])}")

    def upper_is_the_area(self) -> None:
        if Areas(self.cover).area != 2 * self.upper:
            raise Refuted("the cover's area is not upper")


class StarCoverCheck(_CoverCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.center = tuple(claim.rationals("center", 2))
        self.frame = proof.points("frame", 3)
        self.lines = proof.rationals("lines", ANY, 3)
        self.parents = proof.indices("parents", 2 * len(self.lines), len(self.lines)).tolist()

    def conditions(self) -> Conditions:
        return [
            self.polygons_are_simple,
            self.cover_is_star_shaped,
            self.cover_contains_polygon,
            self.upper_is_the_area,
            self.gap_is_within_eps,
            self.no_centre_does_better,
        ]

    def cover_is_star_shaped(self) -> None:
        hidden = [turn(p, q, self.center) < 0 for p, q in edges(self.cover)]
        refute_first(hidden, "the centre does not see edge {} of the cover")

    def no_centre_does_better(self) -> None:
        if 2 * self.lower <= self.polygon.area:
            return
        if not set(self.frame) <= set(self.polygon.ring) or turn(*self.frame) <= 0:
            raise Refuted("the frame is not three corners of the polygon, counter-clockwise")
        (a, b, c), unit = self.frame, turn(*self.frame)
        ring = [(turn(a, p, c) / unit, turn(a, b, p) / unit) for p in self.polygon.ring]
        centres = Centres(Areas(ring), fans_of(self.polygon.ring), self.rungs)
        hull = Areas([ring[k] for k in hull_positions(self.polygon.ring)]).area
        with np.errstate(all="ignore"):
            leaves = self._leaves(centres.lines, mpq(-(-2 * hull // 1)))
            for span in spans(len(numbers := np.fromiter(leaves, np.int64)), _CELLS_AT_ONCE):
                checkpoint()
                left = numbers[span]
                for rung in self.rungs:
                    if len(left):
                        cells = [leaves[k] for k in left]
                        left = left[~centres.reach(rung, cells, 2 * self.lower / unit)]
                if len(left):
                    raise Refuted(f"the bound of cell {left[0]} is below lower")

    def _leaves(self, lines: Arrangement, r: mpq) -> dict[int, Cell]:
        """Cell 0 is [−r, r]². Cut k divides cell parents[k] into cells 2k + 1 and 2k + 2."""
        leaves, done = {0: lines.cells([[(-r, -r), (r, -r), (r, r), (-r, r)]])[0]}, 0
        while done < len(self.lines):
            checkpoint()
            # The next cuts whose cells exist already are made together.
            parents = takewhile(leaves.__contains__, self.parents[done : done + _CELLS_AT_ONCE])
            cells = [leaves.pop(parent) for parent in parents]
            parts = lines.cut_all(cells, self.lines[done : done + len(cells)])
            if not cells or len(parts) < 2 * len(cells):
                raise Refuted(f"cut {done + len(parts) // 2} does not divide a cell")
            leaves.update(enumerate(parts, 2 * done + 1))
            done += len(cells)
        return leaves


class MonotoneCoverCheck(_CoverCheck):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        super().read(problem, claim, proof)
        self.direction = claim.rationals("direction", 2)
        self.cuts = proof.rationals("cuts", ANY)

    def conditions(self) -> Conditions:
        return [
            self.polygons_are_simple,
            self.cover_is_monotone,
            self.cover_contains_polygon,
            self.upper_is_the_area,
            self.gap_is_within_eps,
            self.no_direction_does_better,
        ]

    def cover_is_monotone(self) -> None:
        """Its boundary goes once forth and once back along the direction."""
        u, v = self.direction
        steps = [u * (q[0] - p[0]) + v * (q[1] - p[1]) for p, q in edges(self.cover)]
        if sum(a * b < 0 for a, b in edges([step for step in steps if step])) != 2:
            raise Refuted("the cover is not monotone along the direction")

    def no_direction_does_better(self) -> None:
        """The pockets must make up what the polygon lacks. The unit is the polygon's area."""
        polygon, terms = self.polygon, []
        if (least := 2 * self.lower / polygon.area - 1) <= 0:
            return
        for fan in fans_of(polygon.ring):
            rays = polygon.rays(fan)
            for target, first, last in zip(fan.targets, rays, rays[1:], strict=False):
                if target is not None:
                    h, k = polygon.forms(fan, target)
                    u = direction_at(position_of((-h[1], h[0])))
                    scale = cross(first, u) / (inner(h, first) * polygon.area)
                    terms.append((*u, k[0] * scale, k[1] * scale, *map(position_of, (first, last))))
        table = np.array(sorted(terms), object).reshape(-1, 6).T
        half_turn = Turn(table[4:].ravel().tolist(), self.cuts)
        # A term's class is the first term with its u.
        firsts: dict[Point, int] = {}
        classes = [firsts.setdefault(tuple(u), k) for k, u in enumerate(table[:2].T)]

        @cache
        def numbers(rung: Rung) -> tuple[Any, list[Any]]:
            return rung.lift(table[:2]), list(map(rung.lift, table[2:4]))

        ratios = Ratios(half_turn.ranks.reshape(2, -1), np.array(classes, np.int64), numbers)
        intervals = np.arange(len(half_turn.stops) - 1)
        half_turn.require(self.rungs, intervals, ratios, least, "the lines")


def simple(points: list[Point], name: str) -> Ring:
    try:
        return simple_ring(points, name)
    except InputError as error:
        raise Refuted(str(error)) from None
