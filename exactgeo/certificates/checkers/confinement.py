"""Hold a check to its time limit, whatever it is doing when the time runs out.

Loops stop at their checkpoints, but one product of matrices of long numbers cannot be interrupted.
So a certificate that is large enough to ask for one is checked in a new interpreter, which can be
ended. That is started as a plain program: a fork is unsafe beside threads, and ``multiprocessing``
would run the caller's script again.
"""

import faulthandler
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar

from exactgeo.certificates.checkers.extent import is_small
from exactgeo.certificates.document import Certificate
from exactgeo.running import LimitReached, checkpoint

Report = TypeVar("Report")

# A child may hold this many bytes, or this many times what its parent holds if that is more.
_MEMORY, _MEMORY_FACTOR = 800 * 2**20, 4
_POLL_SECONDS = 0.01
# The child's clock starts once it has its work. It has this long to get there.
_START_SECONDS = 10
# The child writes this then, and its answer follows.
_STARTED = b"\0started\0"
_PROGRAM = (
    f"import sys; sys.path[:] = sys.argv[1:]; sys.argv[0] = 'exactgeo'\n"
    f"from {__name__} import serve; serve()"
)


class _NotStarted(Exception):
    """There is no interpreter to start, or the work cannot be handed to it."""


def confined(
    check: Callable[[Certificate], Report], certificate: Certificate, seconds: float
) -> tuple[Report, float] | None:
    """A child's report, and the seconds that it took. ``check`` must pickle.

    None if the certificate needs no child, or none can be started. Raises LimitReached when the
    time is up, and MemoryError if the child outgrows its allowance.
    """
    if seconds > 0 and not is_small(certificate):
        with suppress(_NotStarted):
            report, spent = _in_child(partial(check, certificate), seconds)
            return report, spent
    return None


def serve() -> None:
    """The child's program. It reads the work from standard input, and writes what comes of it."""
    work, seconds = pickle.load(sys.stdin.buffer)
    output, start = sys.stdout.buffer, time.monotonic()
    output.write(_STARTED)
    output.flush()
    # This watchdog needs neither signals nor the interpreter's lock, and outlasts the parent.
    faulthandler.dump_traceback_later(min(max(seconds, 1e-3), 10**6), exit=True)
    answer: object
    try:
        answer = work(), time.monotonic() - start
    except Exception as error:
        answer = error
    faulthandler.cancel_dump_traceback_later()
    output.write(pickle.dumps(answer))
    output.flush()


def _in_child(work: Callable[[], Any], seconds: float) -> Any:
    """The work's outcome, and the seconds that it took. Its exception is raised here."""
    from tempfile import TemporaryFile

    start = time.monotonic()
    try:
        with TemporaryFile() as request:
            pickle.dump((work, seconds), request)
            request.seek(0)
            output = _watched(request, seconds + _START_SECONDS)
    except (OSError, pickle.PicklingError, AttributeError, RecursionError, TypeError):
        raise _NotStarted from None
    answer = None
    if output is not None:
        _, has_started, written = output.partition(_STARTED)
        if not has_started:
            raise _NotStarted
        with suppress(EOFError, pickle.UnpicklingError):
            answer = pickle.loads(written)
    if isinstance(answer, Exception):
        raise answer
    if answer is not None:
        return answer
    if time.monotonic() - start >= seconds:
        raise LimitReached(f"the time limit of {seconds:g} s ran out", "time_limit")
    raise MemoryError("the check was killed, probably for lack of memory")


def _watched(request: IO[bytes], seconds: float) -> bytes | None:
    """What a child writes for this request, or None if it has not ended after so many seconds."""
    import subprocess

    deadline = time.monotonic() + seconds
    allowed = max(_MEMORY, _MEMORY_FACTOR * _resident_bytes(os.getpid()))
    with subprocess.Popen(
        _command(),
        stdin=request,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        try:
            while time.monotonic() < deadline:
                with suppress(subprocess.TimeoutExpired):
                    return child.communicate(timeout=_POLL_SECONDS)[0]
                checkpoint()
                if _resident_bytes(child.pid) > allowed:
                    raise MemoryError(f"the check needs over {allowed >> 20:,} MB")
        finally:
            child.kill()
    return None


def _command() -> list[str]:
    """The child imports this copy of the package, and nothing from the current folder."""
    # In a frozen or an embedding application, the executable is that application.
    if hasattr(sys, "frozen") or not Path(sys.executable or "").name.lower().startswith("python"):
        raise _NotStarted
    home = str(Path(__file__).parents[__name__.count(".")])
    folders = [own for own in sys.path if isinstance(own, str) and os.path.isabs(own)]
    if home not in folders:
        folders.insert(0, home)
    return [sys.executable, "-P", *["-E"] * sys.flags.ignore_environment, "-c", _PROGRAM, *folders]


def _resident_bytes(process: int) -> int:
    """Zero if the system does not tell."""
    try:
        pages = Path(f"/proc/{process}/statm").read_bytes().split()[1]
    except OSError:
        return 0
    return int(pages) * os.sysconf("SC_PAGE_SIZE")
