"""The vertices of OBJ, PLY and STL files. Text means the decimal as written, as everywhere.

Libraries for meshes round text to doubles, so these readers are our own. Normals and colours are
no coordinates, and are not read. Faces are read only by the commands that ask for them.
"""

import re
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from exactgeo.geometry.convexity import Shape, fans
from exactgeo.io.source import INPUT, Source
from predicates import headings
from predicates.coercion import read_numbers
from predicates.errors import InputError
from predicates.tables import Table

_PLY_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_PLY_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_PLY_TYPES |= {f"{u}int{8 * n}": f"{u or 'i'}{n}" for u in ("", "u") for n in (1, 2, 4, 8)}
_PLY_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
# A backslash joins two lines, unless the second starts anew, as after a folder's name in a comment.
_CONTINUED = re.compile(r"(?:\\[ \t]*\n(?![ \t]*[A-Za-z#]).*?)+$", re.MULTILINE)
_FREE_FORM = re.compile(r"^[ \t]*(?:curv|surf)[ \t]", re.MULTILINE)
_STL_VERTEX = re.compile(r"(?<!\S)vertex((?:[ \t]+(?!vertex|endloop)\S+)*)")

# The vertices, and a function that gives the rows of each face's corners.
_Mesh: TypeAlias = tuple[Table, Callable[[], Any]]


class _Element(NamedTuple):
    """Each property of a PLY element has its type, after that of its length if it is a list."""

    name: str
    size: int
    properties: dict[str, list[str]]

    @property
    def corners(self) -> str | None:
        """The list of a face's corners, which files call vertex_index or vertex_indices."""
        lists = (name for name, types in self.properties.items() if len(types) == 2)
        return next((n for n in lists if self.name == "face" and n.startswith("vertex_ind")), None)


def read_mesh(source: Source) -> tuple[Table, Callable[[], Shape]]:
    """The vertices as an (n, 3) table in the file's order, and a function that adds the faces.

    A PLY file may have no z.
    """
    source.require_ungrouped()
    vertices, faces = {"obj": _read_obj, "ply": _read_ply, "stl": _read_stl}[source.format](source)

    def shape() -> Shape:
        try:
            triangles = fans(faces())
            if ((triangles >= 0) & (triangles < len(vertices))).all():
                return Shape(vertices, (), triangles)
        except (ValueError, OverflowError):
            pass
        source.doubt(0, "a face names a vertex that the file lacks: some vertices may be missing")
        return Shape(vertices)

    return vertices, shape


def _read_obj(source: Source) -> _Mesh:
    """A vertex is ``v x y z``, and then a colour, or a weight that only curves use."""
    text = (
        _CONTINUED.sub(_joined, source.text.lower()) if "\\" in source.text else source.text.lower()
    )
    rows = _after_keyword(text, "v")
    for line, row in rows.items():
        if "v" in row[3:]:
            raise source.error(line, "the line holds more than one vertex")
        del row[3:]
    if "cstype" in text and (curve := _FREE_FORM.search(text)):
        source.doubt(
            source.line_at(curve.start()), "control points stand for this curve or surface"
        )

    def faces() -> list[list[int]]:
        """A corner counts from 1, or backward from the last vertex above it."""
        lines = list(rows)
        corners = (
            (bisect(lines, line), [int(word.partition("/")[0]) for word in words])
            for line, words in _after_keyword(text, "f").items()
        )
        return [[k + above if k < 0 else k - 1 for k in face] for above, face in corners]

    return _from_text(source, list(rows.values()), list(rows)), faces


def _joined(found: re.Match[str]) -> str:
    """The line feeds move behind the joined line, which keeps the numbering."""
    return re.sub(r"\\[ \t]*\n", " ", found[0]) + "\n" * found[0].count("\n")


def _read_stl(source: Source) -> _Mesh:
    """Each triangle lists its corners anew, so only the first mention of a vertex is kept."""
    data = source.data
    if len(data) == 84 + _TRIANGLE.itemsize * int.from_bytes(data[80:84], "little"):
        corners = np.frombuffer(data, _TRIANGLE, offset=84)["corners"].reshape(-1, 3).copy()
        _, first, kinds = np.unique(corners.view("V12").ravel(), True, True)
        kept = np.sort(first)
        return _from_array(source, corners[kept]), lambda: kept.searchsorted(first[kinds]).reshape(
            -1, 3
        )
    if b"\0" in data[:200] and not re.match(rb"(?:\xff\xfe|\xfe\xff|\0?s\0o)", data):
        raise source.error(
            0, "the size of this binary STL file does not fit its count of triangles"
        )
    mentions = [
        (line, tuple(words.partition("#")[0].split()))
        for line, text in enumerate(source.text.lower().split("\n"), 1)
        if "vertex" in text
        and ("facet" in text or not text.lstrip().startswith(("solid", "endsolid", "#")))
        for words in _STL_VERTEX.findall(text)
    ]
    if len(mentions) % 3 or "endsolid" not in source.text.rstrip().rpartition("\n")[2].lower():
        raise source.error(mentions[-1][0] if mentions else 1, "the STL file is cut short")
    lines: dict[tuple[str, ...], int] = {}
    for line, row in mentions:
        lines.setdefault(row, line)

    def faces() -> Any:
        places = {row: k for k, row in enumerate(lines)}
        return np.array([places[row] for _, row in mentions]).reshape(-1, 3)

    return _from_text(source, list(lines), list(lines.values())), faces


def _read_ply(source: Source) -> _Mesh:
    if b"end_header" not in source.data:  # It may be text in UTF-16.
        source = replace(source, data=source.text.encode(), encoding=None)
    end = re.search(rb"[\r\n][ \t]*end_header[ \t]*(?:\r\n|\n|\r)", source.data)
    if end is None:
        raise source.error(1, 'no line of the PLY header says "end_header"')
    header = source.data[: end.end()].decode("latin1").replace("\r\n", "\n").replace("\r", "\n")
    order, elements = _ply_header(source, header)
    vertex, axes = _vertex_element(source, elements)
    if order:
        return _binary_ply(source, elements, axes, order, end.end())
    body = enumerate(source.data[end.end() :].splitlines(), header.count("\n") + 1)
    filled = [(line, text.decode("latin1")) for line, text in body if text.strip()]
    if len(filled) != (announced := sum(element.size for element in elements)):
        raise source.error(
            0, f"the PLY header announces {announced} lines, but {len(filled)} follow"
        )

    def rows_of(element: _Element) -> list[tuple[int, str]]:
        start = sum(own.size for own in elements[: elements.index(element)])
        return filled[start : start + element.size]

    def faces() -> list[list[int]]:
        return [
            list(map(int, row[list(element.properties).index(name)]))
            for element in elements
            if (name := element.corners)
            for row in _text_cells(source, element, rows_of(element))
        ]

    places, rows = list(map(list(vertex.properties).index, axes)), rows_of(vertex)
    cells = [[row[k] for k in places] for row in _text_cells(source, vertex, rows)]
    return _from_text(source, cells, [line for line, _ in rows], len(axes)), faces


def _binary_ply(
    source: Source, elements: list[_Element], axes: list[str], order: str, offset: int
) -> _Mesh:
    """Only the end of the data shows whether the header's count of vertices is right."""
    columns, faces, misfit = list[Any](), [], None
    try:
        for element in elements:
            values, offset = _binary_columns(source, element, order, offset)
            if element.name == "vertex":
                columns = [np.asarray(values[axis]) for axis in axes]
            elif element.corners:
                faces = values[element.corners]
        if source.data[offset:] not in (b"", b"\n", b"\r\n"):
            misfit = f"has {len(source.data) - offset:,} bytes more data than its header counts"
    except InputError:
        if not columns:
            raise
        misfit = "has data after its vertices that does not fit what its header counts"
    if misfit:
        source.doubt(0, f"the PLY file {misfit}, so some vertices may be missing")
    if len({column.dtype for column in columns}) > 1:
        columns = [column.astype(object) for column in columns]
    return _from_array(source, np.column_stack(columns)), lambda: faces


def _vertex_element(source: Source, elements: list[_Element]) -> tuple[_Element, list[str]]:
    """The vertices of a PLY file, and the names of their coordinates."""
    found = [element for element in elements if element.name == "vertex"]
    if len(found) > 1:
        raise source.error(1, "the PLY header has more than one element of vertices")
    plain = [name for own in found for name, types in own.properties.items() if len(types) == 1]
    if not {"x", "y"} <= set(plain):
        raise source.error(1, "the PLY file has no vertices with x and y")
    others = [
        name for name in plain if name not in ("x", "y") and not headings.is_no_coordinate(name)
    ]
    if "z" not in plain and others:
        source.doubt(0, f"the vertices have no z, so they are planar and {others[0]!r} is left out")
    return found[0], [axis for axis in "xyz" if axis in plain]


def _ply_header(source: Source, header: str) -> tuple[str, list[_Element]]:
    """The byte order, which is empty for text, and the elements."""
    order, elements = "", list[_Element]()
    for line, text in enumerate(header.split("\n")[1:], 2):
        match words := text.split():
            case ["format", kind, _] if kind in _PLY_ORDERS:
                order = _PLY_ORDERS[kind]
            case ["element", name, size] if re.fullmatch(r"[0-9]{1,15}", size):
                elements.append(_Element(name.lower(), int(size), {}))
            case ["property", "list", *types, name] | ["property", *types, name] if (
                elements
                and len(types) == 1 + (words[1] == "list")
                and set(types) <= _PLY_TYPES.keys()
                and name.lower() not in elements[-1].properties
            ):
                elements[-1].properties[name.lower()] = [_PLY_TYPES[kind] for kind in types]
            case ["format" | "element" | "property", *_]:
                raise source.error(line, f"not a valid line of a PLY header: {text[:60]!r}")
    return order, elements


def _text_cells(source: Source, element: _Element, rows: list[tuple[int, str]]) -> Iterator[Any]:
    """For each row of text, a word for each property, or the words of one that is a list."""
    lists = [k for k, types in enumerate(element.properties.values()) if len(types) == 2]
    for line, text in rows:
        row: list[Any] = text.split()
        for k in lists:
            length = "".join(row[k : k + 1])
            if not re.fullmatch(r"[0-9]{1,9}", length) or k + int(length) >= len(row):
                raise source.error(line, f"a list of the {element.name} does not fit its length")
            row[k : k + 1 + int(length)] = [row[k + 1 : k + 1 + int(length)]]
        if len(row) != (wanted := len(element.properties)):
            raise source.error(line, f"the {element.name} has {len(row)} values, and not {wanted}")
        yield row


def _binary_columns(source: Source, element: _Element, order: str, start: int) -> tuple[Any, int]:
    """The values of each property of a binary element, by name, and where the element ends."""
    data, properties = source.data, element.properties

    def row_at(offset: int) -> Any:
        """The type of the row that starts there, which depends on the lengths of its lists."""
        fields: list[Any] = []
        for name, (first, *item) in properties.items():
            size, length = int(first[1]), 0
            if item:
                length = int.from_bytes(data[offset : offset + size][:: 1 if order == ">" else -1])
                fields += (f"{name} length", order + first), (name, order + item[0], (length,))
            else:
                fields.append((name, order + first))
            if (offset := offset + size + sum(length * int(kind[1]) for kind in item)) > len(data):
                raise source.error(0, f"the PLY file ends within its element {element.name!r}")
        return _row_type(tuple(fields))

    if not (element.size and properties):
        return dict.fromkeys(properties, ()), start
    first = row_at(start)
    if (end := start + element.size * first.itemsize) <= len(
        data
    ):  # Most often all rows are alike.
        rows = np.frombuffer(data, first, element.size, start)
        if all((rows[name] == rows[name][0]).all() for name in first.names if " " in name):
            return rows, end
    listed = []
    for _ in range(element.size):
        listed.append(np.frombuffer(data, kind := row_at(start), 1, start)[0])
        start += kind.itemsize
    return {name: [row[name] for row in listed] for name in properties}, start


@lru_cache
def _row_type(fields: tuple[Any, ...]) -> Any:
    return np.dtype(list(fields))


def _after_keyword(text: str, keyword: str) -> dict[int, list[str]]:
    """For each line that starts with the keyword, by number, its other words."""
    lines = enumerate(text.split("\n"), 1)
    rows = ((number, line.partition("#")[0].split()) for number, line in lines if keyword in line)
    return {number: words[1:] for number, words in rows if words[:1] == [keyword]}


def _from_text(
    source: Source, rows: Sequence[Sequence[str]], lines: list[int], width: int = 3
) -> Table:
    if not rows:
        raise source.error(0, "the mesh has no vertices")
    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise source.error(line, f"a vertex needs {width} coordinates, but has {len(row)}")
    cells = [cell for row in rows for cell in row]
    return source.numbers(cells, lambda k: (lines[k // width], "xyz"[k % width])).reshape(-1, width)


def _from_array(source: Source, vertices: Any) -> Table:
    table = read_numbers(vertices, f"{source.name}: vertices")
    table.require_finite()
    return Table(table.doubles, None if source.as_doubles else table.source, INPUT)
