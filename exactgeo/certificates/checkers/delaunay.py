"""The checkers for a Delaunay triangulation, and for the triangles inside a shape.

A triangulation is Delaunay if it is so across each inner facet, and constrained Delaunay if it is
so across each that lies on no segment. A *chain* lists the vertices along a segment.
"""

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.rows import signs_at
from exactgeo.certificates.checkers.schema import (
    ANY,
    SOME,
    Conditions,
    Refuted,
    Section,
    refute_first,
)
from exactgeo.certificates.checkers.tilings import TilingCheck, refute_among
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import RationalRung
from exactgeo.numeric.rounding import RATIONALS
from predicates import formulas
from predicates.errors import InputError
from predicates.tables import Flags, Integers, Table, concatenate, constants, group_numbers

_MOST_DIMENSIONS = 8
# In a triangle, the edge opposite each slot runs between these two, with the triangle on its left.
_TAILS, _HEADS = np.array([1, 2, 0]), np.array([2, 0, 1])


class DelaunayCheck(Checker):
    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        self.points = problem.numbers("points", SOME, SOME)
        count, size = self.points.shape
        if size > _MOST_DIMENSIONS:
            raise InputError(f"problem.points must have at most {_MOST_DIMENSIONS} coordinates")
        self.segments = problem.indices("segments", count, ANY if size == 2 else 0, 2)
        claim.word("status", "optimal")
        dimension = int(claim.indices("dimension", size + 1))
        self.is_flat = dimension < size
        self.crossings = claim.numbers("crossings", 0 if self.is_flat else ANY, size)
        vertices = self.points
        if len(self.crossings):
            vertices = concatenate([self.points, self.crossings])
        simplices = claim.indices("simplices", len(vertices), 0 if self.is_flat else SOME, size + 1)
        neighbors = claim.indices("neighbors", len(simplices), *simplices.shape, least=-1)
        self.tiling = TilingCheck(self.arithmetic, vertices, simplices, neighbors)
        self.is_constrained = np.zeros(simplices.shape, np.bool_)
        # How many more segments run along each edge with its triangle on the left than the right.
        self.rises = np.zeros(simplices.shape, np.int64)
        if self.is_flat:
            self.spanning = proof.indices("spanning", count, dimension + 1)
            return
        self.originals = proof.indices("originals", count, count)
        self.chains = proof.indices("chains", len(vertices), ANY)
        self.starts = proof.offsets("chain_starts", len(self.segments), len(self.chains))

    def conditions(self) -> Conditions:
        if self.is_flat:
            return [self.points_have_the_dimension]
        return [
            *self.tiling.conditions(),
            self.copies_equal_their_originals,
            self.vertices_are_the_points,
            self.chains_follow_their_segments,
            self.chains_are_edges,
            self.segments_cross_at_the_crossings,
            self.free_facets_are_delaunay,
        ]

    def points_have_the_dimension(self) -> None:
        rows = concatenate([self.points, constants(1, len(self.points), 1)], axis=1)
        equations, _ = RATIONALS.null_space(RATIONALS.array(rows.take(self.spanning)))
        if len(equations) + len(self.spanning) != rows.shape[1]:
            raise Refuted("the spanning points are not independent")
        for equation in equations:
            refute_first(signs_at(self.arithmetic, rows, equation), "point {} is outside the span")

    def copies_equal_their_originals(self) -> None:
        copies = np.flatnonzero(self.originals != np.arange(len(self.points)))
        firsts = self.originals[copies]
        is_wrong = (firsts > copies) | (self.originals[firsts] != firsts)
        is_wrong |= _differ(self.points.take(copies), self.points.take(firsts))
        refute_among(copies, is_wrong, "point {} is no later copy of its original")

    def vertices_are_the_points(self) -> None:
        """No two vertices of a triangulation coincide, so the originals are the first copies."""
        is_used = np.zeros(len(self.tiling.vertices), np.bool_)
        is_used[self.tiling.simplices] = True
        is_due = np.ones_like(is_used)
        is_due[: len(self.points)] = self.originals == np.arange(len(self.points))
        refute_first(is_due & ~is_used, "point {} is no vertex")
        refute_first(is_used & ~is_due, "point {} is a copy, and yet a vertex")

    def chains_follow_their_segments(self) -> None:
        if not len(self.segments):
            return
        refute_first(np.diff(self.starts) == 0, "segment {} has no chain")
        ends = self.originals[self.segments]
        found = self.chains[np.column_stack([self.starts[:-1], self.starts[1:] - 1])]
        refute_first((found != ends).any(axis=1), "chain {} does not join its segment's ends")
        owners = group_numbers(self.starts)
        steps = np.flatnonzero(owners[1:] == owners[:-1])
        owners, self.steps = owners[steps], self.chains[np.column_stack([steps, steps + 1])]
        # A step between the segment's own ends is on it. Its tie would be slow to decide.
        parts = np.flatnonzero((self.steps != ends[owners]).any(axis=1))
        operands = self.tiling.operands(np.hstack([ends[owners[parts]], self.steps[parts]]))
        is_astray = self.arithmetic.formula_signs(formulas.cross, operands) != 0
        is_astray |= self.arithmetic.formula_signs(formulas.dot, operands) <= 0
        refute_among(owners[parts], is_astray, "chain {} leaves its segment, or turns back")
        refute_among(owners, self.steps[:, 0] == self.steps[:, 1], "chain {} stands still")

    def chains_are_edges(self) -> None:
        self.degrees = np.zeros(count := len(self.tiling.vertices), np.int64)
        if len(self.chains) == len(self.segments):
            return
        starts, stops = self.steps.T
        keys, places = np.unique(_edge_keys(starts, stops, count), return_inverse=True)
        upward = np.zeros(len(keys), np.int64)
        np.add.at(upward, places, np.sign(stops - starts))
        np.add.at(self.degrees, np.concatenate(np.divmod(keys, count)), 1)
        simplices = self.tiling.simplices
        is_end, is_found = (self.degrees > 0)[simplices], np.zeros(len(keys), np.bool_)
        owners, slots = np.nonzero(is_end[:, _TAILS] & is_end[:, _HEADS])
        tails, heads = simplices[owners, _TAILS[slots]], simplices[owners, _HEADS[slots]]
        wanted = _edge_keys(tails, heads, count)
        nearest = np.searchsorted(keys[:-1], wanted)
        is_step = keys[nearest] == wanted
        self.is_constrained[owners, slots] = is_step
        self.rises[owners, slots] = is_step * upward[nearest] * np.sign(heads - tails)
        is_found[nearest[is_step]] = True
        refute_among(self.steps, ~is_found[places], "the step {} of a chain is no edge")

    def segments_cross_at_the_crossings(self) -> None:
        """Segments on one line share their two edges at a vertex, and any other adds to them."""
        refute_first(self.degrees[len(self.points) :] < 3, "no two segments cross at crossing {}")

    def free_facets_are_delaunay(self) -> None:
        simplices = self.tiling.simplices
        for slot, owners, others, back in self.tiling.inner_facets():
            is_free = ~self.is_constrained[owners, slot]
            owners, apexes = owners[is_free], simplices[others, back][is_free]
            corners = self.tiling.operands(np.column_stack([simplices.take(owners, 0), apexes]))
            signs = self.arithmetic.formula_signs(formulas.lifted_orientation, corners)
            is_inside = signs == (-1) ** self.tiling.size
            refute_among(owners, is_inside, "the sphere of simplex {} holds a neighbour's vertex")


class TriangulatedShapeCheck(Checker):
    """The shape's triangles are chosen by their winding numbers from those of the whole hull."""

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        parts = proof.section("whole").claim_and_proof()
        self.whole = DelaunayCheck(self.arithmetic, problem, *parts)
        self.tiling, most = self.whole.tiling, len(self.whole.segments)
        if self.tiling.size != 2:
            raise InputError("problem.points must have the shape (n, 2)")
        self.rule = problem.word("rule", "evenodd", "nonzero")
        claim.word("status", "optimal")
        self.crossings = claim.numbers("crossings", len(self.whole.crossings), 2)
        self.simplices = claim.indices("simplices", len(self.tiling.vertices), ANY, 3)
        count = len(self.simplices)
        self.neighbors = claim.indices("neighbors", count, count, 3, least=-1)
        self.area = claim.rationals("area")
        self.windings = proof.indices("windings", most + 1, len(self.tiling.simplices), least=-most)

    def conditions(self) -> Conditions:
        return [
            *self.whole.conditions(),
            self.windings_change_across_segments,
            self.claim_is_the_selection,
            self.area_is_the_total,
        ]

    def windings_change_across_segments(self) -> None:
        beyond = np.append(self.windings, 0)[self.tiling.neighbors]
        is_wrong = self.windings[:, None] - beyond != self.whole.rises
        refute_first(is_wrong.any(axis=1), "the winding changes wrongly at an edge of triangle {}")

    def claim_is_the_selection(self) -> None:
        refute_first(_differ(self.crossings, self.whole.crossings), "crossing {} is another point")
        chosen = np.flatnonzero(self.windings % 2 if self.rule == "evenodd" else self.windings)
        if not np.array_equal(self.simplices, self.tiling.simplices[chosen]):
            raise Refuted("the triangles are not those that the rule selects")
        renamed = np.full(len(self.windings) + 1, -1)
        renamed[chosen] = np.arange(len(chosen))
        is_wrong = self.neighbors != renamed[self.tiling.neighbors[chosen]]
        refute_first(is_wrong.any(axis=1), "triangle {} has other neighbours")

    def area_is_the_total(self) -> None:
        """In the shoelace formula, the terms of the inner edges cancel."""
        owners, slots = np.nonzero(self.neighbors < 0)
        edges = self.simplices[owners[:, None], np.column_stack([_TAILS, _HEADS])[slots]]
        used, places = np.unique(edges, return_inverse=True)
        corners, unit = _in_one_unit(self.tiling.vertices.take(used))
        xs, ys = corners.T
        tails, heads = places.reshape(edges.shape).T
        terms = xs[tails] * ys[heads] - ys[tails] * xs[heads]
        if RationalRung().total(terms[None])[0] * unit**2 != 2 * self.area:
            raise Refuted("the triangles do not add up to the area")


def _in_one_unit(points: Table) -> tuple[Array, mpq]:
    """The coordinates as multiples of a unit. Doubles become integers, which multiply sooner."""
    if points.rounded:
        return RATIONALS.array(points), mpq(1)
    fractions, exponents = np.frexp(points.doubles)
    mantissas, least = np.ldexp(fractions, 53).astype(np.int64), int(exponents.min(initial=0))
    return mantissas.astype(object) << (exponents - least).astype(object), mpq(2) ** (least - 53)


def _differ(first: Table, second: Table) -> Flags:
    """For each pair of rows."""
    are_doubles = not (first.rounded or second.rounded)
    left, right = (t.doubles if are_doubles else RATIONALS.array(t) for t in (first, second))
    return np.asarray((left != right).any(axis=1))


def _edge_keys(tails: Integers, heads: Integers, count: int) -> Integers:
    """One number for each edge, whichever way it runs."""
    keys: Integers = np.minimum(tails, heads) * count + np.maximum(tails, heads)
    return keys
