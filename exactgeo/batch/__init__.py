"""Solve many small problems in one call, compiled and on all cores, or any on an executor."""

from exactgeo.batch.linear import LinearBatch, minimax, solve_lp
from exactgeo.batch.mapping import map
from exactgeo.batch.planar import HullBatch, RectangleBatch, convex_hull, min_area_rectangle
from exactgeo.batch.spreading import Failure

__all__ = [
    "Failure",
    "HullBatch",
    "LinearBatch",
    "RectangleBatch",
    "convex_hull",
    "map",
    "min_area_rectangle",
    "minimax",
    "solve_lp",
]
