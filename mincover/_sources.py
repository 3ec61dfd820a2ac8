"""Where an instance can come from."""

import os
from collections.abc import Mapping
from typing import IO, Any, Protocol

File = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
Source = File | Mapping[str, Any]
SIDE_TABLES = ("sets_table", "elements_table")


class Frame(Protocol):
    def to_csv(self, *, index: bool) -> str: ...


SideTable = File | Frame


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def side_table(name: str, table: Any) -> str | os.PathLike[str] | bytes:
    """Its path or its content. A data frame becomes CSV, with its index if that holds names."""
    if isinstance(table, str | os.PathLike | bytes):
        return table
    if hasattr(table, "to_csv"):
        has_names = any(table.index.names) or table.ndim == 1 or table.index.dtype.kind not in "iu"
        return as_bytes(table.to_csv(index=has_names))
    if hasattr(table, "read"):
        return as_bytes(table.read())
    kinds = "a path, bytes, an open file or a pandas data frame"
    raise TypeError(f"{name} must be {kinds}, not {type(table).__name__}.")


def takes_read_options(source: object) -> bool:
    """An Instance has been read."""
    return isinstance(source, str | os.PathLike | bytes | Mapping) or hasattr(source, "read")


def unusable_source(source: object) -> TypeError:
    return TypeError(
        f"Expected an Instance, a path, bytes, an open file or a dict, not {type(source).__name__}."
        " Instance.from_sets and Instance.from_matrix build an instance from other objects."
    )
