"""Hulls of points: the boundary by Quickhull, its triangulation, and what it encloses."""
