"""Read the planar point sets in a file of any supported format."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from exactgeo.io.columns import choose_columns, read_columns, two_coordinates
from exactgeo.io.features import Feature
from exactgeo.io.geojson import is_json, read_geojson
from exactgeo.io.npy import is_npy, open_npy, read_npy
from exactgeo.io.source import Source
from exactgeo.io.wkt import is_wkt, read_wkt
from predicates.errors import InputError


def read_features(
    source: Source, columns: Sequence[str] | None = None, decimal: str | None = None
) -> list[Feature]:
    """The content tells the format. Each feature's points are an (n, 2) table."""
    if columns is not None and len(columns) != 2:
        raise InputError("--columns needs two columns, as in --columns x,y")
    if is_npy(source):
        return _array_sets(source, columns)
    if not holds_geometries(source):
        return read_columns(source, columns, decimal, two_coordinates)[0]
    if columns is not None or decimal is not None:
        raise InputError(f"{source.name}: --columns and --decimal are for tables, not geometries")
    return list(read_geojson(source) if is_json(source) else read_wkt(source))


def holds_geometries(source: Source) -> bool:
    return not is_npy(source) and (is_json(source) or is_wkt(source))


def mapped_points(source: Source, columns: Sequence[str] | None) -> NDArray[Any] | None:
    """Two columns of a large ``.npy`` file, as a view that has not been read."""
    if not source.is_mapped or (array := open_npy(source)).ndim != 2:
        return None
    if source.as_doubles and array.dtype.kind + str(array.itemsize) not in ("f2", "f4", "f8"):
        return None
    if columns is None:
        return array if array.shape[1] == 2 else None
    x, *others = choose_columns(columns, None, array.shape[1], source.name)
    return array[:, x :: others[0] - x][:, :2] if len(others) == 1 else None


def _array_sets(source: Source, columns: Sequence[str] | None) -> list[Feature]:
    table = read_npy(source)
    if len(table.shape) not in (2, 3) or (columns is None and table.shape[-1] != 2):
        raise InputError(
            f"{source.name}: the array has shape {table.shape}, but points need (n, 2) or "
            "(sets, n, 2); --columns chooses two of more columns"
        )
    if columns is not None:
        table = table[..., choose_columns(columns, None, table.shape[-1], source.name)]
    sets = table.reshape(-1, *table.shape[-2:])
    return [Feature(None, sets[k]) for k in range(len(sets))]
