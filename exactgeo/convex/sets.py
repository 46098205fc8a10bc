"""``ConvexSet``, which is stored as a sum of linear images of basic sets, plus a shift."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactgeo.convex.barrier import QuadraticBody
from exactgeo.convex.bodies import Body, EllipsoidBody, OracleBody, PolytopeBody, Quadratic
from exactgeo.linear.arguments import read_array, read_rows
from exactgeo.numeric import Array
from exactgeo.numeric.bareiss import is_semidefinite
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from exactgeo.polytope.system import System
from exactgeo.running import read_count
from predicates.coercion import is_nested
from predicates.errors import InputError, Place
from predicates.limits import require_dimension


class ConvexSet:
    """A compact convex set, for ``min_area_rectangle``. Make one with a class method.

    ``a + b`` is the Minkowski sum: all sums of a point of each. One of the two may be a Polytope.

    Attributes
    ----------
    ambient_dimension : int
        The number of coordinates of its points.

    Examples
    --------
    >>> capsule = ConvexSet.ball([0, 0], 1) + ConvexSet.ball([0], 3).image([[1], [2]])
    >>> capsule
    <ConvexSet in 2 dimensions>
    """

    # Arrays and polytopes leave an operator with a ConvexSet to this class.
    __array_ufunc__ = None

    def __init__(self, terms: list[tuple[Array, Body]], shift: Array) -> None:
        self._terms, self._shift = terms, shift

    @classmethod
    def ball(cls, center: Any, radius: Any) -> "ConvexSet":
        """The ball with this centre and radius. The radius may be 0."""
        middle, size = _read(center, "center", None), _read(radius, "radius").item()
        if size < 0:
            raise InputError(Place("radius"), " is negative")
        unit = RATIONALS.identity(len(middle), len(middle))
        return cls([(unit * size, EllipsoidBody(middle * 0, unit))], middle)

    @classmethod
    def ellipsoid(cls, center: Any, matrix: Any) -> "ConvexSet":
        """The x with (x − center)ᵀ matrix (x − center) ≤ 1, for a positive definite matrix."""
        middle = _read(center, "center", None)
        form = _read_form(matrix, "matrix", len(middle))
        return cls._of(EllipsoidBody(middle, form))

    @classmethod
    def quadratic(
        cls, constraints: Sequence[tuple[Any, Any, Any]], A: Any = None, b: Any = None
    ) -> "ConvexSet":
        """The x with xᵀQx + q·x + r ≤ 0 for each (Q, q, r), and with A x ≤ b.

        Each Q must be positive semidefinite. The set must be bounded and have an interior point.
        """
        triples = list(constraints) if is_nested(constraints) else []
        if not triples or not all(isinstance(t, Sequence) and len(t) == 3 for t in triples):
            raise InputError(
                Place("constraints"), " must be a list of one or more triples (Q, q, r)"
            )
        size = len(_read(triples[0][1], "constraints[0][1]", None))
        quadratics = [
            Quadratic(
                _read_form(Q, f"constraints[{k}][0]", size),
                _read(q, f"constraints[{k}][1]", size),
                _read(r, f"constraints[{k}][2]").item(),
            )
            for k, (Q, q, r) in enumerate(triples)
        ]
        rows = read_rows(RATIONALS, A, b, ("A", "b"), size)
        return cls._of(QuadraticBody(quadratics, System(RATIONALS, rows, rows[:0])))

    @classmethod
    def from_polytope(cls, polytope: Polytope) -> "ConvexSet":
        """A polytope as a convex set. It must not be empty, and its projection must be bounded."""
        return cls._of(PolytopeBody(system_of(polytope, "filtered")))

    @classmethod
    def from_support(cls, farthest: Callable[[Any], Any], dimension: int) -> "ConvexSet":
        """A set known by a function from a unit vector of floats to its farthest point that way.

        Nothing can check the function, so results are not proven.
        """
        if not callable(farthest) or dimension is None:
            raise InputError("from_support needs a function and a dimension")
        return cls._of(OracleBody(farthest, read_count(dimension, "dimension", 0)))

    @classmethod
    def from_cvxpy(cls, variable: Any, constraints: Any, **solver_options: Any) -> "ConvexSet":
        """The values that some CVXPY constraints allow for a vector. Results are not proven.

        Further keyword arguments, such as ``solver=``, go to CVXPY. Needs the extra ``convex``.
        """
        try:
            from exactgeo.convex.conic import ConicSet
        except ImportError:
            raise ImportError(
                'from_cvxpy needs CVXPY: install exactgeo with the extra "convex"'
            ) from None
        return cls._of(ConicSet(variable, constraints, solver_options))

    @property
    def ambient_dimension(self) -> int:
        return len(self._shift)

    def image(self, matrix: Any, shift: Any = None) -> "ConvexSet":
        """The set of the points matrix·x + shift, for all x in this set."""
        linear = _read(matrix, "matrix", None, self.ambient_dimension)
        moved = linear.dot(self._shift) + (
            0 if shift is None else _read(shift, "shift", len(linear))
        )
        return ConvexSet([(linear.dot(own), body) for own, body in self._terms], moved)

    def __add__(self, other: "ConvexSet | Polytope") -> "ConvexSet":
        if isinstance(other, Polytope):
            other = ConvexSet.from_polytope(other)
        if not isinstance(other, ConvexSet):
            return NotImplemented
        if other.ambient_dimension != self.ambient_dimension:
            raise InputError(f"cannot add {self!r} and {other!r}")
        return ConvexSet(self._terms + other._terms, self._shift + other._shift)

    __radd__ = __add__

    def __repr__(self) -> str:
        return f"<ConvexSet in {self.ambient_dimension} dimensions>"

    @classmethod
    def _of(cls, body: Body) -> "ConvexSet":
        return cls(
            [(RATIONALS.identity(body.size, body.size), body)],
            RATIONALS.full(RATIONALS.zero, body.size),
        )


def _read(values: Any, name: str, *shape: int | None) -> Array:
    """Rationals in a shape, where None is any length."""
    table = read_array(RATIONALS, values, name)
    if len(shape) == 1 and len(table.shape) == 2 and 1 in table.shape:  # A row, or a column.
        table = table.reshape(-1)
    if len(table.shape) != len(shape) or any(
        k not in (n, None) for n, k in zip(table.shape, shape, strict=True)
    ):
        wanted = f"have shape {shape}".replace("None", "n") if shape else "be a number"
        raise InputError(Place(name), f" must {wanted}, but has shape {table.shape}")
    require_dimension(max(table.shape, default=0), name)
    return RATIONALS.array(table)


def _read_form(values: Any, name: str, size: int) -> Array:
    """Only the symmetric part of a matrix counts in xᵀQx."""
    matrix = _read(values, name, size, size)
    matrix = np.asarray((matrix + matrix.T) / 2)
    if not is_semidefinite(matrix):
        raise InputError(Place(name), " is not positive semidefinite")
    return matrix
