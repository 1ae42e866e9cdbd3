"""The result's folder: which parts may stay, and how a new one gets there."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import uuid
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from lssgis_job import Job, JobError, Stamps, explain, without_secrets

# Spark's and Hadoop's readers pass over names that start with an underscore.
MANIFEST = "_job.json"
SUCCESS = "_SUCCESS"
SCRATCH_PREFIX = "_running-"
PART = re.compile(r"part-\d{5,}\.[a-z]+")
# These change no byte of a part, so a job that failed for want of memory can go on with more.
TUNING = ("memory", "threads", "quiet", "stats")


@dataclass(frozen=True)
class Run(ABC):
    """One attempt at a job. It travels to the executors, where the binary has another path."""

    job: Job
    shards: int
    stamps: Stamps

    def part_name(self, shard: int) -> str:
        return f"part-{shard:05}.{self.job.extension}"

    def check_inputs(self, binary: Path) -> None:
        now = self.job.stamps(binary)
        changed = sorted(file for file in {*now, *self.stamps} if now.get(file) != self.stamps.get(file))
        if changed:
            raise JobError(f"{changed[0]} changed while the job ran, or is not the same file on every machine")

    def run_shard(self, binary: Path, shard: int, threads: str, rows: IO[bytes]) -> str:
        """Writes one shard's rows to a file, and returns what lssgis said on stderr."""
        tuning = [] if self.job.has("threads") else [("threads", threads)]
        command = [str(binary), *self.job.arguments(("shard", f"{shard + 1}/{self.shards}"), *tuning)]
        with tempfile.TemporaryFile() as stderr:
            # Through a pipe, because its closing ends lssgis when this task is killed.
            with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=stderr) as child:
                assert child.stdout is not None
                shutil.copyfileobj(child.stdout, rows, 1 << 20)
            stderr.seek(0)
            said = stderr.read().decode(errors="replace")
        if child.returncode != 0:
            raise JobError(explain(child.returncode, said))
        rows.flush()
        self.check_inputs(binary)
        return said

    @abstractmethod
    def missing(self, binary: Path) -> list[int]:
        """The shards that have no part yet."""

    @abstractmethod
    def write_part(self, binary: Path, shard: int, threads: str) -> str:
        """Runs one shard, and returns what lssgis said on stderr."""

    @abstractmethod
    def read_part(self, binary: Path, shard: int) -> str: ...

    @abstractmethod
    def finish(self, binary: Path) -> None:
        """Marks the result as whole, if it is."""

    @abstractmethod
    def clear_up(self) -> None: ...


def manifest_of(job: Job, shards: int, binary_hash: str, stamps: Stamps) -> str:
    """All that decides the parts' bytes."""
    arguments = [without_secrets(word) for word in job.arguments(without=TUNING)]
    return (
        json.dumps({"arguments": arguments, "shards": shards, "lssgis": binary_hash, "files": stamps}, indent=2) + "\n"
    )


@dataclass(frozen=True)
class FolderRun(Run):
    """A run into a folder that all workers have mounted."""

    folder: Path
    # All that the run publishes is renamed out of here. A later run removes it, which shuts out our stragglers.
    scratch: Path

    def part(self, shard: int) -> Path:
        return self.folder / self.part_name(shard)

    def missing(self, binary: Path) -> list[int]:
        return [shard for shard in range(self.shards) if not self.part(shard).is_file()]

    def publish(self, name: str, text: str) -> None:
        with (self.scratch / name).open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        (self.scratch / name).replace(self.folder / name)

    def write_part(self, binary: Path, shard: int, threads: str) -> str:
        draft = self.scratch / uuid.uuid4().hex
        try:
            with draft.open("xb") as file:
                said = self.run_shard(binary, shard, threads, file)
                os.fsync(file.fileno())
            draft.replace(self.part(shard))
        except OSError as error:
            raise JobError(f"cannot make {self.part(shard)}: {error}") from error
        finally:
            draft.unlink(missing_ok=True)
        return said

    def read_part(self, binary: Path, shard: int) -> str:
        return self.part(shard).read_text()

    def finish(self, binary: Path) -> None:
        self.check_inputs(binary)
        if missing := self.missing(binary):
            raise JobError(f"{self.part(missing[0])} is missing: --out must be on storage that all workers see")
        self.publish(SUCCESS, "")

    def clear_up(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)


def begin(binary: Path, job: Job, shards: int, folder: Path, binary_hash: str) -> FolderRun:
    """Readies the folder, so that every part left in it belongs to this very job."""
    run = FolderRun(job, shards, job.stamps(binary), folder, folder / f"{SCRATCH_PREFIX}{uuid.uuid4().hex}")
    manifest = manifest_of(job, shards, binary_hash, run.stamps)

    folder.mkdir(parents=True, exist_ok=True)
    parts = [file for file in folder.iterdir() if PART.fullmatch(file.name)]
    is_ours = (folder / MANIFEST).is_file()
    if not is_ours and any(folder.glob("part-*")):
        raise JobError(f"{folder} holds parts that something else wrote: choose another --out")
    if {part.resolve() for part in parts} & {Path(file).resolve() for file in run.stamps}:
        raise JobError(f"the job reads a part in {folder}: choose another --out")

    for old in folder.glob(f"{SCRATCH_PREFIX}*"):
        shutil.rmtree(old)
    (folder / SUCCESS).unlink(missing_ok=True)
    run.scratch.mkdir()
    # The executors may be another user, whom the folder lets in.
    shutil.copymode(folder, run.scratch)
    if not is_ours or (folder / MANIFEST).read_bytes() != manifest.encode():
        # Listed again, now that no straggler can add one. The manifest changes only once they are all gone.
        for file in folder.iterdir():
            if PART.fullmatch(file.name):
                file.unlink()
        run.publish(MANIFEST, manifest)
    return run
