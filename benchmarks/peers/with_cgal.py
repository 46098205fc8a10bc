"""CGAL's own bindings. Making its points is a stage of its own, which is not counted."""

from CGAL.CGAL_Kernel import Point_2
from CGAL.CGAL_Triangulation_2 import Delaunay_triangulation_2


def points(array):
    return [Point_2(x, y) for x, y in array.tolist()]


def triangle_count(points):
    mesh = Delaunay_triangulation_2()
    mesh.insert(points)
    return mesh.number_of_faces()
