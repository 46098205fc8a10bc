"""A named set of points from a file, with its shape and the properties that came with it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from exactgeo.io.source import Source
from predicates.errors import InputError
from predicates.limits import allowance
from predicates.tables import Table, concatenate, constants

if TYPE_CHECKING:
    from exactgeo.geometry.convexity import Shape

# Each "point", "linestring" or "polygon" of a geometry, with its rings, which list positions.
Parts: TypeAlias = list[tuple[str, list[list[Any]]]]

JSON_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
# The label of the note that heights were left out.
HEIGHTS = "ignored"
_CELLS = (str, float)


class Numeral(str):
    """A JSON number, as it was written."""


class Named(NamedTuple):
    """A problem of any kind from a file. ``members`` is as for a Feature.

    The ``problem`` of a feature that cannot be used is the InputError that says why.
    """

    name: str | None
    problem: Any
    members: Mapping[str, Any] = {}

    def label(self, number: int) -> str:
        """Its name, or else its number in the file."""
        return self.name or f"#{number}"

    def place(self, source: Source, number: int | None) -> str:
        """Where it stands, for a message. The only problem of a file has no number."""
        name = f" ({self.name!r})" if self.name else ""
        return source.name if number is None else f"{source.name}, problem {number}{name}"

    def posed(self, change: Callable[[Any], Any]) -> "Named":
        """With its problem changed, unless it has none."""
        is_faulty = isinstance(self.problem, InputError)
        return self if is_faulty else self._replace(problem=change(self.problem))


class Feature(NamedTuple):
    """A set of points.

    Attributes
    ----------
    members
        What goes out again with the answer: ``properties``, ``id``, GeoJSON's ``crs``, WKT's
        ``srid``, and a GIS layer's reference ``system`` and the ``types`` of its fields.
        A file that declares no system may have an ``implied_system``, or be in ``degrees``.
        A ``note`` says that the answer is for something other than the feature itself.
        ``pieces`` lists the members for each piece of the answer, if those have their own.
    parts
        The kind of each point, line or polygon, and the size of each of its rings.
    error
        Why the feature has no points, if its geometry is missing, empty or invalid.
    mesh
        Reads the faces of a mesh, and gives them with its vertices.
    origins
        The members of each feature or row that it was made from, and how many points that gave.
    """

    name: str | None
    points: Table
    members: Mapping[str, Any] = {}
    parts: Sequence[tuple[str, list[int]]] = ()
    error: InputError | None = None
    mesh: "Callable[[], Shape] | None" = None
    origins: Sequence[tuple[Mapping[str, Any], int]] = ()

    def shape(self) -> "Shape":
        """Its points with their edges or faces."""
        from exactgeo.geometry.convexity import Shape

        return self.mesh() if self.mesh else Shape(self.points, self.parts)

    def named(self, problem: Any = None) -> Named:
        """As a problem, which by default is its points."""
        problem = self.error or (self.points if problem is None else problem)
        return Named(self.name, problem, self.members)

    def geometries(self) -> Iterator[dict[str, Any]]:
        """Each part as GeoJSON, with its numbers unrounded. A table's rows are one polygon."""
        cells, start = self.points.cells.tolist(), 0
        for kind, sizes in self.parts or [("polygon", [len(cells)])]:
            rings = [cells[start : (start := start + size)] for size in sizes]
            if rings:
                nested = {"point": rings[0][0], "linestring": rings[0], "polygon": rings}
                yield {"type": kind, "coordinates": nested[kind]}

    @property
    def properties(self) -> dict[str, Any]:
        return dict(self.members.get("properties", {}))

    def lookup(self, key: str) -> Any:
        """A property by its name, or else by its name in another case, or else None."""
        own = self.properties
        alike = (value for name, value in own.items() if name.casefold() == key.casefold())
        return own[key] if key in own else next(alike, None)


def make_feature(
    source: Source,
    read: Callable[[], Parts],
    members: Mapping[str, Any],
    width: int,
    label: str,
    line: Callable[[], int],
) -> Feature:
    """A feature with the first ``width`` coordinates of a geometry, or with the geometry's fault.

    ``read`` gives the geometry. Messages may call it ``label``, and ``line`` finds its line.
    """
    name, prefix = name_in(members), label and f"{label}: "
    try:
        parts = read()
        positions = [position for _, rings in parts for ring in rings for position in ring]
        if not positions:
            raise source.error(line(), f"{label or 'the geometry'} has no points")
        cells = [x for position in positions for x in position[:width]]
        kinds = set(map(type, cells))
        if len(cells) < width * len(positions) or not all(issubclass(k, _CELLS) for k in kinds):
            for number, position in enumerate(positions, 1):
                if len(position) < width or not all(
                    isinstance(x, _CELLS) for x in position[:width]
                ):
                    cause = f"does not start with {('two', 'three')[width - 2]} numbers"
                    raise source.error(line(), f"{prefix}position {number} {cause}")
        if any(z not in (0, "0", "0.0") for p in positions for z in p[width:3]):
            source.notes[HEIGHTS] = "the Z values"

        def where(cell: int) -> tuple[int, str]:
            return line(), f"{prefix}{'xyz'[cell % width]} of position {cell // width + 1}"

        if kinds != {float}:
            cells = [str(x) if isinstance(x, str) else x for x in cells]
        sizes = [(kind, [len(ring) for ring in rings if ring]) for kind, rings in parts]
        return Feature(name, source.numbers(cells, where).reshape(-1, width), members, sizes)
    except InputError as error:
        if _is_over_the_limit():  # That is a fault of the whole file.
            raise
        return Feature(name, constants(0, 0, width), members, (), error)


def _is_over_the_limit() -> bool:
    try:
        allowance().spend(0)
    except InputError:
        return True
    return False


def name_in(members: Mapping[str, Any]) -> str | None:
    """The property ``name`` in any case, or else the id."""
    names = [v for k, v in members.get("properties", {}).items() if k.lower() == "name"]
    return next((str(n) for n in (*names, members.get("id")) if isinstance(n, str)), None)


def merge(source: Source, name: str | None, features: Sequence[Feature]) -> Feature:
    """One feature of several. It keeps the properties on which they all agree."""
    first, *others = (feature.properties for feature in features)
    shared = {k: v for k, v in first.items() if all(o.get(k, o) == v for o in others)}
    members = {k: v for k, v in features[0].members.items() if k != "id"} | {"properties": shared}
    if not (usable := [feature for feature in features if feature.error is None]):
        return features[0]._replace(name=name, members=members)
    if len({feature.members.get("srid") for feature in usable} - {None}) > 1:
        raise source.error(0, "features with different SRIDs cannot be taken as one set")
    for feature in features:
        if feature.error is not None:
            source.warn(f"{feature.error}; the others of its set are taken")
    parts = [part for feature in usable for part in feature.parts]
    origins = [o for own in usable for o in own.origins or [(own.members, len(own.points))]]
    points = concatenate([feature.points for feature in usable])
    return Feature(name, points, members, parts, origins=origins)


def group(source: Source, features: Sequence[Feature], key: str) -> list[Feature]:
    """One feature for each value of a property."""
    groups: dict[str, list[Feature]] = {}
    for number, feature in enumerate(features, 1):
        if not isinstance(value := feature.lookup(key), str | bool):
            raise source.error(0, f"feature {number} has no text or number as its property {key!r}")
        groups.setdefault(str(value), []).append(feature)
    return [merge(source, name, members) for name, members in groups.items()]
