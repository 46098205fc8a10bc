"""The basic convex sets, called bodies, of which every ``ConvexSet`` is a sum of images.

Given a direction, a body returns a point that is nearly the farthest that way, and a bound. For an
ellipsoid that is a formula, and for a polytope one linear program. The body for quadratic
constraints is in ``barrier``, and the one for CVXPY in ``conic``.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from gmpy2 import mpq

from exactgeo.linear.solution import Solution, combination
from exactgeo.numeric import Array
from exactgeo.numeric.rounding import RATIONALS, magnitude, root_above, truncated
from exactgeo.polytope.system import System
from exactgeo.results import Status
from predicates.coercion import read_numbers
from predicates.errors import InputError, Place
from predicates.scalars import nearest_double
from predicates.tables import constants


class Quadratic(NamedTuple):
    """The constraint xᵀQx + q·x + r ≤ 0, with Q symmetric and positive semidefinite."""

    Q: Array
    q: Array
    r: mpq


class Support(NamedTuple):
    """A point of a set, and an upper bound on the product of a direction with any of its points.

    Calling ``proof`` gives a tangent plane of each quadratic constraint, and multipliers for those
    planes and for the linear rows, with which they add up to the bound.
    """

    point: Array
    bound: mpq
    proof: Callable[[], dict[str, Any]]


class Body(Protocol):
    size: int

    def support(self, direction: Array, bits: int) -> Support:
        """A point that falls short of its bound by at most about 2**-bits of the set's extent."""

    def stated(self) -> dict[str, Any] | None:
        """The body as a certificate states it, or None if nothing about it can be checked."""


def state(quadratics: list[Quadratic], linear: System) -> dict[str, Any]:
    parts = [{"Q": Q.tolist(), "q": q.tolist(), "r": r} for Q, q, r in quadratics]
    return {**linear.stated(), "quadratics": parts}


def tangents(weights: list[mpq], points: list[Array], rows: dict[int, mpq]) -> dict[str, Any]:
    linear = combination(RATIONALS.field, [(0, rows), (0, {})])
    return {"weights": weights, "points": [point.tolist() for point in points], **linear}


def no_rows(size: int) -> System:
    return System(RATIONALS, constants(0, 0, size + 1), constants(0, 0, size + 1))


class EllipsoidBody:
    """The x with (x − c)ᵀ M (x − c) ≤ 1, for a centre c and a positive definite matrix M.

    The greatest value of d·(x − c) for a direction d is √(dᵀ M⁻¹ d), at a multiple of M⁻¹ d from
    the centre.
    """

    def __init__(self, center: Array, matrix: Array) -> None:
        self.size, self._center, self._matrix = len(center), center, matrix
        if (inverse := RATIONALS.inverse(matrix)) is None:
            raise InputError(Place("matrix"), " is singular, so the ellipsoid is unbounded")
        self._inverse = inverse
        # Moving each coordinate by up to 2^(-reach) moves a point by at most 1 in the norm of M.
        self._reach = magnitude(abs(matrix).sum()) // 2 + 2

    def support(self, direction: Array, bits: int) -> Support:
        center, used = self._center, direction.nonzero()[0]
        if not len(used):
            return Support(center, mpq(0), partial(tangents, [mpq(0)], [center], {}))
        step = self._inverse[:, used].dot(direction[used])
        square = step[used].dot(direction[used])
        root = root_above(square, bits + 2)
        # Stop a little short of the surface, by as much as the rounding can then add.
        slack = mpq(2) ** -(bits + 2)
        scale, grid = (1 - slack) / root, slack * mpq(2) ** -self._reach
        point = center + np.fromiter((truncated(x * scale, grid) for x in step), object)
        bound = center[used].dot(direction[used]) + (square / root + root) / 2
        return Support(point, bound, partial(self._proof, step, root))

    def _proof(self, step: Array, root: mpq) -> dict[str, Any]:
        return tangents([root / 2], [self._center + step / root], {})

    def stated(self) -> dict[str, Any]:
        pulled = self._matrix.dot(self._center)
        return state(
            [Quadratic(self._matrix, -2 * pulled, pulled.dot(self._center) - 1)], no_rows(self.size)
        )


class PolytopeBody:
    """A polytope. A linear program gives its farthest point in a direction exactly."""

    def __init__(self, system: System) -> None:
        self.size, self._system = system.size, system

    def support(self, direction: Array, bits: int) -> Support:
        solution = self._system.minimize(RATIONALS.table(-direction))
        if solution.status != Status.OPTIMAL:
            fault = "empty" if solution.status == Status.INFEASIBLE else "unbounded"
            raise InputError(f"a polytope in the convex set is {fault}")
        return Support(
            solution.point, solution.point.dot(direction), partial(self._proof, solution)
        )

    def _proof(self, solution: Solution) -> dict[str, Any]:
        return {
            "weights": [],
            "points": [],
            **combination(RATIONALS.field, solution.weights()),
        }

    def stated(self) -> dict[str, Any]:
        return state([], self._system)


class OracleBody:
    """A caller's function from a direction to the farthest point, taken at its word."""

    def __init__(self, function: Callable[[Any], Any], size: int) -> None:
        self.size, self._function = size, function

    def support(self, direction: Array, bits: int) -> Support:
        rough = np.eye(self.size)[0]
        if direction.any():
            rough = np.array([nearest_double(x) for x in direction / abs(direction).max()])
        table = read_numbers(self._function(rough / np.linalg.norm(rough)), "the support point")
        table.require_finite()
        if table.shape != (self.size,):
            raise InputError(
                f"a support function must return the farthest point, of shape ({self.size},), "
                f"but returned shape {table.shape}"
            )
        point = RATIONALS.array(table)
        return Support(point, point.dot(direction), dict)

    def stated(self) -> None:
        return None
