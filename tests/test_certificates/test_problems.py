"""What a report says was proved, and whether that is about the caller's problem."""

import json
import shlex
from importlib import import_module

import numpy as np
import pytest
import shapely
from forging import places, replaced
from gallery import BRACKET, CLOUD, GALLERY, HOOK, POINTS, POLYGON, ROOF, A, B
from support import ROOT

import exactgeo as eg
from exactgeo.certificates import collect
from exactgeo.certificates.checkers.matching import require_same_problem
from exactgeo.certificates.checkers.schema import Refuted
from exactgeo.problems import COMMANDS
from exactgeo.verification import verify

EXAMPLES = ROOT / "examples"
SAMPLES = sorted((ROOT / "tests" / "samples").glob("format-*.json"))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_kind_has_a_statement_and_notices_any_change_of_problem(path):
    certificate = eg.load_certificate(path)
    statement = verify(certificate, problem=certificate).statement
    assert (statement.kind, statement.status) == (certificate.kind, certificate.claim.get("status"))
    assert "problem " in str(statement)
    assert len(str(statement)) < 2000
    document = certificate.to_dict()
    for place, value in places(document):
        if place[0] != "problem" or isinstance(value, dict | list):
            continue
        other = replaced(document, place, "7/1000003")
        with pytest.raises(Refuted):
            require_same_problem(certificate, eg.Certificate.from_dict(other))


def test_the_statement():
    result = eg.solve_lp([4.5, 3], A, B, maximize=True)
    report = result.verify()
    assert report == eg.Report(True)
    assert repr(report) == "Report(ok=True)"
    assert report.statement == verify(result.certificate.to_dict()).statement
    assert report.statement.claim == {"x": list(map(str, result.x)), "value": str(result.value)}
    assert report.statement.size["A"] == (6, 2)
    assert report.statement.settings == {"maximize": True}


def test_the_entries_of_a_sparse_matrix_are_not_called_its_rows():
    statement = verify(ROOT / "tests" / "samples" / "format-1-sparse_lp.json").statement
    assert "row_upper: 3 entries, A.values: 8 entries, constant" in str(statement)


def test_text_from_the_file_is_escaped(cli, tmp_path):
    hull = eg.convex_hull(POINTS).certificate.to_dict()
    hull["claim"]["points"][0][0] += "\n\x1c"
    members = [eg.Certificate.from_dict(hull)] * 25
    collect(["\x1b[2J\nok\u202e"] * 25, members).save(tmp_path / "proof.json")
    status, output, _ = cli("verify", tmp_path / "proof.json")
    assert status == 0
    assert all(line.isprintable() for line in output.split("\n"))
    assert "25 hull (optimal)" in output
    assert "\n... and 5 more\n" in output


LP = {"c": [4.5, 3], "A": np.array(A), "b": B, "maximize": True}
FIT = {"A": POINTS[:, 0], "b": POINTS[:, 1]}
FORMS = [
    ("hull", POINTS, POINTS[::-1]),
    ("layers", POINTS.tolist(), POINTS[1:]),
    ("rectangle", shapely.MultiPoint(POINTS), POINTS.astype(np.float32)),
    ("ellipse", {"points": POINTS}, {"points": POINTS, "eps": 1}),
    ("lp", LP, LP | {"maximize": False}),
    ("lp", LP | {"A_eq": None}, LP | {"A_eq": [[1, 1]], "b_eq": [0]}),
    ("lp", LP, {key: LP[key] for key in ("c", "A", "b")}),
    ("minimax", FIT, FIT | {"bounds": [(0, np.inf)]}),
    ("minimax", FIT | {"bounds": [(None, np.inf)]}, FIT | {"absolute": True}),
    ("halfplanes", POLYGON, eg.Polytope(A, B, [[1, 1]], [0])),
    ("vertices", ROOF, POLYGON),
    ("ball of a polytope", ROOF, POINTS),
    ("farthest", {"polytope": POLYGON, "center": (4, 12), "matrix": np.eye(2)}, POLYGON),
    ("star", BRACKET, HOOK),
    ("monotone", HOOK, HOOK[1:]),
]


@pytest.mark.parametrize(("name", "same", "other"), FORMS)
def test_forms_of_a_problem(name, same, other):
    certificate = GALLERY[name]().certificate
    assert verify(certificate, problem=same)
    assert verify(certificate.to_dict(), problem=same)
    assert verify(certificate, problem=other).failed == "problem_matches"


def test_sets_within_a_problem():
    hull = eg.Polytope.from_points(HOOK)
    subset = hull.is_subset(POLYGON).certificate
    assert verify(subset, problem={"first": hull, "second": POLYGON})
    assert not verify(subset, problem={"first": POLYGON, "second": hull})
    nearest = eg.nearest_point(HOOK, (9, 9)).certificate
    assert verify(nearest, problem={"set": HOOK, "point": (9, 9)})
    assert not verify(nearest, problem={"set": HOOK, "point": (9, 8)})


def test_a_model(shared):
    afiro, other = (shared / "netlib" / name for name in ("afiro.lp", "adlittle.mps.gz"))
    certificate = eg.read_lp(afiro).solve().certificate
    assert verify(certificate, problem=eg.read_lp(afiro))
    assert verify(certificate, problem=eg.read_lp(other)).failed == "problem_matches"


def test_numerals_are_compared_by_value():
    document = eg.convex_hull([("0.1", 0), (1, 2)]).certificate.to_dict()
    document["problem"]["points"][0][0] = "10e-2"
    assert verify(document, problem=[("1/10", 0), (1, 2)])
    assert verify(document, problem=eg.convex_hull([("0.1", 0), (1, 2)]))
    assert not verify(document, problem=[(0.1, 0), (1, 2)])


def test_collections():
    sets = {"a": POINTS[:5], "b": POINTS[5:9]}
    both = collect(list(sets), [eg.convex_hull(points).certificate for points in sets.values()])
    assert verify(both, problem=sets)
    assert verify(both, problem=list(sets.values()))
    for other in ([POINTS[:5]], [POINTS[:5]] * 2, {"a": POINTS[:5], "c": POINTS[5:9]}):
        assert verify(both, problem=other).failed == "problem_matches"
    assert verify(both.members()[0], problem=both).failed == "problem_matches"


@pytest.mark.parametrize(
    ("command", "name", "flags", "other_flags"),
    [
        ("rect", "buildings.geojson", "", "--merge"),
        ("rect", "buildings.geojson", "--merge", ""),
        ("rect", "roof.ine", "--axes 1,3", "--axes 1,2"),
        ("hull", "calibration.csv", "--columns 2,1", "--columns 1,2"),
        ("ball", "calibration.csv", "--as-doubles", ""),
        ("lp", "roof.ine", "--objective -1,2,3 --maximize", "--objective -1,2,3"),
        ("minimax", "calibration.csv", "--fit 1 --bounds -9,inf", "--fit 1"),
        ("project", "roof.ine", "--axes 3", ""),
        ("ellipsoid", "roof.ine", "--eps 0.1", ""),
        ("ratios", "batches.json", "--eps 0.1 --minimize", "--eps 0.1 --maximize"),
        ("cover", "bracket.wkt", "--kind monotone", "--kind star"),
        ("cover", "bracket.wkt", "--eps 0.1", "--eps 0.01"),
        ("penetrate", "strata.geojson", "--metric linf", ""),
        ("nearest", "plot.csv", "--point -1,2", "--point 1,2"),
        ("chebyshev", "roof.ine", "--eps 0.1", ""),
        ("width", "calibration.csv", "--columns 2,1", "--columns 1,2"),
        ("volume", "roof.ine", "", None),
        ("lp", "diet.mps", "", None),
        ("lp", "workshop.json", "--bounds 0,9 --bounds -inf,7", "--bounds 0,9 --bounds -inf,8"),
        ("lp", "workshop.json", "--bounds 0,9 --method sparse", "--bounds 1,9 --method sparse"),
        ("lp", "diet.mps", "--maximize", ""),
        ("minimax", "calibration.csv", "--absolute --columns 1,2", "--columns 1,2"),
        ("chebyshev", "plot.csv", "--hull", "--hull --columns 2,1"),
        ("nearest", "roof.ine", "--point 9,9,9", "--point 9,9,8"),
        ("volume", "buildings.geojson", "--hull", "--hull --merge"),
        ("ball", "roof.ine", "", None),
        ("ellipsoid", "buildings.geojson", "--eps 1/8", "--eps 1/9"),
        ("hull", "plot.csv", "--footer 1", ""),
        ("vertices", "roof.ine", "", None),
        ("facets", "plot.csv", "", None),
    ],
)
def test_a_file_is_read_as_the_command_reads_it(command, name, flags, other_flags, cli, tmp_path):
    path, proof = EXAMPLES / name, tmp_path / "proof.json"
    assert cli(command, path, *shlex.split(flags), "--certificate", proof)[0] == 0
    assert cli("verify", proof, "--problem", path, *shlex.split(flags))[0] == 0
    assert verify(proof, problem=path, flags=flags, time_limit=60)
    if other_flags is None:
        path, other_flags = tmp_path / name, ""
        path.write_text(
            (EXAMPLES / name)
            .read_text()
            .replace(*(("-1", "-2") if name == "roof.ine" else ("4", "5")))
        )
    status, output, _ = cli("verify", "--problem", path, proof, *shlex.split(other_flags), "--json")
    assert (status, json.loads(output)["failed"]) == (1, "problem_matches")


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("lp", '{"c": [1, 1], "A_eq": [[1, 2]], "b_eq": [7], "bounds": [0, null]}'),
        ("lp", '{"c": [7], "A": [1, -1], "b": [1, 1]}'),
        ("lp", json.dumps({"c": [7] + [1] * 99, "bounds": [0, 1]})),
        ("minimax", '{"A": [1, -1], "b": [[7], [0]]}'),
        ("facets", '{"points": [[0, 7]], "rays": [[1, 0]], "lines": []}'),
        ("ball", '[{"name": "a", "points": [[0, 7]]}, {"name": "a", "A": [1, -1], "b": [1, 1]}]'),
        ("ellipsoid", "V-representation\nbegin\n2 3 integer\n1 0 7\n0 1 0\nend\n"),
        ("volume", "V-representation\nbegin\n2 3 integer\n1 0 7\n0 1 0\nend\n"),
        ("rect", "V-representation\nbegin\n2 4 integer\n1 0 7 1\n1 1 0 2\nend\n"),
        ("rect", "POINT (1 7)\nPOINT EMPTY\nLINESTRING (0 0, 1 1)\n"),
        ("cover", "POLYGON ((0 0, 7 0, 1 1, 0 2, 0 0))\nPOINT (1 1)\n"),
    ],
)
def test_each_form_of_a_file_is_stated_without_its_solver(
    command, text, cli, tmp_path, monkeypatch
):
    path, proof = tmp_path / "problem", tmp_path / "proof.json"
    path.write_text(text)
    cli(command, path, "--certificate", proof)
    module, _, solver = COMMANDS[command].solver.partition(":")
    monkeypatch.setattr(import_module(module, "exactgeo.problems"), solver, None)
    assert cli("verify", proof, "--problem", path)[0] == 0
    path.write_text(text.replace("7", "8"))
    assert "FAILED problem_matches" in cli("verify", proof, "--problem", path)[1]


def test_the_names_of_a_collection_must_match(cli, tmp_path):
    path, proof = tmp_path / "map.geojson", tmp_path / "proof.json"
    cli("rect", EXAMPLES / "buildings.geojson", "--certificate", proof)
    path.write_text((EXAMPLES / "buildings.geojson").read_text().replace("Shed", "Barn"))
    assert verify(proof, problem=path).message.endswith("in its place is named 'Barn'")


def test_a_triangulated_hull_is_tied_to_its_file(cli, tmp_path):
    path, proof, flags = tmp_path / "cloud.csv", tmp_path / "proof.json", ["--columns", "1,2,3"]
    np.savetxt(path, CLOUD, delimiter=",")
    assert cli("hull", path, *flags, "--certificate", proof)[0] == 0
    assert "triangulated_hull" in cli("verify", proof, "--problem", path, *flags)[1]
    np.savetxt(path, CLOUD[::-1], delimiter=",")
    assert "problem_matches" in cli("verify", proof, "--problem", path, *flags)[1]


@pytest.mark.parametrize(
    "kind", ["subset-vertices", "equality", "simplification", "farthest_point"]
)
def test_a_problem_as_json(kind, tmp_path):
    certificate = eg.load_certificate(ROOT / "tests" / "samples" / f"format-1-{kind}.json")
    text, path = json.dumps(certificate.problem), tmp_path / "problem.json"
    for own, verdict in ((text, True), (text.replace('"1"', '"7"', 1), False)):
        path.write_text(own)
        assert verify(certificate, problem=path).ok == verdict


def test_kinds_that_have_no_command(tmp_path):
    (tmp_path / "points.csv").write_text("0,0\n0.1,0\n0,1\n")
    layers = eg.convex_layers([(0, 0), ("0.1", 0), (0, 1)]).certificate
    assert verify(layers, problem=tmp_path / "points.csv")
    assert not verify(layers, problem=EXAMPLES / "plot.csv")
    assert verify(eg.remove_redundant_rows(ROOF).certificate, problem=EXAMPLES / "roof.ine")
    ratio = eg.maximize_ratio(("0.1", 0), (1, 1), eg.Polytope([1, -1], [1, 0])).certificate
    text = '{"numerator": [0.1, 0], "denominator": [1, 1], "A": [[1], [-1]], "b": [1, 0]}'
    for own, verdict in ((text, True), (text.replace("0.1", "0.2"), False)):
        (tmp_path / "ratio.json").write_text(own)
        assert verify(ratio, problem=tmp_path / "ratio.json").ok == verdict


def test_a_collection_may_not_mix_commands(tmp_path, cli):
    path, proof = EXAMPLES / "buildings.geojson", tmp_path / "proof.json"
    cli("rect", path, "--certificate", proof)
    document = json.loads(proof.read_text())
    members = document["proof"]["certificates"]
    members[1] = eg.convex_hull(members[1]["problem"]["points"]).certificate.to_dict()
    assert verify(document)
    assert verify(document, problem=path).failed == "problem_matches"


@pytest.mark.parametrize("limit", [[], ["--time-limit", "60"]])
def test_bad_usage_is_no_verdict(limit, cli):
    proof = ROOT / "tests" / "samples" / "format-1-hull.json"
    for flags, message in (
        (["--columns", "1,2"], "unrecognized arguments"),
        (["--problem", EXAMPLES / "plot.csv", "--eps", "1"], "unrecognized arguments"),
        (["--problem", EXAMPLES / "absent.csv"], "absent.csv"),
        (["--problem", EXAMPLES / "plot.csv", "--columns", "p,q"], "plot.csv"),
    ):
        status, output, errors = cli("verify", proof, *flags, *limit)
        assert (status, output) == (2, "")
        assert message in errors
