"""Judge another tool's answer against the exact one.

Each function takes the problem, the answer as that tool returns it, and ``tol``, which is relative
to the problem's own size. ``precision="float32"`` says that the tool rounds to single precision.
A fault in the problem raises an InputError. A fault in the answer is a Verdict.
"""

from typing import TYPE_CHECKING

from exactgeo.certify.verdict import Verdict
from exactgeo.problems import JUDGED as _JUDGED
from exactgeo.problems.record import load as _load

if TYPE_CHECKING:
    from exactgeo.certify.optima import minimax, ratio_sum
    from exactgeo.certify.programs import lp
    from exactgeo.certify.quadrics import ball, ellipsoid
    from exactgeo.certify.shapes import hull, rectangle, vertices
    from exactgeo.certify.solids import volume

__all__ = [
    "Verdict",
    "ball",
    "ellipsoid",
    "hull",
    "lp",
    "minimax",
    "ratio_sum",
    "rectangle",
    "vertices",
    "volume",
]


def __getattr__(name: str) -> object:
    """A judge is imported on first use, since it brings its solvers with it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _load(_JUDGED[name].judge)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
