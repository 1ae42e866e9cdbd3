"""Times `buffer` on two Shapefiles tiled side by side: by size, within a memory budget, and in shards.

    python benches/scaling.py buildings.shp roads.shp --work /var/tmp

The larger layer comes first. The tiles and their sidecars go in a temporary folder under --work, which needs some
30 times the room of the two .shp files. Rows are written, to nowhere. The memory cap needs Linux's `prlimit`.
"""

import argparse
import json
import math
import statistics
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import harness
from tiling import Shapefile

# Between tiles, as a share of their width, so that no pair spans two.
GAP = 0.1


@dataclass(frozen=True)
class Timing:
    seconds: float
    pairs: int


def measure(options: argparse.Namespace, commands: Sequence[harness.Command]) -> Timing:
    """The median time of the commands run one after another, and their pairs in all."""
    rounds = [[harness.run(command, options.timeout) for command in commands] for _ in range(options.repeat)]
    seconds = statistics.median(sum(run.seconds for run in runs) for runs in rounds)
    return Timing(seconds, sum(json.loads(run.report)["pairs"] for run in rounds[0]))


def buffer(options: argparse.Namespace, layers: Sequence[Path]) -> list[str | Path]:
    return [options.lssgis, "buffer", *layers, "--d", options.d, "--stats"]


def compare(options: argparse.Namespace, base: Timing, commands: Sequence[harness.Command]) -> list[str]:
    """Cells for the base's seconds, the commands' seconds, and their ratio."""
    try:
        timing = measure(options, commands)
    except harness.RunError as error:
        return [f"{base.seconds:.2f}", str(error), ""]
    if timing.pairs != base.pairs:
        sys.exit(f"{' '.join(map(str, commands[0]))}: {timing.pairs} pairs in place of {base.pairs}")
    return [f"{base.seconds:.2f}", f"{timing.seconds:.2f}", f"{timing.seconds / base.seconds:.2f}"]


def by_size(options: argparse.Namespace, layers: Sequence[Path]) -> None:
    """Leaves the largest tiling in `layers`."""
    sources = [Shapefile(options.large), Shapefile(options.small)]
    width = max(source.east for source in sources) - min(source.west for source in sources)
    # A whole step rounds fewer coordinates, but would be too long in degrees.
    step = math.ceil(width * (1 + GAP)) if width > 360 else width * (1 + GAP)
    rows, timings = [], []
    for tiles in sorted(options.tiles):
        for source, layer in zip(sources, layers, strict=True):
            source.tile(layer, tiles, step)
        timing = measure(options, [buffer(options, layers)])
        timings.append(timing)
        counts = [f"{count:,}" for count in (tiles, *(tiles * len(source) for source in sources), timing.pairs)]
        rows.append([*counts, f"{timing.seconds:.2f}", f"{timing.seconds / timings[0].seconds:.2f}"])
    harness.print_table(["Tiles", options.large.stem, options.small.stem, "Pairs", "Seconds", "Ratio"], rows)


def within_budget(options: argparse.Namespace, layers: Sequence[Path]) -> None:
    # The data limit counts the heap and the stacks, and no file mapped for reading.
    cap, budget = ["prlimit", f"--data={options.memory << 20}"], ["--memory", f"{options.memory}M"]
    rows = []
    for side, order in (("left", layers), ("right", layers[::-1])):
        job = buffer(options, order)
        rows.append([side, *compare(options, measure(options, [job]), [[*cap, *job, *budget]])])
    harness.print_table(["Large layer", "Seconds", f"Seconds, {' '.join(budget)}", "Ratio"], rows)


def in_shards(options: argparse.Namespace, layers: Sequence[Path]) -> None:
    indexing = harness.run([options.lssgis, "index", *layers], options.timeout)
    job = buffer(options, layers)
    shards = [[*job, "--shard", f"{shard + 1}/{options.shards}"] for shard in range(options.shards)]
    harness.print_table(
        ["Seconds, index", "Seconds, one run", f"Seconds, {options.shards} shards", "Ratio"],
        [[f"{indexing.seconds:.2f}", *compare(options, measure(options, [job]), shards)]],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("large", type=harness.existing_file)
    parser.add_argument("small", type=harness.existing_file)
    parser.add_argument("--work", type=Path, help="where the tiles go (default: the temporary folder)")
    parser.add_argument("--tiles", type=harness.positive, nargs="+", default=[1, 3, 10], help="default: 1 3 10")
    parser.add_argument("--d", default="50", help="default: 50")
    parser.add_argument("--memory", type=harness.positive, default=500, metavar="MB", help="default: 500")
    parser.add_argument("--shards", type=harness.positive, default=8, help="default: 8")
    harness.add_run_options(parser)
    options = parser.parse_args()

    try:
        if options.work:
            options.work.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="lssgis-scaling-", dir=options.work) as work:
            layers = [Path(work, "large.shp"), Path(work, "small.shp")]
            # Sidecars come last, so that the first two tables are of the plain files.
            for table in (by_size, within_budget, in_shards):
                table(options, layers)
                print()
    except (harness.RunError, OSError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
