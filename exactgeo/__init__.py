"""Exact computational geometry with checkable proofs.

The names in ``__all__`` are public, and so are those in the ``__all__`` of ``exactgeo.batch``,
``exactgeo.certify`` and ``exactgeo.testing``. Every other submodule is private.
``__init__.pyi`` lists them. The solvers whose calls take milliseconds are imported here, so that
their first call is as fast as any other. Everything else is imported on first use.
"""

import ast as _ast
import sys as _sys
from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from pathlib import Path as _Path

__version__ = "0.1.0"

# Looking for the package does not run whatever stands in its place.
_spec = _find_spec("predicates")
if _spec and not any(_Path(p, "engines").is_dir() for p in _spec.submodule_search_locations or ()):
    raise ImportError(
        f"{_spec.origin} hides the package 'predicates', which is part of exactgeo: "
        "rename that file or folder, or take its folder off sys.path"
    )

_HOMES = {
    alias.name: "." * line.level + (line.module or "")
    for line in _ast.parse(_Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(line, _ast.ImportFrom)
    for alias in line.names
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactgeo' has no attribute {name!r}")
    if _HOMES[name] == ".":
        return _import_module(f".{name}", __name__)
    value = globals()[name] = getattr(_import_module(_HOMES[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _is_own_program() -> bool:
    """The command and its workers know what they need, and start sooner without the rest."""
    if (program := "".join(_sys.argv[:1])) == "-m":
        program = _sys.orig_argv[-len(_sys.argv)].removeprefix("-m")
    return _Path(program).name.partition(".")[0] == "exactgeo"


if not _is_own_program():
    for _name, _home in _HOMES.items():
        if _home.startswith(
            (
                ".dispatch",
                ".planar",
                ".linear",
                ".polytope",
                ".enclosing.ball",
                ".triangulation",
                ".shapes",
            )
        ):
            __getattr__(_name)
    __getattr__("batch")
    _import_module("numpy.ma")  # np.unique would import it.
