"""Exit statuses, and how numbers and names are shown to people and to programs."""

import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from gmpy2 import mpq

from exactgeo.results import decimal_text, is_short

ANSWERED, FAULT, BAD_INPUT, LIMIT, INTERRUPTED = 0, 1, 2, 3, 130


def warn(message: str) -> None:
    print(f"exactgeo: {printable(message)}", file=sys.stderr)


def complain(message: str, status: int) -> int:
    warn(message)
    return status


def printable(text: str) -> str:
    """Escape what a terminal would obey rather than show."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def decimal(value: Any, digits: int = 15) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return "beyond doubles"
    return decimal_text(value, digits)


def decimal_and_exact(value: Any) -> str:
    """A decimal, and then the exact value if that differs and is short."""
    text = decimal(value)
    if isinstance(value, float) or mpq(*Decimal(text).as_integer_ratio()) == value:
        return text
    return f"{text} = {value}" if is_short(value) else f"{text} (rounded; --json is exact)"


def point_text(point: Sequence[Any]) -> str:
    return f"({', '.join(map(decimal, point))})"


def exact_strings(value: Any) -> Any:
    """Numbers, in sequences of any depth, as strings that lose nothing."""
    if value is None:
        return None
    return [exact_strings(part) for part in value] if isinstance(value, Sequence) else str(value)


def json_float(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(lines) + "\n"
