"""Repeats the experiments of Edward P.F. Chan, "Evaluation of Buffer Queries in Spatial Databases", on two files.

    python benches/filters.py fixtures/houses.shp fixtures/roads.shp

The first table gives the share of candidates that each step settles, and the join's seconds for each
--filters. The second compares the exact algorithms, each finding the distance of every candidate.
"""

import argparse
import json
import statistics
import sys
from dataclasses import dataclass

import harness

PAPER_DISTANCES = ["10", "100", "600", "1500"]
STEPS = {
    "accepted_0_object": "0-object accepts",
    "accepted_1_object": "1-object accepts",
    "rejected_1_object": "1-object rejects",
    "refined": "Refined",
}
FILTERS = ["all", "box", "none"]
REFINERS = ["frontier", "brute", "auto"]


@dataclass(frozen=True)
class Stats:
    counters: dict[str, int]
    join_seconds: float


def measure(options: argparse.Namespace, d: str, flags: list[str]) -> Stats:
    command = [options.lssgis, "buffer", options.left, options.right, "--d", d, "--stats", "--no-index", *flags]
    try:
        reports = [json.loads(harness.run(command, options.timeout).report) for _ in range(options.repeat)]
    except harness.RunError as error:
        sys.exit(f"--d {d} {' '.join(flags)}: {error}")
    return Stats(reports[0], statistics.median(report["seconds"]["join"] for report in reports))


def compare(options: argparse.Namespace, d: str, flags: list[str], choices: list[str]) -> list[Stats]:
    """Runs the join with each choice as the last flag's value, and stops if they disagree on the answer."""
    runs = [measure(options, d, [*flags, choice]) for choice in choices]
    pairs = {choice: run.counters["pairs"] for choice, run in zip(choices, runs, strict=True)}
    if len(set(pairs.values())) > 1:
        sys.exit(f"--d {d}: {flags[-1]} changes the number of pairs: {pairs}")
    return runs


def seconds(runs: list[Stats]) -> list[str]:
    return [f"{run.join_seconds:.3f}" for run in runs]


def filter_row(options: argparse.Namespace, d: str) -> list[str]:
    runs = compare(options, d, ["--emit", "total", "--filters"], FILTERS)
    counters = runs[FILTERS.index("all")].counters
    candidates = counters["candidates"]
    shares = [f"{counters[step] / candidates:.1%}" if candidates else "" for step in STEPS]
    return [d, f"{candidates:,}", f"{counters['pairs']:,}", *shares, *seconds(runs)]


def refine_row(options: argparse.Namespace, d: str) -> list[str]:
    runs = compare(options, d, ["--filters", "none", "--with", "distance", "--refine"], REFINERS)
    return [d, *(f"{run.counters['segment_pairs']:,}" for run in runs), *seconds(runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("left", type=harness.existing_file)
    parser.add_argument("right", type=harness.existing_file)
    parser.add_argument("--d", nargs="+", default=PAPER_DISTANCES, help=f"default: {' '.join(PAPER_DISTANCES)}")
    harness.add_run_options(parser)
    options = parser.parse_args()

    harness.print_table(
        ["d", "Candidates", "Pairs", *STEPS.values(), *(f"Seconds, {name}" for name in FILTERS)],
        (filter_row(options, d) for d in options.d),
    )
    print()
    harness.print_table(
        ["d", *(f"{figure}, {name}" for figure in ("Segment pairs", "Seconds") for name in REFINERS)],
        (refine_row(options, d) for d in options.d),
    )


if __name__ == "__main__":
    main()
