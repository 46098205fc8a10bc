"""Simple polygons, and convex cells in an arrangement of lines."""
