"""Mark functions for compilation without importing Numba, and decide when to compile."""

from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

Parameters = ParamSpec("Parameters")
Outcome = TypeVar("Outcome")
Function = TypeVar("Function", bound=Callable[..., Any])

# Importing Numba and loading a kernel takes about as long as Python needs for this many rows.
LOAD_THRESHOLD = 20_000
# Once Numba is loaded, a kernel beats Python from about this many rows.
USE_THRESHOLD = 200

helpers: list[Callable[..., Any]] = []
loaded: list["Kernel[Any, Any]"] = []


def compilable(function: Function) -> Function:
    """Let kernels call this function. Python calls it as before."""
    helpers.append(function)
    return function


def worth_compiling(rows: int) -> bool:
    return rows >= (USE_THRESHOLD if loaded else LOAD_THRESHOLD)


class Kernel(Generic[Parameters, Outcome]):
    """A function that is compiled, or loaded from the disk cache, on its first call.

    It runs without the interpreter lock. ``source`` is the same function, for Python to run.
    """

    def __init__(self, source: Callable[Parameters, Outcome], signature: str) -> None:
        self.source = source
        self.signature = signature
        self.machine_code: Callable[Parameters, Outcome] | None = None

    def __call__(self, *args: Parameters.args, **kwargs: Parameters.kwargs) -> Outcome:
        if self.machine_code is None:
            from predicates.kernels.compiler import compile_kernel

            self.machine_code = compile_kernel(self.source, self.signature, helpers)
            loaded.append(self)
        return self.machine_code(*args, **kwargs)


def kernel(
    signature: str,
) -> Callable[[Callable[Parameters, Outcome]], Kernel[Parameters, Outcome]]:
    """Declare a kernel. The signature has one word of ``compiler.TYPES`` for each parameter."""
    return lambda source: Kernel(source, signature)
