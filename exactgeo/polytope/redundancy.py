"""``remove_redundant_rows``: the rows of a polytope that the others imply.

Three methods take turns. ``screening`` settles the rows that are clearly needed or clearly spare.
If many are left and the polytope has few enough vertices, the needed ones are read from those.
Any row that is still open takes one exact linear program.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene
from exactgeo.geometry.cones import essential_rows, homogeneous_rows
from exactgeo.linear.active_set import with_last
from exactgeo.linear.pictures import MOST_LINES, draw_rows
from exactgeo.linear.solution import Solution, combination
from exactgeo.numeric import Array, float_faults
from exactgeo.polytope.conversion.cones import generate
from exactgeo.polytope.conversion.screening import screen_rows
from exactgeo.polytope.hull.boundary import TooMany
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from exactgeo.polytope.system import System
from exactgeo.results import Indices, Result, Status
from exactgeo.running import LimitReached, checkpoint, within
from predicates.fields import Mode
from predicates.tables import Flags, Integers, distinct_rows

# Listing this many vertices takes about as long as one exact linear program.
_VERTICES_A_PROGRAM = 40


def remove_redundant_rows(
    polytope: Polytope, *, mode: Mode = "filtered", time_limit: float | None = None
) -> "Reduction":
    """Drop inequalities that the others imply, from the last to the first. Equalities all stay.

    Examples
    --------
    >>> from exactgeo import Polytope
    >>> remove_redundant_rows(Polytope([[1, 0], [0, 1], [1, 1], [2, 0]], [1, 1, 2, 2]))
    Reduction(status='optimal', rows=[0, 1])
    """
    system = system_of(polytope, mode)
    kept = np.ones(len(system.inequalities), np.bool_)
    status, message = Status.OPTIMAL, ""
    try:
        with within(time_limit):
            for row in np.flatnonzero(_settle_most(system, kept))[::-1].tolist():
                checkpoint(f"{len(kept) - row:,} of {len(kept):,} rows")
                kept[row] = _breaks(system, _push_against(system, _others(kept, row), row), row)
    except LimitReached as reason:
        status, message = Status.LIMIT, str(reason)
    rows, equalities = polytope._rows(mode)[0].take(np.flatnonzero(kept)), polytope._rows(mode)[1]
    reduced = Polytope(rows[:, :-1], rows[:, -1], equalities[:, :-1], equalities[:, -1])
    return Reduction(status, Indices(np.flatnonzero(kept)), reduced, message, system)


@dataclass(frozen=True, repr=False)
class Reduction(Result):
    """A polytope with fewer rows, and the same points.

    Attributes
    ----------
    status : Status
        Optimal if no row is left to spare, even if the polytope is empty. At a limit some may be,
        and there is no certificate.
    rows : Indices
        The rows of A that stay.
    polytope : Polytope
        The same set, with only the rows that are kept.
    message : str
        Which limit was reached, if any.
    """

    rows: Indices
    polytope: Polytope = field(compare=False)
    message: str
    _system: System = field(compare=False)

    _layout = Layout(shown="rows")

    def _certify(self) -> Certificate | None:
        system, rows = self._system, np.array(self.rows)
        if not system.certifiable or self.status == Status.LIMIT:
            return None
        field, kept = (
            system.arithmetic.field,
            np.isin(np.arange(len(system.inequalities)), rows),
        )
        witnesses, implications = [], []
        for row, stays in enumerate(kept):
            others = _others(kept, row)
            solution = _push_against(system, others, row)
            if stays:
                witnesses.append(list(map(field.to_rational, _beyond(system, solution, row))))
            else:
                proof = combination(field, solution.weights())
                implications.append(proof | {"rows": others[proof["rows"]].tolist()})
        claim = {"status": self.status, "rows": rows}
        return Certificate(
            "reduction",
            system.stated(),
            claim,
            {"witnesses": witnesses, "implications": implications},
        )

    def _draw(self, scene: Scene) -> None:
        system, marked = self._system, self.rows[:MOST_LINES]
        draw_rows(scene, system.rows, "answer", "polytope", marked, "rows that stay")
        scene.title = f"{len(self.rows):,} of {len(system.inequalities):,} rows stay"


def _settle_most(system: System, kept: Flags) -> Flags:
    """Drop rows from ``kept``, and return which of the rest are still open."""
    arithmetic, few = system.arithmetic, 8 * len(kept) + 200
    names = distinct_rows(system.inequalities, np.arange(len(kept)))
    kept[:] = np.isin(np.arange(len(kept)), names)  # A row implies its later copies.
    is_open, rest = kept.copy(), _only(system, names)
    if rest.most_vertices > few and (found := arithmetic.estimate(partial(screen_rows, rest))):
        needed, spare = found
        kept[names[spare]] = is_open[names[needed | spare]] = False
        rest = _only(system, names := names[~spare])
    if is_open.sum() < 4:
        return is_open
    try:
        with float_faults():
            rows = homogeneous_rows(rest.inequalities, rest.equalities)
            cone = generate(arithmetic, *rows, few + _VERTICES_A_PROGRAM * int(is_open.sum()))
    except TooMany:
        return is_open
    if cone.flat:  # Which of the rows that pin an empty or flat set stay depends on their order.
        return is_open
    # Each facet keeps its first row. The last row is 0 ≤ 1, whose face has no vertex.
    is_vertex = [len(names) not in tight[-1:] for tight in cone.tight]
    facets = essential_rows(cone.tight).items()
    kept[:] = False
    kept[names[[row for row, rays in facets if any(map(is_vertex.__getitem__, rays))]]] = True
    return np.zeros_like(kept)


def _only(system: System, rows: Integers) -> System:
    return System(system.arithmetic, system.inequalities.take(rows), system.equalities)


def _others(kept: Flags, row: int) -> Integers:
    rows = np.flatnonzero(kept)
    return np.asarray(rows[rows != row])


def _push_against(system: System, others: Integers, row: int) -> Solution:
    """Go as far across one row as the others allow."""
    return _only(system, others).minimize(-system.inequalities[row, :-1])


def _breaks(system: System, solution: Solution, row: int) -> bool:
    if solution.status != Status.OPTIMAL:
        return solution.status == Status.UNBOUNDED
    with float_faults():
        point = with_last(system.arithmetic, solution.point, -1)
        return bool(system.arithmetic.row_signs(system.inequalities[row : row + 1], point)[0] > 0)


def _beyond(system: System, solution: Solution, row: int) -> Array:
    """A point that breaks this row alone. Each step along a ray gains at least 1 on it."""
    if solution.status == Status.OPTIMAL:
        return solution.point
    arithmetic = system.arithmetic
    own = arithmetic.array(system.inequalities[row : row + 1])
    excess = arithmetic.multiply(own, with_last(arithmetic, solution.point, -1))
    return np.asarray(
        solution.point + solution.ray * (excess * excess + arithmetic.full(arithmetic.one, 1))
    )
