"""The exact sign of any formula on doubles: run its tape on expansions."""

import numpy as np

from predicates.formulas import ADD, MULTIPLY
from predicates.kernels import UNDECIDED
from predicates.kernels.errorfree import append, append_product, expansion_sign, sweep
from predicates.kernels.jit import compilable, kernel
from predicates.tables import Doubles, Integers, Signs

# Terms in a register. Beyond about this many, gmpy2 is faster.
_CAPACITY = 24


@kernel("steps int matrix signs_out")
def expansion_signs(steps: Integers, output: int, inputs: Doubles, signs: Signs) -> None:
    """Decide the columns of inputs whose sign is UNDECIDED, where doubles suffice."""
    width = len(inputs)
    registers = np.empty((width + len(steps), _CAPACITY + 1))
    lengths = np.empty(width + len(steps), np.int64)
    terms = np.empty(2 * _CAPACITY * _CAPACITY + 1)
    for i in range(len(signs)):
        if signs[i] != UNDECIDED:
            continue
        for k in range(width):
            registers[k, 0] = inputs[k, i]
            lengths[k] = 1
        for k in range(len(steps)):
            count = _terms(steps[k, 0], steps[k, 1], steps[k, 2], registers, lengths, terms)
            if width + k == output:
                signs[i] = expansion_sign(terms, count)
                break
            # Each sweep takes about 45 more leading bits of the sum into the register.
            length = 0
            while count > 0 and length < _CAPACITY:
                total, count = sweep(terms, count)
                registers[width + k, length] = total
                length += total != 0
            if count > 0:
                break
            # A zero keeps one term, so that a NaN in the other factor still spoils the product.
            registers[width + k, length] = 0.0
            lengths[width + k] = max(length, 1)


@compilable
def _terms(
    operation: int, left: int, right: int, registers: Doubles, lengths: Integers, terms: Doubles
) -> int:
    """Write an expansion of one step's result, and return its length."""
    count = 0
    if operation == MULTIPLY:
        for p in range(lengths[left]):
            for q in range(lengths[right]):
                count = append_product(terms, count, registers[left, p], registers[right, q])
    else:
        factor = 1.0 if operation == ADD else -1.0
        for p in range(lengths[left]):
            count = append(terms, count, registers[left, p])
        for q in range(lengths[right]):
            count = append(terms, count, factor * registers[right, q])
    return count
