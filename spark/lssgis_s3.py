"""A result under a prefix on S3. Every request is made by the lssgis binary, with the usual AWS_* variables."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from lssgis_job import Job, JobError, call
from lssgis_parts import MANIFEST, PART, SUCCESS, Run, manifest_of


@dataclass(frozen=True)
class S3Run(Run):
    # It ends in a slash.
    prefix: str
    manifest: str

    def names(self, binary: Path) -> set[str]:
        """Of the objects under the prefix."""
        own_key = self.prefix.split("/", 3)[3]
        return {key.removeprefix(own_key) for key in json.loads(call(binary, "objects", "list", self.prefix))}

    def publish(self, binary: Path, name: str, text: str) -> None:
        with tempfile.TemporaryFile() as file:
            file.write(text.encode())
            file.seek(0)
            call(binary, "objects", "put", self.prefix + name, stdin=file)

    def is_current(self, binary: Path) -> bool:
        return call(binary, "objects", "get", self.prefix + MANIFEST) == self.manifest

    def check_current(self, binary: Path) -> None:
        if not self.is_current(binary):
            raise JobError(f"another job has taken over {self.prefix}")

    def missing(self, binary: Path) -> list[int]:
        names = self.names(binary)
        return [shard for shard in range(self.shards) if self.part_name(shard) not in names]

    def write_part(self, binary: Path, shard: int, threads: str) -> str:
        with tempfile.TemporaryFile() as draft:
            said = self.run_shard(binary, shard, threads, draft)
            self.check_current(binary)
            draft.seek(0)
            call(binary, "objects", "put", self.prefix + self.part_name(shard), stdin=draft)
        return said

    def read_part(self, binary: Path, shard: int) -> str:
        return call(binary, "objects", "get", self.prefix + self.part_name(shard))

    def finish(self, binary: Path) -> None:
        self.check_inputs(binary)
        self.check_current(binary)
        if missing := self.missing(binary):
            raise JobError(f"{self.prefix}{self.part_name(missing[0])} is missing: all workers must use one endpoint")
        self.publish(binary, SUCCESS, "")

    def clear_up(self) -> None:
        """Drafts stay on the workers, in files with no name."""


def begin(binary: Path, job: Job, shards: int, url: str, binary_hash: str) -> S3Run:
    """Readies the prefix, so that every part left under it belongs to this very job."""
    stamps = job.stamps(binary)
    run = S3Run(job, shards, stamps, url.rstrip("/") + "/", manifest_of(job, shards, binary_hash, stamps))
    names = run.names(binary)
    parts = [name for name in names if PART.fullmatch(name)]
    if MANIFEST not in names and any(name.startswith("part-") for name in names):
        raise JobError(f"{url} holds parts that something else wrote: choose another --out")
    if any(run.prefix + name in stamps for name in parts):
        raise JobError(f"the job reads a part in {url}: choose another --out")

    if SUCCESS in names:
        call(binary, "objects", "delete", run.prefix + SUCCESS)
    if MANIFEST not in names or not run.is_current(binary):
        # A manifest of no job shuts out the old job's stragglers, and claims no part if this run stops here.
        run.publish(binary, MANIFEST, "{}\n")
        for name in filter(PART.fullmatch, run.names(binary)):
            call(binary, "objects", "delete", run.prefix + name)
        run.publish(binary, MANIFEST, run.manifest)
    return run
