"""The exact signs of one rational linear form on many rows, with no rational for each row.

The form's coefficients may be thousands of bits long, as those of a candidate vertex are.
They are first cut to their leading bits, with a bound on the rest. That settles rows which tie only
up to their own rounding. What is left, the true ties, meets the whole coefficients.
"""

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from predicates.engines.ties import recorded_signs, settle
from predicates.kernels import SAFETY
from predicates.kernels.limbs import Limbs, common_unit, weighted_sum
from predicates.kernels.splitting import split_table
from predicates.scalars import nearest_double
from predicates.tables import Doubles, Integers, Signs, Table

# The bits of the largest term that the first pass keeps.
_LEADING_BITS = 120
_SHORT_BITS = 200


def settle_form(
    rows: Table, coefficients: Sequence[mpq], signs: Signs, values: Doubles, few: int
) -> Integers:
    """Fill in the UNDECIDED signs of Σ coefficient · entry, and return the rows that are left.

    Each decided row also gets a better estimate in ``values``.
    """
    is_long = any(
        max(part.bit_length() for part in x.as_integer_ratio()) > _SHORT_BITS for x in coefficients
    )

    def decide(block: Integers | slice, whole: bool) -> Signs:
        terms, fits = split_table(rows[block] if isinstance(block, slice) else rows.take(block))
        weights = [x * term.unit for x, term in zip(coefficients, terms, strict=True)]
        unit, error = (common_unit(weights), 0.0) if whole else _coarse_unit(weights, terms)
        total = weighted_sum([int(x // unit) for x in weights], terms)
        with np.errstate(all="ignore"):
            estimates = total.estimates()
            values[block] = np.nan_to_num(estimates * nearest_double(unit))
        return recorded_signs(total, fits if whole else fits & (abs(estimates) > error))

    if is_long:
        settle(signs, lambda block: decide(block, False), few)
    return settle(signs, lambda block: decide(block, True), few)


def _coarse_unit(weights: list[mpq], terms: list[Limbs]) -> tuple[mpq, float]:
    """A unit to cut the weights down to, and a bound in that unit on what the sum then loses.

    Each weight loses less than one unit, so the sum loses less than the terms' sizes together.
    SAFETY covers the rounding of that bound, and the error of ``Limbs.estimates``.
    """
    sizes = [term.size() + 1 for term in terms]
    unit = max(abs(x) * size for x, size in zip(weights, sizes, strict=True)) / sum(sizes)
    exponent = unit.numerator.bit_length() - unit.denominator.bit_length()
    return mpq(2) ** (exponent - _LEADING_BITS), nearest_double(sum(sizes)) * SAFETY
