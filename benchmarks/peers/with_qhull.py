"""SciPy's interfaces to Qhull."""

from contextlib import suppress

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, HalfspaceIntersection, QhullError

hull = ConvexHull


def vertices(A, b, inside=2.5):
    A, b = np.asarray(A, float), np.asarray(b, float)
    return HalfspaceIntersection(np.c_[A, -b], inside + np.zeros(A.shape[1])).intersections


def unless_declined(call, *arguments):
    with suppress(QhullError):
        return call(*arguments)


def delaunay(points):
    return Delaunay(points).simplices
