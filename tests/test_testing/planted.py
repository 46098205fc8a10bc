"""Small float solvers, each with one planted bug, and the same without it."""

import os
import time

import numpy as np

import exactgeo as eg


def right_hull(points):
    print("chatter on standard output does no harm")
    return list(eg.convex_hull(points).indices)


def dropped_point(points):
    corners = right_hull(points)
    return corners[:-1] if len(corners) > 4 else corners


def epsilon_comparison(points):
    def chain(order):
        kept = []
        for c in order:
            while len(kept) > 1:
                (p, q), (r, s) = kept[-1] - kept[-2], c - kept[-2]
                if p * s - q * r > 1e-6:
                    break
                kept.pop()
            kept.append(c)
        return kept

    order = np.unique(points, axis=0)
    return chain(order) + chain(order[::-1])


def _calipers(points, skipped):
    ring = points[list(eg.convex_hull(points).indices)]
    if len(ring) < 3:
        return ring
    boxes = []
    for x, y in (np.roll(ring, -1, axis=0) - ring)[skipped:]:
        axes = np.array([[x, y], [-y, x]]) / np.hypot(x, y)
        (a, b), (c, d) = (ring @ axes.T).min(axis=0), (ring @ axes.T).max(axis=0)
        boxes.append(((c - a) * (d - b), np.array([[a, b], [c, b], [c, d], [a, d]]) @ axes))
    return min(boxes, key=lambda box: box[0])[1]


def right_calipers(points):
    return _calipers(points, 0)


def skipped_edge(points):
    return _calipers(points, 1)


def wrong_status(c, A, b):
    found = eg.solve_lp(c, A, b)
    return "infeasible" if found.status == "unbounded" else found


def raises(points):
    if len(points) > 2:
        raise ValueError("<script>alert(1)</script>")
    return right_hull(points)


def crashes(points):
    return os._exit(7) if len(points) > 8 else right_hull(points)


def hangs(points):
    return time.sleep(60) if len(points) > 8 else right_hull(points)


def rubbish(points):
    return object()
