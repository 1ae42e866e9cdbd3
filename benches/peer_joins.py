"""The peers' side of peers.py, which runs `peer_joins.py NAME JOB_AS_JSON` and reads stderr's last line.

Each peer is set up in the fastest way we know: it reads geometry only, may use every core and leaves
its rows unsorted. Imports are local so that a process holds one peer alone, and they are not timed.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

from peer_job import Job, Peer, Projection, import_arrow, is_parquet, read_geoseries, write_columns
from point_peers import with_pycanopy, with_pykdtree


def sql_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def sql_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def sql_pairs(job: Job, id_column: str, condition: str) -> str:
    """The query that joins the table l with r, or with itself."""
    right = "l as r" if job.is_self_join else "r"
    ids = f"l.{id_column} left_id, r.{id_column} right_id"
    matches = f"from l join {right} on {condition}"
    if job.is_self_join:
        matches += f" where l.{id_column} <> r.{id_column}"
    if job.join != "largest":
        return f"select {ids} {matches}"
    # Only a feature with several matches needs their overlaps, which cost far more than finding them.
    overlap = "st_area(st_intersection(l.shape, r.shape))"
    rank = f"row_number() over (partition by left_id order by {overlap} desc, right_id)"
    return f"""
        with pairs as (select *, count(*) over (partition by left_id) as rivals from (select {ids} {matches}) found)
        select left_id, right_id from pairs where rivals = 1
        union all
        select left_id, right_id from (
            select left_id, right_id, {rank} as place
            from pairs join l on l.{id_column} = left_id join {right} on r.{id_column} = right_id
            where rivals > 1
        ) ranked where place = 1"""


def sql_condition(job: Job) -> str:
    return {
        "buffer": f"st_dwithin(l.shape, r.shape, {job.d})",
        "inside": "st_intersects(l.shape, r.shape)",
        "largest": "st_intersects(l.shape, r.shape)",
        "nearest": f"st_knn(l.shape, r.shape, {job.neighbours}, false)",
        "within": "st_within(l.shape, r.shape)",
    }[job.join]


def choose_projections(job: Job) -> list[Projection]:
    """The peers measure in coordinate units, so where lssgis would convert to metres they project to UTM."""
    samples = [read_geoseries(path, rows=1000) for path in job.layers]
    known = [sample for sample in samples if sample.crs is not None]
    unprojected: list[Projection] = [None] * len(samples)
    if not known:
        return unprojected
    crs = known[0].crs
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    is_mercator = method.startswith(("Mercator", "Popular Visualisation"))
    is_metric = crs.axis_info[0].unit_name == "metre" and not is_mercator
    if crs.equals(known[-1].crs, ignore_axis_order=True) and (is_metric or job.join not in ("buffer", "nearest")):
        return unprojected
    utm = known[0].estimate_utm_crs()
    sources = [sample.crs or crs for sample in samples]
    return [None if source == utm else [source.to_string(), utm.to_string()] for source in sources]


def with_geopandas(job: Job) -> Callable[[], None]:
    if job.join == "nearest" and job.neighbours > 1:
        sys.exit("finds only the one nearest")
    import geopandas  # noqa: F401
    import numpy
    import pyogrio  # noqa: F401
    import shapely

    import_arrow()

    def load(path: str, projection: Projection) -> Any:
        series = read_geoseries(path)
        if projection:
            series = series.set_crs(projection[0], allow_override=True).to_crs(projection[1])
        return series.to_numpy()

    def mean_vertices(shapes: Any) -> float:
        return int(shapely.get_num_coordinates(shapes).sum()) / max(len(shapes), 1)

    def largest(left: Any, right: Any, left_ids: Any, right_ids: Any) -> Any:
        """The index of each left feature's pair with the greatest overlap, which is measured only among rivals."""
        has_rival = numpy.bincount(left_ids)[left_ids] > 1
        overlaps = numpy.zeros(len(left_ids))
        overlaps[has_rival] = shapely.area(shapely.intersection(left[left_ids[has_rival]], right[right_ids[has_rival]]))
        order = numpy.lexsort((right_ids, -overlaps, left_ids))
        return order[numpy.diff(left_ids[order], prepend=-1) != 0]

    def join() -> None:
        layers = list(map(load, job.layers, job.projections))
        left, right = layers[0], layers[-1]
        predicate, converse = {"largest": ("intersects", "intersects"), "within": ("within", "contains")}.get(
            job.join, ("dwithin", "dwithin")
        )
        distance = job.d if job.join == "buffer" else None
        if job.join == "nearest":
            left_ids, right_ids = shapely.STRtree(right).query_nearest(left, all_matches=False)
        elif job.join == "inside":
            # A multipolygon's box can span the world, so each of its polygons asks on its own.
            polygons, right_id_of = shapely.get_parts(right, return_index=True)
            polygon_ids, left_ids = shapely.STRtree(left).query(polygons, predicate="intersects")
            right_ids = right_id_of[polygon_ids]
        # GEOS prepares the geometries that query the tree, which pays most for the larger ones.
        elif mean_vertices(left) > mean_vertices(right):
            left_ids, right_ids = shapely.STRtree(right).query(left, predicate=predicate, distance=distance)
        else:
            right_ids, left_ids = shapely.STRtree(left).query(right, predicate=converse, distance=distance)
        kept = left_ids != right_ids if job.is_self_join else slice(None)
        if job.join == "largest":
            left_ids, right_ids = left_ids[kept], right_ids[kept]
            kept = largest(left, right, left_ids, right_ids)
        write_columns(job, left_id=left_ids[kept], right_id=right_ids[kept])

    return join


def with_duckdb(job: Job) -> Callable[[], None]:
    if job.join == "nearest":
        sys.exit("has no indexed nearest join")
    import duckdb
    import duckdb_extensions

    duckdb_extensions.import_extension("spatial")
    db = duckdb.connect(config={"temp_directory": f"{job.out}.spill"})
    db.load_extension("spatial")

    def load(table: str, path: str, projection: Projection) -> None:
        source = f"{'read_parquet' if is_parquet(path) else 'st_read'}({sql_text(path)})"
        columns = db.sql(f"describe from {source}").fetchall()
        shape = next(sql_name(name) for name, kind, *_ in columns if kind.startswith("GEOMETRY"))
        if projection:
            shape = f"st_transform({shape}, {', '.join(map(sql_text, projection))}, always_xy := true)"
        # The cast drops the CRS, which two files may spell differently.
        db.execute(f"create table {table} as select {shape}::geometry as shape from {source}")

    def join() -> None:
        for layer in zip("lr", job.layers, job.projections, strict=False):
            load(*layer)
        db.execute("set preserve_insertion_order = false")  # Not before loading: rowid is the position.
        pairs = sql_pairs(job, "rowid", sql_condition(job))
        db.execute(f"copy ({pairs}) to {sql_text(job.out)} (format csv)")

    return join


def with_sedonadb(job: Job) -> Callable[[], None]:
    import pyogrio  # noqa: F401
    import sedonadb

    db = sedonadb.connect()
    if job.join == "buffer":
        # Prepared GEOS geometries beat the default engine at distance joins.
        for setting in ("spatial_library = 'geos'", "execution_mode = 'prepare_build'"):
            db.sql(f"set sedona.spatial_join.{setting}").execute()

    def load(table: str, path: str, projection: Projection) -> None:
        source = db.read_parquet(path) if is_parquet(path) else db.read_pyogrio(path)
        source.to_view(f"{table}_file")
        shape = sql_name(source.columns[source.schema.geometry_column_indices[0]])
        if projection:
            shape = f"st_transform({shape}, {', '.join(map(sql_text, projection))})"
        rows = f"select (row_number() over ())::bigint - 1 as id, st_setsrid({shape}, 0) as shape from {table}_file"
        db.sql(rows).to_memtable().to_view(table)

    def join() -> None:
        for layer in zip("lr", job.layers, job.projections, strict=False):
            load(*layer)
        db.sql(sql_pairs(job, "id", sql_condition(job))).to_csv(job.out)

    return join


PEERS: dict[str, Peer] = {
    "DuckDB": with_duckdb,
    "GeoPandas": with_geopandas,
    "PyCanopy": with_pycanopy,
    "pykdtree": with_pykdtree,
    "SedonaDB": with_sedonadb,
}
PROJECTIONS = "projections"


def time_peer(peer: Peer, job: Job) -> float:
    join = peer(job)
    start = time.perf_counter()
    join()
    return time.perf_counter() - start


def main() -> None:
    name, job = sys.argv[1], Job(**json.loads(sys.argv[2]))
    try:
        answer = choose_projections(job) if name == PROJECTIONS else time_peer(PEERS[name], job)
    except ModuleNotFoundError as error:
        sys.exit(f"not installed (no module {error.name})")
    except Exception as error:  # Each peer has its own error types, some many lines long.
        sys.exit(f"failed: {str(error).strip() or repr(error)}".splitlines()[0])
    print(json.dumps(answer), file=sys.stderr)


if __name__ == "__main__":
    main()
