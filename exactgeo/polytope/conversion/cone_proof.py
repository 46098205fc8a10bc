"""The proof that a cone's generators are complete. docs/format/cones.md says why it is sound."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactgeo.geometry.cones import essential_rows
from exactgeo.linear.solution import Solution, combination
from exactgeo.polytope.conversion.cones import Cone
from exactgeo.polytope.hull.pulling import MOST_SIMPLICES, triangulate
from predicates.tables import Table, concatenate, constants


def prove_cone(
    cone: Cone, inequalities: Table, equalities: Table, order: Sequence[int]
) -> dict[str, Any] | None:
    """``order`` lists the rays as the claim does. None if both triangulations are too large."""
    arithmetic, tight = cone.arithmetic, [cone.tight[k] for k in order]
    equations = arithmetic.array(
        concatenate([equalities, inequalities.take(np.array(cone.flat, np.int64))])
    )
    independent = arithmetic.echelon(equations.T)[1]
    flat = [cone.flat[k - len(equalities)] for k in independent if k >= len(equalities)]
    size = inequalities.shape[1] - len(independent) - len(cone.lines) - 1
    cover = _cover(tight, size)
    if cover is None:
        return None
    proof = {"equalities": [k for k in independent if k < len(equalities)], "flat": [], **cover}
    if flat:
        rows = concatenate([inequalities, equalities, -equalities])
        rows = concatenate([-rows, constants(0, len(rows), 1)], axis=1)
        for row in flat:  # The most that it can be on the cone is zero.
            most = Solution.find(arithmetic, rows, -inequalities[row], equalities=len(equalities))
            proof["flat"].append({"row": row, **combination(arithmetic.field, most.weights())})
    if cover["triangulated"] == "generators":
        proof["bases"] = []
        for rows_of_ray in tight:
            own = arithmetic.array(inequalities.take(np.array(rows_of_ray, np.int64)))
            pivots = arithmetic.echelon(np.concatenate([equations[independent], own]).T)[1]
            proof["bases"].append(
                [rows_of_ray[k - len(independent)] for k in pivots[len(independent) :]]
            )
    return proof


def _cover(tight: list[tuple[int, ...]], size: int) -> dict[str, Any] | None:
    """Triangulate the rows at each ray, or the rays on each row: whichever ends first."""
    sides = {"rows": dict(enumerate(tight))}
    budget = 1000 + 4 * len(tight)
    while True:
        for side, facets in sides.items():
            if (parts := triangulate(list(facets.values()), size, budget)) is not None:
                simplices = [simplex for part in parts for simplex in part]
                return {
                    "triangulated": side,
                    "simplices": np.array(simplices, np.int64).reshape(
                        len(simplices), max(size, 0)
                    ),
                    "owners": np.repeat(np.array(list(facets), np.int64), list(map(len, parts))),
                }
        if len(sides) == 1:
            sides["generators"] = essential_rows(tight)
        elif budget >= MOST_SIMPLICES:
            return None
        else:
            budget = min(8 * budget, MOST_SIMPLICES)
