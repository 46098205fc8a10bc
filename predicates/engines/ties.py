"""Decide in bulk the signs that the float filter leaves: exactly, on limbs, with no rationals."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from predicates.engines.base import Operand, select
from predicates.engines.doubles import double_signs
from predicates.formulas import Formula
from predicates.kernels import UNDECIDED
from predicates.kernels.limbs import Limbs
from predicates.kernels.splitting import split_doubles, split_table
from predicates.kernels.tapes import gather
from predicates.stages import record
from predicates.tables import Flags, Integers, Signs
from predicates.threads import in_threads, spans

# Rows that go through a formula together: few enough for their limbs to stay in the cache.
_BLOCK = 4096
# Threads take larger blocks, since they hold the interpreter lock between operations.
_BLOCK_OF_A_THREAD = 16_384


def settle(
    signs: Signs, decide: Callable[[Integers | slice], Signs], few: int, parallel: bool = False
) -> Integers:
    """Fill in the UNDECIDED signs block by block, and return the rows that are left.

    Rows of another scale than their block's are left by one pass, and meet each other in the next.
    Up to ``few`` rows do not repay a pass.
    """

    def settle_block(span: slice) -> None:
        first, last = rows[span.start], rows[span.stop - 1]
        block = slice(first, last + 1) if last - first < span.stop - span.start else rows[span]
        with suppress(OverflowError):
            signs[block] = decide(block)

    rows = np.flatnonzero(signs == UNDECIDED)
    while (before := len(rows)) > few:
        if parallel and before > 2 * _BLOCK_OF_A_THREAD:
            in_threads(settle_block, spans(before, _BLOCK_OF_A_THREAD))
        else:
            for span in spans(before, _BLOCK):
                settle_block(span)
        rows = rows[signs[rows] == UNDECIDED]
        if len(rows) > 0.95 * before:
            break
    return rows


def limb_signs(formula: Formula, operands: Sequence[Operand], rows: Integers | slice) -> Signs:
    """The exact sign of some evaluations of a formula, or UNDECIDED where the inputs do not fit."""
    chosen = select(operands, rows)
    doubles = [operand for operand in chosen if not operand.table.rounded]
    columns, fits = split_doubles(gather(doubles)) if doubles else ([], np.ones(1, bool))
    shared = iter(columns)
    value = formula(
        *(
            split_table(operand.gather())[0]
            if operand.table.rounded
            else list(islice(shared, operand.width))
            for operand in chosen
        )
    )
    return recorded_signs(value, fits)


def recorded_signs(value: Limbs, fits: Flags) -> Signs:
    """The signs that count. A value of one limb took nothing but plain, exact doubles."""
    signs = np.where(fits, double_signs(value.estimates()), np.int8(UNDECIDED))
    record("filter" if len(value.parts) == 1 else "expansion", np.count_nonzero(signs != UNDECIDED))
    return signs
