"""The checker of each kind of certificate."""

from collections.abc import Callable
from functools import cache
from pkgutil import resolve_name
from typing import Protocol

from exactgeo.certificates.checkers.schema import Section
from exactgeo.numeric import Arithmetic
from predicates.errors import InputError

# Each checker's module in this package, and its class. Only the one in use is imported.
CHECKS = {
    "hull": "hull:HullCheck",
    "rectangle": "rectangle:RectangleCheck",
    "lp": "lp:LPCheck",
    "sparse_lp": "sparse_lp:SparseLPCheck",
    "minimax": "minimax:MinimaxCheck",
    "halfplanes": "halfplanes:HalfplanesCheck",
    "vertices": "polytopes:VerticesCheck",
    "facets": "polytopes:FacetsCheck",
    "spatial_hull": "polytopes:SpatialHullCheck",
    "triangulated_hull": "boundaries:TriangulatedHullCheck",
    "volume": "boundaries:VolumeCheck",
    "delaunay": "delaunay:DelaunayCheck",
    "triangulated_shape": "delaunay:TriangulatedShapeCheck",
    "voronoi": "voronoi:VoronoiCheck",
    "reduction": "polytopes:ReductionCheck",
    "projection": "projection:ProjectionCheck",
    "projected_rectangle": "projection:ProjectedRectangleCheck",
    "convex_rectangle": "convex:ConvexRectangleCheck",
    "ellipsoid": "enclosing:EllipsoidCheck",
    "ball": "enclosing:BallCheck",
    "farthest_point": "enclosing:FarthestPointCheck",
    "layers": "layers:LayersCheck",
    "ratio": "ratio:RatioCheck",
    "ratio_sum": "ratio_sum:RatioSumCheck",
    "star_cover": "covers:StarCoverCheck",
    "monotone_cover": "covers:MonotoneCoverCheck",
    "subset": "sets:SubsetCheck",
    "equality": "sets:EqualityCheck",
    "simplification": "sets:SimplificationCheck",
    "nearest_point": "sets:NearestPointCheck",
    "chebyshev_center": "chebyshev:ChebyshevCenterCheck",
    "width": "width:WidthCheck",
    "penetration": "penetration:PenetrationCheck",
}


class Check(Protocol):
    def conditions(self) -> list[Callable[[], None]]:
        """Each raises Refuted if it fails, and may assume those before it."""


@cache
def checker_of(kind: str) -> Callable[[Arithmetic, Section, Section, Section], Check]:
    """What reads the problem, the claim and the proof of a certificate of this kind."""
    if kind not in CHECKS:
        raise InputError(f"there is no checker for the kind {kind!r}")
    checker: Callable[..., Check] = resolve_name(f"exactgeo.certificates.checkers.{CHECKS[kind]}")
    return checker
