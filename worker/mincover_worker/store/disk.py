"""The free space of the disk that Redis writes to. Redis exits if a synced write finds it full."""

import logging
import os
import shutil
import time
from pathlib import Path

import redis

from mincover_worker.settings import Settings
from mincover_worker.store.errors import HOW_TO_FREE_ROOM, StorageFullError

_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1")
_MOST_KEPT_FREE = 256 * 2**20
_SECONDS_BETWEEN_WARNINGS = 60

log = logging.getLogger("mincover")


def space_of(folder: Path, settings: Settings) -> tuple[int, int]:
    """The bytes that are free, and those that are to be kept free."""
    total, _, free = shutil.disk_usage(folder)
    return free, settings.min_free_disk_bytes or min(_MOST_KEPT_FREE, total // 10)


class Disk:
    def __init__(self, client: redis.Redis, settings: Settings) -> None:
        self._client, self._settings = client, settings
        self._folder = settings.redis_dir
        self._has_looked = self._folder is not None
        self._warn_at = 0.0

    def room(self) -> int | None:
        """The bytes that may still be filled, or None if this machine does not see the disk."""
        if not self._has_looked:
            self._folder, self._has_looked = self._local_folder(), True
        if self._folder is None:
            return None
        try:
            free, kept_free = space_of(self._folder, self._settings)
        except OSError:
            return None
        return free - kept_free

    def refusal(self) -> StorageFullError:
        if self._folder and time.monotonic() >= self._warn_at:
            self._warn_at = time.monotonic() + _SECONDS_BETWEEN_WARNINGS
            log.warning(
                "New work is refused, as the disk of %s is nearly full. It has %s bytes free, and "
                "needs %s (MINCOVER_MIN_FREE_DISK_BYTES) beside room for a copy of Redis's data.",
                self._folder,
                *(f"{size:,}" for size in space_of(self._folder, self._settings)),
            )
        return StorageFullError(
            "The store's disk is too full to take new work. Stored jobs can still be read. "
            f"{HOW_TO_FREE_ROOM} Or make room on the disk."
        )

    def _local_folder(self) -> Path | None:
        host = self._client.connection_pool.connection_kwargs.get("host", "localhost")
        if host not in _LOCAL_HOSTS:
            return None
        try:
            found = self._client.config_get("dir", "appenddirname")
        except redis.ResponseError:  # Many servers forbid CONFIG.
            return None
        folder = Path(str(found.get("dir", "")))
        # A port on this machine may lead into a container, whose folders are not ours.
        is_closed = os.path.isdir(folder) and not os.access(folder, os.X_OK)
        return (
            folder if is_closed or os.path.isdir(folder / str(found.get("appenddirname"))) else None
        )
