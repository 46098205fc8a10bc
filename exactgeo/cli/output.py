"""Exit statuses, and how numbers and names are shown to people and to programs."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from exactgeo.description.text import printable
from exactgeo.running import progress

ANSWERED, FAULT, BAD_INPUT, LIMIT, INTERRUPTED = 0, 1, 2, 3, 130


def add_parser(commands: Any, name: str, summary: str, **settings: Any) -> Any:
    settings |= {"help": summary, "description": summary, "allow_abbrev": False}
    return commands.add_parser(name, **settings)


def warn(message: str) -> None:
    print(f"exactgeo: {printable(message)}", file=sys.stderr)


def complain(message: str, status: int) -> int:
    warn(message)
    return status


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
