"""Numbers to about 100 bits: sums of two doubles, with running error bounds.

Plain doubles cannot tell which of 10⁵ nearly equal areas is least, nor round a ratio correctly.
A wide ball (high, low, radius) stands for a number within radius·SAFETY of high + low, where
high = fl(high + low), so that |low| ≤ u·|high|. Its radius stays 0 while nothing is lost, so it
also proves most ties.
"""

from predicates.kernels import (
    INFINITE,
    NOT_A_NUMBER,
    ROUNDOFF,
    SAFETY,
    TINY,
    UNDECIDED,
    Pair,
    Triple,
    sign_of,
)

# The product of two doubles has 106 bits. From this size up, all of them are far from underflow.
_SAFE_PRODUCT = 2.0**-800
_SPLITTER = 2.0**27 + 1


def two_sum(a: float, b: float) -> Pair:
    """fl(a + b) and its exact error (Knuth). After an overflow the error is NaN."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)


def product_error(a: float, b: float, product: float) -> float:
    """a·b − product, for product = fl(a·b), by Dekker's splitting.

    It is exact unless a step underflows, which costs a few η. It is not finite after an overflow.
    """
    a_high, b_high = a * _SPLITTER, b * _SPLITTER
    a_high, b_high = a_high - (a_high - a), b_high - (b_high - b)
    a_low, b_low = a - a_high, b - b_high
    return ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low


def exact_sum(a: float, b: float) -> Triple:
    high, low = two_sum(a, b)
    return high, low, 0.0


def wide_sum(x: Triple, y: Triple) -> Triple:
    """Two additions round, each by at most u times its result."""
    high, error = two_sum(x[0], y[0])
    lows = x[1] + y[1]
    rest = error + lows
    total, low = two_sum(high, rest)
    return total, low, x[2] + y[2] + ROUNDOFF * (abs(lows) + abs(rest))


def wide_difference(x: Triple, y: Triple) -> Triple:
    return wide_sum(x, (-y[0], -y[1], y[2]))


def wide_product(x: Triple, y: Triple) -> Triple:
    """With p the product of the highs, each mixed product and the error of p are about u·|p|.

    Rounding the two mixed products, their sum and its sum with the error costs (1 + 1 + 2 + 3)
    u²·|p|, and dropping the product of the lows costs u²·|p|. That is 8u²·|p| + O(u³), plus η for
    each underflow. The operands' own errors carry over as for plain balls. Nothing is lost if a
    factor is exactly zero, or if both are plain doubles whose product is far from underflow.
    """
    product = x[0] * y[0]
    rest = product_error(x[0], y[0], product) + (x[0] * y[1] + x[1] * y[0])
    high, low = two_sum(product, rest)
    carried = (abs(x[0]) + x[2]) * y[2] + abs(y[0]) * x[2]
    radius = carried + 9 * ROUNDOFF * ROUNDOFF * abs(product) + TINY
    are_plain = (abs(x[1]) + x[2] + abs(y[1]) + y[2] == 0) & (abs(product) >= _SAFE_PRODUCT)
    is_zero = (abs(x[0]) + x[2] == 0) | (abs(y[0]) + y[2] == 0)
    return high, low, 0.0 if are_plain | is_zero else radius


def wide_quotient(x: Triple, y: Triple) -> Triple:
    """x / y = first + r / y for the remainder r = x − first·y, and second estimates r / y.

    r − second·y is at most radius(r) + |second|·radius(y) + 3u·|second·high(y)| + O(u²) in size:
    one u each for low(r), low(y) and the rounding of second. If radius(y) < |high(y)| / 4, then
    |y| ≥ |high(y)| / 1.5, and dividing by that gives less than the bound below. Otherwise the
    quotient is NaN. A remainder of exactly zero makes it exact.
    """
    divisor = y[0] if 4 * y[2] < abs(y[0]) else NOT_A_NUMBER
    first = x[0] / divisor
    remainder = wide_sum(x, wide_product((-first, 0.0, 0.0), y))
    second = remainder[0] / divisor
    high, low = two_sum(first, second)
    radius = 2 * (remainder[2] + abs(second) * y[2] + TINY) / abs(divisor)
    radius += 6 * ROUNDOFF * abs(second) + TINY
    return high, low, 0.0 if abs(remainder[0]) + remainder[2] == 0 else radius


def wide_sign(x: Triple) -> int:
    """The sign, or UNDECIDED. The factor 2 covers the low part and SAFETY."""
    is_proven = (abs(x[0]) > 2 * x[2]) | (x[2] == 0)
    return sign_of(x[0]) if is_proven & (abs(x[0]) + abs(x[1]) < INFINITE) else UNDECIDED


def rounding_side(x: Triple) -> int:
    """The sign of the number less high(x), if that is surely its nearest double. Else UNDECIDED.

    Rounding is monotone, so if both ends of the ball round to high, all of it does. The first end
    lies between high + 0 and high + low. Twice the radius covers the rounding in the second,
    once u·|low| is added to it.
    """
    size, radius = abs(x[1]), x[2] * SAFETY
    reach = size + 2 * (radius + ROUNDOFF * size)
    is_near = ((x[0] + reach == x[0]) | (x[1] < 0)) & ((x[0] - reach == x[0]) | (x[1] > 0))
    is_proven = ((size > radius) | (radius == 0)) & is_near & (abs(x[0]) < INFINITE)
    return UNDECIDED + is_proven * (sign_of(x[1]) - UNDECIDED)
