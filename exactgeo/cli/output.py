"""Exit statuses, and how numbers and names are shown to people and to programs."""

import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from gmpy2 import mpq

from exactgeo.results import is_short, printable
from exactgeo.running import progress
from predicates.scalars import decimal_text

ANSWERED, FAULT, BAD_INPUT, LIMIT, INTERRUPTED = 0, 1, 2, 3, 130


def warn(message: str) -> None:
    print(f"exactgeo: {printable(message)}", file=sys.stderr)


def complain(message: str, status: int) -> int:
    warn(message)
    return status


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


def number_text(value: Any) -> str:
    """The exact value if it is very short, and else a decimal after a tilde."""
    if isinstance(value, float):
        return decimal(value, 9)
    return str(value) if len(str(value)) <= 12 else f"~{decimal(value, 9)}"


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


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, keep one line up to date on standard error, once a run has lasted a moment."""
    due, shown = time.monotonic() + 0.5, False

    def show(news: str) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due, shown = time.monotonic() + 0.1, True
            print(f"\r{news}\x1b[K", end="", file=sys.stderr, flush=True)

    token = progress.set(show if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        progress.reset(token)
        if shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(lines) + "\n"
