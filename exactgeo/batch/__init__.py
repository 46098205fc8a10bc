"""Solve many small problems in one call, compiled and on all cores, or any on an executor."""

from exactgeo.batch.balls import BallBatch, min_enclosing_ball
from exactgeo.batch.executors import Failure
from exactgeo.batch.linear import LinearBatch, minimax, solve_lp
from exactgeo.batch.mapping import map
from exactgeo.batch.planar import HullBatch, RectangleBatch, convex_hull, min_area_rectangle

__all__ = [
    "BallBatch",
    "Failure",
    "HullBatch",
    "LinearBatch",
    "RectangleBatch",
    "convex_hull",
    "map",
    "min_area_rectangle",
    "min_enclosing_ball",
    "minimax",
    "solve_lp",
]
