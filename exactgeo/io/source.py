"""A file's bytes and text, and numerals that know which line they came from."""

import codecs
import math
import os
import re
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from exactgeo.io import formats
from predicates.caching import cached_property
from predicates.coercion import read_numbers
from predicates.errors import InputError, reworded
from predicates.tables import Table

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# The bytes that tell a large file's format, and a table's dialect.
HEAD = 2**16
# What a solver's messages call a file's numbers. The command puts the file's name before them.
INPUT = "the input"
MAX_MODEL_BYTES = 2**27
_MODEL = re.compile(r"\.(?:lp|mps|qps|sol)(?:\.gz)?$", re.IGNORECASE)
_ROW = re.compile(rb"[^#%*/\d]*+\d")


@dataclass(frozen=True)
class Source:
    """An input file, and how to read it.

    Attributes
    ----------
    data, is_mapped
        The content. Of a large ``.npy`` file, which is mapped, only the start.
    as_doubles, encoding, group_by, header, comments, footer, layer, late_nonnegative
        The command's flags of these names. None leaves the choice to the reader.
    warn
        Takes a doubt about the reading that does not stop the run.
    notes
        What the readers have taken and left out, under a label, for the text output.
    unit
        What the numbers in messages count.
    """

    name: str
    data: bytes
    as_doubles: bool = False
    encoding: str | None = None
    group_by: str | None = None
    warn: Callable[[str], None] = warnings.warn
    is_mapped: bool = False
    header: str | None = None
    comments: str | None = None
    footer: int | None = None
    layer: str | None = None
    late_nonnegative: str | None = None
    notes: dict[str, str] = field(default_factory=dict)
    unit: str = "line"
    _doubts: set[str] = field(default_factory=set)

    @classmethod
    def open(cls, path: str, *options: Any, **named: Any) -> "Source":
        """Read a file, or standard input for ``-``."""
        if path == "-":
            return cls("standard input", sys.stdin.buffer.read(), *options, **named)
        with open(path, "rb") as file:
            if os.path.getsize(path) > HEAD and file.peek().startswith(np.lib.format.MAGIC_PREFIX):
                return replace(cls(path, file.read(HEAD), *options, **named), is_mapped=True)
            # The reader of models refuses a file by the one byte that is too many.
            is_too_large = _MODEL.search(path) and os.path.getsize(path) > MAX_MODEL_BYTES
            return cls(
                path, file.read(MAX_MODEL_BYTES + 1 if is_too_large else -1), *options, **named
            )

    @cached_property
    def head(self) -> "Source":
        """The first lines of a large file of rows in bytes that agree with ASCII, or else all."""
        start = self.data[: self.data.rfind(b"\n", 0, HEAD) + 1]
        is_plain = len(self.data) > HEAD and not self.encoding and self._encoding() == "utf-8"
        last = start.rstrip().rpartition(b"\n")[2]
        return replace(self, data=start) if is_plain and _ROW.match(last) else self

    @cached_property
    def format(self) -> str:
        """A key of ``formats.NAMES``, or "table"."""
        kind = formats.binary_format(self.name, self.data)
        return kind or formats.text_format(self.name, self.head.text)

    def refuse(self, foreign: str | None) -> None:
        """Raise an InputError if the file was found to be in a format that is not read here."""
        if foreign:
            raise self.error(0, f"this command cannot read the file, which is {foreign}")

    def require_ungrouped(self) -> None:
        if self.group_by is not None:
            raise self.error(0, "--group-by is for tables of text and for features with properties")

    @cached_property
    def text(self) -> str:
        """The decoded text, with every line ending as a line feed."""
        self.refuse(formats.foreign_binary(self.data))
        try:
            text = self.decode()
        except InputError:
            if self._encoding() != "utf-8" or self.encoding:
                raise
            # Legacy code pages agree with ASCII on digits and punctuation, so numbers are safe.
            text = self.data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
        text = text.replace("\n\ufeff", "\n")  # Files that were joined keep their marks.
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
        """Line 0 stands for the whole file."""
        return InputError(self._at(line, cause))

    def doubt(self, line: int, cause: str) -> None:
        """Warn, once for each cause."""
        if cause not in self._doubts:
            self._doubts.add(cause)
            self.warn(self._at(line, cause))

    def _at(self, line: int, cause: str) -> str:
        return f"{self.name}, {self.unit} {line}: {cause}" if line else f"{self.name}: {cause}"

    def numbers(self, cells: list[Any], where: Callable[[int], tuple[int, str]]) -> Table:
        """Read a flat list of numerals. ``where`` gives a cell's line, and what to call it."""
        if set(map(type, cells)) == {float} and math.isfinite(sum(cells)):
            return Table(np.array(cells), None, INPUT)
        try:
            table = read_numbers(np.fromiter(cells, object, len(cells)), INPUT)
        except InputError as error:
            if not error.position:
                raise
            line, label = where(error.position[0])
            raise self.error(line, reworded(error, lambda _: label)) from None
        if not self.as_doubles:
            return table
        if not np.isfinite(table.doubles).all():
            line, label = where(int(np.argmin(np.isfinite(table.doubles))))
            raise self.error(line, f"{label} is beyond the range of doubles: drop --as-doubles")
        return Table(table.doubles, None, INPUT)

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
