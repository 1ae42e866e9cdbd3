"""Times `watch` and `store load` on made-up AIS data, beside DuckDB resampling the tracks.

    python3 benches/tracks.py

Ships steam and lie still in a sea of 8 by 6 degrees. Each reports every 20 to 100 seconds, and the rows are in time
order. With --scale, a file of ten times the samples is timed too.
"""

import argparse
import json
import statistics
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.csv

from harness import Command, add_run_options, positive, print_table, run

WEST, SOUTH, EAST, NORTH = 0.0, 52.0, 8.0, 58.0
DEGREE = 111_300.0
DISTANCE = 500
# DuckDB's tracks have a position every so many seconds.
STEP = 10
START = 1_772_582_400

# Each leg is resampled, and positions are joined on their time and on cells of the distance's size.
RESAMPLED_JOIN = f"""
COPY (
    WITH legs AS (
        SELECT mmsi, t, lon, lat, lead(t) OVER own AS t2, lead(lon) OVER own AS lon2, lead(lat) OVER own AS lat2
        FROM (SELECT mmsi, epoch(time)::BIGINT AS t, lon, lat FROM read_csv($source))
        WINDOW own AS (PARTITION BY mmsi ORDER BY t)
    ), ticks AS (
        SELECT *, unnest(range((t + {STEP - 1}) // {STEP}, (t2 + {STEP - 1}) // {STEP})) AS tick FROM legs
    ), places AS MATERIALIZED (
        SELECT mmsi, tick::INT AS tick,
            radians(lon + (lon2 - lon) * (tick * {STEP} - t) / (t2 - t)) AS x,
            radians(lat + (lat2 - lat) * (tick * {STEP} - t) / (t2 - t)) AS y,
            floor(x * 6.37e6 * cos(radians({NORTH})) / {DISTANCE})::INT AS i, floor(y * 6.37e6 / {DISTANCE})::INT AS j
        FROM ticks
    ), shifted AS (
        -- Half of the neighbouring cells are enough, as the other ship of a pair looks the other way.
        SELECT mmsi, tick, x, y, i + di AS i, j + dj AS j, di = 0 AND dj = 0 AS is_own
        FROM places, (VALUES (0, 0), (1, -1), (1, 0), (1, 1), (0, 1)) AS cells(di, dj)
    ), close AS (
        SELECT least(a.mmsi, b.mmsi) AS left_id, greatest(a.mmsi, b.mmsi) AS right_id, tick,
            sqrt(pow(6.3925e6 * (a.x - b.x) * cos(a.y), 2) + pow(6.3784e6 * (a.y - b.y), 2)) AS metres
        FROM shifted a JOIN places b USING (tick, i, j)
        WHERE (NOT is_own OR a.mmsi < b.mmsi) AND metres <= {DISTANCE}
    )
    SELECT left_id, right_id, min(tick) * {STEP} AS first, max(tick) * {STEP} AS last, min(metres) AS least_distance
    FROM (SELECT *, tick - row_number() OVER (PARTITION BY left_id, right_id ORDER BY tick) AS spell FROM close)
    GROUP BY left_id, right_id, spell
) TO $target
"""

MISSED = """
SELECT count(*) FROM read_csv($exact) own ANTI JOIN read_csv($resampled) other
ON own.left_id = other.left_id AND own.right_id = other.right_id
    AND other.first <= epoch(own."end") AND other.last >= epoch(own.start)
"""


def write_tracks(path: Path, ships: int, samples: int) -> None:
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform([WEST, SOUTH], [EAST, NORTH], (ships, 2)).T
    heading = rng.uniform(0, 2 * np.pi, ships)
    speed = np.where(rng.random(ships) < 0.3, 0.05, rng.uniform(3, 11, ships))
    seconds = np.full(ships, START)
    rounds = []
    for _ in range(samples):
        gap = rng.integers(20, 101, ships)
        seconds = seconds + gap
        heading += rng.normal(0, 0.1, ships)
        heading[(lon < WEST) | (lon > EAST) | (lat < SOUTH) | (lat > NORTH)] += np.pi
        lat = lat + speed * gap * np.cos(heading) / DEGREE
        lon = lon + speed * gap * np.sin(heading) / DEGREE / np.cos(np.radians(lat))
        rounds.append((200_000_000 + np.arange(ships), seconds, lon.round(5), lat.round(5)))
    mmsi, times, lons, lats = map(np.concatenate, zip(*rounds, strict=True))
    table = pa.table({"mmsi": mmsi, "time": pa.array(times, pa.timestamp("s")), "lon": lons, "lat": lats})
    pyarrow.csv.write_csv(table.sort_by("time"), path)


def write_fences(path: Path, count: int) -> None:
    """Polygons of 24 sides, from 0.6 to 4 km across."""
    rng = np.random.default_rng(2)
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    features = []
    for lon, lat in rng.uniform([WEST, SOUTH], [EAST, NORTH], (count, 2)):
        radii = rng.uniform(300, 2000) * rng.uniform(0.7, 1, 24) / DEGREE
        ring = np.c_[lon + radii * np.sin(angles) / np.cos(np.radians(lat)), lat + radii * np.cos(angles)].tolist()
        polygon = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        features.append({"type": "Feature", "properties": {}, "geometry": polygon})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def rows_in(path: Path) -> int:
    with path.open("rb") as lines:
        return sum(1 for _ in lines) - 1


def measure(args: argparse.Namespace, folder: Path, samples: int) -> dict[str, float]:
    """The median seconds of each job. The episodes are left in exact.csv."""
    tracks = folder / "tracks.csv"
    store = folder / "fleet.lssdb"
    write_tracks(tracks, args.ships, samples)
    watch: Command = [args.lssgis, "watch", tracks]
    jobs: dict[str, Command] = {
        "episodes": [*watch, "--d", f"{DISTANCE}m", "--emit", "episodes", "-o", folder / "exact.csv"],
        "fence": [*watch, "--fence", folder / "fences.geojson"],
        "load": [args.lssgis, "store", "load", store, tracks],
    }

    def seconds(command: Command) -> float:
        store.unlink(missing_ok=True)
        return run(command, args.timeout).seconds

    return {name: statistics.median(seconds(command) for _ in range(args.repeat)) for name, command in jobs.items()}


def race_duckdb(folder: Path, own_seconds: float) -> None:
    exact, resampled = folder / "exact.csv", folder / "resampled.csv"
    database = duckdb.connect(config={"temp_directory": str(folder / "spill")})
    start = time.perf_counter()
    database.execute(RESAMPLED_JOIN, {"source": str(folder / "tracks.csv"), "target": str(resampled)})
    seconds = time.perf_counter() - start
    [(missed,)] = database.execute(MISSED, {"exact": str(exact), "resampled": str(resampled)}).fetchall()
    print(f"DuckDB: {seconds:.1f} s, which is {seconds / own_seconds:.1f} times as long.")
    print(f"It has {rows_in(resampled):,} episodes, and misses {missed:,} of the {rows_in(exact):,}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--ships", type=positive, default=10_000)
    parser.add_argument("--samples", type=positive, default=500, help="for each ship (default: 500)")
    parser.add_argument("--scale", action="store_true", help="also time ten times the samples")
    add_run_options(parser)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_fences(folder / "fences.geojson", 10_000)
        for samples in [args.samples, *[10 * args.samples] * args.scale]:
            times = measure(args, folder, samples)
            rows = args.ships * samples
            cells = [[job, f"{seconds:.2f}", f"{rows / seconds / 1e6:.1f}"] for job, seconds in times.items()]
            print_table([f"{rows:,} samples", "Seconds", "Million a second"], cells)
            if samples == args.samples:
                race_duckdb(folder, times["episodes"])


if __name__ == "__main__":
    main()
