"""Judging other solvers' solutions of models."""

import gzip
import json

import highspy
import pytest
from gmpy2 import mpq

import exactgeo as eg
from exactgeo import certify
from exactgeo.cli import main

MODEL = "Maximize\n x + y + 5\nSubject To\n cap: 3 x + y <= 2\nBounds\n y <= 1\nEnd\n"


@pytest.fixture
def judge(tmp_path):
    def run(solution, model=MODEL, **options):
        (tmp_path / "m.lp").write_text(model)
        if isinstance(solution, str):
            (tmp_path / "m.sol").write_text(solution)
            solution = tmp_path / "m.sol"
        return certify.lp(tmp_path / "m.lp", solution, **options)

    return run


@pytest.mark.parametrize(
    ("solution", "kind", "infeasibility", "gap"),
    [
        ({"x": "1/3", "y": 1}, "correct", 0, 0),
        ({"x": ["1/3", 1], "status": 0}, "correct", 0, 0),
        ({"x": 0.5}, "suboptimal", 0, mpq(5, 6)),
        ([0, 1.25], "infeasible", 0.25, mpq(1, 12)),
        ("0\n1\n", "suboptimal", 0, mpq(1, 3)),
        ("# A comment\nx 0.333333333333333\ny 1\n", "rounding", 0, mpq(1, 3 * 10**15)),
        ("x 0.3334\ny 1\n", "infeasible", mpq(2, 10**4), mpq(-2, 3 * 10**4)),
        ("solution status: infeasible\nno solution available\n", "status", None, None),
        ({"z": 1}, "malformed", None, None),
    ],
)
def test_the_figures_are_exact(solution, kind, infeasibility, gap, judge):
    verdict = judge(solution)
    figures = [getattr(verdict, name, None) for name in ("infeasibility", "gap")]
    assert (verdict.kind, *figures) == (kind, infeasibility, gap)


def test_witnesses_have_names(judge):
    assert judge([1, 0]).witness == {"row": "cap"}
    assert judge([0, 1.5]).witness == {"bound": "y"}
    assert "row cap <= 2" in judge([0, 1], MODEL.replace("y <= 1", "y >= 3")).message
    assert certify.lp([1], None, None, [-1], bounds=(0, None)).witness == {"bound": 0}


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ("x 1\nz 1\n", "line 2: 'z' is no variable"),
        ("x 1\nx 1\n", "line 2: 'x' has a second value"),
        ("x 1\ny one\n", "line 2: a value is not a number"),
        ("", "empty"),
        ("Model status\nOptimal\n# Columns 2\nx 1\n", "line 4: the file ends early"),
        ("Model status\nOptimal\n# Columns 1\nx 1\n", "line 3: it has 1 variables"),
        ("Model status\nTime limit reached\n# Primal solution values\nNone\n", "no values"),
        ("solution status: time limit reached\nno solution available\n", "no values.*time limit"),
        ("c Problem:\ns bas 1 2 f f 0\nj 1 b 0 0\n", "line 3: it has 1 variables"),
        ("Problem: m\nStatus: UNDEFINED\n", "no values"),
        ("status,variable,x,value\noptimal,x\n", "line 2: expected 4 cells"),
    ],
)
def test_a_damaged_solution_is_refused(solution, message, judge):
    with pytest.raises(eg.InputError, match=message):
        judge(solution)


def write_solution(model, solution, style):
    """A number is one of HiGHS's styles."""
    if style == "scip":
        scip = pytest.importorskip("pyscipopt").Model()
        scip.hideOutput()
        scip.readProblem(str(model))
        scip.optimize()
        scip.writeBestSol(str(solution))
    else:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(model))
        highs.run()
        highs.writeSolution(str(solution), style)


@pytest.mark.parametrize("name", ["afiro", "galenet"])
@pytest.mark.parametrize("style", [0, 1, 2, 3, 4, "scip"])
def test_what_the_solvers_write(name, style, shared, tmp_path):
    model, solution = tmp_path / "model.mps", tmp_path / "model.sol"
    model.write_bytes(gzip.decompress((shared / "netlib" / f"{name}.mps.gz").read_bytes()))
    write_solution(model, solution, style)
    verdict = certify.lp(eg.read_lp(model), solution)
    assert verdict.kind == ("rounding" if name == "afiro" else "correct")
    if name == "afiro":
        assert verdict.optimum == mpq(-406659, 875)
        assert abs(verdict.gap) < (1e-3 if style in (1, 3) else 1e-11)


SPACED = """NAME          SPACED
ROWS
 N  the cost
 G  row one
COLUMNS
    var a     the cost  1.0            row one   3.0
    var b     the cost  2.0            row one   1.0
RHS
    RHS 1     row one   1.0
BOUNDS
 UP BND 1     var a     0.25
ENDATA
"""
WHOLE = "Max\n x + a_very_long_name\nst\n 2 x + 4 a_very_long_name <= 7\nBinary\n x\nEnd\n"


@pytest.mark.parametrize(("name", "text"), [("m.mps", SPACED), ("m.lp", WHOLE)], ids=["mps", "lp"])
@pytest.mark.parametrize("style", [-1, 0, 1, 2, 3, 4, "scip"])
def test_names_with_spaces_and_integer_solutions(name, text, style, tmp_path):
    (model := tmp_path / name).write_text(text)
    write_solution(model, tmp_path / "m.sol", style)
    verdict = certify.lp(eg.read_lp(model, relax=True), tmp_path / "m.sol")
    assert (verdict.kind, verdict.objective) == ("correct", 0.75 if text is SPACED else 2.25)


def glpk(status, values, sense="MAX"):
    rows = (
        f"{k:6} {name:12}{chr(10) + ' ' * 19 if len(name) > 12 else ''} B  {value:>13}\n"
        for k, (name, value) in enumerate(values.items(), 1)
    )
    heading = f"Problem:\nStatus:     {status}\nObjective:  o = 0 ({sense}imum)\n"
    return f"{heading}   No. Column name  St   Activity\n{''.join(rows)}"


def cplex(status, values):
    rows = (
        f'<variable name="{name}" index="{k}" value="{value}"/>\n'
        for k, (name, value) in enumerate(values.items())
    )
    heading = f'<?xml?>\n<CPLEXSolution>\n<header solutionStatusString="{status}"/>\n'
    return f"{heading}<variables>\n{''.join(rows)}</variables>\n</CPLEXSolution>\n"


def cbc(status, values):
    rows = (f"  {k} {name}  {value}  0\n" for k, (name, value) in enumerate(values.items()))
    return f"{status} - objective value 1\n** 0 cap  2  1\n{''.join(rows)}"


def gurobi(status, values):
    listed = [{"VarName": name, "X": value} for name, value in values.items()]
    return json.dumps({"SolutionInfo": {"Status": status, "ObjVal": 1}, "Vars": listed})


def highs(status, values):
    rows = "".join(f"{name} {value}\n" for name, value in values.items())
    return f"Model status\n{status}\n# Primal solution values\nFeasible\n# Columns 2\n{rows}"


@pytest.mark.parametrize(
    ("write", "status", "kinds"),
    [
        *(
            (write, status, ["correct", "suboptimal", "infeasible"])
            for write, status in [
                (glpk, "OPTIMAL"),
                (cplex, "optimal with unscaled infeasibilities"),
                (cbc, "Optimal"),
                (gurobi, 2),
            ]
        ),
        (glpk, "UNDEFINED", ["undecided"] * 3),
        (glpk, "INFEASIBLE (INTERMEDIATE)", ["undecided"] * 3),
        (glpk, "INTEGER NON-OPTIMAL", ["undecided"] * 3),
        (cplex, "time limit exceeded", ["undecided"] * 3),
        (cbc, "Stopped on iterations", ["undecided"] * 3),
        (gurobi, 9, ["undecided"] * 3),
        (glpk, "FEASIBLE", ["undecided", "undecided", "infeasible"]),
        (highs, "Iteration limit reached", ["undecided", "undecided", "infeasible"]),
        (glpk, "INFEASIBLE (FINAL)", ["status"] * 3),
        (cbc, "Unbounded", ["status"] * 3),
        (gurobi, 3, ["status"] * 3),
    ],
)
def test_only_what_a_solver_claims_is_judged(write, status, kinds, judge):
    model = MODEL.replace("<= 2", "<= 7")
    verdicts = [judge(write(status, {"y": 1, "x": x}), model) for x in (2, 0, 3)]
    assert [verdict.kind for verdict in verdicts] == kinds
    assert [v.wrong for v in verdicts] == [kind not in ("correct", "undecided") for kind in kinds]


RANGED = "Max\n {0} + 2 {1} + 5 Constant\nst\n {0} + {1} - {2} = 1\n"
RANGED += "Bounds\n {1} <= 1\n {2} <= 2\n Constant = 1\nEnd"


@pytest.mark.parametrize(
    ("write", "names", "written"),
    [
        (glpk, ["s('New_York_City')", "x(~1)", "~r_1"], ["s['New York City']", "x[-1]"]),
        (cplex, ["x(m1)#0", "y#1", "Rgr#0"], ["x[-1]", "y"]),
        (cplex, ["x[a<b]", "y", "Rgr"], ["x[a&lt;b]", "y"]),
    ],
)
def test_a_solution_fits_the_lp_file_of_its_writer(write, names, written, judge):
    verdicts = [
        judge(write("optimal", dict(zip(written, [x, 1], strict=True))), RANGED.format(*names))
        for x in (2, 3)
    ]
    assert [(v.kind, v.objective) for v in verdicts] == [("correct", 9), ("infeasible", 10)]


def test_other_names_go_by_their_order_or_are_refused(judge):
    with pytest.warns(UserWarning, match="'C1' is no variable of the model, so values go by"):
        assert judge(glpk("OPTIMAL", {"C1": 0, "y": 1})).objective == 6
    for solution, message in [
        (glpk("OPTIMAL", {"y": 1, "C2": 0}), "'C2' is no variable"),
        (glpk("OPTIMAL", {"y": 1}), "it has 1 variables"),
        (cplex("optimal", {"x": 0, "y": 1})[:-20], "cut short"),
        (cbc("Optimal", {"x": 0}) + "y 1\n", "line 4: expected an index"),
    ]:
        with pytest.raises(eg.InputError, match=message):
            judge(solution)
    with pytest.raises(eg.InputError, match="line 3: this is a maximum"):
        judge(glpk("OPTIMAL", {"x": 0, "y": 1}), MODEL.replace("Maximize", "Minimize"))


@pytest.mark.parametrize(
    ("model", "solution", "kind"),
    [
        ("gurobi_const.lp", "gurobi_const.sol", "correct"),
        ("order.mps", "order.txt", "correct"),
        ("order.mps", "order.cbc", "correct"),
        ("order.mps", "order_cplex.sol", "correct"),
        ("infeasible.lp", "infeasible_glpk.txt", "undecided"),
        ("limit.lp", "limit_highs.sol", "undecided"),
    ],
)
def test_solutions_that_other_tools_wrote(model, solution, kind, shared, capsys):
    paths = (str(shared / "models" / name) for name in (model, solution))
    assert main(["check", "lp", *paths, "--strict", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["kind"] == kind
