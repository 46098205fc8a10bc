"""The facets of the hull of points, rays and lines.

They are the extreme rays of the cone of all (b, −a) with a·x ≤ b on every point and direction.
Only the combinatorics are found at once. The rows themselves are built on first use.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from exactgeo.geometry.cones import essential_rows, homogeneous_generators
from exactgeo.linear.arguments import read_rows
from exactgeo.numeric import Arithmetic, float_faults
from exactgeo.polytope.arrays import exported, split_rows
from exactgeo.polytope.conversion.cone_proof import prove_cone
from exactgeo.polytope.conversion.cones import (
    MOST_COORDINATES,
    Cone,
    boundary_or_cone,
    generate,
    is_wide,
)
from exactgeo.polytope.forms import READER, Generators, Rows
from exactgeo.polytope.hull.boundary import Boundary, Tight, TooMany
from exactgeo.polytope.hull.face_moments import face_moments
from exactgeo.polytope.hull.mesh import Mesh, boundary_mesh, pulled_mesh, two_sides
from exactgeo.polytope.hull.simplex_moments import simplex_moments
from exactgeo.polytope.system import System
from exactgeo.running import LimitReached
from predicates.caching import cached_property
from predicates.tables import Integers


class Moments(NamedTuple):
    """A volume and its centroid."""

    value: Any
    centroid: list[Any] | None


@dataclass
class Halfspaces:
    """Points, rays and lines, and their ``count`` facets, as a Boundary or as a Cone."""

    arithmetic: Arithmetic
    generators: Generators
    found: Boundary | Cone
    count: int

    @classmethod
    def find(
        cls,
        arithmetic: Arithmetic,
        generators: Generators,
        limit: int | None = None,
        *,
        computed: bool = True,
    ) -> "Halfspaces":
        """Points that were ``computed`` may be rounded, which ``generate`` allows for."""
        points, rays, lines = generators
        limit = limit or MOST_COORDINATES // generators.size
        (count, size), found = points.shape, None
        try:
            if not (computed or len(rays) or len(lines) or is_wide(count, size + 1)):
                found = boundary_or_cone(arithmetic, points, True, limit)
            if isinstance(found, Boundary):
                return cls(arithmetic, generators, found, len(found.roots))
            with float_faults():
                cone = found or generate(
                    arithmetic, *homogeneous_generators(*generators), limit + 1
                )
            if (facets := sum(bool(own) and own[0] < count for own in cone.tight)) > limit:
                raise TooMany
        except TooMany:
            raise LimitReached(f"it takes more than {limit:,} facets", "max_facets") from None
        return cls(arithmetic, generators, cone, facets)

    @cached_property
    def cone(self) -> Cone:
        return Cone.of_boundary(self.found) if isinstance(self.found, Boundary) else self.found

    @cached_property
    def order(self) -> list[int]:
        """The cone's rays that are facets, and then 0 ≤ 1 if that is one of its rays."""
        count, tight = len(self.generators.points), self.cone.tight
        return sorted(range(len(tight)), key=lambda k: not tight[k] or tight[k][0] >= count)

    @property
    def dimension(self) -> int:
        equations = 0 if isinstance(self.found, Boundary) else len(self.found.lines)
        return self.generators.size - equations

    @cached_property
    def vertices(self) -> Integers:
        """Of a hull of points alone: the first point at each vertex. One point has no facet."""
        if isinstance(self.found, Boundary):
            return self.found.vertices
        return np.array(list(essential_rows(self.found.tight)) or [0])

    @cached_property
    def mesh(self) -> Mesh:
        """Of a hull of points alone: its boundary as outward simplices."""
        points, found = self.generators.points, self.found
        size = points.shape[1]
        if isinstance(found, Boundary) and (size == 3 or self.count == len(found.simplices)):
            return boundary_mesh(found)
        if self.dimension == size:
            return pulled_mesh(self.arithmetic, points, self._vertex_lists())
        if self.dimension == size - 1 > 0:
            return two_sides(self.arithmetic, points, self._vertex_lists(), self.cone.lines)
        return Mesh(np.empty((0, size), np.int64), np.empty(0, np.int64))

    def moments(self) -> Moments:
        """Of a hull of points alone. A flat one has no centroid."""
        arithmetic, points = self.arithmetic, self.generators.points
        if self.dimension < points.shape[1]:
            return Moments(arithmetic.zero, None)
        if isinstance(self.found, Boundary):
            return Moments(*simplex_moments(arithmetic, points, self.found.simplices[:, :-1]))
        if arithmetic.unrounded is arithmetic:
            return Moments(*face_moments(arithmetic, points, self._vertex_lists()))
        # Faces that are flat only up to rounding have no echelon form.
        value, centroid = Halfspaces.find(arithmetic.unrounded, self.generators, 2**62).moments()
        return Moments(
            arithmetic.element(value), centroid and list(map(arithmetic.element, centroid))
        )

    def _vertex_lists(self) -> list[Tight]:
        """The vertices of each facet."""
        is_vertex = set(self.vertices.tolist()).__contains__
        return [tuple(filter(is_vertex, tight)) for tight in self.cone.tight]

    @cached_property
    def system(self) -> System:
        arithmetic, size = self.arithmetic, self.generators.size
        with float_faults():
            parts = map(self.cone.ray, self.order[: self.count]), self.cone.lines
            rays = ([arithmetic.normalized(ray).tolist() for ray in part] for part in parts)
            rows = ([x for b, *a in part for x in (*(-y for y in a), b)] for part in rays)
            inequalities, equalities = (arithmetic.column(r).reshape(-1, size + 1) for r in rows)
        return System(arithmetic, inequalities, equalities)

    @cached_property
    def exact(self) -> list[Any]:
        """A, b, A_eq and b_eq, as results show them."""
        arithmetic = self.arithmetic
        parts: list[Any] = []
        for table in (self.system.inequalities, self.system.equalities):
            parts += split_rows(
                [exported(arithmetic, r) for r in arithmetic.elements(table)], table
            )
        return parts

    def rows(self) -> Rows:
        """The rows as a polytope keeps them, where an irrational number belongs to no one field."""
        system = self.system
        if system.rows.is_rational:
            return Rows(system.inequalities, system.equalities)
        A, b, A_eq, b_eq = self.exact
        pairs = (A, b, ("A", "b")), (A_eq, b_eq, ("A_eq", "b_eq"))
        return Rows(*(read_rows(READER, *pair, system.size) for pair in pairs))

    def claim_and_proof(self) -> tuple[dict[str, Any], dict[str, Any]] | None:
        proof = prove_cone(self.cone, *homogeneous_generators(*self.generators), self.order)
        claim = self.system.stated()
        del claim["dimension"]
        return None if proof is None else (claim, proof)
