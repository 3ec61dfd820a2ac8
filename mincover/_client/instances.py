"""Instances on a service, and getting them there."""

import json
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from mincover._client.connection import Connection
from mincover._keywords import options_for_job, plain, refuse_read_options, split_side_tables
from mincover._sources import Source, as_bytes, takes_read_options, unusable_source
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question
from mincover_solver.model.result import Notice

if TYPE_CHECKING:
    from mincover_solver.model.instance import Instance

_CHUNK_BYTES = 1 << 20
_RAW = "application/octet-stream"


@dataclass(frozen=True)
class UploadedInstance:
    """An instance that a service holds, and how its file was understood."""

    id: str
    name: str | None
    format: str
    read_options: dict[str, Any]
    element_count: int
    set_count: int
    nonzero_count: int
    warnings: list[Notice]
    preview: dict[str, Any] | None = None
    has_points: bool = False
    questions: Sequence[Question] = ()  # left open, since only some jobs need the answer


def uploaded_instance(body: Mapping[str, Any]) -> UploadedInstance:
    known = {field.name: body[field.name] for field in fields(UploadedInstance)}
    known["warnings"] = notices(body["warnings"])
    return UploadedInstance(**known)


def notices(items: list[dict[str, str]]) -> list[Notice]:
    return [Notice(item["code"], item["detail"]) for item in items]


def upload(
    connection: Connection,
    source: "Instance | Source",
    name: str | None,
    read_options: Mapping[str, Any],
) -> UploadedInstance:
    options, tables = split_side_tables(read_options)
    if not takes_read_options(source):
        refuse_read_options(read_options)
    with ExitStack() as stack:
        # The query has the name. To the service, as to curl, a file called - has none of its own.
        files = {
            field: ("-", stack.enter_context(_rewindable(each)), _RAW)
            for field, each in {"file": source, **tables}.items()
        }
        query = {**options, "name": name or file_name(source)}
        body = connection.json("POST", "/v1/instances", query, files=files)
    return uploaded_instance(body)


def upload_for_job(
    connection: Connection,
    source: "Instance | Source",
    read_options: Mapping[str, Any],
    config: Mapping[str, Any],
) -> UploadedInstance:
    """The service does not know the job yet, so it may ask what only other jobs need."""
    if takes_read_options(source):
        read_options = options_for_job(read_options, config)
    try:
        uploaded = upload(connection, source, None, read_options)
    except InputError:
        from mincover_solver.catalog.config import Config  # slow to load
        from mincover_solver.catalog.doubts import asking_only_for

        with asking_only_for(Config.model_construct(**config)):  # The service checks it.
            raise
    # A source without a name may have got the id, and so the name, of another upload.
    return uploaded if file_name(source) else replace(uploaded, name=None)


def file_name(source: object) -> str | None:
    if not isinstance(source, str | os.PathLike):
        return None
    return os.fsencode(Path(source).name).decode(errors="replace")


@contextmanager
def _rewindable(source: object) -> Iterator[bytes | IO[bytes]]:
    """The source as something that can be sent again if a try fails."""
    if isinstance(source, str | os.PathLike):
        from mincover_solver.formats.marxan_project import zipped_project

        source = zipped_project(source) or source
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            if file.seekable():
                yield file
            else:
                with _rewindable(file) as copy:
                    yield copy
        return
    with tempfile.SpooledTemporaryFile(_CHUNK_BYTES) as copy:
        _write(source, copy)
        is_small = copy.tell() <= _CHUNK_BYTES
        copy.seek(0)
        yield copy.read() if is_small else copy  # To measure a file, httpx would move it to disk.


def _write(source: object, file: IO[bytes]) -> None:
    if isinstance(source, bytes):
        file.write(source)
    elif isinstance(source, Mapping):
        file.write(_json_of(plain(source)))
    elif hasattr(source, "read"):
        while chunk := source.read(_CHUNK_BYTES):
            file.write(as_bytes(chunk))
    else:
        from mincover_solver.formats.write import write_instance
        from mincover_solver.model.instance import Instance

        if not isinstance(source, Instance):
            raise unusable_source(source)
        write_instance(source, "json", file)


def _json_of(document: dict[Any, Any]) -> bytes:
    sets = document.get("sets")
    # JSON's keys are text, and a set named 1 must not come back as "1".
    if isinstance(sets, dict) and not all(isinstance(name, str) for name in sets):
        document["sets"] = [
            {"id": name, **(entry if isinstance(entry, dict) else {"covers": entry})}
            for name, entry in sets.items()
        ]
    try:
        return json.dumps(document, default=float).encode()  # for a cost such as a Decimal
    except (TypeError, ValueError) as error:
        raise InputError(f"The instance cannot be written as JSON: {error}.") from None
