"""An lssgis command line, checked and rewritten so that it means the same on every machine."""

import json
import os
import re
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

COMMANDS = ("join", "buffer", "nearest", "range", "convert")
# The formats that lssgis writes as one stream, by any of their names, and their parts' extensions.
EXTENSIONS = {
    **{name: name for name in ("csv", "tsv", "wkt")},
    **dict.fromkeys(("geojson", "json"), "geojson"),
    **dict.fromkeys(("geojsonl", "geojsons", "geojsonseq", "ndjson", "jsonl"), "geojsonl"),
    **dict.fromkeys(("isif", "sif"), "isif"),
    **dict.fromkeys(("flatgeobuf", "fgb"), "fgb"),
    **dict.fromkeys(("geoparquet", "parquet"), "parquet"),
}
REFUSED = {
    "output": "the parts go to the folder given as --out",
    "shard": "each task gets its own, from --shards",
    "help": "ask lssgis itself",
}
CRS_OPTIONS = ("crs", "left-crs", "right-crs", "out-crs", "bbox-crs")
URL = re.compile(r"(https?|s3)://", re.IGNORECASE)
# The user name and password of a URL on the web, and its query.
SECRETS = re.compile(r"(https?://)(?:[^/]*@)?([^?#]*).*", re.IGNORECASE | re.DOTALL)
OPTION_IN_HELP = re.compile(r"^ {2}(?:-(\w), | {4})--([\w-]+)( <)?", re.MULTILINE)

# By long name. A switch has no value.
Option = tuple[str, str | None]
Stamps = dict[str, list[int] | str]


class JobError(Exception):
    """A failure that the message alone explains."""


@dataclass(frozen=True)
class Job:
    command: str
    options: list[Option]
    # Absolute paths of files, folders and globs; URLs and WKT literals as text.
    layers: list[Path | str]
    # The files that options name.
    other_files: list[Path | str]

    def value(self, name: str) -> str | None:
        return dict(self.options).get(name)

    def has(self, name: str) -> bool:
        return name in dict(self.options)

    @property
    def extension(self) -> str:
        return EXTENSIONS[str(self.value("format"))]

    def arguments(self, *added: Option, without: Sequence[str] = ()) -> list[str]:
        options = [option for option in self.options if option[0] not in without]
        stdout = ["-"] if self.command == "convert" else []
        return [self.command, *spell([*options, *added]), "--", *map(str, self.layers), *stdout]

    def stamps(self, binary: Path) -> Stamps:
        """What shows a change in each file that the job reads: the version of a remote one, or a size and times."""
        stamps: Stamps = {}
        for source in [*self.layers, *self.other_files]:
            for file, version in json.loads(call(binary, "objects", "files", "--", str(source))).items():
                stamps[file] = version or stamp(Path(file))
        return stamps


def stamp(file: Path) -> list[int]:
    """The change time shows an edit that kept the date."""
    state = file.stat()
    return [state.st_size, state.st_mtime_ns, state.st_ctime_ns]


def without_secrets(word: str) -> str:
    return SECRETS.sub(r"\1\2", word)


def spell(options: Iterable[Option]) -> list[str]:
    return [f"--{name}" if value is None else f"--{name}={value}" for name, value in options]


def call(binary: Path, *arguments: str, stdin: IO[bytes] | int = subprocess.DEVNULL) -> str:
    """Runs lssgis for its stdout, or raises its message."""
    done = subprocess.run([binary, *arguments], stdin=stdin, capture_output=True, check=False)
    if done.returncode != 0:
        raise JobError(explain(done.returncode, done.stderr.decode(errors="replace")))
    return done.stdout.decode(errors="replace")


def explain(status: int, stderr: str) -> str:
    if status < 0:
        return f"lssgis was killed by signal {-status}\n{stderr}".strip()
    return stderr.strip() or f"lssgis exited with {status}"


def split(words: Sequence[str], manual: str) -> tuple[list[Option], list[str]]:
    """Tells options from operands. The binary's own help says which options take no value."""
    listed = OPTION_IN_HELP.findall(manual)
    long_names = {short: name for short, name, _ in listed if short}
    switches = {name for _, name, value in listed if not value}
    options: list[Option] = []
    operands: list[str] = []
    rest = list(words)
    while rest:
        word = rest.pop(0)
        if word == "--":
            return options, operands + rest
        if word == "-" or not word.startswith("-"):
            operands.append(word)
            continue
        if word.startswith("--"):
            name, equals, text = word[2:].partition("=")
            value = text if equals else None
        else:
            # convert has no -o, but whoever gives it one means the same.
            name = {"o": "output", **long_names}.get(word[1], word[1])
            value = word[2:].removeprefix("=") or None
            if name in switches and value:
                rest.insert(0, f"-{value}")
                value = None
        if value is None and name not in switches and rest:
            value = rest.pop(0)
        options.append((name, value))
    return options, operands


def on_storage(argument: str) -> Path:
    """A path that does not depend on the working folder. Links stay, as companions lie beside the link."""
    is_stream = exists(argument) and not Path(argument).is_file() and not Path(argument).is_dir()
    if argument == "-" or argument.startswith("/dev/std") or is_stream:
        name = "stdin" if argument == "-" else argument
        raise JobError(f"the tasks cannot read {name}: give a file on storage that all workers see")
    return Path(argument).absolute()


def exists(argument: str) -> bool:
    # Path.exists raises on WKT that is too long for a file's name.
    return os.path.exists(argument)  # noqa: PTH110


def locate(binary: Path, operand: str) -> Path | str:
    if URL.match(operand):
        return operand
    if operand == "-" or exists(operand) or re.search(r"[*?[]", operand):
        return on_storage(operand)
    # Either a literal, or an error in the binary's own words.
    call(binary, "info", "--", operand)
    return operand


def parse(binary: Path, words: Sequence[str]) -> Job:
    if not words or words[0] not in COMMANDS:
        raise JobError(f"the job after -- must start with one of {', '.join(COMMANDS)}")
    command = words[0]
    options, operands = split(words[1:], call(binary, command, "--help"))
    given = dict(options)
    for name, reason in REFUSED.items():
        if name in given:
            raise JobError(f"leave --{name} out of the job: {reason}")
    if command == "convert" and len(operands) > 1 and operands.pop() != "-":
        raise JobError(f"leave OUT out of convert: {REFUSED['output']}")
    # Options are read in order, so a wrong one is reported before the help is reached.
    call(binary, command, *spell(options), "--help")
    if "format" not in given:
        options.append(("format", "csv"))
    elif given["format"] not in EXTENSIONS:
        formats = ", ".join(dict.fromkeys(EXTENSIONS.values()))
        raise JobError(f"parts cannot be written as {given['format']}: choose --format among {formats}")
    if not operands:
        raise JobError(f"{command} needs a layer")

    other_files: list[Path | str] = []
    for place, (name, value) in enumerate(options):
        if value is not None and name == "windows" and URL.match(value):
            other_files.append(value)
        elif value is not None and (name == "windows" or (name in CRS_OPTIONS and exists(value))):
            other_files.append(on_storage(value))
            options[place] = (name, str(other_files[-1]))
    return Job(command, options, [locate(binary, operand) for operand in operands], other_files)
