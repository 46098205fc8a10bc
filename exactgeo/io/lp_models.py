"""``read_lp``: open a model file, gzipped or not, and tell MPS from CPLEX's LP format."""

import gzip
import io
import os
import re
import zlib
from dataclasses import replace

from exactgeo.files import PathLike
from exactgeo.io.cplex_lp import SENSE, read_cplex_lp
from exactgeo.io.mps import read_mps
from exactgeo.io.source import HEAD, MAX_MODEL_BYTES, Source
from exactgeo.linear.arguments import read_flag
from exactgeo.linear.model import LinearProgram
from predicates.errors import InputError

_GZIP = b"\x1f\x8b"
_SUFFIX = re.compile(r"\.(lp|mps|qps)(\.gz)?\Z", re.IGNORECASE)
_MPS_START = re.compile(
    r"(?:\s|\*.*+)*+(?:NAME\b.*+(?:\s|\*.*+)*+)?(?:OBJSENSE?\s|OBJNAME\s|ROWS[ \t]*\n\s*[NLGE*]\s)",
    re.IGNORECASE,
)
_LP_START = re.compile(rf"(?:\s|\\.*+)*+{SENSE}\s", re.IGNORECASE)
_LP_SECTION = re.compile(r"^[ \t]*+(?:subject to|such that|s\.t\.|st|bounds)\s", re.I | re.M)


def read_lp(
    path: PathLike,
    *,
    relax: bool = False,
    encoding: str | None = None,
    maximize: bool | None = None,
) -> LinearProgram:
    """Read a linear program from a file in MPS or in CPLEX's LP format, which may be gzipped.

    Decimals are taken as they are written. Where readers disagree on what a file means, a warning
    says which reading was taken. A damaged file raises an InputError with its line and the cause.

    Parameters
    ----------
    path
        Of a file of at most 128 MiB, once it is unpacked.
    relax
        Take integer and semi-continuous variables as continuous. Otherwise they are refused.
    encoding
        The code page of the names, if it is not Unicode.
    maximize
        Whether to maximise, whatever the file says. Some writers of MPS leave that out.
    """
    source = open_model(os.fspath(path), encoding)
    maximize = None if maximize is None else read_flag(maximize, "maximize")
    return read_model(source, read_flag(relax, "relax"), "pass relax=True", maximize)


def open_model(path: str, encoding: str | None = None) -> Source:
    """A file of a model or a solution, which is read no further than the limit."""
    with open(path, "rb") as file:
        return Source(path, _unpacked(path, file.read(MAX_MODEL_BYTES + 1)), encoding=encoding)


def unpacked_model(source: Source) -> Source:
    """The source itself, unless it is gzipped or is a model, which must keep the limit."""
    if source.data.startswith(_GZIP) or model_format(source):
        return replace(source, data=_unpacked(source.name, source.data))
    return source


def model_format(source: Source) -> str | None:
    """``"mps"`` or ``"lp"``, by how the text starts or else by the suffix; None for other files."""
    head = source.data[:HEAD].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    suffix = _SUFFIX.search(source.name)
    if _MPS_START.match(head):
        return "mps"
    if _LP_START.match(head) and (suffix or _LP_SECTION.search(head) or head.lstrip()[0] == "\\"):
        return "lp"
    return suffix and ("lp" if suffix[1].lower() == "lp" else "mps")


def read_model(
    source: Source, relax: bool, how_to_relax: str, maximize: bool | None
) -> LinearProgram:
    if (found := model_format(source)) is None:
        raise source.error(1, "this is neither an MPS file nor one in CPLEX's LP format")
    draft = read_mps(source) if found == "mps" else read_cplex_lp(source)
    return draft.finished(relax, how_to_relax, maximize)


def _unpacked(name: str, data: bytes) -> bytes:
    if data.startswith(_GZIP) and len(data) <= MAX_MODEL_BYTES:
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_MODEL_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{name}: the gzip file is damaged: {error}") from None
    if len(data) > MAX_MODEL_BYTES:
        raise InputError(
            f"{name} is larger than {MAX_MODEL_BYTES >> 20} MiB, the limit for a model"
        )
    return data
