"""Calls the scripts in lua/. Each is one atomic step, and safe to repeat."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import redis
import redis.asyncio

from mincover_worker.store import keys
from mincover_worker.store.errors import format_error

Arguments = Mapping[str, object]  # None leaves an argument out.
# A full Redis must still let jobs run, end and be deleted. `lack_of_room` guards what is new.
_HEADER = """#!lua flags={flag},no-cluster
local FORMAT, args = '{format}', {{}}
for i = 1, #ARGV, 2 do args[ARGV[i]] = ARGV[i + 1] end
"""
_READ_ONLY = ("find", "missing_rights", "read_job", "read_records")
_FOR_ANY_FORMAT = (*_READ_ONLY, "replace_format", "write_chunk")
# The files of lua/shared that open a script, each of which may use those before it.
_FOR_READING = ("reading", "matching")
_FOR_WRITING = (
    *_FOR_READING,
    *("writing", "blobs", "room", "instances", "turns", "ended", "jobs", "claiming"),
)
_OTHER_FORMAT = "OTHERFORMAT "


def run(client: redis.Redis, name: str, arguments: Arguments) -> Any:
    source, digest = _script(name)
    flat = _flatten(arguments)
    try:
        try:
            return client.evalsha(digest, 0, *flat)
        except redis.exceptions.NoScriptError:
            return client.eval(source, 0, *flat)
    except redis.ResponseError as error:
        raise _explained(error) from None


def run_many(client: redis.Redis, name: str, calls: Iterable[Arguments]) -> list[Any]:
    """In one round trip, and so with one wait for the disk."""
    source, digest = _script(name)
    with client.pipeline(transaction=False) as batch:
        batch.script_load(source)
        for arguments in calls:
            batch.evalsha(digest, 0, *_flatten(arguments))
        replies: list[Any] = batch.execute(raise_on_error=False)
    for reply in replies:
        if isinstance(reply, redis.ResponseError):
            raise _explained(reply)
    return replies[1:]


async def run_async(client: redis.asyncio.Redis, name: str, arguments: Arguments) -> Any:
    source, digest = _script(name)
    flat = _flatten(arguments)
    try:
        try:
            return await client.evalsha(digest, 0, *flat)
        except redis.exceptions.NoScriptError:
            return await client.eval(source, 0, *flat)
    except redis.ResponseError as error:
        raise _explained(error) from None


def microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


@cache
def _script(name: str) -> tuple[str, str]:
    header = _HEADER.format(
        flag="no-writes" if name in _READ_ONLY else "allow-oom",
        format=keys.UPGRADING if name == "upgrade" else keys.FORMAT_VERSION,
    )
    shared = _FOR_READING if name in _FOR_ANY_FORMAT else _FOR_WRITING
    parts = [*(f"shared/{part}" for part in shared), name]
    folder = files(__package__) / "lua"
    source = header + "".join((folder / f"{part}.lua").read_text() for part in parts)
    return source, hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()


def _flatten(arguments: Arguments) -> list[Any]:
    return [part for pair in arguments.items() if pair[1] is not None for part in pair]


def _explained(error: redis.ResponseError) -> Exception:
    if str(error).startswith(_OTHER_FORMAT):
        return format_error(str(error).removeprefix(_OTHER_FORMAT), "Redis")
    return error
