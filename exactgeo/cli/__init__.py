"""The ``exactgeo`` command."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from exactgeo import __version__
from exactgeo.cli.output import BAD_INPUT, INTERRUPTED, LIMIT, complain
from exactgeo.problems import COMMANDS
from exactgeo.problems.flags import joined_to_flags
from predicates.errors import InputError, NumericalError

# The module in this package for each command that solves no problem. A run imports only its own.
_OTHERS = {"verify": "verify", "check": "check", "fuzz": "fuzzing", "vectors": "fuzzing"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None:
        _economize(sys.argv[1:])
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


def _version() -> str:
    from predicates.kernels.build import IS_COMPILED

    return f"exactgeo {__version__} ({'compiled' if IS_COMPILED else 'interpreted'})"


def _economize(arguments: Sequence[str]) -> None:
    """Spare a process that is the command's own some work that no solving command needs."""
    if arguments and arguments[0] in COMMANDS:
        # The answers stay until they are written, so searching them often for cycles is wasted.
        gc.set_threshold(100_000)
        if not any(word.startswith("--scheduler") for word in arguments):
            # pyogrio would import these, if they are installed, for functions that we do not call.
            for name in ("geopandas", "pandas", "pyarrow", "shapely"):
                sys.modules.setdefault(name, None)  # type: ignore[arg-type]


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
    modules = dict.fromkeys(COMMANDS, "solving") | _OTHERS
    for module in [modules[command]] if command in modules else dict.fromkeys(modules.values()):
        import_module(f"exactgeo.cli.{module}").add_commands(commands, command)
    return parser
