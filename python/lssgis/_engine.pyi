from collections.abc import Mapping, Sequence
from typing import Literal

class DataError(Exception):
    """An input is corrupt, or cannot be used as asked."""

class ArrowStream:
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...

def run(
    command: str, layers: Sequence[object], options: Mapping[str, bool | str | list[str]], stream: bool
) -> tuple[Literal["table", "stream", "total", "file"], ArrowStream | None]: ...
def to_wkb(geometries: object, threads: int) -> ArrowStream | None: ...
