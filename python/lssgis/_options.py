"""Keyword arguments as text. The engine checks them by the definitions of the command's flags."""

import numbers
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal

Value = bool | str | list[str]


def as_values(options: Mapping[str, object]) -> dict[str, Value]:
    """An option that is None is left out."""
    return {keyword: _as_value(keyword, value) for keyword, value in options.items() if value is not None}


def _as_value(keyword: str, value: object) -> Value:
    if isinstance(value, bool):
        return value
    if hasattr(value, "dtype") and hasattr(value, "tolist"):
        # A scalar or an array of NumPy's, or the columns of a frame.
        return _as_value(keyword, value.tolist())
    if keyword.endswith("crs"):
        return _crs_text(keyword, value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return [_as_text(keyword, item) for item in value]
    return _as_text(keyword, value)


def _crs_text(keyword: str, crs: object) -> str:
    if isinstance(crs, int):
        return f"EPSG:{crs}"
    if hasattr(crs, "to_wkt"):
        return str(crs.to_wkt())
    return _as_text(keyword, crs)


def _as_text(keyword: str, value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real | Decimal):
        return repr(float(value))
    raise TypeError(f"`{keyword}` cannot take a value of type {type(value).__name__}")
