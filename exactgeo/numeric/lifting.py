"""Solve rational linear systems by p-adic lifting (Dixon, 1982).

Elimination on n rows of b bits makes n³ operations on numbers of up to n·b bits. Lifting inverts
the matrix once modulo a prime p, finds the solution's digits in base p with machine integers, and
then recovers the fractions by Euclid's algorithm. Each solution is checked exactly before it is
returned.
"""

import math
from collections.abc import Iterable
from itertools import count, islice
from typing import Self

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from exactgeo.numeric.bareiss import scaled_to_integers
from exactgeo.numeric.generic import Array
from predicates.tables import Integers

# A matrix that is singular modulo this many primes is left to elimination, which can tell for sure.
_PRIMES_TRIED = 2
_FIRST_STEPS = 16
# A fraction this much shorter than its modulus allows is hardly an accident.
_SPARE_BITS = 32


def common_denominator(vector: Array) -> tuple[Array, mpz]:
    """Integers, and the positive integer that they are to be divided by."""
    integers, denominator = scaled_to_integers(vector.tolist())
    return np.fromiter(integers, object, len(vector)), denominator


class Lifting:
    """Solves systems of a rational matrix, whose rows are scaled to integers."""

    def __init__(self, integers: Array, scales: Array, prime: int, inverse: Integers) -> None:
        self._integers, self._scales, self._prime, self._inverse = integers, scales, prime, inverse
        self._digits = _digits(integers, prime)
        # By Hadamard's inequality, about this many digits hold a numerator and a denominator.
        bits = sum(
            int(size).bit_length() + math.log2(len(scales)) / 2 for size in abs(integers).max(1)
        )
        self._enough = int(2 * (bits + _SPARE_BITS) / math.log2(prime)) + 2

    @classmethod
    def of(cls, matrix: Array, tries: int | None = _PRIMES_TRIED) -> Self | None:
        """None if the matrix is singular modulo each of the primes tried."""
        rows, scales = zip(*map(common_denominator, matrix), strict=True)
        integers = np.stack(rows)
        # A cell of the residual takes up to order × length products of two digits, in 63 bits.
        length = int(abs(integers).max()).bit_length() // 10 + 2
        prime = math.isqrt(2**61 // (len(matrix) * length))
        for _ in islice(count(), tries):
            prime = int(gmpy2.next_prime(prime))
            inverse = _invert((integers % prime).astype(np.int64), prime)
            if inverse is not None:
                return cls(integers, np.fromiter(scales, object), prime, inverse)
        return None

    def solve(self, vector: Array) -> Array:
        return self._solve(self._integers, self._digits, self._inverse, vector * self._scales)

    def express(self, vector: Array) -> Array:
        digits = self._digits.transpose(0, 2, 1)
        weights: Array = (
            self._solve(self._integers.T, digits, self._inverse.T, vector) * self._scales
        )
        return weights

    def _solve(self, matrix: Array, digits: Integers, inverse: Integers, vector: Array) -> Array:
        target, scale = common_denominator(vector)
        prime, (length, order, _) = self._prime, digits.shape
        stacked, inverse = digits.reshape(-1, order), np.ascontiguousarray(inverse)
        residual = _digits(target, prime)
        enough = self._enough + 2 * len(residual)
        found: list[Integers] = []
        # Sparse or structured systems have short solutions, so try early and often.
        steps = _FIRST_STEPS
        while True:
            room = np.zeros((max(0, steps + length - len(residual)), order), np.int64)
            residual = np.concatenate([residual, room])
            for k in range(len(found), steps):
                found.append(inverse.dot(residual[k] % prime) % prime)
                residual[k : k + length] -= stacked.dot(found[-1]).reshape(length, order)
                residual[k + 1] += residual[k] // prime
            if fractions := recover_fractions(
                _from_digits(found, prime), mpz(prime) ** steps, mpz(1)
            ):
                numerators, denominator = np.fromiter(fractions[0], object), fractions[1]
                if (matrix.dot(numerators) == target * denominator).all():
                    return np.fromiter((mpq(n, denominator * scale) for n in numerators), object)
            steps = min(6 * steps, enough) if steps < enough else 2 * steps


def _digits(integers: Array, base: int) -> Integers:
    """The digits of each integer along a new first axis, lowest first, each with its sign."""
    signs, rest = np.where(integers < 0, -1, 1), abs(integers)
    digits: list[Integers] = []
    while not digits or rest.any():
        digits.append((rest % base).astype(np.int64) * signs)
        rest = rest // base
    return np.stack(digits)


def _from_digits(digits: list[Integers], base: int) -> Array:
    """Join neighbours level by level, so that most of the products are short."""
    level: Array = np.array(digits)
    weight = mpz(base)
    while len(level) > 1:
        if len(level) % 2:
            level = np.concatenate([level, np.zeros_like(level[:1])])
        # Two digits still fit a machine integer.
        level = (level[::2] + level[1::2] * (base if weight == base else weight)).astype(object)
        weight *= weight
    return np.asarray(level[0])


def _invert(matrix: Integers, prime: int) -> Integers | None:
    order = len(matrix)
    both = np.concatenate([matrix, np.eye(order, dtype=np.int64)], axis=1)
    for k in range(order):
        # Entries are reduced only where they are used: order × prime² fits a machine integer.
        column = both[:, k] % prime
        pivot = k + int(np.argmax(column[k:] != 0))
        if not column[pivot]:
            return None
        both[[k, pivot]], column[[k, pivot]] = both[[pivot, k]], column[[pivot, k]]
        row = both[k, k:] % prime * pow(int(column[k]), -1, prime) % prime
        both[:, k:] -= np.outer(column, row)
        both[k, k:] = row
    return np.asarray(both[:, order:] % prime)


def recover_fractions(
    residues: Iterable[mpz], modulus: mpz, denominator: mpz
) -> tuple[list[mpz], mpz] | None:
    """Numerators below √modulus, and their denominator, which is a multiple of the given one."""
    bound, numerators = gmpy2.isqrt(modulus), list[mpz]()
    for residue in residues:
        numerator = (residue * denominator + bound) % modulus - bound
        if numerator > bound:
            factor = recover_denominator(numerator, modulus)
            if factor is None or (denominator := denominator * factor) > bound:
                return None
            numerators = [x * factor for x in numerators]
            numerator = (numerator * factor + bound) % modulus - bound
        numerators.append(numerator)
    return numerators, denominator


def recover_denominator(residue: mpz, modulus: mpz) -> mpz | None:
    """That of the fraction with this residue whose two parts are well below √modulus, if any."""
    bound = gmpy2.isqrt(modulus) >> _SPARE_BITS
    previous, remainder, before, factor = modulus, residue % modulus, mpz(0), mpz(1)
    while remainder > bound:
        quotient, rest = divmod(previous, remainder)
        previous, remainder, before, factor = remainder, rest, factor, before - quotient * factor
    return abs(factor) if abs(factor) <= bound else None
