"""Why a result has no certificate."""

from collections import deque
from collections.abc import Iterator
from typing import Any

from exactgeo.numeric import Arithmetic

ROUNDED = "its arithmetic rounds, as that of float mode does"
IRRATIONAL = "its input has irrational numbers, and a certificate holds only rationals"
AT_A_LIMIT = "the run stopped at a limit, before it had an answer to prove"
TOO_LARGE = "its proof would be too large: it takes a triangulation of millions of simplices"
FROM_AN_ORACLE = "a part of the set is known only through a function, which a proof cannot hold"

# A longer list holds the answer, and not what it was computed from.
_MOST_MEMBERS = 16


def reason_for(result: object, is_at_limit: bool) -> str:
    """The cause that shows in the arithmetic and the input that a result keeps.

    The arithmetic that the result holds most directly is the caller's. A search may hold others.
    """
    parts = list(_parts(result))
    arithmetic = next((part for part in parts if isinstance(part, Arithmetic)), None)
    if arithmetic is not None and not arithmetic.certifies():
        return ROUNDED
    if is_at_limit:
        return AT_A_LIMIT
    if any(getattr(part, "is_rational", None) is False for part in parts):
        return IRRATIONAL
    return ROUNDED if arithmetic is None else TOO_LARGE


def _parts(whole: object) -> Iterator[Any]:
    """Our own objects among the attributes of one, and among theirs, the nearest first."""
    waiting, seen = deque([whole]), set()
    while waiting:
        part = waiting.popleft()
        if type(part).__module__.startswith(("exactgeo.", "predicates.")):
            if id(part) in seen:
                continue
            seen.add(id(part))
            yield part
            if not isinstance(part, Arithmetic):
                waiting += getattr(part, "__dict__", {}).values()
        if isinstance(part, tuple | list):
            waiting += part[:_MOST_MEMBERS]
