"""A file of many outlines is solved in batches, and each answer is the one that it has alone."""

import json
import subprocess
import sys

import numpy as np
import pytest

from exactgeo.problems import batches


def outlines(count):
    """Decimals, doubles and whole numbers, with points, segments, ties and a missing geometry."""
    chance, sets = np.random.default_rng(5), []
    for k in range(count):
        points = (
            chance.integers(0, 4, (k % 7 + 1, 2)) if k % 3 else chance.normal(size=(k % 9 + 1, 2))
        )
        sets.append((points + (500_000.1 if k % 2 else 0)).round(2).tolist())
    sets[3] = []
    sets[5] = [[1e-300, 0], [1e300, 1], [0, 1e300]]
    sets[7] = chance.normal(size=(1001, 2)).round(3).tolist()
    sets[8] = sets[7][:1000]
    return sets


def saved(sets, path):
    shapes = [{"type": "MultiPoint", "coordinates": points} for points in sets]
    features = [{"type": "Feature", "geometry": shape} for shape in shapes]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize("command", ["rect", "hull"])
@pytest.mark.parametrize("flags", [[], ["--as-doubles"]])
@pytest.mark.parametrize("is_huge", [False, True])
def test_a_batch_changes_no_answer(command, flags, is_huge, cli, tmp_path, monkeypatch):
    sets = outlines(40)
    if is_huge:  # A corner of this one's rectangle is beyond the range of doubles.
        sets[9] = [[1.7e308, 1.7e308], [-1.7e308, 1.6e308], [1.6e308, -1.7e308], [0, -1.7e308]]
    path, proof = saved(sets, tmp_path / "in.geojson"), tmp_path / "proof.json"
    monkeypatch.setattr("exactgeo.cli.solving._BATCH", 16)

    def outputs():
        arguments = command, path, *flags, "--certificate", proof, "--format"
        return [cli(*arguments, kind) for kind in ("geojson", "json")], proof.read_text()

    together = outputs()
    monkeypatch.setattr(batches, "_MOST_POINTS", 0)
    assert outputs() == together
    assert together[0][1][1].count('"verified": true') == 39


def test_a_nan_among_many_sets_is_refused(cli, tmp_path):
    sets = np.arange(18.0).reshape(3, 3, 2) ** 2
    sets[1, 1, 1] = np.nan
    np.save(tmp_path / "sets.npy", sets)
    status, _, errors = cli("rect", tmp_path / "sets.npy", "--json")
    assert (status, "NaN" in errors) == (2, True)


def test_the_command_writes_a_layer_without_geopandas(tmp_path):
    pytest.importorskip("pyogrio")
    path, target = saved(outlines(10)[:3], tmp_path / "in.geojson"), tmp_path / "out.gpkg"
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "exactgeo",
        "rect",
        path,
        "--output",
        target,
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "pyogrio.raw" in done.stderr
    assert "pandas.core" not in done.stderr
    assert target.exists()
