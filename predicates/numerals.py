"""Loops over the cells of Python lists, which would otherwise cost more than the geometry."""

from typing import Any

import numpy as np

from predicates.limits import MAX_DIGITS
from predicates.tables import Doubles

# A whole number below this, and a power of ten up to the next, are doubles. So their quotient is
# correctly rounded (Clinger, 1990).
_SHORT, _MOST_DECIMALS = 1_000_000_000_000_000, 22
_ZERO = 48


def cells_of_rows(rows: Any) -> list[Any] | None:
    """The cells of lists or tuples of one length, if all are floats, integers or strings."""
    cells: list[Any] = []
    width = -1
    for row in rows:
        if (type(row) is not list and type(row) is not tuple) or 0 <= width != len(row):
            return None
        width = len(row)
        for cell in row:
            if type(cell) is not float and type(cell) is not str and type(cell) is not int:
                return None
            cells.append(cell)
    return cells


def round_numerals(texts: list[str]) -> tuple[Doubles, bool] | None:
    """The nearest doubles of some decimals, and whether all are written as whole numbers.

    None if any has a character that no decimal has. Raises ValueError for other faults.
    """
    array = np.empty(len(texts))
    doubles: Any = array.data
    are_whole, longest = True, MAX_DIGITS
    for k in range(len(texts)):
        text = texts[k]
        digits, count, decimals, power, is_short = 0, 0, -1, 1.0, True
        for position in range(len(text)):
            character = text[position]
            if "0" <= character <= "9":
                is_short = is_short and digits < _SHORT // 10 and decimals < _MOST_DECIMALS
                digits, count = 10 * digits + (ord(character) - _ZERO) if is_short else 0, count + 1
                if decimals >= 0:
                    decimals, power = decimals + 1, 10 * power
            elif character == "." and decimals < 0:
                decimals, are_whole = 0, False
            elif character != "-" or position:
                if character not in "+-.eE \t":
                    return None
                is_short, are_whole = False, are_whole and character not in "eE"
        if len(text) > longest:
            return None
        if is_short and count:
            doubles[k] = digits / (-power if text[0] == "-" else power)
        else:
            doubles[k] = float(text)
    return array, are_whole
