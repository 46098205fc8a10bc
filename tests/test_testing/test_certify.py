import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from support import ROOT, encloses, fractions

import exactgeo as eg
from exactgeo import certify, testing
from exactgeo.testing.jobs import JOBS, seeded_case

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4), (1, 1)]
CUBE = [(x, y, z) for x in (0, 4) for y in (0, 4) for z in (0, 4)]
BOX = eg.Polytope([[1, 0], [0, 1], [-1, 0], [0, -1]], [4, 4, 0, 0])
LP = [-1, -1], BOX.A, BOX.b
RATIOS = [(-1, 0), (0, -4)], [(0, 1), (1, 0)], eg.Polytope([1, -1], [4, -1])
QUARTER = Fraction(1, 4)


@pytest.mark.parametrize(
    ("judge", "arguments", "kind", "violation", "excess", "witness"),
    [
        (certify.hull, (SQUARE, [3, 2, 1, 0]), "correct", 0, 0, None),
        (certify.hull, (SQUARE, [*SQUARE[:4], (2, 0)]), "correct", 0, 0, None),
        (certify.hull, (SQUARE, [0, 1, 2, 3, 4]), "suboptimal", 0, QUARTER, {"corner": (1, 1)}),
        (
            certify.hull,
            (SQUARE, [*SQUARE[:4], (7, 8)]),
            "suboptimal",
            0,
            5 * QUARTER,
            {"corner": (7, 8)},
        ),
        (certify.hull, ([(0, 0), (3, 0), (4, 0)], [0, 1]), "infeasible", QUARTER, 0, {"point": 2}),
        (certify.hull, ([*CUBE, (2, 2, 8)], range(8)), "infeasible", 0.5, 0, {"point": 8}),
        (certify.rectangle, (SQUARE, [(0, 0), (4, 4), (4, 0), (0, 4)]), "correct", 0, 0, None),
        (certify.rectangle, (SQUARE, ((2, 2), (4, 4), -90)), "correct", 0, 0, None),
        (certify.rectangle, (SQUARE, ((2, 1.5), (5, 4), 90)), "suboptimal", 0, QUARTER, "better"),
        (certify.rectangle, (SQUARE[:2], SQUARE[:2]), "correct", 0, 0, None),
        (certify.ball, (SQUARE[:2], (1, 0), 2), "infeasible", QUARTER, 0, {"point": 1}),
        (certify.ball, (SQUARE[:2], ((2, 0), 3)), "suboptimal", 0, QUARTER, "better"),
        (certify.ellipsoid, (SQUARE, (2, 2), np.eye(2) / 2), "infeasible", 1, 0, {"point": 0}),
        (certify.vertices, (BOX, SQUARE), "suboptimal", 0, QUARTER, {"corner": (1, 1)}),
        (certify.vertices, (BOX, []), "infeasible", 1, 0, "vertex"),
        (certify.vertices, (eg.Polytope([1, -1], [0, -1]), []), "correct", 0, 0, None),
        (certify.lp, (*LP, (4, 5)), "infeasible", QUARTER, 0, {"row": 1}),
        (certify.lp, (*LP, (4, 2)), "suboptimal", 0, QUARTER, {"better": (4, 4)}),
        (certify.lp, (*LP, "unbounded"), "status", 0, 0, {"better": (4, 4)}),
        (certify.lp, ([1], [[1]], [0], [0]), "status", 0, 0, {"ray": (-1,)}),
        (certify.lp, ([1], [[1], [-1]], [1, -2], [1]), "status", 1, 0, {"rows": (0, 1)}),
        (certify.lp, ([1], [[1], [-1]], [1, -2], {"status": 2}), "correct", 0, 0, None),
        (certify.minimax, ([1, -1], [-4, 4], [5]), "suboptimal", 0, QUARTER, {"better": (4,)}),
        (certify.ratio_sum, (*RATIOS, [2]), "correct", 0, 0, None),
        (certify.ratio_sum, (*RATIOS, [0]), "infeasible", pytest.approx(0.5), 0, {"row": 1}),
        (certify.ratio_sum, (*RATIOS, [1]), "suboptimal", 0, pytest.approx(0.25), "better"),
    ],
)
def test_measures_and_witnesses(judge, arguments, kind, violation, excess, witness):
    verdict = judge(*arguments)
    assert (verdict.kind, verdict.violation, verdict.excess) == (kind, violation, excess)
    assert (next(iter(verdict.witness)) if isinstance(witness, str) else verdict.witness) == witness
    assert bool(verdict) == verdict.ok == (not verdict.wrong)
    if kind in ("infeasible", "suboptimal"):
        worst = max(verdict.violation, verdict.excess)
        assert judge(*arguments, tol=worst)
        assert not judge(*arguments, tol=worst * Fraction(999, 1000))


def test_options_of_the_problem():
    assert certify.lp([1, 1], BOX.A, BOX.b, (4, 4), maximize=True)
    assert certify.lp(*LP, (4, 4), A_eq=[[1, 0]], b_eq=[5]).kind == "status"
    assert certify.lp(*LP, (1, 4), A_eq=[[1, 0]], b_eq=[2]).witness == {"equation": 0}
    assert certify.minimax([1], [-4], [3], absolute=True, bounds=(0, 3))
    assert certify.minimax([1], [-4], [4], absolute=True, bounds=(0, 3)).kind == "infeasible"
    assert certify.ratio_sum(*RATIOS, [4], maximize=False)


def test_a_sheared_box_is_no_rectangle():
    sheared = [(0, 0), (4, 0), (5, 1), (1, 1)]
    assert "no rectangle" in certify.rectangle(sheared, sheared).message


def test_the_excess_of_an_ellipsoid_also_in_a_flat():
    assert float(certify.ellipsoid(SQUARE, (2, 2), np.eye(2) / 16).excess) == pytest.approx(1)
    flat = [(x, y, 1) for x, y in SQUARE]
    assert float(certify.ellipsoid(flat, (2, 2, 1), np.eye(3) / 16).excess) == pytest.approx(1)


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(member) for key, member in value.items()}
    if value is None or isinstance(value, str):
        return value
    return np.array(value, object).astype(float)


@pytest.mark.parametrize(
    "job", ["rectangle", "ball", "ellipsoid", "lp", "minimax", "vertices", "ratio_sum"]
)
def test_the_rounded_truth_is_never_wrong(job):
    kinds = set()
    for number in range(45):
        shape, problem = seeded_case(job, 0, number)
        if shape == "mixed" or (job == "ellipsoid" and shape in ("ulp", "sliver")):
            continue  # Doubles cannot hold these answers, or keep the matrix definite.
        answer = rounded(JOBS[job].answer(problem, "filtered"))
        if job == "ball":
            answer = answer["center"], math.sqrt(answer["radius_squared"])
        kinds.add(
            JOBS[job]
            .verdict(
                problem,
                answer,
                "2e-9" if job == "ratio_sum" else "1e-9" if job == "ellipsoid" else 0,
            )
            .kind
        )
    assert kinds <= {"correct", "rounding"}
    assert "rounding" in kinds or job in ("ratio_sum", "ellipsoid")


@settings(max_examples=150)
@given(testing.point_sets(kinds=["grid", "far", "ulp"]), testing.point_sets(kinds="grid"))
def test_a_violation_is_zero_just_if_the_points_are_inside(points, others):
    corners = eg.min_area_rectangle(points[1:] + others).corners
    assume(len(set(corners)) == 4)
    assert (certify.rectangle(points, corners).violation == 0) == encloses(
        fractions(corners), fractions(points)
    )


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_tol_is_relative(scale):
    points, corners = np.array(SQUARE) * scale, np.array(SQUARE[:4]) * scale * (1 - 1e-6)
    assert certify.rectangle(points, corners, 1e-5)
    assert certify.rectangle(points, corners, 1e-7).wrong


def test_single_precision():
    points = np.array(SQUARE) * 0.1
    corners = points[:4].astype(np.float32)
    assert certify.rectangle(points, corners).wrong
    assert certify.rectangle(points, corners, precision="float32").kind == "rounding"


@pytest.mark.parametrize(
    "answer",
    [
        None,
        "no",
        [],
        [[math.nan, 0]] * 4,
        [[1, 2, 3]],
        {"a": 1},
        [[0, 0], [1]],
        object(),
        5,
        [[[]]],
    ],
)
@pytest.mark.parametrize("job", JOBS)
def test_rubbish_is_a_verdict(job, answer):
    _, problem = seeded_case(job, 2, 1)
    is_a_sign = job in ("orient2d", "incircle") and answer == 5
    assert JOBS[job].verdict(problem, answer, 0).wrong or is_a_sign


def test_a_bad_problem_is_an_error():
    with pytest.raises(eg.InputError, match="NaN"):
        certify.hull([(0, math.nan)], [0])
    with pytest.raises(eg.InputError, match="tol must be"):
        certify.hull(SQUARE, [0], -1)
    with pytest.raises(eg.InputError, match="precision must be"):
        certify.hull(SQUARE, [0], precision="half")


def test_answers_as_the_tools_return_them():
    shapely, cv2 = pytest.importorskip("shapely"), pytest.importorskip("cv2")
    from scipy.optimize import linprog
    from scipy.spatial import ConvexHull, HalfspaceIntersection

    points = np.array([(0, 0), (4, 1), (5, 4), (1, 6), (2, 2)], np.float32)
    shape = shapely.MultiPoint(points)
    for answer in (
        shape.convex_hull,
        ConvexHull(points),
        cv2.convexHull(points),
        cv2.convexHull(points, returnPoints=False),
    ):
        assert certify.hull(points, answer)
    assert certify.rectangle(points, shapely.oriented_envelope(shape), 1e-12)
    assert certify.rectangle(points, cv2.minAreaRect(points), 1e-5)
    assert certify.ball(points, shapely.minimum_bounding_circle(shape), tol=1e-12)
    assert certify.ball(points, *cv2.minEnclosingCircle(points), 1e-4)
    assert certify.lp(*LP, linprog(*(np.array(part, float) for part in LP)))
    assert certify.lp([1], [[1]], [3], linprog([1], [[1]], [3])).kind == "status"
    rows = np.column_stack([BOX.A, np.negative(BOX.b)]).astype(float)
    assert not certify.vertices(BOX, HalfspaceIntersection(rows, np.ones(2))).wrong


def test_a_reported_infeasible_program(shared):
    problem = json.loads((shared / "reports" / "scipy-8664-infeasible.json").read_text())
    assert certify.lp(problem["c"], problem["A"], problem["b"], ["0.5"], 1e-6).kind == "status"


@pytest.mark.parametrize(
    ("job", "name", "solver"),
    [
        ("hull", "plot.csv", "hull"),
        ("rectangle", "pentagon.wkt", "rect"),
        ("ball", "plot.csv", "ball"),
        ("ellipsoid", "plot.csv", "ellipsoid"),
        ("lp", "workshop.json", "lp"),
        ("minimax", "calibration.csv", "minimax"),
        ("vertices", "roof.ine", "vertices"),
        ("ratio_sum", "batches.json", "ratios"),
    ],
)
def test_the_command_accepts_our_own_answers(cli, tmp_path, job, name, solver):
    problem, answer = ROOT / "examples" / name, tmp_path / "answer.json"
    assert cli(solver, problem, "--json", "--output", answer)[0] == 0
    status, out, _ = cli("check", job, problem, answer, "--tol", "2e-9", "--json")
    assert (status, json.loads(out)["kind"]) == (0, "correct")


@pytest.mark.parametrize(
    ("text", "flags", "status", "word"),
    [
        ("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))", [], 0, "correct"),
        ("x,y\n0,0\n4,0\n4,3\n0,3\n", [], 1, "infeasible"),
        ("x,y\n0,0\n4,0\n4,3\n0,3\n", ["--tol", "0.3"], 0, "correct"),
        ("[[2, 2], [4, 4.0000001], 0]", [], 0, "rounding"),
        ("[[2, 2], [4, 4.0000001], 0]", ["--strict"], 1, "rounding"),
        ("[[2, 2], [4, 4.00000000000000001], 0]", ["--strict", "--as-doubles"], 0, "correct"),
        ("note,y,x\na,0,0\nb,0,4\nc,4,4\nd,4,0\n", ["--encoding", "cp1252"], 0, "correct"),
        ("[[0, 0, 0]]", [], 1, "malformed"),
        ("[[0, 0", [], 2, ""),
    ],
)
def test_the_command_s_status(cli, tmp_path, text, flags, status, word):
    (tmp_path / "points").write_text(json.dumps(SQUARE))
    (tmp_path / "answer").write_text(text)
    found, out, _ = cli("check", "rectangle", tmp_path / "points", tmp_path / "answer", *flags)
    assert found == status
    assert word in out


def test_the_command_takes_a_cdd_objective(cli, tmp_path):
    (tmp_path / "p.ine").write_text(
        "H-representation\nbegin\n1 2 integer\n3 -1\nend\nmaximize 0 1\n"
    )
    for x, status in ((3, 0), (2, 1)):
        (tmp_path / "x.csv").write_text(f"{x}\n")
        assert cli("check", "lp", tmp_path / "p.ine", tmp_path / "x.csv")[0] == status
