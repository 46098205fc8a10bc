"""What every long loop of the core shares: it lets other threads run, and it can be stopped."""

from predicates.kernels import INFINITE, Pair
from predicates.kernels.build import kernel
from predicates.tables import Doubles
from predicates.threads import handle_signals, nogil

# About 20 ms of work, where a unit is one sign that a filter decides.
_WORK_BETWEEN_PAUSES = 1 << 22
_SAMPLE = 64


class Loop:
    """An algorithm whose ``steps`` touch only typed arrays, or take the interpreter lock first."""

    def __init__(self) -> None:
        self.work = 0

    def run(self, parallel: bool) -> None:
        """Steps that would take the lock back all the time should not run in ``parallel``."""
        if parallel:
            with nogil:
                self.steps()
        else:
            self.steps()

    def steps(self) -> int:
        """Returns 0. Compiled code tells of an exception by returning −1."""
        return 0

    def spend(self, work: int) -> int:
        """Count some work, and pause now and then."""
        self.work += work
        if self.work >= _WORK_BETWEEN_PAUSES:
            self.work = 0
            self.pause()
        return 0

    def pause(self) -> int:
        """Runs with the interpreter lock, and may raise an exception to stop the loop."""
        handle_signals()
        return 0


@kernel
def are_finite(values: Doubles) -> bool:
    """For a flat array. A product with zero is NaN for NaN and the infinities alone."""
    faults = 0
    with nogil:
        for i in range(len(values)):
            faults |= values[i] * 0.0 != 0.0
    return not faults


@kernel
def sampled_sizes(rows: Doubles) -> Pair:
    """The least size but zero and the greatest, in a few evenly spread rows."""
    least, largest, row = INFINITE, 0.0, 0
    while row < rows.shape[0]:
        for column in range(rows.shape[1]):
            size = abs(rows[row, column])
            least, largest = size if 0 < size < least else least, max(largest, size)
        row += 1 + rows.shape[0] // _SAMPLE
    return least, largest
