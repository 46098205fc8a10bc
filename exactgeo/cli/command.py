"""What a solving command is made of."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactgeo.certificates import Report
from exactgeo.io.features import Named
from exactgeo.io.source import Source
from exactgeo.results import Result


@dataclass(frozen=True)
class Command:
    """A solving command.

    Attributes
    ----------
    read
        The problems in a file.
    solve
        The result for one of them. It must pickle, to run in another process.
    writers
        A result as a file of each suffix of cdd's. The first is that of ``--cdd``.
    keeps_bounds
        Whether the solver answers with its best bounds when time runs out or Ctrl-C is pressed.
    is_map
        Whether the answers are shapes that belong in one picture.
    aliases
        Its other names.
    """

    name: str
    summary: str
    file_help: str
    read: Callable[[Source, argparse.Namespace], Sequence[Named]]
    solve: Callable[[Any, argparse.Namespace], Result]
    writers: dict[str, Callable[[Any], str]] = field(default_factory=dict)
    keeps_bounds: bool = False
    is_map: bool = False
    aliases: Sequence[str] = ()


class Answer(NamedTuple):
    """``number`` counts the file's problems from 1. ``report`` is None where there is no proof."""

    number: int
    given: Named
    result: Result
    report: Report | None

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
