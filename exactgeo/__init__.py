"""Exact computational geometry with checkable proofs.

The names in ``__all__`` are public, and so are those in the ``__all__`` of ``exactgeo.batch``,
``exactgeo.certify`` and ``exactgeo.testing``. Every other submodule is private.
"""

from exactgeo import batch, certify
from exactgeo.certificates import Certificate, Report, load_certificate, verify
from exactgeo.convex.rectangle import BoundedRectangle
from exactgeo.convex.sets import ConvexSet
from exactgeo.covering.monotone import MonotoneCover, monotone_cover
from exactgeo.covering.penetration import Penetration, best_penetration
from exactgeo.covering.star import StarCover, star_cover
from exactgeo.dispatch import convex_hull, min_area_rectangle
from exactgeo.enclosing.ball import Ball, min_enclosing_ball
from exactgeo.enclosing.ellipsoid import min_volume_ellipsoid
from exactgeo.enclosing.ellipsoid_result import Ellipsoid
from exactgeo.enclosing.farthest import FarthestPoint, farthest_point
from exactgeo.fractional.ratio import RatioResult, maximize_ratio, ratio_queries
from exactgeo.fractional.sums import RatioSum, maximize_ratio_sum, minimize_ratio_sum
from exactgeo.io.cdd import read_ext, read_ine
from exactgeo.io.cdd_writing import write_ext, write_ine
from exactgeo.linear.halfplanes import Region, intersect_halfplanes
from exactgeo.linear.lp import LPResult, solve_lp
from exactgeo.linear.minimax import MinimaxResult, minimax
from exactgeo.planar.hull import Hull
from exactgeo.planar.layers import ConvexLayers, convex_layers
from exactgeo.planar.rectangle import Rectangle
from exactgeo.polytope.facets import Facets, SpatialHull, facets
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.projection import Projection, project
from exactgeo.polytope.rectangle import ProjectedRectangle
from exactgeo.polytope.redundancy import Reduction, remove_redundant_rows
from exactgeo.polytope.vertices import Vertices, vertices
from exactgeo.results import Indices, Multipliers, Result, Status, Vectors
from predicates import (
    AlgebraicField,
    AuditField,
    ExactField,
    Field,
    FilteredField,
    FloatField,
    InputError,
    NumericalError,
    StageCounts,
    WrongSign,
    as_decimal,
    compare_fractions,
    compare_slopes,
    count_stages,
    incircle,
    insphere,
    is_hull_vertex,
    orient,
    orient2d,
    orient3d,
    point_in_convex_polygon,
    side_of_halfspace,
)

__version__ = "0.1.0"

__all__ = [
    "AlgebraicField",
    "AuditField",
    "Ball",
    "BoundedRectangle",
    "Certificate",
    "ConvexLayers",
    "ConvexSet",
    "Ellipsoid",
    "ExactField",
    "Facets",
    "FarthestPoint",
    "Field",
    "FilteredField",
    "FloatField",
    "Hull",
    "Indices",
    "InputError",
    "LPResult",
    "MinimaxResult",
    "MonotoneCover",
    "Multipliers",
    "NumericalError",
    "Penetration",
    "Polytope",
    "ProjectedRectangle",
    "Projection",
    "RatioResult",
    "RatioSum",
    "Rectangle",
    "Reduction",
    "Region",
    "Report",
    "Result",
    "SpatialHull",
    "StageCounts",
    "StarCover",
    "Status",
    "Vectors",
    "Vertices",
    "WrongSign",
    "as_decimal",
    "batch",
    "best_penetration",
    "certify",
    "compare_fractions",
    "compare_slopes",
    "convex_hull",
    "convex_layers",
    "count_stages",
    "facets",
    "farthest_point",
    "incircle",
    "insphere",
    "intersect_halfplanes",
    "is_hull_vertex",
    "load_certificate",
    "maximize_ratio",
    "maximize_ratio_sum",
    "min_area_rectangle",
    "min_enclosing_ball",
    "min_volume_ellipsoid",
    "minimax",
    "minimize_ratio_sum",
    "monotone_cover",
    "orient",
    "orient2d",
    "orient3d",
    "point_in_convex_polygon",
    "project",
    "ratio_queries",
    "read_ext",
    "read_ine",
    "remove_redundant_rows",
    "side_of_halfspace",
    "solve_lp",
    "star_cover",
    "verify",
    "vertices",
    "write_ext",
    "write_ine",
]
