"""Doubles with running error bounds.

A ball (value, radius) stands for a number within radius·SAFETY of the value.
"""

from predicates.kernels import ROUNDOFF, SAFETY, TINY, Pair, sign_beyond


def input_radius(value: float, rounded: bool) -> float:
    """Rounding an input to the nearest double moves it by at most u·|value| + η."""
    return ROUNDOFF * abs(value) + TINY if rounded else 0.0 * value


def ball_sum(x: float, x_radius: float, y: float, y_radius: float) -> Pair:
    """The errors add up, and rounding the sum adds u·|sum|."""
    total = x + y
    return total, x_radius + y_radius + ROUNDOFF * abs(total)


def ball_product(x: float, x_radius: float, y: float, y_radius: float) -> Pair:
    """|(x + e)(y + f) − xy| ≤ (|x| + |e|)·|f| + |y|·|e|, and rounding adds u·|xy| + η."""
    product = x * y
    carried = (abs(x) + x_radius) * y_radius + abs(y) * x_radius
    return product, carried + ROUNDOFF * abs(product) + TINY


def ball_quotient(x: float, x_radius: float, y: float, y_radius: float) -> Pair:
    """|(x + e)/(y + f) − x/y| ≤ (|e| + |x/y|·|f|) / (|y| − |f|), and rounding adds u·|x/y| + η.

    The radius of y must be below half its size, so that the subtraction loses no accuracy.
    """
    quotient = x / y
    size = abs(quotient) + TINY
    carried = (x_radius + size * y_radius + TINY) / (abs(y) - y_radius * SAFETY)
    return quotient, carried + ROUNDOFF * size + TINY


def ball_sign(value: float, radius: float) -> int:
    """1, −1, or UNDECIDED if the ball holds zero or is not finite."""
    return sign_beyond(value, radius * SAFETY)
