"""Times the Python module beside GeoPandas, and beside the command. The wheel must be installed.

    python3 benches/from_python.py buildings.shp railways.shp roads.shp points.parquet zones.parquet

Each side is timed from frames in memory to a finished frame. The frames are new for each run, so that GeoPandas
builds its tree every time, as lssgis does.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import pyarrow.parquet

import lssgis
from harness import add_run_options, existing_file, print_table, run


def timed(work: Callable[[], Any]) -> tuple[float, int]:
    """The seconds that it takes, and the rows that it gives."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, len(result)


def frame_of(path: Path) -> Any:
    return geopandas.read_parquet(path) if path.suffix == ".parquet" else geopandas.read_file(path)


def race(name: str, left: Any, right: Any, repeat: int, **options: Any) -> list[str]:
    cells = []
    medians = []
    for module, runs in ((lssgis, repeat), (geopandas, 1 if name == "sjoin_nearest" else repeat)):
        results = [timed(partial(getattr(module, name), left.copy(), right.copy(), **options)) for _ in range(runs)]
        medians.append(statistics.median(seconds for seconds, _ in results))
        cells += [f"{results[0][1]:,}", f"{medians[-1]:.2f} s"]
    return [*cells, f"{medians[1] / medians[0]:.1f}"]


def beside_command(args: argparse.Namespace, buildings: Path, railways: Path) -> None:
    tables = [pyarrow.parquet.read_table(path) for path in (buildings, railways)]
    jobs: dict[str, Callable[[], float]] = {
        "the command": lambda: run([args.lssgis, "buffer", buildings, railways, "--d", "50"], args.timeout).seconds,
        "from paths": lambda: timed(lambda: lssgis.buffer(buildings, railways, d=50))[0],
        "from tables": lambda: timed(lambda: lssgis.buffer(*tables, d=50))[0],
    }
    rounds = [[job() for job in jobs.values()] for _ in range(args.repeat)]
    medians = [f"{statistics.median(series):.3f}" for series in zip(*rounds, strict=True)]
    print_table(["Within 50 m, from GeoParquet", "Seconds"], zip(jobs, medians, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for layer in ("buildings", "railways", "roads", "points", "zones"):
        parser.add_argument(layer, type=existing_file)
    add_run_options(parser)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        copies = [Path(folder, "buildings.parquet"), Path(folder, "railways.parquet")]
        for source, copy in zip((args.buildings, args.railways), copies, strict=True):
            lssgis.read(source, output=copy)
        beside_command(args, *copies)

    zones = race("sjoin", frame_of(args.points), frame_of(args.zones), args.repeat, predicate="within")
    buildings = frame_of(args.buildings)
    near = race("sjoin", buildings, frame_of(args.railways), args.repeat, predicate="dwithin", distance=50)
    nearest = race("sjoin_nearest", buildings, frame_of(args.roads), args.repeat)
    print_table(
        ["Job", "Rows", "lssgis", "Rows", "GeoPandas", "Times faster"],
        [["points in zones", *zones], ["within 50 m of railways", *near], ["nearest road", *nearest]],
    )


if __name__ == "__main__":
    main()
