"""Installs conda-forge's redis-server into FOLDER/prefix. It is run as a process of its own."""

import asyncio
import os
import sys
from pathlib import Path

import rattler


async def install(folder: Path) -> None:
    records = await rattler.solve(
        ["conda-forge"],
        ["redis-server>=7"],
        gateway=rattler.Gateway(cache_dir=folder / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(
        records, folder / "prefix", cache_dir=folder / "packages", show_progress=False
    )


if __name__ == "__main__":
    code = 0
    try:
        asyncio.run(install(Path(sys.argv[1])))
    except Exception as error:
        print(f"{error}.", file=sys.stderr, flush=True)
        code = 1
    os._exit(code)  # rattler can crash while the interpreter shuts down.
