"""Compiled kernels on disk: one file for each, named by its fingerprint.

A file is written whole and then renamed, so processes that compile at once cannot damage it.
"""

import hashlib
import logging
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_CHECKSUM_BYTES = 32


def cache_folder() -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("MINCOVER_CACHE_DIR") or Path(user_cache, "mincover"))
    return root.absolute() / "kernels"


def prebuilt_folder() -> Path | None:
    """It holds kernels for the portable processor, and is only read."""
    folder = os.environ.get("MINCOVER_PREBUILT_KERNELS")
    return Path(folder).absolute() if folder else None


def read_code(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return code if checksum == hashlib.sha256(code).digest() else None  # as after a power cut


def write_code(path: Path, code: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(code).digest() + code)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        _warn_once(path.parent, error.strerror)


@cache
def _warn_once(folder: Path, cause: str) -> None:
    logging.getLogger(__name__).warning(
        "Compiled code cannot be saved in %s (%s), so every process compiles the solver again. "
        "Set MINCOVER_CACHE_DIR to a folder that can be written.",
        folder,
        cause,
    )
