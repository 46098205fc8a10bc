"""The flags that say how to read a file, and the readers that several commands share."""

import argparse
from typing import Any

from exactgeo.cli.output import warn
from exactgeo.io.features import Feature, Named, merge
from exactgeo.io.pointfiles import read_point_sets
from exactgeo.io.source import Source
from predicates.errors import InputError

POINT_FILES = "points as a table, .npy, GeoJSON, WKT, GeoPackage, Shapefile, OBJ, PLY or STL"
_MOST_DOUBTS = 10
_FLAGS = "as_doubles encoding group_by header comments footer layer late_nonnegative"


def add_reading_flags(parser: Any) -> None:
    add, answers = parser.add_argument_group("reading the file").add_argument, ["yes", "no"]
    add("--as-doubles", action="store_true", help="round the numbers to doubles first")
    add("--group-by", metavar="NAME", help="one problem for each value of a column or property")
    add("--decimal", choices=["point", "comma"], help="a table's decimal mark, if in doubt")
    add("--encoding", metavar="NAME", help="the file's code page, if it is not Unicode")
    add("--header", choices=answers, help="whether a table's first row of numbers is a header")
    add("--comments", choices=answers, help="whether a row that starts with #, %% or // is one")
    add("--footer", type=_count, metavar="N", help="leave out a table's last N rows")
    add("--layer", metavar="NAME", help="the layer of a GeoPackage that has several")
    add("--late-nonnegative", choices=["ignore", "obey"], help='that option after cdd\'s "end"')


def add_point_flags(parser: Any) -> None:
    add = parser.add_argument
    add("--columns", type=comma_list, metavar="X,Y", help="the coordinates, by name or number")
    add("--merge", action="store_true", help="take all the file's features as one set")


def add_hull_flag(parser: Any) -> None:
    """For a command on convex sets, where a shape that is not convex has an answer of its own."""
    parser.add_argument("--hull", action="store_true", help="take a polygon or mesh for its hull")


def comma_list(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def open_source(path: str, options: argparse.Namespace) -> Source:
    return Source.open(path, warn=warn, **{name: getattr(options, name) for name in _FLAGS.split()})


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
    from exactgeo.polytope.volume import volume

    noted, doubts = [], []
    for number, own in enumerate(sets, 1):
        if (own.parts or own.mesh) and (shape := own.shape()).noun:
            source.notes["set"] = f"the convex hull of {'each' if sets[1:] else 'the'} {shape.noun}"
            if not is_confirmed and (departure := shape.departure(volume)):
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
    from exactgeo.polytope.model import Polytope

    if source.format == "cdd":
        file = read_cdd(source)
        if file.holds_rows:
            return [Named(None, file.polytope())]
        points, *directions = file.generators()
        is_bounded = not any(map(len, directions))
        return [Named(None, points if is_bounded else Polytope.from_points(points, *directions))]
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
            return keys["points"] if "points" in keys else Polytope(**keys)
        except InputError as error:
            raise source.error(0, str(error)) from None

    problems = read_json_problems(source, {**POLYTOPE_KEYS, "points": "points"}, [])
    return [Named(name, posed(keys)) for name, keys, _ in problems]


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of rows")
    return int(text)
