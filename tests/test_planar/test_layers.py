import pytest
from forging import malformed, replaced
from hypothesis import given
from support import fractions, hull_by_wrapping, point_lists

import exactgeo as eg

NESTED = [(0, 0), (9, 0), (0, 9), (1, 1), (5, 1), (1, 5), (2, 2), (0, 0)]


@given(point_lists(max_size=12))
def test_each_layer_is_the_hull_of_what_is_left(points):
    found, left = eg.convex_layers(points), list(range(len(points)))
    for layer in found.layers:
        assert layer == [left[k] for k in hull_by_wrapping(fractions([points[k] for k in left]))]
        left = [k for k in left if k not in layer]
    assert found.rest == left == []
    assert found.verify()


def test_each_mode_and_a_depth(mode):
    found = eg.convex_layers(NESTED, 2, mode=mode)
    assert (found.layers, found.rest) == (([0, 1, 2], [7, 4, 5]), [3, 6])
    assert found.verify("exact")
    rough = eg.convex_layers(NESTED, 2, mode="float")
    assert (rough.layers, rough.certificate) == (found.layers, None)


def test_bad_input():
    with pytest.raises(eg.InputError, match="depth must be"):
        eg.convex_layers(NESTED, 0)


def test_forged_layers():
    document = eg.convex_layers(NESTED, 2).certificate.to_dict()
    layers = document["claim"]["layers"]
    for path, value, condition in [
        (("claim", "layers"), layers[::-1], "layers_are_nested"),
        (("claim", "layers", 0, "indices"), [0, 2, 1], "layers_are_convex"),
        (("claim", "layers", 1, "indices"), [7, 5, 4], "layers_are_convex"),
        (("claim", "rest"), [3], "each_point_is_listed_once"),
        (("claim", "rest"), [3, 6, 6], "each_point_is_listed_once"),
        (("problem", "points", 6), ["4", "4"], "layers_are_nested"),
    ]:
        assert eg.verify(replaced(document, path, value)).failed == condition
    assert not any(eg.verify(forged) for _, forged in malformed(document))
