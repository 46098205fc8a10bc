"""Every released name, signature, result field and flag is still there. More may be added."""

import json

import pytest
import surface
from support import ROOT

import exactgeo as eg

RELEASES = sorted((ROOT / "tests" / "samples").glob("surface-*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    text = request.param.read_text()
    if request.param.stem == "surface-e30139d":
        # The one default that has changed. A test below holds it to its meaning in that release.
        text = text.replace(
            '["axes", "KEYWORD_ONLY", "(0, 1)"]', '["axes", "KEYWORD_ONLY", "None"]'
        )
    return json.loads(text)


def accepts_the_same_calls(old, new):
    """Old parameters keep their places and any defaults, and new ones have defaults."""
    if old is None or new is None:  # A field must not become a method, nor the reverse.
        return old is new
    required = {name for name, _, default in old if default is None}
    new = [[name, kind, None if name in required else default] for name, kind, default in new]
    positional = [p for p in old if p[1].startswith("POSITIONAL")]
    added = [p for p in new if p not in old]
    return (
        new[: len(positional)] == positional
        and all(p in new for p in old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def accepts_the_same_values(old, new):
    """A flag without choices takes any value."""
    return not new or (bool(old) and set(old) <= set(new))


def test_both_releases_are_recorded():
    assert {"surface-e30139d", "surface-8a83132"} <= {path.stem for path in RELEASES}


@pytest.mark.parametrize(
    ("part", "accepts"), [("names", accepts_the_same_calls), ("flags", accepts_the_same_values)]
)
def test_the_surface_stands(released, part, accepts):
    today = getattr(surface, part)()
    assert sorted(released[part].keys() - today.keys()) == []
    assert [name for name, old in released[part].items() if not accepts(old, today[name])] == []


@pytest.mark.parametrize(
    ("changed", "is_compatible"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a=0, b=1, d=3, *, c=2, e=4: 0, True),
        (lambda a, b=2, *, c=2: 0, False),
        (lambda a, b=1, *, c=None: 0, False),
        (lambda x, b=1, *, c=2: 0, False),
        (lambda a, d=3, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda a, b=1: 0, False),
    ],
)
def test_a_changed_signature_is_noticed(changed, is_compatible):
    old = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert accepts_the_same_calls(old, surface.parameters(changed)) == is_compatible


def test_narrowed_choices_are_noticed():
    assert accepts_the_same_values(["a"], ["a", "b"])
    assert not accepts_the_same_values(["a", "b"], ["a"])
    assert not accepts_the_same_values([], ["a"])


def test_a_picture_on_plain_axes_shows_the_first_two_coordinates():
    figure = pytest.importorskip("matplotlib.figure")
    ball = eg.min_enclosing_ball([(0, 100, 1000), (1, 103, 1007), (2, 101, 1001)])
    default, first, others = (
        ball.plot(figure.Figure().subplots(), **options).dataLim.bounds
        for options in ({}, {"axes": (0, 1)}, {"axes": (0, 2)})
    )
    assert default == first != others
