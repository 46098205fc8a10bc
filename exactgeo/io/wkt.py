"""Well-known text: one or more geometries, with each coordinate kept as it was written."""

import re
from collections.abc import Iterator

from exactgeo.io.features import Feature
from exactgeo.io.source import Source
from predicates.errors import InputError
from predicates.limits import MAX_NESTING

# How many brackets deep each type's positions stand.
_DEPTHS = {
    "POINT": 1,
    "LINESTRING": 1,
    "LINEARRING": 1,
    "MULTIPOINT": 1,
    "POLYGON": 2,
    "TRIANGLE": 2,
    "MULTILINESTRING": 2,
    "MULTIPOLYGON": 3,
}
_COLLECTION = "GEOMETRYCOLLECTION"
_TYPE = re.compile(rf"({'|'.join([*_DEPTHS, _COLLECTION])})(?:ZM|Z|M)?")
_START = re.compile(
    r"(?:\s|#.*\n)*+(?:SRID=\d+;\s*)?[A-Z]{5,}\s*(?:ZM|Z|M)?\s*(?:\(\s*[-+.\d(A-Z]|EMPTY\b)", re.I
)
_SYSTEM = re.compile(r"SRID=(\d+);\s*", re.IGNORECASE)
_TOKEN = re.compile(r"#.*|SRID=\d+;|([(),]|[^\s(),]+)", re.IGNORECASE)


def is_wkt(source: Source) -> bool:
    if source.name.lower().endswith(".wkt"):
        return True
    start = _START.match(source.head.text)
    return bool(start and re.search(r"POINT|LINE|POLYGON|GEOMETRY|STRING|CURVE", start[0], re.I))


def read_wkt(source: Source) -> Iterator[Feature]:
    """The planar points of each geometry. Z and M values are left out."""
    source.require_ungrouped()
    parser = _Parser(source)
    if not parser.peek():
        raise source.error(1, "the file holds no geometry")
    while parser.peek():
        yield parser.feature()


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._tokens = [token for token in _TOKEN.finditer(source.text) if token[1]]
        self._systems = {found.end(): found[1] for found in _SYSTEM.finditer(source.text)}
        self._next = self._width = 0
        self._coordinates: list[re.Match[str]] = []
        self._parts: list[tuple[str, list[int]]] = []

    def peek(self) -> str:
        return self._tokens[self._next][0].upper() if self._next < len(self._tokens) else ""

    def feature(self) -> Feature:
        source, start = self._source, self._tokens[self._next].start()
        tokens = self._coordinates = []
        parts = self._parts = []
        self._geometry(0)
        if not tokens:
            raise source.error(source.line_at(start), "the geometry has no points")

        def where(cell: int) -> tuple[int, str]:
            return source.line_at(
                tokens[cell].start()
            ), f"{'xy'[cell % 2]} of position {cell // 2 + 1}"

        points = source.numbers([token[0] for token in tokens], where).reshape(-1, 2)
        members = {"srid": self._systems[start]} if start in self._systems else {}
        return Feature(None, points, members, [(k, list(filter(None, n))) for k, n in parts])

    def _geometry(self, nesting: int) -> None:
        kind = _TYPE.fullmatch(self.peek())
        if not kind:
            raise self._expected("a geometry type with straight edges, such as POLYGON")
        if nesting > MAX_NESTING:
            raise self._expected(f"at most {MAX_NESTING} nested collections")
        self._next += 1
        self._accept("Z", "M", "ZM")
        self._width = 0
        if kind[1] == _COLLECTION:
            for _ in self._members():
                self._geometry(nesting + 1)
        else:
            self._positions(_DEPTHS[kind[1]], kind[1])

    def _positions(self, depth: int, kind: str) -> None:
        polygonal = "POLYGON" in kind or kind == "TRIANGLE"
        if depth == 1 + polygonal:
            own = "polygon" if polygonal else "point" if "POINT" in kind else "linestring"
            self._parts.append((own, []))
        if depth == 1:
            self._parts[-1][1].append(0)
        for _ in self._members(single=kind == "POINT"):
            if depth > 1:
                self._positions(depth - 1, kind)
            elif kind == "MULTIPOINT" and self.peek() in ("(", "EMPTY"):
                self._positions(1, "POINT")
            else:
                start = self._next
                while self.peek() not in ("(", ")", ",", "") and self._next < start + 4:
                    self._next += 1
                if self._next < start + 2:
                    raise self._expected("a position of two to four numbers")
                # A lost comma would otherwise turn a point into another's Z and M values.
                self._width = self._width or self._next - start
                if self._next - start != self._width:
                    line = self._source.line_at(self._tokens[start].start())
                    sizes = f"{self._next - start} numbers, but the first has {self._width}"
                    raise self._source.error(line, f"a position has {sizes}")
                self._coordinates += self._tokens[start : start + 2]
                self._parts[-1][1][-1] += 1

    def _members(self, single: bool = False) -> Iterator[None]:
        """Step through a list in brackets, stopping before each member."""
        if self._accept("EMPTY"):
            return
        if not self._accept("("):
            raise self._expected("'('")
        yield
        while not single and self._accept(","):
            yield
        if not self._accept(")"):
            raise self._expected("')'" if single else "',' or ')'")

    def _accept(self, *words: str) -> bool:
        found = self.peek() in words
        self._next += found
        return found

    def _expected(self, wanted: str) -> InputError:
        token = self._tokens[min(self._next, len(self._tokens) - 1)]
        found = repr(token[0][:40]) if self.peek() else "the end of the file"
        line = self._source.line_at(token.start())
        return self._source.error(line, f"expected {wanted}, but found {found}")
