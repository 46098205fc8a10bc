"""Data frames and structured arrays, with the real libraries."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from gmpy2 import mpq

import exactgeo as eg
from predicates.coercion import read_numbers, read_vector


def masked(columns):
    return np.ma.array(structured(columns))


def structured(columns):
    return np.array(
        list(zip(*columns.values(), strict=True)), [(k, v.dtype) for k, v in columns.items()]
    )


FRAMES = {
    "pandas": pd.DataFrame,
    "nullable": lambda columns: pd.DataFrame({k: pd.array(v) for k, v in columns.items()}),
    "arrow-backed": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "categorical": lambda columns: pd.DataFrame(columns).astype({"x": "category"}),
    "polars": pl.DataFrame,
    "polars struct": lambda columns: pl.DataFrame(columns).to_struct(),
    "pyarrow": pa.table,
    "record batch": pa.record_batch,
    "structured": structured,
    "masked": masked,
}
LONG = np.array([2**62 + 1, -3])


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
@pytest.mark.parametrize("x", [LONG, np.array([7, -3], np.int32)])
@pytest.mark.parametrize(
    "y", [np.array([0.1, 2.5]), np.array([0.1, 2.5], "f4"), np.array([2**64 - 1, 1], "u8"), LONG]
)
def test_each_column_keeps_its_own_numbers(frame, x, y):
    given = frame({"x": x, "y": y})
    expected = [mpq(cell) for row in zip(x.tolist(), y.tolist(), strict=True) for cell in row]
    assert read_numbers(given, "points").rationals() == expected
    typed = [[mpq(str(cell)) for cell in row] for row in zip(x, y, strict=True)]
    assert eg.as_decimal(given).tolist() == typed


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_short_floats_are_read_as_their_own_decimals(frame):
    column = np.array([0.1, 0.3], np.float32)
    assert eg.as_decimal(frame({"x": column, "y": column}))[0].tolist() == [mpq(1, 10)] * 2


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_decimal_and_text_columns(frame):
    given = frame({"x": [Decimal("0.1"), Decimal("0.3")], "y": ["1/3", "2"], "z": [0.5, 1.0]})
    assert read_numbers(given, "points")[0].rationals() == [mpq(1, 10), mpq(1, 3), mpq(1, 2)]


def test_single_columns_and_lists_in_a_column():
    wide = pl.Series([2**100 + 1], dtype=pl.Int128)
    assert read_numbers(wide, "b").rationals() == [2**100 + 1]
    for column in (pa.array(LONG), pa.chunked_array([LONG]), pl.Series(LONG), pd.array(LONG)):
        assert read_numbers(column, "b").rationals() == LONG.tolist()
    for column in (pa.array([LONG]), pl.Series([LONG], dtype=pl.Array(pl.Int64, 2))):
        assert read_numbers(column, "points").rationals() == LONG.tolist()
    assert eg.as_decimal(np.ma.array([0.1], np.float32))[0] == mpq(1, 10)


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame({"x": [0.0, 1.0], "y": [2**62, None]}),
        pa.table({"x": [0.0, 1.0], "y": [2**62, None]}),
        pd.DataFrame({"x": [0.0, 1.0], "y": pd.array([2**62, None])}),
        np.ma.array(structured({"x": LONG, "y": LONG}), mask=[(0, 0), (0, 1)]),
    ],
)
def test_a_missing_cell_is_named(frame):
    with pytest.raises(eg.InputError) as caught:
        eg.convex_hull(frame)
    assert (caught.value.argument, caught.value.position) == ("points", (1, 1))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_dates_are_not_taken_for_numbers(frame):
    with pytest.raises(eg.InputError, match=r"points\[0\]\[1\] is not a number"):
        eg.convex_hull(frame({"x": [0.5], "t": np.array([10**18], "datetime64[ns]")}))


def test_a_row_or_a_column_is_a_vector():
    for shape in ((3,), (1, 3), (3, 1)):
        assert read_vector(np.arange(3).reshape(shape), "b").shape == (3,)
    assert eg.orient2d(*np.array([(0, 0), (1, 0), (0, 1)])[:, :, None]) == 1
