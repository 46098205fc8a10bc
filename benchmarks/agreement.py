"""Whether our answer and a peer's are the same, where they come in different forms."""

import numpy as np
import shapely

from benchmarks.harness import close


def same_areas(corners, shapes):
    return close(shapely.area(shapely.polygons(corners)), shapely.area(shapes))


def same_rows(ours, peer):
    """In any order."""
    return close(np.sort(ours, axis=0), np.sort(peer, axis=0))


def same_hull(points):
    """For the indices or the simplices of a hull, and Qhull's result.

    Qhull merges what is flat within its tolerance, so the vertices may differ and not the volume.
    """
    from scipy.spatial import ConvexHull

    def same(indices, peer):
        indices = np.unique(indices)
        if indices.tolist() == sorted(peer.vertices):
            return True
        return close(ConvexHull(points[indices]).volume, peer.volume, 1e-9)

    return same


def each(same):
    return lambda ours, peer: all(same(*pair) for pair in zip(ours, peer, strict=True))


def both_verify(ours, other):
    """For our own results on two inputs."""
    return ours.verify() and other.verify()
