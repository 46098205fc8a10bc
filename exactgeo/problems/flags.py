"""Flags as data. The command adds them to its parsers, and ``verify`` reads a file by them."""

import argparse
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from exactgeo.io.source import Source


class Flag:
    """The arguments of argparse's ``add_argument``."""

    def __init__(self, name: str, help: str | None = None, **settings: Any) -> None:
        self.name, self.settings = name, {"help": help, **settings}
        self.attribute: str = settings.get("dest", name[2:].replace("-", "_"))


class OneOf(tuple[Flag, ...]):
    """Flags of which at most one may be given."""


def add_flags(parser: Any, flags: Iterable[Flag | OneOf]) -> None:
    for flag in flags:
        if isinstance(flag, OneOf):
            add_flags(parser.add_mutually_exclusive_group(), flag)
        else:
            parser.add_argument(flag.name, **flag.settings)


def joined_to_flags(words: Sequence[str]) -> list[str]:
    """Write ``--bounds -1,2`` as ``--bounds=-1,2``, or argparse would take the value for a flag."""
    joined: list[str] = []
    for word in words:
        follows_flag = joined and "--" not in joined and re.fullmatch(r"--[\w-]+", joined[-1])
        if follows_flag and re.match(r"-(\.?\d|inf)", word, re.IGNORECASE):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def comma_list(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of rows")
    return int(text)


def switch(name: str, help: str) -> Flag:
    return Flag(name, help, action="store_true")


def listed(name: str, metavar: str, help: str, **settings: Any) -> Flag:
    return Flag(name, help, type=comma_list, metavar=metavar, **settings)


def limit(name: str, help: str) -> Flag:
    return Flag(name, help, type=int, metavar="N")


def eps(default: str, meaning: str) -> Flag:
    return Flag("--eps", f"the {meaning} allowed (default: {default})", default=default)


def method(*names: str) -> Flag:
    return Flag("--method", choices=["auto", *names], default="auto")


_YES_OR_NO = ["yes", "no"]
# Each of these is an attribute of a Source.
_SOURCE_FLAGS = (
    switch("--as-doubles", "round the numbers to doubles first"),
    Flag("--group-by", "one problem for each value of a column or property", metavar="NAME"),
    Flag("--encoding", "the file's code page, if it is not Unicode", metavar="NAME"),
    Flag("--header", "whether a table's first row of numbers is a header", choices=_YES_OR_NO),
    Flag("--comments", "whether a row that starts with #, %% or // is one", choices=_YES_OR_NO),
    Flag("--footer", "leave out a table's last N rows", type=_count, metavar="N"),
    Flag("--layer", "the layer of a GeoPackage that has several", metavar="NAME"),
    Flag("--late-nonnegative", 'that option after cdd\'s "end"', choices=["ignore", "obey"]),
)
_DECIMAL = Flag("--decimal", "a table's decimal mark, if in doubt", choices=["point", "comma"])
TIME_LIMIT = Flag("--time-limit", "stop then, with status 3", type=seconds, metavar="SECONDS")
JSON = switch("--json", "print JSON, with exact numbers as strings")
WORKERS = OneOf(
    (
        limit("--jobs", "work in N processes on this machine"),
        Flag("--scheduler", "work on a Dask cluster", metavar="ADDRESS"),
    )
)


def add_reading_flags(parser: Any) -> None:
    add_flags(parser.add_argument_group("reading the file"), (*_SOURCE_FLAGS, _DECIMAL))


def open_source(path: str, options: argparse.Namespace, warn: Callable[[str], None]) -> Source:
    settings = {flag.attribute: getattr(options, flag.attribute) for flag in _SOURCE_FLAGS}
    return Source.open(path, warn=warn, **settings)
