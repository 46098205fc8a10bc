"""Hulls of points: the boundary by Quickhull, its triangulation, and what it encloses.

Outside the plane, ``convex_hull`` calls ``facets.spatial_hull``, which applies the limits, and that
calls ``Halfspaces.find``. ``cones.boundary_or_cone`` chooses the method, and
``boundary.find_boundary`` runs the loop in ``quickhull``.
"""
