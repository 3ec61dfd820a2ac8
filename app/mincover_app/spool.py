"""Bytes on their way in. Many go to an unnamed temporary file, which no crash can leave behind."""

import io
from contextlib import AsyncExitStack
from tempfile import SpooledTemporaryFile
from typing import BinaryIO, cast

from starlette.datastructures import UploadFile

IN_MEMORY_BYTES = 2**18


def new_spool(closer: AsyncExitStack) -> UploadFile:
    file = SpooledTemporaryFile(max_size=IN_MEMORY_BYTES)  # noqa: SIM115
    spool = UploadFile(cast(BinaryIO, file), size=0)
    closer.push_async_callback(spool.close)
    return spool


async def for_a_child(spool: UploadFile) -> BinaryIO:
    """A small file as bytes, and a large one as a file whose descriptor can be passed on."""
    await spool.seek(0)
    return spool.file if (spool.size or 0) > IN_MEMORY_BYTES else io.BytesIO(await spool.read())
