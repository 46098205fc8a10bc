"""The loops of ``predicates.kernels.limbs``. An array has a row for each limb, the lowest first."""

from predicates.kernels import nearest_whole
from predicates.kernels.build import kernel
from predicates.tables import Doubles
from predicates.threads import nogil

_BASE = 2.0**24


@kernel
def convolve(first: Doubles, second: Doubles, product: Doubles) -> None:
    with nogil:
        _convolve(first, second, product)


def _convolve(first: Doubles, second: Doubles, product: Doubles) -> None:
    for k in range(product.shape[0]):
        for i in range(product.shape[1]):
            product[k, i] = 0.0
        for j in range(max(0, k + 1 - second.shape[0]), min(first.shape[0], k + 1)):
            for i in range(product.shape[1]):
                product[k, i] += first[j, i] * second[k - j, i]


@kernel
def carry(parts: Doubles, carried: Doubles) -> None:
    """Pass the carries on, into an array that has more limbs."""
    with nogil:
        _carry(parts, carried)


def _carry(parts: Doubles, carried: Doubles) -> None:
    for i in range(carried.shape[1]):
        carried[0, i] = 0.0
    for k in range(carried.shape[0] - 1):
        given, present = min(k, parts.shape[0] - 1), 1.0 if k < parts.shape[0] else 0.0
        for i in range(carried.shape[1]):
            total = carried[k, i] + present * parts[given, i]
            quotient = nearest_whole(total * (1 / _BASE))
            carried[k, i], carried[k + 1, i] = total - quotient * _BASE, quotient


@kernel
def peel(rest: Doubles, parts: Doubles, limb: int) -> int:
    """Move the whole part of each number to a limb, and count the numbers that have more."""
    left = 0
    with nogil:
        for j in range(rest.shape[0]):
            for i in range(rest.shape[1]):
                whole = nearest_whole(rest[j, i])
                fraction = rest[j, i] - whole
                parts[j, limb, i], rest[j, i] = whole, fraction * _BASE
                left += fraction != 0
    return left
