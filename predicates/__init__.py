"""Exact geometric predicates, and the number fields under them.

The names in ``__all__`` are public, and ``exactgeo`` re-exports them. The submodules are private.
"""

from predicates.algebraic import AlgebraicField
from predicates.auditing import AuditField, WrongSign
from predicates.coercion import as_decimal
from predicates.errors import InputError, NumericalError
from predicates.fields import ExactField, Field, FilteredField, FloatField
from predicates.orientation import incircle, insphere, orient, orient2d, orient3d, side_of_halfspace
from predicates.polygons import is_hull_vertex, point_in_convex_polygon
from predicates.rationalizing import rationalize
from predicates.slopes import compare_fractions, compare_slopes
from predicates.stages import StageCounts, count_stages

__all__ = [
    "AlgebraicField",
    "AuditField",
    "ExactField",
    "Field",
    "FilteredField",
    "FloatField",
    "InputError",
    "NumericalError",
    "StageCounts",
    "WrongSign",
    "as_decimal",
    "compare_fractions",
    "compare_slopes",
    "count_stages",
    "incircle",
    "insphere",
    "is_hull_vertex",
    "orient",
    "orient2d",
    "orient3d",
    "point_in_convex_polygon",
    "rationalize",
    "side_of_halfspace",
]
