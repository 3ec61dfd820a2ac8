"""Bytes of any size, kept as a hash of chunks, so that no command holds Redis up.

A blob is written under a fresh id and expires by itself, unless a script adopts it.
"""

import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import redis

from mincover_worker.store import keys, scripts
from mincover_worker.store.errors import UnavailableError
from mincover_worker.store.records import InstanceRecord, JobRecord

CHUNK_BYTES = 2**20  # part of the storage format
INLINE_BYTES = 2**16
_STAGING_SECONDS = 30

Bytes = bytes | memoryview


class BlobGoneError(UnavailableError):
    """The blob was replaced or erased while it was being read."""


def stage(
    client: redis.Redis,
    name: str,
    parts: list[Bytes],
    after_chunk: Callable[[], None] = lambda: None,
) -> scripts.Arguments:
    """Write the joined parts. Returns the arguments with which a script adopts them as `name`."""
    blob_id = secrets.token_hex(12)
    if sum(map(len, parts)) <= INLINE_BYTES:
        return {f"blob:{name}": blob_id, f"data:{name}": b"".join(parts)}
    key = keys.blob(blob_id)
    # The expiry comes first and with the key, so that a writer's death leaves nothing for good.
    opening = {"blob": blob_id, "seconds": _STAGING_SECONDS}
    scripts.run(client, "write_chunk", {**opening, "number": 0, "data": b""})
    count = 0
    for count, chunk in enumerate(_chunks(parts), start=1):
        try:
            with client.pipeline(transaction=False) as batch:
                batch.hset(key, str(count - 1), chunk)
                batch.expire(key, _STAGING_SECONDS)
                batch.execute()
        except redis.exceptions.OutOfMemoryError:
            # Slower, but allowed when Redis is full: a running job must be able to finish.
            scripts.run(client, "write_chunk", {**opening, "number": count - 1, "data": chunk})
        after_chunk()
    return {f"blob:{name}": blob_id, f"chunks:{name}": count}


def keep_staged(client: redis.Redis, staged: scripts.Arguments) -> None:
    """Give the blobs among these arguments their whole time again."""
    for name in staged:
        if name.startswith("chunks:"):
            blob_id = str(staged[name.replace("chunks:", "blob:", 1)])
            client.expire(keys.blob(blob_id), _STAGING_SECONDS, xx=True)


def read(
    client: redis.Redis, record: JobRecord | InstanceRecord, name: str, start: int, size: int
) -> bytearray:
    """A part of the record's blob of this name."""
    if len(at_hand := record.small_blobs.get(name, b"")) >= start + size > 0:
        return bytearray(at_hand[start : start + size])
    blob_id, data = record.blob(name), bytearray(size)
    done = 0
    while done < size:
        number, offset = divmod(start + done, CHUNK_BYTES)
        chunk = client.hget(keys.blob(blob_id), str(number))
        if not isinstance(chunk, bytes) or len(chunk) <= offset:
            raise BlobGoneError("The stored data changed while it was being read. Try again.")
        piece = memoryview(chunk)[offset : offset + size - done]
        data[done : done + len(piece)] = piece
        done += len(piece)
    return data


def type_of(array: np.ndarray[Any, Any]) -> str:
    """The type that it is stored as, which is little-endian on every machine."""
    return str(array.dtype.newbyteorder("<").str)


def bytes_of(array: np.ndarray[Any, Any]) -> Bytes:
    return np.ascontiguousarray(array, dtype=type_of(array)).reshape(-1).view(np.uint8).data


def array_of(data: bytearray, kind: str, shape: Sequence[int]) -> np.ndarray[Any, Any]:
    native = np.dtype(kind).newbyteorder("=")
    return np.frombuffer(data, kind).astype(native, copy=False).reshape(shape)


def _chunks(parts: Iterable[Bytes]) -> Iterator[bytes]:
    pending: list[Bytes] = []
    room = CHUNK_BYTES
    for whole in parts:
        part = memoryview(whole)
        while len(part) >= room:
            yield b"".join([*pending, part[:room]])
            pending, part, room = [], part[room:], CHUNK_BYTES
        pending.append(part)
        room -= len(part)
    if room < CHUNK_BYTES:
        yield b"".join(pending)
