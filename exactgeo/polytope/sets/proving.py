"""The parts of proofs about sets. docs/format/sets.md gives their form."""

from typing import Any

from exactgeo.linear.solution import combination, split_weights
from exactgeo.numeric import Arithmetic, Array
from exactgeo.polytope.conversion.enumeration import find_vertices
from exactgeo.polytope.forms import Generators, Rows
from exactgeo.polytope.sets.converting import Described, system_of
from exactgeo.polytope.sets.projecting import nearest_in_cone, nearest_in_hull
from predicates.fields import Mode


def weights_proof(
    arithmetic: Arithmetic, form: Rows | Generators, weights: dict[int, Any]
) -> dict[str, Any]:
    """Weights by row of the form's ``one_sided`` table, as a proof lists them."""
    both_ways = len(form[-1])
    count = sum(map(len, form)) + both_ways
    return combination(arithmetic.field, split_weights(weights, count, both_ways))


def point_proof(arithmetic: Arithmetic, form: Rows | Generators, point: Array) -> dict[str, Any]:
    """That a point is in the set. Rows need no proof of it."""
    if isinstance(form, Rows):
        return {}
    return weights_proof(arithmetic, form, nearest_in_hull(arithmetic, form, point).weights)


def generators_proof(
    arithmetic: Arithmetic, form: Rows | Generators, generators: Generators
) -> dict[str, Any]:
    """That some points are in the set, and that it goes on without end along some directions."""
    if isinstance(form, Rows):
        return {}
    identity, directions = arithmetic.identity(form.size, form.size), []
    for ray in arithmetic.array(generators.directions):
        weights, _ = nearest_in_cone(arithmetic, form.directions, identity, ray)
        shifted = {len(form.points) + k: weight for k, weight in weights.items()}
        directions.append(weights_proof(arithmetic, form, shifted))
    points = [point_proof(arithmetic, form, point) for point in arithmetic.array(generators.points)]
    return {"points": points, "directions": directions}


def listed_generators(polytope: Described, mode: Mode) -> tuple[Generators, dict[str, Any]] | None:
    """The generators as given, or else found with a proof. None if that proof is too large."""
    if isinstance(polytope._given, Generators):
        return polytope._given, {}
    found = find_vertices(system_of(polytope, mode))
    if (certificate := found.certificate) is None:
        return None
    sections = certificate._sections
    return found._generators(), {"vertices": {key: sections[key] for key in ("claim", "proof")}}
