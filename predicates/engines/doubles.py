"""What the float and filtered engines share: passes that look at the doubles of a table."""

from collections.abc import Sequence

import numpy as np

from predicates.engines.base import Operand, evaluation_count, select
from predicates.formulas import Formula, cross
from predicates.kernels import TINY, UNDECIDED, tapes
from predicates.kernels.pointsets import question_of, row_signs
from predicates.tables import Doubles, Signs
from predicates.threads import in_threads, spans

# Rows that NumPy works on at once: few enough to stay in the processor's cache.
CHUNK = 16_384
# Evaluations in one call of a compiled loop: enough to repay a thread, and soon done.
_SPAN = 131_072


def double_signs(values: Doubles) -> Signs:
    return (values > 0).view(np.int8) - (values < 0).view(np.int8)


def signs_beyond(values: Doubles, bounds: Doubles) -> Signs:
    """The sign of each value that exceeds its bound in size, and UNDECIDED for the others."""
    return UNDECIDED - (values > bounds).view(np.int8) - 3 * (-values > bounds).view(np.int8)


def proven_signs(formula: Formula, operands: Sequence[Operand]) -> tuple[Signs, int, int]:
    """Each sign that doubles or wide balls prove, and UNDECIDED for the others.

    Also returns how many signs plain doubles have left, and how many remain.
    """
    signs = np.empty(evaluation_count(operands), np.int8)
    widths = tuple(operand.width for operand in operands)
    question = question_of(formula, widths)
    floor = TINY if any(operand.table.rounded for operand in operands) else 0.0

    def by_rows(span: slice) -> tuple[int, int]:
        shape = span.stop - span.start, widths[0]
        points = [part.gather().doubles for part in select(operands, span)]
        points = [x if x.shape == shape else np.broadcast_to(x, shape) for x in points]
        a, b, c, d = points[:4]
        return row_signs(question, a, b, c, d, points[-1], floor, signs[span])

    def by_tape(span: slice) -> tuple[int, int]:
        left = tapes.filter_signs(formula, operands, span.start, signs[span])
        return left, left

    counts = in_threads(by_tape if question < 0 else by_rows, spans(len(signs), _SPAN))
    return signs, sum(ties for ties, _ in counts), sum(left for _, left in counts)


def filtered_cross_signs(operands: Sequence[Operand]) -> Signs:
    return proven_signs(cross, operands)[0]
