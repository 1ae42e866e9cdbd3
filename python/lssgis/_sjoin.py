"""`sjoin` and `sjoin_nearest`, with GeoPandas's arguments, errors and warnings.

GeoPandas is optional, so it and all that needs it are imported only by a call.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from ._messages import warn

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

How = Literal["inner", "left", "right"]
Metric = Literal["planar", "geodesic"]


def sjoin(
    left_df: GeoDataFrame,
    right_df: GeoDataFrame,
    how: How = "inner",
    predicate: str | None = "intersects",
    lsuffix: str | None = "left",
    rsuffix: str | None = "right",
    distance: Any = None,
    on_attribute: Any = None,
    *,
    metric: Metric = "planar",
) -> GeoDataFrame:
    """What `geopandas.sjoin` returns. One row's several matches come by position.

    With `metric="geodesic"`, `distance` is in true metres, and the two CRS may differ.
    """
    from . import _frames, _pairs

    _check(left_df, right_df, how, metric)
    shared = _shared_columns(left_df, right_df, on_attribute)
    pairs = _pairs.by_predicate(left_df, right_df, predicate, distance, metric)
    for name in shared:
        pairs = pairs.with_equal(left_df[name], right_df[name])
    if shared:
        right_df = right_df.drop(columns=shared)
    if how == "right":
        pairs = pairs.by_right()
    return _frames.joined(left_df, right_df, pairs, how, (lsuffix, rsuffix))


def sjoin_nearest(
    left_df: GeoDataFrame,
    right_df: GeoDataFrame,
    how: How = "inner",
    max_distance: float | None = None,
    lsuffix: str | None = "left",
    rsuffix: str | None = "right",
    distance_col: str | None = None,
    exclusive: bool = False,
    *,
    metric: Metric = "planar",
) -> GeoDataFrame:
    """What `geopandas.sjoin_nearest` returns. Matches that tie come by position.

    With `metric="geodesic"`, distances are in true metres, and the two CRS may differ.
    """
    from . import _frames, _pairs

    _check(left_df, right_df, how, metric)
    if metric == "planar" and any(frame.crs is not None and frame.crs.is_geographic for frame in (left_df, right_df)):
        warn('Geometry is in a geographic CRS, so distances are in degrees. For metres, add metric="geodesic".')
    if how == "right":
        pairs = _pairs.nearest(right_df, left_df, max_distance, exclusive, metric).swapped()
    else:
        pairs = _pairs.nearest(left_df, right_df, max_distance, exclusive, metric)
    return _frames.joined(left_df, right_df, pairs, how, (lsuffix, rsuffix), distance_col)


def _check(left: GeoDataFrame, right: GeoDataFrame, how: str, metric: str) -> None:
    from geopandas import GeoDataFrame

    for keyword, frame in (("left_df", left), ("right_df", right)):
        if not isinstance(frame, GeoDataFrame):
            raise ValueError(f"`{keyword}` must be a GeoDataFrame, and not {type(frame).__name__}")
        if metric == "geodesic" and frame.crs is None:
            raise ValueError(f'`{keyword}` has no CRS, which metric="geodesic" needs; give it one with set_crs')
    if how not in ("inner", "left", "right"):
        raise ValueError(f"`how` cannot be {how!r}: the choices are inner, left, right")
    if metric not in ("planar", "geodesic"):
        raise ValueError(f"`metric` cannot be {metric!r}: the choices are planar, geodesic")
    if metric == "planar" and left.crs != right.crs:
        names = ["no CRS" if frame.crs is None else frame.crs.name for frame in (left, right)]
        warn(
            f"CRS mismatch between the left frame ({names[0]}) and the right one ({names[1]}): their coordinates "
            'are taken as they are. Reproject one with to_crs, or add metric="geodesic".'
        )


def _shared_columns(left: GeoDataFrame, right: GeoDataFrame, on_attribute: Any) -> list[Any]:
    if on_attribute is None:
        return []
    names = list(on_attribute) if isinstance(on_attribute, list | tuple) else [on_attribute]
    for name in names:
        for side, frame in (("left", left), ("right", right)):
            if name not in frame:
                raise ValueError(f"`on_attribute` names the column {name!r}, which the {side} frame lacks")
            if name == frame.geometry.name:
                raise ValueError(f"`on_attribute` cannot be the geometry column, {name!r}")
    return names
