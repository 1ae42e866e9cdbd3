"""Makes a large Shapefile from copies of a small one, each moved east of the last."""

import os
import shutil
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Places and sizes are in 16-bit words, as the format counts them.
HEADER = 50
RECORD_HEADER = 4
# The format's counts are signed, which ends a file at 4 GiB.
MOST_WORDS = 2**31 - 1
POINTS, MULTIPOINTS, PATHS = (1, 11, 21), (8, 18, 28), (3, 5, 13, 15, 23, 25)


def at_every_word(data: bytearray, dtype: str) -> NDArray[Any]:
    """A view whose item n is the number that starts at word n, as a record's numbers are not aligned."""
    count = (len(data) - np.dtype(dtype).itemsize) // 2 + 1
    return np.ndarray((count,), dtype, data, strides=(2,))


def beside(shp: Path, extension: str) -> Path:
    return shp.with_suffix(extension.upper() if shp.suffix.isupper() else extension)


class Shapefile:
    """A .shp in memory, and where its x coordinates are."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.data = bytearray(path.read_bytes())
        if len(self.data) <= 2 * HEADER or not self.data.startswith(b"\0\0\x27\x0a"):
            raise ValueError(f"{path} is not a .shp with records")
        # Each record's place and size, widened so that sums cannot wrap.
        self.entries = np.fromfile(beside(path, ".shx"), ">u4", offset=2 * HEADER).reshape(-1, 2).astype(np.int64)
        if 2 * (self.entries.sum(axis=1).max() + RECORD_HEADER) > len(self.data):
            raise ValueError(f"{path} is shorter than its .shx says")
        self.x_places = self.find_x()
        self.x = at_every_word(self.data, "<f8")[self.x_places]
        self.west, self.east = float(self.x.min()), float(self.x.max())

    def __len__(self) -> int:
        return len(self.entries)

    def find_x(self) -> NDArray[np.int64]:
        integers = at_every_word(self.data, "<i4")
        contents = self.entries[:, 0] + RECORD_HEADER
        kinds = integers[contents]
        if not np.isin(kinds, (0, *POINTS, *MULTIPOINTS, *PATHS)).all():
            raise ValueError(f"{self.path} has shapes other than points, lines and polygons")
        points, multipoints, paths = (contents[np.isin(kinds, group)] for group in (POINTS, MULTIPOINTS, PATHS))
        boxed = np.concatenate([multipoints, paths])
        # Runs of x,y pairs, 8 words each: lone points, boxes' two corners, and vertices.
        starts = np.concatenate([points + 2, boxed + 2, multipoints + 20, paths + 22 + 2 * integers[paths + 18]])
        counts = np.concatenate(
            [np.full_like(points, 1), np.full_like(boxed, 2), integers[multipoints + 18], integers[paths + 20]]
        )
        before = np.cumsum(counts) - counts
        places: NDArray[np.int64] = np.repeat(starts - 8 * before, counts) + 8 * np.arange(counts.sum())
        return places

    def header(self, words: int, east: float) -> bytearray:
        header = self.data[: 2 * HEADER]
        struct.pack_into(">i", header, 24, words)
        struct.pack_into("<d", header, 36, self.west)
        struct.pack_into("<d", header, 52, east)
        return header

    def tile(self, target: Path, tiles: int, step: float) -> None:
        """Writes a .shp, its .shx and its .prj, with no attributes."""
        body = len(self.data) // 2 - HEADER
        if HEADER + tiles * body > MOST_WORDS:
            raise ValueError(f"{tiles} copies of {self.path} pass the 4 GiB that a .shp can hold")
        east = self.east + (tiles - 1) * step
        with target.open("wb") as shp, target.with_suffix(".shx").open("wb") as shx:
            shp.write(self.header(HEADER + tiles * body, east))
            shx.write(self.header(HEADER + tiles * 4 * len(self), east))
            for tile in range(tiles):
                at_every_word(self.data, "<f8")[self.x_places] = self.x + tile * step
                at_every_word(self.data, ">i4")[self.entries[:, 0]] = np.arange(1, len(self) + 1) + tile * len(self)
                shp.write(memoryview(self.data)[2 * HEADER : 2 * (HEADER + body)])
                shx.write((self.entries + np.array([tile * body, 0])).astype(">i4").tobytes())
            # Or the system would write it out during the timings.
            shp.flush()
            os.fsync(shp.fileno())
        if beside(self.path, ".prj").exists():
            shutil.copyfile(beside(self.path, ".prj"), target.with_suffix(".prj"))
