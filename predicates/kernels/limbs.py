"""Exact arithmetic on many long integers at once, in arrays of doubles.

An integer is an expansion Σ limbₖ · 2²⁴ᵏ whose terms, the limbs, are whole doubles of either sign.
Doubles hold every whole number up to 2⁵³, so sums and products of limbs are exact as long as they
stay below that. Each array knows a bound on its limbs, and passes on carries only when the next
operation could exceed 2⁵². Nothing is ever rounded, and nothing can underflow: the scale is kept
apart, as a rational. Short numbers such as pixels take one limb, which is plain double arithmetic.
"""

from collections.abc import Sequence

import numpy as np
from gmpy2 import gcd, lcm, mpq

from predicates.kernels.carrying import carry, convolve
from predicates.tables import Doubles

BITS = 24
BASE = 2.0**BITS
# The bound on limbs whose carries have been passed on.
CARRIED = BASE / 2
_EXACT = 2.0**52
# So many products of two carried limbs add up to 2⁵².
_TERMS = 64
# The limbs of a weight, times the numbers or limbs that it meets. A stranger chooses both.
_MOST_CELLS = 2**23


class Limbs:
    """Rationals that are whole multiples of one positive ``unit``.

    ``parts`` has a row for each limb, the lowest first, and a column for each number. One column
    broadcasts. No limb exceeds ``bound`` in size.
    """

    __slots__ = ("bound", "parts", "unit")

    def __init__(self, parts: Doubles, bound: float, unit: mpq) -> None:
        self.parts, self.bound, self.unit = parts, bound, unit

    @classmethod
    def of_integers(cls, integers: Sequence[int], unit: mpq) -> "Limbs":
        """With 2²³ added to each limb they are all positive, and so are three plain bytes."""
        length = (int(max(max(integers), -min(integers))).bit_length() + 1) // BITS + 1
        offset = int.from_bytes(b"\0\0\x80" * length, "little")
        data = b"".join([int(x + offset).to_bytes(3 * length, "little") for x in integers])
        parts = np.frombuffer(data, np.uint8).reshape(-1, length, 3) @ [1.0, 2.0**8, 2.0**16]
        parts = np.ascontiguousarray(parts.T) - CARRIED
        return cls(parts, float(abs(parts).max()), unit)

    def __neg__(self) -> "Limbs":
        return Limbs(-self.parts, self.bound, self.unit)

    def __add__(self, other: "Limbs") -> "Limbs":
        return self._sum(other, np.add)

    def __sub__(self, other: "Limbs") -> "Limbs":
        return self._sum(other, np.subtract)

    def __mul__(self, other: "Limbs") -> "Limbs":
        """A limb of the product is a sum of as many products as the shorter factor has limbs."""
        for factor in (self, other) if self.bound > other.bound else (other, self):
            if _product_bound(self, other) > _EXACT:
                factor.carry()
        if (bound := _product_bound(self, other)) > _EXACT:
            raise OverflowError("both factors are too long for limbs")
        short, long = sorted((self.parts, other.parts), key=len)
        shape = len(short) + len(long) - 1, max(short.shape[1], long.shape[1])
        if len(short) == 1:
            product = short * long
        elif short.shape[1] == long.shape[1]:
            convolve(short, long, product := np.empty(shape))
        else:
            product = np.zeros(shape)
            for k, limb in enumerate(short):
                product[k : k + len(long)] += limb * long
        return Limbs(product, bound, self.unit * other.unit)

    def carry(self) -> None:
        """Bring every limb within ±2²³. A carry is at most 2²⁹, so two more limbs hold the last."""
        if self.bound <= CARRIED:
            return
        parts = np.empty((len(self.parts) + 2, self.parts.shape[1]))
        carry(self.parts, parts)
        while len(parts) > 1 and not (parts[-1] != 0).any():
            parts = parts[:-1]
        self.parts, self.bound = parts, CARRIED

    def estimates(self) -> Doubles:
        """Each number in units, with the right sign and within 2⁻⁴⁰ of its size, or else ±inf.

        Horner's rule is exact until the total passes 2⁵³. From there on the limbs that are left add
        up to less than 2⁻²⁴ of it, so each of at most 42 steps before overflow costs about u of it.
        """
        total: Doubles = self.parts[-1].copy()
        with np.errstate(over="ignore"):
            for limb in self.parts[-2::-1]:
                total *= BASE
                total += limb
        return total

    def size(self) -> mpq:
        """A bound on the numbers in units. The lower limbs add less than the highest may be."""
        return mpq(2 * int(self.bound) << BITS * (len(self.parts) - 1))

    def _sum(self, other: "Limbs", operation: np.ufunc) -> "Limbs":
        if self.unit != other.unit:
            unit = common_unit([self.unit, other.unit])
            return self._in_units_of(unit)._sum(other._in_units_of(unit), operation)
        if self.bound + other.bound > _EXACT:
            self.carry()
            other.carry()
        length = max(len(self.parts), len(other.parts))
        total = operation(_padded(self.parts, length), _padded(other.parts, length))
        return Limbs(total, self.bound + other.bound, self.unit)

    def _in_units_of(self, unit: mpq) -> "Limbs":
        ratio = self.unit / unit
        return self if ratio == 1 else self * Limbs.of_integers([ratio.numerator], 1 / ratio)


def common_unit(rationals: Sequence[mpq]) -> mpq:
    """The greatest rational of which all are whole multiples, or 1 if all are zero."""
    numerator = gcd(*(x.numerator for x in rationals))
    return mpq(numerator or 1, lcm(*(x.denominator for x in rationals)))


def weighted_sum(weights: Sequence[int], terms: Sequence[Limbs]) -> Limbs:
    """Σ weight · term, with each term counted in its own units, as products of matrices.

    Every partial sum is a whole number within 2⁵², so BLAS is exact in any order of adding.
    Raises OverflowError if the weights are so long that the matrices would fill the memory.
    """
    others_met = max(terms[0].parts.shape[1], sum(len(term.parts) for term in terms))
    if max(weight.bit_length() for weight in weights) // BITS * others_met > _MOST_CELLS:
        raise OverflowError("the weights are too long for limbs")
    factors = Limbs.of_integers(weights, mpq(1)).parts
    for term in terms:
        term.carry()
    stacked = np.concatenate([term.parts for term in terms])
    shifted = np.zeros((len(factors) + max(len(term.parts) for term in terms) - 1, len(stacked)))
    places = ((j, k) for j, term in enumerate(terms) for k in range(len(term.parts)))
    for column, (j, k) in enumerate(places):
        shifted[k : k + len(factors), column] = factors[:, j]
    first, *others = (
        Limbs(shifted[:, k : k + _TERMS] @ stacked[k : k + _TERMS], _EXACT, mpq(1))
        for k in range(0, len(stacked), _TERMS)
    )
    return sum(others, first)


def _product_bound(left: Limbs, right: Limbs) -> float:
    """Whole numbers round monotonically, so a true bound beyond 2⁵² is never taken for less."""
    return left.bound * right.bound * min(len(left.parts), len(right.parts))


def _padded(parts: Doubles, length: int) -> Doubles:
    if len(parts) == length:
        return parts
    return np.concatenate([parts, np.zeros((length - len(parts), parts.shape[1]))])
