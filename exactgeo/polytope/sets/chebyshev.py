"""``chebyshev_center``: the centre of the largest ball inside a polytope.

The ball of radius r around c keeps a row (a, b) if a·c + |a|·r ≤ b. That is a linear program in c
and r (Boyd and Vandenberghe, 2004, section 8.5.1), but the lengths |a| are irrational. Solving it
with each length rounded up gives a ball that fits. Its multipliers, with the lengths rounded down,
bound every other ball. The cost is that of one linear program in d + 1 variables.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene, shown
from exactgeo.description.shapes import (
    Geometry,
    as_rational,
    outline,
    planar_doubles,
    require_plane,
)
from exactgeo.linear.solution import Solution
from exactgeo.numeric import float_faults
from exactgeo.numeric.rounding import RATIONALS, exact_root, magnitude, near, root_above, root_below
from exactgeo.polytope.forms import Rows
from exactgeo.polytope.sets.converting import Described, system_of
from exactgeo.polytope.sets.describing import draw_sets
from exactgeo.polytope.sets.operands import read_set
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from exactgeo.running import read_eps
from predicates.fields import Mode
from predicates.formulas import inner
from predicates.points import doubt_degrees
from predicates.tables import Table, concatenate


def chebyshev_center(
    polytope: Any, eps: Any = 1e-9, *, mode: Mode = "filtered"
) -> "ChebyshevCenter":
    """The centre of the largest ball inside a polytope, with bounds on its radius.

    Parameters
    ----------
    polytope
        A Polytope, or points, which stand for their hull. A flat set has the radius 0. A polygon
        or a mesh that is not convex gets a warning.
    eps
        upper − lower ≤ eps · lower. The bounds are equal if the rows that decide have rational
        lengths, as those of a box do.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> chebyshev_center([(0, 0), (4, 0), (0, 3)])
    ChebyshevCenter(status='optimal', center=(1, 1), lower=1, upper=1)
    """
    given, tolerance = read_set(polytope, "polytope"), read_eps(eps)
    doubt_degrees(polytope, "polytope")
    system = system_of(given, mode)
    arithmetic, rows, own = system.arithmetic, system.rows, system.arithmetic.field
    bits = max(0, -magnitude(tolerance)) + 5
    with float_faults():
        squares = [near(own, a.dot(a), 2 * bits + 8) for a in arithmetic.array(rows[:, :-1])]
        above = [_length(square, bits, root_above) for square in squares]
        lengths = RATIONALS.column(above).reshape(-1, 1)
        lifted = concatenate([rows[:, :-1], lengths, rows[:, -1:]], axis=1)
        best = Solution.find(arithmetic, lifted, Table(-np.eye(system.size + 1)[-1]))
        if best.status == Status.INFEASIBLE or (
            best.status == Status.OPTIMAL and own.sign(best.point[-1]) < 0
        ):
            return ChebyshevCenter(Status.INFEASIBLE, None, None, None, system, tolerance, best, [])
        if best.status == Status.UNBOUNDED:
            return ChebyshevCenter(Status.UNBOUNDED, None, None, None, system, tolerance, best, [])
        below = [_length(squares[row], bits, root_below) for row in best.dual]
        # The multipliers sum the normals to zero, the lengths rounded up to 1, and b to the radius.
        share = arithmetic.vector(list(best.dual.values())).dot(
            arithmetic.array(RATIONALS.column(below))
        )
        *center, lower, upper = map(own.export, [*best.point, best.point[-1] / share])
    return ChebyshevCenter(
        Status.OPTIMAL, tuple(center), lower, upper, system, tolerance, best, below
    )


def _length(square: mpq, bits: int, rounded_root: Any) -> mpq:
    return rounded_root(square, bits) if (root := exact_root(square)) is None else root


@dataclass(frozen=True, repr=False)
class ChebyshevCenter(Result):
    """The largest ball inside a polytope. Its fields are None unless the status is optimal.

    Attributes
    ----------
    status : Status
        Optimal; infeasible if the polytope is empty; unbounded if balls of any size fit.
    center : tuple
        The ball of radius ``lower`` around it lies inside the polytope.
    lower, upper
        No ball inside the polytope has a radius above ``upper``.
    """

    center: tuple[Any, ...] | None
    lower: Any
    upper: Any
    _system: System = field(compare=False)
    _eps: mpq = field(compare=False)
    _solution: Solution = field(compare=False)
    _lengths: list[mpq] = field(compare=False)

    _layout = Layout(
        fields="center lower upper",
        shown="center lower upper",
        measures="lower upper center",
        headline="lower upper",
    )

    def _certify(self) -> Certificate | None:
        system, best, arithmetic = self._system, self._solution, self._system.arithmetic
        if not arithmetic.certifies(system.rows):
            return None
        claim: dict[str, Any] = {"status": self.status}
        if self.status == Status.INFEASIBLE:
            proof = system.emptiness()
        elif self.status == Status.UNBOUNDED:
            proof = {"ray": arithmetic.table(best.ray[:-1])}
        else:
            *center, lower = arithmetic.table(best.point).rationals()
            weights: list[Any] = list(map(arithmetic.field.to_rational, best.dual.values()))
            upper = lower / inner(weights, self._lengths)
            claim |= {"center": center, "lower": lower, "upper": upper}
            proof = {"rows": list(best.dual), "multipliers": weights, "lengths": self._lengths}
        return Certificate("chebyshev_center", {**system.stated(), "eps": self._eps}, claim, proof)

    def _shape_found(self) -> Geometry:
        require_plane(self._system.size)
        return outline(planar_doubles([self.center]))

    def _draw(self, scene: Scene) -> None:
        system = self._system
        polytope = Described._of(Rows(system.inequalities, system.equalities))
        draw_sets(scene, [(polytope, "input", "polytope")], self.center)
        scene.title = f"Largest ball inside: {self.status}"
        if self.center is not None:
            axes = RATIONALS.identity(system.size, system.size) * as_rational(self.lower)
            scene.ellipsoid("ball", self.center, axes)
            scene.title = f"Largest ball inside, of radius {shown(self.lower)}"
