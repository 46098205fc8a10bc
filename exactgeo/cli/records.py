"""A command's answers as GeoJSON, WKT, CSV, a GeoPackage or a Shapefile."""

from collections.abc import Sequence

from exactgeo.cli.command import Answer, Unanswered
from exactgeo.cli.output import warn
from exactgeo.io.exports import Record, csv_text, geojson_text, wkt_text
from exactgeo.problems.record import ProblemKind
from exactgeo.results import describe
from predicates.errors import InputError, NumericalError
from predicates.systems import system_of

_WRITERS = {"geojson": geojson_text, "wkt": wkt_text, "csv": csv_text}


def export(
    command: ProblemKind,
    outcomes: Sequence[Answer | Unanswered],
    kind: str,
    several: bool,
    path: str,
) -> str:
    """The text of the answers. A GIS layer is written to the path instead, and has none."""
    records = _records(command, outcomes, kind, several)
    own = [record.members for record in records if record.geometry]
    if kind == "wkt" and any(system_of(members) for members in own if "srid" not in members):
        warn("plain WKT has no reference system, so that of the input is not carried over")
    if kind not in ("wkt", "csv") and len(set(map(system_of, own))) > 1:
        warn("the features have different reference systems, and the output names only the first")
    if kind in _WRITERS:
        return _WRITERS[kind](records)
    from exactgeo.io.layers import write_layer

    write_layer(path, kind, records, warn)
    return ""


def _records(
    command: ProblemKind, outcomes: Sequence[Answer | Unanswered], kind: str, several: bool
) -> list[Record]:
    records, shapeless = list[Record](), []
    for outcome in outcomes:
        name, _, members = outcome.given
        known = [members.get("id"), *members.get("properties", {}).values()]
        head = {"name": outcome.label} if (name not in known if name else several) else {}
        if isinstance(outcome, Unanswered):
            records.append(Record(members, {**head, "status": "error", "error": outcome.message}))
            continue
        described, geometry = describe(outcome.result), None
        if command.has_pieces:
            try:
                records += _pieces(outcome, head)
                continue
            except (InputError, NumericalError) as error:
                shapeless.append(f"{outcome.label}: " * several + str(error))
        if kind == "csv" and (rows := described.rows()):
            records += (Record(members, head | row) for row in rows)
            continue
        if (kind != "csv" or command.is_map) and not command.has_pieces:
            try:
                geometry = outcome.shape or described.geometry()
            except (InputError, NumericalError) as error:
                shapeless.append(f"{outcome.label}: " * several + str(error))
        fields = {"status": str(outcome.result.status), **described.measures()}
        if geometry is None and (matrix := getattr(outcome.result, "matrix", None)):
            fields["matrix"] = tuple(map(tuple, matrix))  # It stands in for the shape.
        fields |= {"verified": outcome.verified, **outcome.note}
        records.append(Record(members, head | fields, geometry))
    if kind != "csv":
        if not any(record.geometry for record in records):
            raise InputError(f"{shapeless[0]}; use --json or --format csv")
        for message in shapeless:
            warn(message)
    return records


def _pieces(answer: Answer, head: dict[str, str]) -> list[Record]:
    """A record for each triangle or cell. Raises an InputError if they have no shapes."""
    described, members = describe(answer.result), dict(answer.given.members)
    if not (shapes := described.geometry()["geometries"]):
        raise InputError("there are no triangles")
    if "id" in members:  # Many features cannot share one id, so it becomes a field.
        head = {**head, "id": members.pop("id")}
    owners = members.get("pieces") or [members] * len(shapes)
    return [
        Record(
            own, head | row | {"verified": answer.verified}, shape if shape["coordinates"] else None
        )
        for own, row, shape in zip(owners, described.rows(), shapes, strict=True)
    ]
