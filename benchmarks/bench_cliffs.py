"""Batches of small problems, and inputs that are full of ties."""

import numpy as np

import exactgeo as eg
from benchmarks import agreement, inputs
from benchmarks.harness import close, compare, first_calls, heading, ratio_row
from benchmarks.inputs import normal


def run():
    heading()
    calls = "eg.batch.min_enclosing_ball(p).radii", "shapely", "with_shapely.radius(p)"
    compare("Balls of 10⁵ sets of 12, with `radii`", *calls, 1 / 2, p=normal(10**5, 12, 2))
    frame = inputs.footprints(10**5)
    compare(
        "10⁵ building outlines to a column of rectangles",
        "frame.set_geometry(eg.batch.min_area_rectangle(frame).to_shapely())",
        "GeoPandas",
        "frame.set_geometry(frame.minimum_rotated_rectangle())",
        1,
        lambda exact, rough: exact.covers(frame).all() and close(exact.area, rough.area, 0.01),
        frame=frame,
    )
    for size, name in ((2, "circle"), (3, "sphere")):
        calls = "eg.min_enclosing_ball(p)", "Gaussian points", "eg.min_enclosing_ball(q)"
        p, q = (inputs.points(shape, 10**5, size) for shape in ("cospherical", "generic"))
        compare(f"Ball of 10⁵ points on a {name}", *calls, 10, agreement.both_verify, p=p, q=q)
    coplanar()
    for size in (40, 50):
        calls = "eg.min_enclosing_ball(p).radius", "CVXPY", "with_cvxpy.radius(p)"
        work = f"Ball of 1,000 points in {size} dimensions"
        compare(
            work,
            *calls,
            1 / 2,
            lambda exact, rough: close(exact, rough, 1e-5),
            p=normal(1000, size),
        )


def coplanar():
    cloud = normal(10**6, 4, 3).swapaxes(0, 1)
    whole = np.round(cloud * 1000)
    [generic] = first_calls("eg.orient3d(*p)", p=cloud)
    for name, points in {
        "with integer coordinates": np.dstack([whole[..., :2], whole[..., :2] @ (2, 3)]),
        "on the plane z = 2x": np.dstack([cloud[..., :2], 2 * cloud[..., 0]]),
        "up to rounding": np.dstack([cloud[..., :2], cloud[..., :2] @ (0.3, 0.7)]),
    }.items():
        [tied] = first_calls("eg.orient3d(*p)", p=points)
        assert (tied.answer[:300] == eg.orient3d(*points[:, :300], mode="exact")).all()
        work = f"orient3d, 10⁶ coplanar quadruples, {name}"
        ratio_row(work, tied.seconds, "random ones", generic.seconds, 10)
