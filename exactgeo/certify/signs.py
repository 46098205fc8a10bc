"""Judge the sign that another tool gives for a predicate. No error is small enough to excuse."""

from functools import partial
from typing import Any

from gmpy2 import mpq

import predicates
from exactgeo.certify.answers import numbers
from exactgeo.certify.verdict import Verdict, judging


@judging
def _judge(predicate: Any, *arguments: Any, **_standard: Any) -> Verdict:
    """The arguments are the predicate's points, and then the answer."""
    true, value = predicate(*arguments[:-1]), numbers(arguments[-1], "the sign").item()
    if (claimed := (value > 0) - (value < 0)) == true:
        return Verdict("correct", mpq(0), mpq(0), None, "no fault")
    return Verdict("status", mpq(0), mpq(0), {"better": true}, f"the sign is {true}, not {claimed}")


orient2d, incircle = partial(_judge, predicates.orient2d), partial(_judge, predicates.incircle)
