"""``Polytope.simplify``: a polytope with a short description that is within a tolerance of P.

Distances are in the maximum norm. The outer side starts from P's bounding box. While a vertex is
too far from P, it adds a row of short numbers that P keeps and that vertex breaks. The inner side
starts from P's outermost vertices. While a vertex of P is too far from their hull, it adds a point
of P with short numbers beside that vertex. This is Kamenev's estimate refinement (1992). A last
pass drops each row or point that is not needed. Doubles only choose what to try first: each
inclusion is decided exactly. Each round costs one hull of the points, or of the rows, so far.
"""

from itertools import product
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.linear.solution import Solution
from exactgeo.numeric import Array, arithmetic_for
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.polytope.conversion.enumeration import find_vertices
from exactgeo.polytope.forms import Generators, Rows
from exactgeo.polytope.sets import proving
from exactgeo.polytope.sets.comparing import inclusion_proof
from exactgeo.polytope.sets.converting import Described, exact_mode, system_of
from exactgeo.polytope.sets.extents import SupportFunction, contains, is_finite
from exactgeo.polytope.sets.operands import rationals, require_rational
from exactgeo.polytope.sets.projecting import nearest_in_hull
from exactgeo.running import checkpoint
from predicates.caching import cached_property
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.rationalizing import rationalize, read_tolerance, simplest_between
from predicates.tables import Doubles, Flags, Table, concatenate, constants

# Up to this dimension, the facets of a sum with a box cost less than a linear program a point.
_BOX_DIMENSIONS = 3


def simplify(polytope: Described, tol: Any, side: Any, mode: Mode) -> tuple[Rows | Generators, mpq]:
    """The short description, and the tolerance as a rational."""
    if not (tolerance := read_tolerance(tol)):
        raise InputError(Place("tol"), " must be positive")
    if not isinstance(side, str) or side not in ("outer", "inner"):
        raise InputError(Place("side"), f' must be "outer" or "inner", not {side!r}')
    for table in polytope._given:
        require_rational(table)
    exact = exact_mode(mode)
    form: Rows | Generators = polytope._extreme(exact)
    if len(form[0]):
        method = _Outer if side == "outer" else _Inner
        form = method(polytope, tolerance, exact).run()
    return form, tolerance


class _Neighbourhood:
    """The points within a tolerance of a polytope that is not empty."""

    def __init__(self, polytope: Described, tol: mpq, mode: Mode) -> None:
        self._polytope, self._tol, self._mode = polytope, tol, mode

    def excludes(self, points: Table) -> Flags:
        if points.shape[1] <= _BOX_DIMENSIONS:
            return ~np.asarray(contains(self._widened, points, self._mode))
        far: Flags = ~contains(self._polytope, points, self._mode)
        far[far] = [self.closest(x).point[-1] > self._tol for x in rationals(points[far])]
        return far

    def closest(self, x: Array) -> Solution:
        """The least t, and a point y of the polytope, with |y − x| ≤ t: as the vector (y, t)."""
        rows, size = self._polytope._rows(self._mode).one_sided, len(x)
        sides = np.vstack([np.eye(size), -np.eye(size)])
        box = (
            Table(np.column_stack([sides, -np.ones(2 * size)])),
            RATIONALS.table(np.append(x, -x)[:, None]),
        )
        own = rows[:, :-1], constants(0, len(rows), 1), rows[:, -1:]
        lifted = concatenate([concatenate(own, axis=1), concatenate(box, axis=1)])
        return Solution.find(arithmetic_for(self._mode), lifted, Table(np.eye(size + 1)[-1]))

    @cached_property
    def _widened(self) -> Described:
        own = self._polytope._extreme(self._mode)
        corners = np.array(list(product((-self._tol, self._tol), repeat=own.size)))
        sums = (rationals(own.points)[:, None] + corners).reshape(-1, own.size)
        return Described._of(own._replace(points=RATIONALS.table(sums)))


class _Method:
    """What both sides know of P. Doubles are taken about its middle, in units of its width."""

    def __init__(self, polytope: Described, tol: mpq, mode: Mode) -> None:
        self.polytope, self.tol, self.mode = polytope, tol, mode
        self.generators = polytope._extreme(mode)
        self.corners, self.size = rationals(self.generators.points), self.generators.size
        low, high = self.corners.min(axis=0), self.corners.max(axis=0)
        self._middle, self.width = (low + high) / 2, (high - low).max() + 2 * tol

    def float_points(self, points: Array) -> Doubles:
        """Rows (x, −1), so that the product with one of ``float_rows`` is its excess at x."""
        moved = RATIONALS.table((points - self._middle) / self.width).doubles.clip(-1e100, 1e100)
        return np.column_stack([moved, -np.ones(len(points))])

    def float_rows(self, rows: Array) -> Doubles:
        limits = (rows[:, -1] - rows[:, :-1].dot(self._middle)) / self.width
        lengths = np.array([[length or 1] for length in abs(rows[:, :-1]).sum(axis=1)]).reshape(
            -1, 1
        )
        scaled = np.column_stack([rows[:, :-1], limits]) / lengths
        return RATIONALS.table(scaled).doubles.clip(-1e100, 1e100)


class _Outer(_Method):
    def run(self) -> Rows:
        self._near = _Neighbourhood(self.polytope, self.tol, self.mode)
        self._support = SupportFunction(self.polytope, self.mode)
        self._facets = self.polytope._rows(self.mode).one_sided
        self._exact_facets = rationals(self._facets)
        self._float_facets = self.float_rows(self._exact_facets)
        axes = RATIONALS.identity(self.size, self.size)
        rows = [row for normal in (*axes, *-axes) if (row := self._touching(normal))]
        while cuts := self._cuts(rows):
            checkpoint(f"{len(rows):,} rows")
            rows = list(dict.fromkeys(rows + cuts))
        return self._as_polytope(self._pruned(rows))._rows()

    def _cuts(self, rows: list[tuple[mpq, ...]]) -> list[tuple[mpq, ...]]:
        """Rows that cut off each direction that P lacks, or else each vertex that is too far."""
        own = self._as_polytope(rows)._extreme(self.mode)
        if escaping := self._escaping(own):
            return [row for k in escaping if (row := self._touching(self._exact_facets[k, :-1]))]
        far = rationals(own.points[self._near.excludes(own.points)])
        points, cuts = self.float_points(far), []
        excess = points @ self._float_facets.T
        pending = np.argsort(-excess.max(axis=1, initial=-np.inf), kind="stable")
        while len(pending):
            cuts.append(self._cut(far[pending[0]], int(excess[pending[0]].argmax())))
            pending = pending[1:][
                points[pending[1:]] @ self.float_rows(np.array(cuts[-1:]))[0] <= 0
            ]
        return cuts

    def _escaping(self, own: Generators) -> list[int]:
        """For each direction that P lacks, a facet of P that it runs through."""
        arithmetic, found = arithmetic_for(self.mode), []
        for ray in rationals(own.directions):
            rising = np.flatnonzero(arithmetic.row_signs(self._facets[:, :-1], ray) > 0)
            rates = self._float_facets[rising, :-1] @ RATIONALS.direction(ray).doubles
            found += [int(rising[rates.argmax()])] if len(rising) else []
        return found

    def _cut(self, x: Array, facet: int) -> tuple[mpq, ...]:
        """A row that P keeps, and that a far point breaks by a quarter of the tolerance or more."""

        def depth(row: Any) -> Any:
            return (x.dot(row[:-1]) - row[-1]) / (sum(map(abs, row[:-1])) or 1)

        normal: Any = self._exact_facets[facet, :-1]
        if depth(self._exact_facets[facet]) < self.tol * 3 / 4:  # Beside a sharp corner.
            dual = self._near.closest(x).dual
            normal = sum(
                y * self._exact_facets[k, :-1] for k, y in dual.items() if k < len(self._facets)
            )
        normal = normal / abs(normal).max()
        row = self._touching(rationalize(normal, self.tol / (8 * self.size * self.width)))
        if row is None or depth(row) < self.tol / 4:  # An unbounded set may need the exact normal.
            row = self._touching(normal)
        assert row is not None
        return row

    def _touching(self, normal: Array) -> tuple[mpq, ...] | None:
        """The row with this normal and a short limit just beyond P, if P ends that way."""
        normal = normal / abs(normal).max()
        reach = self._support(normal)
        return (
            (*normal, simplest_between(reach, reach + self.tol / 8)) if is_finite(reach) else None
        )

    def _pruned(self, rows: list[tuple[mpq, ...]]) -> list[tuple[mpq, ...]]:
        """Without a row, the set gains a cap that only the rows which meet that row bound.

        So rows that do not meet can go in the same round. A row that is needed stays needed.
        """
        untried = set(rows)
        while untried:
            found = find_vertices(system_of(self._as_polytope(rows), self.mode))
            meeting: dict[int, set[int]] = {}
            for tight in map(found.tight_rows, range(len(found.points))):
                for k in tight:
                    meeting.setdefault(k, set()).update(tight)
            kept, waiting = set(meeting), set[int]()
            for k in sorted(meeting):
                if rows[k] in untried and k not in waiting:
                    untried.remove(rows[k])
                    sides = [rows[j] for j in sorted(meeting[k] - {k})]
                    cap = self._as_polytope([*sides, tuple(-a for a in rows[k])])._extreme(
                        self.mode
                    )
                    if not (self._escaping(cap) or self._near.excludes(cap.points).any()):
                        kept.remove(k)
                        waiting |= meeting[k]
            rows = [rows[k] for k in sorted(kept)]
            untried &= set(rows)
        return rows

    def _as_polytope(self, rows: list[tuple[mpq, ...]]) -> Described:
        table = RATIONALS.table(np.array(rows, object).reshape(-1, self.size + 1))
        return Described._of(Rows(table, table[:0]))


class _Inner(_Method):
    def run(self) -> Generators:
        self._centroid = self.corners.sum(axis=0) / len(self.corners)
        points = self.float_points(self.corners)
        outermost = {
            *points[:, :-1].argmin(axis=0).tolist(),
            *points[:, :-1].argmax(axis=0).tolist(),
        }
        chosen = {k: self._beside(k) for k in sorted(outermost)}
        while len(far := np.flatnonzero(self._too_far(hull := self._as_polytope(chosen)))):
            checkpoint(f"{len(chosen):,} points")
            excess = points[far] @ self.float_rows(rationals(hull._rows(self.mode).one_sided)).T
            worst = far[excess.argmax(axis=0)[excess.max(axis=0) > 0]]
            chosen |= {k: self._beside(k) for k in worst.tolist() or far[:1].tolist()}
        for k in sorted(chosen):
            others = {j: point for j, point in chosen.items() if j != k}
            if others and self._can_spare(k, self._as_polytope(others)):
                chosen = others
        return self._as_polytope(chosen)._generators()

    def _beside(self, corner: int) -> Array:
        """A point of P with short numbers, within a quarter of the tolerance of a vertex."""
        vertex = self.corners[corner]
        inward = self._centroid - vertex
        inner = vertex + inward * min(1, self.tol / (8 * abs(inward).max() or 1))
        for point, margin in ((vertex, 4), *((inner, 8**k) for k in range(1, 8))):
            if contains(self.polytope, short := rationalize(point, self.tol / margin), self.mode):
                return np.asarray(short)
        return np.asarray(vertex)

    def _can_spare(self, corner: int, others: Described) -> bool:
        """The Euclidean distance of the vertex itself rules most out, without a hull."""
        vertex = self.corners[corner]
        nearest = nearest_in_hull(arithmetic_for(self.mode), others._generators(), vertex).point
        step = vertex - nearest
        return step.dot(step) <= self.tol * abs(step).sum() and not self._too_far(others).any()

    def _too_far(self, hull: Described) -> Flags:
        return _Neighbourhood(hull, self.tol, self.mode).excludes(self.generators.points)

    def _as_polytope(self, chosen: dict[int, Array]) -> Described:
        points = RATIONALS.table(np.array([chosen[k] for k in sorted(chosen)]))
        return Described._of(self.generators._replace(points=points))


def prove_simplified(
    simple: Described, given: Described, tol: mpq, side: str, mode: Mode
) -> Certificate | None:
    """That each of the two sets is within the tolerance of the other, on the side asked for."""
    if not (arithmetic := arithmetic_for(mode)).certifies():
        return None
    smaller, larger = (given, simple) if side == "outer" else (simple, given)
    inside, listed = (
        inclusion_proof(smaller, larger, mode),
        proving.listed_generators(larger, mode),
    )
    if inside is None or listed is None:
        return None
    (generators, near), form = listed, smaller._given
    neighbourhood = _Neighbourhood(smaller, tol, "filtered")
    anchors = [neighbourhood.closest(x).point[:-1] for x in rationals(generators.points)]
    near["anchors"] = table = RATIONALS.table(np.array(anchors, object).reshape(-1, form.size))
    near |= proving.generators_proof(arithmetic, form, generators._replace(points=table))
    problem = {"set": given._given.stated(), "tol": tol, "side": side}
    claim = {"status": "optimal", "set": simple._given.stated()}
    return Certificate("simplification", problem, claim, {"inside": inside, "near": near})
