"""Delaunay triangulations, with constraints in the plane, and their duals, the Voronoi cells."""
