"""From bytes to checked numbers and shapes, and refusals. Specification: docs/format/README.md."""

import json
import re
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Literal, TypeVar, TypeVarTuple

from .algebra import Matrix, Vector

MAX_CHARACTERS, MAX_DIMENSION, MAX_NESTING = 2_000_000, 2_000, 100
MAX_EXPONENT, FREE_EXPONENT, MAX_EXPONENT_DIGITS = 10_000, 324, 10**8

FRACTION = re.compile(r"([+-]?[0-9]+) */ *([+-]?[0-9]+)")
DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")

# The length of a list: just so many, any ("*"), or any but 0 ("+").
Length = int | Literal["*", "+"]
Item = TypeVar("Item")
Arguments = TypeVarTuple("Arguments")


class Refused(Exception):
    """The claim is not proved. The arguments are the name of a condition, and a message."""


def require(condition: Callable[[*Arguments], bool], *arguments: *Arguments) -> None:
    """Go on only if the condition is true. Its function has the specification's name for it."""
    if not condition(*arguments):
        raise Refused(condition.__name__, "this condition of the format does not hold")


def well_formed(holds: bool, message: str) -> None:
    if not holds:
        raise Refused("well_formed", message)


class Unreadable(Exception):
    """The bytes are not a certificate of format 1."""


def parse(data: bytes) -> object:
    """Read JSON. A JSON number that is no integer becomes bytes, which no reader accepts."""
    try:
        text = data.decode(json.detect_encoding(data))
        outside_strings = "".join(re.sub(r"\\.", "", text).split('"')[::2])
        steps = (1 if c in "[{" else -1 for c in re.findall(r"[][{}]", outside_strings))
        if max(accumulate(steps), default=0) > MAX_NESTING:
            raise Unreadable(f"more than {MAX_NESTING} brackets are open at once")
        raw = str.encode
        return json.loads(text, object_pairs_hook=unique, parse_float=raw, parse_constant=raw)
    except ValueError as error:
        raise Unreadable(f"it is not JSON: {error}") from None


def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise Unreadable("an object has a key twice")
    return dict(pairs)


def integer(digits: str) -> int:
    """Like int, which refuses long numerals."""
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    high, low = integer(digits[:-half]), integer(digits[-half:])
    shift: int = 10**half
    return high * shift + (-low if digits[0] == "-" else low)


class Reading:
    """What is counted over a whole document."""

    def __init__(self) -> None:
        self.sections: list[Section] = []
        self.exponent_digits = 0

    def every_key_was_read(self) -> None:
        """A key that no checker has read would pass for proven."""
        for section in self.sections:
            unread = sorted(map(str, section.unread))
            well_formed(not unread, f"{section.place} has unknown keys: {unread}")


class Value:
    """A JSON value, and its place in the document. Each method reads it as one type."""

    def __init__(self, raw: object, place: str, reading: Reading) -> None:
        self.raw, self.place, self.reading = raw, place, reading

    def must_be(self, what: str) -> Refused:
        return Refused("well_formed", f"{self.place} must be {what}")

    def number(self) -> Fraction:
        if not isinstance(self.raw, str) or len(self.raw) > MAX_CHARACTERS:
            raise self.must_be(f"a string of at most {MAX_CHARACTERS} characters")
        text = self.raw.strip()
        if match := FRACTION.fullmatch(text):
            numerator, denominator = map(integer, match.groups())
            if denominator == 0:
                raise self.must_be("a fraction whose denominator is not 0")
            return Fraction(numerator, denominator)
        if not (match := DECIMAL.fullmatch(text)):
            raise self.must_be("a numeral")
        prefix, whole, decimals, power = match.groups("")
        exponent = integer(power or "0")
        if abs(exponent) > MAX_EXPONENT + len(whole + decimals):
            raise self.must_be("a numeral with a smaller exponent")
        if abs(exponent) > FREE_EXPONENT:
            self.reading.exponent_digits += abs(exponent)
            within = self.reading.exponent_digits <= MAX_EXPONENT_DIGITS
            well_formed(within, "the exponents in the file stand for too many digits")
        digits, shift = integer(prefix + whole + decimals), exponent - len(decimals)
        return Fraction(digits * 10**shift) if shift >= 0 else Fraction(digits, 10**-shift)

    def non_negative(self) -> Fraction:
        if (number := self.number()) < 0:
            raise self.must_be("at least 0")
        return number

    def integer(self, low: int, high: int) -> int:
        if type(self.raw) is not int or not low <= self.raw <= high:
            raise self.must_be(f"an integer from {low} to {high}")
        return self.raw

    def index(self, count: int) -> int:
        return self.integer(0, count - 1)

    def dimension(self) -> int:
        return self.integer(1, MAX_DIMENSION)

    def flag(self) -> bool:
        if not isinstance(self.raw, bool):
            raise self.must_be("true or false")
        return self.raw

    def text(self) -> str:
        if not isinstance(self.raw, str):
            raise self.must_be("a string")
        return self.raw

    def one_of(self, *words: str) -> str:
        if self.text() not in words:
            raise self.must_be(" or ".join(words))
        return self.text()

    def items(self, length: Length) -> list["Value"]:
        if not isinstance(self.raw, list):
            raise self.must_be("a list")
        if length == "+" and not self.raw:
            raise self.must_be("a list that is not empty")
        if isinstance(length, int) and len(self.raw) != length:
            raise self.must_be(f"a list of length {length}")
        return [Value(raw, f"{self.place}[{i}]", self.reading) for i, raw in enumerate(self.raw)]

    def vector(self, length: Length) -> Vector:
        return tuple(item.number() for item in self.items(length))

    def indices(self, length: Length, count: int) -> list[int]:
        return [item.index(count) for item in self.items(length)]

    def groups(self, count: int, listed: list[Item]) -> list[list[Item]]:
        """Read offsets, and cut the list at them."""
        starts = self.indices(count + 1, len(listed) + 1)
        if starts != sorted(starts) or (starts[0], starts[-1]) != (0, len(listed)):
            raise self.must_be(f"offsets from 0 to {len(listed)} that never fall")
        return [listed[start:stop] for start, stop in pairwise(starts)]

    def rows(self, height: Length, width: Length) -> tuple[list["Value"], int]:
        """The rows of an array, and the length that all of them must have."""
        rows = self.items(height)
        return rows, len(rows[0].items(width)) if rows else 0

    def matrix(self, height: Length, width: Length) -> Matrix:
        rows, width = self.rows(height, width)
        if width > MAX_DIMENSION + 1 and ".problem." in self.place:
            raise self.must_be(f"an array with rows of at most {MAX_DIMENSION + 1} numbers")
        return [row.vector(width) for row in rows]

    def index_matrix(self, height: Length, width: Length, count: int) -> list[list[int]]:
        rows, width = self.rows(height, width)
        return [row.indices(width, count) for row in rows]

    def section(self) -> "Section":
        if not isinstance(self.raw, dict):
            raise self.must_be("an object")
        return Section(self.raw, self.place, self.reading)

    def sections(self, length: Length) -> list["Section"]:
        return [item.section() for item in self.items(length)]


class Section:
    """A JSON object that remembers which of its keys nobody has asked for."""

    def __init__(self, raw: dict[str, object], place: str, reading: Reading) -> None:
        self.raw, self.place, self.reading, self.unread = raw, place, reading, set(raw)
        reading.sections.append(self)

    def __contains__(self, key: str) -> bool:
        return key in self.raw

    def __getitem__(self, key: str) -> Value:
        well_formed(key in self.raw, f"{self.place} lacks the key {key}")
        self.unread.discard(key)
        return Value(self.raw[key], f"{self.place}.{key}", self.reading)

    def claim_and_proof(self) -> tuple["Section", "Section"]:
        return self["claim"].section(), self["proof"].section()
