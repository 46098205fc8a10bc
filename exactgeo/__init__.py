"""Exact computational geometry with checkable proofs.

The names in ``__all__`` are public, and so are those in ``exactgeo.batch.__all__``. Every other
submodule is private.
"""

from exactgeo import batch
from exactgeo.certificates import Certificate, Report, load_certificate, verify
from exactgeo.linear.halfplanes import Region, intersect_halfplanes
from exactgeo.linear.lp import LPResult, solve_lp
from exactgeo.linear.minimax import MinimaxResult, minimax
from exactgeo.planar.hull import Hull, convex_hull
from exactgeo.planar.rectangle import Rectangle, min_area_rectangle
from exactgeo.results import Indices, Multipliers, Result, Status
from predicates import (
    AlgebraicField,
    ExactField,
    Field,
    FilteredField,
    FloatField,
    InputError,
    NumericalError,
    StageCounts,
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
    "Certificate",
    "ExactField",
    "Field",
    "FilteredField",
    "FloatField",
    "Hull",
    "Indices",
    "InputError",
    "LPResult",
    "MinimaxResult",
    "Multipliers",
    "NumericalError",
    "Rectangle",
    "Region",
    "Report",
    "Result",
    "StageCounts",
    "Status",
    "as_decimal",
    "batch",
    "compare_fractions",
    "compare_slopes",
    "convex_hull",
    "count_stages",
    "incircle",
    "insphere",
    "intersect_halfplanes",
    "is_hull_vertex",
    "load_certificate",
    "min_area_rectangle",
    "minimax",
    "orient",
    "orient2d",
    "orient3d",
    "point_in_convex_polygon",
    "side_of_halfspace",
    "solve_lp",
    "verify",
]
