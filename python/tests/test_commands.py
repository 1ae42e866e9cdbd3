import io
import logging
import re

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pytest
import shapely

import lssgis
from lssgis import _engine, _layers


@pytest.mark.parametrize(
    ("name", "options", "flags"),
    [
        ("buffer", {"d": np.float32(25), "with_": ["distance"]}, "--d 25 --with distance"),
        ("buffer", {"distance": "0.1km", "emit": "counts", "boundary": False}, "--d 100 --emit counts"),
        ("nearest", {"k": 2, "left_fields": "floors,address", "max_d": None}, "--k 2 --left-fields floors,address"),
        ("join", {"d": 30, "summary": ["count", "max(kv)"], "left_fields": [], "geometry": "none"}, None),
    ],
)
def test_a_function_gives_the_rows_of_its_command(command, name, options, flags):
    flags = flags or "--d 30 --summary count,max(kv) --left-fields="
    expected = pyarrow.csv.read_csv(io.BytesIO(command(name, "houses.shp", "lines.shp", *flags.split())))
    function = getattr(lssgis, name)
    assert function("houses.shp", "lines.shp", **options).to_pydict() == expected.to_pydict()
    assert function("houses.shp", "lines.shp", stream=True, **options).read_all().to_pydict() == expected.to_pydict()


@pytest.mark.parametrize("name", ["buffer", "nearest", "join", "convert"])
def test_every_flag_is_a_keyword(command, name):
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command(name, "-h").decode(), re.MULTILINE)) - {"help"}
    assert len(flags) > 20
    function = getattr(lssgis, "read" if name == "convert" else name)
    for flag in flags:
        keyword = "with_" if flag == "with" else flag.replace("-", "_")
        with pytest.raises((ValueError, TypeError, OSError)) as caught:
            function("absent.shp", **{keyword: "1"})
        assert "no keyword" not in str(caught.value) and "--" not in str(caught.value)


def test_a_total_a_file_and_counters(tmp_path, capsys):
    pairs = lssgis.buffer("houses.shp", "lines.shp", d=50)
    assert lssgis.buffer("houses.shp", "lines.shp", d=50, emit="total", stats=True) == len(pairs)
    assert f'"pairs":{len(pairs)}' in capsys.readouterr().err
    assert lssgis.read("roads.shp", output=tmp_path / "roads.gpkg") is None
    assert lssgis.read(tmp_path / "roads.gpkg")["name"] == lssgis.read("roads.shp")["name"]


def test_frames_and_tables_are_layers():
    frame = geopandas.GeoDataFrame.from_arrow(lssgis.read("hydrants.geojson"))
    expected = lssgis.nearest("houses.shp", "hydrants.geojson", right_fields="ref")
    plain = pd.DataFrame({"ref": frame.ref, "lon": frame.geometry.x, "lat": frame.geometry.y})
    native = pa.table(frame.to_arrow(geometry_encoding="geoarrow"))
    for layer in (frame.set_axis(frame.index[::-1]), plain, native, native.to_reader(7)):
        assert lssgis.nearest("houses.shp", layer, right_fields="ref") == expected
    assert lssgis.nearest(shapely.Point(0, 0), shapely.Point(3, 4))["distance"].to_pylist() == [5]


def test_awkward_columns():
    columns = {"a,b": [1, 2], 7: [(1, "x"), None]}
    frame = geopandas.GeoDataFrame(columns, geometry=shapely.points([[0, 0], [1, 1]]), index=["p", "q"])
    table = lssgis.read(frame, fields=["a,b", "7"], geometry="none")
    assert table.to_pydict() == {"a,b": [1, 2], "7": ["(1, 'x')", None]}


def test_geometries_are_read_from_shapely_as_it_writes_them(monkeypatch):
    texts = [
        "POINT (1 2)",
        "POINT Z (1 2 3)",
        "LINESTRING EMPTY",
        "POLYGON EMPTY",
        "LINEARRING (0 0, 1 0, 1 1, 0 0)",
        "MULTIPOINT (1 2, 3 4)",
        "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1)), ((20 0, 21 0, 21 1, 20 0)))",
        "GEOMETRYCOLLECTION (MULTILINESTRING ((0 0, 1 1)), GEOMETRYCOLLECTION (POINT EMPTY))",
        None,
    ]
    shapes = np.random.default_rng(1).choice(shapely.from_wkt(texts), 3000)
    expected = list(shapely.to_wkb(shapes, output_dimension=2))
    assert pa.table(_engine.to_wkb(shapes, 2))[0].to_pylist() == expected
    assert _engine.to_wkb(["not a geometry"], 1) is None
    monkeypatch.setattr(shapely, "__version__", "9.0.0")
    assert _engine.to_wkb(shapes, 2) is None
    assert _layers.wkb_of(shapes).to_pylist() == expected


@pytest.mark.parametrize(
    ("options", "kind", "text"),
    [
        ({"d": 1}, TypeError, "did you mean `max_d`"),
        ({"ties": "yes"}, TypeError, "`ties` takes True or False"),
        ({"k": [1, 2]}, TypeError, "`k` takes one value"),
        ({"k": object()}, TypeError, "`k` cannot take"),
        ({"metric": "round"}, ValueError, "`metric` cannot be 'round': the choices are auto"),
        ({"format": "csv"}, ValueError, "need `output`"),
        ({"emit": "counts", "with_": "bearing"}, ValueError, 'needs emit="pairs"'),
    ],
)
def test_bad_options_name_their_keywords(options, kind, text):
    with pytest.raises(kind, match=text):
        lssgis.nearest("houses.shp", **options)


def test_bad_layers(tmp_path):
    def batches():
        yield pa.record_batch({"x": [1.0], "y": [2.0]})
        raise OSError("the line dropped")

    with pytest.raises(lssgis.DataError, match="the line dropped"):
        lssgis.read(pa.RecordBatchReader.from_batches(pa.schema({"x": pa.float64(), "y": pa.float64()}), batches()))
    with pytest.raises(lssgis.DataError, match="the right table: feature 0"):
        lssgis.nearest("POINT(0 0)", pa.table({"geometry": [b"\1\1\0"]}))
    with pytest.raises(FileNotFoundError, match="absent"):
        lssgis.read(tmp_path / "absent.csv")


def test_warnings_point_at_the_caller_and_notes_are_logged(caplog, tmp_path):
    with pytest.warns(UserWarning, match="add left_crs=") as caught:
        lssgis.nearest("POINT(9 45)", "houses.shp")
    assert caught[0].filename == __file__
    with caplog.at_level(logging.INFO, "lssgis"):
        lssgis.buffer("houses.shp", d=1, output=tmp_path / "pairs.txt")
    assert "names no format" in caplog.text
