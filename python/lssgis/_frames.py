"""Two GeoDataFrames side by side, with the columns and the index that GeoPandas gives a join."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd
from geopandas import GeoDataFrame

from ._messages import warn
from ._pairs import Pairs, Positions

Suffixes = tuple[str | None, str | None]


def joined(
    left: GeoDataFrame, right: GeoDataFrame, pairs: Pairs, how: str, suffixes: Suffixes, distance_col: str | None = None
) -> GeoDataFrame:
    """The pairs are in order of the main frame, which gives the result its index and its geometry."""
    main = 1 if how == "right" else 0
    if how == "left":
        pairs = pairs.with_unmatched(len(left))
    elif how == "right":
        pairs = pairs.swapped().with_unmatched(len(right)).swapped()

    frames = [left, right]
    geometry = frames[main].geometry.name
    index_names = frames[main].index.names
    frames[1 - main] = frames[1 - main].drop(columns=frames[1 - main].geometry.name)
    labels = [_labels(frames[side], frames[1 - side], suffixes[side]) for side in (0, 1)]
    clashes = set(labels[0]) & set(labels[1])
    if clashes and not any(suffixes):
        raise ValueError(f"columns overlap, so `lsuffix` or `rsuffix` is needed: {sorted(map(str, clashes))}")

    halves = []
    for side, positions in enumerate([pairs.left, pairs.right]):
        flat = frames[side].reset_index()
        flat.columns = pd.Index(
            _with_suffix(labels[side], clashes - {geometry} if side == main else clashes, suffixes[side])
        )
        halves.append(_rows(flat, positions))
    result = pd.concat(halves, axis=1)
    if how == "right":
        result = result.set_geometry(geometry)
    result = result.set_index(list(halves[main].columns[: len(index_names)]))
    result.index.names = [
        None if own is None else now for own, now in zip(index_names, result.index.names, strict=True)
    ]
    if distance_col is not None:
        result[distance_col] = pairs.distances
    return result


def _labels(frame: pd.DataFrame, other: pd.DataFrame, suffix: str | None) -> list[Hashable]:
    """The names of a frame's index levels, and then those of its columns."""
    is_numbered = frame.index.nlevels > 1 or "index" in frame.columns
    labels = []
    for level, name in enumerate(frame.index.names):
        if name is None:
            name = f"index_{suffix}{level if is_numbered else ''}"
            if name in frame.columns or name in other.columns:
                raise ValueError(f"{name!r} cannot be a column name, as the joined frame needs it for an index")
        labels.append(name)
    return [*labels, *frame.columns]


def _with_suffix(labels: list[Hashable], clashes: set[Hashable], suffix: str | None) -> list[Hashable]:
    if suffix is None:
        return labels
    renamed = [f"{label}_{suffix}" if label in clashes else label for label in labels]
    if len(set(renamed)) < len(set(labels)):
        warn(f"the suffix {suffix!r} gives the result duplicate columns", FutureWarning)
    return renamed


def _rows(frame: pd.DataFrame, positions: Positions) -> pd.DataFrame:
    """The rows at these positions, numbered from 0. The frame's own are numbered so too, and -1 gives nulls."""
    rows = frame.reindex(positions) if (positions < 0).any() else frame.take(positions)
    rows.index = pd.RangeIndex(len(positions))
    return rows
