"""What the checkers of all kinds of certificate share."""

from abc import ABC, abstractmethod

from gmpy2 import mpq

from exactgeo.certificates.checkers.schema import Refuted, Section
from exactgeo.numeric import Arithmetic


class Checker(ABC):
    """It reads a certificate. Its method ``conditions`` then lists what must hold, in order."""

    def __init__(self, arithmetic: Arithmetic, *sections: Section) -> None:
        self.arithmetic = arithmetic
        self.read(*sections)

    @abstractmethod
    def read(self, problem: Section, claim: Section, proof: Section) -> None: ...


def require_gap(status: str, gap: mpq, allowed: mpq) -> None:
    """The status ``optimal`` promises that the bounds are close, and ``limit`` does not."""
    if status == "optimal" and gap > allowed:
        raise Refuted("the bounds are further apart than eps allows")
