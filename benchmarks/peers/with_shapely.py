"""shapely. Points go in as a LineString, which is its fastest route."""

from itertools import pairwise

import numpy as np
import shapely


def rectangle(points):
    return shapely.oriented_envelope(shapely.linestrings(points))


def hull(points):
    return shapely.convex_hull(shapely.linestrings(points))


def radius(points):
    return shapely.minimum_bounding_radius(shapely.linestrings(points))


def sampled_star(ring, samples):
    """Only edges that face the centre add to the polygon."""
    shape, following = shapely.Polygon(ring), np.roll(ring, -1, axis=0)
    best, way = np.inf, 1 if shape.exterior.is_ccw else -1
    for centre in np.random.default_rng(0).uniform(ring.min(0), ring.max(0), (samples, 2)):
        p, q = ring - centre, following - centre
        facing = way * (p[:, 0] * q[:, 1] - p[:, 1] * q[:, 0]) < 0
        fan = np.stack([ring, following, np.broadcast_to(centre, ring.shape)], axis=1)[facing]
        best = min(best, shapely.union_all([shape, *shapely.polygons(fan)]).area)
    return best


def sampled_monotone(ring, samples):
    """Turned to the direction, the cover spans the polygon's extent over each strip."""
    best = np.inf
    for angle in np.linspace(0, np.pi, samples, endpoint=False):
        x, y = (ring @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]).T
        closed, shadows = np.column_stack([x, y])[np.r_[: len(x), 0]], []
        steps = np.sign(np.diff(closed[:, 0]))
        breaks = [0, *(np.flatnonzero(steps[1:] != steps[:-1]) + 1), len(x)]
        chains = [closed[i : j + 1] for i, j in pairwise(breaks)]
        for far in (y.min() - 1, y.max() + 1):
            strips = [
                shapely.Polygon(np.vstack([c, (c[-1, 0], far), (c[0, 0], far)])) for c in chains
            ]
            shadows.append(shapely.union_all(strips).area)
        best = min(best, sum(shadows) - np.ptp(x) * (np.ptp(y) + 2))
    return best


def sampled_penetration(regions, weights, target, metric, samples):
    chance = np.random.default_rng(0)
    starts = chance.dirichlet([1] * 3, samples) @ shapely.get_coordinates(regions[target])[:3]
    steps = chance.normal(size=(samples, 2))
    steps /= np.linalg.norm(steps, axis=1)[:, None]
    lines = shapely.linestrings(np.stack([starts - 2 * steps, starts + 2 * steps], axis=1))
    line, region = shapely.STRtree(regions).query(lines, "intersects")
    lengths = shapely.length(shapely.intersection(lines[line], regions[region]))
    costs = np.bincount(line, lengths * weights[region] * (region != target), samples)
    return (costs * np.linalg.norm(steps, {"l1": 1, "l2": 2}[metric], axis=1)).min()


def cells(points):
    return shapely.get_parts(shapely.voronoi_polygons(shapely.linestrings(points)))
