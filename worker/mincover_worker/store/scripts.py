"""Calls the scripts in lua/. Each is one atomic step, and safe to repeat."""

import hashlib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import redis
import redis.asyncio

from mincover_worker.store.errors import FormatError
from mincover_worker.store.keys import FORMAT_VERSION

Arguments = Mapping[str, object]  # None leaves an argument out.
# A full Redis must still let jobs run, end and expire. `require_room` guards what is new.
_HEADER = f"#!lua flags=allow-oom,no-cluster\nlocal FORMAT = '{FORMAT_VERSION}'\n"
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
    folder = files(__package__) / "lua"
    source = _HEADER + "".join((folder / f"{part}.lua").read_text() for part in ("common", name))
    return source, hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()


def _flatten(arguments: Arguments) -> list[Any]:
    return [part for pair in arguments.items() if pair[1] is not None for part in pair]


def _explained(error: redis.ResponseError) -> Exception:
    if str(error).startswith(_OTHER_FORMAT):
        return FormatError.of(str(error).removeprefix(_OTHER_FORMAT), "Redis")
    return error
