"""The facets of the hull of points, rays and lines.

They are the extreme rays of the cone of all (b, −a) with a·x ≤ b on every point and direction.
Only the combinatorics are found at once. The rows themselves are built on first use.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exactgeo.geometry.cones import essential_rows, homogeneous_generators
from exactgeo.linear.arguments import read_rows
from exactgeo.numeric import Arithmetic, float_faults
from exactgeo.polytope.arrays import exported, split_rows
from exactgeo.polytope.conversion.cone_proof import prove_cone
from exactgeo.polytope.conversion.cones import (
    Cone,
    boundary_or_cone,
    generate,
    is_wide,
)
from exactgeo.polytope.forms import READER, Rows
from exactgeo.polytope.hull.boundary import Boundary, Tight, TooMany
from exactgeo.polytope.hull.mesh import Mesh, boundary_mesh, pulled_mesh, two_sides
from exactgeo.polytope.system import System
from exactgeo.running import LimitReached
from predicates.caching import cached_property
from predicates.tables import Integers, Table


@dataclass
class Halfspaces:
    """Points, rays and lines, and their ``count`` facets, as a Boundary or as a Cone."""

    arithmetic: Arithmetic
    generators: list[Table]
    found: Boundary | Cone
    count: int

    @classmethod
    def find(
        cls, arithmetic: Arithmetic, generators: list[Table], limit: int, *, computed: bool = True
    ) -> "Halfspaces":
        """Points that were ``computed`` may be rounded, which ``generate`` allows for."""
        points, rays, lines = generators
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
        count, tight = len(self.generators[0]), self.cone.tight
        return sorted(range(len(tight)), key=lambda k: not tight[k] or tight[k][0] >= count)

    @property
    def dimension(self) -> int:
        equations = 0 if isinstance(self.found, Boundary) else len(self.found.lines)
        return self.generators[0].shape[1] - equations

    @cached_property
    def vertices(self) -> Integers:
        """Of a hull of points alone: the first point at each vertex. One point has no facet."""
        if isinstance(self.found, Boundary):
            return self.found.vertices
        return np.array(list(essential_rows(self.found.tight)) or [0])

    @cached_property
    def mesh(self) -> Mesh:
        """Of a hull of points alone: its boundary as outward simplices."""
        points, found = self.generators[0], self.found
        size = points.shape[1]
        if isinstance(found, Boundary) and (size == 3 or self.count == len(found.simplices)):
            return boundary_mesh(found)
        if self.dimension == size:
            return pulled_mesh(self.arithmetic, points, vertex_lists(self))
        if self.dimension == size - 1 > 0:
            return two_sides(self.arithmetic, points, vertex_lists(self), self.cone.lines)
        return Mesh(np.empty((0, size), np.int64), np.empty(0, np.int64))

    @cached_property
    def system(self) -> System:
        arithmetic, size = self.arithmetic, self.generators[0].shape[1]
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


def vertex_lists(hull: Halfspaces) -> list[Tight]:
    """The vertices of each facet."""
    is_vertex = set(hull.vertices.tolist()).__contains__
    return [tuple(filter(is_vertex, tight)) for tight in hull.cone.tight]
