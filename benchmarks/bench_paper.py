"""Gotoh and Konno's experiment on one polytope a cell, beside their means over ten.

The figures in brackets are from Tables 1, 6 and 7 of their "Minimal Ellipsoid Circumscribing a
Polytope Defined by a System of Linear Inequalities". They stop at a slack of 1e-5 in the form,
which is an eps of about n times that here.
"""

import exactgeo as eg
from benchmarks.harness import close, first_calls, heading, row, seconds, sized
from benchmarks.inputs import tangent_rows

SIZES, ROWS = (3, 4, 5, 6, 7), (100, 200, 300, 500)
VERTICES = [
    [184, 547, 1927, 6801, 23345],
    [384, 1166, 4430, 16904, 74096],
    [584, 1787, 6765, 30429, None],
    [984, 3080, 12162, 54161, None],
]
ITERATIONS = {
    "cutting": [
        [8.7, 14.7, 25.1, 35.3, 45.9],
        [9.8, 13.4, 26.0, 39.6, 51.7],
        [10.6, 14.0, 24.7, 42.8, 53.7],
        [11.3, 15.1, 24.6, 40.6, 54.8],
    ],
    "shortcut": [
        [11.9, 33.3, 66.6, 111.3, 171.7],
        [17.2, 29.6, 74.7, 137.8, 222.5],
        [19.7, 28.0, 73.0, 157.5, 229.7],
        [25.7, 35.7, 65.5, 151.0, 259.0],
    ],
}
# Algorithms 1 and 2 run up to this cell.
LAST_SEARCHED = (5, 200)


def timed(rows, eps, method):
    call = f"eg.min_volume_ellipsoid(eg.Polytope(*rows), {eps}, {method!r})"
    read = "answer.status == 'optimal' and (answer.volume, answer.iterations)"
    [found] = first_calls([call, read], processes=1, rows=rows)
    return *found.answer, seconds(found.stages[0])


def run():
    columns = [name for method in ITERATIONS for name in (f"`{method}`: iterations", "Time")]
    heading("(n, m)", "Vertices", "`auto`", *columns)
    for j, size in enumerate(SIZES[: sized(5, 1)]):
        for i, count in enumerate(ROWS[: sized(4, 1)]):
            rows, eps = tangent_rows(size, count), size * 1e-5
            least, _, taken = timed(rows, eps, "auto")
            theirs = f"{VERTICES[i][j]:,}" if VERTICES[i][j] else "none"
            cells = [f"{len(eg.vertices(eg.Polytope(*rows)).points):,} ({theirs})", taken]
            for method, table in ITERATIONS.items():
                if (size, count) > LAST_SEARCHED:
                    cells += f"({table[i][j]})", ""
                    continue
                volume, iterations, taken = timed(rows, eps, method)
                assert close(volume, least, eps)
                cells += f"{iterations} ({table[i][j]})", taken
            row((size, count), *cells)
