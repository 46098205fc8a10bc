"""The greatest value of one ratio of linear forms on a polytope, or of each of many ratios.

This module has the public calls and their result. In any dimension, a ratio takes a few linear
programs (``charnes_cooper``). On a polygon of n edges it takes O(log n) steps (``bisection``), and
``queries`` shares one polygon among many ratios. Each of those modules names its source.
"""

import numbers
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactgeo.certificates.absence import IRRATIONAL, ROUNDED
from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene, exact, titled
from exactgeo.fractional.bisection import AT_INFINITY, ConvexPolygon, Corners
from exactgeo.fractional.charnes_cooper import Supremum, minimize_form
from exactgeo.fractional.queries import Query, answer, answer_alone, answer_on
from exactgeo.linear.active_set import with_last
from exactgeo.linear.arguments import read_array, read_method, read_vector
from exactgeo.linear.halfplanes import Region
from exactgeo.linear.pictures import draw_optimum
from exactgeo.linear.solution import combination
from exactgeo.numeric import arithmetic_for, float_faults
from exactgeo.polytope.sets.converting import system_of
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from predicates.coercion import entries, is_nested
from predicates.errors import InputError, Place
from predicates.fields import Mode
from predicates.tables import Table, constants


def maximize_ratio(
    numerator: Any,
    denominator: Any,
    polytope: Any,
    method: str = "auto",
    *,
    mode: Mode = "filtered",
) -> "RatioResult":
    """The exact maximum of one linear form over another.

    Parameters
    ----------
    numerator, denominator
        Each is a list (a₁, …, aₙ, c), which stands for a₁x₁ + … + aₙxₙ + c. The denominator may be
        negative throughout the polytope. If it is zero anywhere there, an InputError names such a
        point.
    polytope
        A Polytope, or a Region from ``intersect_halfplanes``. On a Region, a call takes time
        logarithmic in the number of edges.
    method
        ``"search"`` bisects a polygon, ``"lp"`` works in any dimension, and ``"auto"`` takes the
        first for a Region and the second for a Polytope.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> from exactgeo import Polytope
    >>> from_one = Polytope([[-1]], [-1])
    >>> maximize_ratio((1, 2), (1, 1), from_one)
    RatioResult(status='optimal', value=3/2, x=(1,))
    >>> maximize_ratio((1, 0), (1, 1), from_one)
    RatioResult(status='unattained', value=1, x=(1,), ray=(1,))
    """
    system = read_domain(polytope, mode)
    arithmetic, size = system.arithmetic, system.size
    default = "search" if isinstance(polytope, Region) else "lp"
    method, _ = read_method(method, dict.fromkeys(("search", "lp")), default)
    if method == "search" and size != 2:
        raise InputError(f'method "search" needs two variables, but there are {size}')
    forms = []
    for name, values in (("numerator", numerator), ("denominator", denominator)):
        forms.append(read_vector(arithmetic, values, name))
        _require_width(forms[-1], name, size)
    with float_faults():
        query = Query("the ratio", arithmetic.array(forms[0]), arithmetic.array(forms[1]))
        if method == "lp":
            best = answer_alone(arithmetic, system.rows, np.arange(len(system.rows)), query)
        elif isinstance(polytope, Region) and _is_prepared(polytope, system):
            best = _search_region(polytope, system, query)
        else:
            [best] = answer(arithmetic, system.rows, [query])
        return _result(system, query, best)


def ratio_queries(
    numerators: Any,
    denominators: Any,
    polytope: Any,
    without: Any = None,
    *,
    mode: Mode = "filtered",
) -> list["RatioResult"]:
    """Maximise each of many ratios over one polytope, and return a list of results.

    In the plane, M ratios over N inequalities take O((M + N) log N) time in all.

    Parameters
    ----------
    numerators, denominators
        One row for each ratio, written as for ``maximize_ratio``.
    polytope, mode
        As for ``maximize_ratio``.
    without
        For each ratio, the numbers of a few of the polytope's inequalities, which it leaves out.

    Examples
    --------
    >>> from exactgeo import Polytope
    >>> domain = Polytope([[-1, 0], [0, -1], [1, 1], [1, 2]], [0, 0, 1, 4])
    >>> found = ratio_queries([(1, 0, 0)] * 3, [(1, 1, 1)] * 3, domain, [[], [2], [2, 3]])
    >>> [(str(query.status), str(query.value)) for query in found]
    [('optimal', '1/2'), ('optimal', '4/5'), ('unattained', '1')]
    """
    system = read_domain(polytope, mode)
    arithmetic = system.arithmetic
    tops, bottoms = read_ratios(system, numerators, denominators)
    omitted = _read_without(without, len(tops), len(system.inequalities))
    with float_faults():
        parts = zip(arithmetic.array(tops), arithmetic.array(bottoms), omitted, strict=True)
        queries = [Query(f"ratio {k}", *part) for k, part in enumerate(parts)]
        suprema = answer(arithmetic, system.rows, queries)
        return [_result(system, *pair) for pair in zip(queries, suprema, strict=True)]


@dataclass(frozen=True, repr=False)
class RatioResult(Result):
    """The supremum of a ratio: its maximum, or the least upper bound if no point attains that.

    Attributes
    ----------
    status : Status
        Optimal, unattained (a finite supremum that no point reaches), unbounded or infeasible.
    value
        The supremum, or None if there is none.
    x : tuple or None
        A point that attains it, or else one from which the ratio tends to it along ``ray``.
    ray : tuple or None
        The direction along which the ratio tends to an unattained supremum, or grows without limit.
    """

    value: Any
    x: tuple[Any, ...] | None
    ray: tuple[Any, ...] | None
    _system: System = field(compare=False)
    _query: Query = field(compare=False)
    _supremum: Supremum = field(compare=False)

    _layout = Layout(shown="value x ray")

    def _why_unproven(self) -> str:
        return IRRATIONAL if self._system.arithmetic.certifies() else ROUNDED

    def _certify(self) -> Certificate | None:
        query, best, whole = self._query, self._supremum, self._system
        arithmetic, field = whole.arithmetic, whole.arithmetic.field
        forms = arithmetic.table(query.numerator), arithmetic.table(query.denominator)
        if not (whole.certifiable and all(table.is_rational for table in forms)):
            return None
        kept = np.delete(np.arange(len(whole.inequalities)), list(query.without))
        system = System(arithmetic, whole.inequalities.take(kept), whole.equalities)
        problem = {"numerator": forms[0], "denominator": forms[1], **system.stated()}
        claim: dict[str, Any] = {"status": self.status}
        if best.x is None:
            return Certificate("ratio", problem, claim, emptiness_proof(system))

        def proof_of(form: Any) -> dict[str, Any]:
            return combination(field, [(0, minimize_form(arithmetic, system.rows, form).dual)])

        top, bottom = query.numerator, query.denominator
        if field.sign(bottom.dot(with_last(arithmetic, arithmetic.vector(best.x), 1))) < 0:
            top, bottom = -top, -bottom
        claim["x"], proof = list(map(field.to_rational, best.x)), {"sign": proof_of(bottom)}
        if best.ray is not None:
            claim["ray"] = list(map(field.to_rational, best.ray))
        if best.value is not None:
            claim["value"] = field.to_rational(best.value)
            proof["bound"] = proof_of(bottom * arithmetic.full(best.value, 1) - top)
        return Certificate("ratio", problem, claim, proof)

    def _draw(self, scene: Scene) -> None:
        query, rows, table = self._query, self._system.rows, self._system.arithmetic.table
        kept = rows.take(np.delete(np.arange(len(rows)), list(query.without)))
        forms = exact(table(query.numerator))[None], exact(table(query.denominator))[None]
        draw_optimum(scene, self, kept, forms)
        scene.title = titled("Ratio", self.status, self.value)


def read_domain(polytope: Any, mode: Mode) -> System:
    if isinstance(polytope, Region):
        return System(arithmetic_for(mode), polytope._table, constants(0, 0, 3))
    return system_of(polytope, mode)


def read_ratios(system: System, numerators: Any, denominators: Any) -> tuple[Table, Table]:
    tables = []
    for name, values in (("numerators", numerators), ("denominators", denominators)):
        tables.append(table := read_array(system.arithmetic, values, name).copy())
        if len(table.shape) != 2:
            raise InputError(
                Place(name), f" must have a row for each ratio, but has shape {table.shape}"
            )
        _require_width(table, f"each row of {name}", system.size)
    tops, bottoms = tables
    if len(tops) != len(bottoms):
        raise InputError(f"there are {len(tops)} numerators, but {len(bottoms)} denominators")
    return tops, bottoms


def emptiness_proof(system: System) -> dict[str, Any]:
    return combination(system.arithmetic.field, [(0, system.minimize().farkas)])


def _require_width(table: Table, name: str, size: int) -> None:
    if table.shape[-1] != size + 1:
        raise InputError(
            Place(name),
            f" must have {size + 1} numbers, one for each variable and then the constant, "
            f"but has {table.shape[-1]}",
        )


def _read_without(without: Any, count: int, rows: int) -> list[frozenset[int]]:
    if without is None:
        return [frozenset()] * count
    listed = entries(without)
    if len(listed) != count:
        raise InputError(
            Place("without"), f" must have a list of rows for each of the {count} queries"
        )
    omitted = []
    for k, entry in enumerate(listed):
        names = list(entry) if is_nested(entry) or isinstance(entry, set | frozenset) else [entry]
        for row in names:
            if isinstance(row, bool) or not (
                isinstance(row, numbers.Integral) and 0 <= int(row) < rows
            ):
                raise InputError(
                    Place("without", (k,)), f" holds {row!r}, but A has the rows 0 to {rows - 1}"
                )
        omitted.append(frozenset(map(int, names)))
    return omitted


def _is_prepared(region: Region, system: System) -> bool:
    """Whether a region's edges can be reused. Those from float mode cannot serve an exact call."""
    trusted = region._arithmetic.certifies() or not system.arithmetic.certifies()
    return trusted and region.status != Status.INFEASIBLE


def _search_region(region: Region, system: System, query: Query) -> Supremum:
    arithmetic, edges = system.arithmetic, region._shape.edges
    if edges is None:
        return answer_alone(arithmetic, system.inequalities, np.array(region.rows), query)
    corners = Corners(arithmetic, system.inequalities)
    is_open = (
        bool(region.rays) and arithmetic.field.sign(corners.meeting(edges[0], edges[-1])[2]) != 0
    )
    polygon = ConvexPolygon(
        corners, len(edges) + is_open, lambda k: edges[k] if k < len(edges) else AT_INFINITY
    )
    return answer_on(arithmetic, polygon, query)


def _result(system: System, query: Query, best: Supremum) -> RatioResult:
    arithmetic, export = system.arithmetic, system.arithmetic.field.export
    if best.ray is not None:
        best = best._replace(ray=list(arithmetic.normalized(arithmetic.vector(best.ray))))
    x, ray = (None if part is None else tuple(map(export, part)) for part in (best.x, best.ray))
    value = None if best.value is None else export(best.value)
    return RatioResult(best.status, value, x, ray, system, query, best)
