"""What the float and filtered engines share: passes that look at the doubles of a table."""

from collections.abc import Sequence

import numpy as np

from predicates.engines.base import Operand, evaluation_count
from predicates.kernels.cross import SCRATCH_SIZE
from predicates.kernels.plane import CompiledPlane
from predicates.tables import Doubles, Flags

# Evaluations whose inputs are gathered at once: few enough to stay in the processor's cache.
CHUNK = 16_384


def gather_inputs(operands: Sequence[Operand]) -> tuple[Doubles, Flags]:
    """A tape's inputs, with a column for each evaluation, and which of them are rounded."""
    rounded = [operand.table.rounded for operand in operands for _ in range(operand.width)]
    inputs = np.empty((len(rounded), evaluation_count(operands)))
    start = 0
    for operand in operands:
        points = operand.table.doubles.reshape(-1, operand.width)
        if operand.rows is not None:
            points = points.take(operand.rows, axis=0)
        inputs[start : start + operand.width] = points.T
        start += operand.width
    return inputs, np.array(rounded)


def compiled_plane(xy: Doubles, floor: float, callback: int) -> CompiledPlane:
    view = np.ascontiguousarray(xy).view()
    view.flags.writeable = False
    return CompiledPlane(view, floor, callback, np.zeros(4, np.int64), np.empty(SCRATCH_SIZE))
