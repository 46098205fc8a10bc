"""The least rectangle around a convex set in the plane, between an inner and an outer polygon.

The farthest points found so far span a polygon inside the set, whose least rectangle is a lower
bound. The lines that bound the set in each measured direction give rectangles that enclose it. Each
round measures the set along those edges of the inner polygon whose rectangles are still too small.

The gap falls with the square of the angle between directions. So for a relative gap eps, even a
disc takes only about 1/√eps directions. Each round also takes one hull of the points. The idea is
that of the sandwich algorithm for convex curves (Rote, 1992).
"""

from exactgeo.convex.sandwich import Sandwich
from exactgeo.planar import calipers
from exactgeo.running import LimitReached


def close_with_polygons(sandwich: Sandwich) -> None:
    tried: set[tuple[object, ...]] = set()
    while True:
        rectangles = sandwich.inner_polygon()
        corners = [sandwich.points[row] for row in rectangles.hulls.rows]
        edges = []
        for frame in rectangles.frames.T:
            [(product, square)] = calipers.area(*(corners[k] for k in frame))
            if square:
                edges.append((product / square, corners[frame[1]] - corners[frame[0]]))
        edges.sort(key=lambda edge: edge[0])
        if sandwich.raise_lower(edges[0][0] if edges else 0):
            return
        calls = sandwich.gap.steps
        for area, (x, y) in edges:
            # Directions a quarter turn apart give the same rectangle.
            key = (x * y / (x * x - y * y),) if abs(x) != abs(y) else ()
            if area < sandwich.gap.goal and key not in tried:
                tried.add(key)
                sandwich.measure(sandwich.direction(x, y))
        if sandwich.gap.steps == calls:
            raise LimitReached("the support points are too rough for this eps")
