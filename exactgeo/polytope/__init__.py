"""Polytopes in any dimension.

Three folders do the work, and each builds on those before it:

- ``hull`` finds the boundary of the hull of points, as simplices.
- ``conversion`` turns rows into vertices, and vertices into rows.
- ``sets`` adds, intersects, maps, compares and simplifies polytopes.

Below them lie the forms in which a polytope is given. Above them lie ``Polytope`` itself, in
``model``, and one file for each public call.
"""
