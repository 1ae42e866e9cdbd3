"""The peers' side of peers.py, which runs `peer_joins.py NAME JOB_AS_JSON` and reads stderr's last line.

Each peer is set up in the fastest way we know: it reads geometry only, may use every core and leaves
its rows unsorted. Imports are local so that a process holds one peer alone, and they are not timed.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Job:
    """One join, from two files to CSV."""

    layers: list[str]
    # None asks for each left feature's nearest.
    d: float | None
    out: str
    # For each layer, the CRS to project from and to, or None.
    projections: list[list[str] | None]


# Does the imports and settings, and returns the work to time.
Peer = Callable[[Job], Callable[[], None]]


def is_parquet(path: str) -> bool:
    return path.lower().endswith(".parquet")


def sql_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def sql_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def read_geoseries(path: str, **options: int) -> Any:
    import geopandas

    if not is_parquet(path):
        return geopandas.read_file(path, columns=[], use_arrow=True, **options).geometry
    import pyarrow.parquet

    column = json.loads(pyarrow.parquet.read_schema(path).metadata[b"geo"])["primary_column"]
    return geopandas.read_parquet(path, columns=[column]).geometry


def choose_projections(job: Job) -> list[list[str] | None]:
    """The peers measure in coordinate units, so where lssgis would convert to metres they project to UTM."""
    samples = [read_geoseries(path, rows=1000) for path in job.layers]
    known = [sample for sample in samples if sample.crs is not None]
    if not known:
        return [None, None]
    crs = known[0].crs
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    is_mercator = method.startswith(("Mercator", "Popular Visualisation"))
    if crs == known[-1].crs and crs.axis_info[0].unit_name == "metre" and not is_mercator:
        return [None, None]
    utm = known[0].estimate_utm_crs()
    sources = [sample.crs or crs for sample in samples]
    return [None if source == utm else [source.to_string(), utm.to_string()] for source in sources]


def with_geopandas(job: Job) -> Callable[[], None]:
    import geopandas  # noqa: F401
    import pyarrow.csv
    import pyogrio  # noqa: F401
    import shapely

    def load(path: str, projection: list[str] | None) -> Any:
        series = read_geoseries(path)
        if projection:
            series = series.set_crs(projection[0], allow_override=True).to_crs(projection[1])
        return series.to_numpy()

    def mean_vertices(shapes: Any) -> float:
        return int(shapely.get_num_coordinates(shapes).sum()) / max(len(shapes), 1)

    def join() -> None:
        left, right = map(load, job.layers, job.projections)
        if job.d is None:
            left_ids, right_ids = shapely.STRtree(right).query_nearest(left, all_matches=False)
        # GEOS prepares the geometries that query the tree, which pays most for the larger ones.
        elif mean_vertices(left) > mean_vertices(right):
            left_ids, right_ids = shapely.STRtree(right).query(left, predicate="dwithin", distance=job.d)
        else:
            right_ids, left_ids = shapely.STRtree(left).query(right, predicate="dwithin", distance=job.d)
        pyarrow.csv.write_csv(pyarrow.table([left_ids, right_ids], names=["left_id", "right_id"]), job.out)

    return join


def with_duckdb(job: Job) -> Callable[[], None]:
    if job.d is None:
        sys.exit("has no indexed nearest join")
    import duckdb
    import duckdb_extensions

    duckdb_extensions.import_extension("spatial")
    db = duckdb.connect(config={"temp_directory": f"{job.out}.spill"})
    db.load_extension("spatial")

    def load(table: str, path: str, projection: list[str] | None) -> None:
        source = f"{'read_parquet' if is_parquet(path) else 'st_read'}({sql_text(path)})"
        columns = db.sql(f"describe from {source}").fetchall()
        shape = next(sql_name(name) for name, kind, *_ in columns if kind.startswith("GEOMETRY"))
        if projection:
            shape = f"st_transform({shape}, {', '.join(map(sql_text, projection))}, always_xy := true)"
        # The cast drops the CRS, which two files may spell differently.
        db.execute(f"create table {table} as select {shape}::geometry as shape from {source}")

    def join() -> None:
        for layer in zip("lr", job.layers, job.projections, strict=True):
            load(*layer)
        db.execute("set preserve_insertion_order = false")  # Not before loading: rowid is the position.
        pairs = f"select l.rowid left_id, r.rowid right_id from l join r on st_dwithin(l.shape, r.shape, {job.d})"
        db.execute(f"copy ({pairs}) to {sql_text(job.out)} (format csv)")

    return join


def with_sedonadb(job: Job) -> Callable[[], None]:
    import pyogrio  # noqa: F401
    import sedonadb

    db = sedonadb.connect()
    if job.d is None:
        condition = "st_knn(l.shape, r.shape, 1, false)"
    else:
        condition = f"st_dwithin(l.shape, r.shape, {job.d})"
        # Prepared GEOS geometries beat the default engine at distance joins.
        for setting in ("spatial_library = 'geos'", "execution_mode = 'prepare_build'"):
            db.sql(f"set sedona.spatial_join.{setting}").execute()

    def load(table: str, path: str, projection: list[str] | None) -> None:
        source = db.read_parquet(path) if is_parquet(path) else db.read_pyogrio(path)
        source.to_view(f"{table}_file")
        shape = sql_name(source.columns[source.schema.geometry_column_indices[0]])
        if projection:
            shape = f"st_transform({shape}, {', '.join(map(sql_text, projection))})"
        rows = f"select (row_number() over ())::bigint - 1 as id, st_setsrid({shape}, 0) as shape from {table}_file"
        db.sql(rows).to_memtable().to_view(table)

    def join() -> None:
        for layer in zip("lr", job.layers, job.projections, strict=True):
            load(*layer)
        db.sql(f"select l.id left_id, r.id right_id from l join r on {condition}").to_csv(job.out)

    return join


PEERS: dict[str, Peer] = {"DuckDB": with_duckdb, "GeoPandas": with_geopandas, "SedonaDB": with_sedonadb}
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
