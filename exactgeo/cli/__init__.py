"""The ``exactgeo`` command."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module

from exactgeo import __version__
from exactgeo.cli.output import BAD_INPUT, INTERRUPTED, LIMIT, complain
from predicates.errors import InputError, NumericalError

# The commands of each module in this package. A run imports only the module that it needs.
COMMANDS = {
    "planar": ("rect", "rectangle", "hull"),
    "linear": ("lp", "minimax"),
    "polytopes": ("vertices", "facets", "project", "volume"),
    "sets": ("nearest", "chebyshev", "width"),
    "enclosing": ("ellipsoid", "ball"),
    "ratios": ("ratios",),
    "covering": ("cover", "penetrate"),
    "verify": ("verify",),
    "check": ("check",),
    "fuzzing": ("fuzz", "vectors"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = joined_to_flags(sys.argv[1:] if arguments is None else arguments)
    options = _parser(arguments[0] if arguments else None).parse_args(arguments)
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, NumericalError, ImportError) as error:
        return complain(str(error), BAD_INPUT)
    except OSError as error:
        return complain(f"{error.filename or 'output'}: {error.strerror}", BAD_INPUT)
    except MemoryError:
        return complain("out of memory", LIMIT)
    except KeyboardInterrupt:
        return complain("interrupted", INTERRUPTED)
    return status


def joined_to_flags(words: Sequence[str]) -> list[str]:
    """Write ``--bounds -1,2`` as ``--bounds=-1,2``, or argparse would take the value for a flag."""
    joined: list[str] = []
    for word in words:
        follows_flag = joined and "--" not in joined and re.fullmatch(r"--[\w-]+", joined[-1])
        if follows_flag and re.match(r"-(\.?\d|inf)", word, re.IGNORECASE):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _version() -> str:
    from predicates.kernels.build import IS_COMPILED

    return f"exactgeo {__version__} ({'compiled' if IS_COMPILED else 'interpreted'})"


def _parser(command: str | None = None) -> argparse.ArgumentParser:
    """A parser that knows this command, or all of them if there is no such."""
    parser = argparse.ArgumentParser(
        prog="exactgeo",
        description="Exact geometry, with proofs.",
        epilog="Exit status: 0 answered, 1 a check failed, 2 bad input or usage, 3 limit reached.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in [m for m, names in COMMANDS.items() if command in names] or COMMANDS:
        import_module(f"exactgeo.cli.{module}").add_commands(commands)
    return parser
