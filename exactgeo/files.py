"""Write files so that a failure leaves the old one whole, and read JSON from strangers."""

import json
import os
import stat
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from predicates.errors import InputError
from predicates.limits import MAX_NESTING

PathLike: TypeAlias = str | os.PathLike[str]

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write beside the file, then move into place. Links and permissions stay. Text is UTF-8."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    if os.path.exists(path) and not os.path.isfile(path):
        Path(path).write_bytes(data)  # A device or a pipe must not be replaced.
        return
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            with suppress(FileNotFoundError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def parse_json(text: str | bytes, name: str, **hooks: Any) -> Any:
    """Parse JSON, with errors that name the place. Takes the hooks of ``json.loads``."""
    try:
        if isinstance(text, bytes):
            text = text.decode(json.detect_encoding(text), "surrogatepass")
        if _nesting(text) > MAX_NESTING:
            raise InputError(f"the JSON is nested too deeply: the limit is {MAX_NESTING} levels")
        return json.loads(text, object_pairs_hook=_without_repeats, **hooks)
    except json.JSONDecodeError as error:
        where = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {error.msg}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except UnicodeError:
        raise InputError(f"{name}: not valid JSON: it is not Unicode text") from None
    except ValueError:
        raise InputError(f"{name}: a bare JSON number has too many digits") from None


def _nesting(text: str) -> int:
    """The most brackets that are open at once, outside strings."""
    unescaped = text.encode("ascii", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(quotes | np.logical_xor.accumulate(quotes))]
    return int(np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Programs disagree on which of two equal keys counts, so neither may."""
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r} stands twice in one JSON object")
    return members
