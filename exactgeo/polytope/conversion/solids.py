"""A bounded polytope as a solid in a picture with three axes."""

import numpy as np

from exactgeo.description.scene import Role, Scene, exact, thinned
from exactgeo.numeric import arithmetic_for
from exactgeo.polytope.conversion.halfspaces import Halfspaces
from exactgeo.polytope.forms import Generators
from exactgeo.polytope.hull.mesh import opposite_simplices
from predicates.tables import Table

_MOST_VERTICES = 3000


def draw_solid(scene: Scene, role: Role, label: str, points: Table) -> None:
    """The faces and edges of the hull of some points. Of very many vertices, it takes a sample."""
    label += ", projected" * (points.shape[1] > 3)
    points = (points if points.is_rational else Table(points.doubles))[
        :, scene.plane(points.shape[1])
    ]
    found = Halfspaces.find(
        arithmetic_for("filtered"), Generators.of(points), 2**62, computed=False
    )
    corners = points.take(found.vertices)
    if len(corners) > _MOST_VERTICES:
        sample = thinned(corners, _MOST_VERTICES)
        return draw_solid(scene, role, f"{label}, from {len(sample):,} of its vertices", sample)
    if found.dimension < 2:
        scene.add("segments" if found.dimension else "dots", role, label, corners)
        return
    mesh = found.mesh
    triangles, neighbors = mesh.simplices, opposite_simplices(mesh)
    scene.add("surface", role, label, exact(points.take(triangles.ravel())), shade=0.2)
    # The side opposite a corner is an edge if the triangle beyond it is on another facet.
    own, corner = np.nonzero(mesh.facets[neighbors] > mesh.facets[:, None])
    ends = np.column_stack([triangles[own, corner - 1], triangles[own, corner - 2]])
    scene.add("segments", role, "", points.take(ends.ravel()))
