import pytest

import exactgeo as eg

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


@pytest.mark.parametrize(
    ("call", "argument", "position"),
    [
        (lambda: eg.convex_hull([(0, 0), (1, "x")]), "points", (1, 1)),
        (lambda: eg.convex_hull(SQUARE, mode="fast"), "mode", ()),
        (lambda: eg.batch.min_area_rectangle([SQUARE, [(1, "x")]]), "sets", (1, 0, 1)),
        (lambda: eg.solve_lp([1], [[1]], [1], bounds=[(0, "x")]), "bounds", (0, 1)),
        (lambda: eg.solve_lp([1], [[1, 2]], [1]), "A", ()),
        (lambda: eg.delaunay(SQUARE, [(0, 1), (2, 9)]), "segments", (1, 1)),
        (lambda: eg.triangulate(SQUARE, "odd"), "rule", ()),
        (lambda: eg.voronoi(SQUARE, (0, 0, "x", 1)), "box", (2,)),
        (lambda: eg.star_cover(SQUARE, eps=-1), "eps", ()),
        (lambda: eg.best_penetration([SQUARE], [1], 3), "target", ()),
    ],
)
def test_errors_carry_their_place_as_fields(call, argument, position):
    with pytest.raises(eg.InputError) as caught:
        call()
    assert (caught.value.argument, caught.value.position) == (argument, position)
    assert str(caught.value).startswith(argument + "".join(f"[{k}]" for k in position))
