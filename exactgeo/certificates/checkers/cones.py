"""The conditions under which some rays and lines are exactly the generators of a cone.

The cone is {z : H z ≥ 0, E z = 0}. The generators lie in it if they keep every row. To show that
they miss nothing, the proof lists simplices of rows, each tight on one ray, its owner. Look along
the sum w of all rows, and past the equations and the lines. If every ridge (a simplex less one row)
has as many simplices on one side as on the other, the simplices' cones cover all directions. So any
h that is not negative on the generators is a sum of one simplex's rows with weights ≥ 0, equations,
and μ·w. Its product with the owner shows that μ ≥ 0. Then h is not negative on the whole cone, and
by Farkas's lemma the generators span it.

The argument is symmetric: simplices of rays, each on one row, serve as well, and can be far fewer.
In a determinant, the owner stands in for w, since their product is positive.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from exactgeo.certificates.checkers.rows import Implication, first_copies
from exactgeo.certificates.checkers.schema import (
    ANY,
    SOME,
    Conditions,
    Refuted,
    Section,
    refute_first,
)
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.generic import Pairs
from exactgeo.running import checkpoint
from predicates.errors import InputError
from predicates.tables import Flags, Integers, Signs, Table, concatenate
from predicates.threads import spans

# How many products or indices are held at a time.
_AT_ONCE = 2**20


def require_balanced(simplices: Integers, orientations: Signs) -> None:
    """Moving the dropped row of a sorted simplex to the front shows its side of the ridge."""
    size = simplices.shape[1]
    ridges = np.concatenate([np.delete(simplices, k, axis=1) for k in range(size)])
    sides = np.concatenate([orientations * (-1) ** k for k in range(size)])
    # Several rows' numbers fit one integer, and fewer keys sort faster.
    bits = max(1, int(simplices.max()).bit_length())
    groups = np.split(ridges, range(62 // bits, size - 1, 62 // bits), axis=1)
    keys = np.array([group.dot(1 << bits * np.arange(group.shape[1])) for group in groups])
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
    for k in starts[np.add.reduceat(sides[order].astype(np.int64), starts) != 0][:1]:
        raise Refuted(f"the ridge {ridges[order[k]].tolist()} has more simplices on one side")


def maximal_rows(tight: Sequence[Sequence[int]]) -> list[int]:
    """Given each ray's tight rows, the first row with each set of rays that no other set exceeds.

    A greater set holds every ray of a lesser one, so the rows on any one of those are its rivals.
    """
    rays_on = defaultdict(list)
    for ray, rows in enumerate(tight):
        for row in rows:
            rays_on[row].append(ray)
    firsts: dict[frozenset[int], int] = {}
    for row in sorted(rays_on):
        firsts.setdefault(frozenset(rays_on[row]), row)
    sets = {row: rays for rays, row in firsts.items()}
    rivals = [[sets[row] for row in rows if row in sets] for rows in tight]
    rarest = {row: min(rays, key=lambda ray: len(rivals[ray])) for row, rays in sets.items()}
    return [row for row, rays in sets.items() if not any(map(rays.__lt__, rivals[rarest[row]]))]


class ConeCheck:
    """The rows are H and E, and the generators are the rays and the lines.

    Only the first ``listed`` rays must be extreme. A further one is known to be in the cone.
    """

    def __init__(
        self,
        arithmetic: Arithmetic,
        rows: tuple[Table, Table],
        generators: tuple[Table, Table],
        listed: int,
        proof: Section,
    ) -> None:
        self.arithmetic, self.listed = arithmetic, listed
        (self.rows, self.equalities), (self.rays, self.lines) = rows, generators
        self.independent = proof.indices("equalities", len(self.equalities), ANY)
        flat = proof.sections("flat")
        self.flat = np.array([section.indices("row", len(self.rows)) for section in flat], np.int64)
        self.flatness = [Implication(self.rows, self.equalities, section) for section in flat]
        # The number of members in a simplex.
        self.size = self.rows.shape[1] - len(self.independent) - len(flat) - len(self.lines) - 1
        if self.size < -1 or (self.size == -1 and listed):
            raise InputError("the equations and lines leave too few dimensions")
        # The vectors that complete every determinant.
        self.complement = concatenate(
            [self.equalities.take(self.independent), self.rows.take(self.flat), self.lines]
        )
        self.by_rows = proof.word("triangulated", "rows", "generators") == "rows"
        members, owners = self._roles(self.by_rows)
        count, width = (SOME, self.size) if self.size >= 0 else (0, 0)
        self.simplices = np.sort(proof.indices("simplices", len(members), count, width))
        self.owners = proof.indices("owners", len(owners), len(self.simplices))
        if not self.by_rows:
            self.bases = proof.indices("bases", len(self.rows), ANY, width)

    def conditions(self) -> Conditions:
        return [
            self.generators_keep_every_row,
            self.flat_rows_are_equations,
            self.simplices_lie_on_their_owners,
            self.simplices_are_not_flat,
            self.ridges_are_balanced,
            self.generators_are_extreme,
            self.generators_are_distinct,
        ]

    def generators_keep_every_row(self) -> None:
        """Also notes the tight rows of each ray, which equal rays share."""
        distinct, copies = np.unique(first_copies(self.rays), return_inverse=True)
        tight: list[bytes] = []
        known: dict[bytes, bytes] = {}
        for span, (rows, rays, signs) in self._nonpositive(self.rows, self.rays.take(distinct)):
            for k in np.flatnonzero(signs < 0)[:1]:
                raise Refuted(f"generator {distinct[span][rays[k]]} breaks row {rows[k]}")
            rows = rows[np.lexsort((rows, rays))].astype(np.int32)
            ends = np.bincount(rays, minlength=len(distinct[span])).cumsum().tolist()
            for start, end in pairwise([0, *ends]):
                own = rows[start:end].tobytes()
                tight.append(known.setdefault(own, own))
        self._tight = [tight[k] for k in copies.tolist()]
        all_rows = concatenate([self.rows, self.equalities])
        for left, right in ((self.equalities, self.rays), (all_rows, self.lines)):
            for span, pairs in self._nonpositive(left, right):
                if len(pairs.signs) < len(left) * len(right[span]) or pairs.signs.any():
                    raise Refuted("a generator breaks an equality, or a line is not level on a row")

    def flat_rows_are_equations(self) -> None:
        """A row whose negative is a sum of rows is zero on the whole cone."""
        pairs = zip(self.flatness, self.flat, strict=True)
        wrong = [not p.is_valid or p.total != (-self.rows[row]).rationals() for p, row in pairs]
        refute_first(wrong, "the rows of flat[{}] do not add up to the negative of its row")

    def simplices_lie_on_their_owners(self) -> None:
        sound = self._lie_on(self.simplices, self.owners, self.by_rows)
        refute_first(~sound, "simplex {} is not tight on its owner, or all are")

    def simplices_are_not_flat(self) -> None:
        whole = np.arange(len(self.complement))[None]
        if self.size < 0 and not self.arithmetic.determinant_signs(self.complement, whole)[0]:
            raise Refuted("the equations and lines are not independent")
        self.orientations = self._orientations(self.simplices, self.owners, self.by_rows)
        refute_first(self.orientations == 0, "simplex {} is flat")

    def ridges_are_balanced(self) -> None:
        if self.size > 0:
            require_balanced(self.simplices, self.orientations)

    def generators_are_extreme(self) -> None:
        """A ray is extreme if enough independent rows are tight on it."""
        owners = self.owners
        if not self.by_rows:
            owners = np.arange(min(len(self.bases), len(self.rays)))
            sound = self._lie_on(self.bases[owners], owners, True)
            sound &= self._orientations(self.bases[owners], owners, True) != 0
            is_surplus = len(self.bases) > len(owners)
            refute_first(np.append(~sound, is_surplus), "basis {} fixes no generator")
        refute_first(~np.isin(np.arange(self.listed), owners), "generator {} has no basis")

    def generators_are_distinct(self) -> None:
        if len(set(self._tight[: self.listed])) < self.listed:
            raise Refuted("two generators have the same tight rows")

    def tight(self) -> list[tuple[int, ...]]:
        """Each ray's tight rows."""
        return [tuple(np.frombuffer(own, np.int32).tolist()) for own in self._tight]

    def _roles(self, by_rows: bool) -> tuple[Table, Table]:
        """What simplices are made of, and what owns them."""
        return (self.rows, self.rays) if by_rows else (self.rays, self.rows)

    def _nonpositive(self, left: Table, right: Table) -> Iterator[tuple[slice, Pairs]]:
        """All pairs may be tight, so they are taken for one span of ``right`` at a time."""
        for span in spans(len(right), max(16, _AT_ONCE // max(1, len(left)))):
            checkpoint()
            yield span, self.arithmetic.nonpositive(left, right[span])

    def _lie_on(self, simplices: Integers, owners: Integers, by_rows: bool) -> Flags:
        """Whether each owner is zero on its simplex, and positive on something."""
        # Rays with the same tight rows count as one class, which keeps the pairs few.
        numbers: dict[bytes, int] = {}
        classes = np.array([numbers.setdefault(own, len(numbers)) for own in self._tight], np.int64)
        tight = np.frombuffer(b"".join(numbers), np.int32)
        counts = np.array([len(own) // 4 for own in numbers], np.int64)
        keys = np.append(np.repeat(np.arange(len(counts)) * len(self.rows), counts) + tight, 2**62)
        rows, rays = (simplices, owners[:, None]) if by_rows else (owners[:, None], simplices)
        wanted = classes[rays] * len(self.rows) + rows
        on = (keys[np.searchsorted(keys, wanted)] == wanted).all(axis=1)
        if by_rows:
            return np.asarray(on & (counts[classes[owners]] < len(self.rows)))
        return np.asarray(on & (np.bincount(tight, minlength=len(self.rows))[owners] < len(counts)))

    def _orientations(self, simplices: Integers, owners: Integers, by_rows: bool) -> Signs:
        members, holders = self._roles(by_rows)
        vectors = concatenate([members, holders, self.complement])
        complement = np.arange(len(members) + len(holders), len(vectors))
        signs = np.empty(len(owners), np.int8)
        for span in spans(len(owners), max(1, _AT_ONCE // vectors.shape[1])):
            checkpoint()
            own = len(members) + owners[span, None]
            chosen = np.hstack([simplices[span], own, np.tile(complement, (len(own), 1))])
            signs[span] = self.arithmetic.determinant_signs(vectors, chosen)
        return signs
