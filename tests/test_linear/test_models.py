"""Models in MPS and LP files, beside HiGHS's reader."""

import gzip
import math

import highspy
import pytest
from gmpy2 import mpq

import exactgeo as eg
from exactgeo.io import lp_models

MPS = """* A comment.
NAME          DEMO
OBJSENSE
    MAX
ROWS
 N  GAIN
 L  LE
 G  GE
 E  UP
 E  DOWN
 N  SPARE
COLUMNS
    A         GAIN               .1    LE                 1.
    A         SPARE               7
    B         GAIN             -2E0    GE                  1
    C         UP                  1    GAIN                1
    D         DOWN            1.5D1
    E         LE                  0
    F         GAIN               -1
RHS
    RHS       LE                  4    GE                  1
    RHS       UP                  2    DOWN                3
    RHS       GAIN              -10
RANGES
    RNG       LE                 -1    GE                  2
    RNG       UP                  3    DOWN               -4
BOUNDS
 UP BND       A                   9
 MI BND       B
 FR BND       C
 LO BND       D                  -1
 UP BND       D                1e30
 FX BND       E                 2.5
 PL BND       F
ENDATA
"""
LP = r"""\ Problem name: DEMO
Maximize
 GAIN: 0.1 A - 2B + C + 0 D
   + 0 E - F + 10
Subject To
 LE: 3 <= A <= 4
 GE: 3 >= B >= 1   \ A comment.
 UP: 3 <= 2 C - C + 1 <= 6
 DOWN: -1 =< - -15 * D < 3
 SPARE: 7 A >= -inf
Bounds
 A <= 9
 -infinity <= B <= +INF
 C Free
 -1 <= D
 E = 2.5
Generals
End
"""


@pytest.fixture
def read(tmp_path):
    def run(text, name="model", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return eg.read_lp(tmp_path / name, **options)

    return run


def contents(model):
    names = [
        "name",
        "variables",
        "rows",
        "c",
        "constant",
        "maximize",
        "bounds",
        "row_bounds",
        "coefficients",
    ]
    return [getattr(model, name) for name in names]


def aligned(text):
    """With each field of the data in the columns of the fixed format."""
    lines = []
    for line in text.splitlines():
        fields = [""] * line.startswith("    ") + line.split() + [""] * 6
        is_data = line.startswith(" ") and fields[2 if line.startswith("    ") else 1]
        lines.append(" {:2} {:8}  {:8}  {:>12}   {:8}  {:>12}".format(*fields) if is_data else line)
    return "\n".join(lines)


@pytest.mark.parametrize(
    "text",
    [
        MPS,
        LP,
        gzip.compress(MPS.encode()),
        gzip.compress(LP.encode()),
        MPS.replace("\n", "\r\n").encode("utf-8-sig"),
        LP.encode("utf-16"),
        MPS.replace("OBJSENSE\n   ", "OBJSENSE").replace("\n    ", "\n").replace("  ", "\t"),
        MPS.replace("RHS   ", "").replace("RNG", "").replace("BND", ""),
        MPS.replace("BND       C", "BND  C  0.0").replace("SPARE               7", "SPARE 7 $ why"),
        aligned(MPS).replace("A         SPARE", "          SPARE"),
    ],
    ids=range(10),
)
def test_every_detail_in_every_form(text, read):
    model = read(text)
    assert contents(model) == [
        "DEMO",
        tuple("ABCDEF"),
        ("LE", "GE", "UP", "DOWN", "SPARE"),
        (mpq(1, 10), -2, 1, 0, 0, -1),
        10,
        True,
        ((0, 9), (None, None), (None, None), (-1, None), (2.5, 2.5), (0, None)),
        ((3, 4), (1, 3), (2, 5), (-1, 3), (None, None)),
        ({0: 1}, {1: 1}, {2: 1}, {3: 15}, {0: 7}),
    ]
    result = model.solve()
    assert (result.value, result.dual) == (mpq(67, 5), (mpq(1, 10), -2, 1, 0, 0))
    assert result.verify()


def test_names_with_spaces_in_the_fixed_format(read):
    text = aligned(MPS).replace("SPARE", "SP RE").replace("A   ", "A 1 ").replace("BND", "B D")
    model = read(text.replace("    RHS", "    R S"))
    assert (model.variables[0], model.rows[-1]) == ("A 1", "SP RE")
    assert contents(model)[3:] == contents(read(MPS))[3:]


def test_a_range_may_wrap_anywhere(read):
    row = ["1", "<=", "x", "+", "y", "<=", "3"]
    for k in range(len(row)):
        model = read(f"Min\n x\nst\n r: {' '.join(row[:k])}\n {' '.join(row[k:])}\nEnd")
        assert (model.rows, model.row_bounds) == (("r",), ((1, 3),))


def test_rows_keep_apart_by_name(read):
    assert read("Min\n x\nst\n x >= 1\n c1: x >= 2\n x >= 3\nEnd").rows == ("c1_", "c1", "c3")
    with pytest.warns(UserWarning, match="line 5: two rows are called 'r'"):
        assert read("Min\n x\nst\n r: x >= 2\n r: x >= 1\nEnd").solve().value == 2


def test_the_objective_may_be_named(read):
    model = read(MPS.replace("ROWS", "OBJNAME SPARE\nROWS"))
    assert (model.c[0], model.constant, model.rows[0]) == (7, 0, "GAIN")


@pytest.mark.parametrize(
    ("text", "doubt", "bounds"),
    [
        (MPS.replace("   9", "  -9"), "line 28: 'A' has a negative upper", (None, -9)),
        (LP.replace("A <= 9", "A <= -9"), "'A' has a negative upper", (0, -9)),
        (MPS.replace(" MI", " UP BND A 8\n MI"), "line 29: .* set again", (0, 8)),
        (MPS.replace(" MI", " UP TWO A 8\n MI"), "only the first set of BOUNDS", (0, 9)),
        (MPS.replace("   9", " 3e25"), "counts as written", (0, 3 * 10**25)),
        (MPS.replace("OBJSENSE\n    MAX", "*SENSE:Maximize"), "comment says to maximise", (0, 9)),
    ],
    ids=range(6),
)
def test_a_doubtful_reading_warns(text, doubt, bounds, read):
    with pytest.warns(UserWarning, match=doubt):
        assert read(text).bounds[0] == bounds


MARKED = MPS.replace("    A         GAIN", " M 'MARKER' 'INTORG'\n A GAIN").replace(
    "    B    ", " M 'MARKER' 'INTEND'\n B"
)


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        (MARKED, (0, 9)),
        (MPS.replace("UP BND       A", "UI BND A"), (0, 9)),
        (MPS.replace("UP BND       A", "LI BND A"), (9, None)),
        (MPS.replace("UP BND       A                   9", "BV BND A"), (0, 1)),
        (MPS.replace("UP BND       A", "LO BND A 2\n SC BND A"), (0, 9)),
        (LP.replace("Generals", "Generals\n A"), (0, 9)),
        (LP.replace("Generals", "bin\n A"), (0, 1)),
        (LP.replace("Generals", " A >= 2\nsemi-continuous\n A"), (0, 9)),
    ],
    ids=range(8),
)
def test_discrete_variables_are_refused_by_name_or_relaxed(text, bounds, read):
    with pytest.raises(eg.InputError, match=r"line \d+: .* variables \('A'\): pass relax=True"):
        read(text)
    model = read(text, relax=True)
    assert (model.relaxed, model.bounds[0]) == (("A",), bounds)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MPS, "ENDATA\n", "", "line 34: the file ends before ENDATA"),
        (MPS, " G  GE", " X  GE", "line 8: a row needs a type"),
        (MPS, " G  GE", " G  LE", "line 8: the row 'LE' is declared twice"),
        (MPS, "A         SPARE", "A NONE", "line 14: the row 'NONE' is not declared"),
        (MPS, "A         SPARE", "A LE", "line 14: 'A' has a second coefficient"),
        (MPS, "SPARE               7", "SPARE", "line 14: expected a variable, and then pairs"),
        (MPS, "1.5D1", "1.5.1", "line 17: a value is not a number: '1.5.1'"),
        (MPS, "1.5D1", "1_0", "line 17: a value is not a number"),
        (MPS, "1.5D1", "nan", "line 17: a value is NaN"),
        (MPS, "1.5D1", "1e999999999", "line 17: a value has an exponent"),
        (MPS, "RHS       GAIN", "RHS LE", "line 23: the row 'LE' has a second value"),
        (MPS, "              -10", "", "line 23: the row 'GAIN' has no value"),
        (MPS, "RANGES", "RANGE", "line 24: 'RANGE' is no section"),
        (MPS, "RANGES", "QUADOBJ", "line 24: the section QUADOBJ is no part"),
        (MPS, "ENDATA", "ENDATA\nQMATRIX", "line 36: the section QMATRIX comes after"),
        (MPS, "MI BND", "XX BND", "line 29: 'XX' is no type of bound"),
        (MPS, "MI BND       B", "MI BND", "line 29: the variable 'BND' is not declared"),
        (MPS, "MI BND", "UP BND", "line 29: a bound of type UP needs a value"),
        (MPS, "2.5", "inf", "line 33: no number can meet"),
        (MPS, "    MAX", "    MOST", "line 4: OBJSENSE must be MAX or MIN"),
        (LP, "End", "", "line 17: the file ends before End"),
        (LP, "+ 10", "+ [ A ^ 2 ] / 2", "line 4: a quadratic term"),
        (LP, "+ 10", "+", "line 4: expected a number or a variable"),
        (LP, "7 A >= -inf", "7 A B >= 1", "line 10: expected <=, >= or =, but found 'B'"),
        (LP, "7 A >= -inf", "7 A >= 1 + B", "line 10: expected the line to end"),
        (LP, "7 A >= -inf", "7 A >=", "line 10: expected a number"),
        (LP, "7 A >= -inf", "A = 1 -> B >= 1", "line 10: an indicator"),
        (LP, "A <= 4", "A >= 4", "line 6: the two relations of a range"),
        (LP, "Generals", "SOS\n s1: S1:: A:1", "line 18: the section SOS"),
        (LP, "End", "End\n A <= 1", "line 19: expected nothing after End"),
        (LP, "+ 10", "+ 1/2", "line 4: '1/2' is no number here"),
        (LP, "0.1 A", "0,1A", "line 3: '0,1' is no number here"),
        (LP, "0.1 A", "0.1 0101", "line 3: expected a variable, whose name cannot start"),
    ],
    ids=range(33),
)
def test_damage_gets_its_line_and_cause(text, old, new, message, read):
    assert old in text
    with pytest.raises(eg.InputError, match=message):
        read(text.replace(old, new))


@pytest.mark.parametrize(("text", "name"), [(MPS, "a.mps"), (LP, "a.lp")], ids=["mps", "lp"])
def test_a_file_that_is_cut_anywhere_is_refused(text, name, read):
    for length in range(len(text) - 2, -1, -3):
        with pytest.raises(eg.InputError, match="line"):
            read(text[:length], name)
    with pytest.raises(eg.InputError, match="gzip file is damaged"):
        read(gzip.compress(text.encode())[:-9])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_past_the_limit_is_refused(pack, read, monkeypatch):
    monkeypatch.setattr(lp_models, "MAX_MODEL_BYTES", 2**20)
    with pytest.raises(eg.InputError, match="larger than 1 MiB"):
        read(pack(MPS.encode() + b" " * 2**20))


def test_a_conflict_is_named(read):
    result = read(MPS.replace("   9", "   2")).solve()
    assert result.named_conflict == (("row", "LE", ">=", 3), ("bound", "A", "<=", 2))
    assert result.verify()


def by_name(variables, rows, c, bounds, row_bounds, entries):
    def ends(pair):
        return tuple(None if v is None or math.isinf(v) else float(v) for v in pair)

    return (
        {v: (float(cost), ends(pair)) for v, cost, pair in zip(variables, c, bounds, strict=True)},
        {name: ends(pair) for name, pair in zip(rows, row_bounds, strict=True)},
        {(rows[i], variables[j]): float(a) for i, j, a in entries},
    )


@pytest.mark.parametrize("name", ["afiro.lp", "e226.mps.gz", "capri.mps.gz", "box1.mps.gz"])
@pytest.mark.parametrize("rewritten", [None, "model.mps", "model.lp"])
def test_highs_reads_the_same(name, rewritten, shared, tmp_path):
    highs, path = highspy.Highs(), shared / "netlib" / name
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    if rewritten:
        highs.writeModel(str(path := tmp_path / rewritten))
        highs.readModel(str(path))
    model, lp = eg.read_lp(path), highs.getLp()
    starts, rows, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    ours = [(i, j, a) for i, row in enumerate(model.coefficients) for j, a in row.items()]
    theirs = [
        (rows[k], j, values[k]) for j in range(lp.num_col_) for k in range(*starts[j : j + 2])
    ]
    limits = [zip(lp.col_lower_, lp.col_upper_, strict=True)]
    limits += [zip(lp.row_lower_, lp.row_upper_, strict=True)]
    assert float(model.constant) == lp.offset_
    assert by_name(
        model.variables, model.rows, model.c, model.bounds, model.row_bounds, ours
    ) == by_name(lp.col_names_, lp.row_names_, lp.col_cost_, *limits, theirs)


def check_netlib(shared, name, mode="filtered"):
    expected = dict(map(str.split, (shared / "netlib/optima.txt").read_text().splitlines()))[name]
    model = eg.read_lp(shared / "netlib" / f"{name}.mps.gz")
    result = model.solve(mode=mode)
    if expected.isalpha():
        assert result.status == expected
    else:
        assert abs((result.value - model.constant) / mpq(expected) - 1) < 1e-29
    assert result.verify(mode)


QUICK = "afiro kb2 share1b scsd1 scsd6 grow7 e226 seba tuff pilot4 galenet klein1 refinery gas11"


@pytest.mark.parametrize("name", QUICK.split())
def test_netlib(name, shared):
    check_netlib(shared, name)


@pytest.mark.parametrize("name", ["afiro", "kb2", "adlittle", "galenet", "box1"])
def test_netlib_without_a_guess(name, shared):
    check_netlib(shared, name, "exact")


@pytest.mark.slow
def test_the_rest_of_netlib_but_the_largest(shared):
    for path in sorted((shared / "netlib").glob("*.mps.gz")):
        if (name := path.name.split(".")[0]) not in QUICK.split() and path.stat().st_size < 10**5:
            check_netlib(shared, name)


GUROBI = "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full detail.\n"
NAMED = "Max\n  {0} + 2 y\ns.t.\n {0}: {0} + y <= 4\n r:\n  {0}\n  >= 1\nBounds\n {0} <= 9\nEnd"
BRACKETED = ["s[Winston-Salem]", "x[-1]", "x(1,-2)", "y[a+b,1e-05]", "t[1:2]", "z[[1]-2]", "x[a b]"]


@pytest.mark.parametrize(
    ("header", "name"),
    [(h, name) for h in ("", GUROBI) for name in (*BRACKETED, "gen", "bin", "end", "st", "x[")]
    + [
        (h, name)
        for h in (GUROBI, "\\ SCIP STATISTICS\n")
        for name in ("A-B", "f_-1", "a*b", "a:b")
    ],
)
def test_a_name_stays_whole(header, name, read):
    model = read(header + NAMED.format(name))
    assert (model.variables, model.rows, model.solve().value) == ((name, "y"), (name, "r"), 7)


@pytest.mark.parametrize("header", ["", GUROBI])
def test_keywords_may_be_indented_and_spaces_left_out(header, read):
    model = read(header + " Max\n 3x[1] -y(2)\n st\n c:x[1]+y(2)<=4\n Bounds\n y(2)>=-1\n End")
    assert (model.variables, model.solve().value) == (("x[1]", "y(2)"), 16)


GLPK = "* Problem: m\n* Class: LP\nNAME m\nROWS\n N p\n L c\n"
GLPK += "COLUMNS\n x p 3 c 1\nRHS\n R c 4\nENDATA\n"


@pytest.mark.parametrize(
    ("text", "doubt", "value"),
    [
        (GLPK.replace("c 4", "c 4 p 10"), "line 10: .* negative of 10, but GLPK", 2),
        (GLPK.replace("ENDATA", "BOUNDS\n FX B y 3\nENDATA"), "line 12: .*'y' is not declared", 12),
        ("Max\n x\n\\* constant term = -5 *\\\nst\n x <= 1\nEnd", "line 3: .* constant -5", 1),
        ("Max\n - 2 (x + y)\nst\n y) <= 1\nEnd", r"line 2: '\(x' is read as a name", 1),
        (GUROBI + "Max\n - x - y\nst\n x+y >= 1\nEnd", r"line 6: 'x\+y' is read as one name", 0),
        (GUROBI + "Max\n a-b\nst\n a<=1\nEnd", "line 4: a sign within a word", 1),
    ],
    ids=range(6),
)
def test_what_a_writer_may_mean_otherwise_warns(text, doubt, value, read):
    with pytest.warns(UserWarning, match=doubt):
        assert read(text, maximize=True).solve().value == value


def test_the_caller_settles_the_sense(read):
    with pytest.warns(UserWarning, match="GLPK does not write whether to maximise"):
        assert read(GLPK).solve().value == 0
    assert [read(GLPK, maximize=flag).solve().value for flag in (False, True)] == [0, 12]
    assert read(GLPK.replace("ROWS", "OBJSENSE MIN\nROWS")).solve().value == 0
    assert not read(LP, maximize=False).maximize


@pytest.mark.parametrize(
    "text",
    [
        MPS.replace(" G  GE", "LAZYCONS 2\n G  GE").replace(" E  UP", "USERCUTS\n E  UP"),
        LP.replace(" GE:", "Lazy Constraints 3\n GE:").replace(" UP:", "User Cuts\n UP:"),
    ],
    ids=["mps", "lp"],
)
def test_lazy_rows_and_cuts_are_rows(text, read):
    assert contents(read(text)) == contents(read(MPS))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("gurobi_hyphen.lp", 12),
        ("gurobi_minus.lp", 8),
        ("gurobi_gen.lp", 4),
        ("gurobi_lazy.lp", 14),
        ("gurobi_lazy.mps", 14),
        ("usercuts.lp", 10),
        ("usercuts.mps", -9),
        ("ortools_unused.mps", 39.5),
    ],
)
def test_models_that_other_tools_wrote(name, value, shared):
    assert eg.read_lp(shared / "models" / name).solve().value == value


def test_an_index_may_hold_spaces_in_the_free_format(read):
    model = read(MPS.replace(" A ", " ship[New York,2] ").replace("SPARE", "r[a b c]"))
    assert (model.variables[0], model.rows[-1]) == ("ship[New York,2]", "r[a b c]")
    assert contents(model)[3:] == contents(read(MPS))[3:]
