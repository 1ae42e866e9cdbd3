"""The commands as functions."""

from __future__ import annotations

from typing import Any

import pyarrow as pa

from . import _engine
from ._layers import Layer, Needs, as_engine_layer
from ._options import as_values


def buffer(left: Layer, right: Layer | None = None, *, stream: bool = False, **options: Any) -> Any:
    """The pairs of features within the distance `d` of each other, as a `pyarrow.Table`.

    A layer is a path, a URL, WKT, a GeoDataFrame, a GeoSeries or any Arrow table. With no `right`, the left layer is
    joined with itself. The options are the long flags of `lssgis buffer`, as in `d="2km", with_="distance"`.
    Distances are in metres if a CRS is known.

    With `stream=True` it returns a `pyarrow.RecordBatchReader`, and with `emit="total"` an `int`. With `output` it
    writes that file and returns None.
    """
    return run("buffer", left, right, options, stream)


def nearest(left: Layer, right: Layer | None = None, *, stream: bool = False, **options: Any) -> Any:
    """The `k` nearest right features of each left one. The options are those of `lssgis nearest`; see `buffer`."""
    return run("nearest", left, right, options, stream)


def join(left: Layer, right: Layer | None = None, *, stream: bool = False, **options: Any) -> Any:
    """The left layer with fields or totals from the right one. The options are those of `lssgis join`; see `buffer`.

    `GeoDataFrame.from_arrow` takes the result.
    """
    return run("join", left, right, options, stream)


def read(layer: Layer, *, stream: bool = False, **options: Any) -> Any:
    """A layer as a table with its geometry. The options are those of `lssgis convert`; see `buffer`."""
    return run("convert", layer, None, options, stream)


def run(command: str, left: Layer, right: Layer | None, options: dict[str, Any], stream: bool = False) -> Any:
    values = as_values(options)
    needs = Needs.of(command, values)
    layers = [as_engine_layer(layer, needs) for layer in ([left] if right is None else [left, right])]
    kind, rows = _engine.run(command, layers, values, stream)
    if kind == "file":
        return None
    reader = pa.RecordBatchReader.from_stream(rows)
    if kind == "stream":
        return reader
    table = reader.read_all()
    return int(table[0][0].as_py()) if kind == "total" else table
