"""Runs an lssgis command on Apache Spark, one task for each shard.

    spark-submit spark/join.py --shards 64 --out DIR -- buffer houses.shp lines.shp --d 50

The inputs and DIR are URLs, or have the same paths on the driver and on every worker. See docs/spark.md.
"""

import argparse
import hashlib
import json
import math
import os
import re
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from pyspark import SparkConf, SparkContext, SparkFiles

import lssgis_job
import lssgis_parts
import lssgis_s3
from lssgis_job import Job, JobError, call, spell
from lssgis_parts import Run

BINARY_NAME = "lssgis"
# The options of a job that `index` and `info` take too, beside the layer's name.
READING = ("encoding", "x-column", "y-column", "wkt-column", "raw-text", "isif-closed", "threads")
# Spark hands the driver a task's exception as the text of a traceback, where this finds it again.
SHARD_FAILURE = re.compile(r'lssgis failed: (".*")$', re.MULTILINE)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def ensure_sidecars(binary: Path, job: Job) -> None:
    """Indexes each layer that is one file once, or else every task would parse it."""
    for side, layer in zip(("left", "right"), job.layers, strict=False):
        if not isinstance(layer, Path) or not layer.is_file():
            continue
        options = spell(option for option in job.options if option[0] in READING)
        if name := job.value(f"{side}-layer") or job.value("layer"):
            options.append(f"--layer={name}")
        memory = spell(option for option in job.options if option[0] == "memory")
        try:
            # With no sidecar to look at, `info` would read the whole layer for nothing.
            if any(file.name.startswith(layer.name) for file in layer.parent.glob("*.lssidx")):
                index = json.loads(call(binary, "info", "--json", *options, str(layer)))["index"]
                if index and index["state"] == "fresh":
                    continue
            if not os.access(layer.parent, os.W_OK):
                raise JobError("its folder is read-only")
            call(binary, "index", *options, *memory, str(layer))
            say(f"note: indexed {layer}")
        except JobError as error:
            say(f"warning: {layer} gets no sidecar, so each task reads the source: {error}")


def run_task(run: Run, threads: str, shard: int) -> str:
    """Runs on an executor."""
    try:
        return run.write_part(Path(SparkFiles.get(BINARY_NAME)), shard, threads)
    except JobError as error:
        message = f"shard {shard + 1}/{run.shards}: {error}"
        raise RuntimeError(f"lssgis failed: {json.dumps(message)}") from None


def threads_for(cpus: str) -> str:
    """Spark may give a task a fraction of a core."""
    return str(max(1, math.floor(float(cpus))))


def run_on_spark(binary: Path, run: Run, shards: list[int]) -> None:
    with SparkContext(conf=SparkConf().setIfMissing("spark.app.name", f"lssgis {run.job.command}")) as spark:
        spark.addFile(str(binary))
        for module in (lssgis_job, lssgis_parts, lssgis_s3):
            spark.addPyFile(str(module.__file__))
        task = partial(run_task, run, threads_for(spark.getConf().get("spark.task.cpus", "1")))
        try:
            said = spark.parallelize(shards, len(shards)).map(task).collect()
        except Exception as error:
            if failure := SHARD_FAILURE.search(str(error)):
                raise JobError(json.loads(failure[1])) from error
            raise
    # Most notes are the same from every shard.
    for line in dict.fromkeys(line for text in said for line in text.splitlines()):
        say(line)


def run_job(binary: Path, words: list[str], shards: int, out: str) -> None:
    job = lssgis_job.parse(binary, words)
    binary_hash = hashlib.sha256(binary.read_bytes()).hexdigest()
    run: Run
    if out.startswith("s3://"):
        run = lssgis_s3.begin(binary, job, shards, out, binary_hash)
    else:
        run = lssgis_parts.begin(binary, job, shards, Path(out).absolute(), binary_hash)
    try:
        missing = run.missing(binary)
        if missing:
            if not job.has("no-index"):
                ensure_sidecars(binary, job)
            run_on_spark(binary, run, missing)
        run.finish(binary)
    finally:
        run.clear_up()
    say(f"note: {out} is complete: {len(missing)} parts written, {shards - len(missing)} kept")
    if job.value("emit") == "total":
        print(sum(int(run.read_part(binary, shard)) for shard in range(shards)))


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        usage="spark-submit [SPARK OPTIONS] join.py --shards N --out DIR [--lssgis PATH] -- JOB...",
        prog="join.py",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--shards", type=int, required=True, metavar="N", help="how many tasks, and so parts")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder or s3:// prefix for the parts")
    parser.add_argument("--lssgis", default=BINARY_NAME, metavar="PATH", help="the binary to ship (default: on PATH)")
    # Split here, as argparse would drop a second -- from the job.
    end = arguments.index("--") if "--" in arguments else len(arguments)
    options, words = parser.parse_args(arguments[:end]), arguments[end + 1 :]
    if options.shards < 1:
        parser.error("--shards must be at least 1")
    if "://" in options.out and not options.out.startswith("s3://"):
        parser.error("--out is an s3:// prefix, or a path on storage that all workers have mounted")
    found = shutil.which(options.lssgis)
    if found is None:
        parser.error(f"cannot run {options.lssgis}: name the binary with --lssgis")

    try:
        with tempfile.TemporaryDirectory() as private:
            # A copy, so that the binary that is recorded is the one that runs, even if it is rebuilt meanwhile.
            binary = Path(shutil.copy(found, Path(private, BINARY_NAME)))
            run_job(binary, words, options.shards, options.out)
    except (JobError, OSError) as error:
        sys.exit(f"error: {str(error).removeprefix('error: ')}")


if __name__ == "__main__":
    main(sys.argv[1:])
