"""Solve a sparse program: confirm a proposed basis, refine it if it is wrong, and else pivot.

The status always comes from the revised simplex method in the field's own arithmetic. Proposals
only choose where it starts, and after a few it runs to its end without them.
"""

from itertools import islice

from exactgeo.linear.sparse.form import Basis, Form
from exactgeo.linear.sparse.highs import Proposer
from exactgeo.linear.sparse.revised import RevisedSimplex
from exactgeo.numeric.sparse import SparseArithmetic
from exactgeo.results import Status

# How many pivots of its own the simplex method may make before each round of refinement.
_PIVOTS_BEFORE_REFINING = (0, 0, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024)


def solve_form(arithmetic: SparseArithmetic, form: Form) -> tuple[Status, RevisedSimplex]:
    """The status, and the basis that proves it. No lower bound may be above its upper bound."""
    proposer = arithmetic.dense.estimate(lambda _: Proposer(form))
    simplex = RevisedSimplex(arithmetic, form, (proposer and proposer.first()) or Basis())
    run = simplex.run()
    for pivots in _PIVOTS_BEFORE_REFINING:
        if status := next(filter(None, islice(run, pivots + 1)), None):
            return status, simplex
        better = proposer and proposer.refined(simplex)
        if better and _differs(better, simplex.basis, form):
            made, simplex = simplex.pivots, RevisedSimplex(arithmetic, form, better)
            simplex.pivots, run = made, simplex.run()
    return next(filter(None, run)), simplex


def _differs(new: Basis, old: Basis, form: Form) -> bool:
    flipped = set(new.at_upper).symmetric_difference(old.at_upper)
    return set(new.basic) != old.basic or any(
        form.lower.get(j) != form.upper.get(j) for j in flipped
    )
