"""compare_fractions in exact mode: continued fractions beside cross-multiplication."""

import random

from gmpy2 import mpz

from benchmarks.harness import first_calls, heading, row, seconds, sized

METHODS = ("continued-fraction", "cross-multiply", "auto")


def run():
    rng = random.Random(0)
    calls = [f"eg.compare_fractions(*x, mode='exact', method={method!r})" for method in METHODS]
    heading("Bits", "The fractions agree to", *(f"`{method}`" for method in METHODS))
    for bits in (64, 1_000, 10_000, 100_000, 1_000_000)[: sized(5, 1)]:
        p, q, r, s = (mpz(rng.getrandbits(bits) | 1 << bits) for _ in range(4))
        cases = {"a few bits": (p, q, r, s), "all their bits": (p, q, p + 1, q)}
        for name, numbers in list(cases.items())[: 1 if bits > 100_000 else 2]:
            runs = first_calls(*calls, processes=1, is_repeated=True, x=numbers)
            assert len({own.answer for own in runs}) == 1
            row(
                f"{bits:,}",
                name,
                *(seconds(r.again if r.again < 1e-3 else r.seconds) for r in runs),
            )
