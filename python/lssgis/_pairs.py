"""The pairs of rows that match in two GeoDataFrames, by GeoPandas's rules. The engine finds them."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray

from ._commands import run
from ._layers import wkb_of

Positions = NDArray[np.intp]

PREDICATES = (
    "intersects",
    "within",
    "contains",
    "contains_properly",
    "covers",
    "covered_by",
    "touches",
    "crosses",
    "overlaps",
    "dwithin",
    None,
)
# It stands for an infinite distance, which the engine refuses.
FARTHEST = 1e300


@dataclass(frozen=True)
class Pairs:
    """Positions in the two frames, with an entry for each pair. -1 is no row."""

    left: Positions
    right: Positions
    distances: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, table: pa.Table) -> Pairs:
        left, right = (table[name].to_numpy().astype(np.intp, copy=False) for name in ("left_id", "right_id"))
        return cls(left, right, table["distance"].to_numpy() if "distance" in table.column_names else None)

    def take(self, chosen: NDArray[Any]) -> Pairs:
        return Pairs(self.left[chosen], self.right[chosen], None if self.distances is None else self.distances[chosen])

    def swapped(self) -> Pairs:
        return Pairs(self.right, self.left, self.distances)

    def by_right(self) -> Pairs:
        return self.take(np.argsort(self.right, kind="stable"))

    def with_equal(self, left: pd.Series, right: pd.Series) -> Pairs:
        """Those whose two values are equal as pandas compares them, which differs from type to type for nulls."""
        are_equal = left.values[self.left] == right.values[self.right]
        return self.take(pd.array(are_equal, dtype="boolean").to_numpy(dtype=bool, na_value=False))

    def with_unmatched(self, rows: int) -> Pairs:
        """Adds a pair with no right row for each left row that has no match. The pairs are in order of the left."""
        unmatched = np.flatnonzero(np.bincount(self.left, minlength=rows) == 0)
        places = np.searchsorted(self.left, unmatched)
        distances = None if self.distances is None else np.insert(self.distances, places, np.nan)
        return Pairs(np.insert(self.left, places, unmatched), np.insert(self.right, places, -1), distances)


def by_predicate(left: GeoDataFrame, right: GeoDataFrame, predicate: str | None, distance: Any, metric: str) -> Pairs:
    if predicate not in PREDICATES:
        raise ValueError(f"`predicate` cannot be {predicate!r}: the choices are {', '.join(map(str, PREDICATES))}")
    if (predicate == "dwithin") != (distance is not None):
        raise ValueError('`distance` and predicate="dwithin" each need the other')
    if predicate == "dwithin":
        return _within_distance(left, right, distance, metric)
    if predicate is None:
        # GeoPandas then pairs the features whose boxes meet.
        boxes = (
            GeoDataFrame(geometry=shapely.box(*frame.bounds.to_numpy().T), crs=frame.crs) for frame in (left, right)
        )
        return _within_distance(next(boxes), next(boxes), 0, metric)
    return _holding(predicate, _layer(left, metric), _layer(right, metric), metric)


def _holding(predicate: str, left: pa.Table, right: pa.Table | None, metric: str) -> Pairs:
    return _search("join", left, right, metric, predicate=predicate, how="inner", with_="ids", geometry="none")


def _within_distance(left: GeoDataFrame, right: GeoDataFrame, distance: Any, metric: str) -> Pairs:
    distances = np.minimum(np.asarray(distance, dtype=np.float64), FARTHEST)
    if distances.ndim > 1 or distances.size not in (1, len(left)):
        raise ValueError("`distance` must be one number, or one for each row of the left frame")
    if distances.size == 1 and distances.item() >= 0:
        return _search("buffer", _layer(left, metric), _layer(right, metric), metric, d=distances.item())
    # Nothing is within a negative distance or NaN, and the engine matches nothing to a null.
    distances = np.broadcast_to(distances, len(left))
    layer = _layer(left, metric, reach=pa.array(distances, mask=~(distances >= 0)))
    return _search("buffer", layer, _layer(right, metric), metric, left_d="reach")


def nearest(left: GeoDataFrame, right: GeoDataFrame, max_distance: Any, exclusive: bool, metric: str) -> Pairs:
    """Each left row's nearest right rows, with all that tie."""
    if exclusive not in (True, False):
        raise ValueError("`exclusive` must be True or False")
    options: dict[str, Any] = {"ties": True}
    if max_distance is not None:
        if not np.isscalar(max_distance) or np.less_equal(max_distance, 0):
            raise ValueError("`max_distance` must be one number that is greater than 0")
        options["max_d"] = np.fmin(max_distance, FARTHEST)
    if not exclusive:
        return _search("nearest", _layer(left, metric), _layer(right, metric), metric, **options)

    comparable = right.geometry.to_crs(left.crs) if metric == "geodesic" else right.geometry
    labels = _label_equals(np.concatenate([np.asarray(left.geometry.array), np.asarray(comparable.array)]))
    left_layer = _layer(left, metric, label=labels[: len(left)])
    right_layer = _layer(right, metric, label=labels[len(left) :])
    return _search("nearest", left_layer, right_layer, metric, on="label!=label", **options)


def _label_equals(geometries: NDArray[np.object_]) -> Positions:
    """A number for each geometry, which is the same for those that are the same set of points."""
    # Exact copies are merged first, as a pile of them would have a pair for each two.
    encoded = wkb_of(geometries).combine_chunks().dictionary_encode(null_encoding="encode")
    equals = _holding("equals", pa.table({"geometry": encoded.dictionary}), None, "planar")
    least_equal = np.arange(len(encoded.dictionary))
    np.minimum.at(least_equal, equals.left, equals.right)
    labels: Positions = least_equal[encoded.indices.to_numpy()]
    return labels


def _layer(frame: GeoDataFrame, metric: str, **fields: Any) -> pa.Table:
    crs = frame.crs.to_json_dict() if metric == "geodesic" else None
    about = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB", "crs": crs}}}
    return pa.table({"geometry": wkb_of(frame.geometry.array), **fields}, metadata={"geo": json.dumps(about)})


def _search(command: str, left: pa.Table, right: pa.Table | None, metric: str, **options: Any) -> Pairs:
    if metric == "planar":
        # GeoPandas takes coordinates as they are, and says nothing of them.
        options.update(crs="none", quiet=True)
    return Pairs.of(run(command, left, right, {**options, "metric": metric}))
