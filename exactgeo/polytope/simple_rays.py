"""Walk a cone's graph in doubles, through the rays that the filter proves to be simple.

A basis is a sorted list of size − 1 rows. It is confirmed if ball arithmetic shows that its rows
are independent, and that their common ray keeps every other row strictly. Its neighbours are then
guessed by a plain ratio test, and take the same test in turn. A confirmed guess is the true
neighbour, since an edge has only two ends.
"""

import numpy as np

from predicates.kernels import ROUNDOFF, SAFETY, TINY, UNDECIDED
from predicates.kernels.balls import input_radius
from predicates.kernels.elimination import eliminate
from predicates.kernels.jit import compilable, kernel, slow_path
from predicates.tables import Doubles, Integers, Signs, Table

PENDING, CONFIRMED, REFUSED = range(3)
# The cells of the counters.
_FOUND, _HASHED, _WAITING = range(3)
_WORK_A_CALL = 10**8


class Graph:
    """The bases met so far, each one's state, and for a confirmed one its neighbours."""

    def __init__(self, rows: Table) -> None:
        self._columns, self._rounded = _balanced(rows)
        # Any vector that is not perpendicular to a ray fixes its length. This one suits them all.
        self._slice = self._columns.sum(axis=1)
        self._counters = np.zeros(3, np.int64)
        self.bases = self.neighbours = np.empty((0, rows.shape[1] - 1), np.int64)
        self.states, self._stack = np.empty(0, np.int8), np.empty(0, np.int64)
        self._slots = np.empty(0, np.int64)

    def __len__(self) -> int:
        return int(self._counters[_FOUND])

    @property
    def is_waiting(self) -> bool:
        return bool(self._counters[_WAITING])

    def explore(self, seed: tuple[int, ...] = ()) -> int:
        """Add a basis, if one is given, and examine some that wait. Returns the seed's number."""
        size, count = self._columns.shape
        if len(self) + 2 * size > len(self.states):
            capacity = 1 << (2 * len(self) + 1024 + 2 * size).bit_length() - 1
            self.bases, self.neighbours = (
                np.resize(a, (capacity, size - 1)) for a in (self.bases, self.neighbours)
            )
            self.states, self._stack = (np.resize(a, capacity) for a in (self.states, self._stack))
            self._slots = np.full(2 * capacity, -1)
            self._counters[_HASHED] = 0
        steps = 1 + _WORK_A_CALL // (size * size * (count + 10 * size))
        tables = self.bases, self.neighbours, self.states, self._slots, self._stack, self._counters
        return explore(
            self._columns, self._rounded, self._slice, np.array(seed, np.int64), steps, *tables
        )


def _balanced(rows: Table) -> tuple[Doubles, bool]:
    """The columns, with columns and rows scaled by powers of two, which changes no incidence."""
    doubles = rows.doubles
    with np.errstate(all="ignore"):
        exponents = np.where(doubles == 0, -5000, np.frexp(doubles)[1])
        shifts = -exponents.max(axis=1, keepdims=True)
        shifts = shifts - (exponents + shifts).max(axis=0)
        shifts = shifts - (exponents + shifts).max(axis=1, keepdims=True)
        scaled = np.ldexp(doubles, shifts)
        exact = np.array_equal(np.ldexp(scaled, -shifts), doubles)
    # Scaling up would magnify the η by which a tiny rounded entry may be off, beyond TINY.
    if rows.rounded and ((abs(doubles) < 2.0**-1022) & (shifts > 64)).any():
        scaled, exact = doubles, True
    return np.ascontiguousarray(scaled.T), rows.rounded or not exact


@kernel("matrix int doubles ints int rows_out rows_out signs_out ints_out ints_out ints_out")
def explore(
    columns: Doubles,
    rounded: int,
    slice_: Doubles,
    seed: Integers,
    steps: int,
    bases: Integers,
    neighbours: Integers,
    states: Signs,
    slots: Integers,
    stack: Integers,
    counters: Integers,
) -> int:
    size, count = columns.shape
    values, radii = np.empty((size, 2 * size)), np.empty((size, 2 * size))
    used, basis = np.empty(2 * size, np.int64), np.empty(size - 1, np.int64)
    weights, work = np.empty(count), np.empty(count)
    for number in range(counters[_HASHED], counters[_FOUND]):
        slots[_slot(bases[number], bases, slots)] = number
    seed_number = _meet(seed, bases, states, slots, stack, counters) if len(seed) else -1
    for _ in range(steps):
        if not counters[_WAITING] or counters[_FOUND] + size > len(states):
            break
        counters[_WAITING] -= 1
        number = stack[counters[_WAITING]]
        own = bases[number]
        states[number] = REFUSED
        if _invert(columns, rounded, slice_, own, values, radii, used) and _is_strict(
            columns, own, values, radii, weights, work
        ):
            states[number] = CONFIRMED
            for k in range(size - 1):
                _exchange(own, k, _entering(columns, own, values, size + k, weights, work), basis)
                neighbours[number, k] = _meet(basis, bases, states, slots, stack, counters)
    counters[_HASHED] = counters[_FOUND]
    return seed_number


@compilable
def _invert(
    columns: Doubles,
    rounded: int,
    slice_: Doubles,
    own: Integers,
    values: Doubles,
    radii: Doubles,
    used: Integers,
) -> bool:
    """Invert the basis over the slice's row. The last column is its ray, the rest edges."""
    size = len(columns)
    for i in range(size):
        for j in range(size):
            values[i, j] = columns[j, own[i]] if i < size - 1 else slice_[j]
            radii[i, j] = input_radius(values[i, j], rounded != 0)
            values[i, size + j], radii[i, size + j] = 1.0 if i == j else 0.0, 0.0
    return eliminate(values, radii, used, True) != UNDECIDED


@compilable
def _is_strict(
    columns: Doubles,
    own: Integers,
    values: Doubles,
    radii: Doubles,
    weights: Doubles,
    errors: Doubles,
) -> bool:
    """Whether every other row is proven positive on the ray. If so, weights gets 1 / each product.

    A sum of n products is off by at most n·u times the sum of their sizes, to first order. A
    rounded row adds u times that sum and TINY times the ray's size, and the ray's own radius
    carries over.
    """
    size, count = columns.shape
    floor = TINY
    for i in range(count):
        weights[i] = errors[i] = 0.0
    for j in range(size):
        x, radius = values[j, 2 * size - 1], radii[j, 2 * size - 1]
        margin = (radius + (size + 1) * ROUNDOFF * abs(x)) * SAFETY * SAFETY
        floor += 2 * TINY * (abs(x) + radius)
        for i in range(count):
            weights[i] += columns[j, i] * x
            errors[i] += abs(columns[j, i]) * margin
    for row in own:
        weights[row], errors[row] = 1.0, 0.0
    proven = 0
    for i in range(count):
        proven += (weights[i] > errors[i] + floor) & (weights[i] < np.inf)
        weights[i] = 1 / weights[i]
    return bool(proven == count)


@compilable
def _entering(
    columns: Doubles, own: Integers, values: Doubles, edge: int, weights: Doubles, rates: Doubles
) -> int:
    """A guess at the first row that an edge meets."""
    size, count = columns.shape
    for i in range(count):
        rates[i] = 0.0
    for j in range(size):
        step = values[j, edge]
        for i in range(count):
            rates[i] += columns[j, i] * step
    for row in own:
        rates[row] = np.inf
    best, least = 0, np.inf
    for i in range(count):
        if rates[i] * weights[i] < least:
            best, least = i, rates[i] * weights[i]
    return best if least < np.inf else -1


@compilable
def _exchange(own: Integers, leaving: int, entering: int, basis: Integers) -> None:
    """The sorted basis with one row replaced. With no entering row, one that will be refused."""
    for k in range(len(own)):
        basis[k] = own[k] if entering >= 0 else own[0]
    if entering >= 0:
        k = leaving
        while k > 0 and basis[k - 1] > entering:
            basis[k], k = basis[k - 1], k - 1
        while k < len(own) - 1 and basis[k + 1] < entering:
            basis[k], k = basis[k + 1], k + 1
        basis[k] = entering


@slow_path
def _meet(
    basis: Integers,
    bases: Integers,
    states: Signs,
    slots: Integers,
    stack: Integers,
    counters: Integers,
) -> int:
    """The number of a basis. A new one is stored, and waits."""
    slot = _slot(basis, bases, slots)
    if slots[slot] < 0:
        number = slots[slot] = stack[counters[_WAITING]] = counters[_FOUND]
        for k in range(len(basis)):
            bases[number, k] = basis[k]
        states[number] = PENDING
        counters[_FOUND] += 1
        counters[_WAITING] += 1
    return int(slots[slot])


@compilable
def _slot(basis: Integers, bases: Integers, slots: Integers) -> int:
    """Where a basis is, or belongs, in a hash table whose size is a power of two."""
    code = 0
    for row in basis:
        code = ((code ^ (code >> 17) ^ row) * 0x2545F491) & 0xFFFFFFFF
    slot = (code ^ (code >> 15)) & (len(slots) - 1)
    while slots[slot] >= 0:
        same = True
        for k in range(len(basis)):
            same &= bases[slots[slot], k] == basis[k]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot
