"""Drops the kernels that no installed version uses. Each installation lists its own."""

import hashlib
import json
import sys
import time
from contextlib import suppress
from pathlib import Path

import numba

from mincover_solver.compiled.cache import cache_folder, read_code, write_code
from mincover_solver.compiling.kernels import PACKAGE, every_kernel

# An installation lists its kernels only once it has compiled them all.
_GRACE_SECONDS = 7 * 24 * 3600


def prune() -> None:
    lists = cache_folder().with_name("installations")
    _list_our_kernels(lists)
    used: set[str] = set()
    for file in lists.glob("*.list"):
        listed = json.loads(read_code(file) or "null")
        if listed and all(Path(folder).exists() for folder in listed["folders"]):
            used.update(listed["kernels"])
        else:
            with suppress(OSError):
                file.unlink()
    for file in cache_folder().glob("*"):
        with suppress(OSError):
            if file.name not in used and time.time() - file.stat().st_mtime > _GRACE_SECONDS:
                file.unlink()


def _list_our_kernels(lists: Path) -> None:
    """An upgrade in place writes over the list of the version before it."""
    folders, kernels = [str(PACKAGE), sys.prefix], every_kernel()
    installation = repr((folders, kernels[0].processor, numba.config.BOUNDSCHECK))
    name = hashlib.sha256(installation.encode()).hexdigest()[:32]
    listed = {"folders": folders, "kernels": [kernel.paths()[0].name for kernel in kernels]}
    write_code(lists / f"{name}.list", json.dumps(listed).encode())
