"""Read and state the problems that are about a set: points, or a polytope.

What polytopes need is imported only for a file that holds one.
"""

import argparse
from typing import Any

import numpy as np

import exactgeo
from exactgeo.io.features import Feature, Named, merge
from exactgeo.io.pointfiles import mapped_points, read_features, read_point_sets
from exactgeo.io.source import Source
from predicates.errors import InputError
from predicates.points import read_points

_MOST_DOUBTS = 10


def read_for_hull(source: Source, options: argparse.Namespace) -> list[Named]:
    if source.format == "cdd":
        from exactgeo.io.cdd import read_cdd

        return [Named(None, read_cdd(source).only_points())]
    if (mapped := mapped_points(source, options.columns)) is not None:
        return [Named(None, mapped)]
    sets = read_point_sets(source, options.columns, options.decimal, prefer_plane=True)
    return as_problems(source, options, sets)


def read_for_rectangle(source: Source, options: argparse.Namespace) -> list[Named]:
    if source.format == "cdd":
        from exactgeo.io.cdd import read_cdd

        file = read_cdd(source)
        named = file.axes if len(file.axes or ()) == 2 else None
        axes = choose_axes(options, named, file.table.shape[1] - 1)
        given = file.polytope() if file.holds_rows else file.only_points()
        return [Named(None, {"points": given, "axes": axes})]
    if options.axes is not None:
        raise InputError("--axes is for .ine and .ext files: a table has --columns")
    if (mapped := mapped_points(source, options.columns)) is not None:
        return [Named(None, mapped)]
    return read_planar_points(source, options)


def read_planar_points(source: Source, options: argparse.Namespace) -> list[Named]:
    sets = read_features(source, options.columns, options.decimal, keep_faulty=True)
    return as_problems(source, options, sets)


def read_with_point(source: Source, options: argparse.Namespace) -> list[Named]:
    from exactgeo.io.linearfiles import read_cells

    point = read_cells(source, options.point, "--point")
    sets = read_points_or_polytope(source, options)
    return [own.posed(lambda given: {"set": given, "point": point}) for own in sets]


def choose_axes(options: argparse.Namespace, from_file: list[int] | None, size: int) -> list[int]:
    if options.axes is None:
        return [0, 1] if from_file is None else from_file
    numbers = [str(k) for k in range(1, size + 1)]
    if not set(options.axes) <= set(numbers) or len(set(options.axes)) < len(options.axes):
        raise InputError(f"--axes needs different numbers from 1 to {size}")
    return [int(axis) - 1 for axis in options.axes]


def state_set(kind: str, /, points: Any, axes: Any = None, eps: Any = None, **_: Any) -> Any:
    """A polytope is stated whole, with the matrix of its axes. Points are stated on their axes."""
    if not hasattr(points, "ambient_dimension"):
        if kind != "chebyshev_center":
            on_axes = points if axes is None else read_points(points, "points", axes)
            return {"points": on_axes, "eps": eps}
        points = exactgeo.Polytope.from_points(points)  # That kind states only rows.
    size = points.ambient_dimension
    if axes is not None and max(axes) >= size:
        raise InputError(f"the polytope has no axis {max(axes) + 1}")
    return {"polytope": points, "matrix": axes and np.eye(size)[axes], "eps": eps}


def as_problems(source: Source, options: argparse.Namespace, sets: list[Feature]) -> list[Named]:
    """Each set of points as a problem, or with ``--merge`` all of them as one."""
    if getattr(options, "merge", False):
        sets = [merge(source, None, sets)._replace(mesh=sets[0].mesh)]
    elif len(sets) > 1 and all(own.parts and len(own.points) == 1 for own in sets):
        source.doubt(0, "each feature is one point: --merge takes them all as one set")
    if hasattr(options, "hull"):
        sets = _as_hulls(source, sets, is_confirmed=options.hull)
    return [own.named() for own in sets]


def _as_hulls(source: Source, sets: list[Feature], is_confirmed: bool) -> list[Feature]:
    """Note that shapes stand for their hulls, and warn of each that differs from its hull."""
    noted, doubts = [], []
    for number, own in enumerate(sets, 1):
        if (own.parts or own.mesh) and (shape := own.shape()).noun:
            source.notes["set"] = f"the convex hull of {'each' if sets[1:] else 'the'} {shape.noun}"
            if not is_confirmed and (departure := shape.departure(exactgeo.volume)):
                note = f"the answer is for the convex hull of the {shape.noun}, which itself"
                own = own._replace(members={**own.members, "note": f"{note} {departure}"})
                doubts.append(
                    f"{own.named().label(number)}: " * (len(sets) > 1) + own.members["note"]
                )
        noted.append(own)
    for doubt in doubts[:_MOST_DOUBTS]:
        source.doubt(0, f"{doubt}: confirm that with --hull")
    if more := len(doubts[_MOST_DOUBTS:]):
        source.doubt(0, f"{more:,} more features differ from their hulls: see the notes of --json")
    return noted


def holds_features(source: Source) -> bool:
    """Whether it is a table, a mesh or a map, as opposed to JSON with a solver's arguments."""
    if source.format != "json":
        return True
    from exactgeo.io.geojson import read_json
    from exactgeo.io.json_tables import json_table

    if (table := json_table(source)) is not None:
        return table.header is not None
    entries = document if isinstance(document := read_json(source), list) else [document]
    return any(isinstance(entry, dict) and "type" in entry for entry in entries)


def read_points_or_polytope(source: Source, options: argparse.Namespace) -> list[Named]:
    """Each problem is a table of points of any dimension, or a Polytope."""
    from exactgeo.io.cdd import read_cdd
    from exactgeo.io.geojson import read_json
    from exactgeo.io.linearfiles import POLYTOPE_KEYS, read_cells, read_json_problems

    if source.format == "cdd":
        file = read_cdd(source)
        if file.holds_rows:
            return [Named(None, file.polytope())]
        points, *directions = file.generators()
        is_bounded = not any(map(len, directions))
        given = points if is_bounded else exactgeo.Polytope.from_points(points, *directions)
        return [Named(None, given)]
    if holds_features(source):
        return as_problems(
            source, options, read_point_sets(source, options.columns, options.decimal)
        )
    if options.columns is not None or options.decimal is not None:
        raise source.error(0, "--columns and --decimal are for tables, not JSON")
    entries = document if isinstance(document := read_json(source), list) else [document]
    if not any(isinstance(entry, dict) for entry in entries):
        source.require_ungrouped()
        return [Named(None, read_cells(source, document, f"{source.name}: points"))]

    def posed(keys: dict[str, Any]) -> Any:
        try:
            if "points" in keys and len(keys) > 1:
                raise InputError("give points or rows, and not both")
            return keys["points"] if "points" in keys else exactgeo.Polytope(**keys)
        except InputError as error:
            raise source.error(0, str(error)) from None

    problems = read_json_problems(source, {**POLYTOPE_KEYS, "points": "points"}, [])
    return [Named(name, posed(keys)) for name, keys, _ in problems]
