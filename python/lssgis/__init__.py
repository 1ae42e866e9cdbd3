"""Exact, fast spatial joins, on files and on tables in memory.

`buffer`, `nearest`, `join` and `read` are the commands, and give Arrow tables. `sjoin` and `sjoin_nearest` stand in
for GeoPandas's functions of those names.
"""

from ._commands import buffer, join, nearest, read
from ._engine import DataError
from ._sjoin import sjoin, sjoin_nearest

__all__ = ["DataError", "buffer", "join", "nearest", "read", "sjoin", "sjoin_nearest"]
