"""The farthest point in a direction, in a set given by convex quadratic and linear constraints.

The problem is to maximise d·x, for a direction d, subject to gᵢ(x) = xᵀQᵢx + qᵢ·x + rᵢ ≤ 0. The
method is the logarithmic barrier method (Fiacco and McCormick, 1968). It maximises
d·x + μ·Σ log(−gᵢ(x)) by Newton's method, for a weight μ that falls towards zero. Doubles follow
that path as far as they can, and short rationals go on from there. With m constraints in n
variables, a step takes O(m·n² + n³) operations, and the number of steps grows with the bits that
are wanted.

An exact Newton step Δ also proves a bound. With λᵢ = μ / −gᵢ and wᵢ = λᵢ / −gᵢ, it solves
Σ (λᵢ + wᵢ ∇gᵢ·Δ) ∇gᵢ + 2 Σ λᵢ Qᵢ Δ = d. So d is a weighted sum of gradients at points near x. If
the weights are positive, the tangent planes at those points bound the set.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.convex.bodies import Quadratic, Support, state, tangents
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import to_doubles, to_rationals
from exactgeo.numeric.rounding import RATIONALS, root_above, shortened
from exactgeo.polytope.system import System
from exactgeo.running import checkpoint
from predicates.errors import InputError

_MU_FALLS_BY = 16
_BITS_IN_DOUBLES = 36
# How closely to look for an interior point before saying that there is none.
_INTERIOR_BITS = 200
_UNBOUNDED = "the quadratic constraints must describe a bounded set"


class _Constraints(NamedTuple):
    """gᵢ(x) = xᵀQᵢx + qᵢ·x + rᵢ. The first ones have a Q, and the rest are linear."""

    Q: Array
    q: Array
    r: Array

    def curvature(self, x: Array) -> Array:
        """Qᵢ x for every constraint."""
        return np.concatenate([self.Q.dot(x), self.q[len(self.Q) :] * 0])

    def values(self, x: Array) -> Array:
        return np.asarray((self.curvature(x) + self.q).dot(x) + self.r)


class _Step(NamedTuple):
    """A point x inside the set, and the barrier's weight ``mu`` there.

    If all ``weights`` are positive, they prove ``bound`` with the tangent planes at the points
    ``touching``. Otherwise the bound is None.
    """

    x: Array
    mu: Any
    bound: Any
    weights: Array
    touching: list[Array]


class QuadraticBody:
    """The set of points that satisfy some convex quadratic constraints and some linear ones."""

    def __init__(self, quadratics: list[Quadratic], linear: System) -> None:
        self.size, self._quadratics, self._linear = linear.size, quadratics, linear
        rows = RATIONALS.array(linear.inequalities)
        # A row 0 ≤ 0 holds nowhere strictly, and says nothing.
        self._rows = np.flatnonzero(rows[:, :-1].any(axis=1).astype(bool) | (rows[:, -1] < 0))
        rows = rows[self._rows]
        given = _Constraints(
            np.stack([part.Q for part in quadratics]),
            np.concatenate([[part.q for part in quadratics], rows[:, :-1]]),
            np.concatenate([[part.r for part in quadratics], -rows[:, -1]]),
        )
        self._origin = origin = _interior_point(given)
        self._exact = _Constraints(
            given.Q, given.q + 2 * given.curvature(origin), given.values(origin)
        )
        self._rough = _Constraints(*map(to_doubles, self._exact))

    def support(self, direction: Array, bits: int) -> Support:
        origin, count = self._origin, len(self._quadratics)
        if not direction.any():
            return Support(
                origin, mpq(0), partial(tangents, [mpq(0)] * count, [origin] * count, {})
            )
        scale = abs(direction).max()
        unit = direction / scale
        x, mu = self._guess(unit, bits)
        for step in _exact_path(self._exact, unit, x, mu, bits):
            if step.bound is not None and (step.bound - step.x.dot(unit)) * 2**bits <= step.bound:
                break
        else:
            raise InputError(_UNBOUNDED)
        weights = (step.weights * scale).tolist()
        rows = dict(zip(self._rows.tolist(), weights[count:], strict=True))
        bound = step.bound * scale + origin.dot(direction)
        return Support(
            origin + step.x,
            bound,
            partial(tangents, weights[:count], [origin + p for p in step.touching], rows),
        )

    def stated(self) -> dict[str, Any]:
        return state(self._quadratics, self._linear)

    def _guess(self, direction: Array, bits: int) -> tuple[Array, mpq | None]:
        """The point and weight that doubles reach, or the origin if that point is outside."""
        rough, best = to_doubles(direction), None
        with suppress(np.linalg.LinAlgError, InputError), np.errstate(all="ignore"):
            for step in _path(
                self._rough, rough, rough * 0, None, np.linalg.solve, lambda v: v, 300
            ):
                if step.bound is not None and np.isfinite([*step.x, step.mu]).all():
                    best = step
                    if (step.bound - step.x.dot(rough)) * 2 ** min(
                        bits + 1, _BITS_IN_DOUBLES
                    ) <= step.bound:
                        break
        if best is not None and best.mu > 0:
            x = to_rationals(best.x)
            if (self._exact.values(x) < 0).all():
                return x, mpq(float(best.mu))
        return direction * 0, None


def _interior_point(given: _Constraints) -> Array:
    """A point well inside the constraints.

    It minimises a level s with all gᵢ(x) ≤ s until s is negative, and then moves to the middle.
    """
    count, size = given.q.shape
    squares = RATIONALS.full(mpq(0), len(given.Q), size + 1, size + 1)
    squares[:, :size, :size] = given.Q
    lifted = _Constraints(
        squares, np.concatenate([given.q, RATIONALS.full(mpq(-1), count, 1)], axis=1), given.r
    )
    down, height = -RATIONALS.identity(size + 1, size + 1)[-1], 2 * abs(given.r).max() or mpq(1)
    for step in _exact_path(lifted, down, -down * height, None, _INTERIOR_BITS):
        if step.x[-1] < 0:
            break
        if step.bound is not None and step.bound < 0:
            raise InputError("the quadratic constraints describe an empty set")
        if step.mu * 2**_INTERIOR_BITS < height:
            raise InputError("the constraints leave no interior point: give a flat set as an image")
    inside = step.x[:-1]
    if step.x[-1] < 0:
        for step in _exact_path(given, inside * 0, inside, mpq(1), 64):
            if step.mu < 1:
                return step.x
    raise InputError(_UNBOUNDED)


def _exact_path(
    constraints: _Constraints, direction: Array, x: Array, mu: Any, bits: int
) -> Iterator[_Step]:
    def solve(matrix: Array, vector: Array) -> Array:
        if (factors := RATIONALS.factor(matrix)) is None:
            raise InputError(_UNBOUNDED)
        return factors.solve(vector)

    return _path(
        constraints, direction, x, mu, solve, lambda v: shortened(v, bits + 64), 300 + 4 * bits
    )


def _path(
    constraints: _Constraints,
    direction: Array,
    x: Array,
    mu: Any,
    solve: Callable[[Array, Array], Array],
    shorten: Callable[[Array], Array],
    steps: int,
) -> Iterator[_Step]:
    """The steps of Newton's method from a point inside, on floats or on rationals.

    If ``mu`` is None, the first weight of the barrier is chosen here.
    """
    count = len(constraints.Q)
    for _ in range(steps):
        checkpoint()
        slacks, gradients = -constraints.values(x), constraints.q + 2 * constraints.curvature(x)
        pulls = shorten(1 / slacks)
        stiffness = shorten(pulls / slacks)
        hessian = 2 * np.tensordot(pulls[:count], constraints.Q, 1) + (gradients.T * stiffness).dot(
            gradients
        )
        if mu is None:  # About the reach of the barrier's own ellipsoid.
            mu = _rough_root(direction.dot(solve(hessian, direction)))
        residual = direction / mu - pulls.dot(gradients)
        move = solve(hessian, residual)
        weights = pulls + stiffness * gradients.dot(move)
        bound, touching = None, []
        if (weights > 0).all():
            touching = [x + move * (pulls[i] / weights[i]) for i in range(count)]
            bends = sum(
                w * p.dot(Q.dot(p))
                for w, p, Q in zip(weights, touching, constraints.Q, strict=False)
            )
            bound = mu * (bends - weights.dot(constraints.r))
        yield _Step(x, mu, bound, weights * mu, touching)
        centred = 4 * residual.dot(move) < 1
        length = (
            1
            if centred
            else _descent(
                slacks,
                gradients.dot(move),
                constraints.curvature(move).dot(move),
                direction.dot(move) / mu,
            )
        )
        short = shorten(x + move * length)
        x = short if (constraints.values(short) < 0).all() else x + move * length
        mu = mu / _MU_FALLS_BY if centred else mu


def _descent(slacks: Array, rates: Array, bends: Array, gain: Any) -> Any:
    """The longest step of 1, ½, ¼, … that stays inside and ends with the objective still rising."""
    length = gain * 0 + 1
    for _ in range(4000):
        left = slacks - (rates + bends * length) * length
        if (left > 0).all() and ((rates + 2 * bends * length) / left).sum() <= gain:
            return length
        length = length / 2
    raise InputError(_UNBOUNDED)


def _rough_root(square: Any) -> Any:
    return np.sqrt(square) if isinstance(square, float) else root_above(square, 4)
