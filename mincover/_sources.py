"""Where an instance can come from."""

import os
from collections.abc import Mapping
from typing import IO, Any

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | Mapping[str, Any]


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def unusable_source(source: object) -> TypeError:
    return TypeError(
        f"Expected an Instance, a path, bytes, an open file or a dict, not {type(source).__name__}."
        " Instance.from_sets and Instance.from_matrix build an instance from other objects."
    )
