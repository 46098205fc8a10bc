"""NumPy's ``.npy`` files. Pickled content is refused."""

import io
import math
import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactgeo.io.source import Source
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.tables import Table


def read_npy(source: Source) -> Table:
    table = read_numbers(open_npy(source), source.name)
    if source.as_doubles:
        table = Table(table.doubles, None, source.name)
    table.require_finite()
    return table


def open_npy(source: Source) -> NDArray[Any]:
    """The array, which for a large file is mapped and not read."""
    source.require_ungrouped()
    stream, npy = io.BytesIO(source.data), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(stream) == (1, 0)
            shape, fortran, dtype = (
                npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            )(stream)
    except Exception as error:  # NumPy passes on whatever Python's tokenizer and parser raise.
        raise InputError(f"{source.name}: not a valid .npy file: {error}") from None
    if dtype.kind not in "biuf":
        raise InputError(f"{source.name}: the array holds {dtype}, and not real numbers")
    # Comparing sizes first keeps a false header from claiming all the memory.
    size = os.path.getsize(source.name) if source.is_mapped else len(source.data)
    if min(shape, default=1) <= 0 or size - stream.tell() != math.prod(shape) * dtype.itemsize:
        raise InputError(
            f"{source.name}: the shape {shape} is empty or does not fit the file's size"
        )
    order: Any = "F" if fortran else "C"
    if source.is_mapped:
        return np.memmap(source.name, dtype, "r", stream.tell(), shape, order)
    return np.frombuffer(source.data, dtype, offset=stream.tell()).reshape(shape, order=order)
