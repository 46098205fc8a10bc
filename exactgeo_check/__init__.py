"""A second checker for exactgeo's certificates, in plain fractions and the standard library.

It shares no code with exactgeo. Start reading here, with the specification in docs/format at hand.
"""

from collections.abc import Callable
from dataclasses import dataclass

from . import boundaries, cones, convex, covers, enclosing, linear, planar, ratios, sets
from .penetration import penetration
from .reading import Reading, Refused, Section, Value
from .sparse import sparse_lp
from .triangulations import delaunay, triangulated_shape
from .voronoi import voronoi

__all__ = ["Verdict", "check"]


@dataclass(frozen=True)
class Verdict:
    """True if the claim is proved. Otherwise `failed` names the reason, and `message` tells it."""

    failed: str | None = None
    message: str = ""

    def __bool__(self) -> bool:
        return self.failed is None


def check(document: object) -> Verdict:
    """Say whether a certificate, as parsed JSON, proves its claim. This has no time limit."""
    reading = Reading()
    try:
        certificate(Value(document, "certificate", reading).section(), list(KINDS))
        reading.every_key_was_read()
    except Refused as refusal:
        return Verdict(*refusal.args)
    return Verdict()


def certificate(document: Section, kinds: list[str]) -> None:
    document["format"].integer(1, 1)
    checker = KINDS[document["kind"].one_of(*kinds)]
    checker(document["problem"].section(), *document.claim_and_proof())


def collection(problem: Section, claim: Section, proof: Section) -> None:
    names = [name.text() for name in problem["names"].items("+")]
    claim["count"].integer(len(names), len(names))
    for i, member in enumerate(proof["certificates"].sections(len(names))):
        try:
            certificate(member, [kind for kind in KINDS if kind != "collection"])
        except Refused as refusal:
            condition, message = refusal.args
            raise Refused(condition, f"member {i}, {names[i]!r}: {message}") from None


# Each function has the name of its kind. It takes the problem, the claim and the proof, and
# returns only if all the conditions hold.
CHECKERS: list[Callable[[Section, Section, Section], None]] = [
    *(planar.hull, planar.rectangle, planar.layers, planar.width),
    *(linear.lp, linear.minimax, linear.halfplanes, sparse_lp),
    *(cones.vertices, cones.facets, cones.spatial_hull, cones.reduction),
    *(cones.projection, cones.projected_rectangle),
    *(boundaries.triangulated_hull, boundaries.volume),
    *(delaunay, triangulated_shape, voronoi),
    *(sets.subset, sets.equality, sets.simplification, sets.nearest_point, sets.chebyshev_center),
    *(enclosing.ball, enclosing.ellipsoid, enclosing.farthest_point),
    *(convex.convex_rectangle, ratios.ratio, ratios.ratio_sum),
    *(covers.star_cover, covers.monotone_cover, penetration, collection),
]
KINDS = {checker.__name__: checker for checker in CHECKERS}
