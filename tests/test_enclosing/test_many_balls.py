import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import point_lists

import exactgeo as eg
from exactgeo import running
from exactgeo.enclosing.least_ball import LeastBalls
from predicates.scalars import nearest_double, to_rational


def check(sets, mode="filtered"):
    balls = eg.batch.min_enclosing_ball(sets, mode=mode)
    alone = [eg.min_enclosing_ball(points, mode="exact") for points in sets]
    assert list(balls) == alone
    assert balls.radii.tolist() == [ball.radius for ball in alone]
    assert balls.centers.tolist() == [
        [nearest_double(to_rational(x)) for x in ball.center] for ball in alone
    ]
    assert balls[-1].verify(mode)
    return balls


def families(count):
    rng, angles = np.random.default_rng(0), np.arange(16) * np.pi / 8
    cloud, turns = rng.normal(size=(count, 12, 5)), rng.uniform(0, 6, count)
    boxes = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * rng.uniform(5, 20, (count, 1, 2))
    cos, sin = np.cos(turns), np.sin(turns)
    turned = boxes @ np.array([[cos, sin], [-sin, cos]]).transpose(2, 0, 1)
    return {
        **{f"{size}-d": cloud[..., :size] for size in range(1, 6)},
        "boxes": boxes + cloud[:, :1, :2],
        "turned": turned,
        "far": turned + np.array([5e5, 4e6]),
        "grid": rng.integers(0, 4, (count, 12, 3)),
        "circles": np.c_[np.cos(angles), np.sin(angles)] * 3 + cloud[:, :1, :2],
        "decimals": cloud[..., :2].round(1).astype(str),
        "any scale": cloud[..., :2] * 10.0 ** rng.integers(-320, 300, (count, 1, 1)),
        "small": cloud[..., :2] * 1e-50,
        "barely apart": cloud[..., :2] + 2.0**51,
    }


@pytest.mark.parametrize("name", families(1))
def test_equals_the_single_call(name):
    check(families(60)[name])


@pytest.mark.parametrize("size", [2, 3])
@settings(max_examples=25)
@given(data=st.data())
def test_any_numbers_in_each_mode(size, mode, data):
    check(data.draw(st.lists(point_lists(size, 1, 7), min_size=1, max_size=4)), mode)


@pytest.mark.parametrize("name", ["2-d", "3-d", "boxes", "turned", "far", "grid", "circles"])
def test_few_radii_need_rationals(name, monkeypatch):
    alone, solve = [], LeastBalls.solve
    monkeypatch.setattr(LeastBalls, "solve", lambda *a: alone.append(1) or solve(*a))
    sets = families(200)[name]
    radii = eg.batch.min_enclosing_ball(sets).radii
    assert len(alone) <= (20 if name == "circles" else 4)  # Their radii often tie in rounding.
    assert eg.batch.min_enclosing_ball(sets, mode="float").radii == pytest.approx(radii)


@pytest.mark.parametrize(
    ("pair", "radius"), [((np.int64(2**53 + 1), 2.0**53), 0.5), ((np.float32(0), 1e-200), 5e-201)]
)
def test_numbers_that_numpy_calls_equal_are_no_copies(pair, radius, mode):
    assert check([[(x, "0.1") for x in pair]], mode).radii.tolist() == [radius]


def test_a_radius_halfway_between_doubles_rounds_to_even():
    ends = [[(-1,), (1 + 2.0**-52,)], [(-1,), (1 + 3 * 2.0**-52,)]]
    assert check(ends * 20).radii[:2].tolist() == [1, 1 + 2.0**-51]


@pytest.mark.parametrize("name", ["2-d", "turned", "far", "barely apart", "small"])
def test_shapes_cover_their_sets_and_gaps_keep_their_place(name):
    shapely = pytest.importorskip("shapely")
    sets = [*shapely.multipoints(families(40)[name]), None, shapely.Polygon(), shapely.Point(1, 2)]
    balls = eg.batch.min_enclosing_ball(sets)
    *circles, missing, empty, point = balls.to_shapely()
    assert shapely.covers(circles, sets[:40]).all()
    assert shapely.is_valid(circles).all()
    assert (missing, empty, point, balls[40]) == (None, None, sets[-1], None)
    assert np.isnan(balls.radii[40:42]).all()
    assert np.isnan(balls.centers[40:42]).all()
    if name != "barely apart":
        assert shapely.area(circles) == pytest.approx(
            np.pi * balls.radii[:40] ** 2, rel=1e-3, abs=0
        )


def test_an_interrupt_of_the_main_thread_stops_the_others(monkeypatch):
    pauses, has_begun = [], threading.Event()

    def checkpoint():
        if threading.current_thread() is threading.main_thread():
            has_begun.wait(60)
            raise KeyboardInterrupt
        pauses.append(has_begun.set())
        running.checkpoint()

    monkeypatch.setattr("exactgeo.enclosing.ball_search.checkpoint", checkpoint)
    with pytest.raises(KeyboardInterrupt):
        eg.batch.min_enclosing_ball(np.tile(np.eye(100), (700, 1, 1)), threads=2)
    assert 0 < len(pauses) < 100  # A whole chunk would pause hundreds of times.


def test_only_planar_balls_have_shapes():
    pytest.importorskip("shapely")
    with pytest.raises(eg.InputError, match="3 dimensions"):
        eg.batch.min_enclosing_ball(np.ones((2, 2, 3))).to_shapely()
