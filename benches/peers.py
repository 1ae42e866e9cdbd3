"""Times lssgis beside DuckDB, GeoPandas, PyCanopy, pykdtree and SedonaDB, from file to CSV.

    pip install -r benches/requirements.txt
    python benches/peers.py buffer fixtures/houses.shp fixtures/lines.shp --d 50
    python benches/peers.py nearest fixtures/houses.shp fixtures/roads.shp
    python benches/peers.py inside points.parquet zones.parquet
    python benches/peers.py nearest points.parquet --k 5
    python benches/peers.py within buildings.shp districts.shp
    python benches/peers.py largest parcels.shp zoning.shp

`inside` finds the polygons that hold each point, which lssgis does as a buffer of 0. `within` is the predicate of
that name. `largest` finds, for each left polygon, the right one that shares the most area with it. One file is
joined with itself, and no feature is paired with itself. A peer that cannot do a job says why in its row.

Every run is a process of its own. lssgis is timed whole and uses no sidecar; a peer is timed without
Python's start or its imports. Memory is the process's peak resident set. Where the layers are not on one
metric grid the peers project them to UTM, so their row counts may differ a little from lssgis's. `inside`,
`within` and `largest` need no metres, and pykdtree puts longitude and latitude on a sphere, so those also suit
worldwide layers.
"""

import argparse
import json
import math
import statistics
import sys
import tempfile
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import harness
import peer_joins
from peer_job import Job

LSSGIS = "lssgis"


@dataclass(frozen=True)
class Result:
    seconds: float
    rows: int
    peak_bytes: int


def distance(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be a finite number, 0 or more")
    return float(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("join", choices=["buffer", "inside", "largest", "nearest", "within"])
    parser.add_argument("left", type=harness.existing_file)
    parser.add_argument("right", type=harness.existing_file, nargs="?", help="default: a self-join")
    parser.add_argument("--d", type=distance, help="buffer's distance: metres, or coordinate units with no CRS")
    parser.add_argument("--k", type=harness.positive, help="how many nearest features to find (default: 1)")
    parser.add_argument("--peers", nargs="*", choices=peer_joins.PEERS, default=list(peer_joins.PEERS))
    harness.add_run_options(parser)
    options = parser.parse_args()
    if (options.join == "buffer") != (options.d is not None):
        parser.error("buffer needs --d, and the other joins take none")
    if options.join != "nearest" and options.k is not None:
        parser.error("only nearest takes --k")
    if options.join == "inside" and options.right is None:
        parser.error("inside needs a file of points and a file of polygons")
    return options


def peer_command(name: str, job: Job) -> harness.Command:
    return [sys.executable, peer_joins.__file__, name, json.dumps(asdict(job))]


def lssgis_command(binary: str, job: Job) -> harness.Command:
    ids_only = ["--how", "inner", "--with", "ids", "--left-fields=", "--right-fields="]
    join = {
        "buffer": ["buffer", "--d", str(job.d)],
        "inside": ["buffer", "--d", "0"],
        "largest": ["join", "--pick", "largest", *ids_only],
        "nearest": ["nearest", "--k", str(job.k)],
        "within": ["join", "--predicate", "within", *ids_only],
    }[job.join]
    return [binary, *join, *job.layers, "--no-index", "-o", job.out]


def count_rows(path: Path) -> int:
    """The rows below the header of a CSV file, or of every file in a folder."""
    if path.is_dir():
        return sum(map(count_rows, path.iterdir()))
    lines = 0
    with path.open("rb") as file:
        while block := file.read(1 << 16):
            lines += block.count(b"\n")
    return max(lines - 1, 0)


def run_once(tool: str, job: Job, options: argparse.Namespace) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "pairs.csv")
        job = replace(job, out=str(out))
        command = lssgis_command(options.lssgis, job) if tool == LSSGIS else peer_command(tool, job)
        run = harness.run(command, options.timeout)
        seconds = run.seconds if tool == LSSGIS else float(run.report)
        return Result(seconds, count_rows(out) if out.exists() else 0, run.peak_bytes)


def measure(tool: str, job: Job, options: argparse.Namespace) -> Result | harness.RunError:
    print(f"running {tool}", file=sys.stderr)
    try:
        runs = [run_once(tool, job, options) for _ in range(options.repeat)]
    except harness.RunError as error:
        return error
    return Result(statistics.median(run.seconds for run in runs), runs[0].rows, max(run.peak_bytes for run in runs))


def floor(job: Job, options: argparse.Namespace) -> float:
    """Seconds for one thread just to read the geometry files and write as many bytes as the result has."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "pairs.csv")
        harness.run(lssgis_command(options.lssgis, replace(job, out=str(out))), options.timeout)
        size, block, times = out.stat().st_size, bytearray(1 << 18), []
        for _ in range(options.repeat):
            out.unlink()
            start = time.perf_counter()
            for layer in job.layers:
                with Path(layer).open("rb", buffering=0) as source:
                    while source.readinto(block):
                        pass
            with out.open("wb", buffering=0) as sink:
                for done in range(0, size, len(block)):
                    sink.write(memoryview(block)[: size - done])
            times.append(time.perf_counter() - start)
    return statistics.median(times)


def with_projections(job: Job, timeout: float) -> Job:
    try:
        report = harness.run(peer_command(peer_joins.PROJECTIONS, job), timeout).report
    except harness.RunError as error:
        print(f"warning: the peers measure in coordinate units, as reading the CRS gave: {error}", file=sys.stderr)
        return job
    return replace(job, projections=json.loads(report))


def cells(result: Result | harness.RunError, ours: Result | harness.RunError) -> list[str]:
    if isinstance(result, harness.RunError):
        return [str(result), "", "", ""]
    ratio = f"{result.seconds / ours.seconds:.1f}x" if isinstance(ours, Result) else ""
    return [f"{result.seconds:.3f}", ratio, f"{result.rows:,}", f"{result.peak_bytes / 1e6:,.0f}"]


def main() -> None:
    options = parse_options()
    layers = [str(path) for path in (options.left, options.right) if path]
    job = Job(options.join, layers, d=options.d or 0.0, k=options.k or 1, out="", projections=[None] * len(layers))
    if options.peers:
        job = with_projections(job, options.timeout)
    results = {tool: measure(tool, job, options) for tool in [LSSGIS, *options.peers]}
    harness.print_table(
        ["Tool", "Seconds", "Against lssgis", "Rows", "Peak MB"],
        ([tool, *cells(result, results[LSSGIS])] for tool, result in results.items()),
    )
    if isinstance(results[LSSGIS], harness.RunError):
        sys.exit(1)
    print(f"\nFloor: {floor(job, options):.3f} s")


if __name__ == "__main__":
    main()
