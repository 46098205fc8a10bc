"""The vertices of OBJ, PLY and STL files. Text means the decimal as written, as everywhere.

Libraries for meshes round text to doubles, so these readers are our own. Faces, normals and
colours are no coordinates, and are not read.
"""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from exactgeo.io.source import INPUT, Source
from predicates.coercion import read_numbers
from predicates.tables import Table

_PLY_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_PLY_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_PLY_TYPES |= {f"{u}int{8 * n}": f"{u or 'i'}{n}" for u in ("", "u") for n in (1, 2, 4, 8)}
_PLY_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])


class _Element(NamedTuple):
    """Each property of a PLY element has its type, after that of its length if it is a list."""

    name: str
    size: int
    properties: dict[str, list[str]]


def read_mesh(source: Source) -> Table:
    """The vertices as an (n, 3) table, in the order of the file. A PLY file may have no z."""
    source.require_ungrouped()
    return {"obj": _read_obj, "ply": _read_ply, "stl": _read_stl}[source.format](source)


def _read_obj(source: Source) -> Table:
    """A vertex is ``v x y z``, and then a colour, or a weight that only curves use."""
    # A backslash joins two lines. The line feed moves behind them, which keeps the numbering.
    text = re.sub(r"(?:\\\n.*?)+$", _joined, source.text, flags=re.MULTILINE)
    return _from_text(source, _after_keyword(text, "v"))


def _joined(found: re.Match[str]) -> str:
    return found[0].replace("\\\n", " ") + "\n" * found[0].count("\n")


def _read_stl(source: Source) -> Table:
    """Each triangle lists its corners anew, so only the first mention of a vertex is kept."""
    data = source.data
    if len(data) == 84 + _TRIANGLE.itemsize * int.from_bytes(data[80:84], "little"):
        corners = np.frombuffer(data, _TRIANGLE, offset=84)["corners"].reshape(-1, 3).copy()
        first = np.unique(corners.view("V12").ravel(), return_index=True)[1]
        return _from_array(source, corners[np.sort(first)])
    if b"\0" in data[:200] and not re.match(rb"(?:\xff\xfe|\xfe\xff|\0?s\0o)", data):
        raise source.error(
            0, "the size of this binary STL file does not fit its count of triangles"
        )
    rows = _after_keyword(source.text.lower(), "vertex")
    if len(rows) % 3 or "endsolid" not in source.text.rstrip().rpartition("\n")[2].lower():
        raise source.error(max(rows, default=1), "the STL file is cut short")
    first_lines = {tuple(row): line for line, row in reversed(rows.items())}
    return _from_text(source, {line: rows[line] for line in sorted(first_lines.values())})


def _read_ply(source: Source) -> Table:
    if b"end_header" not in source.data:  # It may be text in UTF-16.
        source = replace(source, data=source.text.encode(), encoding=None)
    end = re.search(rb"[\r\n][ \t]*end_header[ \t]*(?:\r\n|\n|\r)", source.data)
    if end is None:
        raise source.error(1, 'no line of the PLY header says "end_header"')
    header = source.data[: end.end()].decode("latin1").replace("\r\n", "\n").replace("\r", "\n")
    order, elements = _ply_header(source, header)
    place = next((k for k, element in enumerate(elements) if element.name == "vertex"), None)
    if place is None or not {"x", "y"} <= (vertex := elements[place]).properties.keys():
        raise source.error(1, "the PLY file has no vertices with x and y")
    if any(len(types) > 1 for types in vertex.properties.values()):
        raise source.error(1, "a list among the properties of a vertex is not supported")
    axes, names = [axis for axis in "xyz" if axis in vertex.properties], list(vertex.properties)
    if order:
        offset = end.end()
        for element in elements[:place]:
            offset = _skip(source, element, order, offset)
        dtype = np.dtype([(name, order + types[0]) for name, types in vertex.properties.items()])
        _skip(source, vertex, order, offset)
        rows = np.frombuffer(source.data, dtype, vertex.size, offset)
        is_alike = len({dtype[axis] for axis in axes}) == 1
        columns = [rows[axis] if is_alike else rows[axis].astype(object) for axis in axes]
        return _from_array(source, np.column_stack(columns))
    body = enumerate(source.data[end.end() :].decode("latin1").splitlines(), header.count("\n") + 1)
    filled = [(line, text) for line, text in body if text.strip()]
    if len(filled) != (announced := sum(element.size for element in elements)):
        raise source.error(
            0, f"the PLY header announces {announced} lines, but {len(filled)} follow"
        )
    start, cells = sum(element.size for element in elements[:place]), {}
    for line, text in filled[start : start + vertex.size]:
        if len(row := text.split()) != len(names):
            raise source.error(line, f"the vertex has {len(row)} values, and not {len(names)}")
        cells[line] = [row[names.index(axis)] for axis in axes]
    return _from_text(source, cells, len(axes))


def _ply_header(source: Source, header: str) -> tuple[str, list[_Element]]:
    """The byte order, which is empty for text, and the elements."""
    order, elements = "", list[_Element]()
    for line, text in enumerate(header.split("\n")[1:], 2):
        match text.split():
            case ["format", kind, _] if kind in _PLY_ORDERS:
                order = _PLY_ORDERS[kind]
            case ["element", name, size] if re.fullmatch(r"[0-9]{1,15}", size):
                elements.append(_Element(name, int(size), {}))
            case ["property", "list", *types, name] | ["property", *types, name] if (
                elements
                and len(types) == 1 + (" list " in text)
                and set(types) <= _PLY_TYPES.keys()
                and name not in elements[-1].properties
            ):
                elements[-1].properties[name] = [_PLY_TYPES[kind] for kind in types]
            case ["format" | "element" | "property", *_]:
                raise source.error(line, f"not a valid line of a PLY header: {text[:60]!r}")
    return order, elements


def _skip(source: Source, element: _Element, order: str, offset: int) -> int:
    """Where an element of a binary PLY file ends."""
    sizes = [[int(kind[1]) for kind in types] for types in element.properties.values()]
    if all(len(own) == 1 for own in sizes):
        offset += element.size * sum(own[0] for own in sizes)
    else:
        for _ in range(min(element.size, len(source.data))):
            for first, *item in sizes:
                length = source.data[offset : offset + first][:: 1 if order == ">" else -1]
                offset += first + int.from_bytes(length) * sum(item)
    if offset > len(source.data):
        raise source.error(0, f"the PLY file ends within its element {element.name!r}")
    return offset


def _after_keyword(text: str, keyword: str) -> dict[int, list[str]]:
    """For each line that starts with the keyword, by number, its next three words."""
    lines = enumerate(text.split("\n"), 1)
    rows = ((number, line.partition("#")[0].split()) for number, line in lines if keyword in line)
    return {number: words[1:4] for number, words in rows if words[:1] == [keyword]}


def _from_text(source: Source, rows: dict[int, list[str]], width: int = 3) -> Table:
    if not rows:
        raise source.error(0, "the mesh has no vertices")
    for line, row in rows.items():
        if len(row) != width:
            raise source.error(line, f"a vertex needs {width} coordinates, but has {len(row)}")
    lines, cells = list(rows), [cell for row in rows.values() for cell in row]
    return source.numbers(cells, lambda k: (lines[k // width], "xyz"[k % width])).reshape(-1, width)


def _from_array(source: Source, vertices: Any) -> Table:
    table = read_numbers(vertices, f"{source.name}: vertices")
    table.require_finite()
    return Table(table.doubles, None if source.as_doubles else table.source, INPUT)
