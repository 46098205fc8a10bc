"""Solve sparse rational systems whose solutions are long, by p-adic lifting (Dixon, 1982).

The matrix is factored once modulo a prime p. Each substitution then gives the solution's next digit
in base p, and Euclid's algorithm recovers the fractions from enough digits. The prime has 521 bits,
since up to that length a product costs less than the interpreter's step around it. Each solution is
checked exactly before it is returned.
"""

import random
from collections.abc import Callable, Iterator

import gmpy2
from gmpy2 import mpq, mpz

from exactgeo.numeric.lifting import recover_denominator, recover_fractions
from exactgeo.numeric.sparse_lu import (
    Columns,
    Scalars,
    Sparse,
    SparseFactors,
    SparseLU,
    combined,
    transposed,
)
from exactgeo.running import checkpoint

_FIRST_PRIME = mpz(2) ** 521 - 1
# A solve of fewer steps is over too soon to be worth a line of progress.
_QUIET_STEPS = 16
_ZERO = mpz(0)
# Rationals give way to lifting at a denominator of this many bits, or once the products of their
# elimination, each counted by the bits of its pivot, come to that many for each entry.
_LONG_BITS, _BITS_AN_ENTRY = 2500, 300


def over_one_denominator(vector: Sparse) -> tuple[Sparse, mpz]:
    """Integers, and the positive integer that they are to be divided by."""
    denominators = {x.denominator for x in vector.values()}
    common = gmpy2.lcm(1, *denominators)
    factors = {d: common // d for d in denominators}
    return {k: x.numerator * factors[x.denominator] for k, x in vector.items()}, common


class _TooLong(Exception):
    """Rationals have grown so long that lifting is quicker."""


class _ShortRationals(Scalars):
    """The Scalars of rationals, for as long as they are short."""

    def __init__(self, entries: int) -> None:
        self._allowance = _BITS_AN_ENTRY * entries

    def nonzero(self, value: mpq) -> mpq | None:
        if not value:
            return None
        if value.denominator.bit_length() > _LONG_BITS:
            raise _TooLong
        return value

    def watch(self, products: int, pivot: mpq) -> None:
        self._allowance -= products * (
            pivot.numerator.bit_length() + pivot.denominator.bit_length()
        )
        if self._allowance < 0:
            raise _TooLong


class RationalFactors:
    """The SparseFactors of a rational matrix: by elimination, until lifting is the quicker."""

    def __init__(self, columns: Columns, regular: bool) -> None:
        self._columns, scalars = columns, _ShortRationals(sum(map(len, columns.values())))
        try:
            self._factors: SparseFactors = SparseLU(scalars, columns, scalars.watch)
        except _TooLong:
            self._factors = SparseLifting(columns, regular)
        self.pivots = self._factors.pivots

    def solve(self, vector: Sparse) -> Sparse:
        return self._either_way(lambda factors: factors.solve(vector))

    def express(self, vector: Sparse) -> Sparse:
        return self._either_way(lambda factors: factors.express(vector))

    def _either_way(self, use: Callable[[SparseFactors], Sparse]) -> Sparse:
        try:
            return use(self._factors)
        except _TooLong:
            self._factors = SparseLifting(self._columns, regular=True)
            return use(self._factors)


class _Residues(Scalars):
    """The Scalars of integers modulo a prime."""

    zero = _ZERO

    def __init__(self, prime: mpz) -> None:
        self.prime = prime

    def nonzero(self, value: mpz) -> mpz | None:
        return gmpy2.t_mod(value, self.prime) or None

    def reciprocal(self, value: mpz) -> mpz:
        return value if abs(value) == 1 else gmpy2.invert(value, self.prime)


class SparseLifting:
    """The SparseFactors of a rational matrix, whose columns are scaled to integers.

    Modulo the prime, columns may seem dependent that are not. For a matrix that is known to be
    ``regular``, further primes are tried until one serves.
    """

    def __init__(self, columns: Columns, regular: bool) -> None:
        scaled = {j: over_one_denominator(column) for j, column in columns.items()}
        self._columns = {j: integers for j, (integers, _) in scaled.items()}
        self._scales = {j: scale for j, (_, scale) in scaled.items()}
        self._prime = _FIRST_PRIME
        while True:
            self._factors = SparseLU(_Residues(self._prime), self._columns)
            self.pivots = self._factors.pivots
            if not regular or len(self.pivots) == len(columns):
                break
            self._prime = gmpy2.next_prime(self._prime)

    def solve(self, vector: Sparse) -> Sparse:
        found = self._lift(self._columns, self._factors.solve, vector)
        return {j: x * self._scales[j] for j, x in found.items()}

    def express(self, vector: Sparse) -> Sparse:
        scaled = {j: x * self._scales[j] for j, x in vector.items()}
        return self._lift(transposed(self._columns.items()), self._factors.express, scaled)

    def _lift(self, columns: Columns, solve: Callable[[Sparse], Sparse], vector: Sparse) -> Sparse:
        """A random sum of the unknowns, the probe, tells cheaply when the digits are enough."""
        target, scale = over_one_denominator({k: x for k, x in vector.items() if x})
        prime, chance = self._prime, random.Random(0)
        weights = {j: chance.getrandbits(20) for j in columns}
        digits: list[Sparse] = []
        residual, probe, modulus, next_try = target, _ZERO, mpz(1), 1
        while True:
            news = f"solving a basis exactly: {modulus.num_digits() // 2:,} digits"
            checkpoint(news if len(digits) >= _QUIET_STEPS else None)
            digits.append(digit := solve(residual))
            rest = combined(columns, digit, _ZERO)
            for i, x in residual.items():
                rest[i] = rest.get(i, _ZERO) - x
            residual = {i: x // -prime for i, x in rest.items() if x}
            probe += modulus * sum(weights[j] * x for j, x in digit.items())
            modulus *= prime
            if len(digits) < next_try:
                continue
            next_try += 1 + next_try // 5
            if (guess := recover_denominator(probe, modulus)) is None:
                continue
            residues = _from_digits(digits, prime)
            if found := recover_fractions(_watched(residues), modulus, guess):
                numerators, denominator = dict(zip(residues, found[0], strict=True)), found[1]
                product = {i: x for i, x in combined(columns, numerators, _ZERO).items() if x}
                if product == {i: x * denominator for i, x in target.items()}:
                    denominator *= scale
                    return {j: mpq(x, denominator) for j, x in numerators.items() if x}


def _from_digits(digits: list[Sparse], base: mpz) -> Sparse:
    """Join neighbours level by level, so that most of the products are short."""
    while len(digits) > 1:
        pairs = zip(digits[::2], [*digits[1::2], {}], strict=False)
        digits = [low | {j: low.get(j, 0) + x * base for j, x in up.items()} for low, up in pairs]
        base *= base
    return digits[0]


def _watched(residues: Sparse) -> Iterator[mpz]:
    """Recovering many long fractions takes seconds, so a limit may end it between two."""
    for residue in residues.values():
        checkpoint()
        yield residue
