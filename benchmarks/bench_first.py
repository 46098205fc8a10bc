"""What a script sees: the calls that users make most, beside the tools that they would use."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import shapely

from benchmarks import agreement, inputs
from benchmarks.harness import (
    EXACTGEO,
    close,
    compare,
    compare_loops,
    heading,
    ratio_row,
    row,
    whole_processes,
)
from benchmarks.inputs import normal

SCRIPT = """
import sys, geopandas
frame = geopandas.read_file(sys.argv[1])
frame.set_geometry(frame.minimum_rotated_rectangle()).to_file(sys.argv[2])
"""


def run():
    heading()
    only_calls()
    loops()
    geopackage()
    text = inputs.points("text", 10**5, 2)
    compare(
        "Rectangle of 10⁵ points as strings",
        "eg.min_area_rectangle(text).area",
        "`np.array(strings, float)`",
        "np.array(text, float)",
        1.5,
        lambda area, points: close(
            area, shapely.oriented_envelope(shapely.LineString(points)).area
        ),
        processes=5,
        text=text,
    )
    ours, peer = whole_processes(
        *([sys.executable, "-c", f"import {name}"] for name in ("exactgeo", "scipy.spatial"))
    )
    work = "`import exactgeo`, whole process"
    ratio_row(work, ours.seconds, "`import scipy.spatial`", peer.seconds, None)


def only_calls():
    five = partial(compare, processes=5)
    for name, points, target in (
        ("the Stanford bunny", inputs.mesh_points("stanford-bunny"), 1),
        ("the teapot", inputs.mesh_points("teapot"), 1),
        ("10⁶ Gaussian points", normal(10**6, 3), 1 / 4),
    ):
        work = f"Hull of {name}, with `simplices`"
        if points is None:
            row(work, "", "the mesh is not in EXACTGEO_MESHES", "", "", "")
            continue
        calls = "eg.convex_hull(p).simplices", "ConvexHull", "with_qhull.hull(p)"
        five(work, *calls, target, agreement.same_hull(points), p=points)

    calls = "calls.float_vertices(*rows)", "HalfspaceIntersection", "with_qhull.vertices(*rows)"
    rows = inputs.tangent_rows(5, 200)
    five("`vertices` as floats, 5 dimensions, 200 rows", *calls, 2, agreement.same_rows, rows=rows)

    calls = "eg.minimax(a, b).value", "HiGHS", "with_scipy.minimax(a, b)"
    a, b = normal(10**5, 2).T * np.sqrt(10)
    five("`minimax`, 10⁵ rows", *calls, 1 / 100, a=a, b=b)

    peer = "shapely", "with_shapely.rectangle(p)", 1 / 4, agreement.same_areas
    work, ours = (
        "20,000 rectangles in a batch, with `corners`",
        "eg.batch.min_area_rectangle(p).corners",
    )
    five(work, ours, *peer, p=normal(20_000, 12, 2))
    work, ours = "Rectangle of 10⁵ points on a circle", "eg.min_area_rectangle(p).float_corners()"
    five(work, ours, *peer, p=inputs.points("cospherical", 10**5, 2))


def loops():
    sets = [points[: 10 + k % 11].copy() for k, points in enumerate(normal(2000, 20, 2))]

    def same_corners(indices, shapes):
        hulls = [shapely.Polygon(own[k]) for own, k in zip(sets, indices, strict=True)]
        return shapely.equals(hulls, shapes).all()

    for name, ours, peer, same in (
        (
            "rectangles with `float_corners()`",
            "min_area_rectangle(x).float_corners()",
            "rectangle",
            agreement.same_areas,
        ),
        ("hulls", "convex_hull(x).indices", "hull", same_corners),
        ("balls", "min_enclosing_ball(x).radius", "radius", close),
    ):
        calls = f"eg.{ours}", "shapely", f"with_shapely.{peer}(x)"
        compare_loops(f"A loop of {name}, 10 to 20 points", *calls, 4, sets, same, processes=5)
    compare_loops(
        "A loop of 50-point hulls in 3 dimensions, with `simplices`",
        "eg.convex_hull(x).simplices",
        "ConvexHull",
        "with_qhull.hull(x).simplices",
        1.5,
        list(normal(500, 50, 3)),
        agreement.each(lambda ours, peer: {*map(frozenset, ours)} == {*map(frozenset, peer)}),
        processes=5,
    )


def geopackage():
    with tempfile.TemporaryDirectory() as folder:
        source, *targets = (Path(folder, f"{name}.gpkg") for name in ("outlines", "ours", "peer"))
        inputs.footprints(5000).to_file(source)
        ours, peer = whole_processes(
            [*EXACTGEO, "rect", source, "--output", targets[0]],
            [sys.executable, "-c", SCRIPT, source, targets[1]],
        )
        # Far from the origin, shapely's rectangles are only roughly the least.
        assert close(*(geopandas.read_file(path).area for path in targets), 0.01)
    work = "`exactgeo rect` from GeoPackage to GeoPackage, 5,000 outlines, proofs checked"
    ratio_row(f"{work}, whole process", ours.seconds, "a GeoPandas script", peer.seconds, 3)
