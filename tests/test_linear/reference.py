"""Linear programs by Fourier-Motzkin elimination over Fraction, and small problems to try."""

from fractions import Fraction

from hypothesis import strategies as st
from support import fractions, point_lists


def interval(rows, keep):
    """The range of one variable over the rows (a, b) with a·x ≤ b: (low, high), or None."""
    for j in range(len(rows[0]) - 1 if rows else 0):
        if j != keep:
            scaled = {tuple(x / abs(row[j]) for x in row) for row in rows if row[j]}
            sums = {
                tuple(x + y for x, y in zip(p, q, strict=True))
                for p in scaled
                for q in scaled
                if p[j] > 0 > q[j]
            }
            rows = list({*sums, *(tuple(row) for row in rows if not row[j])})
    low = max((row[-1] / row[keep] for row in rows if row[keep] < 0), default=None)
    high = min((row[-1] / row[keep] for row in rows if row[keep] > 0), default=None)
    crossed = low is not None and high is not None and low > high
    return None if crossed or any(not row[keep] and row[-1] < 0 for row in rows) else (low, high)


def both_ways(row):
    return [tuple(row), tuple(-x for x in row)]


def minimum(c, rows):
    """The status, the optimum with the least |x₀|, |x₁|, …, and the value."""
    [c], rows, size = fractions([c]), fractions(rows), len(c)
    lifted = [(*row[:-1], Fraction(0), row[-1]) for row in rows]
    values = interval([*lifted, (*c, Fraction(-1), Fraction(0))], size)
    if values is None:
        return "infeasible", None, None
    value, x = values[0], []
    rows = rows if value is None else [*rows, (*c, value)]
    for j in range(size):
        low, high = interval(rows, j)
        x.append(
            low
            if low is not None and low > 0
            else high
            if high is not None and high < 0
            else Fraction(0)
        )
        rows = [(*row[:j], Fraction(0), *row[j + 1 : -1], row[-1] - row[j] * x[j]) for row in rows]
    return "unbounded" if value is None else "optimal", tuple(x), value


def split(rows):
    return [row[:-1] for row in rows], [row[-1] for row in rows]


_SMALL = st.sampled_from([0, 0, 0, 0, 1, -1, 1, -1, 2, -2, 3, Fraction(-1, 3)])


def zero_heavy(width, min_size=0, max_size=6):
    return st.lists(st.tuples(*[_SMALL] * width), min_size=min_size, max_size=max_size)


def row_lists(width, min_size=1, max_size=6):
    """Mostly tiny numbers with many zeros, and sometimes any scale and type."""
    easy = zero_heavy(width, min_size, max_size)
    return st.one_of(easy, easy, point_lists(width, min_size, max_size))
