"""The support points of a set that CVXPY describes, from a conic solver in doubles.

CVXPY writes the set as the x for which the slack b − A x lies in a product of cones. A solver's
tolerances are relative to the sizes of b and x, so it misplaces a set that is far from zero, tiny,
huge or thin. We therefore substitute x = center + axes · y, and divide each slack by a scale. A few
rounds find these. Each asks for an interior point, moves the centre there, scales each slack to
about 1, and makes the columns of the scaled A · axes orthonormal. This turns Dikin's ellipsoid at
the centre, which resembles the set, into the unit ball.

This module is imported only when CVXPY is needed.
"""

import warnings
from itertools import pairwise
from typing import Any

import cvxpy
import numpy as np
from gmpy2 import mpq
from scipy import sparse

from exactgeo.convex.bodies import Support
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import to_doubles, to_rationals
from predicates.errors import InputError, Place
from predicates.tables import Doubles

_MOST_ROUNDS = 12
# The solver resolves a slack only so far, so one round shrinks a scale by no more than this.
_MOST_SHRINKING = 1e-4
# With a scale below this share of a row's terms, the solver would trip over the data's rounding.
_LEAST_SCALE = 2.0**-27
# With more variables the axes stay diagonal, so that the problem stays sparse.
_MOST_DENSE = 200


class ConicSet:
    """The Body of a CVXPY vector's values under some constraints. ``options`` go to the solver."""

    def __init__(self, variable: Any, constraints: Any, options: dict[str, Any]) -> None:
        is_vector = isinstance(variable, cvxpy.Expression) and variable.ndim == 1
        if not (is_vector and variable.is_affine()):
            raise InputError(
                Place("variable"), " must be a CVXPY vector, or an affine expression that is one"
            )
        self._point, self._options = cvxpy.Variable(variable.size), options
        self._given = cvxpy.Problem(cvxpy.Minimize(0), [*constraints, self._point == variable])
        self.size = variable.size
        if not self._given.is_dcp():
            raise InputError("the constraints are not convex by CVXPY's rules")
        self._parameters: list[Any] | None = None

    def stated(self) -> None:
        return None

    def support(self, direction: Array, bits: int) -> Support:
        # The caller may have given the constraints' parameters new values since the last call.
        parameters = [np.asarray(p.value).tolist() for p in self._given.parameters()]
        if parameters != self._parameters:
            self._restate()
            self._parameters = parameters
        gain = self._image.T @ (direction / (abs(direction).max() or 1)).astype(float)
        self._gain.value = gain / (abs(gain).max() or 1)
        _solve(self._problem, self._options)
        moved = to_rationals(self._image @ self._y.value)
        # An interior-point solver stops a little short, so allow for that as far as eps permits.
        allowance = abs(moved.dot(direction)) / mpq(2) ** max(24, bits - 4) * (bits < 64)
        return Support(point := self._middle + moved, point.dot(direction) + allowance, dict)

    def _restate(self) -> None:
        """Set up the problem in y. The caller's vector is middle + image · y."""
        if self._given.is_mixed_integer():  # Integers can be neither moved nor scaled.
            self._y, rules = self._point, self._given.constraints
            self._middle: Any = 0
            self._image = np.eye(self._point.size)
        else:
            data = self._given.get_problem_data(cvxpy.CLARABEL)[0]
            self._y = cvxpy.Variable(data["A"].shape[1])
            center, axes, rules = _conditioned(data["A"], data["b"], _Cones(data["dims"]), self._y)
            first = data["param_prob"].var_id_to_col[self._point.id]
            own = slice(first, first + self._point.size)
            self._middle, self._image = center[own], sparse.csr_array(axes)[own].toarray()
        self._gain = cvxpy.Parameter(self._y.size)
        self._problem = cvxpy.Problem(cvxpy.Maximize(self._gain @ self._y), rules)


class _Cones:
    """The cones of the slack, in Clarabel's order.

    A second-order cone t ≥ |(s, r)| is held as u · v ≥ |r|², with u = t + s and v = t − s. CVXPY
    puts a bound on a sum of squares into u and a constant into v, so they need separate scales.
    """

    def __init__(self, dims: Any) -> None:
        self._dims, self._linear = dims, dims.zero + dims.nonneg
        sizes = [*dims.soc, *(n * (n + 1) // 2 for n in dims.psd), *[3] * dims.exp]
        sizes += [3] * len(dims.p3d) + [len(powers) + 1 for powers in getattr(dims, "pnd", ())]
        ends = np.cumsum([self._linear, *sizes])
        self._blocks = [slice(*pair) for pair in pairwise(ends.tolist())]
        self._rotated = [b for b in self._blocks[: len(dims.soc)] if b.stop - b.start > 1]
        rotation = sparse.lil_array(sparse.identity(ends[-1]))
        for t in (block.start for block in self._rotated):
            rotation[t : t + 2, t : t + 2] = [[1, 1], [1, -1]]
        self.rotation = sparse.csr_array(rotation)

    def scales(self, sizes: Doubles) -> Doubles:
        """Scales near these sizes, by which the slack can be divided and stay in its cones."""
        scales = sizes.copy()
        for block in self._blocks:
            scales[block] = sizes[block].max()
        for block in self._rotated:
            u, v = (size or scales[block.start] for size in sizes[block][:2])
            scales[block] = np.sqrt(u) * np.sqrt(v)
            scales[block.start : block.start + 2] = u, v
        return np.where(scales > 0, scales, 1)

    def constraints(self, rows: Any, limits: Doubles, y: Any) -> list[Any]:
        dims, back = self._dims, sparse.diags(1 / abs(self.rotation).sum(axis=1)) @ self.rotation
        rows, limits = sparse.csr_array(back @ rows), back @ limits
        parts = [slice(dims.zero), slice(dims.zero, self._linear), *self._blocks]
        slacks = (limits[part] - rows[part] @ y for part in parts if len(limits[part]))
        rules = [next(slacks) == 0, *(next(slacks) >= 0 for _ in range(dims.nonneg > 0))]
        rules += [cvxpy.norm(s[1:]) <= s[0] for _, s in zip(dims.soc, slacks, strict=False)]
        for order, s in zip(dims.psd, slacks, strict=False):
            low, high = np.sort(np.indices((order, order)), axis=0)
            entries = cvxpy.reshape(s[(high * (high + 1) // 2 + low).ravel()], low.shape, "C")
            rules.append(cvxpy.multiply(entries, np.where(low == high, 1, 0.5**0.5)) >> 0)
        rules += [cvxpy.ExpCone(*s) for _, s in zip(range(dims.exp), slacks, strict=False)]
        rules += [cvxpy.PowCone3D(*s, power) for power, s in zip(dims.p3d, slacks, strict=False)]
        pairs = zip(getattr(dims, "pnd", ()), slacks, strict=False)
        return rules + [cvxpy.PowConeND(s[:-1], s[-1], np.array(powers)) for powers, s in pairs]


def _conditioned(A: Any, b: Doubles, cones: _Cones, y: Any) -> tuple[Array, Any, list[Any]]:
    """The centre in rationals, the axes, and the constraints on y."""
    A, b = sparse.coo_array(cones.rotation @ A), cones.rotation @ b
    A.sum_duplicates()  # This orders the entries once and for all.
    is_open = b == np.inf  # Such a row is no constraint.
    A.data[is_open[A.row]], b[is_open] = 0, 1
    if not (np.isfinite(A.data).all() and np.isfinite(b).all()):
        raise InputError("the constraints hold a NaN or an infinity")
    entries, slacks = to_rationals(A.data), to_rationals(b)
    lengths = abs(A).sum(axis=1)
    reach = (abs(b[lengths > 0]) / lengths[lengths > 0]).max() or 1.0
    center, axes = to_rationals(np.zeros(y.size)), sparse.identity(y.size) * reach
    scales, limits = cones.scales(np.maximum(lengths * reach, abs(b))), b
    for _ in range(_MOST_ROUNDS):
        rows = sparse.diags(1 / scales) @ A
        axes = axes @ _orthonormalizer(rows @ axes)
        rules, middle = cones.constraints(rows @ axes, limits / scales, y), center
        _solve(cvxpy.Problem(cvxpy.Minimize(0), rules), {})
        step = to_rationals(axes @ y.value)
        center = center + step
        np.subtract.at(slacks, A.row, entries * step[A.col])
        limits = to_doubles(slacks)
        terms = abs(A) @ (abs(center.astype(float)) + np.ravel(abs(axes).sum(axis=1)))
        least = np.maximum(scales * _MOST_SHRINKING, terms * _LEAST_SCALE)
        before, scales = scales, cones.scales(np.maximum(abs(limits), least))
        if (abs(np.log2(scales / before)) < 4).all():
            break
    return middle, axes, rules


def _orthonormalizer(matrix: Any) -> Any:
    """A matrix T for which matrix · T has orthonormal columns, or at least columns of length 1."""
    lengths = np.sqrt(np.ravel(matrix.power(2).sum(axis=0)))
    scaling = sparse.diags(1 / np.where(lengths > 0, lengths, 1))
    if len(lengths) > _MOST_DENSE:
        return scaling
    # The small identity keeps a direction that no row limits at a finite length.
    padded = np.vstack([sparse.csr_array(matrix @ scaling).toarray(), np.eye(len(lengths)) * 1e-9])
    return sparse.csr_array(scaling @ np.linalg.inv(np.linalg.qr(padded, "r")))


def _solve(problem: Any, options: dict[str, Any]) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(**{"solver": cvxpy.CLARABEL, **options})
    if problem.status not in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE):
        raise InputError(f"the set must be bounded and not empty, but CVXPY says {problem.status}")
