"""The checkers for a triangulated hull, and for a volume.

The simplices lie in hyperplanes that support the hull, and their ridges balance, so they cover its
boundary equally often everywhere. One point of it is covered once, so they triangulate it.
"""

import numpy as np

from exactgeo.certificates.checkers.checker import Checker
from exactgeo.certificates.checkers.cones import maximal_rows, require_balanced
from exactgeo.certificates.checkers.moments import volume_and_centroid
from exactgeo.certificates.checkers.polytopes import VerticesCheck
from exactgeo.certificates.checkers.rows import first_copies, signs_at
from exactgeo.certificates.checkers.schema import SOME, Conditions, Refuted, Section, refute_first
from exactgeo.geometry.cones import (
    grouped,
    homogeneous_generators,
    list_order,
    sorting_signs,
)
from exactgeo.geometry.incidence import on_or_below
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from predicates.errors import InputError
from predicates.tables import Table, concatenate, constants

# Pairs of a facet and a point on it, beyond a few for each number in the certificate.
_MOST_INCIDENCES = 10**7


class BoundaryCheck:
    """That simplices, grouped into facets, triangulate the boundary of a hull with an interior."""

    def __init__(
        self, arithmetic: Arithmetic, points: Table, listed: Section, proof: Section
    ) -> None:
        self.arithmetic, self.points, self.size = arithmetic, points, points.shape[1]
        self.simplices = listed.indices("simplices", len(points), SOME, self.size)
        self.inner = proof.indices("inner", len(points), SOME)
        self.facets = listed.indices("facets", len(self.inner), len(self.simplices))
        steps = np.diff(self.facets, prepend=-1, append=len(self.inner))
        if not (steps[0] == steps[-1] == steps.max() == 1 and steps.min() >= 0):
            raise InputError("the facets must count up from 0, and end with the last inner point")
        self.firsts = np.flatnonzero(steps[:-1])

    def conditions(self) -> Conditions:
        return [
            self.simplices_are_not_flat,
            self.points_are_inside,
            self.simplices_lie_on_their_facets,
            self.facets_are_in_order,
            self.ridges_are_balanced,
            self.boundary_is_covered_once,
        ]

    def simplices_are_not_flat(self) -> None:
        self.rows = concatenate([constants(1, len(self.points), 1), self.points], axis=1)
        self.solids = np.concatenate([self.simplices, self.inner[self.facets, None]], axis=1)
        self.orientations = self.arithmetic.determinant_signs(self.rows, self.solids)
        refute_first(self.orientations == 0, "simplex {} and its inner point are flat")

    def points_are_inside(self) -> None:
        planes = np.concatenate([self.simplices, self.orientations[:, None]], axis=1)[self.firsts]
        exact, count = ExactHyperplanes(self.arithmetic, self.points, True), len(self.points)
        most = _MOST_INCIDENCES + 8 * (count * self.size + self.simplices.size)
        # A mesh repeats a vertex for each of its facets, so only first copies are paired with them.
        self.originals = first_copies(self.points)
        distinct = np.flatnonzero(self.originals == np.arange(count))
        facets, points, signs = on_or_below(exact, planes, distinct, most)
        for k in np.flatnonzero(signs)[:1]:
            raise Refuted(f"point {points[k]} lies beyond facet {facets[k]}")
        if len(signs) > most:
            raise Refuted(f"the facets hold more than {most:,} points in all")
        self.keys = np.sort(facets * count + points)
        self.incidences = np.divmod(self.keys, count)

    def simplices_lie_on_their_facets(self) -> None:
        keys = self.facets[:, None] * len(self.points) + self.originals[self.simplices]
        is_off = self.keys.take(np.searchsorted(self.keys, keys), mode="clip") != keys
        refute_first(is_off.any(axis=1), "simplex {} does not lie on its facet")

    def facets_are_in_order(self) -> None:
        order, differ = list_order(*self.incidences)
        if not differ or (np.diff(order) < 0).any():
            raise Refuted("the facets' lists of points do not rise strictly")

    def ridges_are_balanced(self) -> None:
        if self.size > 1:
            orientations = self.orientations * sorting_signs(self.simplices)
            require_balanced(np.sort(self.simplices), orientations)
        elif self.orientations.sum(dtype=np.int64):
            raise Refuted("the segment has more ends on one side")

    def boundary_is_covered_once(self) -> None:
        """A point is in a simplex if it turns the sign of no determinant in place of a vertex."""
        arithmetic, others = self.arithmetic, np.flatnonzero(self.facets == 0)[1:]
        if not len(others):
            return
        used, solids = np.unique(self.solids[others], return_inverse=True)
        first = arithmetic.array(self.rows.take(self.simplices[0]))
        centre = arithmetic.table(first.sum(axis=0, keepdims=True))
        rows, is_apart = concatenate([self.rows.take(used), centre]), np.zeros(len(others), bool)
        for k in range(self.size):
            chosen = solids.reshape(len(others), -1)[left := np.flatnonzero(~is_apart)]
            chosen[:, k] = len(used)
            signs = arithmetic.determinant_signs(rows, chosen) * self.orientations[others[left]]
            is_apart[left] = signs < 0
            if is_apart.all():
                return
        raise Refuted(f"simplex {others[is_apart.argmin()]} holds the centre of simplex 0")


class TriangulatedHullCheck(BoundaryCheck):
    def __init__(
        self, arithmetic: Arithmetic, problem: Section, claim: Section, proof: Section
    ) -> None:
        super().__init__(arithmetic, problem.numbers("points", SOME, SOME), claim, proof)
        claim.word("status", "optimal")
        self.indices = claim.indices("indices", len(self.points), SOME)

    def conditions(self) -> Conditions:
        return [*super().conditions(), self.simplices_face_outward, self.indices_are_the_vertices]

    def simplices_face_outward(self) -> None:
        is_inward = self.orientations != (-1) ** self.size
        refute_first(is_inward & (self.size > 1), "simplex {} faces inward")

    def indices_are_the_vertices(self) -> None:
        """A vertex is on d facets or more. Up to three dimensions, no other point is."""
        facets, points = self.incidences
        is_candidate = np.bincount(points) >= self.size
        vertices = np.flatnonzero(is_candidate).tolist()
        if self.size > 3:
            vertices = maximal_rows(grouped(*(x[is_candidate[points]] for x in (facets, points))))
        if self.indices.tolist() != vertices:
            raise Refuted("the indices are not the first points of the vertices")
        if not np.isin(self.simplices, self.indices).all():
            raise Refuted("a simplex has a corner that the indices do not name")


class VolumeCheck(Checker):
    """A polytope is first shown to be the hull of its vertices."""

    def read(self, problem: Section, claim: Section, proof: Section) -> None:
        status = "optimal"
        self._conditions: Conditions = []
        if problem.has("points"):
            points = problem.numbers("points", SOME, SOME)
            self.generators = points, points[:0], points[:0]
        else:
            parts = proof.section("vertices").claim_and_proof()
            listed = VerticesCheck(self.arithmetic, problem, *parts)
            self._conditions, status = listed.conditions(), listed.status
            if status != "infeasible":
                self.generators = listed.generators
        claim.word("status", status)
        if status == "unbounded" and not claim.has("value"):
            return
        self.value = claim.rationals("value")
        if status == "optimal" and claim.has("centroid"):
            self.boundary = BoundaryCheck(self.arithmetic, self.generators[0], proof, proof)
            self.centroid = claim.rationals("centroid", self.boundary.size)
            self._conditions += [*self.boundary.conditions(), self.moments_match_the_simplices]
            return
        if status != "infeasible":
            self.equation = proof.rationals("equation", self.generators[0].shape[1] + 1)
            self._conditions.append(self.set_is_flat)
        self._conditions.append(self.value_is_zero)

    def conditions(self) -> Conditions:
        return self._conditions

    def set_is_flat(self) -> None:
        rows = concatenate(homogeneous_generators(*self.generators))
        *normal, limit = self.equation
        if not any(normal) or signs_at(self.arithmetic, rows, [-limit, *normal]).any():
            raise Refuted("the equation is no hyperplane that holds the set")

    def value_is_zero(self) -> None:
        if self.value:
            raise Refuted("a set that is flat or empty has the volume 0")

    def moments_match_the_simplices(self) -> None:
        value, centroid = volume_and_centroid(self.boundary.points, self.boundary.simplices)
        if (value, centroid) != (self.value, self.centroid):
            wrong = "value" if value != self.value else "centroid"
            raise Refuted(f"the simplices do not add up to the {wrong}")
