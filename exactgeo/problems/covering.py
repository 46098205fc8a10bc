"""Read and state the problems of covering a polygon, and of reaching a region through others."""

import argparse
from typing import Any

import exactgeo
from exactgeo.certificates.checkers.schema import Refuted
from exactgeo.covering.regions import HoleError, read_polygon, read_regions
from exactgeo.io.features import Feature, Named
from exactgeo.io.linearfiles import read_cells
from exactgeo.io.pointfiles import read_features
from exactgeo.io.source import Source
from exactgeo.numeric import arithmetic_for
from predicates.errors import InputError, Place, reworded
from predicates.tables import Table, concatenate, constants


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


def read_polygons(source: Source, options: argparse.Namespace) -> list[Named]:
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


def read_weighted_regions(source: Source, options: argparse.Namespace) -> list[Named]:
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
    problem = {"features": features, "weights": weights, "target": target}
    return [Named(None, problem, features[target].members)]


def solve_cover(polygon: Table, kind: str | None, **settings: Any) -> Any:
    solver = exactgeo.monotone_cover if kind == "monotone" else exactgeo.star_cover
    return solver(polygon, **settings)


def state_cover(written: str, /, polygon: Table, kind: str | None, eps: Any, **_: Any) -> Any:
    if kind and written != f"{kind}_cover":
        raise Refuted(f"these flags ask for a certificate of the kind {kind}_cover")
    return {"polygon": polygon, "eps": eps}


def solve_penetration(features: list[Feature], *others: Any, **settings: Any) -> Any:
    def named(place: Place) -> str:
        if not place.position:
            return str(place)
        return "the weight of " * (place.argument == "weights") + _label(
            features, place.position[0]
        )

    try:
        return exactgeo.best_penetration(_regions(features), *others, **settings)
    except InputError as error:
        raise InputError(reworded(error, named)) from None


def state_penetration(_kind: str, /, features: list[Feature], **given: Any) -> dict[str, Any]:
    """Each part of a region is a polygon, and ``regions`` says which region it belongs to."""
    regions = read_regions(arithmetic_for("exact"), _regions(features))
    return {
        "polygons": [{"points": part.given} for parts in regions for part in parts],
        "regions": [k for k, parts in enumerate(regions) for _ in parts],
        **{key: given[key] for key in ("weights", "target", "metric", "eps")},
    }


def _regions(features: list[Feature]) -> list[dict[str, Any]]:
    return [{"type": "GeometryCollection", "geometries": list(f.geometries())} for f in features]
