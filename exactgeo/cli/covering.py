"""``exactgeo cover`` and ``exactgeo penetrate``."""

import argparse
from typing import Any

from exactgeo.cli.command import Command
from exactgeo.cli.solving import add_command, comma_list
from exactgeo.covering.monotone import monotone_cover
from exactgeo.covering.penetration import best_penetration
from exactgeo.covering.regions import HoleError, read_polygon
from exactgeo.covering.star import star_cover
from exactgeo.io.features import Feature, Named
from exactgeo.io.linearfiles import read_cells
from exactgeo.io.pointfiles import read_features
from exactgeo.io.source import Source
from exactgeo.numeric import arithmetic_for
from predicates.errors import InputError, Place, reworded
from predicates.tables import Table, concatenate, constants

_KINDS = {"star": star_cover, "monotone": monotone_cover}


def add_commands(commands: Any) -> None:
    cover, penetrate = add_command(_COVER, commands), add_command(_PENETRATE, commands)
    add = cover.add_argument
    add("--kind", choices=list(_KINDS), default="star", help="the cover's shape (default: star)")
    add("--feature", action="append", metavar="NAME", help="only this one, by name or number")
    add("--fill-holes", action="store_true", help="take a polygon's outer ring alone")
    add = penetrate.add_argument
    add("--target", metavar="NAME", help="by name, or number from 1 (default: property target)")
    add("--weight", default="weight", metavar="PROPERTY", help="the property (default: weight)")
    add("--weights", type=comma_list, metavar="W1,W2,...", help="instead, one for each region")
    add("--metric", choices=["l1", "linf", "l2"], default="l1", help="(default: l1)")
    for parser, eps in ((cover, "1e-6"), (penetrate, "1e-9")):
        add = parser.add_argument
        add("--eps", default=eps, help=f"the relative gap allowed (default: {eps})")
        add("--max-iterations", type=int, metavar="N", help="stop then, with status 3")
        add("--columns", type=comma_list, metavar="X,Y", help="a table's coordinates")


def _label(features: list[Feature], index: int) -> str:
    name = features[index].name
    return f"feature {index + 1}" + (f" ({name!r})" if name else "")


def _find(source: Source, features: list[Feature], word: str) -> int:
    for fold in (str, str.casefold):
        named = [k for k, feature in enumerate(features) if fold(feature.name or "") == fold(word)]
        if len(named) == 1:
            return named[0]
    if not named and word.isdecimal() and len(word) < 10 and 1 <= int(word) <= len(features):
        return int(word) - 1
    raise InputError(
        f"{source.name}: {word!r} names no single feature: use a name, or 1 to {len(features)}"
    )


def _read_polygons(source: Source, options: argparse.Namespace) -> list[Named]:
    """Each part of a feature is a problem, or else the error that says why it is none."""
    features = read_features(source, options.columns, options.decimal, keep_faulty=True)
    wanted, problems = [_find(source, features, word) for word in options.feature or ()], []
    for index in wanted or range(len(features)):
        if (feature := features[index]).error:
            problems.append(feature.named())
            continue
        parts = list(feature.geometries())
        for number, part in enumerate(parts, 1):
            if options.fill_holes and part["type"] == "polygon":
                del part["coordinates"][1:]
            which = f", part {number}" * (len(parts) > 1)
            name = (feature.name or f"#{index + 1}") + which if which else feature.name
            polygon = _polygon(source, part, _label(features, index) + which)
            problems.append(Named(name, polygon, feature.members))
    return problems


def _polygon(source: Source, part: dict[str, Any], label: str) -> Table | InputError:
    try:
        return read_polygon(arithmetic_for("exact"), part, label).given
    except InputError as error:
        advice = ": --fill-holes takes the outer ring" * isinstance(error, HoleError)
        return source.error(0, f"{error}{advice}")


def _read_regions(source: Source, options: argparse.Namespace) -> list[Named]:
    features = read_features(source, options.columns, options.decimal)
    if options.target is not None:
        target = _find(source, features, options.target)
    else:
        marks = [str(feature.lookup("target")).lower() in ("true", "1") for feature in features]
        if sum(marks) != 1:
            raise InputError(
                f'{source.name}: {sum(marks)} features have the property "target": true, '
                "and one must: or choose one with --target"
            )
        target = marks.index(True)

    def weight(index: int) -> Table:
        label = f"{source.name}: the property {options.weight!r} of {_label(features, index)}"
        if index == target:
            return constants(0, 1)
        if not isinstance(value := features[index].lookup(options.weight), str):
            raise InputError(f"{label} is missing or no number: see --weight and --weights")
        return read_cells(source, str(value), label).reshape(1)

    if options.weights is None:
        weights = concatenate(list(map(weight, range(len(features)))))
    else:
        weights = read_cells(source, options.weights, "--weights")
    return [Named(None, (features, weights, target), features[target].members)]


def _limits(options: argparse.Namespace) -> dict[str, Any]:
    names = "eps", "mode", "max_iterations"
    return {"time_limit": options.time_left, **{name: getattr(options, name) for name in names}}


def _cover(polygon: Any, options: argparse.Namespace) -> Any:
    return _KINDS[options.kind](polygon, **_limits(options))


def _penetrate(problem: tuple[list[Feature], Table, int], options: argparse.Namespace) -> Any:
    features, weights, target = problem
    regions = [{"type": "GeometryCollection", "geometries": list(f.geometries())} for f in features]

    def named(place: Place) -> str:
        if not place.position:
            return str(place)
        return "the weight of " * (place.argument == "weights") + _label(
            features, place.position[0]
        )

    try:
        return best_penetration(regions, weights, target, options.metric, **_limits(options))
    except InputError as error:
        raise InputError(reworded(error, named)) from None


_COVER = Command(
    "cover",
    "the least star-shaped or monotone polygon that contains a polygon",
    "polygons as GeoJSON or WKT, or a table of one polygon's vertices",
    _read_polygons,
    _cover,
    keeps_bounds=True,
    is_map=True,
)
_PENETRATE = Command(
    "penetrate",
    "the line to a target with the least weighted length through other regions",
    "regions as GeoJSON or WKT",
    _read_regions,
    _penetrate,
    keeps_bounds=True,
    is_map=True,
)
