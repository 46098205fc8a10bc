import json
import struct
import sys

import numpy as np
import pytest
import shapely

geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")
pyogrio = pytest.importorskip("pyogrio")

SHAPES = shapely.from_wkt(
    [
        "POLYGON ((500000.1 4e6, 500016.1 4000012.1, 499994.1 4000008.1, 500000.1 4e6))",
        None,
        "POLYGON ((0 0, 4 0, 4 3, 0 0))",
        "POLYGON ((0 0, 1 1, 2 2, 0 0))",
    ]
)


def frame(crs=32633):
    columns = {
        "name": ["Łódź", "=b", None, "d"],
        "area": [1.5, None, 2.5, 0.1],
        "parcel": pandas.array([2**53 + 1, None, 3, 4], "Int64"),
        "listed": pandas.array([True, None, False, True], "boolean"),
    }
    return geopandas.GeoDataFrame(columns, geometry=SHAPES, crs=crs)


@pytest.mark.parametrize("source", ["gpkg", "shp"])
@pytest.mark.parametrize("target", ["gpkg", "shp", "geojson"])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_system_and_the_attributes_carry_over(cli, tmp_path, source, target):
    frame().to_file(path := tmp_path / f"in.{source}")
    status, _, err = cli("rect", path, "--output", output := tmp_path / f"out.{target}")
    assert (status, "feature 2 has no points" in err) == (2, True)
    found = pyogrio.read_dataframe(output)
    assert (found.crs.to_epsg(), found["name"][0], found["area"][3]) == (32633, "Łódź", 0.1)
    measure = found[next(name for name in found if name.startswith("exactgeo_a"))]
    assert (measure.dtype, measure[2], found["width"].dtype) == (float, 12, float)
    assert (found.geometry[1], found["status"][1], found["listed"][2]) == (None, "error", False)
    assert found.geometry[0].covers(SHAPES[0])
    filled = pyogrio.read_dataframe(output, where="parcel IS NOT NULL")
    assert filled["parcel"].tolist() == [2**53 + 1, 3, 4]


@pytest.mark.filterwarnings("ignore:Non-conformant")  # GDAL would like UTC.
def test_dates_and_keys_keep_their_types(cli, tmp_path):
    moments = pandas.to_datetime(["2020-01-02T03:04:05+02:00", None])
    columns = {"fid": [7, 90], "seen": moments}
    given = geopandas.GeoDataFrame(columns, geometry=SHAPES[[0, 2]], crs=32633)
    given.to_file(path := tmp_path / "in.gpkg")
    cli("hull", path, "--output", output := tmp_path / "out.gpkg")
    found = pyogrio.read_dataframe(output, fid_as_index=True)
    assert (list(found.index), found["seen"][7]) == ([7, 90], moments[0])
    assert found["seen"].isna()[90]


@pytest.mark.parametrize("kind", ["gpkg", "shp"])
def test_wkt_s_system_and_a_table_s_cells(cli, tmp_path, kind):
    path = tmp_path / "in.csv"
    path.write_text('zip,n,geom\n01234,5,"SRID=25832;POLYGON ((0 0,4 0,4 3,0 0))"\n')
    output = tmp_path / f"out.{kind}"
    assert cli("rect", path, "--output", output) == (0, "", "")
    found = pyogrio.read_dataframe(output)
    assert (found.crs.to_epsg(), found["zip"][0], found["n"][0]) == (25832, "01234", 5)
    assert (found["area"].dtype, found["area"][0]) == (float, 12)


def test_a_shapefile_loses_the_system_of_the_one_it_replaces(cli, tmp_path):
    for text in ("SRID=25832;POINT (1 2)", "POINT (1 2)"):
        (tmp_path / "in.wkt").write_text(text)
        assert cli("hull", tmp_path / "in.wkt", "--output", tmp_path / "out.shp")[0] == 0
        assert (tmp_path / "out.prj").exists() == ("SRID" in text)


def test_layers_are_never_guessed_or_lost(cli, tmp_path):
    for name, rows in (("one", [0]), ("two", [2])):
        frame().iloc[rows].to_file(path := tmp_path / "in.gpkg", layer=name)
    assert "--layer: 'one', 'two'" in cli("rect", path)[2]
    assert json.loads(cli("rect", path, "--layer", "two", "--json")[1])["area"] == "12"
    assert "would lose its layer" in cli("rect", "-", "--output", path)[2]


@pytest.mark.parametrize(("crs", "count"), [(4326, 1), (4258, 1), (7844, 1), (32633, 0)])
def test_degrees_get_one_warning(cli, tmp_path, crs, count):
    frame(crs).iloc[2:].to_file(path := tmp_path / "in.gpkg")
    assert cli("rect", path)[2].count("in degrees") == count
    assert cli("hull", path)[2] == ""


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon\n50,8\n51,9\n",
        "SRID=4326;POINT (8 50)",
        '{"type": "MultiPoint", "coordinates": [[8.54321, 47.37654], [8.54399, 47.37601]]}',
    ],
)
def test_other_signs_of_degrees(cli, tmp_path, content):
    (path := tmp_path / "in.txt").write_text(content)
    assert cli("ball", path)[2].count("in degrees") == 1


def test_damaged_files_and_a_missing_extra(cli, tmp_path, monkeypatch):
    frame().to_file(path := tmp_path / "in.gpkg")
    (cut := tmp_path / "cut.gpkg").write_bytes(path.read_bytes()[:5000])
    status, _, err = cli("rect", cut)
    assert (status, "cut.gpkg" in err) == (2, True)
    monkeypatch.setitem(sys.modules, "pyogrio.raw", None)
    for arguments in ([path], ["absent.csv", "--output", tmp_path / "out.shp"]):
        assert "exactgeo[gis]" in cli("rect", *arguments)[2]


def test_no_part_of_a_shapefile_is_written_over(cli, tmp_path):
    (drawing := tmp_path / "in.wkt").write_text("POLYGON ((0 0,4 0,4 3,0 0))")
    cli("hull", drawing, "--output", layer := tmp_path / "in.shp")
    before = (table := tmp_path / "in.dbf").read_bytes()
    status, _, err = cli("rect", layer, "--certificate", table)
    assert (status, "a part of the input" in err, table.read_bytes()) == (2, True, before)


def test_a_long_id_stays_a_number(cli, tmp_path):
    (table := tmp_path / "in.csv").write_text(f"osm,wkt\n{2**62 + 1},POINT (0 0)\n")
    cli("hull", table, "--output", layer := tmp_path / "out.gpkg")
    assert f'"osm": {2**62 + 1},' in cli("hull", layer, "--format", "geojson")[1]


def line(kind, *points):
    return struct.pack(f"<BII{2 * len(points)}d", 1, kind, len(points), *sum(points, ()))


def holding(kind, *members):
    return struct.pack("<BII", 1, kind, len(members)) + b"".join(members)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_only_the_features_with_arcs_are_refused(cli, tmp_path):
    base, rest = line(2, (0, 0), (4, 0)), [(4, 0), (4, 3), (0, 0)]
    straight, curved = (holding(12, holding(10, holding(9, base, line(k, *rest)))) for k in (2, 8))
    shapes = np.array([straight, curved, holding(7, line(8, *rest)), base], object)
    path = tmp_path / "in.gpkg"
    pyogrio.raw.write(str(path), shapes, [], [], geometry_type="Unknown", crs="EPSG:32633")
    status, out, err = cli("rect", path, "--json")
    assert [own.get("area") for own in json.loads(out)] == ["12", None, None, "0"]
    assert (status, "feature 2 has a curve" in err) == (2, True)
    (path := tmp_path / "in.csv").write_text(f"geom\n{straight.hex()}\n")
    assert json.loads(cli("rect", path, "--json")[1])["area"] == "12"


@pytest.mark.parametrize("encoding", ["cp1251", "UTF-8"])
def test_a_shapefile_that_states_no_encoding(cli, tmp_path, encoding):
    data = geopandas.GeoDataFrame({"name": ["Москва"]}, geometry=SHAPES[:1], crs=32633)
    data.to_file(path := tmp_path / "in.shp", encoding=encoding)
    assert cli("rect", path)[::2] == (0, "")
    path.with_suffix(".cpg").unlink()
    _, out, err = cli("rect", path, "--format", "csv")
    assert ("Москва" in out, "--encoding" in err) == (encoding == "UTF-8", encoding != "UTF-8")
    _, out, err = cli("rect", path, "--format", "csv", "--encoding", encoding)
    assert ("Москва" in out, err) == (True, "")


@pytest.mark.parametrize("kind", ["gpkg", "shp"])
def test_fields_that_differ_only_in_case_both_survive(cli, tmp_path, kind):
    properties = {"Name": "a", "name": "b", "NAME_2": "c", "FID": "d", "fid": "e"}
    feature = {"type": "Feature", "properties": properties, "geometry": SHAPES[2].__geo_interface__}
    (path := tmp_path / "in.geojson").write_text(json.dumps(feature))
    status, _, err = cli("rect", path, "--output", output := tmp_path / f"out.{kind}")
    assert (status, "'name' is renamed 'name_3'" in err) == (0, True)
    assert set("abcde") <= set(pyogrio.read_dataframe(output).iloc[0])
