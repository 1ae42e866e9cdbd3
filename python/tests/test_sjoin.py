"""Seeded frames, joined by lssgis and by GeoPandas itself."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import lssgis

PREDICATES = sorted(geopandas.GeoSeries([]).sindex.valid_query_predicates, key=str)
INDEXES = [
    lambda frame: frame,
    lambda frame: frame.set_axis(frame.index % 7).rename_axis("key"),
    lambda frame: frame.set_index(["kind", "size"], drop=False).rename_axis([None, None]),
    lambda frame: frame.set_index("size", append=True),
    lambda frame: frame.assign(index=1).rename_geometry("shape"),
    lambda frame: frame.assign(centre=frame.centroid)[::-1],
    lambda frame: frame[:0],
]


def random_frame(rng, serial):
    """Shapes on whole numbers, so that many touch, coincide and tie."""

    def shape():
        x, y = rng.integers(0, 8, 2)
        width, height = rng.integers(1, 6, 2)
        box = shapely.box(x, y, x + width, y + height)
        line = shapely.LineString([(x, y), (x + width, y)])
        holed = shapely.box(x, y, x + 6, y + 6) - shapely.box(x + 2, y + 2, x + 3, y + 3)
        points = shapely.MultiPoint([(x, y), (y, x + 1)])
        shapes = [shapely.Point(x, y), points, line, line.reverse(), box, box.exterior, holed, shapely.Point(), None]
        return shapes[rng.integers(len(shapes))]

    columns = {"kind": rng.choice(["a", "b", None], 60), "size": rng.integers(0, 3, 60), serial: range(60)}
    return geopandas.GeoDataFrame(columns, geometry=[shape() for _ in range(60)], crs=32632)


def assert_same(name, rng, **options):
    frames = [INDEXES[rng.integers(len(INDEXES))](random_frame(rng, serial)) for serial in "ij"]
    left, right = (frame.assign(**{serial: range(len(frame))}) for frame, serial in zip(frames, "ij", strict=True))
    options.update(how=rng.choice(["inner", "left", "right"]), lsuffix=rng.choice(["left", "l", None]))
    if callable(options.get("distance")):
        options["distance"] = options["distance"](len(left))
    try:
        expected = getattr(geopandas, name)(left, right, **options)
    except ValueError:
        with pytest.raises(ValueError):
            getattr(lssgis, name)(left, right, **options)
        return 0
    got = getattr(lssgis, name)(left, right, **options)
    order = np.lexsort((expected.i, expected.j) if options["how"] == "right" else (expected.j, expected.i))
    assert (type(got), got.geometry.name, got.crs) == (type(expected), expected.geometry.name, expected.crs)
    pd.testing.assert_frame_equal(got.to_wkb(), expected.iloc[order].to_wkb())
    return (got.i.notna() & got.j.notna()).sum()


@pytest.mark.parametrize("predicate", PREDICATES)
def test_sjoin_is_geopandas(predicate):
    rng = np.random.default_rng(PREDICATES.index(predicate))
    distances = [1.3, 0, np.nan, np.inf, lambda rows: rng.choice([0.4, 2.1, np.nan], rows)]
    pairs = 0
    for turn in range(25):
        distance = distances[turn % 5] if predicate == "dwithin" else None
        shared = [None, None, "kind", ("kind", "size")][turn % 4]
        pairs += assert_same("sjoin", rng, predicate=predicate, distance=distance, on_attribute=shared)
    assert pairs > 100


@pytest.mark.parametrize("exclusive", [False, True])
@pytest.mark.parametrize("max_distance", [None, 1.2])
def test_sjoin_nearest_is_geopandas(exclusive, max_distance):
    rng = np.random.default_rng(5)
    options = {"exclusive": exclusive, "max_distance": max_distance, "distance_col": "far"}
    assert sum(assert_same("sjoin_nearest", rng, **options) for _ in range(25)) > 100


def test_true_metres_between_two_crs():
    left = geopandas.GeoDataFrame(geometry=[shapely.Point(9, 60)], crs=4326)
    right = geopandas.GeoDataFrame(geometry=shapely.points([[9.015, 60], [9, 60.01]]), crs=4326)
    with pytest.warns(UserWarning, match="geographic CRS"):
        assert list(lssgis.sjoin_nearest(left, right).index_right) == [1]
    with pytest.warns(UserWarning, match="CRS mismatch"):
        lssgis.sjoin(left, right.to_crs(3857))
    nearest = lssgis.sjoin_nearest(left, right.to_crs(3857), distance_col="far", metric="geodesic")
    assert list(nearest.far) == pytest.approx([Geod(ellps="WGS84").inv(9, 60, 9.015, 60)[2]], abs=0.002)
    within = lssgis.sjoin(left, right.to_crs(3857), predicate="dwithin", distance=1000, metric="geodesic")
    assert list(within.index_right) == [0]
