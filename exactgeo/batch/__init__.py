"""Solve many small problems in one call, compiled and on all cores."""

from exactgeo.batch.linear import LinearBatch, minimax, solve_lp
from exactgeo.batch.planar import HullBatch, RectangleBatch, convex_hull, min_area_rectangle

__all__ = [
    "HullBatch",
    "LinearBatch",
    "RectangleBatch",
    "convex_hull",
    "min_area_rectangle",
    "minimax",
    "solve_lp",
]
