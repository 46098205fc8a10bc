"""Whether points lie in an ellipsoid or a ball."""

from typing import Any

import numpy as np

from exactgeo.enclosing.frames import Chart, Frame
from exactgeo.numeric import float_faults
from predicates.broadcasting import read_operand
from predicates.geometries import find_gaps
from predicates.tables import concatenate, constants


def contained(chart: Chart, frame: Frame, points: Any) -> Any:
    """Whether each point is on the chart, with the frame's form at most 1."""
    if gaps := find_gaps(points, "points"):
        return gaps.answers(lambda own: contained(chart, frame, own), False)
    arithmetic, size = chart.arithmetic, len(chart.origin)
    table = read_operand(arithmetic, points, "points", size)
    table.require_finite()
    flat = table.reshape(-1, size)
    inside = np.ones(len(flat), np.bool_)
    with float_faults():
        for equation in chart.equations:
            padded = concatenate([flat, constants(-1, len(flat), 1)], axis=1)
            inside &= arithmetic.row_signs(padded, equation) == 0
        if chart.free:
            own = chart.points(flat)
            doubtful = np.flatnonzero(inside & ~(frame.upper_bounds(own) <= 1))
            if len(doubtful):
                values = frame.values(arithmetic.array(own.take(doubtful)))
                inside[doubtful] = (
                    arithmetic.signs(values - arithmetic.full(arithmetic.one, 1)) <= 0
                )
    return inside.reshape(table.shape[:-1]) if table.shape[:-1] else bool(inside[0])
