"""How fast `generate regions` writes a file, and in how much memory."""

import argparse
import tempfile
from pathlib import Path

from harness import add_run_options, print_table, run

SIZES = [(1_000, 5_000), (100_000, 5), (100_000, 50), (1_000_000, 5)]


def main() -> None:
    """Prints one row for each number of objects and snapshots."""
    parser = argparse.ArgumentParser(description=__doc__)
    add_run_options(parser)
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for objects, snapshots in SIZES:
            command = [options.lssgis, "generate", "regions", f"--objects={objects}", f"--snapshots={snapshots}"]
            runs = []
            for _ in range(options.repeat):
                output = Path(folder, "regions.tsv")
                runs.append(run([*command, "-o", output], options.timeout))
                output.unlink()
            middle = sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]
            rate = objects * snapshots / middle.seconds / 1e6
            rows.append([f"{objects:,}", f"{snapshots:,}", f"{rate:.1f}", f"{middle.peak_bytes / 1e6:.0f}"])
    print_table(["Objects", "Snapshots of each", "Million a second", "Peak memory, MB"], rows)


if __name__ == "__main__":
    main()
