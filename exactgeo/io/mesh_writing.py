"""Write a hull or a triangulation as OBJ, PLY or STL. All are text, to keep every digit."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from predicates.errors import InputError
from predicates.scalars import decimal_text, nearest_double, parse_number, to_rational

Vertices: TypeAlias = list[list[mpq]]
Triangles: TypeAlias = list[list[int]]


def obj_text(vertices: Vertices, triangles: Triangles) -> str:
    lines = [f"v {_words(vertex)}" for vertex in vertices]
    return "\n".join([*lines, *(f"f {a + 1} {b + 1} {c + 1}" for a, b, c in triangles), ""])


def ply_text(vertices: Vertices, triangles: Triangles) -> str:
    lines = ["ply", "format ascii 1.0", f"element vertex {len(vertices)}"]
    lines += (f"property double {axis}" for axis in "xyz")
    lines += f"element face {len(triangles)}", "property list uchar int vertex_indices"
    lines += "end_header", *map(_words, vertices), *(f"3 {a} {b} {c}" for a, b, c in triangles)
    return "\n".join([*lines, ""])


def stl_text(vertices: Vertices, triangles: Triangles) -> str:
    lines, words = ["solid hull"], list(map(_words, vertices))
    for triangle in triangles:
        a, b, c = (np.array(vertices[k], object) for k in triangle)
        u, v = b - a, c - a
        cross = np.roll(u, -1) * np.roll(v, -2) - np.roll(u, -2) * np.roll(v, -1)
        normal = np.array([nearest_double(x) for x in cross / (abs(cross).max() or 1)])
        normal /= np.linalg.norm(normal) or 1
        lines += f"facet normal {' '.join(map(repr, normal.tolist()))}", "outer loop"
        lines += *(f"vertex {words[k]}" for k in triangle), "endloop", "endfacet"
    return "\n".join([*lines, "endsolid hull", ""])


WRITERS = {"obj": obj_text, "ply": ply_text, "stl": stl_text}


def surface_of(triangulations: Sequence[Any]) -> tuple[Vertices, Triangles]:
    """Triangulations of the plane as one mesh that faces up. Without heights it lies at z = 0."""
    vertices, triangles = Vertices(), Triangles()
    for own in triangulations:
        if own.simplices.shape[1] != 3:
            raise InputError("only triangles in the plane or of a --terrain are a mesh: use --json")
        triangles += (own.simplices + len(vertices)).tolist()
        heights = getattr(own, "heights", [0] * len(own.points))
        vertices += (
            list(map(to_rational, (*p, z))) for p, z in zip(own.points, heights, strict=True)
        )
    if not triangles:
        raise InputError("there are no triangles: use --json")
    return vertices, triangles


def boundary_of(hull: Any) -> tuple[Vertices, Triangles]:
    """The corners, and the triangles by the places of their corners, turned outward."""
    simplices = np.asarray(getattr(hull, "simplices", ()), np.int64)
    if len(hull.points[0]) != 3 or simplices.shape[1:] != (3,) or not len(simplices):
        raise InputError("only a hull with faces in three dimensions is a mesh: use --json")
    places = {index: k for k, index in enumerate(hull.indices)}
    vertices = [list(map(to_rational, point)) for point in hull.points]
    return vertices, [[places[index] for index in triangle] for triangle in simplices.tolist()]


def _words(vertex: list[mpq]) -> str:
    return " ".join(map(_numeral, vertex))


def _numeral(value: mpq) -> str:
    """The decimal that is the value. One that has none, such as 1/3, is rounded to 17 digits."""
    digits = value.numerator.num_digits() + value.denominator.bit_length()
    text = decimal_text(value, max(digits, 17))
    return text if parse_number(text) == value else decimal_text(value, 17)
