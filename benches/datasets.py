"""Measures what it costs to have a layer on a web server, in many files, or in shards.

    python3 benches/datasets.py buildings.shp railways.shp

The large layer is sorted into a temporary GeoParquet file first. The web server runs on loopback.
"""

import argparse
import http.server
import json
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from harness import Command, add_run_options, existing_file, print_table, run

FILES = 200
SHARDS = 8
DELAY_SECONDS = 0.03
# The window's side, as a share of the layer's width.
WINDOW_SHARE = 0.01


class SlowServer(http.server.ThreadingHTTPServer):
    request_queue_size = 128
    content = b""


class Handler(http.server.BaseHTTPRequestHandler):
    """Serves one file by ranges, each after a delay."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: SlowServer

    def do_GET(self) -> None:
        time.sleep(DELAY_SECONDS)
        size = len(self.server.content)
        start, end = 0, size
        if span := re.fullmatch(r"bytes=(\d*)-(\d+)", self.headers.get("Range", "")):
            start, end = (int(span[1]), min(int(span[2]) + 1, size)) if span[1] else (size - int(span[2]), size)
        self.send_response_only(206 if span else 200)
        if span:
            self.send_header("Content-Range", f"bytes {start}-{end - 1}/{size}")
        self.send_header("Content-Length", str(end - start))
        self.send_header("Accept-Ranges", "bytes")
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(memoryview(self.server.content)[start:end])

    def do_HEAD(self) -> None:
        self.do_GET()


def duckdb_seconds(source: str, window: list[float]) -> float:
    """The query alone, on a new connection. The covering is tested first, so that row groups are skipped."""
    import duckdb
    from duckdb_extensions import import_extension

    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    for extension in ["spatial", *(["httpfs"] if source.startswith("http") else [])]:
        import_extension(extension)
        connection.load_extension(extension)
    west, south, east, north = window
    query = f"""
        SELECT * EXCLUDE (geometry, bbox) FROM read_parquet(?)
        WHERE bbox.xmin <= {east} AND bbox.xmax >= {west} AND bbox.ymin <= {north} AND bbox.ymax >= {south}
        AND ST_Intersects(geometry, ST_MakeEnvelope({west}, {south}, {east}, {north}))"""
    start = time.perf_counter()
    connection.execute(query, [source]).fetchall()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("large", type=existing_file)
    parser.add_argument("small", type=existing_file)
    add_run_options(parser)
    options = parser.parse_args()

    def lssgis(*arguments: str | Path) -> Command:
        return [options.lssgis, *arguments]

    def seconds(*arguments: str | Path) -> float:
        return statistics.median(run(lssgis(*arguments), options.timeout).seconds for _ in range(options.repeat))

    def bytes_read(*arguments: str | Path) -> int:
        return int(json.loads(run(lssgis(*arguments, "--stats"), options.timeout).report)["bytes_read"])

    with tempfile.TemporaryDirectory() as scratch:
        whole, folder = Path(scratch, "sorted.parquet"), Path(scratch, "parts")
        rows = [["sorting into GeoParquet", f"{seconds('convert', options.large, whole, '--sort', 'hilbert'):.3f} s"]]
        size = whole.stat().st_size
        folder.mkdir()
        for part in range(1, FILES + 1):
            run(lssgis("convert", whole, folder / f"{part:03}.parquet", "--shard", f"{part}/{FILES}"), options.timeout)

        server = SlowServer(("127.0.0.1", 0), Handler)
        server.content = whole.read_bytes()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/sorted.parquet"
        west, south, east, north = json.loads(subprocess.check_output(lssgis("info", "--json", whole)))["bounds"]
        x, y, side = (west + east) / 2, (south + north) / 2, WINDOW_SHARE * (east - west)
        window = [x, y, x + side, y + side]
        job = ["range", url, "--bbox", ",".join(map(str, window)), "--fields", "*"]
        rows.append(["a window over HTTP: bytes fetched", f"{bytes_read(*job) / size:.1%} of {size / 1e6:.0f} MB"])
        rows.append(["the same, with 30 ms added to each request", f"{seconds(*job):.3f} s"])
        rows.append(["the same on the local file", f"{seconds('range', whole, *job[2:]):.3f} s"])
        for place, source in (("over HTTP", url), ("on the local file", str(whole))):
            try:
                best = min(duckdb_seconds(source, window) for _ in range(options.repeat))
                rows.append([f"DuckDB's best {place}", f"{best:.3f} s"])
            except ImportError as error:
                print(f"no DuckDB {place}: {error}", file=sys.stderr)

        one, many = (seconds("buffer", layer, options.small, "--d", "50m") for layer in (whole, folder))
        rows.append(["a join of one file", f"{one:.3f} s"])
        rows.append([f"the same in {FILES} files", f"{many:.3f} s, or {many / one:.2f} times"])
        self_join: list[str | Path] = ["buffer", whole, "--d", "10m", "--left-fields", "*", "--right-fields", "*"]
        read = sum(bytes_read(*self_join, "--shard", f"{shard}/{SHARDS}") for shard in range(1, SHARDS + 1))
        rows.append([f"{SHARDS} shards of a self-join: bytes read", f"{read / size:.2f} times the file"])
    print_table(["Job", "Result"], rows)


if __name__ == "__main__":
    main()
