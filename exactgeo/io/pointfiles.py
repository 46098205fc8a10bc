"""Read the sets of points in a file of any supported format.

The readers of geometries and meshes are imported on use, so that a run on a table starts quickly.
"""

from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from exactgeo.io import formats
from exactgeo.io.columns import (
    find_columns,
    named_columns,
    note_columns,
    planar_columns,
    read_columns,
    require_plain_points,
    spatial_columns,
    with_rows,
)
from exactgeo.io.delimited import TextTable, read_text_table
from exactgeo.io.features import HEIGHTS, Feature, group
from exactgeo.io.npy import open_npy, read_npy
from exactgeo.io.source import Source
from predicates.errors import InputError

_SAY_HEIGHTS = "say which with --columns {0} or --columns {0},{1}"


def read_features(
    source: Source,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
    keep_faulty: bool = False,
    keep_rows: bool = False,
) -> list[Feature]:
    """Sets of points in the plane. A feature that cannot be used is an error, unless it is kept.

    With ``keep_rows``, the other cells of a table's rows are kept as the ``origins``.
    """
    if columns is not None and len(columns) > 2:
        raise InputError("--columns needs two columns, as in --columns x,y")
    features = _read(source, columns, decimal, planar_columns, 2, keep_rows)
    if features[0].points.shape[1] != 2:
        raise InputError("--columns needs two columns, as in --columns x,y")
    if source.format in formats.MESHES and columns is None:
        source.doubt(0, "the mesh is seen along z: choose its plane, as with --columns x,y")
    if HEIGHTS in source.notes and columns is None:
        source.doubt(0, "the Z values are left out: confirm that with --columns x,y")
    if not keep_faulty and (errors := [own.error for own in features if own.error]):
        raise errors[0]
    return features


def read_point_sets(
    source: Source, columns: Sequence[str] | None, decimal: str | None, prefer_plane: bool = False
) -> list[Feature]:
    """Sets of points of any dimension. A feature that cannot be used keeps its place.

    Geometries are planar unless the columns are x,y,z. With ``prefer_plane``, so is a table, unless
    it announces its dimension.
    """
    choose = _plane_if_unsaid if prefer_plane else spatial_columns
    features = _read(source, columns, decimal, choose, None)
    if HEIGHTS in source.notes and columns is None:
        cause = "the Z values are left out, but may be coordinates"
        source.doubt(0, f"{cause}: {_SAY_HEIGHTS.format('x,y', 'z')}")
    return features


def read_with_heights(
    source: Source, columns: Sequence[str] | None, decimal: str | None, has_heights: bool
) -> list[Feature]:
    """As ``read_point_sets``, but geometries keep their Z values, if they have or must have any."""
    features = _read(source, columns, decimal, spatial_columns, None)
    if columns or not any(own.parts for own in features):
        return features
    if not (has_heights or HEIGHTS in source.notes):
        return features
    spatial = _read(source, ["x", "y", "z"], decimal, spatial_columns, None)
    if has_heights or [not own.error for own in spatial] == [not own.error for own in features]:
        source.notes.pop(HEIGHTS, None)
        return spatial
    cause = "only some positions have Z values, so all are left out"
    source.doubt(0, f"{cause}: confirm that with --columns x,y")
    return features


def mapped_points(source: Source, columns: Sequence[str] | None) -> NDArray[Any] | None:
    """Two columns of a large ``.npy`` file, as a view that has not been read."""
    if not source.is_mapped or (array := open_npy(source)).ndim != 2:
        return None
    if source.as_doubles and array.dtype.kind + str(array.itemsize) not in ("f2", "f4", "f8"):
        return None
    if columns is None:
        return array if array.shape[1] == 2 else None
    x, *others = find_columns(columns, None, array.shape[1], source)
    return array[:, x :: others[0] - x][:, :2] if len(others) == 1 else None


def _read(
    source: Source,
    columns: Sequence[str] | None,
    decimal: str | None,
    choose: Callable[[TextTable], list[int]],
    width: int | None,
    keep_rows: bool = False,
) -> list[Feature]:
    """``choose`` picks a table's columns unasked. ``width`` is the dimension, if it is fixed."""
    if source.format == "npy":
        return _array_sets(source, columns, width)
    if source.format in formats.MESHES:
        return [_mesh(source, columns, width)]
    axes, features = 3 if ",".join(columns or ()).lower() == "x,y,z" else 2, None
    if (text := _table_in(source)) is None:
        if decimal is not None or ",".join(columns or "xy").lower() not in ("x,y", "x,y,z"):
            cause = "--decimal is for tables, and --columns for geometries is x,y or x,y,z"
            raise source.error(0, cause)
        features = _geometries(source, axes)
    elif text.holds_geometries():
        from exactgeo.io.geotables import geometry_column, read_geometry_column

        if (column := geometry_column(text, columns)) is not None:
            features = read_geometry_column(text, column, axes)
    if features is not None:
        return features if source.group_by is None else group(source, features, source.group_by)
    assert text is not None
    if columns is None:
        require_plain_points(text)
        chosen = choose(text)
    else:
        chosen = find_columns(columns, text.header, text.width, source)
    features = read_columns(text, chosen, decimal, is_asked=columns is not None)
    return with_rows(text, chosen, features) if keep_rows else features


def _table_in(source: Source) -> TextTable | None:
    """None for a file of geometries."""
    if source.format == "json":
        from exactgeo.io.json_tables import json_table

        return json_table(source)
    return None if source.format in ("wkt", *formats.LAYERS) else read_text_table(source)


def _geometries(source: Source, width: int) -> list[Feature]:
    from exactgeo.io import geojson, layers, wkt

    readers = {"json": geojson.read_geojson, "wkt": wkt.read_wkt}
    return readers.get(source.format, layers.read_layer)(source, width)


def _plane_if_unsaid(text: TextTable) -> list[int]:
    is_cloud = formats.suffix_of(text.source.name) in formats.CLOUDS
    if text.header is None and (text.count is not None or is_cloud):
        return spatial_columns(text)
    if text.header and len(named := named_columns(text)) == 3:
        x, y, z = (text.header[k] for k in named)
        cause = f"{text.label(named[2])} is left out, but may be a coordinate"
        text.source.doubt(0, f"{cause}: {_SAY_HEIGHTS.format(f'{x},{y}', z)}")
    return planar_columns(text)


def _mesh(source: Source, columns: Sequence[str] | None, width: int | None) -> Feature:
    from exactgeo.io.meshes import read_mesh

    table, shape = read_mesh(source)
    header = list("xyz"[: table.shape[1]])
    chosen = find_columns(columns or header[:width], header, len(header), source)
    note_columns(source, header, len(header), chosen)
    return Feature(None, table[:, chosen], mesh=shape)


def _array_sets(source: Source, columns: Sequence[str] | None, width: int | None) -> list[Feature]:
    table = read_npy(source)
    if len(table.shape) not in (2, 3) or (columns is None and width not in (None, table.shape[-1])):
        raise source.error(
            0,
            f"the array has shape {table.shape}, but points need (n, {width or 'd'}) or "
            f"(sets, n, {width or 'd'}); --columns chooses among more columns",
        )
    if columns is not None:
        table = table[..., find_columns(columns, None, table.shape[-1], source)]
    is_contour = len(table.shape) == 3 and table.shape[1] == 1  # OpenCV's form of one set.
    sets = table.reshape(-1, len(table) if is_contour else table.shape[-2], table.shape[-1])
    return [Feature(None, sets[k]) for k in range(len(sets))]
