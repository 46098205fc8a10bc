"""Round Voronoi cells to doubles, so that each is a valid polygon and together they tile their box.

Cells share their corners by number, and a corner on the box stays on it. Inner edges then cancel,
so at any place the cells' winding numbers add up to that of the box. If every edge of a cell passes
one point counter-clockwise, that cell's winding number is nowhere negative. If all cells are so,
each winds once, and they tile the box. Where a cell is not, its shortest edge shrinks to a point,
in every cell that has it, until all are.
"""

import numpy as np

from exactgeo.description.shapes import finite
from exactgeo.numeric import arithmetic_for
from exactgeo.triangulation.duals import Dual, circumcentre
from predicates.engines import Operand, Operands
from predicates.errors import NumericalError
from predicates.formulas import Point, cross
from predicates.kernels.tapes import WideRatios
from predicates.tables import Doubles, Integers, Table, group_numbers, group_starts

# Corners that are this near to each other, relative to their size, are joined from the start.
_NEAR = 2.0**-51


def rounded_cells(dual: Dual) -> tuple[Doubles, Integers]:
    """The closed rings of all the cells in one array, and where each starts."""
    low, high = finite(dual.frame.doubles)
    if not (low < high).all():
        raise NumericalError("the box is thinner than the gap between doubles")
    with np.errstate(all="ignore"):
        places, corners, sites = _numbered_corners(dual, low, high)
        while True:
            counts = np.bincount(sites, minlength=dual.count)
            starts, following = group_starts(counts), np.arange(1, len(sites) + 1)
            following[starts[1:][counts > 0] - 1] = starts[:-1][counts > 0]
            ends = corners[following]
            if not (is_kept := (corners != ends) & (counts[sites] > 2)).all():
                corners, sites = corners[is_kept], sites[is_kept]
                continue
            tails, heads = places.take(corners, 0), places.take(ends, 0)
            if not len(short := _short_edges(tails, heads, sites, counts)):
                break
            corners = _joined(places, corners[short], ends[short], low, high)[corners]
    closed = np.insert(corners, starts[1:][counts > 0], corners[starts[:-1][counts > 0]])
    return places.take(closed, 0), group_starts(counts + (counts > 0))


def _numbered_corners(
    dual: Dual, low: Doubles, high: Doubles
) -> tuple[Doubles, Integers, Integers]:
    """Doubles for each numbered corner; and the number and the site of each corner of each cell.

    A centre is taken from its wide ball if that is tight, and clear of the box's sides. A cell that
    has any other is clipped exactly.
    """
    triangles = dual.mesh.simplices.T.astype(np.int64)
    balls = WideRatios(circumcentre, Operands(dual.mesh.points, triangles)).array
    places, radii = balls[:, 0].T.copy(), balls[:, 2].T
    sizes = np.maximum(abs(low), abs(high))
    margin = 4 * _NEAR * sizes + 2.0**-1000
    is_clear = (radii < _NEAR * sizes) & (places > low + margin) & (places < high - margin)
    is_plain = is_clear[:, 0] & is_clear[:, 1]
    corners, sites = dual.fans // 3, group_numbers(dual.starts)
    is_clipped = np.bincount(sites[~is_plain[corners]], minlength=dual.count) > 0
    to_float, new, pairs = dual.arithmetic.field.to_float, dict[Point, int](), []
    for site in np.flatnonzero(is_clipped).tolist():
        for point, triangle in dual.clipped(site):
            rounded = tuple(map(to_float, point))
            if triangle >= 0:
                places[triangle] = rounded
            pairs.append(
                (
                    site,
                    new.setdefault(rounded, len(places) + len(new)) if triangle < 0 else triangle,
                )
            )
    own, is_whole = np.array(pairs, np.int64).reshape(-1, 2), ~is_clipped[sites]
    sites, corners = np.r_[sites[is_whole], own[:, 0]], np.r_[corners[is_whole], own[:, 1]]
    order = np.argsort(sites, kind="stable")
    return np.concatenate([places, np.reshape([*new], (-1, 2))]), corners[order], sites[order]


def _short_edges(tails: Doubles, heads: Doubles, sites: Integers, counts: Integers) -> Integers:
    """The edges whose ends all but coincide, or else the shortest of each unsound cell."""
    steps = abs(heads - tails)
    is_near = steps <= _NEAR * abs(tails)
    if len(short := np.flatnonzero(is_near[:, 0] & is_near[:, 1])):
        return short
    shares = tails / counts[sites, None]
    middles = np.column_stack([np.bincount(sites, shares[:, k], len(counts)) for k in range(2)])
    middle, tail, head = (
        Operand(Table(x))
        for x in (middles.take(sites, 0).astype(np.float64, copy=False), tails, heads)
    )
    turns = arithmetic_for("filtered").formula_signs(cross, [middle, tail, middle, head])
    edges = np.flatnonzero(np.bincount(sites[turns <= 0], minlength=len(counts))[sites])
    edges = edges[np.lexsort([steps[edges].max(axis=1), sites[edges]])]
    return np.asarray(edges[np.diff(sites[edges], prepend=-1) > 0])


def _joined(
    places: Doubles, left: Integers, right: Integers, low: Doubles, high: Doubles
) -> Integers:
    """New numbers, which these pairs share. A joined corner stays on any side of the box."""
    numbers = np.arange(len(places))
    while (numbers[left] != numbers[right]).any():
        least = np.minimum(numbers[left], numbers[right])
        np.minimum.at(numbers, np.r_[numbers[left], numbers[right]], np.r_[least, least])
        while (numbers[numbers] != numbers).any():
            numbers = numbers[numbers]
    rows, axes = np.nonzero((places == low) | (places == high))
    places[numbers[rows], axes] = places[rows, axes]
    return numbers
