"""Whether a certificate is small, measured before any of it is trusted or parsed."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from predicates.tables import Table

MOST_VALUES, MOST_DIGITS = 2000, 200_000
_EXPONENT = re.compile(r"[eE][+-]?0*(\d{1,9})")


def is_small(certificate: Certificate) -> bool:
    """Whether it has so few values and digits that no one step of its check can take long.

    Lists and objects count as values too. A check may build a square matrix in the dimension of
    the problem, so the widest row counts as its square. An exponent counts as the zeros that it
    stands for. The longest numeral is charged to every value, since it may multiply each of them.
    """
    count, longest, widest = 0, 1, 0
    pending: list[Any] = [certificate]
    while pending:
        value = pending.pop()
        count += 1
        if isinstance(value, Certificate):
            pending.append(value._sections)
        elif isinstance(value, Table | np.ndarray):
            # No file yields an array. A solver made it, so its numbers hold no trap.
            count += int(np.prod(value.shape))
        elif isinstance(value, Mapping | list | tuple):
            if len(value) > MOST_VALUES:
                return False
            if isinstance(value, Mapping):
                if isinstance(size := value.get("dimension"), int):
                    widest = max(widest, size)
                value = list(value.values())
            else:
                widest = max(
                    [widest, *(len(row) for row in value if isinstance(row, list | tuple))]
                )
            pending.extend(value)
        else:
            longest = max(longest, _digits(value))
        values = count + len(pending) + widest**2
        if values > MOST_VALUES or values * longest > MOST_DIGITS:
            return False
    return True


def _digits(value: Any) -> int:
    if isinstance(value, str):
        exponent = _EXPONENT.search(value)
        return len(value) + (int(exponent[1]) if exponent else 0)
    if isinstance(value, int | mpq):
        return int(value.numerator.bit_length() + value.denominator.bit_length()) // 3
    return 1
