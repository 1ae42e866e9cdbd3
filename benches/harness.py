"""What the benchmarks share: finding lssgis, measuring a process and printing a table."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024

Command = Sequence[str | Path]


class RunError(Exception):
    """A process failed or ran out of time. The message fits a table cell."""


@dataclass(frozen=True)
class Run:
    """A process that succeeded."""

    seconds: float
    # Peak resident set, mapped files included. Linux starts it at the launcher's size, some 15 MB.
    peak_bytes: int
    # The last line of stderr, where a process reports on itself.
    report: str


def positive(text: str) -> int:
    """An argument that is a whole number above zero."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def existing_file(text: str) -> Path:
    """An argument that names a file."""
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return Path(text).absolute()


def lssgis_binary(text: str) -> str:
    """An argument that names the binary, by path or on PATH."""
    found = shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"cannot run {text}: `cargo build --release` builds lssgis")
    return found


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Adds --lssgis, --repeat and --timeout."""
    built = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "release", "lssgis")
    parser.add_argument("--lssgis", type=lssgis_binary, default=str(built), help="default: target/release/lssgis")
    parser.add_argument("--repeat", type=positive, default=3, help="runs to take the median of (default: 3)")
    parser.add_argument("--timeout", type=positive, default=600, help="seconds allowed for a run (default: 600)")


def run(command: Command, timeout: float) -> Run:
    """Runs a command with its stdout discarded, or raises RunError."""
    with tempfile.TemporaryFile() as stderr:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=stderr)
        alarm = threading.Timer(timeout, process.kill)
        alarm.start()
        try:
            # Only wait4 gives the memory of this one child.
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            alarm.cancel()
            process.kill()
        stderr.seek(0)
        report = stderr.read().decode(errors="replace").strip().rpartition("\n")[2]
    if process.returncode == 0:
        return Run(seconds, usage.ru_maxrss * MAXRSS_UNIT, report)
    if seconds >= timeout:
        raise RunError(f"timed out after {timeout:g} s")
    if process.returncode < 0:
        raise RunError(f"killed by signal {-process.returncode}")
    raise RunError(report or f"exit code {process.returncode}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints a Markdown table with its first column flush left and the others flush right."""
    cells = [[cell.replace("|", r"\|") for cell in row] for row in [header, *rows]]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])])
    for first, *rest in cells:
        print("|", " | ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]), "|", flush=True)
