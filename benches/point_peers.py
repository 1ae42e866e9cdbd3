"""The peers whose left layer must be points: PyCanopy and pykdtree.

Both work on bare arrays, which are decoded straight from a GeoParquet file's WKB.
"""

import sys
from collections.abc import Callable
from typing import Any

from peer_job import Job, geo_metadata, import_arrow, is_parquet, write_columns

EARTH_RADIUS = 6_371_008.8


def geometry_column(path: str) -> Any:
    """What a file's metadata says of its geometry."""
    metadata = geo_metadata(path)
    return metadata["columns"][metadata["primary_column"]]


def require_geometry(path: str, kinds: set[str], complaint: str) -> None:
    """Ends the run unless the file is GeoParquet, and lists no other kind of geometry than these."""
    if not is_parquet(path):
        sys.exit("needs GeoParquet")
    if not {kind.removesuffix(" Z") for kind in geometry_column(path)["geometry_types"]} <= kinds:
        sys.exit(complaint)


def is_in_degrees(path: str) -> bool:
    # In GeoParquet a missing CRS means longitude and latitude, and a null one is unknown.
    crs = geometry_column(path).get("crs", {"type": "GeographicCRS"})
    return crs is not None and crs.get("type") == "GeographicCRS"


def read_wkb(path: str) -> Any:
    import pyarrow.parquet

    return pyarrow.parquet.read_table(path, columns=[geo_metadata(path)["primary_column"]]).column(0)


def write_nearest(job: Job, right_ids: Any, distances: Any, right_count: int) -> None:
    """Writes the answers of a search that gives each left point `job.neighbours` slots, the nearest first."""
    import numpy

    # The first slot of a self-join is the point itself, or another at the same place.
    kept = slice(int(job.is_self_join), None)
    right_ids = right_ids.reshape(-1, job.neighbours)[:, kept].ravel()
    distances = distances.reshape(-1, job.neighbours)[:, kept].ravel()
    left_ids = numpy.arange(len(right_ids)) // job.k
    # A right layer with too few features leaves slots with an id that it does not have.
    filled = right_ids < right_count if right_count < job.neighbours else slice(None)
    write_columns(job, left_id=left_ids[filled], right_id=right_ids[filled], distance=distances[filled])


def with_pycanopy(job: Job) -> Callable[[], None]:
    if job.join in ("largest", "within"):
        sys.exit("is not set up for this join")
    import pycanopy

    import_arrow()
    require_geometry(job.layers[0], {"Point"}, "needs points on the left")
    require_geometry(job.layers[-1], {"Polygon", "MultiPolygon"}, "is set up for polygons on the right")
    if any(job.projections):
        sys.exit("cannot project")

    def join() -> None:
        points, polygons = map(read_wkb, job.layers)
        xs, ys = pycanopy.wkb_points_to_xy(points)
        index = pycanopy.Engine.from_wkb_polygons(polygons)
        if job.join == "nearest":
            right_ids, distances = index.batch_knn_to_polygons(xs, ys, job.k)
            write_nearest(job, right_ids, distances, len(polygons))
            return
        if job.join == "inside":
            ids = index.batch_contains(xs, ys)
        else:
            ids = index.batch_within_distance_to_polygons(xs, ys, job.d)
        left_ids, right_ids = ids.reshape(-1, 2).T
        write_columns(job, left_id=left_ids, right_id=right_ids)

    return join


def with_pykdtree(job: Job) -> Callable[[], None]:
    if job.join != "nearest":
        sys.exit("has only a nearest join")
    import numpy
    import pycanopy  # It has the fastest decoder of WKB points that we know.
    import pykdtree.kdtree

    import_arrow()
    for path in job.layers:
        require_geometry(path, {"Point"}, "needs points on both sides")
    on_sphere = all(map(is_in_degrees, job.layers))
    if any(job.projections) and not on_sphere:
        sys.exit("cannot project")

    def load(path: str) -> Any:
        coordinates = pycanopy.wkb_points_to_xy(read_wkb(path))
        if not on_sphere:
            return numpy.stack(coordinates, axis=1)
        # Chords rank neighbours as arcs do, and they are the distances written.
        longitudes, latitudes = map(numpy.deg2rad, coordinates)
        from_axis = EARTH_RADIUS * numpy.cos(latitudes)
        heights = EARTH_RADIUS * numpy.sin(latitudes)
        return numpy.stack([from_axis * numpy.cos(longitudes), from_axis * numpy.sin(longitudes), heights], axis=1)

    def join() -> None:
        layers = [load(path) for path in job.layers]
        distances, right_ids = pykdtree.kdtree.KDTree(layers[-1]).query(layers[0], k=job.neighbours)
        write_nearest(job, right_ids, distances, len(layers[-1]))

    return join
