"""``min_volume_ellipsoid``: find the set's chart, choose how to find points outside, and fit."""

import math
from functools import partial
from typing import Any, Literal, cast

from gmpy2 import mpq

from exactgeo.enclosing.affine_charts import ChartedPolytope, NoAnswer, chart_of_points
from exactgeo.enclosing.clouds import Cloud, CloudSeparator
from exactgeo.enclosing.cutting import CuttingSeparator
from exactgeo.enclosing.ellipsoid_result import Ellipsoid, EllipsoidProblem
from exactgeo.enclosing.fitting import Fit, FormBound, Separator, fit_ellipsoid, slack_for
from exactgeo.enclosing.frames import Frame
from exactgeo.linear.arguments import read_method
from exactgeo.numeric import Arithmetic, arithmetic_for, float_faults
from exactgeo.polytope.conversion.cones import MOST_COORDINATES
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from exactgeo.running import LimitReached, read_count, read_eps, read_seconds, uninterrupted, within
from predicates.fields import Mode
from predicates.points import doubt_degrees, read_any_points
from predicates.tables import Integers, Table, group_starts

# "auto" lists the vertices if at most this many are possible. If more are, it gives up after a few.
_LISTABLE, _FEW = 2 * 10**8, 3000
# How long "auto" searches without a list, in seconds, unless it is given a time limit.
_PATIENCE = 60
# The shares of a time limit for listing vertices, and for all the search. The rest is for the
# proof.
_LISTING_SHARE, _SEARCH_SHARE = 0.4, 0.7


def min_volume_ellipsoid(
    points: Any,
    eps: Any = "1e-9",
    method: Literal["auto", "drn", "cutting", "shortcut", "enumerate"] = "auto",
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_iterations: int | None = None,
) -> Ellipsoid:
    """An ellipsoid that contains a set exactly, and has at most 1 + eps times the least volume.

    Parameters
    ----------
    points
        Points of shape (n, d), or a Polytope. A flat set gets an ellipsoid in its own hull.
    eps
        Any positive number.
    method
        For points ``"drn"``. For a polytope ``"enumerate"``, ``"cutting"`` or ``"shortcut"``.
        ``"auto"`` enumerates where it can, and else takes the shortcut, for 60 seconds by default.
    time_limit, max_iterations
        At either, the status is limit, and the ellipsoid and its ``gap`` still hold.

    Examples
    --------
    >>> steiner = min_volume_ellipsoid([(0, 0), (3, 0), (0, 3)])
    >>> round(steiner.volume, 6), steiner.gap <= 1e-9, steiner.contains((3, 0)), steiner.verify()
    (10.882796, True, True, Report(ok=True))
    """
    arithmetic, tolerance = arithmetic_for(mode), read_eps(eps)
    rounds = read_count(max_iterations, "max_iterations", 10**9)
    with float_faults(), within(time_limit, _SEARCH_SHARE):
        if isinstance(points, Polytope):
            return _around_polytope(points, mode, tolerance, method, time_limit, rounds)
        name, _ = read_method(method, {"drn": None}, "drn")
        doubt_degrees(points, "points")
        table = read_any_points(points, "points", arithmetic.extension)
        rows = arithmetic.estimate(lambda _: _outer_rows(arithmetic, table))
        outer = table if rows is None else table.take(rows)
        chart, spanning = chart_of_points(arithmetic, outer)
        size, outer, fit = len(chart.free), chart.points(outer), _point_fit(arithmetic, {})
        if size:
            scan = CloudSeparator(arithmetic, Cloud(outer, outer.take), spanning)
            fit = fit_ellipsoid(arithmetic, scan, size, tolerance, rounds)
        if rows is not None:
            support: Any = {int(rows[cast(int, k)]): own for k, own in fit.support.items()}
            fit = fit._replace(support=support)
        return Ellipsoid._of(EllipsoidProblem(arithmetic, table, tolerance, chart, None), fit, name)


def _outer_rows(arithmetic: Arithmetic, points: Table) -> Integers | None:
    """Rows that include every vertex of the hull. Only in the plane is there a cheap pass."""
    if points.shape[1] != 2:
        return None
    return arithmetic.hull_candidates(points, group_starts([len(points)]))[0]


def _around_polytope(
    polytope: Polytope, mode: Mode, eps: mpq, method: Any, time_limit: Any, rounds: int
) -> Ellipsoid:
    name, _ = read_method(method, dict.fromkeys(("enumerate", "cutting", "shortcut")), "enumerate")
    given = system_of(polytope, mode)
    arithmetic = given.arithmetic
    try:
        with uninterrupted():
            charted = ChartedPolytope.of(given)
        problem = EllipsoidProblem(arithmetic, given, eps, charted.chart, charted)
        size = charted.system.size
        if not size:
            return Ellipsoid._of(problem, _point_fit(arithmetic, {"method": "point"}), name)
        slack, batch = slack_for(eps, size), 1 if name == "shortcut" else 4 * size * size
        separator: Separator | None = None
        message = ""
        if name == "enumerate":
            fits = method != "auto" or _most_vertices(size, len(given.inequalities)) <= _LISTABLE
            try:
                with within(time_limit, _LISTING_SHARE if method == "auto" else _SEARCH_SHARE):
                    cloud, spanning = charted.vertices(MOST_COORDINATES // size if fits else _FEW)
                shorten = partial(charted.pulled_inside, shrink=slack / 64)
                separator = CloudSeparator(arithmetic, cloud, spanning(), shorten)
            except LimitReached as reason:
                message = reason.cause
        if separator is None and method == "auto":
            name, batch, message = "shortcut", 2 * size, ""
        if separator is None:
            with uninterrupted():
                separator = CuttingSeparator(charted, slack, name == "shortcut", batch)
        patient = method == "auto" and name == "shortcut" and math.isinf(read_seconds(time_limit))
        with within(0 if message else _PATIENCE if patient else None, _SEARCH_SHARE):
            fit = fit_ellipsoid(arithmetic, separator, size, eps, rounds)
        return Ellipsoid._of(
            problem, fit._replace(message=fit.message and (message or fit.message)), name
        )
    except NoAnswer as verdict:
        return Ellipsoid._without_answer(
            verdict.status, EllipsoidProblem(arithmetic, given, eps, None, None), name
        )


def _most_vertices(size: int, rows: int) -> int:
    """McMullen's upper bound."""
    spare = max(0, rows - size)
    return math.comb(spare + size // 2, spare) + math.comb(spare + (size - 1) // 2, spare)


def _point_fit(arithmetic: Arithmetic, proof: dict[str, Any]) -> Fit:
    """A chart of no dimension holds one point, which is its own ellipsoid."""
    nothing = arithmetic.vector([])
    bound = FormBound(
        Frame(arithmetic, nothing, nothing.reshape(0, 0), nothing), mpq(1), partial(dict, proof)
    )
    return Fit(bound, {0: (nothing, mpq(1))}, mpq(0), 0, "")
