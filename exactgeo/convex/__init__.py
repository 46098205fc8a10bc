"""Convex sets that are known by their support, and the least rectangle around a projection of one.

Support points and bounds are short rationals in every mode. The mode sets the arithmetic of the
polygons built from them, and of the result.
"""
