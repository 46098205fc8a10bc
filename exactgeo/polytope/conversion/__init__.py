"""Conversion between the two descriptions of a polytope: its rows, and its generators.

Vertices and facets are one problem: the extreme rays of a cone {z : H z ≥ 0}. For vertices, z is
(1, x) and H has the rows (b, −a). For facets the roles swap, and H has the rows (1, point).
"""
