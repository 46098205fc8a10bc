"""Read and state the problems of triangulating points or a shape, and of Voronoi cells."""

import argparse
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

import exactgeo
from exactgeo.io.features import Feature, Named, merge
from exactgeo.io.linearfiles import read_cells
from exactgeo.io.pointfiles import read_features, read_with_heights
from exactgeo.io.source import Source
from exactgeo.numeric import arithmetic_for
from exactgeo.shapes import rings_of
from exactgeo.triangulation.delaunay import Rings, Rule, triangulate_rings
from exactgeo.triangulation.result import Triangulation
from exactgeo.triangulation.terrain import Terrain
from predicates.errors import InputError, reworded
from predicates.fields import Mode
from predicates.systems import system_of
from predicates.tables import Integers, Table, concatenate

_TERRAIN = "a terrain: triangles in the plane, with a height at each point"


def read_for_delaunay(source: Source, options: argparse.Namespace) -> list[Named]:
    if options.tetrahedra and options.breaklines:
        raise InputError("--breaklines lie in the plane, so they do not go with --tetrahedra")
    is_settled = options.terrain or options.tetrahedra
    features = read_with_heights(source, options.columns, options.decimal, is_settled)
    sets, size = _as_sets(source, options, features), features[0].points.shape[1]
    if size != 3 and (is_settled or (options.breaklines and size != 2)):
        cause = f"the points have {size} coordinates: name three, as in --columns x,y,z"
        raise source.error(0, cause)
    if size == 3:
        source.notes["taken as"] = "points in space, for tetrahedra"
        if not (is_settled or options.breaklines):
            cause = "the third coordinate is taken as a height above triangles in the plane"
            source.doubt(0, f"{cause}: say which is meant with --terrain or --tetrahedra")
    lines = _read_breaklines(source, options, sets[0]) if options.breaklines else None

    def posed(points: Table) -> dict[str, Any]:
        segments = None
        if lines is not None:
            segments, points = _edges(lines) + len(points), concatenate([points, lines.points])
        if size != 3 or options.tetrahedra:
            return {"points": points, "segments": segments}
        return {"points": points[:, :2], "segments": segments, "heights": _heights(source, points)}

    return [own.named().posed(posed) for own in sets]


def read_shapes(source: Source, options: argparse.Namespace) -> list[Named]:
    """The rows of a table are one ring."""
    features = read_with_heights(source, options.columns, options.decimal, False)
    if (size := features[0].points.shape[1]) not in (2, 3):
        raise source.error(0, f"the corners have {size} coordinates: choose with --columns x,y")
    if features[0].mesh:
        raise source.error(0, "a mesh is not a polygon: delaunay triangulates its vertices")

    def posed(number: int, own: Feature) -> Any:
        try:
            rings = rings_of(own.points, own.parts or [("polygon", [len(own.points)])])
        except InputError as error:
            where = own.named().place(source, number if features[1:] else None)
            return InputError(f"{where}: {_in_flags(error)}")
        heights = _heights(source, rings.points) if size == 3 else None
        return {"shape": rings._replace(points=rings.points[:, :2].copy()), "heights": heights}

    return [own.named(own.error or posed(k, own)) for k, own in enumerate(features, 1)]


def read_sites(source: Source, options: argparse.Namespace) -> list[Named]:
    box = options.box and read_cells(source, options.box, "--box")
    features = read_features(source, options.columns, options.decimal, True, keep_rows=True)
    problems = []
    for own in _as_sets(source, options, features):
        sites = [members for members, count in own.origins for _ in range(count)]
        own = own._replace(members={**own.members, "pieces": sites})
        problems.append(own.named({"points": own.points, "box": box}))
    return problems


def solve_delaunay(points: Table, segments: Any, mode: Mode, heights: Any = None) -> Triangulation:
    try:
        found = exactgeo.delaunay(points, segments, mode=mode)
    except InputError as error:
        raise _in_flags(error) from None
    return found if heights is None else Terrain.over(found, heights)


def solve_shape(shape: Rings, heights: Any, rule: Rule | None, mode: Mode) -> Triangulation:
    try:
        found = triangulate_rings(arithmetic_for(mode), shape, rule)
    except InputError as error:
        raise _in_flags(error) from None
    return found if heights is None else Terrain.over(found, heights)


def solve_voronoi(points: Table, box: Table | None, mode: Mode) -> Any:
    try:
        return exactgeo.voronoi(points, box, mode=mode)
    except InputError as error:
        raise _in_flags(error) from None


def state_delaunay(_kind: str, /, points: Table, segments: Any, **_: Any) -> Any:
    return {"points": points, "segments": segments}


def state_shape(_kind: str, /, shape: Rings, rule: Rule | None, **_: Any) -> Any:
    """Only the triangles show whether a shape is valid, and which way its rings are stated."""
    return solve_shape(shape, None, rule, "filtered")


def state_voronoi(_kind: str, /, points: Table, box: Table | None) -> Any:
    return {"points": points, "box": box or solve_voronoi(points, None, "filtered").box}


def _as_sets(source: Source, options: argparse.Namespace, features: list[Feature]) -> list[Feature]:
    """A layer of single points is one set."""
    are_single = all(own.error or (own.parts and len(own.points) == 1) for own in features)
    if features[1:] and (options.merge or (are_single and source.group_by is None)):
        return [merge(source, None, features)]
    return features


def _read_breaklines(main: Source, options: argparse.Namespace, points: Feature) -> Feature:
    source = Source.open(
        options.breaklines,
        main.as_doubles,
        main.encoding,
        warn=main.warn,
        layer=options.breaklines_layer,
    )
    if has_heights := points.points.shape[1] == 3:
        features = read_with_heights(source, None, None, True)
    else:
        features = read_features(source, options.columns and ["x", "y"])
    for own in features:
        if own.error:
            advice = ": a terrain's breaklines need heights" * (
                has_heights and "three" in str(own.error)
            )
            raise InputError(f"{own.error}{advice}")
        if not own.parts:
            raise source.error(0, "--breaklines needs lines or polygons, as in GeoJSON or WKT")
    lines = merge(source, None, features)
    theirs, ours = system_of(lines.members), system_of(points.members)
    if theirs and ours and theirs != ours:
        source.doubt(
            0, f"its reference system is not that of {main.name}, and nothing is reprojected"
        )
    return lines


def _edges(lines: Feature) -> Integers:
    def pairs() -> Iterator[tuple[int, int]]:
        start = 0
        for kind, sizes in lines.parts:
            for size in sizes:
                last = start + size - 1
                yield from ((k, k + 1) for k in range(start, last))
                if kind == "polygon" and not _is_same(lines.points, start, last):
                    yield last, start
                start += size

    return np.array(list(pairs()), np.int64).reshape(-1, 2)


def _heights(source: Source, points: Table) -> Table:
    """The third column. Of points in one place the first is the vertex, so its height counts."""
    source.notes["taken as"] = _TERRAIN
    plan, heights = points[:, :2], points[:, 2]
    places = plan.doubles.copy().view(complex).ravel()
    _, firsts, groups = np.unique(places, return_index=True, return_inverse=True)
    rivals = np.flatnonzero(heights.doubles != heights.doubles[firsts[groups]])
    if lost := [k for k in rivals.tolist() if _is_same(plan, k, firsts[groups[k]])]:
        (x, y, z), kept = points.doubles[lost[0]], heights.doubles[firsts[groups[lost[0]]]]
        cause = f"the place ({x:.15g}, {y:.15g}) has the heights {kept:.15g} and {z:.15g}"
        more = f", here and for {len(lost) - 1:,} more points" * (len(lost) > 1)
        source.doubt(0, f"{cause}: the first is kept{more}")
    return heights


def _is_same(points: Table, first: int, second: int) -> bool:
    return points[first].rationals() == points[second].rationals()


def _in_flags(error: InputError) -> InputError:
    """The error in the command's terms, which count from 1."""
    names = {"box": "--box", "shape": "the shape", "points": "each point"}
    text = reworded(error, lambda place: names.get(str(place), str(place)))
    text = re.sub(r"\b(corner|ring) (\d+)", lambda own: f"{own[1]} {int(own[2]) + 1}", text)
    return InputError(re.sub(r'rule="(\w+)"', r"--rule \1", text))
