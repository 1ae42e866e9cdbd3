"""What Python programs hold, as layers for the engine: a word of the command line, or an Arrow stream."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import pyarrow as pa

from . import _engine
from ._options import Value

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries
    from shapely import Geometry


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Layer: TypeAlias = "str | os.PathLike[str] | ArrowStream | GeoDataFrame | GeoSeries | Geometry"

# With no other options, `buffer` and `nearest` read no field.
_OPTIONS_WITHOUT_FIELDS = {"d", "distance", "k", "max_d", "ties", "with_", "metric", "boundary", "threads", "output"}


@dataclass(frozen=True)
class Needs:
    """What a call may use of a frame. Converting the rest would take time for nothing."""

    fields: bool
    # The engine drops Z, but it must see one to say so.
    z: bool
    # 0 is one for each core.
    threads: int

    @classmethod
    def of(cls, command: str, options: Mapping[str, Value]) -> Needs:
        gives_layer = command in ("join", "convert")
        threads = str(options.get("threads", ""))
        return cls(
            fields=gives_layer or not options.keys() <= _OPTIONS_WITHOUT_FIELDS,
            z=gives_layer,
            threads=min(int(threads), os.cpu_count() or 1) if threads.isdecimal() else 0,
        )


def as_engine_layer(layer: Any, needs: Needs) -> object:
    if isinstance(layer, str | os.PathLike):
        return os.fsdecode(layer)
    if _is_instance(layer, "shapely", "Geometry"):
        return sys.modules["shapely"].to_wkt(layer, rounding_precision=-1)
    if _is_instance(layer, "geopandas", "GeoSeries"):
        layer = layer.to_frame("geometry")
    if _is_instance(layer, "pandas", "DataFrame"):
        return _table_of(layer, needs)
    if hasattr(layer, "__arrow_c_stream__"):
        return layer
    raise TypeError(f"a layer is a path, WKT, a GeoDataFrame or an Arrow table, and not {type(layer).__name__}")


def _is_instance(value: object, module: str, name: str) -> bool:
    """A package that has not been imported can have made no value, so none is imported for this."""
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(value, kind)


def _table_of(frame: Any, needs: Needs) -> pa.Table:
    """A frame's columns without its index. Its geometries are described as in GeoParquet."""
    active = getattr(frame, "active_geometry_name", None)
    names = []
    columns = []
    geometries = {}
    for name, column in frame.items():
        if active is not None and name != active and not needs.fields:
            continue
        names.append(str(name))
        if column.dtype.name == "geometry":
            columns.append(wkb_of(column.array, needs.threads, needs.z))
            geometries[str(name)] = {"encoding": "WKB", "crs": _projjson(column.array.crs)}
        else:
            columns.append(_array_of(column))
    table = pa.Table.from_arrays(columns, names=names)
    if not geometries:
        return table
    primary = str(active) if str(active) in geometries else next(iter(geometries))
    return table.replace_schema_metadata({"geo": json.dumps({"primary_column": primary, "columns": geometries})})


def _projjson(crs: Any) -> object:
    return None if crs is None else crs.to_json_dict()


def _array_of(column: Any) -> pa.Array:
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):
        # No one Arrow type holds these objects, so they are read as text, as a mixed column of a file is.
        texts = [None if is_null else str(value) for value, is_null in zip(column, column.isna(), strict=True)]
        return pa.array(texts, pa.large_string())


def wkb_of(geometries: Any, threads: int = 0, keeps_z: bool = False) -> pa.ChunkedArray:
    """An array of shapely's geometries as WKB."""
    import numpy as np
    import shapely

    objects = np.asarray(geometries, dtype=object)
    is_flat = not (keeps_z and shapely.has_z(objects).any())
    stream = _engine.to_wkb(objects, threads) if is_flat else None
    if stream is not None:
        return pa.table(stream)[0]
    wkb = shapely.to_wkb(objects, output_dimension=2 if is_flat else 3)
    return pa.chunked_array([pa.array(wkb, pa.large_binary())])
