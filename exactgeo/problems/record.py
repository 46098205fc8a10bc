"""The record of a kind of problem."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from exactgeo.io.features import Named
from exactgeo.io.formats import LAYERS
from exactgeo.io.source import Source
from exactgeo.problems import flags
from exactgeo.problems.flags import Flag, OneOf


def load(name: str) -> Any:
    """The object that ``module:name`` stands for. A module with a dot first is in this package."""
    module, _, attribute = name.partition(":")
    return getattr(import_module(module, __package__), attribute)


@dataclass(frozen=True)
class ProblemKind:
    """All that the command, ``verify`` and the fuzzer know about one kind of problem.

    Functions are given by their names, for ``load``, so that a run imports only what it calls.
    A *problem* is the solver's first argument, or else a dict of its arguments.

    Attributes
    ----------
    name, aliases, summary, files
        The command's names, what it does, and what it reads. Without a summary there is no command.
    solver, arguments
        The public function that solves it, and its leading arguments, which are the judge's too.
    adapter
        What the command calls instead, if a file or the flags can say more than the solver takes.
    batch
        A function of ``batches.py`` that solves many sets of planar points sooner, if there is one.
    reader, reading
        A function from a Source and the parsed flags to a list of Named problems, and its flags.
    solving
        The flags that are handed to the solver, as the arguments of the same names.
    keeps_bounds
        Whether the solver takes ``time_limit``, and then answers with its best bounds.
    certificates
        The kinds of certificate that the solver writes.
    statement
        A function from the kind of certificate and the solver's arguments, by name, to the problem
        in a form that ``verify`` compares. Without one, the problem is in such a form already.
    is_map
        Whether the answers are shapes that belong in one picture.
    has_pieces
        Whether an answer's shape is a collection, with a member for each of its rows. Each is then
        written as a feature.
    meshes, writers
        The formats of mesh that it writes, and a function for each suffix of cdd's that it writes.
    judge
        The function that gives a Verdict on another tool's answer.
    jobs
        Its names for ``check`` and the fuzzer, each with a Generator of ``testing/generators.py``.
    answer, telltale
        The attributes of our own result that make up an answer, and the one by which a row of a
        table shows that it holds a whole answer.
    """

    name: str
    summary: str = ""
    files: str = ""
    aliases: Sequence[str] = ()
    solver: str = ""
    adapter: str = ""
    arguments: Sequence[str] = ("points",)
    batch: str = ""
    reader: str = ""
    reading: Sequence[Flag | OneOf] = ()
    solving: Sequence[Flag] = ()
    keeps_bounds: bool = False
    certificates: Sequence[str] = ()
    statement: str = ""
    is_map: bool = False
    has_pieces: bool = False
    meshes: Sequence[str] = ()
    writers: Mapping[str, str] = field(default_factory=dict)
    judge: str = ""
    jobs: Mapping[str, str] = field(default_factory=dict)
    answer: Sequence[str] = ()
    telltale: str = ""

    @property
    def formats(self) -> list[str]:
        """The values of ``--format``."""
        return ["text", "json", "geojson", "wkt", "csv", *LAYERS, *self.meshes]

    def add_flags(self, parser: argparse.ArgumentParser) -> None:
        """Add every flag of the command."""
        add = parser.add_argument
        add("--mode", choices=["float", "filtered", "exact"], default="filtered",
            help="the arithmetic (default: filtered, which is exact and fast)")  # fmt: skip
        choose = parser.add_mutually_exclusive_group().add_argument
        choose("--format", choices=self.formats, help="default: as --output ends, or text")
        choose("--json", action="store_const", dest="format", const="json",
               help="print JSON, with exact numbers as strings")  # fmt: skip
        if self.writers:
            choose("--cdd", action="store_const", dest="format", const="cdd",
                   help=f"print as a cdd and lrs {next(iter(self.writers))} file")  # fmt: skip
        add("--output", metavar="FILE", help="write the answer there instead of printing it")
        add("--certificate", metavar="FILE", help="save the proof, for exactgeo verify")
        add("--plot", metavar="FILE", help="draw the answer, as .png, .svg or .pdf")
        flags.add_flags(parser, (flags.TIME_LIMIT, flags.WORKERS, *self.reading, *self.solving))
        flags.add_reading_flags(parser)

    def read(self, source: Source, options: argparse.Namespace) -> list[Named]:
        problems: list[Named] = load(self.reader)(source, options)
        return problems

    def settings(self, options: argparse.Namespace) -> dict[str, Any]:
        """The solver's arguments that come from flags."""
        return {flag.attribute: getattr(options, flag.attribute) for flag in self.solving}

    def by_name(self, problem: Any) -> dict[str, Any]:
        return dict(problem) if isinstance(problem, dict) else {self.arguments[0]: problem}

    def call(self, function: str, problem: Any, *others: Any, **settings: Any) -> Any:
        """Call the solver or the judge. ``others`` follow the leading arguments."""
        given = self.by_name(problem)
        leading = [given.pop(name, None) for name in self.arguments]
        return load(function)(*leading, *others, **given, **settings)
