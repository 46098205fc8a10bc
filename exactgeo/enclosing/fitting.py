"""The least ellipsoid around a set with an interior, by fitting a few points and asking for more.

An ellipsoid is the set where a quadratic form, held as a Frame, is at most 1. Each round finds the
least ellipsoid around a few active points of the set, by Newton's method. It then asks the set for
points at which the form exceeds 1 by more than a small slack, and makes them active too.

Once there are none, the ellipsoid widened by the slack contains the set, which bounds the least
volume from above. Newton's method has also put a weight on each active point, and the covariance
under any weights bounds the least volume from below (John, 1948). The gap is the ratio of the two
bounds, less 1.

Newton's method runs in rounded numbers. The points are first whitened: mapped exactly to where they
have about the mean 0 and the unit covariance. So neither their distance from zero nor their shape
costs precision. A round costs O(l³) for l active points, and one search of the set.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from gmpy2 import mpq

from exactgeo.enclosing.frames import Frame
from exactgeo.enclosing.newton import Design, dual_reduced_newton
from exactgeo.enclosing.precision import Precision
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.enclosures import to_rationals
from exactgeo.numeric.rounding import RATIONALS, above, magnitude, near, root_above, shortened
from exactgeo.running import History, LimitReached, checkpoint, uninterrupted
from predicates.errors import NumericalError
from predicates.scalars import to_rational

# Points, each under a name that tells it from the others.
Named: TypeAlias = dict[Hashable, Array]

# A new point at which the form exceeds this calls for whitening the points anew.
_FAR = 1000
# An active point is set aside if the form there is below its greatest value by this share.
_DEEP = 0.25


class FormBound(NamedTuple):
    """A frame's form is at most ``level`` on the whole set.

    ``proof`` builds the part of a certificate which shows that the form / level is at most 1.
    """

    frame: Frame
    level: mpq
    proof: Callable[[], dict[str, Any] | None]

    @property
    def squared_volume(self) -> mpq:
        """That of the ellipsoid at this level, where the unit ball has 1."""
        return self.level ** len(self.frame.origin) / _squared_determinant(self.frame)


class Separator(Protocol):
    """A separation oracle: all that the fit knows of the set."""

    def start(self) -> Named:
        """Points of the set that span the space."""

    def separate(self, frame: Frame, level: mpq, known: list[Array]) -> Named | FormBound:
        """Some points at which the form exceeds about this level, or else a bound near the level.

        ``known`` has the points that hold the present ellipsoid, as hints of where to look.
        """

    def bound(self, frame: Frame) -> FormBound:
        """The best bound, on this form or another, that is at hand without much work."""

    def sharpen(self) -> None:
        """Search with more precision, since the last search led nowhere."""


class _Round(NamedTuple):
    """The least ellipsoid around the active points, and the points that have a weight in it.

    ``design`` is what Newton's method found, in the coordinates of ``whitening``. The ellipsoid's
    numbers are good to ``bits``.
    """

    frame: Frame
    support: dict[Hashable, tuple[Array, mpq]]
    bits: int
    design: Design
    whitening: Frame


class Fit(NamedTuple):
    """An ellipsoid, weighted points that prove its gap, and the message of a limit, if any.

    ``rounds`` has each round, with the form's value at the farthest point that it found.
    """

    bound: FormBound
    support: dict[Hashable, tuple[Array, mpq]]
    gap: mpq
    iterations: int
    message: str
    rounds: Sequence[tuple[Design, Frame, float]] = ()

    def history(self) -> History:
        """The bounds at each Newton step, as shares of the last volume.

        The upper ones take in only the points found so far.
        """
        history, size, step = History(), len(self.bound.frame.origin), 0
        for design, whitening, worst in self.rounds:
            unit = self.bound.squared_volume * _squared_determinant(whitening)
            for root, *numbers in design.steps:
                scale, excess = map(to_rational, numbers)
                least = 1 / (to_rationals(root.diagonal()).prod() ** 2 * scale**size * unit)
                squares = least, max(mpq(1), least * max(1 + excess, mpq(worst)) ** size)
                history.note(step := step + 1, *(root_above(x, 200) for x in squares))
        return history.ended(step, 1 / (1 + self.gap), mpq(1))


def slack_for(eps: mpq, size: int) -> mpq:
    """Raising the level from 1 to 1 + slack makes the volume grow by about eps / 2 of itself."""
    return mpq(2) ** (magnitude(min(eps, mpq(1, 2)) / size) - 1)


def fit_ellipsoid(
    arithmetic: Arithmetic, separator: Separator, size: int, eps: mpq, most_rounds: int
) -> Fit:
    slack, rounds, message = slack_for(eps, size), [], ""
    with uninterrupted():
        active = _ActivePoints(arithmetic, separator.start(), slack / 8)
        last = active.fit()
    try:
        while True:
            rounds.append((last.design, last.whitening, 1.0))
            found = separator.separate(last.frame, 1 + slack, [p for p, _ in last.support.values()])
            if isinstance(found, FormBound):
                if (gap := _gap(found, last)) <= eps:
                    return Fit(found, last.support, gap, len(rounds), "", rounds)
                found = {}
            if len(rounds) >= most_rounds:
                cause = f"{most_rounds:,} iterations did not close the gap"
                raise LimitReached(cause, "max_iterations")
            if worst := active.add(found, last.frame):
                rounds[-1] = last.design, last.whitening, worst
            else:
                separator.sharpen()
                active.sharpen()
            last = active.fit()
    except LimitReached as reason:
        message = str(reason)
    with uninterrupted():
        bound = separator.bound(last.frame)
        gap = _gap(bound, last)
    return Fit(bound, last.support, gap, len(rounds), "" if gap <= eps else message, rounds)


class _ActivePoints:
    """The points that Newton's method sees. It may leave them outside by the ``tolerance``."""

    def __init__(self, arithmetic: Arithmetic, points: Named, tolerance: mpq) -> None:
        self._arithmetic, self._field = arithmetic, arithmetic.field
        self._points, self._tolerance = points, tolerance
        self._ample_bits = max(106, 24 - 2 * magnitude(tolerance))
        cheapest = arithmetic.rough if tolerance > mpq(1, 2**44) else arithmetic
        self._precision = Precision.of(cheapest, self._ample_bits)
        self._set_aside: set[Hashable] = set()
        self._depths: dict[Hashable, Any] = {}
        self._whiten()

    def add(self, found: Named, frame: Frame) -> float:
        """Take in points, and set aside those deep inside, though none of them twice.

        Gives about the greatest value of the form at a new point, up to 10⁶, or 0 if none is new.
        """
        if not (new := {name: p for name, p in found.items() if name not in self._points}):
            return 0
        deep = {name for name, depth in self._depths.items() if depth > _DEEP} - self._set_aside
        self._set_aside |= deep
        self._points = {name: p for name, p in self._points.items() if name not in deep} | new
        worst = self._field.to_float(frame.value(next(iter(new.values()))))  # The farthest.
        growth = min(worst, 1e6) ** (len(frame.origin) / 2) if len(frame.origin) < 100 else math.inf
        checkpoint(f"{len(self._points):,} active points, gap about {growth - 1:.1e}")
        if not worst < _FAR:
            self._whiten()
        return worst if 1 < worst < 1e6 else 1 if worst <= 1 else 1e6

    def sharpen(self) -> None:
        self._require_resolution("doubles cannot reach this eps")
        self._precision = Precision(max(2 * self._precision.bits, self._ample_bits))
        self._whiten()

    def fit(self) -> _Round:
        """If Newton's method falls short, whiten anew, and after that raise the precision."""
        is_fresh = False
        while (design := self._design()) is None:
            (self.sharpen if is_fresh else self._whiten)()
            is_fresh = True
        arithmetic, whitening, names = self._arithmetic, self._whitening, list(self._points)
        weights, points = to_rationals(design.weights), np.stack(list(self._points.values()))
        bits = self._precision.bits + self._whitening_bits
        shift = arithmetic.multiply((points - whitening.origin).T, self._elements(weights))
        origin = whitening.origin + self._elements(shortened(self._rationals(shift), bits))
        factor = arithmetic.times(self._elements(to_rationals(design.root)), whitening.factor)
        self._depths = dict(zip(names, design.depths, strict=True))
        kept = np.flatnonzero(weights * (len(names) * len(origin)) > self._tolerance)
        total = weights[kept].sum()
        support = {names[k]: (points[k], weights[k] / total) for k in kept}
        frame = Frame(arithmetic, origin, factor, whitening.weights)
        return _Round(frame, support, bits, design, whitening)

    def _design(self) -> Design | None:
        precision = self._precision
        with precision.context():
            if new := [name for name in self._points if name not in self._images]:
                images = self._whitening.images(np.stack([self._points[name] for name in new]))
                self._images.update(
                    zip(new, precision.rounded(self._rationals(images)), strict=True)
                )
            images = np.stack([self._images[name] for name in self._points])
            tolerance = precision.rounded(np.array([self._tolerance]))[0]
            design = dual_reduced_newton(images, precision, tolerance)
            return design if design is not None and design.excess <= tolerance else None

    def _whiten(self) -> None:
        """Find a frame in which the active points have about the mean 0 and the unit covariance."""
        points = np.stack(list(self._points.values()))
        precision = Precision.of(self._arithmetic.rough, 64)
        while True:
            exact = self._rationals(points, 4 * (bits := precision.bits))
            mean = exact[0] + shortened((exact - exact[0]).sum(axis=0) / len(exact), bits)
            with precision.context(), suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
                spread = precision.rounded(exact - mean)
                scatter = spread.T.dot(spread) / len(exact)
                root = precision.whitener(scatter)
                # Each pivot must stand well clear of the rounding in its column.
                if (root.diagonal() ** 2 * scatter.diagonal() < 2 ** (bits - 24)).all():
                    break
            if bits > 200:
                self._require_resolution("the points are too flat for doubles")
            precision = Precision(2 * bits)
        parts = self._elements(mean), self._elements(to_rationals(root))
        ones = self._arithmetic.full(self._arithmetic.one, len(mean))
        self._whitening, self._whitening_bits = Frame(self._arithmetic, *parts, ones), bits
        self._images: Named = {}

    def _require_resolution(self, reason: str) -> None:
        """More bits do not help where the points themselves have been rounded."""
        if self._arithmetic.resolution:
            raise NumericalError(f'{reason}: use mode="filtered"')

    def _rationals(self, elements: Array, bits: int = 0) -> Array:
        return rationals_near(self._arithmetic, elements, max(bits, 2 * self._precision.bits))

    def _elements(self, rationals: Array) -> Array:
        elements = list(map(self._field.from_rational, rationals.flat))
        return self._arithmetic.vector(elements).reshape(rationals.shape)


def rationals_near(arithmetic: Arithmetic, elements: Array, bits: int) -> Array:
    """Each element if it is rational, and else a rational that agrees with it to so many bits."""
    field = arithmetic.field
    rationals = (field.to_rational(x) or near(field, x, bits) for x in elements.flat)
    return np.fromiter(rationals, object, elements.size).reshape(elements.shape)


def _gap(bound: FormBound, last: _Round) -> mpq:
    """A rational at or above the bound's volume / the least volume − 1.

    In d dimensions, the least squared volume is at least det(d · covariance) for any weights. In
    the round's frame, d · covariance is I + E for a small symmetric E. Its determinant is at least
    1 + trace E − |E|², since each eigenvalue e with |e| ≤ 1/2 has log(1 + e) ≥ e − e².
    """
    frame, arithmetic = last.frame, last.frame.arithmetic
    field, size = arithmetic.field, len(frame.origin)
    points, rationals = zip(*last.support.values(), strict=True)
    images = frame.images(np.stack(points))
    weights = arithmetic.vector(list(map(field.from_rational, rationals)))
    mean = arithmetic.multiply(images.T, weights)
    covariance = arithmetic.times(images.T, images * weights[:, None]) - np.outer(mean, mean)
    scaled = covariance * arithmetic.vector([arithmetic.element(size)])
    error = scaled - arithmetic.identity(size, size)
    square = (error * error).sum()
    loss = above(field, square - error.diagonal().sum(), last.bits)
    if 4 * above(field, square, 8) > 1 or loss >= 1:
        raise NumericalError('rounding has spoilt the weights: use mode="filtered"')
    ratio = bound.squared_volume * _squared_determinant(frame) / (1 - loss)
    return above(RATIONALS.field, max(mpq(0), root_above(ratio, last.bits) - 1), 24)


def _squared_determinant(frame: Frame) -> mpq:
    """The frames here are triangular and rational, with weights of 1."""
    return mpq(rationals_near(frame.arithmetic, frame.factor.diagonal(), 0).prod()) ** 2
