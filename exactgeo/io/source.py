"""A file's bytes and text, and numerals that know which line they came from."""

import codecs
import os
import re
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from predicates.caching import cached_property
from predicates.errors import InputError
from predicates.reading import read_numbers
from predicates.scalars import to_rational
from predicates.tables import Table

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# The bytes that tell a large file's format, and a table's dialect.
HEAD = 2**17
_ROW = re.compile(rb"[^#%*/\d]*+\d")


@dataclass(frozen=True)
class Source:
    """An input file, and how to read it.

    Of a large ``.npy`` file, which ``is_mapped``, ``data`` holds only the start. ``group_by`` names
    a column or a property, and ``warn`` takes a doubt that does not stop the run.
    """

    name: str
    data: bytes
    as_doubles: bool = False
    encoding: str | None = None
    group_by: str | None = None
    warn: Callable[[str], None] = warnings.warn
    is_mapped: bool = False

    @classmethod
    def open(cls, path: str, *options: Any) -> "Source":
        """Read a file, or standard input for ``-``."""
        if path == "-":
            return cls("standard input", sys.stdin.buffer.read(), *options)
        with open(path, "rb", buffering=0) as file:
            if os.path.getsize(path) > HEAD:
                if (start := file.read(HEAD)).startswith(np.lib.format.MAGIC_PREFIX):
                    return replace(cls(path, start, *options), is_mapped=True)
                file.seek(0)
            return cls(path, file.read(), *options)

    @cached_property
    def head(self) -> "Source":
        """The first lines of a large file of rows in bytes that agree with ASCII, or else all."""
        start = self.data[: self.data.rfind(b"\n", 0, HEAD) + 1]
        is_plain = len(self.data) > HEAD and not self.encoding and self._encoding() == "utf-8"
        last = start.rstrip().rpartition(b"\n")[2]
        return replace(self, data=start) if is_plain and _ROW.match(last) else self

    def require_ungrouped(self) -> None:
        if self.group_by is not None:
            raise InputError(f"{self.name}: --group-by is for tables of text and for GeoJSON")

    @cached_property
    def text(self) -> str:
        """The decoded text, with every line ending as a line feed."""
        try:
            text = self.decode()
        except InputError:
            if self._encoding() != "utf-8" or self.encoding:
                raise
            # Legacy code pages agree with ASCII on digits and punctuation, so numbers are safe.
            text = self.data.decode("cp1252", "replace")
        text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
        if control := _CONTROL.search(text):
            raise self.error(text.count("\n", 0, control.start()) + 1, "this is not a text file")
        return text

    def decode(self) -> str:
        """The text as it stands, with no guess at a code page, for readers that pass on names."""
        encoding = self._encoding()
        try:
            return self.data.decode(encoding)
        except LookupError:
            raise InputError(f"--encoding {encoding} is not a known text encoding") from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            advice = "name its code page, as in --encoding cp1252"
            raise self.error(line, f"the text is not {encoding.upper()}: {advice}") from None

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    def numbers(self, cells: list[Any], where: Callable[[int], tuple[int, str]]) -> Table:
        """Read a flat list of numerals. ``where`` gives a cell's line, and what to call it."""
        try:
            table = read_numbers(np.fromiter(cells, object, len(cells)), self.name)
        except InputError:
            for position, cell in enumerate(cells):
                try:
                    to_rational(cell)
                except InputError as error:
                    line, label = where(position)
                    raise self.error(line, f"{label} {error}") from None
            raise
        if not self.as_doubles:
            return table
        if not np.isfinite(table.doubles).all():
            line, label = where(int(np.argmin(np.isfinite(table.doubles))))
            raise self.error(line, f"{label} is beyond the range of doubles: drop --as-doubles")
        return Table(table.doubles, None, self.name)

    def _encoding(self) -> str:
        if self.encoding:
            return self.encoding
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        # UTF-16 without a mark shows as a zero in most of the even or the odd bytes.
        start = self.data[:400]
        for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
            if start[offset::2].count(0) > len(start) / 4 and 0 not in start[1 - offset :: 2]:
                return encoding
        return "utf-8"
