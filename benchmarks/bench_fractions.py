"""compare_fractions in exact mode: continued fractions beside cross-multiplication."""

import random
from functools import partial

from gmpy2 import mpz

import exactgeo as eg
from benchmarks.harness import best_times, heading, row, seconds

METHODS = ("continued-fraction", "cross-multiply", "auto")


def run():
    rng = random.Random(0)
    heading("Bits", "The fractions agree to", *(f"`{method}`" for method in METHODS))
    for bits in (64, 1_000, 10_000, 100_000, 1_000_000):
        p, q, r, s = (mpz(rng.getrandbits(bits) | 1 << bits) for _ in range(4))
        cases = {"a few bits": (p, q, r, s), "all their bits": (p, q, p + 1, q)}
        for name, numbers in list(cases.items())[: 1 if bits > 100_000 else 2]:
            compare = partial(eg.compare_fractions, *numbers, mode="exact")
            calls = (partial(compare, method=method) for method in METHODS)
            times, answers = best_times(*calls, rounds=5, inner=20 if bits < 10_000 else 1)
            assert len(set(answers)) == 1
            row(f"{bits:,}", name, *map(seconds, times))
