"""True and forged triangulations and Voronoi cells. Both checkers must name the same condition."""

import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from forging import nudged, replaced
from support import FractionField

import exactgeo as eg
from exactgeo.certificates.checkers import tilings
from exactgeo_check import check

from .meshes import cells, empty_spheres, flat, mesh, shape, volume


def failed(document):
    names = {eg.verify(document, mode).failed for mode in ("filtered", "exact", FractionField())}
    assert names == {check(document).failed}
    return names.pop()


def fan(center, ring):
    return [(center, ring[k - 1], ring[k]) for k in range(len(ring))]


HAIR = Fraction(1, 10**40)
KITE, SHORT, LONG = (
    [(0, 0), (4, -1), (8, 0), (4, 1)],
    [(0, 1, 3), (1, 2, 3)],
    [(0, 1, 2), (0, 2, 3)],
)
SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
WHEEL = fan(4, range(4))
PLAIN = mesh([*SQUARE, (1, 1)], WHEEL)
COPIED = mesh([*KITE, (0, 0), (0, 0)], SHORT)
CROSSED = mesh(SQUARE, WHEEL, [(0, 4, 2), (1, 4, 3)], [(1, 1)])
PENTAGON = [(10, 0), (3, 9), (-8, 6), (-8, -6), (3, -9)]
# The ring 0, 2, 1, 3 crosses itself. Its left triangle has the winding 1, and its right one −1.
BOW = mesh(SQUARE, WHEEL, [(0, 4, 2), (2, 1), (1, 4, 3), (3, 0)], [(1, 1)])
BOW_TIE = shape(BOW, [1, 0, -1, 0], "nonzero", 2)
TWICE = mesh(KITE, SHORT, [(0, 1), (1, 3), (3, 0), (0, 1), (1, 2), (2, 3), (3, 0)])
SITES, BOX = [(0, 0), (2, 0), (0, 0), (1, 3), (40, 0)], (-1, -1, 4, 4)
CELLS = cells(SITES, BOX, [[1, 3], [0, 3], [0], [0, 1], [1]])

TRUE = {
    "one triangle": mesh(KITE[:3], [(0, 1, 2)]),
    "a tie": mesh(SQUARE, SHORT),
    "the other side of a tie": mesh(SQUARE, LONG),
    "copies": COPIED,
    "a constraint": mesh(KITE, LONG, [(2, 0)]),
    "segments of no length": replaced(
        mesh([*KITE, (0, 0)], SHORT, [(1,), (0,)]), ("problem", "segments", 1), [4, 0]
    ),
    "overlaps": mesh([*SQUARE, (1, 1)], WHEEL, [(0, 4, 2), (2, 4, 0), (4, 2), (4, 2)]),
    "a crossing": CROSSED,
    "one point": flat([(1, 2), (1, 2)], [1]),
    "a plane": flat([(0, 0, 0), (1, 0, 1), (2, 0, 2), (0, 1, 1), (3, 3, 6)], [0, 1, 3]),
    "a bow tie": BOW_TIE,
    "twice round, by parity": shape(TWICE, [2, 1], "evenodd", 4),
    "twice round": shape(TWICE, [2, 1], "nonzero", 8),
    "no rings": shape(PLAIN, [0] * 4, "nonzero", 0),
    "a flat shape": shape(flat([(0, 0), (1, 1)], [0, 1]), [], "evenodd", 0),
    "cells": CELLS,
    "one site": cells([(9, 9)], BOX, [[]]),
    "a cell that is a side of the box": cells([(3, 0), (5, 0)], BOX, [[1], [0]]),
}

FORGED = {
    "simplices_are_positive": [
        replaced(PLAIN, ("claim", "simplices", 1), [4, 1, 0]),
        replaced(PLAIN, ("problem", "points", 4), ["1", "0"]),
    ],
    "neighbors_are_mutual": [
        replaced(mesh(KITE, SHORT), ("claim", "neighbors", 0), [-1, -1, -1]),
        replaced(mesh(KITE, SHORT), ("claim", "neighbors", 1), [-1, -1, -1]),
        replaced(mesh(KITE, SHORT), ("claim", "neighbors", 0), [-1, 1, -1]),
        replaced(mesh(KITE, SHORT), ("claim", "neighbors", 0), [1, 0, -1]),
        mesh(KITE, [(0, 1, 2), (0, 1, 3)]),  # Folded over their edge.
    ],
    "boundary_is_closed": [
        mesh([*SQUARE, (1, 1)], WHEEL[::2]),
        replaced(mesh(KITE, SHORT), ("claim", "neighbors"), [[-1] * 3] * 2),
        mesh([(0,), (1,), (2,), (3,)], [(0, 1), (2, 3)]),
    ],
    "boundary_is_convex": [
        mesh([*SQUARE, (1, 1)], WHEEL[1:]),  # A triangle is missing.
        mesh([*SQUARE, (1, HAIR)], [WHEEL[0], *WHEEL[2:]]),
        mesh(
            [(0, 0, 0), (4, 0, 0), (0, 4, 0), (1, 1, 1), (9, 9, -1)], [(0, 1, 2, 3), (0, 1, 2, 4)]
        ),
    ],
    "center_is_inside": [mesh([*KITE[:3], (20, 0), (21, 0), (20, 1)], [(0, 1, 2), (3, 4, 5)])],
    "boundary_goes_round_once": [
        mesh(KITE[:3] * 2, [(0, 1, 2), (3, 4, 5)]),  # Two sheets.
        mesh(SQUARE * 2, [*SHORT, (4, 5, 6), (4, 6, 7)]),
        # One sheet that winds twice round a vertex.
        mesh([*PENTAGON, (0, 0)], [(5, 0, 2), (5, 2, 4), (5, 4, 1), (5, 1, 3), (5, 3, 0)]),
        mesh([*SQUARE, *SQUARE, (1, 1)], fan(8, range(8))),
    ],
    "copies_equal_their_originals": [
        replaced(COPIED, ("problem", "points", 4, 0), str(HAIR)),
        replaced(COPIED, ("proof", "originals", 5), 4),
        replaced(COPIED, ("proof", "originals"), [4, 1, 2, 3, 4, 4]),
    ],
    "vertices_are_the_points": [
        mesh([*SQUARE, (1, 1)], SHORT),  # A point is lost.
        mesh([*KITE, (9, 9)], SHORT),
        mesh([*KITE, (0, 0)], [(4, 1, 3), (1, 2, 3)]),
        replaced(COPIED, ("proof", "originals", 4), 4),
        mesh(KITE, SHORT, crossings=[(4, 0)]),
    ],
    "chains_follow_their_segments": [
        mesh(KITE, SHORT, [(0, 1, 2)]),
        mesh([*SQUARE, (1, 1)], WHEEL, [(0, 4, 0, 4, 2)]),
        mesh(KITE, SHORT, [(0, 1, 0)]),
        mesh(KITE, SHORT, [(0, 0)]),
        replaced(mesh(KITE, SHORT, [(0, 1)]), ("problem", "segments", 0), [0, 2]),
        replaced(CROSSED, ("proof", "chain_starts", 1), 0),
        replaced(CROSSED, ("claim", "crossings", 0, 0), str(1 + HAIR)),
    ],
    "chains_are_edges": [
        mesh(KITE, SHORT, [(0, 2)]),  # A constraint is left out.
        mesh([*SQUARE, (1, 1)], WHEEL, [(0, 1), (0, 2)]),
    ],
    "segments_cross_at_the_crossings": [
        mesh(SQUARE, WHEEL, [], [(1, 1)]),
        mesh(SQUARE, WHEEL, [(0, 4, 2), (2, 4, 0)], [(1, 1)]),
    ],
    "free_facets_are_delaunay": [
        mesh(KITE, LONG),  # An edge is flipped.
        mesh(KITE, LONG, [(0, 1), (2, 3)]),
        mesh([*SQUARE[:3], (0, 2 - HAIR)], LONG),
        mesh(
            [(0, 0, 0), (9, 0, 0), (0, 9, 0), (2, 2, 1), (2, 2, -1)], [(0, 1, 2, 3), (0, 1, 2, 4)]
        ),
        mesh(
            [*SQUARE, (1, -HAIR)], [*fan(5, range(4)), (0, 1, 4)], [(0, 5, 2), (1, 5, 3)], [(1, 1)]
        ),
    ],
    "points_have_the_dimension": [
        flat([(0, 0), (1, 1), (2, 2 + HAIR)], [0, 1]),
        flat([(0, 0), (0, 0)], [0, 1]),
    ],
    "windings_change_across_segments": [
        shape(BOW, [1, 0, 1, 0], "nonzero", 2),
        shape(BOW, [2, 1, 0, 1], "nonzero", 3),
        shape(TWICE, [1, 1], "evenodd", 8),
        shape(mesh(KITE, SHORT, [(0, 1), (1, 3)]), [1, 0], "nonzero", 4),  # The ring is open.
    ],
    "claim_is_the_selection": [
        replaced(shape(TWICE, [2, 1], "nonzero", 8), ("problem", "rule"), "evenodd"),
        replaced(BOW_TIE, ("claim", "neighbors", 0, 1), 1),
        replaced(BOW_TIE, ("claim", "crossings"), [["1", "1/2"]]),
    ],
    "area_is_the_total": [
        replaced(BOW_TIE, ("claim", "area"), str(2 + HAIR)),
        replaced(TRUE["a flat shape"], ("claim", "area"), "1"),
    ],
    "cells_are_the_clipped_box": [
        replaced(CELLS, ("claim", "corners", 1, 0), str(1 + HAIR)),
        replaced(CELLS, ("proof", "neighbors", 4), 2),
        replaced(TRUE["one site"], ("claim", "corners"), [*map(list, ("44", "04", "00", "40"))]),
        # The earlier of two equal sites must not give way.
        replaced(cells(SITES[:1] * 2, BOX, [[1], [0]]), ("claim", "cell_starts"), [0, 0, 4]),
    ],
    "areas_match_cells": [replaced(CELLS, ("claim", "areas", 2), str(HAIR))],
    "areas_fill_the_box": [
        cells(SITES, BOX, [[1], [0, 3], [0], [0, 1], [1]]),  # A cell ignores a neighbour.
        cells(SITES[:1] * 2, BOX, [[1], []]),  # Equal sites both keep a cell.
        cells([(3, 0), (5 - HAIR, 0)], BOX, [[], [0]]),
    ],
    "well_formed": [
        replaced(PLAIN, ("claim", "neighbors", 0, 0), -2),
        replaced(PLAIN, ("claim", "dimension"), 1),
        replaced(CROSSED, ("proof", "chain_starts"), [1, 3, 6]),
        replaced(CELLS, ("claim", "cell_starts", 2), 0),
        replaced(CELLS, ("problem", "box", 2), "-1"),
        replaced(TRUE["a plane"], ("problem", "segments"), [[0, 1]]),
        shape(TRUE["a plane"], [], "evenodd", 0),
        flat([[0] * 9], [0]),
    ],
}


@pytest.mark.parametrize("name", TRUE)
def test_true_claims(name):
    assert failed(TRUE[name]) is None


@pytest.mark.parametrize("condition", FORGED)
def test_forgeries(condition):
    assert list(map(failed, FORGED[condition])) == [condition] * len(FORGED[condition])


@pytest.mark.parametrize("name", ["a crossing", "a bow tie", "cells"])
def test_no_number_or_index_of_a_claim_can_change(name):
    for path, forged in nudged(TRUE[name], "claim"):
        assert not eg.verify(forged), path
        assert not check(forged), path


@pytest.mark.parametrize("size", [1, 2, 3, 4, 8])
def test_points_of_a_small_grid(size, monkeypatch):
    """No simplex may be left out, also where the work is done in several blocks."""
    monkeypatch.setattr(tilings, "_BLOCK", 2 if size <= 3 else 2 << size)
    generator, grid = random.Random(size), list(product(range(3 if size > 1 else 9), repeat=size))
    for _ in range(4 if size < 8 else 1):
        points = generator.sample(grid, 8 if size < 8 else 10)
        simplices = empty_spheres(points)
        generator.shuffle(simplices)
        assert failed(mesh(points, simplices)) is None
        assert failed(mesh(points, simplices[1:]))


@pytest.mark.parametrize("seed", range(3))
def test_only_a_tiling_passes_among_all_sets_of_triangles(seed):
    """Five points of a grid, with every set of up to four triangles between them."""
    points = random.Random(seed).sample(list(product(range(3), repeat=2)), 5)
    triangles = [t for t in combinations(range(5), 3) if volume(points, t)]
    area, proved = sum(volume(points, s) for s in empty_spheres(points)), 0
    for chosen in (c for count in range(1, 5) for c in combinations(triangles, count)):
        document = mesh(points, chosen)
        is_true = eg.verify(document).ok
        assert is_true == bool(check(document))
        assert not is_true or sum(abs(volume(points, t)) for t in chosen) == area
        proved += is_true
    assert proved


@pytest.mark.parametrize("count", [3, 9, 20])
def test_cells_of_a_small_grid(count):
    """Each site lists all, in any order. The checker sorts more than 16 bisectors."""
    generator = random.Random(count)
    for _ in range(60 // count):
        sites = [(generator.randrange(7), generator.randrange(7)) for _ in range(count)]
        everyone = [generator.sample(range(count), count) for _ in sites]
        assert failed(cells(sites, (1, 1, 5, 4), everyone)) is None


@pytest.mark.parametrize("scale", [1, 0.1, 1e-320, 1e300])
def test_the_solvers_answers_on_a_small_grid(scale):
    """The checker treats a solver's plain doubles apart from a file's numerals."""
    generator = np.random.default_rng(0)
    for rule in ["evenodd", "nonzero"] * 2:
        points = generator.integers(-2, 3, (7, 3)) * scale
        planar, segments = points[:, :2], generator.integers(0, 7, (4, 2))
        answers = [eg.delaunay(points), eg.delaunay(planar, segments), eg.voronoi(planar)]
        for answer in [*answers, eg.triangulate(planar, rule=rule)]:
            assert answer.verify()
            assert failed(answer.certificate.to_dict()) is None


@pytest.mark.parametrize("scale", [1e-320, 0.1, 1e300])
def test_a_false_area_between_doubles(scale):
    certificate = eg.triangulate(np.array(PENTAGON) * scale).certificate
    assert eg.verify(certificate)
    certificate.claim["area"] = str(Fraction(certificate.claim["area"]) * (1 + HAIR))
    assert eg.verify(certificate).failed == "area_is_the_total"
