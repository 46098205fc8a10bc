"""Shewchuk's Triangle, through the package ``triangle``."""

import numpy as np
import triangle


def delaunay(points):
    return triangle.triangulate({"vertices": points})["triangles"]


def polygon(ring):
    edges = np.c_[np.arange(len(ring)), np.roll(np.arange(len(ring)), -1)]
    return triangle.triangulate({"vertices": ring, "segments": edges}, "p")["triangles"]
