"""``Polytope``: a convex set that is given by linear rows, or by points and directions.

The class reads its arguments and offers the operations, which live in ``polytope.sets``.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates import Report, verify
from exactgeo.certificates.absence import ROUNDED, TOO_LARGE
from exactgeo.certificates.document import Certificate
from exactgeo.linear.arguments import doubt_rows, read_array, read_rows
from exactgeo.numeric import arithmetic_for
from exactgeo.polytope.arrays import split_rows
from exactgeo.polytope.forms import READER, Rows
from exactgeo.polytope.sets import comparing, describing, extents, operands, operations, simplifying
from exactgeo.polytope.sets.comparing import Comparison
from exactgeo.polytope.sets.converting import Described
from predicates.caching import cached_property
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.tables import Doubles, Table


class Polytope(Described):
    """The set of x with A x ≤ b and A_eq x = b_eq. It may be empty, flat or unbounded.

    A polytope never changes. It keeps the form in which it was given, rows or points, and finds
    the other form when an operation needs it. These operators are exact:

    - ``P & Q`` is the intersection.
    - ``P + Q`` is the Minkowski sum: every p + q.
    - ``P - Q`` is the Pontryagin difference: every x with x + Q inside P.
    - ``P + vector`` and ``P - vector`` move the set. ``k * P``, ``P / k`` and ``-P`` scale it.
    - ``M @ P`` is the image under any matrix: every M p.
    - ``x in P`` tells whether a point is in the set.
    - ``P == Q`` compares the descriptions. ``P.equals(Q)`` compares the sets.

    Parameters
    ----------
    A, b, A_eq, b_eq
        Of shapes (rows, d) and (rows,). Either pair may be left out. They are copied.

    Attributes
    ----------
    A, b, A_eq, b_eq : tuple
        The exact numbers. For a polytope from points, these are its facets and equations.
    ambient_dimension : int
        d.

    Examples
    --------
    >>> triangle = Polytope([[-1, 0], [0, -1], [1, 1]], [0, 0, 1])
    >>> triangle.contains([("1/3", "2/3"), (0.1, 0.9)]).tolist(), triangle.is_vertex((1, 0))
    ([True, False], True)
    >>> (triangle + triangle).equals(2 * triangle)
    Comparison(status='optimal', holds=True)
    """

    # NumPy then leaves ``M @ P`` and ``k * P`` to this class, and pandas ``vector + P``.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __init__(self, A: Any = None, b: Any = None, A_eq: Any = None, b_eq: Any = None) -> None:
        pairs = [(A, b, ("A", "b")), (A_eq, b_eq, ("A_eq", "b_eq"))]
        for left, right, names in pairs:
            doubt_rows(left, right, names)
        pairs = [(_read_matrix(left, names[0]), right, names) for left, right, names in pairs]
        shapes = [left.shape for left, *_ in pairs if left is not None and any(left.shape)]
        if not shapes:
            raise InputError(
                Place("A"), " is empty, so it tells no dimension: give it the shape (0, d)"
            )
        width = shapes[0][1] if len(shapes[0]) > 1 else 1
        if not width:
            raise InputError(Place("A"), " has no columns")
        self._given = Rows(*(read_rows(READER, *pair, width) for pair in pairs))

    @staticmethod
    def from_points(points: Any, rays: Any = None, lines: Any = None) -> "Polytope":
        """The convex hull of points, extended along rays and both ways along lines.

        Each argument has the shape (n, d). Points of shape (0, d) give the empty set.
        """
        return Polytope._of(operands.read_generators(points, rays, lines))

    @staticmethod
    def box(low: Any, high: Any) -> "Polytope":
        """The x with low ≤ x ≤ high. One of the two may be a single number; ±inf is no bound."""
        return Polytope._of(operands.read_box(low, high))

    @property
    def A(self) -> tuple[tuple[Any, ...], ...]:
        return self._exact[0]

    @property
    def b(self) -> tuple[Any, ...]:
        return self._exact[1]

    @property
    def A_eq(self) -> tuple[tuple[Any, ...], ...]:
        return self._exact[2]

    @property
    def b_eq(self) -> tuple[Any, ...]:
        return self._exact[3]

    def contains(self, points: Any, *, mode: Mode = "filtered") -> Any:
        """Whether a point is in the set: a bool, or an array of them for an array of points.

        A missing or empty geometry keeps its row, and is not in the set.
        """
        return extents.contains(self, points, mode)

    def is_vertex(self, x: Any, *, mode: Mode = "filtered") -> bool:
        """Whether x is in the set, and its tight rows leave it no freedom."""
        return extents.is_vertex(self, x, mode)

    def is_empty(self, *, mode: Mode = "filtered") -> bool:
        """Whether the set has no point."""
        return extents.is_empty(self, mode)

    def is_bounded(self, *, mode: Mode = "filtered") -> bool:
        """Whether the set fits in some box. The empty set does."""
        return extents.is_bounded(self, mode)

    def support(self, direction: Any, *, mode: Mode = "filtered") -> Any:
        """The greatest direction·x in the set: inf if there is none, and −inf if it is empty.

        For a matrix with a direction in each row, this gives a tuple of such values.
        """
        return extents.support(self, direction, mode)

    def bounding_box(self, *, mode: Mode = "filtered") -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        """The least and the greatest value of each coordinate, with ±inf as in ``support``."""
        axes = np.eye(self.ambient_dimension)
        return tuple(-x for x in self.support(-axes, mode=mode)), self.support(axes, mode=mode)

    def is_subset(self, other: Any, *, mode: Mode = "filtered") -> Comparison:
        """Whether every point of this set is in the other: a Polytope, or the hull of points."""
        return comparing.compare(self, other, mode, both_ways=False)

    def equals(self, other: Any, *, mode: Mode = "filtered") -> Comparison:
        """Whether the two sets have the same points, however they are described."""
        return comparing.compare(self, other, mode, both_ways=True)

    def preimage(self, matrix: Any) -> "Polytope":
        """The x for which ``matrix @ x`` is in this set. The matrix need not be square."""
        return Polytope._of(operations.preimage(self, matrix))

    def simplify(
        self, tol: Any, side: Literal["outer", "inner"] = "outer", *, mode: Mode = "filtered"
    ) -> "SimplifiedPolytope":
        """A polytope Q with a short description that differs from this one, P, by at most tol.

        With B as the box from −tol to tol in each coordinate, the ``"outer"`` side gives few
        facets and P ⊆ Q ⊆ P + B. The ``"inner"`` side gives few vertices and Q ⊆ P ⊆ Q + B.
        ``Q.verify()`` checks a proof of both inclusions.
        """
        form, tolerance = simplifying.simplify(self, tol, side, mode)
        found = SimplifiedPolytope._of(form)
        found._request = self, tolerance, side, mode
        return found

    def float_rows(self) -> tuple[Doubles, Doubles]:
        """A and b of A x ≤ b as arrays of floats, for other tools. An equality gives two rows.

        A power of two scales each row, so that its largest coefficient is between 1/2 and 1 in
        size. The numbers are then rounded to nearest, so the set may move by that much.
        """
        return describing.float_rows(self)

    def plot(self, ax: Any = None, *, axes: Sequence[int] | None = None) -> Any:
        """Draw the set, and return Matplotlib's Axes. The arguments are those of a result's."""
        return describing.plot(self, ax, axes)

    def __and__(self, other: "Polytope") -> "Polytope":
        if not isinstance(other, Polytope):
            return NotImplemented
        return Polytope._of(operations.intersection(self, other))

    def __add__(self, other: Any) -> "Polytope":
        if isinstance(other, Polytope):
            return Polytope._of(operations.minkowski_sum(self, other))
        if getattr(other, "__array_ufunc__", True) is None:  # A ConvexSet adds polytopes itself.
            return NotImplemented
        return Polytope._of(operations.translated(self, other, 1))

    def __sub__(self, other: Any) -> "Polytope":
        if isinstance(other, Polytope):
            return Polytope._of(operations.pontryagin_difference(self, other))
        return Polytope._of(operations.translated(self, other, -1))

    def __mul__(self, factor: Any) -> "Polytope":
        return Polytope._of(operations.scaled(self, factor, 1))

    def __truediv__(self, divisor: Any) -> "Polytope":
        return Polytope._of(operations.scaled(self, divisor, -1))

    def __rmatmul__(self, matrix: Any) -> "Polytope":
        return Polytope._of(operations.image(self, matrix))

    def __neg__(self) -> "Polytope":
        return self * -1

    def __rsub__(self, vector: Any) -> "Polytope":
        return (-self).__add__(vector)

    def __radd__(self, other: Any) -> "Polytope":
        is_start_of_sum = type(other) is int and other == 0
        return self if is_start_of_sum else self.__add__(other)

    __rmul__ = __mul__

    def __contains__(self, point: Any) -> bool:
        return bool(self.contains(operands.read_shaped(point, "x", self.ambient_dimension)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polytope):
            return NotImplemented
        own, others = self._given, other._given
        if [table.shape for table in own] != [table.shape for table in others]:
            return False
        return all(
            READER.elements(p) == READER.elements(q) for p, q in zip(own, others, strict=True)
        )

    def __hash__(self) -> int:
        # Equal numbers have equal doubles, once adding zero has turned −0.0 into 0.0.
        return hash(tuple((table.doubles + 0.0).tobytes() for table in self._given))

    def __repr__(self) -> str:
        return describing.summary(self._given)

    @cached_property
    def _exact(self) -> tuple[tuple[Any, ...], ...]:
        parts: list[tuple[Any, ...]] = []
        for table in self._rows():
            parts += split_rows(READER.elements(table), table)
        return tuple(parts)


class SimplifiedPolytope(Polytope):
    """The Polytope that ``Polytope.simplify`` returns, with a proof of its two inclusions."""

    _request: tuple[Polytope, mpq, str, Mode]

    @cached_property
    def certificate(self) -> Certificate | None:
        """The proof, built on first use. None in float mode."""
        return simplifying.prove_simplified(self, *self._request)

    def verify(self, mode: Mode = "filtered", *, time_limit: float | None = None) -> Report:
        """Check the certificate, as for a result."""
        report = verify(self.certificate, mode, time_limit=time_limit)
        if self.certificate is None:
            reason = TOO_LARGE if arithmetic_for(self._request[-1]).certifies() else ROUNDED
            return Report(False, report.failed, f"{report.message}, since {reason}")
        return report


def _read_matrix(values: Any, name: str) -> Table | None:
    return None if values is None else read_array(READER, values, name, may_be_empty=True)
