"""Stands between the workers and Redis, and stalls one worker's traffic at a chosen word.

TRAP holds "before WORD" or "after WORD". When that word comes by, the worker's address is written
to CAUGHT. All its traffic then waits until that file is gone, and arrives late.
"""

import asyncio
from contextlib import closing, suppress
from pathlib import Path

TRAP, CAUGHT = Path("/tmp/trap"), Path("/tmp/caught")


def text_of(file):
    with suppress(FileNotFoundError):
        return file.read_text()
    return ""


def spring(moment, data, address):
    when, _, word = text_of(TRAP).partition(" ")
    if when == moment and f"\r\n{word}\r\n".encode() in data:
        TRAP.unlink()
        CAUGHT.write_text(address)


async def pass_on(source, target, address):
    with closing(target), suppress(OSError):
        while data := await source.read(2**20):
            spring("before", data, address)
            while text_of(CAUGHT) == address:
                await asyncio.sleep(0.05)
            target.write(data)
            spring("after", data, address)


async def relay(from_worker, to_worker):
    address = to_worker.get_extra_info("peername")[0]
    from_redis, to_redis = await asyncio.open_connection("redis", 6379)
    await asyncio.gather(
        pass_on(from_worker, to_redis, address), pass_on(from_redis, to_worker, address)
    )


async def main():
    await (await asyncio.start_server(relay, "0.0.0.0", 6379)).serve_forever()


if __name__ == "__main__":
    asyncio.run(main())
