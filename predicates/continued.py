"""Compare two fractions by their continued fractions, stopping at the first term that differs."""

from gmpy2 import mpz


def compare_continued(p: mpz, q: mpz, r: mpz, s: mpz, max_terms: int | None = None) -> int | None:
    """The sign of p/q − r/s for integers with q, s > 0, or None if max_terms did not decide it.

    It forms no product of two operands. A term costs a division with a short quotient, which is
    linear in their length, but fractions that agree to n bits share about 0.3·n terms.
    """
    sign, terms = 1, 0
    while terms != max_terms:
        (first, p), (second, r) = divmod(p, q), divmod(r, s)
        if first != second:
            return sign if first > second else -sign
        if not p or not r:
            return sign * (bool(p) - bool(r))
        # Both remainders lie strictly between 0 and 1, and taking reciprocals swaps their order.
        p, q, r, s, sign, terms = q, p, s, r, -sign, terms + 1
    return None
