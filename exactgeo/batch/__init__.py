"""Solve many small problems in one call, compiled and on all cores."""

from exactgeo.batch.planar import HullBatch, RectangleBatch, convex_hull, min_area_rectangle

__all__ = ["HullBatch", "RectangleBatch", "convex_hull", "min_area_rectangle"]
