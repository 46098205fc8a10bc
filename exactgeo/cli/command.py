"""What comes of each problem in a file."""

from typing import NamedTuple

from exactgeo.certificates import Report
from exactgeo.description.shapes import Geometry
from exactgeo.io.features import Named
from exactgeo.results import Result


class Answer(NamedTuple):
    """``number`` counts the file's problems from 1. ``report`` is None where there is no proof.

    ``shape`` is the result's geometry, if that was found along with it.
    """

    number: int
    given: Named
    result: Result
    report: Report | None
    shape: Geometry | None = None

    @property
    def verified(self) -> bool | None:
        return None if self.report is None else self.report.ok

    @property
    def note(self) -> dict[str, str]:
        """The field that says if the answer is for something other than the feature itself."""
        return {"note": self.given.members["note"]} if "note" in self.given.members else {}

    @property
    def label(self) -> str:
        return self.given.label(self.number)


class Unanswered(NamedTuple):
    """A problem without an answer, which keeps its place in the output."""

    number: int
    given: Named
    message: str

    @property
    def label(self) -> str:
        return self.given.label(self.number)
