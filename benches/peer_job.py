"""A job for a peer, and the reading and writing that the peers share."""

import importlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

# The CRS to project a layer from and the one to project it to, or None to leave it as it is.
Projection = list[str] | None


@dataclass(frozen=True)
class Job:
    """One join, from files to CSV."""

    join: Literal["buffer", "inside", "largest", "nearest", "within"]
    # The left file and the right one, or the one file of a self-join.
    layers: list[str]
    # A buffer's distance, and 0 in the other joins.
    d: float
    # How many nearest features each left feature gets.
    k: int
    out: str
    # One for each layer.
    projections: list[Projection]

    @property
    def is_self_join(self) -> bool:
        return len(self.layers) == 1

    @property
    def neighbours(self) -> int:
        """How many nearest features to ask a peer for. In a self-join, one of them is the feature itself."""
        return self.k + self.is_self_join


# Does the imports and settings, and returns the work to time.
Peer = Callable[[Job], Callable[[], None]]


def is_parquet(path: str) -> bool:
    return path.lower().endswith(".parquet")


def import_arrow() -> None:
    """Imports what PyArrow would otherwise import on first use, while the clock runs."""
    for module in ("pandas", "pyarrow.csv", "pyarrow.dataset", "pyarrow.parquet"):
        importlib.import_module(module)


def geo_metadata(path: str) -> Any:
    import pyarrow.parquet

    return json.loads(pyarrow.parquet.read_schema(path).metadata[b"geo"])


def read_geoseries(path: str, **options: int) -> Any:
    import geopandas

    if not is_parquet(path):
        return geopandas.read_file(path, columns=[], use_arrow=True, **options).geometry
    return geopandas.read_parquet(path, columns=[geo_metadata(path)["primary_column"]]).geometry


def write_columns(job: Job, **columns: Any) -> None:
    import pyarrow.csv

    pyarrow.csv.write_csv(pyarrow.table(columns), job.out)
