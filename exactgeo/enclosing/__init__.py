"""The least ellipsoid and ball around points or a polytope, and a polytope's farthest point."""
