"""Whether one polytope lies in another, or equals it.

A convex set lies in a set of rows if it keeps each row, which takes one linear program a row. It
lies in a hull if each of its generators does. The first failure gives a point in one set and not
in the other.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene
from exactgeo.linear.active_set import with_last
from exactgeo.numeric import Arithmetic, Array, arithmetic_for, float_faults
from exactgeo.polytope.forms import Generators, Rows, form_in_field
from exactgeo.polytope.sets import proving
from exactgeo.polytope.sets.converting import HULL_DIMENSIONS, Described, system_of
from exactgeo.polytope.sets.describing import draw_sets
from exactgeo.polytope.sets.operands import read_set, require_one_space
from exactgeo.polytope.sets.projecting import nearest_in_cone, nearest_in_hull
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from predicates.fields import Mode
from predicates.tables import Table, concatenate


def compare(first: Described, other: Any, mode: Mode, both_ways: bool) -> "Comparison":
    second, export = read_set(other, "other"), arithmetic_for(mode).field.export
    require_one_space(first, second)
    for pair in [(first, second), (second, first)][: 1 + both_ways]:
        with float_faults():
            point = _point_outside(*pair, mode)
        if point is not None:
            break
    witness = None if point is None else tuple(map(export, point))
    question = _Question(first, second, mode, both_ways, pair[0] is first, point)
    return Comparison(Status.OPTIMAL, point is None, witness, question)


def _point_outside(inner: Described, outer: Described, mode: Mode) -> Array | None:
    """A point of the first set that is not in the second, if there is one."""
    arithmetic = arithmetic_for(mode)
    if isinstance(outer._given, Rows) or outer.ambient_dimension <= HULL_DIMENSIONS:
        rows = system_of(outer, mode).rows
        if isinstance(inner._given, Rows):
            return _rows_against_rows(system_of(inner, mode), rows)
        return _generators_against_rows(arithmetic, form_in_field(arithmetic, inner._given), rows)
    pair = (form_in_field(arithmetic, own._generators(mode)) for own in (inner, outer))
    return _generators_against_hull(arithmetic, *pair)


def _rows_against_rows(system: System, rows: Table) -> Array | None:
    arithmetic, own = system.arithmetic, set(system.arithmetic.elements(system.rows))
    for k, row in enumerate(arithmetic.elements(rows)):
        if row in own:
            continue
        best = system.minimize(-rows[k, :-1])
        if best.status == Status.INFEASIBLE:
            return None
        if best.status == Status.UNBOUNDED:
            return _beyond(arithmetic, arithmetic.vector(row), best.point, best.ray)
        if arithmetic.row_signs(rows[k : k + 1], with_last(arithmetic, best.point, -1))[0] > 0:
            return best.point
    return None


def _generators_against_rows(
    arithmetic: Arithmetic, inner: Generators, rows: Table
) -> Array | None:
    lifted, count = inner.one_sided, len(inner.points)
    pairs = arithmetic.nonpositive(concatenate([-lifted[:, :-1], lifted[:, -1:]], axis=1), rows)
    if not (broken := pairs.signs < 0).any():
        return None
    k, row = min(zip(pairs.left[broken], pairs.right[broken], strict=True))
    generator = arithmetic.array(lifted[k, :-1])
    if k < count:
        return generator
    return _beyond(
        arithmetic, arithmetic.array(rows[row]), arithmetic.array(inner.points[0]), generator
    )


def _generators_against_hull(
    arithmetic: Arithmetic, inner: Generators, outer: Generators
) -> Array | None:
    own = set(arithmetic.elements(outer.points))
    for point in arithmetic.array(inner.points):
        if tuple(point) not in own and nearest_in_hull(arithmetic, outer, point).is_apart:
            return np.asarray(point)
    identity = arithmetic.identity(inner.size, inner.size)
    for ray in arithmetic.array(inner.directions):
        # The residual makes an acute angle with the ray, and with none of the hull's directions.
        _, normal = nearest_in_cone(arithmetic, outer.directions, identity, ray)
        if arithmetic.signs(normal).any():
            values = arithmetic.multiply(arithmetic.array(outer.points), normal)
            row = np.append(normal, values[[arithmetic.least(-values)]])
            return _beyond(arithmetic, row, arithmetic.array(inner.points[0]), ray)
    return None


def _beyond(arithmetic: Arithmetic, row: Array, start: Array, ray: Array) -> Array:
    """A point on a ray that breaks a row (a, b), where a·ray > 0."""
    slack, rate = arithmetic.multiply(
        np.stack([with_last(arithmetic, -start, 1), with_last(arithmetic, ray, 0)]), row
    )
    if arithmetic.field.sign(slack) < 0:
        return start
    return np.asarray(start + ray * arithmetic.vector([slack / rate + arithmetic.one]))


def inclusion_proof(inner: Described, outer: Described, mode: Mode) -> dict[str, Any] | None:
    """That the first set lies in the second. None if the proof is too large."""
    arithmetic, form = arithmetic_for(mode), outer._given
    if isinstance(inner._given, Rows) and isinstance(form, Rows):
        system = system_of(inner, mode)
        if system.minimize().status == Status.INFEASIBLE:
            return {"empty": system.emptiness()}
        own = {row: k for k, row in enumerate(arithmetic.elements(system.rows))}
        implications = []
        for row in arithmetic.elements(form.one_sided):
            cost = arithmetic.column([-a for a in row[:-1]])
            weights = {own[row]: arithmetic.one} if row in own else system.minimize(cost).dual
            implications.append(proving.weights_proof(arithmetic, inner._given, weights))
        return {"implications": implications}
    if (listed := proving.listed_generators(inner, mode)) is None:
        return None
    generators, proof = listed
    return proof | proving.generators_proof(arithmetic, form, generators)


class _Question(NamedTuple):
    first: Described
    second: Described
    mode: Mode
    both_ways: bool
    is_in_first: bool
    point: Array | None


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """The answer of ``Polytope.is_subset`` or ``Polytope.equals``. Its truth value is ``holds``.

    Attributes
    ----------
    holds : bool
        The answer, which is also the truth value of the result.
    witness : tuple or None
        If it does not hold: a point that is in one set and not in the other.
    """

    holds: bool
    witness: tuple[Any, ...] | None
    _question: _Question = field(compare=False)

    _layout = Layout(fields="holds witness", shown="holds witness")

    def __bool__(self) -> bool:
        return self.holds

    def _certify(self) -> Certificate | None:
        first, second, mode, both_ways, is_in_first, point = self._question
        arithmetic = arithmetic_for(mode)
        if not arithmetic.certifies(*first._given, *second._given):
            return None
        claim: dict[str, Any] = {"status": self.status, "holds": self.holds}
        if point is None:
            proof = {"forward": inclusion_proof(first, second, mode)}
            if both_ways:
                proof["backward"] = inclusion_proof(second, first, mode)
            if None in proof.values():
                return None
        else:
            home, other = (first._given, second._given)[:: 1 if is_in_first else -1]
            claim["witness"] = arithmetic.table(point)
            if both_ways:
                claim["in_first"] = is_in_first
            proof = {
                "inside": proving.point_proof(arithmetic, home, point),
                "outside": _separation(arithmetic, other, point),
            }
        problem = {"first": first._given.stated(), "second": second._given.stated()}
        return Certificate("equality" if both_ways else "subset", problem, claim, proof)

    def _draw(self, scene: Scene) -> None:
        first, second, _, both_ways, *_ = self._question
        draw_sets(
            scene, [(second, "input", "second set"), (first, "answer", "first set")], self.witness
        )
        if self.witness is not None:
            scene.add("dots", "proof", "witness", scene.project([self.witness]))
        relation = "equal to" if both_ways else "a subset of"
        scene.title = f"The first set is {'' if self.holds else 'not '}{relation} the second"


def _separation(arithmetic: Arithmetic, form: Rows | Generators, point: Array) -> dict[str, Any]:
    """A row that a hull keeps and a point outside it breaks. A set of rows has one already."""
    if isinstance(form, Rows):
        return {}
    if (nearest := nearest_in_hull(arithmetic, form, point).point) is None:
        return {"row": [mpq(0)] * form.size + [mpq(-1)]}
    normal = point - nearest
    return {"row": arithmetic.column([*normal, normal.dot(nearest)])}
