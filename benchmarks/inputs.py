"""Generic and degenerate inputs of any size."""

import os
from pathlib import Path

import geopandas
import numpy as np
import shapely

import exactgeo as eg
from benchmarks.harness import DATA, sized

POINT_SHAPES = ("generic", "grid", "cospherical", "coplanar", "duplicates", "text", "far")
ROW_SHAPES = ("generic", "grid", "one vertex", "duplicates", "text", "far")
POLYGON_SHAPES = ("generic", "grid", "symmetric", "text", "far")
MESHES = Path(os.environ.get("EXACTGEO_MESHES", DATA / "meshes"))
_FAR = 4e6


def normal(count, *shape, seed=0):
    return np.random.default_rng(seed).normal(size=(sized(count), *shape))


def mesh_points(name):
    """The vertices of an OBJ file, or None if it is not there."""
    if not (path := MESHES / f"{name}.obj").exists():
        return None
    lines = [line for line in path.read_text().splitlines() if line.startswith("v ")]
    return np.array([line.split()[1:4] for line in lines[: sized(len(lines), 500)]], float)


def tangent_rows(size, count, seed=0):
    """Gotoh and Konno's polytopes: [0, 5]ⁿ, cut by planes that touch a ball of radius 2."""
    count = sized(count, 2 * size + 6)
    normals = np.random.default_rng([size, count, seed]).normal(size=(count - 2 * size, size))
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    A = np.r_[np.eye(size), -np.eye(size), normals]
    return A, np.r_[np.full(size, 5.0), np.zeros(size), 2 + 2.5 * normals.sum(axis=1)]


def as_text(values):
    return np.char.mod("%.4f", values).tolist()


def points(shape, count, size):
    count = sized(count)
    rng = np.random.default_rng(count)
    cloud = rng.normal(size=(count, size))
    if shape == "grid":
        side = int(np.ceil(count ** (1 / size)))
        return np.indices([side] * size).reshape(size, -1).T[:count] * 0.1
    if shape == "cospherical":
        return cloud / np.linalg.norm(cloud, axis=1, keepdims=True)
    if shape == "coplanar":  # On the faces of a turned cube, up to rounding.
        turn = np.linalg.qr(rng.normal(size=(size, size)))[0]
        return cloud / abs(cloud).max(axis=1, keepdims=True) @ turn
    if shape == "duplicates":
        return cloud[np.arange(count) % max(size + 2, count // 50)]
    return as_text(cloud) if shape == "text" else cloud + _FAR * (shape == "far")


def rows(shape, count, size):
    """A and b of a bounded polytope, and a point inside it."""
    rng = np.random.default_rng(count)
    A, inside = rng.normal(size=(count, size)), np.zeros(size)
    b = np.linalg.norm(A, axis=1)
    if shape == "grid":
        A = rng.integers(-2, 3, (count, size)).astype(float)
        b = abs(A).sum(axis=1) + (~A.any(axis=1))
    elif shape == "one vertex":  # Every row passes through one point, up to rounding.
        A[:, 0] = abs(A[:, 0]) + 1
        A[:, 1:] *= 0.5
        b = A @ np.array([1.7, *[0.01] * (size - 1)])
    elif shape == "duplicates":
        A, b = (part[np.arange(count) % max(size + 2, count // 50)] for part in (A, b))
    A[: 2 * size], b[: 2 * size] = np.vstack([np.eye(size), -np.eye(size)]), 2
    if shape == "far":
        inside += _FAR
        b += A @ inside
    return (as_text(A), as_text(b), inside) if shape == "text" else (A, b, inside)


def polygon(shape, count):
    """A simple polygon that is neither star-shaped nor monotone, for most shapes."""
    rng, half = np.random.default_rng(count), count // 2
    if shape == "grid":  # A comb with teeth on both sides.
        teeth = max(2, count // 8)
        top = [(2 * k + x, y) for k in range(teeth) for x, y in ((0, 1), (0, 3), (1, 3), (1, 1))]
        top = top[1:-1]
        return np.array([*top, *((x, -y) for x, y in top[::-1])], float)
    if shape == "symmetric":  # A pinwheel.
        angles = np.arange(half)[:, None] * (2 * np.pi / half) + [0, 3 * np.pi / half]
        ring = (np.exp(1j * angles) * [1, 2]).ravel()
    else:
        angles = np.linspace(0, 7, half)
        radii = 2 + 0.5 * angles + rng.uniform(0, 0.2, (2, half)) + [[0], [1]]
        ring = np.concatenate(
            [radii[1] * np.exp(1j * angles), (radii[0] * np.exp(1j * angles))[::-1]]
        )
    ring = np.column_stack([ring.real, ring.imag])
    return as_text(ring) if shape == "text" else ring + _FAR * (shape == "far")


def regions(shape, count):
    """Quadrilaterals that tile a square, and their weights. The first is the target."""
    side, rng = int(count**0.5), np.random.default_rng(count)
    nodes = np.indices((side + 1, side + 1)).transpose(1, 2, 0).astype(float)
    if shape not in ("grid", "symmetric"):
        nodes += rng.uniform(-0.2, 0.2, nodes.shape) + _FAR * (shape == "far")
    cells = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=2)
    cells = np.roll(cells, (-(side // 2),) * 2, (0, 1)).reshape(-1, 4, 2)
    weights = np.ones(len(cells)) if shape == "symmetric" else rng.integers(1, 9, len(cells))
    return as_text(cells) if shape == "text" else cells, weights


def footprints(count):
    """Turned L shapes, to the centimetre, in projected coordinates."""
    rng, count = np.random.default_rng(0), sized(count)
    shape = np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j])
    width, depth = rng.uniform(3, 12, (2, count, 1))
    turns = np.exp(2j * np.pi * rng.random((count, 1)))
    rings = (width * shape.real + 1j * depth * shape.imag) * turns
    places = rng.normal((5e5, 4e6), 5000, (count, 1, 2))
    outlines = shapely.polygons((np.stack([rings.real, rings.imag], axis=-1) + places).round(2))
    return geopandas.GeoDataFrame(geometry=outlines, crs=32633)


def outline(size, seed=0):
    """A coast with bays: random radii about a centre, wound into a spiral and made rough."""
    chance, size = np.random.default_rng(seed), sized(size, 16)
    angles = (np.arange(size) + chance.uniform(0, 0.8, size)) * 2 * np.pi / size
    waves = sum(np.sin(k * angles + chance.uniform(0, 7)) / 3 for k in (3, 5))
    radii = np.exp(waves + chance.normal(0, 2 / size, size))
    angles += 1.2 * radii
    ring = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return ring if shapely.Polygon(ring).is_valid else outline(size, seed + 1)


def triangles(size, seed=0):
    """Delaunay triangles in a square, with random weights, and the target in the middle."""
    chance, size = np.random.default_rng(seed), sized(size, 16)
    points = [(0, 0), (1, 0), (1, 1), (0, 1), *chance.random((size // 2 - 1, 2))]
    regions = shapely.get_parts(shapely.delaunay_triangles(shapely.multipoints(points)))
    assert len(regions) == size
    target = int(shapely.distance(regions, shapely.Point(0.5, 0.5)).argmin())
    return regions, chance.uniform(1, 9, size), target


def ratios(count, rows, size=2, seed=0):
    """Rows tangent to the unit ball, and denominators that come within 0.1 to 1.1 of zero there."""
    chance, count, rows = np.random.default_rng(seed), sized(count, 4), sized(rows, 20)
    A = chance.normal(size=(rows, size))
    A /= np.linalg.norm(A, axis=1)[:, None]
    tops, bottoms = chance.normal(size=(2, count, size + 1))
    corners = np.array(eg.vertices(eg.Polytope(A, np.ones(rows))).points, float)
    reach = np.linalg.norm(corners, axis=1).max() * np.linalg.norm(bottoms[:, :-1], axis=1)
    bottoms[:, -1] = reach + chance.uniform(0.1, 1.1, count)
    return tops, bottoms, A, np.ones(rows)
