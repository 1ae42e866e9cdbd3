"""Times `lssgis plot` beside GeoPandas' `plot` and Matplotlib's `savefig`, each drawing one layer as a PNG.

    python benches/plot.py buildings.shp

lssgis is timed as a whole process. GeoPandas runs once, and neither its imports nor its reading of the file count.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import harness

GEOPANDAS = """
import sys, time
import geopandas, matplotlib
matplotlib.use("agg")
import matplotlib.pyplot as plt

layer = geopandas.read_file(sys.argv[1], columns=[])
start = time.perf_counter()
inches = int(sys.argv[3]) / 100
figure, axes = plt.subplots(figsize=(inches, inches), dpi=100)
layer.plot(ax=axes)
figure.savefig(sys.argv[2])
print(time.perf_counter() - start, file=sys.stderr)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("layer", type=harness.existing_file)
    parser.add_argument("--width", type=harness.positive, default=1200, help="in pixels (default: 1200)")
    harness.add_run_options(parser)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        picture, width = Path(folder, "map.png"), str(options.width)
        try:
            peer = harness.run([sys.executable, "-c", GEOPANDAS, options.layer, picture, width], options.timeout)
            command = [options.lssgis, "plot", options.layer, "--no-index", "--width", width, "-o", picture]
            runs = [harness.run(command, options.timeout) for _ in range(options.repeat)]
        except harness.RunError as error:
            sys.exit(str(error))
    results = [
        ("lssgis", statistics.median(run.seconds for run in runs), max(run.peak_bytes for run in runs)),
        ("GeoPandas", float(peer.report), peer.peak_bytes),
    ]
    harness.print_table(
        ["Tool", "Seconds", "Peak memory, MB"],
        ([tool, f"{seconds:.2f}", f"{peak / 1e6:,.0f}"] for tool, seconds, peak in results),
    )


if __name__ == "__main__":
    main()
