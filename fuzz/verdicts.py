"""The filtered and the exact checker give the same verdict on rescaled and mutated certificates.

Most changes keep a certificate true, or make it false by a hair, while its numbers move to the
ends of the range of doubles and beyond. That is where a floating bound would let the two differ.
"""

import json
from pathlib import Path

from gmpy2 import mpq

import exactgeo as eg
from exactgeo.testing.generators import one_of, seeded

SAMPLES = Path(__file__).resolve().parents[1] / "tests" / "samples"
# Where a number, a square or an error term leaves the range of doubles.
EDGES = (-1074, -1022, -969, -537, -511, 0, 511, 970, 1023)


def _power(pick):
    return mpq(2) ** one_of(pick, (pick(-1200, 1200), one_of(pick, EDGES) + pick(-3, 3)))


def _hair(pick):
    return 1 + one_of(pick, (-1, 1)) * mpq(2) ** -one_of(pick, (pick(44, 56), pick(1, 200)))


def _sphere(t, scale=1):
    """Two poles, and the point of the same sphere whose stereographic projection is t."""
    square = sum(x * x for x in t)
    point = [(1 - square) / (1 + square), *(2 * x / (1 + square) for x in t)]
    poles = [[way] + [0] * len(t) for way in (1, -1)]
    return eg.min_enclosing_ball([[x * scale for x in p] for p in (*poles, point)])


def _small_squares(pick):
    """Each square is worth a few roundings. If a bound loses them all, they add up to an error."""
    return _sphere([mpq(pick(1000, 1050), 10**11)] * pick(39, 47))


def _points(pick, size, least=1):
    """On a small grid, so with many ties, and with a scale of its own for each axis."""
    scales = [_power(pick)] * size if pick(0, 1) else [_power(pick) for _ in range(size)]
    return [[pick(-3, 3) * scale for scale in scales] for _ in range(least + pick(0, 7))]


def _polytope(pick):
    scale = _power(pick)
    rows = [[1, 0], [0, 1], [-1, -1], *([pick(-3, 3), pick(-3, 3)] for _ in range(pick(0, 3)))]
    factors = [_power(pick) for _ in rows]
    A = [[x * factor for x in row] for row, factor in zip(rows, factors, strict=True)]
    return A, [pick(0, 3) * factor * scale for factor in factors]


def _set(pick):
    if pick(0, 1):
        return eg.Polytope(*_polytope(pick))
    return eg.Polytope.from_points(_points(pick, 2))


def _comparison(pick):
    """With the other form of the same set, a set a hair larger or smaller, or an unrelated one."""
    first = _set(pick)
    second = one_of(pick, (eg.Polytope(first.A, first.b, first.A_eq, first.b_eq), _set(pick)))
    compare = one_of(pick, (first.is_subset, first.equals))
    return compare(one_of(pick, (1, _hair(pick))) * second)


def _constrained(pick):
    points = _points(pick, 2, 3)
    segments = [[pick(0, len(points) - 1) for _ in "ab"] for _ in range(pick(1, 4))]
    return eg.delaunay(points, segments)


SOLVERS = {
    "sphere": lambda pick: _sphere(
        [mpq(pick(1, 3), one_of(pick, (1, 10**8))) for _ in range(pick(1, 4))],
        one_of(pick, (1, _power(pick))),
    ),
    "small squares": _small_squares,
    "hull": lambda pick: eg.convex_hull(_points(pick, pick(2, 3))),
    "rectangle": lambda pick: eg.min_area_rectangle(_points(pick, 2)),
    "ball": lambda pick: eg.min_enclosing_ball(_points(pick, pick(1, 3))),
    "ball of a polytope": lambda pick: eg.min_enclosing_ball(eg.Polytope(*_polytope(pick))),
    "ellipsoid": lambda pick: eg.min_volume_ellipsoid(_points(pick, 2), 0.1),
    "lp": lambda pick: eg.solve_lp([_power(pick), _power(pick)], *_polytope(pick)),
    "halfplanes": lambda pick: eg.intersect_halfplanes(*_polytope(pick)),
    "vertices": lambda pick: eg.vertices(eg.Polytope(*_polytope(pick))),
    "triangulated hull": lambda pick: eg.convex_hull(_points(pick, 3, 40)),
    "volume": lambda pick: eg.volume(one_of(pick, (_points(pick, 3), _set(pick)))),
    "delaunay": lambda pick: eg.delaunay(_points(pick, pick(1, 4), 3)),
    "constrained": _constrained,
    "triangulated shape": lambda pick: eg.triangulate(
        _points(pick, 2, 4), rule=one_of(pick, ("evenodd", "nonzero"))
    ),
    "voronoi": lambda pick: eg.voronoi(_points(pick, 2)),
    "width": lambda pick: eg.min_width(_points(pick, 2)),
    "chebyshev": lambda pick: eg.chebyshev_center(_set(pick), 0.1),
    "nearest": lambda pick: eg.nearest_point(_set(pick), _points(pick, 2)[0]),
    "comparison": _comparison,
    "simplification": lambda pick: _set(pick).simplify(
        _power(pick), one_of(pick, ("outer", "inner"))
    ),
}


def make_case(pick):
    samples = sorted(path.name for path in SAMPLES.glob("format-*.json"))
    return {"source": one_of(pick, one_of(pick, (samples, list(SOLVERS)))), "seed": pick(0, 10**6)}


def verdicts_agree(case):
    pick, source = seeded(case["seed"]), case["source"]
    if source in SOLVERS:
        text = json.dumps(SOLVERS[source](pick).certificate.to_dict())
    else:
        text = (SAMPLES / source).read_text()
    for _ in range(6):
        document = json.loads(text)
        _rescale_squares(pick, document)
        if pick(0, 1):
            _add_near_copy(pick, document["problem"])
        for _ in range(one_of(pick, (0, 0, 1, 2))):
            _mutate(pick, document[one_of(pick, ("problem", "problem", "claim", "proof"))])
        filtered, exact = (eg.verify(document, mode) for mode in ("filtered", "exact"))
        assert filtered.failed == exact.failed, "the verdicts differ"


def _objects(value):
    """Each list and each object, at any depth."""
    if isinstance(value, dict | list):
        yield value
        for member in value.values() if isinstance(value, dict) else value:
            yield from _objects(member)


def _rescale_squares(pick, document):
    """A row of a factor times s, with its scale over s², is the same sum of squares."""
    for holder in _objects(document["proof"]):
        if isinstance(holder, dict) and "factor" in holder and holder.get("method") != "boxes":
            # The last turns a scale of 1 into nearly the greatest double.
            shared = one_of(pick, (None, _power(pick), *[(1 + mpq(1, 2**20)) / 2**512] * 2))
            for k, row in enumerate(holder["factor"]):
                s = shared or _power(pick)
                row[:] = [str(mpq(x) * s) for x in row]
                holder["scales"][k] = str(mpq(holder["scales"][k]) / s**2)


def _add_near_copy(pick, problem):
    """A further point or row, which the proof does not name, and which nearly ties with another."""
    for holder in [own for own in _objects(problem) if isinstance(own, dict)]:
        key = "points" if "points" in holder else "A"
        if isinstance(rows := holder.get(key), list) and rows:
            k = one_of(pick, (-1, pick(0, len(rows) - 1)))
            shared = one_of(pick, (None, 1 + mpq(2) ** -pick(53, 200)))
            rows.append([str(mpq(x) * (shared or _hair(pick))) for x in rows[k]])
            if key == "A":
                holder["b"].append(holder["b"][k])


def _mutate(pick, section):
    """Multiply one number or all of one vector, by nearly 1 or by a power of two."""
    places = []
    for holder in _objects(section):
        keys = holder if isinstance(holder, dict) else range(len(holder))
        if numerals := [key for key in keys if _is_numeral(holder[key])]:
            places.append((holder, numerals))
    if places:
        (holder, keys), factor = one_of(pick, places), one_of(pick, (_hair, _hair, _power))(pick)
        for key in keys if pick(0, 1) else [one_of(pick, keys)]:
            holder[key] = str(mpq(holder[key]) * factor or _power(pick) * (not pick(0, 9)))


def _is_numeral(value):
    return isinstance(value, str) and value.lstrip("-").replace("/", "", 1).isdigit()


CAMPAIGNS = {"verdicts": (make_case, verdicts_agree)}
