"""Hypothesis strategies that aim at degenerate input."""

from collections.abc import Callable, Sequence
from typing import Any

from exactgeo.running import read_count
from exactgeo.testing import generators
from exactgeo.testing.generators import POINT_KINDS, ROW_KINDS, Pick, Rows
from predicates.errors import InputError
from predicates.orientation import orient2d


def point_sets(
    dimension: int = 2, min_size: int = 1, max_size: int = 12, *, kinds: Sequence[str] = POINT_KINDS
) -> Any:
    """Lists of points, each of one of the ``kinds``."""
    chosen, size = _read_kinds(kinds, POINT_KINDS), read_count(dimension, "dimension", 2)
    least = read_count(min_size, "min_size", 1)
    most = max(least, read_count(max_size, "max_size", 12))
    return _strategy(lambda pick: generators.points(pick, chosen, size, least, most))


def polygons(max_size: int = 12, *, kinds: Sequence[str] = POINT_KINDS) -> Any:
    """Simple polygons, counter-clockwise and not closed. They may have straight corners."""
    chosen, most = _read_kinds(kinds, POINT_KINDS), max(3, read_count(max_size, "max_size", 12))
    return _strategy(lambda pick: _polygon(generators.points(pick, chosen, 2, 2, most - 1)))


def linear_programs(dimension: int = 2, *, kinds: Sequence[str] = ROW_KINDS) -> Any:
    """``c``, ``A`` and ``b``, of any status. The variables are free."""
    chosen, size = _read_kinds(kinds, ROW_KINDS), read_count(dimension, "dimension", 2)
    return _strategy(lambda pick: generators.system(pick, chosen, size))


def polytopes(dimension: int = 2, *, bounded: bool = True, kinds: Sequence[str] = ROW_KINDS) -> Any:
    """``A`` and ``b``. The set may be empty or flat."""
    chosen, size = _read_kinds(kinds, ROW_KINDS), read_count(dimension, "dimension", 2)
    return _strategy(lambda pick: generators.polytope(pick, chosen, size, bounded))


def ratio_sums(dimension: int = 2, *, kinds: Sequence[str] = ROW_KINDS) -> Any:
    """``numerators``, ``denominators``, ``A`` and ``b``. No denominator is zero on the domain."""
    chosen, size = _read_kinds(kinds, ROW_KINDS), read_count(dimension, "dimension", 2)
    return _strategy(lambda pick: generators.ratios(pick, chosen, size))


def _strategy(make: Callable[[Pick], Any]) -> Any:
    try:
        from hypothesis import strategies
    except ImportError:
        raise ImportError('the strategies need Hypothesis: pip install "exactgeo[fuzz]"') from None

    def problems(draw: Any) -> Any:
        return make(lambda low, high: draw(strategies.integers(low, high)))

    return strategies.composite(problems)()


def _read_kinds(kinds: Sequence[str], known: Sequence[str]) -> list[str]:
    chosen = [kinds] if isinstance(kinds, str) else list(kinds)
    if not chosen or set(chosen) - set(known):
        raise InputError(f"kinds must be some of {', '.join(known)}, not {kinds!r}")
    return chosen


def _polygon(points: Rows) -> Rows:
    """Along the points below the line from the first to the last, and back along those above."""
    order = [list(point) for point in sorted(set(map(tuple, points)))]
    if len(order) == 1:
        order.append([order[0][0] + 1 + abs(order[0][0]), order[0][1]])
    first, last = order[0], order[-1]
    sides = [orient2d(first, last, point) for point in order]
    if not any(sides):
        x, y = first
        tips = [x, y + 1 + abs(y)], [x - 1 - abs(x), y]
        return [*order, next(tip for tip in tips if orient2d(first, last, tip) > 0)]
    # Points on the line go with a side that has no others, so that the two chains cannot touch.
    upper = [
        p
        for p, side in zip(order[1:-1], sides[1:-1], strict=True)
        if side > 0 or (not side and 1 not in sides)
    ]
    return [point for point in order if point not in upper] + upper[::-1]
