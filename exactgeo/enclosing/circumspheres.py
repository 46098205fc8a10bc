"""The least sphere through a few points, called its support, as formulas with no division."""

from functools import cache
from operator import sub
from typing import Any

from predicates.formulas import Formula, Point, Ratios, inner


def _shares(first: Point, *others: Point) -> tuple[list[Point], list[Any], Any]:
    """The edges eᵢ from the first point, and μᵢ and D with circumcentre = first + Σ μᵢ·eᵢ / 2D.

    D is the determinant of the edges' Gram matrix, and Cramer's rule gives the μᵢ. If the points
    are affinely dependent, all of these are 0.
    """
    edges: list[Point] = [list(map(sub, point, first)) for point in others]
    size = len(edges)
    gram = {(i, j): inner(edges[i], edges[j]) for j in range(size) for i in range(j + 1)}

    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        """That of the last rows. Column −1 is the diagonal."""
        i = size - len(columns)
        total, *rest = (gram[(i, i) if j < 0 else (min(i, j), max(i, j))] for j in columns)
        total = total * minor(columns[1:]) if rest else total
        for k, entry in enumerate(rest, 1):
            term = entry * minor(columns[:k] + columns[k + 1 :])
            total = total - term if k % 2 else total + term
        return total

    whole = tuple(range(size))
    return edges, [minor((*whole[:k], -1, *whole[k + 1 :])) for k in whole], minor(whole)


@cache
def weight_of(k: int) -> Formula:
    def weight(*support: Point) -> Any:
        """A positive multiple of the weight of point k in the circumcentre."""
        turned = support[k - 1 :] + support[: k - 1]
        return _shares(*turned)[1][0]

    return weight


def _offset(*support: Point) -> tuple[list[Any], Any]:
    """The circumcentre less the first point is this vector / 2D, for D as in ``_shares``."""
    edges, shares, determinant = _shares(*support)
    return [inner(shares, column) for column in zip(*edges, strict=True)], determinant


def power(point: Point, *support: Point) -> Any:
    """A positive multiple of the point's squared distance from the centre less the square."""
    away = list(map(sub, point, support[0]))
    if len(support) <= 2:
        return inner(away, list(map(sub, point, support[-1])))
    offset, determinant = _offset(*support)
    return inner(away, away) * determinant - inner(away, offset)


def center(*support: Point) -> Ratios:
    """The coordinates of the circumcentre."""
    offset, determinant = _offset(*support)
    twice = determinant + determinant
    return [(x * twice + step, twice) for x, step in zip(support[0], offset, strict=True)]


def square(*support: Point) -> Ratios:
    """The squared radius."""
    edges, shares, determinant = _shares(*support)
    twice = determinant + determinant
    return [(inner(shares, [inner(edge, edge) for edge in edges]), twice + twice)]


def root_means(guess: Point, *support: Point) -> Ratios:
    """The arithmetic and the harmonic mean of a guess r and the squared radius / r."""
    [r], [(top, bottom)] = guess, square(*support)
    total = r * r * bottom + top
    return [(total, (r + r) * bottom), ((r + r) * top, total)]
