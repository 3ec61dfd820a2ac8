"""Reading an instance from a file: unwrap it, decode it, find its format, and read that.

Each reader is imported when it is first needed, as some load a compiler or a large library.
"""

import os
import re
from dataclasses import dataclass
from typing import Any

from mincover_solver.errors import InputError, LimitError
from mincover_solver.formats.detection import detect
from mincover_solver.formats.json_document import check_document_depth, instance_from_document
from mincover_solver.formats.json_text import read_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.named_sets import PathError
from mincover_solver.formats.options import Format, ReadOptions
from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import CHUNK, is_workbook, unwrap
from mincover_solver.instance import Instance
from mincover_solver.result import Notice

_BLANK = re.compile(rb"\s*+\Z")


@dataclass(frozen=True)
class Reading:
    """An instance, and how its file was understood: the options that would read it again."""

    instance: Instance
    format: Format
    read_options: dict[str, Any]


def read_file(
    path: str | os.PathLike[str], options: ReadOptions | None = None, limits: Limits | None = None
) -> Reading:
    """Raises InputError or LimitError for what the file holds, or OSError."""
    limits = limits or Limits()
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        _check_size(size, limits)
        chunks = [file.read(size)]
        while chunk := file.read(CHUNK):  # A pipe has no size.
            chunks.append(chunk)
            _check_size(size := size + len(chunk), limits)
    data = b"".join(chunks)
    del chunks
    return read_bytes(data, options, limits)


def read_bytes(
    data: bytes, options: ReadOptions | None = None, limits: Limits | None = None
) -> Reading:
    """Raises InputError or LimitError."""
    limits = limits or Limits()
    _check_size(len(data), limits)
    try:
        return _read(unwrap(bytes(data), limits), options or ReadOptions(), limits)
    except MemoryError:
        raise LimitError("Reading the file takes more memory than is allowed.") from None


def read_document(document: object, limits: Limits | None = None) -> Reading:
    """Read the `json` format once it is parsed. Raises InputError or LimitError."""
    limits = limits or Limits()
    check_document_depth(document, limits)
    try:
        return Reading(instance_from_document(document, limits), "json", {})
    except PathError as error:
        raise InputError(error.detail) from None


def warm_up() -> None:
    """Compile or load the tokenizer. It starts no thread, so it is safe before a fork."""
    read_bytes(b"1 1\n1 0\n", ReadOptions(), Limits.model_construct())


def _check_size(size: int, limits: Limits) -> None:
    limits.check("max_unpacked_bytes", size, f"The file has {size:,} bytes")


def _read(data: bytes, options: ReadOptions, limits: Limits) -> Reading:
    if is_workbook(data):
        raise InputError("Workbooks cannot be read yet.")
    text = decode(data, options.encoding)
    if _BLANK.match(text.utf8):
        raise InputError("The file is empty.")
    format = options.format or detect(text.utf8)
    if format == "json":
        instance = read_json(text.utf8, limits)
    elif format in ("table", "mps", "lp"):
        raise InputError("The file is in no known format.")
    elif format == "numbers":
        from mincover_solver.formats.numbered import read_look_alike

        instance, format = read_look_alike(text.utf8, limits)
    else:
        from mincover_solver.formats.numbered import read_numbered

        instance = read_numbered(text.utf8, format, limits)
    return Reading(_warned(instance, *text.warnings), format, {"encoding": text.encoding})


def _warned(instance: Instance, *warnings: Notice) -> Instance:
    # The instance is still ours alone, and dataclasses.replace would check it all again.
    vars(instance)["warnings"] = (*warnings, *instance.warnings)
    return instance
