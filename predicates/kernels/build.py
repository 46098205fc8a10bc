"""Whether the core is compiled, and what its modules need in order to run either way."""

import warnings
import zlib
from collections.abc import Callable
from functools import wraps
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
IS_COMPILED = any((_FOLDER / f"loops{suffix}").exists() for suffix in EXTENSION_SUFFIXES)

# A loop over an array of so many numbers takes the interpreter a noticeable time.
_HEAVY = 10_000
_has_warned = False


def _require_current() -> None:
    """A build in a checkout notes its sources, since a binary would hide any later edit."""
    if IS_COMPILED and (stamp := _FOLDER / "built.json").exists():
        import json

        for name, digest in json.loads(stamp.read_text()).items():
            if not (path := _FOLDER.parents[1] / name).exists() or digest != zlib.crc32(
                path.read_bytes()
            ):
                raise ImportError(
                    f"{name} has changed since exactgeo was compiled: run 'pip install -e .' "
                    f"or 'python setup.py build_ext --inplace' in {_FOLDER.parents[1]}"
                )


def _interpreted_view(array: Any) -> Any:
    """A memoryview gives plain numbers, which are quicker than NumPy's and never warn."""
    global _has_warned
    if array.size >= _HEAVY and not _has_warned:
        _has_warned = True
        warnings.warn(
            f"exactgeo runs interpreted, since its core in {_FOLDER.parent} is not compiled. The "
            "answers are the same, but large inputs take some hundred times as long. Install a C "
            "compiler and Python's headers, and then exactgeo again, with pip's options "
            "--force-reinstall --no-cache-dir",
            RuntimeWarning,
            stacklevel=2,
        )
    return array.data


_require_current()

# An array in the form in which a loop of the core indexes it.
view: Callable[[Any], Any] = np.asarray if IS_COMPILED else _interpreted_view


def doubles(*shape: int) -> Any:
    """The view of a new array, whose cells are not yet set."""
    return np.empty(shape) if IS_COMPILED else np.empty(shape).data


def integers(*shape: int) -> Any:
    return np.empty(shape, np.int64) if IS_COMPILED else np.empty(shape, np.int64).data


def grown(array: Any, rows: int, width: int, dtype: type = np.int64) -> Any:
    """A longer array that starts as this one, if any. A width of 0 gives it just one axis."""
    longer: Any = np.empty((rows, width) if width else rows, dtype)
    if array is not None:
        longer[: len(array)] = array
    return longer


def kernel(function: Function) -> Function:
    """Mark a function of a compiled module that takes arrays. It sees their views."""

    @wraps(function)
    def on_views(*arguments: Any) -> Any:
        return function(*[view(x) if isinstance(x, np.ndarray) else x for x in arguments])

    return cast(Function, on_views)
