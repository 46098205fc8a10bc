"""No mutated certificate proves a false claim, and no damaged file gives a traceback."""

import contextlib
import io
import json
import tempfile
from fractions import Fraction
from pathlib import Path

import exactgeo as eg
from exactgeo.cli import main
from exactgeo.testing import generators
from exactgeo.testing.generators import one_of

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
COMMANDS = {
    "batches.json": "ratios",
    "bracket.wkt": "cover",
    "buildings.geojson": "rect",
    "calibration.csv": "minimax",
    "pentagon.wkt": "hull",
    "plot.csv": "ball",
    "roof.ine": "vertices",
    "strata.geojson": "penetrate",
    "workshop.json": "lp",
}
SCRAPS = [
    *'"[]{}(),;:.-+eE09/*# \t\n\r\0\xff\xef',
    "",
    "nan",
    "1e400",
    "null",
    "true",
    "[]",
    "end",
    "1/0",
]


def _domain(p):
    return eg.Polytope(p["A"], p["b"])


# Each solver, and the key of its claim that has only one true value.
SOLVERS = {
    "hull": (lambda p: eg.convex_hull(p["points"]), "points"),
    "rectangle": (lambda p: eg.min_area_rectangle(p["points"]), "area"),
    "ball": (lambda p: eg.min_enclosing_ball(p["points"]), "radius_squared"),
    "lp": (lambda p: eg.solve_lp(p["c"], p["A"], p["b"]), "value"),
    "minimax": (lambda p: eg.minimax(p["A"], p["b"], True), "value"),
    "halfplanes": (lambda p: eg.intersect_halfplanes(p["A"], p["b"]), "points"),
    "vertices": (lambda p: eg.vertices(_domain(p)), "points"),
    "projection": (lambda p: eg.project(_domain(p), (0, 1)), "points"),
    "ratio": (
        lambda p: eg.maximize_ratio(p["numerators"][0], p["denominators"][0], _domain(p)),
        "value",
    ),
    "ellipsoid": (lambda p: eg.min_volume_ellipsoid(p["points"], 0.01), None),
    "ratio_sum": (
        lambda p: eg.maximize_ratio_sum(p["numerators"], p["denominators"], _domain(p), 0.1),
        None,
    ),
}


def make_forgery(pick):
    problem = generators.ratios(pick) | {"points": generators.points(pick), "c": [1.0, 2.0]}
    return problem | {"solver": one_of(pick, list(SOLVERS)), "seed": pick(0, 10**6)}


def forgery(problem):
    solve, key = SOLVERS[problem["solver"]]
    try:
        text = json.dumps(solve(problem).certificate.to_dict())
    except eg.InputError:  # Shrinking may leave no valid problem.
        return
    pick = generators.seeded(problem["seed"])
    for _ in range(20):
        document = json.loads(text)
        if not _falsify(pick, document["claim"], key):
            return
        for _ in range(pick(0, 3)):
            _mutate(pick, document["proof"])
        assert not eg.verify(document, one_of(pick, ("filtered", "exact"))), "a false claim passes"


def _falsify(pick, claim, key):
    step = Fraction(1, 10 ** pick(0, 40))
    if claim["status"] == "infeasible":
        return False
    if "upper" in claim:
        claim["upper"] = str(Fraction(claim["lower"]) - step)
    elif "gap" in claim:
        claim["gap"] = str(-step)
    elif isinstance(claim[key], list):
        del claim[key][pick(0, len(claim[key]) - 1)]
    else:
        claim[key] = str(Fraction(claim[key]) + step * one_of(pick, (1, -1)))
    return True


def _mutate(pick, holder):
    while holder:
        key = one_of(pick, list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and pick(0, 5)):
            others = [0, 1, 2] if isinstance(holder[key], int) else ["0", "-1", "1/2", "1e30"]
            holder[key] = one_of(pick, [[]] if isinstance(holder[key], list) else others)
            return
        holder = holder[key]


def make_damage(pick):
    name = one_of(pick, list(COMMANDS))
    text = (EXAMPLES / name).read_bytes().decode("latin-1")
    for _ in range(pick(1, 4)):
        start = pick(0, len(text))
        text = text[:start] + one_of(pick, SCRAPS) + text[start + one_of(pick, (0, 1, 1, 3, 30)) :]
    return {"name": name, "text": text}


def damage(problem):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, problem["name"])
        path.write_bytes(problem["text"].encode("latin-1"))
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()) as errors,
        ):
            status = main([COMMANDS[path.name], str(path), "--time-limit", "5"])
    assert status in (0, 2, 3), "a proof fails"
    assert status != 2 or path.name in errors.getvalue(), "the error names no place"


CAMPAIGNS = {"checkers": (make_forgery, forgery), "readers": (make_damage, damage)}
