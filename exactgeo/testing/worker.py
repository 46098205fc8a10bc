"""Serve a Python backend over the JSON Lines protocol, so that it can crash or hang on its own."""

import importlib
import json
import math
import os
import signal
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from numbers import Integral
from operator import attrgetter
from typing import Any

import numpy as np

from exactgeo.testing.adapters import BACKENDS, Declined
from exactgeo.testing.jobs import JOBS
from predicates.reading import is_nested

_PARTS = (
    "status",
    "x",
    "corners",
    "indices",
    "vertices",
    "intersections",
    "points",
    "center",
    "radius",
    "radius_squared",
    "matrix",
)


def to_json(value: Any) -> Any:
    """Floats stay floats, fractions become strings, and results lose all but the answer."""
    value = getattr(value, "__geo_interface__", value)
    if value is None or isinstance(value, str):
        return value and str(value)
    if isinstance(value, np.ndarray | np.generic):
        return to_json((value.astype(float) if value.dtype.kind == "f" else value).tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if type(value) is int or isinstance(value, bool):
        return int(value)
    if isinstance(value, Integral) or hasattr(value, "as_integer_ratio"):
        return str(value)
    if isinstance(value, Mapping):
        keys = value if type(value) is dict else [key for key in _PARTS if key in value]
        return {str(key): to_json(value[key]) for key in keys}
    if is_nested(value):
        return list(map(to_json, value))
    return {key: to_json(getattr(value, key)) for key in _PARTS if hasattr(value, key)}


def _load(name: str) -> tuple[dict[str, Callable[..., Any]], str]:
    if name in BACKENDS:
        backend = BACKENDS[name]
        try:
            module = importlib.import_module(backend.module)
        except ImportError:
            raise ImportError(f"it needs a package: pip install {backend.package}") from None
        with suppress(PackageNotFoundError):
            return backend.calls, version(backend.package)
        return backend.calls, getattr(module, "__version__", "")
    sys.path.insert(0, os.getcwd())
    path, _, attribute = name.partition(":")
    if not callable(function := attrgetter(attribute)(importlib.import_module(path))):
        raise TypeError(f"{attribute} is no function")
    return dict.fromkeys(JOBS, function), ""


def main(name: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")
    # What the backend prints must not be taken for a reply.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    def reply(**members: Any) -> None:
        print(json.dumps(members), file=replies, flush=True)

    try:
        calls, release = _load(name)
    except Exception as error:
        return reply(error=str(error) or type(error).__name__)
    reply(answer=release)
    for line in sys.stdin:
        request = json.loads(line)
        arguments = map(np.array, JOBS[request["job"]].arguments(request["problem"]))
        try:
            reply(answer=to_json(calls[request["job"]](*arguments)))
        except (Declined, NotImplementedError) as reason:
            reply(declined=str(reason))
        except Exception as error:
            reply(error=f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main(sys.argv[1])
